import { create } from "../arena";
import { assign, copy, Matrix, rowRange, transpose, zeros } from "./matrix";

/** 2^27 + 1, which splits a double into two halves of 26 bits (Veltkamp). */
export const SPLITTER: f64 = 134217729;

/** The exact error of sum = fl(a + b) (Knuth). */
export function sumError(a: f64, b: f64, sum: f64): f64 {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

export function sumErrors(a: v128, b: v128, sum: v128): v128 {
  const part = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, part)), f64x2.sub(b, part));
}

export function upperHalf(x: f64): f64 {
  const spread = SPLITTER * x;
  return spread - (spread - x);
}

export function upperHalves(x: v128): v128 {
  const spread = f64x2.mul(f64x2.splat(SPLITTER), x);
  return f64x2.sub(spread, f64x2.sub(spread, x));
}

/** The exact error of product = fl(a b) (Dekker), barring underflow. */
export function productError(a: f64, b: f64, product: f64): f64 {
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  return a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/** A matrix in double-double: the unevaluated sum hi + lo, with |lo| <= u |hi| in each entry. */
@unmanaged
export class Wide {
  hi!: Matrix;
  lo!: Matrix;

  /** Adds hi + lo to the k-th entry, with an error of at most 4 u^2 times the sum of the two magnitudes. */
  @inline accumulate(k: i32, hi: f64, lo: f64): void {
    const old = this.hi.item(k);
    const sum = old + hi;
    const rest = sumError(old, hi, sum) + (this.lo.item(k) + lo);
    const total = sum + rest;
    this.hi.setItem(k, total);
    this.lo.setItem(k, sumError(sum, rest, total));
  }
}

/** Shares the storage of its parts. */
export function wide(hi: Matrix, lo: Matrix | null): Wide {
  const result = create<Wide>();
  result.hi = hi;
  result.lo = lo ? lo : zeros(hi.rows, hi.cols);
  return result;
}

export function wideZeros(rows: i32, cols: i32): Wide {
  return wide(zeros(rows, cols), null);
}

export function wideCopy(A: Wide): Wide {
  return wide(copy(A.hi), copy(A.lo));
}

export function wideAssign(target: Wide, source: Wide): void {
  assign(target.hi, source.hi);
  assign(target.lo, source.lo);
}

export function wideTranspose(A: Wide): Wide {
  return wide(transpose(A.hi), transpose(A.lo));
}

export function wideRows(A: Wide, first: i32, count: i32): Wide {
  return wide(rowRange(A.hi, first, count), rowRange(A.lo, first, count));
}

/** A += sign B, for a sign of 1 or -1. */
export function wideAdd(A: Wide, sign: f64, B: Wide): Wide {
  for (let k = 0; k < A.hi.size; k++) A.accumulate(k, sign * B.hi.item(k), sign * B.lo.item(k));
  return A;
}
