import { create, list } from "../arena";
import { now } from "../host";
import { Matrix, rowRange, transpose, zeros } from "./matrix";
import { axpy, bytes, clearVector, dot, euclidean, laneSum, scaleInto, swapVectors } from "./vector";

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

/** Completes the product v'x with the last entries if n is odd, and reflects that entry of x. */
function finishOdd(n: i32, sum: f64, v: usize, x: usize): v128 {
  if ((n & 1) === 0) return f64x2.splat(sum);
  const whole = sum + load<f64>(v) * load<f64>(x);
  store<f64>(x, load<f64>(x) - whole * load<f64>(v));
  return f64x2.splat(whole);
}

/** `reflect` on x and the three vectors that follow it at this stride, which share the loads of v. */
function reflectFour(n: i32, v: usize, x: usize, stride: usize): void {
  const y = x + stride;
  const z = y + stride;
  const w = z + stride;
  const end = bytes(n & ~1);
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let at: usize = 0; at < end; at += 16) {
    const pair = v128.load(v + at);
    a = f64x2.add(a, f64x2.mul(pair, v128.load(x + at)));
    b = f64x2.add(b, f64x2.mul(pair, v128.load(y + at)));
    c = f64x2.add(c, f64x2.mul(pair, v128.load(z + at)));
    d = f64x2.add(d, f64x2.mul(pair, v128.load(w + at)));
  }
  a = inline.always(finishOdd(n, laneSum(a), v + end, x + end));
  b = inline.always(finishOdd(n, laneSum(b), v + end, y + end));
  c = inline.always(finishOdd(n, laneSum(c), v + end, z + end));
  d = inline.always(finishOdd(n, laneSum(d), v + end, w + end));
  for (let at: usize = 0; at < end; at += 16) {
    const pair = v128.load(v + at);
    v128.store(x + at, f64x2.sub(v128.load(x + at), f64x2.mul(a, pair)));
    v128.store(y + at, f64x2.sub(v128.load(y + at), f64x2.mul(b, pair)));
    v128.store(z + at, f64x2.sub(v128.load(z + at), f64x2.mul(c, pair)));
    v128.store(w + at, f64x2.sub(v128.load(w + at), f64x2.mul(d, pair)));
  }
}

/** `reflect` on the last n entries of each row of A from `first` on. */
export function reflectEnds(n: i32, v: usize, A: Matrix, first: i32): void {
  let i = first;
  for (; i + 4 <= A.rows; i += 4) reflectFour(n, v, A.at(i, A.cols - n), bytes(A.cols));
  for (; i < A.rows; i++) reflect(n, v, A.at(i, A.cols - n));
}

@unmanaged
export class QR {
  /** Orthonormal columns, in order of importance. */
  Q!: Matrix;
  /** As many rows as the rank; triangular up to an order of its columns. */
  R!: Matrix;
}

/** The R of `qr` alone, for a matrix given by its columns, which become the reflectors. */
export function triangularFactor(columns: Matrix, tolerance: f64, maxRank: i32, deadline: f64): Matrix {
  const order = list<i32>(columns.rows);
  for (let j = 0; j < columns.rows; j++) order.set(j, j);
  const limit = min(maxRank, min(columns.cols, columns.rows));
  const R = zeros(limit, columns.rows);
  let threshold = 0.0;
  let rank = 0;
  for (; rank < limit; rank++) {
    const length = columns.cols - rank;
    let best = rank;
    let longest = 0.0;
    for (let j = rank; j < columns.rows; j++) {
      const size = euclidean(length, columns.at(j, rank));
      if (size > longest) {
        longest = size;
        best = j;
      }
    }
    if (rank === 0) threshold = tolerance * longest;
    if (!(longest > threshold) || (columns.size > 100000 && now() > deadline)) break;
    swapVectors(columns.cols, columns.row(rank), columns.row(best));
    const pivot = order.get(best);
    order.set(best, order.get(rank));
    order.set(rank, pivot);
    const v = columns.at(rank, rank);
    R.set(rank, pivot, makeReflector(length, v));
    reflectEnds(length, v, columns, rank + 1);
    for (let j = rank + 1; j < columns.rows; j++) R.set(rank, order.get(j), columns.get(j, rank));
  }
  return rowRange(R, 0, rank);
}

/**
 * A = Q R by Householder reflections with column pivoting, in about 6 rows cols rank flops. It stops at `maxRank`,
 * at the deadline, or when no remaining column is longer than `tolerance` times the longest of A.
 */
export function qr(A: Matrix, tolerance: f64, maxRank: i32, deadline: f64): QR {
  const columns = transpose(A);
  const R = triangularFactor(columns, tolerance, maxRank, deadline);
  const rank = R.rows;
  const basis = zeros(rank, A.rows);
  for (let i = 0; i < rank; i++) {
    basis.set(i, i, 1);
    for (let k = i; k >= 0; k--) reflect(A.rows - k, columns.at(k, k), basis.row(i) + bytes(k));
  }
  const result = create<QR>();
  result.Q = transpose(basis);
  result.R = R;
  return result;
}
