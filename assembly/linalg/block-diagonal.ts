import { create, List, list, mark, release } from "../arena";
import { now } from "../host";
import { Complex, complex, complexAxpy, modulus } from "./complex";
import { assign, block, identity, Matrix, scaled } from "./matrix";
import { multiply } from "./product";
import { schur, schurEigenvalues } from "./schur";
import { bytes, clearVector } from "./vector";

/** A V = V T and W V = I, both approximately, with T block diagonal and its blocks upper triangular. */
@unmanaged
export class BlockDiagonal {
  T!: Complex;
  /** The transpose of V: each basis vector is a row. */
  basis!: Complex;
  W!: Complex;
  /** For each index, the first index of the next block. */
  ends!: List<i32>;
  /** While the form is built: row k of W, if it is not yet split off, is zero outside these columns. */
  froms!: List<i32>;
  tos!: List<i32>;
  /** The rows of the basis that are split off are zero from this column on. */
  reach: i32;
}

/** (v1, v2) = (x v1 + y v2, conj(x) v2 - conj(y) v1) on `count` pairs of entries of X, given by byte offsets. */
function mix(
  X: Complex,
  first: usize,
  second: usize,
  count: i32,
  step: usize,
  xr: f64,
  xi: f64,
  yr: f64,
  yi: f64,
): void {
  const re = X.re.data;
  const im = X.im.data;
  for (let k = 0; k < count; k++, first += step, second += step) {
    const ar = load<f64>(re + first);
    const ai = load<f64>(im + first);
    const br = load<f64>(re + second);
    const bi = load<f64>(im + second);
    store<f64>(re + first, xr * ar - xi * ai + (yr * br - yi * bi));
    store<f64>(im + first, xr * ai + xi * ar + (yr * bi + yi * br));
    store<f64>(re + second, xr * br + xi * bi - (yr * ar + yi * ai));
    store<f64>(im + second, xr * bi - xi * br - (yr * ai - yi * ar));
  }
}

/** Rotates the 2 x 2 block at k into triangular form, with the eigenvalue re + i im first. */
function leadWith(form: BlockDiagonal, k: i32, re: f64, im: f64): void {
  const T = form.T;
  const n = T.re.rows;
  // Either row of the block gives the eigenvector; the longer result is the more accurate.
  let xr = T.re.get(k, k + 1);
  let xi = T.im.get(k, k + 1);
  let yr = re - T.re.get(k, k);
  let yi = im - T.im.get(k, k);
  const otherRe = re - T.re.get(k + 1, k + 1);
  const otherIm = im - T.im.get(k + 1, k + 1);
  if (modulus(otherRe, otherIm) + T.modulus(k + 1, k) > modulus(xr, xi) + modulus(yr, yi)) {
    xr = otherRe;
    xi = otherIm;
    yr = T.re.get(k + 1, k);
    yi = 0;
  }
  const length = NativeMath.hypot(NativeMath.hypot(xr, xi), NativeMath.hypot(yr, yi));
  if (length === 0) return;
  xr /= length;
  xi /= length;
  yr /= length;
  yi /= length;
  mix(T, bytes(k * n + k), bytes(k * n + n + k), n - k, 8, xr, -xi, yr, -yi);
  mix(T, bytes(k), bytes(k + 1), k + 2, bytes(n), xr, xi, yr, yi);
  const from = min(form.froms.get(k), form.froms.get(k + 1));
  const to = max(form.tos.get(k), form.tos.get(k + 1));
  for (let row = k; row <= k + 1; row++) {
    form.froms.set(row, from);
    form.tos.set(row, to);
  }
  mix(form.basis, bytes(k * n), bytes(k * n + n), max(to, form.reach), 8, xr, xi, yr, yi);
  mix(form.W, bytes(k * n + from), bytes(k * n + n + from), to - from, 8, xr, -xi, yr, -yi);
  T.set(k + 1, k, 0, 0);
}

