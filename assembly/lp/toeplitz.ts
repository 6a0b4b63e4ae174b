import { allocate, create } from "../arena";
import { Matrix, view, zeros } from "../linalg/matrix";

/** HiGHS drops coefficients below this, so they are left out here. */
const SMALLEST: f64 = 1e-12;

/** A sparse matrix by columns. `starts` and `indices` hold 32-bit integers, two to each of their entries. */
@unmanaged
export class SparseColumns {
  starts!: Matrix;
  indices!: Matrix;
  values!: Matrix;
}

function integers(count: f64): Matrix {
  return view(1, i32(ceil(count / 2)), allocate(4 * count + 8));
}

function put(matrix: SparseColumns, at: i32, row: i32, value: f64): i32 {
  store<i32>(matrix.indices.data + (usize(at) << 2), row);
  matrix.values.setItem(at, value);
  return at + 1;
}

function startColumn(matrix: SparseColumns, column: i32, at: i32): void {
  store<i32>(matrix.starts.data + (usize(column) << 2), at);
}

/**
 * The matrix of the scaled-Q linear program, in time linear in its nonzeros.
 *
 * Row k of `markov` is the k-th Markov parameter of the map from one tap of Q (`width` numbers) to one sample of the
 * closed loop, stored tap entry by tap entry. The rows are T q - plus + minus for each entry of `samples` samples, and
 * then sum(plus + minus) - gamma for each of the `outputs`. The columns are q, the pairs (plus, minus), and gamma.
 */
export function toeplitzProgram(markov: Matrix, width: i32, outputs: i32, taps: i32, samples: i32): SparseColumns {
  const height = markov.cols / width;
  const equations = samples * height;
  const capacity = f64(taps) * f64(markov.size) + f64(4 * equations + outputs);
  const matrix = create<SparseColumns>();
  matrix.starts = integers(f64(taps * width + 2 * equations + 2));
  matrix.indices = integers(capacity);
  matrix.values = zeros(1, i32(capacity));
  let column = 0;
  let at = 0;
  for (let tap = 0; tap < taps; tap++) {
    for (let entry = 0; entry < width; entry++) {
      startColumn(matrix, column++, at);
      for (let lag = 0, lags = min(markov.rows, samples - tap); lag < lags; lag++) {
        for (let r = 0; r < height; r++) {
          const value = markov.get(lag, entry * height + r);
          if (abs(value) > SMALLEST) at = put(matrix, at, (tap + lag) * height + r, value);
        }
      }
    }
  }
  for (let row = 0; row < equations; row++) {
    for (let sign = -1.0; sign < 2; sign += 2) {
      startColumn(matrix, column++, at);
      at = put(matrix, put(matrix, at, row, sign), equations + (row % height) / (height / outputs), 1);
    }
  }
  startColumn(matrix, column++, at);
  for (let i = 0; i < outputs; i++) at = put(matrix, at, equations + i, -1);
  startColumn(matrix, column, at);
  matrix.values.cols = at;
  matrix.indices.cols = (at + 1) >> 1;
  return matrix;
}
