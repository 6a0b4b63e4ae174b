// What the two simplex methods of this folder share.
// biome-ignore-all lint/correctness/noPrecisionLoss: the constants are 64-bit integers.
import { Matrix } from "../linalg/matrix";
import { axpy, clearVector, dot, scaleInto } from "../linalg/vector";

/** A number from 0 to 1 that looks random and depends on the seed alone. */
export function scatter(seed: i32): f64 {
  let bits = (u64(seed) + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return f64((bits ^ (bits >> 31)) >> 11) / 9007199254740992.0;
}

/** result = weights' A. */
export function combineRows(A: Matrix, weights: usize, result: usize): void {
  clearVector(A.cols, result);
  for (let i = 0; i < A.rows; i++) axpy(A.cols, load<f64>(weights + (usize(i) << 3)), A.row(i), result);
}

export function copyColumn(A: Matrix, j: i32, result: Matrix): void {
  for (let i = 0; i < A.rows; i++) result.setItem(i, A.get(i, j));
}

/**
 * Row j of `edges` is the direction in which the j-th constraint of a basis changes at the rate 1 and the others stay.
 * This puts the constraint `entering` in the place of the one at `leaving`.
 */
export function exchange(edges: Matrix, leaving: i32, entering: usize): void {
  const n = edges.cols;
  const pivot = edges.row(leaving);
  scaleInto(n, 1 / dot(n, entering, pivot), pivot, pivot);
  for (let j = 0; j < n; j++) if (j !== leaving) axpy(n, -dot(n, entering, edges.row(j)), pivot, edges.row(j));
}