/** Decouples the rows from `first` to `end` from all later ones, unless that needs an entry above `limit`. */
function splitOff(form: BlockDiagonal, first: i32, end: i32, limit: f64): bool {
  const T = form.T;
  const n = T.re.rows;
  const size = end - first;
  const rest = n - end;
  // T11 X - X T22 = -T12, from the last row of X upwards.
  const X = complex(scaled(block(T.re, first, end, size, rest), -1), scaled(block(T.im, first, end, size, rest), -1));
  for (let i = size - 1; i >= 0; i--) {
    const k = first + i;
    for (let l = k + 1; l < end; l++) complexAxpy(rest, -T.re.get(k, l), -T.im.get(k, l), X, l - first, 0, X, i, 0);
    for (let j = 0; j < rest; j++) {
      const re = X.re.get(i, j);
      const im = X.im.get(i, j);
      if (re === 0 && im === 0) continue;
      const gapRe = T.re.get(k, k) - T.re.get(end + j, end + j);
      const gapIm = T.im.get(k, k) - T.im.get(end + j, end + j);
      const square = gapRe * gapRe + gapIm * gapIm;
      X.set(i, j, (re * gapRe + im * gapIm) / square, (im * gapRe - re * gapIm) / square);
      if (!(X.modulus(i, j) <= limit)) return false;
      complexAxpy(rest - j - 1, X.re.get(i, j), X.im.get(i, j), T, end + j, end + j + 1, X, i, j + 1);
    }
  }
  for (let k = first; k < end; k++) form.reach = max(form.reach, form.tos.get(k));
  for (let i = 0; i < size; i++) {
    clearVector(rest, T.re.at(first + i, end));
    clearVector(rest, T.im.at(first + i, end));
    for (let j = 0; j < rest; j++) {
      const re = X.re.get(i, j);
      const im = X.im.get(i, j);
      if (re === 0 && im === 0) continue;
      const from = form.froms.get(end + j);
      complexAxpy(form.reach, re, im, form.basis, first + i, 0, form.basis, end + j, 0);
      complexAxpy(form.tos.get(end + j) - from, -re, -im, form.W, end + j, from, form.W, first + i, from);
    }
  }
  return true;
}

/** Brings the later eigenvalue that is nearest to the block from `first` to `end` to position `end`. */
function absorbNearest(form: BlockDiagonal, first: i32, end: i32): void {
  const T = form.T;
  let nearest = end;
  let least: f64 = Infinity;
  for (let j = end; j < T.re.rows; j++) {
    for (let k = first; k < end; k++) {
      const distance = modulus(T.re.get(j, j) - T.re.get(k, k), T.im.get(j, j) - T.im.get(k, k));
      if (distance < least) {
        least = distance;
        nearest = j;
      }
    }
  }
  for (let k = nearest - 1; k >= end; k--) {
    const passedRe = T.re.get(k, k);
    const passedIm = T.im.get(k, k);
    const re = T.re.get(k + 1, k + 1);
    const im = T.im.get(k + 1, k + 1);
    leadWith(form, k, re, im);
    T.set(k, k, re, im);
    T.set(k + 1, k + 1, passedRe, passedIm);
  }
}

function timesInPlace(X: Complex, Z: Matrix): void {
  const start = mark();
  assign(X.re, multiply(X.re, Z));
  assign(X.im, multiply(X.im, Z));
  release(start);
}

/**
 * Bavely and Stewart's block diagonalisation, on the complex Schur form: eigenvalues share a block where separating
 * them would take a basis entry above `limit`. About 35 n^3 flops. Null if the Schur form fails, or at the deadline.
 */
export function blockDiagonalize(A: Matrix, limit: f64, deadline: f64): BlockDiagonal | null {
  const n = A.rows;
  const real = schur(A, true, deadline);
  if (!real) return null;
  const values = schurEigenvalues(real.T);
  const form = create<BlockDiagonal>();
  form.T = complex(real.T, null);
  // The steps act on the identity, which they keep nearly triangular, and meet the Schur vectors at the end.
  form.basis = complex(identity(n), null);
  form.W = complex(identity(n), null);
  form.ends = list<i32>(n);
  form.froms = list<i32>(n);
  form.tos = list<i32>(n);
  for (let k = 0; k < n; k++) {
    form.froms.set(k, k);
    form.tos.set(k, k + 1);
  }
  for (let k = 0; k + 1 < n; k++) if (real.T.get(k + 1, k) !== 0) leadWith(form, k, values.get(k, 0), values.get(k, 1));
  for (let first = 0, end = 1; first < n; end++) {
    if (n > 64 && now() > deadline) return null;
    const start = mark();
    if (splitOff(form, first, end, limit)) for (; first < end; first++) form.ends.set(first, end);
    else absorbNearest(form, first, end);
    release(start);
  }
  timesInPlace(form.basis, real.Z);
  timesInPlace(form.W, real.Z);
  return form;
}
