import { create, list } from "../arena";
import { now } from "../host";
import { Matrix, rowRange, transpose, zeros } from "./matrix";
import { axpy, bytes, clearVector, dot, euclidean, scaleInto, swapVectors } from "./vector";

/**
 * Turns x into the Householder vector v, with v'v = 2, of the reflection I - v v' that maps x to beta e1, and returns
 * beta. Where x is already such a multiple, v is zero, so that exact zeros in a matrix stay exact.
 */
export function makeReflector(n: i32, x: usize): f64 {
  const head = load<f64>(x);
  const rest = dot(n - 1, x + 8, x + 8);
  if (rest < 1e-300) {
    clearVector(n, x);
    return head;
  }
  const beta = -copysign(sqrt(head * head + rest), head);
  store<f64>(x, head - beta);
  scaleInto(n, 1 / sqrt(beta * (beta - head)), x, x);
  return beta;
}

/** x = (I - v v') x. */
export function reflect(n: i32, v: usize, x: usize): void {
  axpy(n, -inline.always(dot(n, v, x)), v, x);
}

/** Replaces A, which has at least as many columns as rows, by [L 0] with L lower triangular and L L' = A A'. */
export function triangularize(A: Matrix): void {
  for (let k = 0; k < A.rows; k++) {
    const length = A.cols - k;
    const v = A.at(k, k);
    const beta = makeReflector(length, v);
    for (let i = k + 1; i < A.rows; i++) reflect(length, v, A.at(i, k));
    clearVector(length, v);
    store<f64>(v, beta);
  }
}

@unmanaged
export class QR {
  /** Orthonormal columns, in order of importance. */
  Q!: Matrix;
  /** As many rows as the rank; triangular up to an order of its columns. */
  R!: Matrix;
}

/**
 * A = Q R by Householder reflections with column pivoting, in about 6 rows cols rank flops. It stops at `maxRank`,
 * at the deadline, or when no remaining column is longer than `tolerance` times the longest of A.
 */
export function qr(A: Matrix, tolerance: f64, maxRank: i32, deadline: f64): QR {
  const columns = transpose(A);
  const order = list<i32>(A.cols);
  for (let j = 0; j < A.cols; j++) order.set(j, j);
  const limit = min(maxRank, min(A.rows, A.cols));
  const R = zeros(limit, A.cols);
  let threshold = 0.0;
  let rank = 0;
  for (; rank < limit; rank++) {
    const length = A.rows - rank;
    let best = rank;
    let longest = 0.0;
    for (let j = rank; j < A.cols; j++) {
      const size = euclidean(length, columns.at(j, rank));
      if (size > longest) {
        longest = size;
        best = j;
      }
    }
    if (rank === 0) threshold = tolerance * longest;
    if (!(longest > threshold) || (A.size > 100000 && now() > deadline)) break;
    swapVectors(A.rows, columns.row(rank), columns.row(best));
    const pivot = order.get(best);
    order.set(best, order.get(rank));
    order.set(rank, pivot);
    const v = columns.at(rank, rank);
    R.set(rank, pivot, makeReflector(length, v));
    for (let j = rank + 1; j < A.cols; j++) {
      reflect(length, v, columns.at(j, rank));
      R.set(rank, order.get(j), columns.get(j, rank));
    }
  }
  const basis = zeros(rank, A.rows);
  for (let i = 0; i < rank; i++) {
    basis.set(i, i, 1);
    for (let k = i; k >= 0; k--) reflect(A.rows - k, columns.at(k, k), basis.row(i) + bytes(k));
  }
  const result = create<QR>();
  result.Q = transpose(basis);
  result.R = rowRange(R, 0, rank);
  return result;
}
