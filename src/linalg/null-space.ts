// Ranges, kernels and least squares, by the singular values.
import { svd } from "../engine/linalg.js";
import { at, block, blocks, build, identity, type Matrix, product, transpose, zeros } from "./matrix.js";

export interface RowSpaces {
  /** Orthonormal rows that span those of X, and orthonormal rows that complete them. */
  readonly span: Matrix;
  readonly rest: Matrix;
  readonly pseudoInverse: Matrix;
}

/** Singular values up to `threshold` count as zero. */
export function rowSpaces(X: Matrix, threshold: number): RowSpaces {
  const n = X.cols;
  if (X.data.length === 0) return { span: zeros(0, n), rest: identity(n), pseudoInverse: zeros(n, X.rows) };
  const { U, values, V } = svd(blocks([X], [zeros(Math.max(0, n - X.rows), n)]));
  const rank = values.data.filter((value) => value > threshold).length;
  const kept = block(V, 0, 0, n, rank);
  return {
    span: transpose(kept),
    rest: transpose(block(V, 0, rank, n, n - rank)),
    pseudoInverse: product(
      kept,
      build(rank, X.rows, (k, i) => at(U, i, k) / values.data[k]),
    ),
  };
}
