// Lyapunov equations in the Schur form. L(X) is A X + X A', or A X A' - X in discrete time.
// docs/reference/norms.md derives the bounds.
import { mark, release } from "../arena";
import { checkpoint, now } from "../host";
import { cholesky } from "../linalg/cholesky";
import { Wide, wide, wideAdd, wideTranspose, wideZeros } from "../linalg/double-double";
import { DATA_ERROR, ROUNDOFF, SLACK } from "../linalg/float";
import { solve } from "../linalg/lu";
import {
  addDiagonal,
  addScaled,
  copy,
  frobenius,
  identity,
  Matrix,
  rowRange,
  scaled,
  setBlock,
  symmetrize,
  transpose,
  zeros,
} from "../linalg/matrix";
import { addRowTimes, multiply, timesTranspose, transposeTimes } from "../linalg/product";
import { axpy, copyVector, dot } from "../linalg/vector";
import { Precision, prepare, productErrorBound, wideProduct, wideProductInto } from "../linalg/wide-product";
import { System, widen } from "../response/system";
import { blockStart, SchurForm, solveShifted } from "./decompositions";

/** Solves for the block of X in rows `top` to `bottom` and columns `first` to `last`, given those to its right. */
function solveBlock(T: Matrix, X: Matrix, top: i32, bottom: i32, first: i32, last: i32, discrete: bool): bool {
  const width = last - first + 1;
  const size = (bottom - top + 1) * width;
  const M = zeros(size, size);
  const load = zeros(size, 1);
  for (let e = 0; e < size; e++) {
    const i = top + e / width;
    const j = first + (e % width);
    const known = dot(T.rows - last - 1, T.at(j, last + 1), X.at(i, last + 1));
    load.add(e, 0, -X.get(i, j));
    for (let f = 0; f < size; f++) {
      const k = top + f / width;
      const l = first + (f % width);
      if (discrete) M.set(f, e, T.get(k, i) * T.get(l, j) - f64(e === f));
      else M.set(f, e, f64(l === j) * T.get(k, i) + f64(k === i) * T.get(l, j));
      if (l === j) load.add(f, 0, -known * (discrete ? T.get(k, i) : f64(k === i)));
    }
  }
  const block = solve(M, load);
  if (!block) return false;
  for (let e = 0; e < size; e++) X.set(top + e / width, first + (e % width), block.item(e));
  return true;
}

/** The symmetric X with L(X) + R = 0, by Bartels and Stewart's method in about 10 n^3 flops. Null if L is singular. */
export function solveLyapunov(form: SchurForm, R: Matrix | null, discrete: bool): Matrix | null {
  const T = form.T;
  const n = T.rows;
  const X = R ? timesTranspose(multiply(form.Z, R), form.Z) : identity(n);
  for (let bottom = n - 1; bottom >= 0; ) {
    if (n > 64) checkpoint();
    const top = blockStart(T, bottom);
    const start = mark();
    for (let i = top; i <= bottom; i++) {
      const solved = zeros(1, n);
      addRowTimes(solved.data, 1, T.at(i, bottom + 1), rowRange(X, bottom + 1, n - bottom - 1));
      if (!discrete) axpy(n, 1, solved.data, X.row(i));
      for (let j = 0; discrete && j <= bottom; j++) {
        const from = max(j - 1, 0);
        X.add(i, j, dot(n - from, T.at(j, from), solved.at(0, from)));
      }
      for (let j = bottom + 1; j < n; j++) X.set(i, j, X.get(j, i));
    }
    for (let last = bottom; last >= 0; last = blockStart(T, last) - 1) {
      if (!solveBlock(T, X, top, bottom, blockStart(T, last), last, discrete)) return null;
    }
    release(start);
    bottom = top - 1;
  }
  const result = transposeTimes(form.Z, multiply(X, form.Z));
  symmetrize(result);
  return result;
}

function productAt(X: Wide, Y: Wide, precision: Precision): Wide {
  const result = wideZeros(X.hi.rows, Y.hi.cols);
  wideProductInto(result, X, prepare(Y, precision));
  return result;
}

/** L(X) for a symmetric X. */
export function lyapunovMap(A: Wide, X: Wide, discrete: bool, precision: Precision): Wide {
  const AX = productAt(A, X, precision);
  return discrete ? wideAdd(productAt(A, wideTranspose(AX), precision), -1, X) : wideAdd(AX, 1, wideTranspose(AX));
}

/** Covers two products of this inner size, the sums that follow, and the error of the data, relative to the norms. */
function roundingFactor(inner: i32, precision: Precision): f64 {
  return 3 * (productErrorBound(inner, precision) + 4 * DATA_ERROR);
}

/** A bound on the error of `lyapunovMap`, underflow included. A continuous A may be off by `doubt` more, in norm. */
function mapError(A: Matrix, doubt: f64, X: Matrix, discrete: bool, precision: Precision): f64 {
  const size = frobenius(A) + 1e-140;
  const factor = roundingFactor(A.rows, precision) * (discrete ? size * size + 1 : size) + 2 * doubt;
  return factor * (frobenius(X) + 1e-140) + 1e-140;
}

