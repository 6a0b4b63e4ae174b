import { mark, release } from "../arena";
import { checkpoint } from "../host";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { frobenius, Matrix, trace, uninitialized, zeros } from "../linalg/matrix";
import { timesTranspose, transposeTimes } from "../linalg/product";
import { makeReflector } from "../linalg/qr";
import { axpy, dot, largest } from "../linalg/vector";

/** Leaves a tridiagonal matrix similar to the symmetric S on and just above its diagonal. */
function tridiagonalize(S: Matrix): void {
  const w = uninitialized(1, S.rows);
  for (let k = 1; k < S.rows - 1; k++) {
    const length = S.rows - k;
    const v = S.at(k - 1, k);
    const beta = makeReflector(length, v);
    for (let i = 0; i < length; i++) w.setItem(i, dot(length, S.at(k + i, k), v));
    axpy(length, -0.5 * dot(length, w.data, v), v, w.data);
    for (let i = 0; i < length; i++) {
      axpy(length, -S.get(k - 1, k + i), w.data, S.at(k + i, k));
      axpy(length, -w.item(i), v, S.at(k + i, k));
    }
    S.set(k - 1, k, beta);
  }
}

/** The largest eigenvalue of a positive semidefinite S, which is overwritten, by bisection on Sturm's sequence. */
function largestEigenvalue(S: Matrix): f64 {
  let above = trace(S);
  let below = above / f64(S.rows);
  tridiagonalize(S);
  for (let middle = 0.5 * (above + below); middle > below && middle < above; middle = 0.5 * (above + below)) {
    let pivot = middle - S.get(0, 0);
    for (let k = 1; k < S.rows && pivot > 0; k++) {
      pivot = middle - S.get(k, k) - (S.get(k - 1, k) * S.get(k - 1, k)) / pivot;
    }
    if (pivot > 0) above = middle;
    else below = middle;
  }
  return above;
}

/** For each row of re + i im, read as a matrix with `rows` rows, its largest singular value. */
export function largestSingularValues(re: Matrix, im: Matrix, rows: i32): Matrix {
  const cols = re.cols / rows;
  const values = zeros(1, re.rows);
  for (let k = 0; k < re.rows; k++) {
    if (re.cols > 400) checkpoint();
    const start = mark();
    const unit = powerOfTwo(exponentOf(max(largest(re.cols, re.row(k)), largest(re.cols, im.row(k)))));
    // [re, im; -im, re] has the same singular values, each twice.
    const G = uninitialized(2 * rows, 2 * cols);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        G.set(i, j, re.get(k, i * cols + j) / unit);
        G.set(i, cols + j, im.get(k, i * cols + j) / unit);
        G.set(rows + i, j, -G.get(i, cols + j));
        G.set(rows + i, cols + j, G.get(i, j));
      }
    }
    if (min(rows, cols) === 1) values.setItem(k, unit * (frobenius(G) * Math.SQRT1_2));
    else values.setItem(k, unit * sqrt(largestEigenvalue(rows < cols ? timesTranspose(G, G) : transposeTimes(G, G))));
    release(start);
  }
  return values;
}
