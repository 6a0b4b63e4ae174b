// A loop from one sample to the next, followed until it has forgotten: the basis of the analysis in time.
import type { WideRealization } from "../../engine/response.js";
import {
  absolute,
  add,
  at,
  blocks,
  build,
  identity,
  type Matrix,
  product,
  range,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { markovParameters } from "../../linalg/sequence.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { GRACE } from "../../solvers/job.js";
import { gainOf, requestFor } from "../peak-gain.js";
import { type Expansion, expandInputs, expandOutputs } from "../sampled-data/expansion.js";
import { closeHeld, type HeldPlant, hold } from "../sampled-data/loop.js";
import { columnPeaks, stacked } from "../sampled-data/majorant.js";
import type { Effort } from "./gains.js";
import { closed, type LimitsLoop } from "./loop.js";
import { extentOf, type Source } from "./parse.js";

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
  /** For each signal, a bound on what is left of anything that happened `periods` or more ago. */
  readonly tails: number[];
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

export function step(loop: LimitsLoop, sources: readonly Source[], { tolerance, deadline }: Effort): Stepping {
  const { plant, initial, dt } = loop;
  const n = plant.A.rows;
  const held = loop.isHeld ? hold(plant, dt, deadline + GRACE) : null;
  const system = held ? closeHeld(held, loop.K, deadline + GRACE).system : discreteSteps(loop);
  const readings = held ? envelopes(expandOutputs(held, deadline + GRACE)) : identity(plant.D11.rows);
  const sizes = build(sources.length, 1, (j) => extentOf(sources[j]).size);
  const pushed = held ? product(transpose(envelopes(expandInputs(held, deadline + GRACE))), sizes) : zeros(n, 1);
  const started = product(
    absolute(initial),
    build(initial.cols, 1, () => 1),
  );
  const drives = [...add(pushed, started).data, ...sizes.data];
  const B = build(system.B.rows, system.B.cols, (i, j) => at(system.B, i, j) * drives[j]);
  const request = { ...requestFor({ tolerance: 0.1 }), deadline: deadline + GRACE };
  const tailsAfter = (power: Matrix): number[] => {
    const later = { A: system.A, B, C: product(system.C, power), D: zeros(system.D.rows, B.cols) };
    const rows = gainOf(modelOf(fromDoubles(later), 1), request).entries.upper;
    return [
      ...product(
        readings,
        build(rows.length, 1, (l) => rows[l].reduce((sum, x) => sum + x, 0)),
      ).data,
    ];
  };

  const most = Math.max(16, Math.min(MAX_PERIODS, MAX_VALUES / system.D.data.length));
  const whole = tailsAfter(identity(system.A.rows));
  let [power, length] = [system.A, 1];
  let tails = whole;
  while (2 * length <= most && (length < 4 || tails.some((tail, i) => tail > TAIL_SHARE * tolerance * whole[i]))) {
    [power, length] = [product(power, power), 2 * length];
    tails = tailsAfter(power);
  }
  // A source with a rate limit needs time to get from its operating point to where the worst case begins.
  const runUp = Math.max(...sources.map((source) => extentOf(source).size / ((source.maxRate ?? Infinity) * dt)));
  const periods = Math.floor(Math.min(most, length + Math.ceil(runUp))) + 1;
  const markov = markovParameters(system, periods + 1);
  const inputs = system.D.cols;
  const responses = build(system.D.rows, (periods + 1) * inputs, (l, k) =>
    at(markov, Math.floor(k / inputs), l * inputs + (k % inputs)),
  );
  return { held, periods, responses, readings, tails };
}
