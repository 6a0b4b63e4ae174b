import { create } from "../arena";
import { now } from "../host";
import { Matrix, rowRange, transpose, zeros } from "../linalg/matrix";
import { axpy, copyVector, euclidean } from "../linalg/vector";
import { FREE, simplex } from "./simplex";

@unmanaged
export class Supports {
  /** An upper bound for each direction that was reached before the pause. NaN where the method stalled. */
  bounds!: Matrix;
  /** The rows of Q and their weights, which add up to the direction. */
  rows!: Matrix;
  weights!: Matrix;
}

/**
 * The largest c'y over |Q y| <= 1 for each row c of `directions`, where Q has orthonormal columns. Each value is
 * computed from the multipliers w as |w|_1 + |c - Q'w|_2 sqrt(rows), which is a bound whatever the solver did.
 */
export function supportBounds(Q: Matrix, directions: Matrix, pause: f64): Supports {
  const n = Q.cols;
  const lp = simplex(transpose(Q));
  const residual = zeros(1, n);
  const result = create<Supports>();
  result.bounds = zeros(directions.rows, 1);
  result.rows = zeros(directions.rows, n);
  result.weights = zeros(directions.rows, n);
  let k = 0;
  for (; k < directions.rows && (k === 0 || now() < pause); k++) {
    const c = directions.row(k);
    let sum = 0 * lp.maximize(c, Infinity);
    copyVector(n, c, residual.data);
    for (let j = 0; j < n; j++) {
      if (lp.basis.get(j) === FREE) continue;
      const weight = lp.multiplier(c, j);
      axpy(n, -weight, Q.row(lp.basis.get(j)), residual.data);
      sum += abs(weight);
      result.rows.set(k, j, lp.basis.get(j));
      result.weights.set(k, j, weight);
    }
    result.bounds.setItem(k, sum + euclidean(n, residual.data) * sqrt(f64(Q.rows)));
  }
  result.bounds = rowRange(result.bounds, 0, k);
  return result;
}

/**
 * Decides for the first `count` rows of |Q y| <= 1, from the last of them down and until the pause, whether the other
 * rows that are still kept imply them to within `tolerance`. Returns 1 for each that is needed and 0 for each that is
 * not, in the order of the tests.
 */
export function dropRedundant(Q: Matrix, count: i32, tolerance: f64, pause: f64): Matrix {
  const lp = simplex(transpose(Q));
  const needed = zeros(count, 1);
  const enough = 1 + tolerance;
  let k = 0;
  for (; k < count && (k === 0 || now() < pause); k++) {
    const row = count - 1 - k;
    lp.leaveOut(row);
    if (lp.maximize(Q.row(row), enough) < enough) continue;
    needed.setItem(k, 1);
    lp.limits.setItem(row, 1);
    lp.retreat(1 / enough);
  }
  return rowRange(needed, 0, k);
}
