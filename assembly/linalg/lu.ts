import { copy, Matrix } from "./matrix";
import { axpy, scaleInto, swapVectors } from "./vector";

/**
 * Solves A X = B by LU factorisation with partial pivoting, in 2/3 n^3 + 2 n^2 m flops. Null if a pivot is zero or
 * not finite; a nearly singular A is the caller's to judge.
 */
export function solve(A: Matrix, B: Matrix): Matrix | null {
  const n = A.rows;
  const X = copy(B);
  const U = copy(A);
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (abs(U.get(i, k)) > abs(U.get(best, k))) best = i;
    const pivot = U.get(best, k);
    if (pivot === 0 || !Number.isFinite(pivot)) return null;
    if (best !== k) {
      swapVectors(n - k, U.at(k, k), U.at(best, k));
      swapVectors(X.cols, X.row(k), X.row(best));
    }
    for (let i = k + 1; i < n; i++) {
      const factor = -U.get(i, k) / pivot;
      if (factor === 0) continue;
      axpy(n - k - 1, factor, U.at(k, k + 1), U.at(i, k + 1));
      axpy(X.cols, factor, X.row(k), X.row(i));
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let j = k + 1; j < n; j++) if (U.get(k, j) !== 0) axpy(X.cols, -U.get(k, j), X.row(j), X.row(k));
    scaleInto(X.cols, 1 / U.get(k, k), X.row(k), X.row(k));
  }
  return X;
}
