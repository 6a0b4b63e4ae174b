import { entryNorms, modelOfRealization, rowTotals } from "../../analysis/robust/small-gain.js";
import { illPosedAt, unstableAt } from "../../analysis/robust/verdicts.js";
import { invalid, PeakgainError } from "../../errors.js";
import type { Matrix } from "../../linalg/matrix.js";
import { sequenceNorm } from "../../linalg/sequence.js";
import { parseValues } from "../../model/parameters.js";
import { parseList } from "../../model/parse-numbers.js";
import { impulseSamples } from "../../model/response.js";
import type { System, Uncertain } from "../../model/types.js";
import { frozen, type Lft, lftBlocks, parseUncertain } from "../../model/uncertain.js";
import { deadlineAfter, integer, parseOptions } from "../../options.js";

/** The options of `gainAtSamples`. */
export interface GainAtSamplesOptions {
  /** The last Markov parameter that `termwise` counts. Giving it asks for `termwise`. */
  last?: number;
}

/** The result of `gainAtSamples`. */
export interface GainAtSamples {
  /** The largest peak gain at a sample. */
  lower: number;
  /** The sample that has it. */
  parameters: number[];
  /** With `last`: (2.64), which takes each Markov parameter at its own worst sample. It is no bound on the gain. */
  termwise?: number;
}

function parseSample(sample: unknown, k: number, lft: Lft): number[] {
  const values = parseValues(sample, `samples[${k}]`, lft);
  const i = lft.parameters.findIndex(({ min, max }, own) => values[own] < min || values[own] > max);
  if (i < 0) return values;
  const { min, max } = lft.parameters[i];
  throw invalid(`samples[${k}][${i}] is ${values[i]}, which is outside the range from ${min} to ${max}.`);
}

/**
 * A lower bound on the worst gain: the largest peak gain at the given constant parameters (Rieber 2007, section 2.5.5).
 *
 * With `last`, the thesis' (2.64) over the Markov parameters 0 to `last` is returned as `termwise`. The thesis calls it
 * a lower bound, but it can exceed the worst gain. It only shows how low the thesis' bounds on the head can get.
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: 0, max: 0.8, A: [[1]] }] };
 * gainAtSamples(lag, [[0.2], [0.5]]).lower.toFixed(6); // => "2.000000"
 */
export function gainAtSamples(
  system: Uncertain<System>,
  samples: number[][],
  options?: GainAtSamplesOptions,
): GainAtSamples {
  const lft = parseUncertain(system);
  const points = Array.from(parseList(samples, "samples", "parameter values"), (own, k) => parseSample(own, k, lft));
  const { last } = parseOptions(options, { last: integer(0, 1e4) });
  if (points.length === 0) throw invalid("samples is empty, but at least one is needed.");
  if (last !== undefined && lft.dt === 0) throw invalid("last counts Markov parameters, but this system's dt is 0.");
  const { D11 } = lftBlocks(lft);
  const deadline = deadlineAfter(60);
  let best = { lower: -1, parameters: points[0] };
  let peaks: Matrix | undefined;
  for (const parameters of points) {
    const closed = frozen(lft, parameters);
    if (!closed) throw illPosedAt(parameters);
    const model = modelOfRealization(closed, lft.dt);
    try {
      const lower = Math.max(...rowTotals(entryNorms(model, 1e-10, deadline).lower, 0).data);
      if (lower > best.lower) best = { lower, parameters };
    } catch (error) {
      throw error instanceof PeakgainError && error.code === "unstable"
        ? unstableAt(parameters, closed, lft.dt)
        : error;
    }
    if (last === undefined) continue;
    const [response, earlier] = [impulseSamples(model, last + 1), peaks];
    peaks = { ...response, data: response.data.map((x, k) => Math.max(Math.abs(x), earlier?.data[k] ?? 0)) };
  }
  return peaks ? { ...best, termwise: sequenceNorm(peaks, D11.rows) } : best;
}
