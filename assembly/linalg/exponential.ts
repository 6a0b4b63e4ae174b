import { mark, release } from "../arena";
import { balancingScales, reciprocals, rescaled } from "./balance";
import { exponentOf, powerOfTwo } from "./float";
import { solve } from "./lu";
import { addDiagonal, addScaled, filled, Matrix, rowNorm, scaled, zeros } from "./matrix";
import { addProduct, multiply } from "./product";

/** The norm up to which the Pade approximant of this degree has a backward error below u (Higham 2005). */
function reach(degree: i32): f64 {
  if (degree === 3) return 1.495585217958292e-2;
  if (degree === 5) return 2.53939833006323e-1;
  return degree === 7 ? 9.504178996162932e-1 : 5.371920351148152;
}

/** The coefficient of x^power in the numerator of the diagonal Pade approximant. */
function coefficient(degree: i32, power: i32): f64 {
  if (power > degree) return 0;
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

/** Squares E + diag(held), where each entry of `held` is 1 until that entry of the diagonal has left 1, and then 0. */
function square(E: Matrix, held: Matrix): void {
  const start = mark();
  for (let i = 0; i < E.rows; i++) {
    if (held.item(i) === 0 || abs(E.get(i, i)) < 0.5) continue;
    E.add(i, i, 1);
    held.setItem(i, 0);
  }
  const next = multiply(E, E);
  for (let i = 0; i < E.rows; i++) {
    for (let j = 0; j < E.rows; j++) E.set(i, j, next.get(i, j) + (held.item(i) + held.item(j)) * E.get(i, j));
  }
  release(start);
}

/**
 * exp(M) by balancing, scaling and squaring: at most 6 products, one solve and log2 |M| squarings. The squarings
 * keep the ones of the diagonal apart, so that slow modes of a stiff matrix keep their digits. Null if M is not finite; the result may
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
  const held = filled(1, n, 1);
  for (let k = 0; k < squarings; k++) square(E, held);
  for (let i = 0; i < n; i++) E.add(i, i, held.item(i));
  return rescaled(E, reciprocals(scales));
}
