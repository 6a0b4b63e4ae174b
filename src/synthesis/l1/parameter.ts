// From the taps of Q to realizations with far fewer states than a shift register.
import { svd } from "../../engine/linalg.js";
import { projectTaps } from "../../engine/lp.js";
import type { Realization } from "../../engine/response.js";
import { add, block, type Matrix, product, reshape, scaled, transpose, withRows } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import { significantLength } from "../../linalg/sequence.js";

/** Q is `unit` times the taps, plus `offset` in its first one. */
export interface TapScale {
  readonly unit: number;
  readonly offset: Matrix;
}

/** The most states of a realization. Proving the gain of a loop costs the cube of its order. */
export const MAX_ORDER = 400;
/** The most numbers in the bases of the Hankel matrix, which is 240 MB. */
const MAX_VALUES = 3e7;
/** One basis serves the thresholds down to this share of the first. */
const REACH = 0.25;

interface Basis {
  /** The Hankel singular values, in decreasing order. */
  readonly sizes: Float64Array;
  /** Whether it ended for want of room. */
  readonly isFull: boolean;
  /** The realization on the first states. */
  readonly realize: (order: number) => Realization;
}

function basisOf({ unit, offset }: TapScale, q: Matrix, threshold: number, maxOrder: number, deadline: number): Basis {
  const { rows: nu, cols: ny } = offset;
  const D = add(offset, reshape(withRows(q, 1), nu, ny), unit);
  const taps = significantLength(q, 0.1 * threshold);
  if (taps < 2) return { sizes: new Float64Array(), isFull: false, realize: () => staticGain(D) };
  // The last vectors of the basis have not settled yet.
  const most = Math.ceil(Math.min(1.2 * maxOrder, (taps - 1) * ny, MAX_VALUES / (taps * (nu + ny))));
  const { A, B, C, R } = projectTaps(withRows(q, taps), ny, threshold, most, deadline);
  const { U, values } = svd(R);
  return {
    sizes: values.data,
    isFull: A.rows >= most && most < (taps - 1) * ny,
    realize(order) {
      const kept = block(U, 0, 0, U.rows, order);
      const back = transpose(kept);
      return { A: product(back, A, kept), B: product(back, B), C: scaled(product(C, kept), unit), D };
    },
  };
}

/**
 * Realizations of Q of rising order. Each keeps the directions of the Hankel matrix of q that are larger than one of
 * the `thresholds`, which decrease.
 */
export function* realizations(
  problem: TapScale,
  q: Matrix,
  thresholds: readonly number[],
  maxOrder: number,
  deadline: number,
): Generator<Realization, void> {
  let reached = -1;
  for (let rest = thresholds; rest.length > 0; ) {
    const served = rest.filter((threshold) => !(threshold < REACH * rest[0]));
    rest = rest.slice(served.length);
    const { sizes, isFull, realize } = basisOf(problem, q, served[served.length - 1], maxOrder, deadline);
    for (const threshold of isFull ? [...served, ...rest] : served) {
      const order = Math.min(maxOrder, sizes.filter((size) => size > threshold).length);
      if (order <= reached) continue;
      reached = order;
      yield realize(order);
    }
    if (isFull || reached === maxOrder) return;
  }
}
