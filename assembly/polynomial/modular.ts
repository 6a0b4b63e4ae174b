import { clear, Matrix, rowRange, zeros } from "../linalg/matrix";
import { addProduct } from "../linalg/product";
import { clearVector, copyVector } from "../linalg/vector";

/** X = z X mod D. The top coefficient of each row leaves, and comes back through `feedback`. */
function shift(X: Matrix, feedback: Matrix, degrees: Matrix, tops: Matrix): void {
  clear(tops);
  for (let i = 0, first = 0; i < degrees.size; i++) {
    const count = i32(degrees.item(i));
    if (count === 0) continue;
    copyVector(X.cols, X.row(first + count - 1), tops.row(i));
    for (let k = first + count - 1; k > first; k--) copyVector(X.cols, X.row(k - 1), X.row(k));
    clearVector(X.cols, X.row(first));
    first += count;
  }
  addProduct(X, -1, feedback, tops);
}

/**
 * z^shifts R B mod D by Horner's rule, in 2 n (m + R.cols) B.cols flops for each coefficient of B. A remainder has one
 * row for each coefficient of each of its m rows, n in all; `degrees` are the row degrees of D, and `feedback` is its
 * low coefficients over its leading ones. B holds its coefficient matrices one below the other, the constant first.
 */
export function modularHorner(feedback: Matrix, degrees: Matrix, R: Matrix, B: Matrix, shifts: i32): Matrix {
  const X = zeros(R.rows, B.cols);
  const tops = zeros(degrees.size, B.cols);
  const term = rowRange(B, 0, R.cols);
  for (let power = B.rows / R.cols - 1; power >= 0; power--) {
    shift(X, feedback, degrees, tops);
    term.data = B.row(power * R.cols);
    addProduct(X, 1, R, term);
  }
  for (let k = 0; k < shifts; k++) shift(X, feedback, degrees, tops);
  return X;
}
