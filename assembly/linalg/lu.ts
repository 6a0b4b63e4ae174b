import { mark, release } from "../arena";
import { copy, Matrix, rowRange } from "./matrix";
import { addRowProduct, addStridedProduct } from "./product";
import { axpy, bytes, scaleInto, swapVectors } from "./vector";

/** Takes from `count` rows of X, from `row` on, the factors of LU times the rows of X from `first` to `end`. */
function eliminate(LU: Matrix, X: Matrix, row: i32, count: i32, first: i32, end: i32): void {
  const start = mark();
  addStridedProduct(rowRange(X, row, count), -1, LU.at(row, first), bytes(LU.cols), 8, rowRange(X, first, end - first));
  release(start);
}

/** The same for one row. */
function eliminateRow(LU: Matrix, X: Matrix, row: i32, first: i32, end: i32): void {
  if (first < end)
    addRowProduct(X.cols, end - first, -1, LU.at(row, first), 8, X.row(first), bytes(X.cols), X.row(row));
}

/**
 * Solves A X = B by LU factorisation with partial pivoting, in 2/3 n^3 + 2 n^2 m flops. Null if a pivot is zero or
 * not finite; a nearly singular A is the caller's to judge.
 */
export function solve(A: Matrix, B: Matrix): Matrix | null {
  const n = A.rows;
  const X = copy(B);
  const start = mark();
  const LU = copy(A);
  for (let k = 0; k < n; k++) {
    let best = k;
    let pivot = LU.get(k, k);
    for (let i = k + 1, at = LU.at(i, k); i < n; i++, at += bytes(n)) {
      if (!(abs(load<f64>(at)) > abs(pivot))) continue;
      best = i;
      pivot = load<f64>(at);
    }
    if (pivot === 0 || !Number.isFinite(pivot)) return null;
    if (best !== k) {
      swapVectors(n, LU.row(k), LU.row(best));
      swapVectors(X.cols, X.row(k), X.row(best));
    }
    for (let at = LU.at(k + 1, k), end = LU.row(n), row = LU.at(k, k + 1); at < end; at += bytes(n)) {
      if (load<f64>(at) === 0) continue;
      const factor = load<f64>(at) / pivot;
      store<f64>(at, factor);
      inline.always(axpy(n - k - 1, -factor, row, at + 8));
    }
  }
  // Four rows at a time, so that the substitutions are mostly products.
  for (let top = 0; top < n; top += 4) {
    const end = min(n, top + 4);
    eliminate(LU, X, top, end - top, 0, top);
    for (let i = top; i < end; i++) eliminateRow(LU, X, i, top, i);
  }
  for (let end = n; end > 0; end -= 4) {
    const top = max(0, end - 4);
    eliminate(LU, X, top, end - top, end, n);
    for (let i = end - 1; i >= top; i--) {
      eliminateRow(LU, X, i, i + 1, end);
      scaleInto(X.cols, 1 / LU.get(i, i), X.row(i), X.row(i));
    }
  }
  release(start);
  return X;
}
