import { create } from "../arena";
import { productError, Wide, wideZeros } from "../linalg/double-double";
import { ROUNDOFF_SQUARED, SLACK } from "../linalg/float";
import { Matrix, zeros } from "../linalg/matrix";
import { sumOfAbsolutes } from "../linalg/vector";

/** b = a h + z^-length remainder + residual, in ascending powers of 1/z, each part in double-double. */
@unmanaged
export class Series {
  /** The high parts of h. */
  terms!: Matrix;
  remainder!: Matrix;
  remainderLow!: Matrix;
  /** The sum of |h| and the sum of h. */
  sums!: Matrix;
  sumsLow!: Matrix;
  /** Bounds on the 1-norm of the residual and on the rounding of either sum. */
  errors!: Matrix;
}

/** Subtracts from target[slot] the terms a_i h_(k-i) with i >= first. */
function subtractHistory(target: Wide, slot: i32, a: Matrix, h: Wide, k: i32, first: i32): void {
  for (let i = first, last = min(k, a.size - 1); i <= last; i++) {
    const factor = -a.item(i);
    const product = factor * h.hi.item(k - i);
    target.accumulate(slot, product, productError(factor, h.hi.item(k - i), product) + factor * h.lo.item(k - i));
  }
}

/**
 * The first `length` terms of b / a by the difference equation in double-double, at 30 flops for each term and
 * coefficient of a. The largest entries of b and a must be near 1; entries of b past `length` are ignored.
 */
export function divideSeries(b: Matrix, a: Matrix, length: i32): Series {
  const h = wideZeros(1, length);
  const sums = wideZeros(1, 2);
  const lead = a.item(0);
  for (let k = 0; k < length; k++) {
    if (k < b.size) h.hi.setItem(k, b.item(k));
    subtractHistory(h, k, a, h, k, 1);
    const first = h.hi.item(k) / lead;
    const product = first * lead;
    const second = (h.hi.item(k) - product - productError(first, lead, product) + h.lo.item(k)) / lead;
    h.hi.setItem(k, first);
    h.lo.setItem(k, 0);
    h.accumulate(k, second, 0);
    const sign = copysign(1.0, h.hi.item(k));
    sums.accumulate(0, sign * h.hi.item(k), sign * h.lo.item(k));
    sums.accumulate(1, h.hi.item(k), h.lo.item(k));
  }
  const remainder = wideZeros(1, a.size - 1);
  for (let j = 0; j < a.size - 1; j++) subtractHistory(remainder, j, a, h, length + j, j + 1);

  const total = sums.hi.item(0);
  const terms = sumOfAbsolutes(b.size, b.data) + sumOfAbsolutes(a.size, a.data) * total;
  const result = create<Series>();
  result.terms = h.hi;
  result.remainder = remainder.hi;
  result.remainderLow = remainder.lo;
  result.sums = sums.hi;
  result.sumsLow = sums.lo;
  result.errors = zeros(1, 2);
  result.errors.setItem(0, SLACK * f64(6 * a.size + 16) * ROUNDOFF_SQUARED * terms);
  result.errors.setItem(1, SLACK * 4 * f64(length) * ROUNDOFF_SQUARED * total);
  return result;
}
