import { create } from "../arena";
import { now } from "../host";
import { balancingScales, rescaled } from "./balance";
import { exponentOf, powerOfTwo, ROUNDOFF } from "./float";
import { copy, identity, Matrix, scaled, uninitialized, zeros } from "./matrix";
import { addRowProduct } from "./product";
import { makeReflector, reflectEnds } from "./qr";
import { axpy, bytes, clearVector, largest } from "./vector";

/** A = Z' T Z, with Z orthogonal and T upper triangular but for 2 x 2 blocks, which may have real eigenvalues. */
@unmanaged
export class Schur {
  T!: Matrix;
  Z!: Matrix;
}

/** Reflects the corner of A that starts at row and column `first`, from the left. */
function reflectRows(A: Matrix, first: i32, v: usize, work: Matrix): void {
  const width = A.cols - first;
  clearVector(width, work.data);
  addRowProduct(width, width, 1, v, 8, A.at(first, first), bytes(A.cols), work.data);
  const sums = work.data;
  for (let row = A.at(first, first), end = v + bytes(width); v < end; v += 8, row += bytes(A.cols)) {
    const factor = -load<f64>(v);
    if (factor !== 0) inline.always(axpy(width, factor, sums, row));
  }
}

/** Leaves each reflection in a row of `reflectors`. */
function reduceToHessenberg(T: Matrix, reflectors: Matrix): void {
  const n = T.rows;
  const work = uninitialized(1, n);
  for (let k = 1; k < n - 1; k++) {
    const v = reflectors.row(k);
    for (let i = k; i < n; i++) {
      reflectors.set(k, i - k, T.get(i, k - 1));
      T.set(i, k - 1, 0);
    }
    T.set(k, k - 1, makeReflector(n - k, v));
    if (load<f64>(v) === 0) continue;
    reflectRows(T, k, v, work);
    reflectEnds(n - k, v, T, 0);
  }
}

/** The product of those reflections, from the last back, so that each meets only a corner that is not the identity. */
function accumulated(reflectors: Matrix): Matrix {
  const n = reflectors.rows;
  const Z = identity(n);
  for (let k = n - 2; k >= 1; k--) if (reflectors.get(k, 0) !== 0) reflectEnds(n - k, reflectors.row(k), Z, k);
  return Z;
}

/** Reflects `count` triples from three rows. */
function reflectAcross(count: i32, x: usize, y: usize, z: usize, w0: v128, w1: v128, w2: v128): void {
  let at: usize = 0;
  for (const end = bytes(count & ~1); at < end; at += 16) {
    const a = v128.load(x + at);
    const b = v128.load(y + at);
    const c = v128.load(z + at);
    const sum = f64x2.add(f64x2.add(f64x2.mul(w0, a), f64x2.mul(w1, b)), f64x2.mul(w2, c));
    v128.store(z + at, f64x2.sub(c, f64x2.mul(sum, w2)));
    v128.store(y + at, f64x2.sub(b, f64x2.mul(sum, w1)));
    v128.store(x + at, f64x2.sub(a, f64x2.mul(sum, w0)));
  }
  if (count & 1) reflectDown(1, 0, x + at, y + at, z + at, w0, w1, w2);
}

function gather(address: usize, step: usize): v128 {
  return v128.load_lane<f64>(address + step, v128.load64_zero(address), 1);
}

function scatter(address: usize, step: usize, value: v128): void {
  v128.store_lane<f64>(address, value, 0);
  v128.store_lane<f64>(address + step, value, 1);
}

/** Reflects `count` triples from three columns, whose entries lie `step` bytes apart. */
function reflectDown(count: i32, step: usize, x: usize, y: usize, z: usize, w0: v128, w1: v128, w2: v128): void {
  for (; count > 0; count -= 2, x += 2 * step, y += 2 * step, z += 2 * step) {
    if (count === 1) step = 0;
    const a = gather(x, step);
    const b = gather(y, step);
    const c = gather(z, step);
    const sum = f64x2.add(f64x2.add(f64x2.mul(w0, a), f64x2.mul(w1, b)), f64x2.mul(w2, c));
    scatter(z, step, f64x2.sub(c, f64x2.mul(sum, w2)));
    scatter(y, step, f64x2.sub(b, f64x2.mul(sum, w1)));
    scatter(x, step, f64x2.sub(a, f64x2.mul(sum, w0)));
  }
}

/** One double-shift sweep over rows `low` to `high`, with the shifts that are the eigenvalues of [a, b; c, d]. */
function francisSweep(T: Matrix, Z: Matrix, low: i32, high: i32, a: f64, d: f64, bc: f64): void {
  const n = T.rows;
  // Eigenvalues alone need only the block itself.
  const top = Z.cols > 0 ? 0 : low;
  const right = Z.cols > 0 ? n : high + 1;
  const corner = T.get(low, low);
  let x = ((corner - a) * (corner - d) - bc) / T.get(low + 1, low) + T.get(low, low + 1);
  let y = T.get(low + 1, low + 1) - d + (corner - a);
  let z = T.get(low + 2, low + 1);
  for (let k = low; k < high; k++) {
    // The last reflection has two rows: its third is then the second again, with weight zero.
    const third = min(k + 2, high);
    if (k > low) {
      x = T.get(k, k - 1);
      y = T.get(k + 1, k - 1);
      z = third > k + 1 ? T.get(third, k - 1) : 0;
      T.set(k + 1, k - 1, 0);
      T.set(third, k - 1, 0);
    }
    const rest = y * y + z * z;
    if (rest < 1e-300) continue;
    const beta = -copysign(sqrt(x * x + rest), x);
    const scale = 1 / sqrt(beta * (beta - x));
    if (k > low) T.set(k, k - 1, beta);
    const w0 = f64x2.splat(scale * (x - beta));
    const w1 = f64x2.splat(scale * y);
    const w2 = f64x2.splat(scale * z);
    reflectAcross(right - k, T.at(k, k), T.at(k + 1, k), T.at(third, k), w0, w1, w2);
    reflectDown(min(k + 3, high) + 1 - top, bytes(n), T.at(top, k), T.at(top, k + 1), T.at(top, third), w0, w1, w2);
    reflectAcross(Z.cols, Z.row(k), Z.row(k + 1), Z.row(third), w0, w1, w2);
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
 * The real Schur form by Francis' QR iteration, about 25 n^3 flops with Z. Unless `withBasis`, Z is left
 * empty and only the diagonal blocks of T are right.
 * The entries of A should be near 1. Null if the iteration does not converge by the deadline.
 */
export function schur(A: Matrix, withBasis: bool, deadline: f64): Schur | null {
  const n = A.rows;
  const T = copy(A);
  const reflectors = uninitialized(n, n);
  reduceToHessenberg(T, reflectors);
  const Z = withBasis ? accumulated(reflectors) : zeros(n, 0);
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
      francisSweep(T, Z, low, high, centre, centre, -0.4375 * size * size);
    } else {
      const bc = T.get(high - 1, high) * T.get(high, high - 1);
      francisSweep(T, Z, low, high, T.get(high - 1, high - 1), T.get(high, high), bc);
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
