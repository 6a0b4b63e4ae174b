import { create } from "../arena";
import { checkpoint } from "../host";
import { ROUNDOFF } from "./float";
import { copy, identity, Matrix, transpose, zeros } from "./matrix";
import { dot, euclidean, rotate, scaleInto, swapVectors } from "./vector";

@unmanaged
export class SVD {
  U!: Matrix;
  /** One row, in decreasing order. */
  values!: Matrix;
  V!: Matrix;
}

/** Rotates pairs of rows of W until they are orthogonal, and the rows of `rotations` with them. */
function orthogonalizeRows(W: Matrix, rotations: Matrix): void {
  const threshold = 4 * ROUNDOFF * sqrt(f64(W.cols));
  for (let sweep = 0, changed = true; changed && sweep < 60; sweep++) {
    changed = false;
    for (let i = 0; i < W.rows; i++) {
      if (W.rows > 32) checkpoint();
      for (let j = i + 1; j < W.rows; j++) {
        const first = dot(W.cols, W.row(i), W.row(i));
        const second = dot(W.cols, W.row(j), W.row(j));
        const cross = dot(W.cols, W.row(i), W.row(j));
        if (!(abs(cross) > threshold * sqrt(first) * sqrt(second)) || min(first, second) < 1e-290) continue;
        changed = true;
        const ratio = (first - second) / (2 * cross);
        const tangent = copysign(1.0, ratio) / (abs(ratio) + sqrt(1 + ratio * ratio));
        const cosine = 1 / sqrt(1 + tangent * tangent);
        rotate(W.cols, cosine, cosine * tangent, W.row(i), W.row(j));
        rotate(W.rows, cosine, cosine * tangent, rotations.row(i), rotations.row(j));
      }
    }
  }
}

/**
 * The thin decomposition A = U diag(values) V' by one-sided Jacobi rotations, about 6 m n^2 flops a sweep. The square
 * factor is orthogonal; the other has a zero column for each zero value. Entries must be below 1e150.
 */
export function svd(A: Matrix): SVD {
  const tall = A.rows >= A.cols;
  const W = tall ? transpose(A) : copy(A);
  const rotations = identity(W.rows);
  orthogonalizeRows(W, rotations);
  const values = zeros(1, W.rows);
  for (let i = 0; i < W.rows; i++) values.setItem(i, euclidean(W.cols, W.row(i)));
  for (let i = 0; i < W.rows; i++) {
    let best = i;
    for (let j = i + 1; j < W.rows; j++) if (values.item(j) > values.item(best)) best = j;
    swapVectors(1, values.at(0, i), values.at(0, best));
    swapVectors(W.cols, W.row(i), W.row(best));
    swapVectors(W.rows, rotations.row(i), rotations.row(best));
    scaleInto(W.cols, values.item(i) > 0 ? 1 / values.item(i) : 0, W.row(i), W.row(i));
  }
  const result = create<SVD>();
  result.U = transpose(tall ? W : rotations);
  result.values = values;
  result.V = transpose(tall ? rotations : W);
  return result;
}
