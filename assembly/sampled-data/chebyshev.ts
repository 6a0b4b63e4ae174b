// Polynomials of degree DEGREE on [0, 1], from their values at Chebyshev's points to their Bernstein coefficients.
import { Matrix, zeros } from "../linalg/matrix";
import { axpy, scaleInto } from "../linalg/vector";
import { DEGREE } from "../response/bernstein";

export const POINTS = DEGREE + 1;

/** The points rise from 0 to 1, and include both. */
export function point(q: i32): f64 {
  return q === DEGREE ? 1 : 0.5 - 0.5 * NativeMath.cos((Math.PI * f64(q)) / f64(DEGREE));
}

/** Takes the values at the points to the coefficients of T_k(2 t - 1). */
export function interpolation(): Matrix {
  const cosines = zeros(1, 2 * DEGREE);
  for (let k = 0; k < cosines.size; k++) cosines.setItem(k, NativeMath.cos((Math.PI * f64(k)) / f64(DEGREE)));
  const result = zeros(POINTS, POINTS);
  for (let k = 0; k < POINTS; k++) {
    for (let q = 0; q < POINTS; q++) {
      const weight = (k % DEGREE === 0 ? 1.0 : 2.0) / f64(q % DEGREE === 0 ? 2 * DEGREE : DEGREE);
      result.set(k, q, weight * cosines.item((k * (DEGREE - q)) % cosines.size));
    }
  }
  return result;
}

/** Takes Chebyshev coefficients to Bernstein coefficients. Each entry is a ratio of whole numbers, rounded once. */
export function toBernstein(): Matrix {
  const choose = zeros(2 * DEGREE + 1, 2 * DEGREE + 1);
  for (let i = 0; i < choose.rows; i++) {
    choose.set(i, 0, 1);
    if (i > 0) axpy(i, 1, choose.row(i - 1), choose.at(i, 1));
    if (i > 1) axpy(i - 1, 1, choose.at(i - 1, 1), choose.at(i, 1));
  }
  const result = zeros(POINTS, POINTS);
  for (let j = 0; j < POINTS; j++) {
    for (let k = 0; k < POINTS; k++) {
      let sum = 0.0;
      for (let i = 0; i <= min(j, k); i++)
        sum += ((k - i) & 1 ? -1.0 : 1.0) * choose.get(2 * k, 2 * i) * choose.get(DEGREE - k, j - i);
      result.set(j, k, sum / choose.get(DEGREE, j));
    }
  }
  return result;
}

/** The Chebyshev coefficients of the derivative by t. Each column is one polynomial. */
export function derivative(coefficients: Matrix): Matrix {
  const n = coefficients.cols;
  const result = zeros(POINTS, n);
  for (let k = DEGREE; k > 0; k--) {
    scaleInto(n, 4 * f64(k), coefficients.row(k), result.row(k - 1));
    if (k < DEGREE) axpy(n, 1, result.row(k + 1), result.row(k - 1));
  }
  scaleInto(n, 0.5, result.row(0), result.row(0));
  return result;
}
