import { mark, release } from "../arena";
import { balancingScales, reciprocals, rescaled } from "./balance";
import { exponentOf, powerOfTwo } from "./float";
import { solve } from "./lu";
import { addDiagonal, addScaled, assign, copy, identity, Matrix, rowNorm, scaled, zeros } from "./matrix";
import { addProduct, multiply } from "./product";

/** The norm up to which the Pade approximant of this degree has a backward error below u (Higham 2005). */
function reach(degree: i32): f64 {
  if (degree === 3) return 1.495585217958292e-2;
  if (degree === 5) return 2.53939833006323e-1;
  return degree === 7 ? 9.504178996162932e-1 : 5.371920351148152;
}

/** The coefficient of x^power in the numerator of the diagonal Pade approximant. */
function coefficient(degree: i32, power: i32): f64 {
  let result = 1.0;
  for (let k = 0; k < power; k++) result *= f64(degree - k) / f64((2 * degree - k) * (k + 1));
  return result;
}

/** The terms of the numerator with powers first, first + 2, ..., divided by A^first. */
function halfNumerator(degree: i32, first: i32, A2: Matrix, A4: Matrix, A6: Matrix): Matrix {
  const sum = addDiagonal(scaled(A2, coefficient(degree, first + 2)), coefficient(degree, first));
  addScaled(sum, coefficient(degree, first + 4), A4);
  addScaled(sum, coefficient(degree, first + 6), A6);
  if (degree <= 7) return sum;
  const high = scaled(A2, coefficient(degree, first + 8));
  addScaled(high, coefficient(degree, first + 10), A4);
  addScaled(high, coefficient(degree, first + 12), A6);
  return addProduct(sum, 1, A6, high);
}

/**
 * exp(M) by balancing, scaling and squaring: at most 6 products, one solve and log2 |M| squarings. The squarings
 * carry exp - I, so that slow modes of a stiff matrix keep their digits. Null if M is not finite; the result may
 * overflow.
 */
export function exponential(M: Matrix): Matrix | null {
  const n = M.rows;
  const scales = balancingScales(M);
  const balanced = rescaled(M, scales);
  const norm = rowNorm(balanced);
  if (!Number.isFinite(norm)) return null;
  let degree = 3;
  while (degree < 13 && norm > reach(degree)) degree = degree === 7 ? 13 : degree + 2;
  const squarings = norm > reach(13) ? exponentOf(norm / reach(13)) + 1 : 0;
  const A = scaled(balanced, powerOfTwo(-squarings));
  const A2 = multiply(A, A);
  const A4 = degree > 3 ? multiply(A2, A2) : zeros(n, n);
  const A6 = degree > 5 ? multiply(A4, A2) : zeros(n, n);
  const odd = multiply(A, halfNumerator(degree, 1, A2, A4, A6));
  const even = halfNumerator(degree, 0, A2, A4, A6);
  const E = solve(addScaled(even, -1, odd), scaled(odd, 2));
  if (!E) return null;
  let shifted = true;
  for (let k = 0; k < squarings; k++) {
    const start = mark();
    // Once every mode has decayed, exp - I is near -I and it is exp itself whose digits would be lost.
    if (shifted && rowNorm(addScaled(identity(n), 1, E)) < 0.5) {
      addDiagonal(E, 1);
      shifted = false;
    }
    assign(E, addProduct(shifted ? scaled(E, 2) : zeros(n, n), 1, E, E));
    release(start);
  }
  return rescaled(addDiagonal(copy(E), shifted ? 1 : 0), reciprocals(scales));
}
