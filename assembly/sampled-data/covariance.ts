import { mark, release } from "../arena";
import { Matrix, rowRange, transpose, zeros } from "../linalg/matrix";
import { multiply } from "../linalg/product";
import { axpy, copyVector } from "../linalg/vector";
import { DEGREE } from "../response/bernstein";
import { POINTS } from "./chebyshev";

/** The Bernstein coefficients of U(t) U(t)', each as one row. */
function outerSquare(U: Matrix, weights: Matrix): Matrix {
  const p = U.rows / POINTS;
  const transposed = transpose(U);
  const result = zeros(2 * DEGREE + 1, p * p);
  for (let a = 0; a < p; a++) {
    const start = mark();
    const products = multiply(rowRange(U, a * POINTS, POINTS), transposed);
    for (let i = 0; i < POINTS; i++) {
      for (let b = 0; b < p; b++) {
        for (let j = 0; j < POINTS; j++)
          result.add(i + j, a * p + b, weights.get(i, j) * products.get(i, b * POINTS + j));
      }
    }
    release(start);
  }
  return result;
}

/**
 * The Bernstein coefficients, each as one row, of U(t) U(t)' plus the integral of V V' from 0 to t, and then a row with
 * that integral up to 1. U and V have POINTS rows of coefficients for each of their rows. `weights` has the share of
 * each product of two basis polynomials in the basis of twice the degree.
 */
export function covariancePolynomial(U: Matrix, V: Matrix, weights: Matrix): Matrix {
  const held = outerSquare(U, weights);
  const growth = outerSquare(V, weights);
  const size = held.cols;
  const degree = held.rows;
  const result = zeros(degree + 2, size);
  for (let k = 0; k < degree; k++) {
    copyVector(size, result.row(k), result.row(k + 1));
    axpy(size, 1 / f64(degree), growth.row(k), result.row(k + 1));
  }
  copyVector(size, result.row(degree), result.row(degree + 1));
  for (let k = 0; k < degree; k++) {
    axpy(size, f64(degree - k) / f64(degree), held.row(k), result.row(k));
    axpy(size, f64(k + 1) / f64(degree), held.row(k), result.row(k + 1));
  }
  return result;
}
