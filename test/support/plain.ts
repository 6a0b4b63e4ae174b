// The kernels as plain loops over typed arrays: references for the tests and baselines for the benchmark.
import type { SparseColumns } from "../../src/engine/lp.js";
import type { Realization } from "../../src/engine/response.js";
import { add, identity, largest, type Matrix, scaled, transpose, zeros } from "../../src/linalg/matrix.js";

export function plainProduct(A: Matrix, B: Matrix): Matrix {
  const [a, b, inner, cols] = [A.data, B.data, A.cols, B.cols];
  const c = new Float64Array(A.rows * cols);
  for (let i = 0; i < A.rows; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = a[i * inner + k];
      for (let j = 0; j < cols; j++) c[i * cols + j] += factor * b[k * cols + j];
    }
  }
  return { rows: A.rows, cols, data: c };
}

/** Gaussian elimination with partial pivoting. */
export function plainSolve(A: Matrix, B: Matrix): Matrix {
  const [n, m, u, x] = [A.rows, B.cols, A.data.slice(), B.data.slice()];
  const swap = (data: Float64Array, width: number, i: number, k: number): void => {
    const kept = data.slice(i * width, (i + 1) * width);
    data.copyWithin(i * width, k * width, (k + 1) * width).set(kept, k * width);
  };
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k; i < n; i++) if (Math.abs(u[i * n + k]) > Math.abs(u[best * n + k])) best = i;
    swap(u, n, k, best);
    swap(x, m, k, best);
    for (let i = k + 1; i < n; i++) {
      const factor = u[i * n + k] / u[k * n + k];
      for (let j = k; j < n; j++) u[i * n + j] -= factor * u[k * n + j];
      for (let j = 0; j < m; j++) x[i * m + j] -= factor * x[k * m + j];
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let i = k + 1; i < n; i++) for (let j = 0; j < m; j++) x[k * m + j] -= u[k * n + i] * x[i * m + j];
    for (let j = 0; j < m; j++) x[k * m + j] /= u[k * n + k];
  }
  return { rows: n, cols: m, data: x };
}

/** Scaling and squaring on the Taylor series. */
export function plainExponential(A: Matrix): Matrix {
  const squarings = Math.max(0, Math.ceil(Math.log2(A.rows * largest(A))));
  let E = identity(A.rows);
  for (let k = 18; k > 0; k--) E = add(identity(A.rows), plainProduct(A, E), 2 ** -squarings / k);
  for (let k = 0; k < squarings; k++) E = plainProduct(E, E);
  return E;
}

/** The sum of |C A^k B| over the first `terms` k, entry by entry. */
export function plainAbsoluteSums({ A, B, C }: Realization, terms: number): Matrix {
  const [n, a, c] = [A.rows, A.data, C.data];
  const sums = zeros(C.rows, B.cols);
  for (let j = 0; j < B.cols; j++) {
    let x = transpose(B).data.slice(j * n, (j + 1) * n);
    let next = new Float64Array(n);
    for (let k = 0; k < terms; k++) {
      for (let i = 0; i < C.rows; i++) {
        let y = 0;
        for (let l = 0; l < n; l++) y += c[i * n + l] * x[l];
        sums.data[i * B.cols + j] += Math.abs(y);
      }
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let l = 0; l < n; l++) sum += a[i * n + l] * x[l];
        next[i] = sum;
      }
      const used = x;
      x = next;
      next = used;
    }
  }
  return sums;
}

/** The integral of |C exp(A t) B| up to `horizon`, by the midpoint rule. */
export function plainAbsoluteIntegrals(system: Realization, horizon: number, steps: number): Matrix {
  const h = horizon / steps;
  const half = plainExponential(scaled(system.A, h / 2));
  return scaled(
    plainAbsoluteSums({ ...system, A: plainProduct(half, half), B: plainProduct(half, system.B) }, steps),
    h,
  );
}

export function plainConvolution(taps: Float64Array, signal: Float64Array): Float64Array {
  const result = new Float64Array(signal.length);
  for (let k = 0; k < signal.length; k++) {
    let sum = 0;
    for (let l = 0, last = Math.min(k, taps.length - 1); l <= last; l++) sum += taps[l] * signal[k - l];
    result[k] = sum;
  }
  return result;
}

/** The columns of the taps in the scaled-Q program. */
export function plainToeplitz(markov: Matrix, width: number, taps: number, samples: number): SparseColumns {
  const height = markov.cols / width;
  const starts = new Int32Array(taps * width + 1);
  const indices = new Int32Array(taps * markov.data.length);
  const values = new Float64Array(indices.length);
  let count = 0;
  for (let column = 0; column < taps * width; column++) {
    const tap = Math.floor(column / width);
    for (let lag = 0; lag < markov.rows && tap + lag < samples; lag++) {
      for (let r = 0; r < height; r++) {
        const value = markov.data[lag * markov.cols + (column % width) * height + r];
        if (value === 0) continue;
        indices[count] = (tap + lag) * height + r;
        values[count++] = value;
      }
    }
    starts[column + 1] = count;
  }
  return { starts, indices: indices.slice(0, count), values: values.slice(0, count) };
}

/** X = A'XA + C'C by Smith's doubling. */
export function plainLyapunov(A: Matrix, C: Matrix): Matrix {
  let X = plainProduct(transpose(C), C);
  for (let P = A; largest(P) > 1e-10; P = plainProduct(P, P))
    X = add(X, plainProduct(transpose(P), plainProduct(X, P)));
  return X;
}

/** The Riccati difference equation for the cost ||C x + D u||^2, run until it settles. */
export function plainRiccati({ A, B, C, D }: Realization): Matrix {
  const form = (L: Matrix, X: Matrix, R: Matrix, P: Matrix, Q: Matrix): Matrix =>
    add(plainProduct(transpose(L), plainProduct(X, R)), plainProduct(transpose(P), Q));
  let X = scaled(identity(A.rows), 1e3);
  for (let step = 0; step < 100_000; step++) {
    const cross = form(B, X, A, D, C);
    const raw = add(form(A, X, A, C, C), plainProduct(transpose(cross), plainSolve(form(B, X, B, D, D), cross)), -1);
    const next = scaled(add(raw, transpose(raw)), 0.5);
    if (largest(add(next, X, -1)) <= 1e-12 * largest(next)) return next;
    X = next;
  }
  return X;
}
