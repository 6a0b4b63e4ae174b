import { mark, release } from "../arena";
import { balanceInPlace, reciprocals, rescaled } from "./balance";
import { exponentOf, powerOfTwo } from "./float";
import { solve } from "./lu";
import { absolute, addDiagonal, addScaled, filled, Matrix, rowNorm, scaled, uninitialized, zeros } from "./matrix";
import { addProduct, multiply } from "./product";
import { bytes } from "./vector";

/** The norm up to which the Pade approximant of this degree has a backward error below u (Higham 2005). */
function reach(degree: i32): f64 {
  if (degree === 3) return 1.495585217958292e-2;
  if (degree === 5) return 2.53939833006323e-1;
  return degree === 7 ? 9.504178996162932e-1 : 5.371920351148152;
}

/** The coefficients of the numerator of the diagonal Pade approximant to exp(gain x), with zeros up to the power 13. */
function coefficients(degree: i32, gain: f64): Matrix {
  const c = filled(1, 14, 1);
  for (let k = 0; k < 13; k++)
    c.setItem(k + 1, c.item(k) * ((gain * f64(max(0, degree - k))) / f64(max(1, 2 * degree - k) * (k + 1))));
  return c;
}

/** c_k A2 + c_(k+2) A4 + c_(k+4) A6. It may write one number past the end, where every matrix has room. */
function combination(c: Matrix, k: i32, A2: Matrix, A4: Matrix, A6: Matrix): Matrix {
  const sum = uninitialized(A2.rows, A2.rows);
  const c2 = f64x2.splat(c.item(k));
  const c4 = f64x2.splat(c.item(k + 2));
  const c6 = f64x2.splat(c.item(k + 4));
  for (
    let at: usize = 0, end = bytes(sum.size), x = A2.data, y = A4.data, z = A6.data, to = sum.data;
    at < end;
    at += 16
  ) {
    const low = f64x2.add(f64x2.mul(c2, v128.load(x + at)), f64x2.mul(c4, v128.load(y + at)));
    v128.store(to + at, f64x2.add(low, f64x2.mul(c6, v128.load(z + at))));
  }
  return sum;
}

/** The terms of the numerator with powers first, first + 2, ..., divided by A^first. */
function halfNumerator(c: Matrix, first: i32, A2: Matrix, A4: Matrix, A6: Matrix): Matrix {
  const sum = addDiagonal(combination(c, first + 2, A2, A4, A6), c.item(first));
  return c.item(8) === 0 ? sum : addProduct(sum, 1, A6, combination(c, first + 8, A2, A4, A6));
}

/**
 * The squarings that can be spared, since the approximant's error depends on the norms of the powers only (Al-Mohy and
 * Higham 2009). More than two could lose digits to rounding where the powers are small by cancellation.
 */
function spared(A4: Matrix, A6: Matrix): i32 {
  const fourth = rowNorm(A4);
  const sixth = rowNorm(A6);
  let count = 0;
  for (
    let bound = (reach(13) * reach(13)) / 4;
    count < 2 && fourth <= bound * bound && sixth <= bound * bound * bound;
    bound /= 4
  )
    count++;
  return count;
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
  const end = bytes(E.rows);
  for (let i = 0, row = E.data, squared = next.data; i < E.rows; i++, row += end, squared += end) {
    const own = f64x2.splat(held.item(i));
    let at: usize = 0;
    for (const others = held.data; at + 8 < end; at += 16) {
      const ones = f64x2.add(own, v128.load(others + at));
      v128.store(row + at, f64x2.add(v128.load(squared + at), f64x2.mul(ones, v128.load(row + at))));
    }
    if (at < end)
      E.set(i, E.rows - 1, load<f64>(squared + at) + (held.item(i) + held.item(E.rows - 1)) * load<f64>(row + at));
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
  const scales = filled(1, n, 1);
  const changed = balanceInPlace(absolute(M), scales, 100);
  const balanced = changed ? rescaled(M, scales) : M;
  const norm = rowNorm(balanced);
  if (!Number.isFinite(norm)) return null;
  let degree = 3;
  while (degree < 13 && norm > reach(degree)) degree = degree === 7 ? 13 : degree + 2;
  let squarings = norm > reach(13) ? exponentOf(norm / reach(13)) + 1 : 0;
  const A = scaled(balanced, powerOfTwo(-squarings));
  const A2 = multiply(A, A);
  const A4 = degree > 3 ? multiply(A2, A2) : zeros(n, n);
  const A6 = degree > 5 ? multiply(A4, A2) : zeros(n, n);
  const saved = squarings > 0 ? min(squarings, spared(A4, A6)) : 0;
  squarings -= saved;
  const c = coefficients(degree, powerOfTwo(saved));
  const odd = multiply(A, halfNumerator(c, 1, A2, A4, A6));
  const even = halfNumerator(c, 0, A2, A4, A6);
  const E = solve(addScaled(even, -1, odd), scaled(odd, 2));
  if (!E) return null;
  const held = filled(1, n, 1);
  for (let k = 0; k < squarings; k++) square(E, held);
  for (let i = 0; i < n; i++) E.add(i, i, held.item(i));
  return changed ? rescaled(E, reciprocals(scales)) : E;
}
