// What rounding may add to the error of a sweep. It is a first-order estimate with a margin, and no proof.
// All absolute values are entrywise, so the units of the states do not matter.
import { overflow } from "../../analysis/peak-gain.js";
import { columnPeaks } from "../../analysis/sampled-data/majorant.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { absoluteRowSums } from "../../geometry/polytope.js";
import { absolute, add, blocks, dot, identity, type Matrix, product, rowVector, zeros } from "../../linalg/matrix.js";
import { batchPowers, doubledTransitions, infinityNorm } from "./grid.js";

/** The samples start at the pace of the fastest mode. Their step doubles after every few, up to 1 / 64 of the time. */
const COARSEST_LEVEL = 6;
const FINEST_LEVEL = 50;
const SAMPLES_PER_STEP = 4;
/** Beyond this share of the scale, errors of higher order would count. */
const FIRST_ORDER = 1e-3;

export interface Sensitivity {
  /** The integral of |C| |exp(A t) B| and its mirror image: the gain if nothing cancelled. */
  readonly scale: number;
  readonly rounding: (subintervals: number) => number;
}

/** Each matrix is a row with an entry for each state. */
interface Sample {
  readonly time: number;
  readonly step: number;
  /** |C exp(A t)| at this time, for the worst output. */
  readonly seen: Matrix;
  /** The integral and the peak of |exp(A t) B| up to this time, summed over the inputs. */
  readonly reached: Matrix;
  readonly peak: Matrix;
}

function sampleMotion({ A, B, C }: Realization, length: number): Sample[] {
  const finest = Math.min(FINEST_LEVEL, Math.max(COARSEST_LEVEL, Math.ceil(Math.log2(infinityNorm(A) * length))));
  const flows = doubledTransitions(A, length / 2 ** finest, 1 + finest - COARSEST_LEVEL);
  const samples: Sample[] = [];
  let [X, Y, reached, peak] = [B, C, zeros(1, A.rows), zeros(1, A.rows)];
  for (let share = 0; (samples.at(-1)?.time ?? 0) < length; ) {
    const level = Math.min(flows.length - 1, Math.floor(samples.length / SAMPLES_PER_STEP));
    const [step, size] = [length * 2 ** (level - finest), rowVector(Float64Array.from(absoluteRowSums(X)))];
    [reached, peak] = [add(reached, size, step), columnPeaks(blocks([peak], [size]))];
    samples.push({ time: share * length, step, seen: columnPeaks(Y), reached, peak });
    [X, Y, share] = [product(flows[level], X), product(Y, flows[level]), share + 2 ** (level - finest)];
  }
  return samples;
}

/**
 * The product of the rows C exp(A s) with a power E = exp(A lag) errs by u |C exp(A s)| |E|, and that error meets
 * exp(A t) B at every multiple t of `lag` in the time that is left. The rounding of A itself acts in the same way.
 */
export function sensitivityOf(system: Realization, length: number): Sensitivity {
  const { A } = system;
  const samples = sampleMotion(system, length);
  const [first, last] = [samples[0], samples[samples.length - 1]];
  const carried = (E: Matrix, lag: number, until: number, later: (sample: Sample) => Matrix): number => {
    const sizes = absolute(E);
    let sum = 0;
    for (const { time, step, seen } of samples.filter((sample) => sample.time < until)) {
      const left = samples.find((sample) => sample.time >= length - lag - time) ?? last;
      sum += Math.min(step, until - time) * dot(product(seen, sizes), later(left));
    }
    return sum;
  };
  const scale = dot(first.seen, last.reached) + carried(identity(A.rows), 0, length, () => first.peak);
  if (!Number.isFinite(scale)) throw overflow();
  const ofModel = 4 * scale + carried(A, 0, length, ({ reached }) => reached);
  const rounding = (subintervals: number): number => {
    const h = length / subintervals;
    const ofPowers = batchPowers(A, h, subintervals).map((E, level, { length: levels }) => {
      const lag = h * 2 ** level;
      const until = Math.min(length - lag, level === levels - 1 ? length : lag);
      return carried(E, lag, until, ({ reached, peak }) => add(peak, reached, 1 / lag));
    });
    const error = (A.rows + 16) * Number.EPSILON * ofPowers.reduce((sum, part) => sum + part, ofModel);
    if (error <= FIRST_ORDER * scale) return error;
    throw new PeakgainError(
      "inconclusive",
      "This realization is too ill-conditioned for fast lifting: rounding could outweigh the error bound. Use peakGain, which changes the basis.",
    );
  };
  return { scale, rounding };
}
