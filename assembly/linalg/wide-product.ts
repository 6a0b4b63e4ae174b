// Products of double-double matrices, at two precisions. Both are analysed in docs/guarantees.md.
import { create, mark, release } from "../arena";
import { productError, renormalize, sumError, sumErrors, upperHalf, Wide, wideZeros } from "./double-double";
import { exponentOf, powerOfTwo, ROUNDOFF, ROUNDOFF_SQUARED } from "./float";
import { clear, Matrix, uninitialized, zeros } from "./matrix";
import { addProduct } from "./product";
import { bytes, largest } from "./vector";

export enum Precision {
  /** About 70 bits relative to the norms of row and column, for the price of three plain products. */
  Split = 0,
  /** About 100 bits in every entry, at 21 flops a term. Zeros of the left factor cost nothing. */
  Full = 1,
}

/** A right-hand factor, cut into the parts that the product needs. */
@unmanaged
export class Factor {
  value!: Wide;
  head!: Matrix;
  rest!: Matrix;
  precision: Precision;
}

/** The bits that two heads may have for a sum of `inner` of their products to be exact. */
function headBits(inner: i32): i32 {
  return (53 - (32 - clz(max(inner, 1) - 1))) >> 1;
}

/** The g for which entry (i, j) of X Y errs by at most g ||row i|| ||column j||; in full, by g (|X| |Y|)_ij. */
export function productErrorBound(inner: i32, precision: Precision): f64 {
  const k = f64(inner);
  if (precision === Precision.Full) return 2 * (k + 4) * (k + 4) * ROUNDOFF_SQUARED;
  return 2.01 * (2 * k + 3) * ROUNDOFF * sqrt(k) * powerOfTwo(-headBits(inner));
}

/** Adding and subtracting this rounds to a grid on which numbers up to `peak` have `bits` bits. */
function gridShift(peak: f64, bits: i32): f64 {
  return 1.5 * powerOfTwo(min(exponentOf(peak) + 53 - bits, 1023));
}

/** Cuts row i of X into a head on a grid and a rest. `step` is 0 for one shift and 8 for a shift per column. */
function splitRow(X: Wide, i: i32, shifts: usize, step: usize, head: Matrix, rest: Matrix): void {
  const hi = X.hi.row(i);
  const lo = X.lo.row(i);
  const heads = head.row(i);
  const rests = rest.row(i);
  let at: usize = 0;
  for (const end = bytes(head.cols & ~1); at < end; at += 16, shifts += 2 * step) {
    const shift = step ? v128.load(shifts) : v128.load64_splat(shifts);
    const value = v128.load(hi + at);
    const rounded = f64x2.sub(f64x2.add(value, shift), shift);
    v128.store(heads + at, rounded);
    v128.store(rests + at, f64x2.add(f64x2.sub(value, rounded), v128.load(lo + at)));
  }
  if (head.cols & 1) {
    const rounded = load<f64>(hi + at) + load<f64>(shifts) - load<f64>(shifts);
    store<f64>(heads + at, rounded);
    store<f64>(rests + at, load<f64>(hi + at) - rounded + load<f64>(lo + at));
  }
}

export function prepare(Y: Wide, precision: Precision): Factor {
  const hi = Y.hi;
  const factor = create<Factor>();
  factor.value = Y;
  factor.precision = precision;
  factor.head = uninitialized(hi.rows, hi.cols);
  factor.rest = uninitialized(hi.rows, hi.cols);
  if (precision === Precision.Full) {
    for (let k = 0; k < hi.size; k++) {
      const head = upperHalf(hi.item(k));
      factor.head.setItem(k, head);
      factor.rest.setItem(k, hi.item(k) - head);
    }
    return factor;
  }
  const shifts = zeros(1, hi.cols);
  for (let i = 0; i < hi.rows; i++) {
    for (let j = 0; j < hi.cols; j++) if (abs(hi.get(i, j)) > shifts.item(j)) shifts.setItem(j, abs(hi.get(i, j)));
  }
  for (let j = 0; j < hi.cols; j++) shifts.setItem(j, gridShift(shifts.item(j), headBits(hi.rows)));
  for (let i = 0; i < hi.rows; i++) splitRow(Y, i, shifts.data, 8, factor.head, factor.rest);
  return factor;
}

/** Adds (x + xLow) times row k of Y to the rows at `hi` and `lo`, where lo collects every error term. */
function addFullMultiple(x: f64, xLow: f64, Y: Factor, k: i32, hi: usize, lo: usize): void {
  const y = Y.value.hi.row(k);
  const yLow = Y.value.lo.row(k);
  const yHead = Y.head.row(k);
  const yRest = Y.rest.row(k);
  const whole = f64x2.splat(x);
  const low = f64x2.splat(xLow);
  const head = f64x2.splat(upperHalf(x));
  const rest = f64x2.sub(whole, head);
  let at: usize = 0;
  for (const end = bytes(Y.head.cols & ~1); at < end; at += 16) {
    const value = v128.load(y + at);
    const y1 = v128.load(yHead + at);
    const y2 = v128.load(yRest + at);
    const product = f64x2.mul(whole, value);
    let error = f64x2.add(f64x2.sub(f64x2.mul(head, y1), product), f64x2.mul(head, y2));
    error = f64x2.add(f64x2.add(error, f64x2.mul(rest, y1)), f64x2.mul(rest, y2));
    const cross = f64x2.add(f64x2.mul(whole, v128.load(yLow + at)), f64x2.mul(low, value));
    const old = v128.load(hi + at);
    const sum = f64x2.add(old, product);
    error = f64x2.add(f64x2.add(error, inline.always(sumErrors(old, product, sum))), cross);
    v128.store(hi + at, sum);
    v128.store(lo + at, f64x2.add(v128.load(lo + at), error));
  }
  if (Y.head.cols & 1) {
    const value = load<f64>(y + at);
    const product = x * value;
    const old = load<f64>(hi + at);
    const error = productError(x, value, product) + sumError(old, product, old + product);
    store<f64>(hi + at, old + product);
    store<f64>(lo + at, load<f64>(lo + at) + (error + (x * load<f64>(yLow + at) + xLow * value)));
  }
}

/** result = X Y. The result must not overlap either factor. */
export function wideProductInto(result: Wide, X: Wide, Y: Factor): void {
  const rows = X.hi.rows;
  const inner = X.hi.cols;
  clear(result.hi);
  clear(result.lo);
  if (Y.precision === Precision.Full) {
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < inner; k++) {
        const x = X.hi.get(i, k);
        if (x !== 0) addFullMultiple(x, X.lo.get(i, k), Y, k, result.hi.row(i), result.lo.row(i));
      }
    }
  } else {
    const start = mark();
    const head = uninitialized(rows, inner);
    const rest = uninitialized(rows, inner);
    const shift = uninitialized(1, 1);
    for (let i = 0; i < rows; i++) {
      shift.setItem(0, gridShift(largest(inner, X.hi.row(i)), headBits(inner)));
      splitRow(X, i, shift.data, 0, head, rest);
    }
    addProduct(result.hi, 1, head, Y.head);
    addProduct(result.lo, 1, head, Y.rest);
    addProduct(result.lo, 1, rest, Y.value.hi);
    release(start);
  }
  renormalize(result);
}

/** X Y in full precision. */
export function wideProduct(X: Wide, Y: Wide): Wide {
  const result = wideZeros(X.hi.rows, Y.hi.cols);
  const start = mark();
  wideProductInto(result, X, prepare(Y, Precision.Full));
  release(start);
  return result;
}
