// Polynomials on [0, 1] with vector values, held as one row for each Bernstein coefficient.

import { present } from "../../engine/call.js";
import { cholesky } from "../../engine/linalg.js";
import { build, type Matrix, product, scaled, transpose, zeros } from "../../linalg/matrix.js";
import { binomial } from "../../linalg/polynomial.js";

/** The degree of the kernels' panels. */
export const DEGREE = 20;

/** The basis polynomials at x, as one row. */
export function basisAt(degree: number, x: number): Matrix {
  const basis = zeros(1, degree + 1);
  const { data } = basis;
  data[0] = 1;
  for (let k = 1; k <= degree; k++) {
    for (let i = k; i > 0; i--) data[i] = (1 - x) * data[i] + x * data[i - 1];
    data[0] *= 1 - x;
  }
  return basis;
}

export function valueAt(polynomial: Matrix, x: number): Matrix {
  return product(basisAt(polynomial.rows - 1, x), polynomial);
}

export function derivative(polynomial: Matrix, order = 1): Matrix {
  if (order === 0) return polynomial;
  const { rows, cols, data } = polynomial;
  const slope = zeros(rows - 1, cols);
  for (let k = 0; k < slope.data.length; k++) slope.data[k] = (rows - 1) * (data[k + cols] - data[k]);
  return derivative(slope, order - 1);
}

/** The integral from 0 to x. Its last row is the mean. */
export function antiderivative({ rows, cols, data }: Matrix): Matrix {
  const result = zeros(rows + 1, cols);
  for (let k = 0; k < data.length; k++) result.data[k + cols] = result.data[k] + data[k] / rows;
  return result;
}

let tables: { weights: Matrix; root: Matrix } | undefined;

function productTables(): { weights: Matrix; root: Matrix } {
  if (tables) return tables;
  const weight = (i: number, j: number): number =>
    (binomial(DEGREE, i) * binomial(DEGREE, j)) / binomial(2 * DEGREE, i + j);
  const weights = build(DEGREE + 1, DEGREE + 1, weight);
  tables = { weights, root: transpose(present(cholesky(scaled(weights, 1 / (2 * DEGREE + 1))))) };
  return tables;
}

/** The product of basis polynomials i and j is entry (i, j) times polynomial i + j of twice the degree. */
export function productWeights(): Matrix {
  return productTables().weights;
}

/** Y with Y'Y the integral of p'p. */
export function energyFactor(polynomial: Matrix): Matrix {
  return product(productTables().root, polynomial);
}
