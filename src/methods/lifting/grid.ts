// Norms, transitions and sums on a uniform grid. The norm of a matrix is its largest absolute row sum.
import { overflow } from "../../analysis/peak-gain.js";
import { type Sweep, sweepSubintervals } from "../../engine/lifting.js";
import { exponential } from "../../engine/linalg.js";
import { doubledExponentials } from "../../engine/sampled-data.js";
import { PeakgainError } from "../../errors.js";
import { absoluteRowSums } from "../../geometry/polytope.js";
import { block, blocks, type Matrix, range, scaled, transpose, zeros } from "../../linalg/matrix.js";

/** The kernel advances up to 2 to this power of subintervals at once. */
const BATCH_LEVEL = 7;

export function infinityNorm(X: Matrix): number {
  return Math.max(0, ...absoluteRowSums(X));
}

/** For times of one subinterval at most. */
export function transition(A: Matrix, time: number): Matrix {
  const result = exponential(scaled(A, time));
  if (!result) throw overflow();
  return result;
}

/** exp(A t) for t = time, 2 time, 4 time, ..., each rounded once. They may overflow. */
export function doubledTransitions(A: Matrix, time: number, count: number): Matrix[] {
  if (!Number.isFinite(infinityNorm(A) * time)) throw overflow();
  const stack = doubledExponentials(A, time, count);
  return range(count).map((k) => block(stack, k * A.rows, 0, A.rows, A.rows));
}

/** The powers of Ad that fill a batch, and last the one that moves it on. */
export function batchPowers(A: Matrix, h: number, count: number): Matrix[] {
  return doubledTransitions(A, h, 1 + Math.min(BATCH_LEVEL, Math.ceil(Math.log2(Math.max(2, count)))));
}

/** exp(|A| h), which every error bound contains. */
export function growthOver(A: Matrix, length: number, subintervals: number): number {
  const needed = infinityNorm(A) * length;
  const growth = Math.exp(needed / subintervals);
  if (growth < 1e150) return growth;
  throw new PeakgainError(
    "too-large",
    `The error bound overflows: with subintervals at ${subintervals} the grid is too coarse for this system, which ` +
      `needs about ${needed.toPrecision(2)}. Raise subintervals, or use peakGain, which has no uniform grid.`,
  );
}

/** The sums over `count` subintervals of length h, for the Bernstein coefficients of a polynomial, if any. */
export function sweep(A: Matrix, h: number, C: Matrix, count: number, polynomial: readonly Matrix[] = []): Sweep {
  const shapes = polynomial.length > 0 ? transpose(blocks([...polynomial])) : zeros(0, A.rows);
  const powers = blocks(...batchPowers(A, h, count).map((power) => [power]));
  return sweepSubintervals(powers, C, shapes, Math.max(1, polynomial.length), count);
}
