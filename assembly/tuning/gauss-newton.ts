// The peak gain of a closed loop as a smooth function of its controller's parameters.
import { create, mark, release } from "../arena";
import { assign, clear, copy, frobenius, Matrix, rowRange, view, zeros } from "../linalg/matrix";
import { addProduct, multiply, tile } from "../linalg/product";
import { axpy, bytes, copyVector, laneSum, scaleInto } from "../linalg/vector";
import { System } from "../response/system";

/** Rows of the Jacobian that are held at a time. */
const CHUNK = 96;

/** The largest norm of A^(2^k), or null unless that is small for some k up to `levels`. It proves nothing. */
export function transientPeak(A: Matrix, levels: i32): Matrix | null {
  const power = copy(A);
  const peak = zeros(1, 1);
  for (let level = 0; level <= levels; level++) {
    const size = frobenius(power);
    if (!(size < 1e30)) return null;
    peak.setItem(0, max(peak.item(0), size));
    if (size < 1e-3) return peak;
    const start = mark();
    assign(power, multiply(power, power));
    release(start);
  }
  return null;
}

/** The distances of y from z and from -z, each smoothed. Their mean, less z, is what |y| has above z. */
function distances(y: f64, z: f64, smoothing: f64): v128 {
  const offsets = f64x2(y - z, y + z);
  return f64x2.sqrt(f64x2.add(f64x2.mul(offsets, offsets), f64x2.splat(smoothing * smoothing)));
}

/** For each output, the smoothed sum of what a response, with one row a sample, has above its entries' `thresholds`. */
export function smoothedSums(response: Matrix, thresholds: Matrix, outputs: i32, smoothing: f64): Matrix {
  const sums = zeros(1, outputs);
  for (let entry = 0; entry < response.cols; entry++) {
    const z = thresholds.item(entry);
    const atRest = distances(0, z, smoothing);
    let sum = f64x2.splat(0);
    for (let k = 0; k < response.rows; k++) {
      sum = f64x2.add(sum, f64x2.sub(inline.always(distances(response.get(k, entry), z, smoothing)), atRest));
    }
    sums.add(0, entry / (response.cols / outputs), 0.5 * laneSum(sum));
  }
  return sums;
}

/** Adds X'X to the upper triangle of C, and spoils the rest of it and the three rows past its end. */
function addUpperGram(C: Matrix, X: Matrix): void {
  const stride = bytes(X.cols);
  for (let j = 0; j < X.cols; j += 4) {
    for (let i = 0; i <= j; i += 4)
      tile(X.rows, 1, X.at(0, i), 8, stride, X.at(0, j), stride, C.at(i, j), stride, X.cols - j);
  }
}

@unmanaged
export class QuadraticModel {
  /** One row for each output: the gradient of its smoothed sum. */
  gradients!: Matrix;
  curvature!: Matrix;
}

/**
 * The model of `smoothedSums` in the parameters p_ba of a change that feeds signal b into injection a, so that the loop
 * changes by L p' R. `injected` is L, and `signals` the response of R, transposed: for each input, all the signals.
 * `response` may have one more row, the sum of its tail, and `totals` is the Jacobian of its whole sum.
 *
 * The curvature weighs output i by `shares`_i. It is that of iteratively reweighted least squares for a `caution` of 1,
 * and Newton's, without second derivatives of the loop, for 0. About p^2 flops for each number of the response.
 */
export function quadraticModel(
  injected: System,
  signals: Matrix,
  response: Matrix,
  totals: Matrix,
  thresholds: Matrix,
  shares: Matrix,
  smoothing: f64,
  caution: f64,
): QuadraticModel {
  const n = injected.A.rows;
  const outputs = injected.D.rows;
  const entries = response.cols;
  const parameters = totals.cols;
  const model = create<QuadraticModel>();
  model.gradients = zeros(outputs, parameters);
  model.curvature = rowRange(zeros(parameters + 3, parameters), 0, parameters);
  // One run of the dual of L for each output, input and signal.
  let state = zeros(outputs * signals.cols, n);
  let next = zeros(state.rows, n);
  const rest = copy(totals);
  const held = zeros(entries * max(1, CHUNK / entries), parameters);
  for (let k = 0, used = 0; k < response.rows; k++) {
    const start = mark();
    const jacobian = view(state.rows, injected.D.cols, held.row(used));
    if (k < signals.rows) {
      addProduct(clear(jacobian), 1, state, injected.B);
      addProduct(clear(next), 1, state, injected.A);
      for (let i = 0, run = 0; i < outputs; i++) {
        for (let s = 0; s < signals.cols; s++, run++) {
          axpy(jacobian.cols, signals.get(k, s), injected.D.row(i), jacobian.row(run));
          axpy(n, signals.get(k, s), injected.C.row(i), next.row(run));
        }
      }
      const swapped = state;
      state = next;
      next = swapped;
      axpy(rest.size, -1, jacobian.data, rest.data);
    } else {
      copyVector(rest.size, rest.data, jacobian.data);
    }
    for (let entry = 0; entry < entries; entry++, used++) {
      const i = entry / (entries / outputs);
      const y = response.get(k, entry);
      const z = thresholds.item(entry);
      const inverses = f64x2.div(f64x2.splat(1), distances(y, z, smoothing));
      const cubes = f64x2.mul(inverses, f64x2.mul(inverses, inverses));
      const bend = caution * laneSum(inverses) + (1 - caution) * smoothing * smoothing * laneSum(cubes);
      const weight = 0.5 * shares.item(i) * bend;
      axpy(parameters, 0.5 * laneSum(f64x2.mul(f64x2(y - z, y + z), inverses)), held.row(used), model.gradients.row(i));
      scaleInto(parameters, sqrt(weight), held.row(used), held.row(used));
    }
    if (used === held.rows || k === response.rows - 1) {
      addUpperGram(model.curvature, rowRange(held, 0, used));
      used = 0;
    }
    release(start);
  }
  for (let i = 0; i < parameters; i++) for (let j = 0; j < i; j++) model.curvature.set(i, j, model.curvature.get(j, i));
  return model;
}
