// Plants whose sources are free within ±1, to stand in for a specification's ranges, rate limits and initial states.
import { extentOf, roomOf, type Source, type Specification } from "../../analysis/limits/parse.js";
import { preceded, through, type Wiring, withOutputs } from "../../analysis/limits/wiring.js";
import type { Realization } from "../../engine/response.js";
import { blocks, build, type Matrix, product, range, scaled, select, toRows, zeros } from "../../linalg/matrix.js";
import { sideBySide, staticGain } from "../../linalg/realization.js";
import type { Partitioned } from "../../model/plant.js";

const scalar = (value: number): Matrix => build(1, 1, () => value);

/** A lag with this DC gain, whose rate is at most `speed` times the distance that it still has to go. */
function lag(gain: number, speed: number, dt: number): Realization {
  if (dt === 0 && speed < Infinity) return { A: scalar(-speed), B: scalar(speed * gain), C: scalar(1), D: scalar(0) };
  const step = speed * dt;
  if (!(step < 1)) return staticGain(scalar(gain));
  return { A: scalar(1 - step), B: scalar(step * gain), C: scalar(1 - step), D: scalar(step * gain) };
}

/** A source with a rate limit becomes a lag of at most `longest` seconds, and smaller if it has to be that quick. */
function shaped(
  { sources, dt }: Specification,
  plant: Partitioned,
  sizeOf: (source: Source) => number,
  share: number,
  longest: number,
): Partitioned {
  const lags = sources.map((source) => {
    const rate = share * (source.maxRate ?? Infinity);
    const gain = Math.min(sizeOf(source), rate * longest);
    return lag(gain, rate / gain, dt);
  });
  const front = sideBySide(...lags);
  const active = range(sources.length).filter((j) => sizeOf(sources[j]) > 0);
  const kept = (X: Matrix): Matrix => select(X, range(X.rows), active.length > 0 ? active : [0]);
  return preceded(plant, { ...front, B: kept(front.B), D: kept(front.D) }, through(plant.D22.cols));
}

/**
 * No loop swings further around its centre in this model than in truth. A source with the rate b becomes a lag of gain
 * r, at most its radius, and speed b / 2r, which keeps to both limits whatever drives it.
 */
export function innerModel(specification: Specification, { plant }: Wiring, longest: number): Partitioned {
  return shaped(specification, plant, (source) => extentOf(source).radius, 0.5, longest);
}

/**
 * A model that leaves nothing out, and proves nothing. A range becomes symmetric, a lag is quick enough to reach its
 * rate limit from rest, and the initial state comes back by the factor `push` in every sample or second.
 */
export function broadModel(
  specification: Specification,
  { plant, initial }: Wiring,
  longest: number,
  push: number,
): Partitioned {
  const model = shaped(specification, plant, (source) => extentOf(source).size, 1, longest);
  const { A, B1, D11, D21 } = model;
  const pushes = blocks([zeros(A.rows - initial.rows, initial.cols)], [scaled(initial, push)]);
  const widened = (X: Matrix): Matrix => blocks([X, zeros(X.rows, initial.cols)]);
  return { ...model, B1: blocks([B1, pushes]), D11: widened(D11), D21: widened(D21) };
}

/** The model with each of these signals divided by its allowance. */
export function within(
  model: Partitioned,
  allowances: readonly number[],
  signals = range(allowances.length),
): Partitioned {
  return withOutputs(
    model,
    signals,
    signals.map((i) => 1 / allowances[i]),
  );
}

/**
 * For each signal, the most that a loop within its limits can swing in `innerModel`: half the width of its range, and
 * no more than the largest symmetric ranges inside those of the sources let it.
 */
export function widestSwings({ sources, signals }: Specification): number[] {
  const skews = sources.map((source) => {
    const { radius, centre } = extentOf(source);
    return centre === 0 ? 1 : radius / Math.min(roomOf(source, 1), Math.abs(roomOf(source, -1)));
  });
  return signals.map((signal) =>
    Math.min(extentOf(signal).radius, Math.max(...skews) * Math.min(roomOf(signal, 1), roomOf(signal, -1))),
  );
}

/** The ratio of each signal at time 0, which no controller changes unless the controls reach that signal directly. */
export function startingRatios({ signals }: Specification, { plant, initial }: Wiring): number[] {
  const [effects, direct] = [toRows(product(plant.C1, initial)), toRows(plant.D12)];
  return signals.map((signal, i) => {
    const size = direct[i].some((x) => x !== 0) ? 0 : effects[i].reduce((sum, x) => sum + Math.abs(x), 0);
    return ((1 - 1e-12) * size) / Math.min(roomOf(signal, 1), roomOf(signal, -1));
  });
}
