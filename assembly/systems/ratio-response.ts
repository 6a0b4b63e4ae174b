// The frequency response of a long filter, with no state matrix.
import { mark, release } from "../arena";
import { checkpoint } from "../host";
import { Wide, wideAssign, wideZeros } from "../linalg/double-double";
import { ROUNDOFF } from "../linalg/float";
import { Matrix, zeros } from "../linalg/matrix";
import { dot, sumOfAbsolutes } from "../linalg/vector";
import { Precision, prepare, wideProductInto } from "../linalg/wide-product";
import { boundaryPoint } from "./boundary-point";
import { Responses, responses } from "./state-response";

/** The polynomial with ascending coefficients p at a point, as (real part, imaginary part, error), by Horner's rule. */
function preciseValue(p: Matrix, point: Wide): Matrix {
  const factor = prepare(point, Precision.Full);
  const sum = wideZeros(1, 2);
  const next = wideZeros(1, 2);
  for (let k = p.size - 1; k >= 0; k--) {
    wideProductInto(next, sum, factor);
    next.accumulate(0, p.item(k), 0);
    wideAssign(sum, next);
  }
  const value = zeros(1, 3);
  value.setItem(0, sum.hi.item(0));
  value.setItem(1, sum.hi.item(1));
  value.setItem(2, 100 * f64(p.size) * ROUNDOFF * ROUNDOFF * sumOfAbsolutes(p.size, p.data));
  return value;
}

/** The same in doubles, in runs of about sqrt(length) terms, each of which is two dot products with the powers. */
function plainValue(p: Matrix, sizeOfP: f64, re: f64, im: f64): Matrix {
  const run = i32(sqrt(f64(p.size))) + 1;
  const powers = zeros(2, run + 1);
  powers.set(0, 0, 1);
  for (let k = 0; k < run; k++) {
    powers.set(0, k + 1, powers.get(0, k) * re - powers.get(1, k) * im);
    powers.set(1, k + 1, powers.get(0, k) * im + powers.get(1, k) * re);
  }
  const value = zeros(1, 3);
  for (let first = ((p.size - 1) / run) * run; first >= 0; first -= run) {
    const count = min(run, p.size - first);
    const x = value.item(0);
    const y = value.item(1);
    value.setItem(0, x * powers.get(0, run) - y * powers.get(1, run) + dot(count, p.at(0, first), powers.row(0)));
    value.setItem(1, x * powers.get(1, run) + y * powers.get(0, run) + dot(count, p.at(0, first), powers.row(1)));
  }
  value.setItem(2, 8 * f64(p.size) * ROUNDOFF * sizeOfP);
  return value;
}

/** Stores top / bottom as the k-th response, and returns its modulus. */
function storeRatio(result: Responses, k: i32, top: Matrix, bottom: Matrix): f64 {
  const size = NativeMath.hypot(bottom.item(0), bottom.item(1));
  const re = bottom.item(0) / size;
  const im = bottom.item(1) / size;
  const modulus = NativeMath.hypot(top.item(0), top.item(1)) / size;
  result.re.setItem(k, (top.item(0) * re + top.item(1) * im) / size);
  result.im.setItem(k, (top.item(1) * re - top.item(0) * im) / size);
  const error = (top.item(2) + modulus * bottom.item(2)) / max(size - bottom.item(2), 0);
  result.error.setItem(k, error + 8 * ROUNDOFF * modulus);
  return modulus;
}

/** b / a, in ascending powers of 1/z, at each angle; in double-double where doubles do not reach the accuracy asked. */
export function ratioResponse(b: Matrix, a: Matrix, angles: Matrix, absolute: f64, relative: f64): Responses {
  const result = responses(angles.size, 1);
  const sizeOfB = sumOfAbsolutes(b.size, b.data);
  const sizeOfA = sumOfAbsolutes(a.size, a.data);
  for (let k = 0; k < angles.size; k++) {
    if (b.size > 10000 || (k & 255) === 255) checkpoint();
    const start = mark();
    const point = boundaryPoint(angles.item(k) === Math.PI ? Math.PI : -angles.item(k), true);
    const re = point.hi.item(0);
    const im = point.hi.item(1);
    const modulus = storeRatio(result, k, plainValue(b, sizeOfB, re, im), plainValue(a, sizeOfA, re, im));
    if (!(result.error.item(k) <= absolute + relative * modulus)) {
      storeRatio(result, k, preciseValue(b, point), preciseValue(a, point));
    }
    release(start);
  }
  return result;
}
