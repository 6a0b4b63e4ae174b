import { invalid, plural } from "../../errors.js";
import { add, blocks, type Matrix, product, range, reshape, rowVector, toRows, zeros } from "../../linalg/matrix.js";
import { requireFinite } from "../../model/finite.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import { isList, parseMatrix, parseVector } from "../../model/parse-numbers.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { Plant } from "../../model/types.js";
import { parseOptions } from "../../options.js";
import { prepared } from "./evaluate.js";
import type { Law, ParsedLaw } from "./law.js";
import { parseStatePlant, type TimedPlant } from "./plant.js";

/** The options of `simulateLaw`. */
export interface LawSimulationOptions {
  /** The state at the first sample; rest by default. */
  initialState?: number[];
  /** Required for a continuous plant: `disturbance[k]` is held from `times[k]` until the next time. */
  times?: number[];
}

/** Each as `[time][channel]`. */
export interface LawSimulation {
  /** The state x. */
  states: number[][];
  /** The control u. */
  controls: number[][];
  /** z, without the measurements. */
  outputs: number[][];
}

/** Steps of the integration to one step of the law's Euler system. */
const SUBSTEPS = 8;

function requireMatch({ A, B2, dt }: TimedPlant, law: ParsedLaw): void {
  if (law.states !== A.rows || law.ncon !== B2.cols) {
    throw invalid(
      `The law has ${plural(law.states, "state")} and ${plural(law.ncon, "control")}, but the plant has ${A.rows} and ${B2.cols}.`,
    );
  }
  if (!isSameSampleTime(law.dt, dt))
    throw invalid(`law.dt is ${law.dt}, but the plant's dt is ${dt}. They must be the same.`);
}

function parseDisturbance(value: unknown, channels: number): Matrix {
  const isFlat = isList(value) && (value.length === 0 || (channels === 1 && !isList(value[0])));
  const d = isFlat
    ? reshape(rowVector(parseVector(value, "disturbance")), value.length, channels)
    : parseMatrix(value, "disturbance");
  if (d.cols === channels) return d;
  throw invalid(
    `disturbance[0] has ${plural(d.cols, "number")}, but the plant has ${plural(channels, "disturbance")}.`,
  );
}

/** The time from each sample to the next. */
function holdTimes(times: Float64Array | undefined, samples: number, step: number): number[] {
  if (!times)
    throw invalid("A continuous plant needs the option times, with one time for each row of the disturbance.");
  if (times.length !== samples)
    throw invalid(`times has ${plural(times.length, "number")}, but disturbance has ${plural(samples, "row")}.`);
  const spans = range(samples).map((k) => (k + 1 < samples ? times[k + 1] - times[k] : 0));
  const early = spans.findIndex((span) => span < 0);
  if (early >= 0) throw invalid(`times[${early + 1}] is ${times[early + 1]}, which is before times[${early}].`);
  requireWithin(
    Math.ceil(spans.reduce((sum, span) => sum + span / step, 0)),
    MAX_RESPONSE,
    "The number of integration steps",
  );
  return spans;
}

/** The classical Runge-Kutta method, in equal steps of at most `longest`. */
function integrate(slope: (x: Matrix) => Matrix, start: Matrix, span: number, longest: number): Matrix {
  const steps = Math.ceil(span / longest);
  const h = span / steps;
  let x = start;
  for (let step = 0; step < steps; step++) {
    const k1 = slope(x);
    const k2 = slope(add(x, k1, h / 2));
    const k3 = slope(add(x, k2, h / 2));
    const k4 = slope(add(x, k3, h));
    x = add(x, add(add(k1, k4), add(k2, k3), 2), h / 6);
  }
  return x;
}

/**
 * The closed loop of a plant and a law under `disturbance[time][channel]`. With one disturbance, a flat list will do.
 *
 * A continuous plant needs `times`. It is integrated by the classical Runge-Kutta method, in steps of at most an eighth
 * of the law's `eulerStep`.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1 };
 * const { law, upper } = await synthesizeStateFeedback(plant);
 * simulateLaw(plant, law, [1, 1, -1, 1]).outputs.every(([z]) => Math.abs(z) <= upper); // => true
 */
export function simulateLaw(
  input: Plant,
  law: Law,
  disturbance: number[][] | number[],
  options?: LawSimulationOptions,
): LawSimulation {
  const plant = parseStatePlant(input);
  const { parsed, fastest } = prepared(law);
  requireMatch(plant, parsed);
  const { A, B1, B2, C, D11, D12 } = plant;
  const d = parseDisturbance(disturbance, B1.cols);
  const { initialState = zeros(A.rows, 1).data, times } = parseOptions(options, {
    initialState: parseVector,
    times: parseVector,
  });
  if (initialState.length !== A.rows) {
    throw invalid(
      `initialState has ${plural(initialState.length, "number")}, but the plant has ${plural(A.rows, "state")}.`,
    );
  }
  requireWithin(d.rows * (A.rows + B2.cols + C.rows), MAX_RESPONSE, "The number of values in the response");
  if (plant.dt > 0 && times) throw invalid("A discrete plant takes no option times: disturbance[k] is its sample k.");
  const longest = (parsed.eulerStep ?? 0) / SUBSTEPS;
  const spans = plant.dt > 0 ? null : holdTimes(times, d.rows, longest);

  const column = (values: ArrayLike<number>): Matrix => reshape(rowVector(Float64Array.from(values)), values.length, 1);
  const [dynamics, output] = [blocks([A, B1, B2]), blocks([C, D11, D12])];
  const result: LawSimulation = { states: [], controls: [], outputs: [] };
  let x = column(initialState);
  for (const [k, held] of toRows(d).entries()) {
    const signals = (state: Matrix): Matrix =>
      column([...state.data, ...held, ...fastest(requireFinite(state, "The response").data)]);
    const now = requireFinite(signals(x), "The response");
    const [values] = toRows(rowVector(now.data));
    result.states.push(values.slice(0, A.rows));
    result.controls.push(values.slice(A.rows + B1.cols));
    result.outputs.push(toRows(rowVector(requireFinite(product(output, now), "The response").data))[0]);
    x = spans ? integrate((state) => product(dynamics, signals(state)), x, spans[k], longest) : product(dynamics, now);
  }
  return result;
}
