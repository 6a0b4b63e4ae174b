// A loop from one sample to the next, followed until it has forgotten: the basis of the analysis in time.
import type { WideRealization } from "../../engine/response.js";
import {
  absolute,
  add,
  at,
  block,
  blocks,
  build,
  identity,
  type Matrix,
  product,
  range,
  reshape,
  toRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { markovParameters } from "../../linalg/sequence.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { gainOf, requestFor } from "../peak-gain.js";
import { type Expansion, expandInputs, expandOutputs } from "../sampled-data/expansion.js";
import { closeHeld, type HeldPlant, hold } from "../sampled-data/loop.js";
import { columnPeaks, stacked } from "../sampled-data/majorant.js";
import { atLeastGrace, type Effort } from "./gains.js";
import { closed, type LimitsLoop } from "./loop.js";
import { extentOf, type Source } from "./parse.js";

interface Tail {
  readonly forced: number;
  readonly free: number;
}

export interface Stepping {
  /** Null for a discrete plant. */
  readonly held: HeldPlant | null;
  readonly periods: number;
  /**
   * A row for each of the stepped outputs, which are (x, u) for a held plant and the signals for a discrete one. It has
   * `periods` + 1 Markov parameters, from what a period adds to x and then, if the sampler sees them, from the sources.
   */
  readonly responses: Matrix;
  /** For each signal, a row that bounds how it reads the stepped outputs at any phase. */
  readonly readings: Matrix;
  /** For each signal, bounds on what is left of the sources from `periods` or more ago, and of so old an initial state. */
  readonly tails: Tail[];
  /** For each period, a bound on each stepped output that the initial state brings about, as rows. */
  readonly envelope: Matrix;
  /** Whether following the loop for longer could narrow the bounds, and is within the limits on memory. */
  readonly isCutShort: boolean;
}

/** The most numbers in `responses`, and the most periods. */
const MAX_VALUES = 1e7;
const MAX_PERIODS = 2 ** 18;
/** The tail's bound ignores cancellation and rate limits, so it is taken this far below the tolerance. */
const TAIL_SHARE = 1e-3;

/** The largest size of each entry of each channel over the period, as rows. */
export function envelopes({ initial, panels, error }: Expansion): Matrix {
  const rows = range(initial.rows).map((i) => {
    const peaks = panels.map(({ polynomials }) => columnPeaks(polynomials[i]));
    return add(columnPeaks(stacked(peaks, initial.cols)), error);
  });
  return stacked(rows, initial.cols);
}

function discreteSteps({ plant, K }: LimitsLoop): WideRealization {
  const n = plant.A.rows;
  const widened = (X: Matrix): Matrix => blocks([zeros(X.rows, n), X]);
  return closed({ ...plant, B1: blocks([identity(n), plant.B1]), D11: widened(plant.D11), D21: widened(plant.D21) }, K);
}

function initialEnvelope(initial: Matrix, responses: Matrix, periods: number): Matrix {
  const ones = build(initial.cols, 1, () => 1);
  if (initial.cols === 0) return zeros(periods, responses.rows);
  const outputs = range(responses.rows).map((l) => {
    const markov = reshape(block(responses, l, 0, 1, responses.cols), periods + 1, responses.cols / (periods + 1));
    return product(absolute(product(block(markov, 1, 0, periods, initial.rows), initial)), ones);
  });
  return build(periods, responses.rows, (k, l) => outputs[l].data[k]);
}

/** Follows the loop for at most `horizon` periods. Its gains have taken the same first steps, so those have no deadline. */
export function step(
  loop: LimitsLoop,
  sources: readonly Source[],
  { tolerance, deadline }: Effort,
  horizon: number,
): Stepping {
  const { plant, initial, dt } = loop;
  const n = plant.A.rows;
  const held = loop.isHeld ? hold(plant, dt) : null;
  const system = held ? closeHeld(held, loop.K).system : discreteSteps(loop);
  const readings = held ? envelopes(expandOutputs(held, Infinity)) : identity(plant.D11.rows);
  const sizes = build(sources.length, 1, (j) => extentOf(sources[j]).size);
  const pushed = held ? product(transpose(envelopes(expandInputs(held, Infinity))), sizes) : zeros(n, 1);
  const drives = [...pushed.data, ...sizes.data];
  const driven = build(system.B.rows, system.B.cols, (i, j) => at(system.B, i, j) * drives[j]);
  // A response that dies out is never larger than the sum of its later changes.
  const started = product(block(system.B, 0, 0, system.B.rows, n), initial);
  const B = blocks([driven, add(product(system.A, started), started, -1)]);
  const tailsAfter = (power: Matrix): Tail[] => {
    const request = { ...requestFor({ tolerance: 0.1 }), deadline: atLeastGrace(deadline) };
    const later = { A: system.A, B, C: product(system.C, power), D: zeros(system.D.rows, B.cols) };
    const { upper } = gainOf(modelOf(fromDoubles(later), 1), request).entries;
    const gains = build(upper.length, B.cols, (l, j) => upper[l][j]);
    const parts = build(B.cols, 2, (j, part) => Number(part === Number(j >= driven.cols)));
    return toRows(product(readings, gains, parts)).map(([forced, free]) => ({ forced, free }));
  };

  const limit = Math.max(16, Math.min(MAX_PERIODS, MAX_VALUES / system.D.data.length));
  const most = Math.min(limit, horizon);
  const whole = tailsAfter(identity(system.A.rows));
  let [power, length, tails] = [system.A, 1, whole];
  const total = ({ forced, free }: Tail): number => forced + free;
  const remembers = (): boolean =>
    length < 4 || tails.some((tail, i) => total(tail) > TAIL_SHARE * tolerance * total(whole[i]));
  while (2 * length <= most && remembers()) {
    [power, length] = [product(power, power), 2 * length];
    tails = tailsAfter(power);
  }
  // A source with a rate limit needs time to get from its operating point to where the worst case begins.
  const runUp = Math.max(...sources.map((source) => extentOf(source).size / ((source.maxRate ?? Infinity) * dt)));
  const periods = Math.floor(Math.min(most, length + Math.ceil(runUp))) + 1;
  const markov = markovParameters(system, periods + 1).data;
  const { rows: outputs, cols: inputs } = system.D;
  const responses = zeros(outputs, (periods + 1) * inputs);
  for (let k = 0, from = 0; k <= periods; k++) {
    for (let l = 0; l < outputs; l++)
      for (let j = 0; j < inputs; j++) responses.data[l * responses.cols + k * inputs + j] = markov[from++];
  }
  const isCutShort = most < limit && (remembers() || length + runUp > most);
  return {
    held,
    periods,
    responses,
    readings,
    tails,
    envelope: initialEnvelope(initial, responses, periods),
    isCutShort,
  };
}
