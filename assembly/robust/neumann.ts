import { copy, Matrix } from "../linalg/matrix";
import { axpy, scaleInto } from "../linalg/vector";

/**
 * inv(I - M) B for nonnegative M and B, or null unless the spectral radius of M is below 1. That is so just when
 * elimination without exchanges meets positive pivots. Only the pivots can cancel, so the units do not matter.
 */
export function neumannSeries(M: Matrix, B: Matrix): Matrix | null {
  const m = M.rows;
  const U = copy(M);
  const X = copy(B);
  for (let k = 0; k < m; k++) {
    const pivot = 1 - U.get(k, k);
    if (!(pivot > 0)) return null;
    scaleInto(m - k - 1, 1 / pivot, U.at(k, k + 1), U.at(k, k + 1));
    scaleInto(X.cols, 1 / pivot, X.row(k), X.row(k));
    for (let i = 0; i < m; i++) {
      const factor = U.get(i, k);
      if (i === k || factor === 0) continue;
      axpy(m - k - 1, factor, U.at(k, k + 1), U.at(i, k + 1));
      axpy(X.cols, factor, X.row(k), X.row(i));
    }
  }
  return X;
}
