// The frequency response of a realization, with an estimate of each entry's error.
import { create, mark, release } from "../arena";
import { checkpoint } from "../host";
import { Wide, wide, wideAdd, wideZeros } from "../linalg/double-double";
import { ROUNDOFF } from "../linalg/float";
import { absolute, copy, Matrix, transpose, uninitialized, view, zeros } from "../linalg/matrix";
import { addProduct, multiply, timesTranspose, transposeTimes } from "../linalg/product";
import { addAbsolute, copyVector, dot, euclidean, sumOfAbsolutes } from "../linalg/vector";
import { wideProduct } from "../linalg/wide-product";
import { System, WideSystem, widen } from "../response/system";
import { boundaryPoint } from "./boundary-point";
import { SchurForm, solveShifted } from "./decompositions";

/** Refinement that needs more passes than this contracts too slowly for the Schur form to be trusted. */
const MAX_PASSES = 6;

/** One row for each frequency, with the entries output by output. */
@unmanaged
export class Responses {
  re!: Matrix;
  im!: Matrix;
  /** Not finite where the frequency is that of a pole. */
  error!: Matrix;
}

export function responses(frequencies: i32, entries: i32): Responses {
  const result = create<Responses>();
  result.re = zeros(frequencies, entries);
  result.im = zeros(frequencies, entries);
  result.error = zeros(frequencies, entries);
  return result;
}

/** The Euclidean length, or a little more where the squares leave the range of doubles. */
function lengthOf(n: i32, x: usize): f64 {
  const length = euclidean(n, x);
  return length > 1e-140 && length < 1e140 ? length : sumOfAbsolutes(n, x);
}

/** A column of zeros after each column: the imaginary parts. */
function withImaginary(X: Matrix): Matrix {
  const result = zeros(X.rows, 2 * X.cols);
  for (let k = 0; k < X.size; k++) result.setItem(2 * k, X.item(k));
  return result;
}

function reshaped(X: Wide, rows: i32, cols: i32): Wide {
  return wide(view(rows, cols, X.hi.data), view(rows, cols, X.lo.data));
}

/** The transpose with the states in reverse order, which keeps a triangular matrix upper triangular. */
function reversedTranspose(X: Matrix, isSquare: bool): Matrix {
  const result = uninitialized(X.cols, X.rows);
  for (let i = 0; i < X.rows; i++) {
    for (let j = 0; j < X.cols; j++) result.set(isSquare ? X.cols - 1 - j : j, X.rows - 1 - i, X.get(i, j));
  }
  return result;
}

@unmanaged
class Evaluation {
  system!: WideSystem;
  form!: SchurForm;
  /** B and D with imaginary parts. */
  B!: Wide;
  D!: Wide;
  result!: Responses;
  floor: f64;
  relative: f64;

  /**
   * Stores Y, whose entry (i, j) errs to first order by the length of row i of C inv(s I - A), in `left`, times that
   * of the residual of input j, which is `factor` times the length of its rows in `right`. True if that is enough.
   */
  store(k: i32, Y: Matrix, left: Matrix, right: Matrix, factor: f64): bool {
    const inputs = Y.cols / 2;
    const lengths = uninitialized(1, inputs);
    for (let j = 0; j < inputs; j++) lengths.setItem(j, factor * lengthOf(2 * right.cols, right.row(2 * j)));
    let enough = true;
    for (let i = 0; i < Y.rows; i++) {
      const sensitivity = lengthOf(2 * left.cols, left.row(2 * i));
      for (let j = 0; j < inputs; j++) {
        const size = abs(Y.get(i, 2 * j)) + abs(Y.get(i, 2 * j + 1));
        const error = sensitivity * lengths.item(j);
        this.result.re.set(k, i * inputs + j, Y.get(i, 2 * j));
        this.result.im.set(k, i * inputs + j, Y.get(i, 2 * j + 1));
        this.result.error.set(k, i * inputs + j, error + 2 * ROUNDOFF * size);
        if (!(error <= this.floor + max(this.relative, ROUNDOFF) * size)) enough = false;
      }
    }
    return enough;
  }

