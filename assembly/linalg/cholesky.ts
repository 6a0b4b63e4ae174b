import { Matrix, zeros } from "./matrix";
import { dot } from "./vector";

/**
 * The lower triangular L with L L' = A, in n^3 / 3 flops, or null if a pivot is not positive. Success proves that
 * A + E is positive definite for some E of norm at most (n + 1) u trace(A).
 */
export function cholesky(A: Matrix): Matrix | null {
  const L = zeros(A.rows, A.rows);
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < i; j++) L.set(i, j, (A.get(i, j) - dot(j, L.row(i), L.row(j))) / L.get(j, j));
    const pivot = A.get(i, i) - dot(i, L.row(i), L.row(i));
    if (!(pivot > 0)) return null;
    L.set(i, i, sqrt(pivot));
  }
  return L;
}
