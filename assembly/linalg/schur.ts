import { create } from "../arena";
import { now } from "../host";
import { balancingScales, rescaled } from "./balance";
import { exponentOf, powerOfTwo, ROUNDOFF } from "./float";
import { copy, identity, Matrix, scaled, uninitialized, zeros } from "./matrix";
import { addRowProduct } from "./product";
import { makeReflector, reflect } from "./qr";
import { axpy, bytes, clearVector, largest } from "./vector";

/** A = Z' T Z, with Z orthogonal and T upper triangular but for 2 x 2 blocks, which may have real eigenvalues. */
@unmanaged
export class Schur {
  T!: Matrix;
  Z!: Matrix;
}

/** Reflects the rows of A from `first` on, in the columns from `col` on. */
function reflectRows(A: Matrix, first: i32, col: i32, v: Matrix, work: Matrix): void {
  const width = A.cols - col;
  clearVector(width, work.data);
  addRowProduct(width, A.rows - first, 1, v.data, 8, A.at(first, col), bytes(A.cols), work.data);
  for (let i = first; i < A.rows; i++) {
    if (v.item(i - first) !== 0) axpy(width, -v.item(i - first), work.data, A.at(i, col));
  }
}

function reduceToHessenberg(T: Matrix, Z: Matrix): void {
  const n = T.rows;
  const v = uninitialized(1, n);
  const work = uninitialized(1, n);
  for (let k = 1; k < n - 1; k++) {
    for (let i = k; i < n; i++) {
      v.setItem(i - k, T.get(i, k - 1));
      T.set(i, k - 1, 0);
    }
    T.set(k, k - 1, makeReflector(n - k, v.data));
    if (v.item(0) === 0) continue;
    reflectRows(T, k, k, v, work);
    for (let i = 0; i < n; i++) reflect(n - k, v.data, T.at(i, k));
    reflectRows(Z, k, 0, v, work);
  }
}

/** Reflects `count` triples (x, y, z), which lie `step` bytes apart. */
function reflectTriples(count: i32, step: usize, x: usize, y: usize, z: usize, v0: f64, v1: f64, v2: f64): void {
  let at: usize = 0;
  if (step === 8) {
    const w0 = f64x2.splat(v0);
    const w1 = f64x2.splat(v1);
    const w2 = f64x2.splat(v2);
    for (const end = bytes(count & ~1); at < end; at += 16) {
      const a = v128.load(x + at);
      const b = v128.load(y + at);
      const c = v128.load(z + at);
      const sum = f64x2.add(f64x2.add(f64x2.mul(w0, a), f64x2.mul(w1, b)), f64x2.mul(w2, c));
      v128.store(z + at, f64x2.sub(c, f64x2.mul(sum, w2)));
      v128.store(y + at, f64x2.sub(b, f64x2.mul(sum, w1)));
      v128.store(x + at, f64x2.sub(a, f64x2.mul(sum, w0)));
    }
  }
  for (const end = usize(count) * step; at < end; at += step) {
    const a = load<f64>(x + at);
    const b = load<f64>(y + at);
    const c = load<f64>(z + at);
    const sum = v0 * a + v1 * b + v2 * c;
    store<f64>(z + at, c - sum * v2);
    store<f64>(y + at, b - sum * v1);
    store<f64>(x + at, a - sum * v0);
  }
}

/** One double-shift sweep over rows `low` to `high`, with the shifts that are the eigenvalues of [a, b; c, d]. */
function francisSweep(T: Matrix, Z: Matrix, low: i32, high: i32, a: f64, d: f64, bc: f64, v: Matrix): void {
  const n = T.rows;
  const corner = T.get(low, low);
  const below = T.get(low + 1, low);
  v.setItem(0, ((corner - a) * (corner - d) - bc) / below + T.get(low, low + 1));
  v.setItem(1, T.get(low + 1, low + 1) - d + (corner - a));
  v.setItem(2, T.get(low + 2, low + 1));
  for (let k = low; k < high; k++) {
    // The last reflection has two rows: its third is then the second again, with weight zero.
    const third = min(k + 2, high);
    if (k > low) {
      v.setItem(0, T.get(k, k - 1));
      v.setItem(1, T.get(k + 1, k - 1));
      v.setItem(2, third > k + 1 ? T.get(third, k - 1) : 0);
    }
    const beta = makeReflector(3, v.data);
    if (k > low) {
      T.set(k, k - 1, beta);
      T.set(k + 1, k - 1, 0);
      T.set(third, k - 1, 0);
    }
    const v0 = v.item(0);
    const v1 = v.item(1);
    const v2 = v.item(2);
    reflectTriples(n - k, 8, T.at(k, k), T.at(k + 1, k), T.at(third, k), v0, v1, v2);
    reflectTriples(min(k + 3, high) + 1, bytes(n), T.at(0, k), T.at(0, k + 1), T.at(0, third), v0, v1, v2);
    reflectTriples(Z.cols, 8, Z.row(k), Z.row(k + 1), Z.row(third), v0, v1, v2);
  }
}

