// Polynomials on [0, 1] in Bernstein form.
import { filled, Matrix } from "../linalg/matrix";
import { bytes } from "../linalg/vector";

export const DEGREE = 20;
/** Doubles set aside for one polynomial. Those past its coefficients are zero. */
export const STRIDE = 22;

/** The binomial coefficients of this degree, which are exact, in a row of STRIDE numbers. */
export function binomials(degree: i32): Matrix {
  const choose = filled(1, STRIDE, 1);
  for (let i = 1; i < STRIDE; i++) choose.setItem(i, (choose.item(i - 1) * f64(max(0, degree + 1 - i))) / f64(i));
  return choose;
}

/** De Casteljau's split at t: the left part goes to `left`, and the right part replaces p. */
export function subdivide(p: usize, t: f64, left: usize): void {
  const near = f64x2.splat(1 - t);
  const far = f64x2.splat(t);
  for (let count = DEGREE; count > 0; count--) {
    store<f64>(left + bytes(DEGREE - count), load<f64>(p));
    // Whole pairs are loaded and stored, since a load across two recent stores must wait for both.
    let pair = v128.load(p);
    let at = p;
    for (const end = p + bytes(count & ~1); at < end; at += 16) {
      const next = v128.load(at, 16);
      v128.store(at, f64x2.add(f64x2.mul(near, pair), f64x2.mul(far, f64x2.shuffle(pair, next, 1, 2))));
      pair = next;
    }
    if (count & 1) {
      const mixed = f64x2.add(f64x2.mul(near, pair), f64x2.mul(far, f64x2.shuffle(pair, pair, 1, 1)));
      v128.store(at, f64x2.shuffle(mixed, pair, 0, 3));
    }
  }
  store<f64>(left + bytes(DEGREE), load<f64>(p));
}
