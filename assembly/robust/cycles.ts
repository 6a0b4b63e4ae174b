import { mark, release } from "../arena";
import { Wide, wide, wideAssign } from "../linalg/double-double";
import { assign, block, copy, frobenius, identity, Matrix, zeros } from "../linalg/matrix";
import { multiply } from "../linalg/product";
import { eigenvalues } from "../linalg/schur";
import { wideProduct } from "../linalg/wide-product";
import { Family } from "./family";
import { OVERSTEP } from "./sequences";

const STARTS = 12;
/** A spectral radius above this may be 1. */
const GROWING: f64 = 1 - 1e-14;

function spectralRadius(A: Matrix): f64 {
  const poles = eigenvalues(A, Infinity);
  let radius = 0.0;
  for (let i = 0; poles && i < A.rows; i++) radius = max(radius, Math.hypot(poles.get(i, 0), poles.get(i, 1)));
  return radius;
}

function canFollow(sequence: Matrix, first: i32, last: i32, maxSteps: Matrix): bool {
  for (let i = 0; i < sequence.cols; i++) {
    if (abs(sequence.get(first, i) - sequence.get(last, i)) > maxSteps.item(i) + OVERSTEP) return false;
  }
  return true;
}

/**
 * A short stretch of an admissible sequence that may be repeated, and then keeps the state from decaying: its first row, its
 * length and the growth in one round. Stretches of up to `longest` rows are tried from a few starts. Null if none grows.
 */
export function growingCycle(family: Family, n: i32, sequence: Matrix, maxSteps: Matrix, longest: i32): Matrix | null {
  const S = copy(family.X);
  const best = zeros(1, 3);
  let limit = longest;
  for (let first = 0; first < sequence.rows; first += 1 + sequence.rows / STARTS) {
    const transition = identity(n);
    for (let last = first; last < min(sequence.rows, first + limit); last++) {
      const start = mark();
      assign(transition, multiply(transition, block(family.member(sequence.row(last), S), 0, 0, n, n)));
      const size = frobenius(transition);
      const radius =
        size > GROWING && size < 1e100 && canFollow(sequence, first, last, maxSteps) ? spectralRadius(transition) : 0;
      release(start);
      if (size < 1e-4) break;
      if (!(radius > GROWING)) continue;
      best.setItem(0, first);
      best.setItem(1, last - first + 1);
      best.setItem(2, radius);
      limit = last - first;
    }
  }
  return best.item(1) > 0 ? best : null;
}

/** The product of the matrices A along a sequence, in double-double. */
export function transitionOf(family: Family, n: i32, sequence: Matrix): Wide {
  const S = copy(family.X);
  const transition = wide(identity(n), null);
  for (let k = 0; k < sequence.rows; k++) {
    const start = mark();
    wideAssign(transition, wideProduct(transition, wide(block(family.member(sequence.row(k), S), 0, 0, n, n), null)));
    release(start);
  }
  return transition;
}