/** The first row of the unreduced block that ends at `high`. */
function deflate(T: Matrix, high: i32, floor: f64): i32 {
  let low = high;
  for (; low > 0; low--) {
    let neighbours = abs(T.get(low - 1, low - 1)) + abs(T.get(low, low));
    if (neighbours === 0) {
      neighbours = (low > 1 ? abs(T.get(low - 1, low - 2)) : 0) + (low < high ? abs(T.get(low + 1, low)) : 0);
    }
    if (abs(T.get(low, low - 1)) <= max(2 * ROUNDOFF * neighbours, floor)) {
      T.set(low, low - 1, 0);
      break;
    }
  }
  return low;
}

/**
 * The real Schur form by Francis' QR iteration, about 25 n^3 flops with Z, which is left empty unless `withBasis`.
 * The entries of A should be near 1. Null if the iteration does not converge by the deadline.
 */
export function schur(A: Matrix, withBasis: bool, deadline: f64): Schur | null {
  const n = A.rows;
  const T = copy(A);
  const Z = withBasis ? identity(n) : zeros(n, 0);
  reduceToHessenberg(T, Z);
  const v = uninitialized(1, 3);
  const normwise = ROUNDOFF * largest(T.size, T.data);
  for (let high = n - 1, sweeps = 0; high > 0; ) {
    const low = deflate(T, high, sweeps < 30 ? 1e-140 : normwise);
    if (low >= high - 1) {
      high = low - 1;
      sweeps = 0;
      continue;
    }
    if (++sweeps > 300 || (n > 64 && now() > deadline)) return null;
    if (sweeps % 10 === 0) {
      // An arbitrary shift breaks the cycles that symmetric spectra cause.
      const size = abs(T.get(high, high - 1)) + abs(T.get(high - 1, high - 2));
      const centre = T.get(high, high) + 0.75 * size;
      francisSweep(T, Z, low, high, centre, centre, -0.4375 * size * size, v);
    } else {
      const bc = T.get(high - 1, high) * T.get(high, high - 1);
      francisSweep(T, Z, low, high, T.get(high - 1, high - 1), T.get(high, high), bc, v);
    }
  }
  const result = create<Schur>();
  result.T = T;
  result.Z = Z;
  return result;
}

/** The eigenvalues of a real Schur form in its order, as rows (real part, imaginary part). */
export function schurEigenvalues(T: Matrix): Matrix {
  const values = zeros(T.rows, 2);
  for (let k = 0; k < T.rows; k++) {
    values.set(k, 0, T.get(k, k));
    if (k === 0 || T.get(k, k - 1) === 0) continue;
    const last = T.get(k, k);
    const half = 0.5 * (T.get(k - 1, k - 1) - last);
    const bc = T.get(k - 1, k) * T.get(k, k - 1);
    const discriminant = half * half + bc;
    const root = sqrt(abs(discriminant));
    if (discriminant < 0) {
      values.set(k - 1, 0, last + half);
      values.set(k - 1, 1, root);
      values.set(k, 0, last + half);
      values.set(k, 1, -root);
    } else {
      const far = half + copysign(root, half);
      values.set(k - 1, 0, last + far);
      values.set(k, 0, far === 0 ? last : last - bc / far);
    }
  }
  return values;
}

/** The eigenvalues of A as rows (real part, imaginary part), after balancing. Complex ones come in exact pairs. */
export function eigenvalues(A: Matrix, deadline: f64): Matrix | null {
  const balanced = rescaled(A, balancingScales(A));
  const exponent = exponentOf(largest(balanced.size, balanced.data));
  const form = schur(scaled(balanced, powerOfTwo(-exponent)), false, deadline);
  return form ? scaled(schurEigenvalues(form.T), powerOfTwo(exponent)) : null;
}