  /** Iterative refinement of the states, whose first values in the Schur basis are the rows of `step`. */
  refine(k: i32, point: Wide, step: Matrix, left: Matrix, size: f64): void {
    const Z = this.form.Z;
    const states = wideZeros(Z.rows, step.rows);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      wideAdd(states, 1, wide(transposeTimes(Z, transpose(step)), null));
      const shifted = wideProduct(reshaped(states, states.hi.size / 2, 2), point);
      const residual = wideAdd(wideAdd(wideProduct(this.system.A, states), 1, this.B), -1, shifted).hi;
      // The residual itself is only known to double-double.
      const bound = uninitialized(residual.rows, residual.cols);
      for (let e = 0; e < bound.size; e++) {
        bound.setItem(e, abs(residual.item(e)) + 8 * ROUNDOFF * ROUNDOFF * size * abs(states.hi.item(e)));
      }
      const Y = wideAdd(wideProduct(this.system.C, states), 1, this.D).hi;
      if (this.store(k, Y, left, transpose(bound), 2)) return;
      step = timesTranspose(transpose(residual), Z);
      solveShifted(this.form.T, point.hi.item(0), point.hi.item(1), step);
    }
  }
}

/**
 * C inv(s I - A) B + D at each frequency (in radians a sample, if `discrete`), by substitution in the Schur form:
 * 2 n^2 flops for each input and output. Where an entry's error may be above `floor` plus `relative` times itself,
 * the states are refined against the given system in double-double.
 */
export function stateResponse(
  hi: System,
  lo: System | null,
  form: SchurForm,
  frequencies: Matrix,
  discrete: bool,
  floor: f64,
  relative: f64,
): Responses {
  const n = hi.A.rows;
  const run = create<Evaluation>();
  run.system = widen(hi, lo);
  run.form = form;
  run.B = wide(withImaginary(hi.B), withImaginary(run.system.B.lo));
  run.D = wide(withImaginary(hi.D), withImaginary(run.system.D.lo));
  run.result = responses(frequencies.size, hi.D.size);
  run.floor = floor;
  run.relative = relative;
  const inputs = transpose(withImaginary(multiply(form.Z, hi.B)));
  const C = timesTranspose(hi.C, form.Z);
  const outputs = reversedTranspose(withImaginary(transpose(C)), false);
  const dual = reversedTranspose(form.T, true);
  const sizeOfA = lengthOf(hi.A.size, hi.A.data);
  for (let k = 0; k < frequencies.size; k++) {
    if (n > 32 || (k & 1023) === 1023) checkpoint();
    const start = mark();
    const point = boundaryPoint(frequencies.item(k), discrete);
    const right = copy(inputs);
    const left = copy(outputs);
    solveShifted(form.T, point.hi.item(0), point.hi.item(1), right);
    solveShifted(dual, point.hi.item(0), point.hi.item(1), left);
    const Y = copy(run.D.hi);
    for (let i = 0; i < Y.rows; i++) for (let j = 0; j < Y.cols; j++) Y.add(i, j, dot(n, C.row(i), right.row(j)));
    const size = sizeOfA + (discrete ? 1 : abs(frequencies.item(k)));
    // The backward error of the Schur form and of the substitution.
    if (!run.store(k, Y, left, right, (16 + 4 * sqrt(f64(n))) * ROUNDOFF * size))
      run.refine(k, point, right, left, size);
    release(start);
  }
  return run.result;
}

/** The moduli, or up to sqrt(2) times more, of complex vectors that are held as pairs of rows. */
function moduliOfRows(X: Matrix): Matrix {
  const result = zeros(X.rows / 2, X.cols);
  for (let i = 0; i < X.rows; i++) addAbsolute(X.cols, 1, X.row(i), result.row(i / 2));
  return result;
}

/**
 * How far each entry of the response moves, to first order, when every entry of the matrices changes by a share of
 * itself, over that share. One row for each frequency.
 */
export function responseSensitivity(system: System, form: SchurForm, frequencies: Matrix, discrete: bool): Matrix {
  const result = zeros(frequencies.size, system.D.size);
  const inputs = transpose(withImaginary(multiply(form.Z, system.B)));
  const outputs = reversedTranspose(withImaginary(timesTranspose(form.Z, system.C)), false);
  const dual = reversedTranspose(form.T, true);
  const reversedBasis = transpose(reversedTranspose(form.Z, false));
  const A = absolute(system.A);
  for (let k = 0; k < frequencies.size; k++) {
    const start = mark();
    const point = boundaryPoint(frequencies.item(k), discrete).hi;
    const right = copy(inputs);
    const left = copy(outputs);
    solveShifted(form.T, point.item(0), point.item(1), right);
    solveShifted(dual, point.item(0), point.item(1), left);
    const x = transpose(moduliOfRows(multiply(right, form.Z)));
    const y = moduliOfRows(multiply(left, reversedBasis));
    const sum = addProduct(absolute(system.D), 1, absolute(system.C), x);
    copyVector(sum.size, addProduct(sum, 1, y, addProduct(absolute(system.B), 1, A, x)).data, result.row(k));
    release(start);
  }
  return result;
}