/** A positive definite X with L(X) <= -I / 2, which proves that A is stable. Null proves nothing. */
export function lyapunovCertificate(
  hi: Matrix,
  lo: Matrix | null,
  form: SchurForm,
  doubt: f64,
  discrete: bool,
): Matrix | null {
  const X = solveLyapunov(form, null, discrete);
  if (!X) return null;
  const residual = addDiagonal(lyapunovMap(wide(hi, lo), wide(X, null), discrete, Precision.Split).hi, 1);
  if (!(frobenius(residual) + mapError(hi, doubt, X, discrete, Precision.Split) < 0.49)) return null;
  const n = f64(X.rows);
  const shrunk = copy(X);
  for (let k = 0; k < X.rows; k++) shrunk.set(k, k, X.get(k, k) * (1 - 2 * n * (n + 2) * ROUNDOFF) - 1e-200);
  return cholesky(shrunk) ? X : null;
}

/** trace(C P C') as (high part, low part, error). */
function weightedTrace(C: Wide, P: Wide): Matrix {
  const CP = wideProduct(C, P);
  const sum = wideZeros(1, 3);
  for (let i = 0; i < C.hi.rows; i++) {
    const row = wide(rowRange(C.hi, i, 1), rowRange(C.lo, i, 1));
    const term = wideProduct(wide(rowRange(CP.hi, i, 1), rowRange(CP.lo, i, 1)), wideTranspose(row));
    sum.accumulate(0, term.hi.item(0), term.lo.item(0));
  }
  const size = frobenius(C.hi);
  sum.hi.setItem(1, sum.lo.item(0));
  sum.hi.setItem(2, roundingFactor(C.hi.cols + C.hi.rows, Precision.Full) * size * size * (frobenius(P.hi) + 1e-140));
  return sum.hi;
}

/**
 * trace(C P C') for the Gramian with L(P) + B B' = 0, which is refined in double-double until the error is below
 * `tolerance` of the value or falls no more. X is the certificate, and the largest entries of B and C are near 1.
 * The result is (value, bound on its error, the size that it would have if nothing cancelled).
 */
export function squaredH2Norm(
  hi: System,
  lo: System | null,
  form: SchurForm,
  X: Matrix,
  doubt: f64,
  discrete: bool,
  tolerance: f64,
  deadline: f64,
): Matrix {
  const system = widen(hi, lo);
  const load = wideProduct(system.B, wideTranspose(system.B));
  const loadError = roundingFactor(hi.B.cols, Precision.Full) * frobenius(hi.B) * frobenius(hi.B);
  const reach = weightedTrace(system.C, wide(X, null));
  const amplification = 2 * (reach.item(0) + reach.item(2));
  const P = wideZeros(X.rows, X.rows);
  const residual = copy(load.hi);
  const result = zeros(1, 3);
  result.setItem(1, Infinity);
  for (let pass = 0; pass < 12 && (pass === 0 || now() < deadline); pass++) {
    const start = mark();
    const correction = solveLyapunov(form, residual, discrete);
    if (!correction) break;
    wideAdd(P, 1, wide(correction, null));
    const precision = pass < 2 ? Precision.Split : Precision.Full;
    setBlock(residual, 0, 0, wideAdd(lyapunovMap(system.A, P, discrete, precision), 1, load).hi);
    const trace = weightedTrace(system.C, P);
    const defect = frobenius(residual) + mapError(hi.A, doubt, P.hi, discrete, precision) + loadError;
    const error = SLACK * (amplification * defect + abs(trace.item(1)) + trace.item(2));
    const stalls = pass > 2 && !(error < 0.5 * result.item(1));
    if (error < result.item(1)) {
      result.setItem(0, trace.item(0));
      result.setItem(1, error);
      result.setItem(2, frobenius(hi.C) * frobenius(hi.C) * frobenius(P.hi));
    }
    if (stalls || error <= tolerance * trace.item(0)) break;
    release(start);
  }
  return result;
}

/**
 * Rows F with F'F = P, the Gramian of a stable continuous system with A P + P A' + B B' = 0, in the Schur basis. The
 * ADI iteration ends after n steps when its shifts are the poles, and never forms P, whose small directions would drown.
 */
export function gramianRows(form: SchurForm, B: Matrix): Matrix {
  const n = B.rows;
  const inputs = transpose(multiply(form.Z, B));
  const rest = zeros(2 * B.cols, n);
  for (let j = 0; j < B.cols; j++) copyVector(n, inputs.row(j), rest.row(2 * j));
  const rows = zeros(n * rest.rows, n);
  for (let k = 0; k < n; k++) {
    const start = mark();
    const rate = -2 * form.poles.get(k, 0);
    const step = copy(rest);
    solveShifted(form.T, 0.5 * rate, form.poles.get(k, 1), step);
    addScaled(rest, -rate, step);
    setBlock(rows, k * rest.rows, 0, scaled(step, sqrt(rate)));
    release(start);
  }
  return rows;
}
