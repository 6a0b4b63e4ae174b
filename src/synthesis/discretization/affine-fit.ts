// Method I of Rieber 2007, section 5.2.1: each entry as the affine function with the least sum of absolute errors.
import {
  add,
  at,
  block,
  build,
  largest,
  type Matrix,
  product,
  range,
  reshape,
  toRows,
  transpose,
} from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";

/** A matrix at points of the box [-1, 1] of the parameters. */
export interface Samples {
  readonly points: readonly number[][];
  readonly values: readonly Matrix[];
}

function regressors({ points }: Samples): Matrix {
  return build(points.length, 1 + points[0].length, (s, k) => points[s][k - 1] ?? 1);
}

function flattened({ values }: Samples): Matrix {
  return build(values.length, values[0].data.length, (s, entry) => values[s].data[entry]);
}

function asTerms(coefficients: Matrix, { rows, cols }: Matrix): Matrix[] {
  return range(coefficients.rows).map((k) => reshape(block(coefficients, k, 0, 1, rows * cols), rows, cols));
}

/** The constant term and each slope, by least squares. On a symmetric grid the regressors are orthogonal. */
export function leastSquaresTerms(samples: Samples): Matrix[] {
  const X = regressors(samples);
  const sums = product(transpose(X), flattened(samples));
  const energies = product(transpose(X), X);
  return asTerms(
    build(sums.rows, sums.cols, (k, entry) => at(sums, k, entry) / at(energies, k, k)),
    samples.values[0],
  );
}

/** The same for the least absolute errors. Each program corrects the least-squares fit, in units of its residual. */
export async function leastAbsoluteTerms(samples: Samples, job: Job): Promise<Matrix[]> {
  const X = regressors(samples);
  const terms = leastSquaresTerms(samples);
  const fitted = product(X, flattened({ points: [], values: terms }));
  const residuals = add(flattened(samples), fitted, -1);
  for (const entry of range(residuals.cols)) {
    const residual = block(residuals, 0, entry, residuals.rows, 1);
    const unit = largest(residual);
    if (unit <= 1e-14 * largest(block(fitted, 0, entry, fitted.rows, 1))) continue;
    const lp = new LinearModel();
    const change = lp.vector("change", X.cols);
    const errors = toRows(X).map((row, s) => lp.abs(Affine.dot(row, change).minus(residual.data[s] / unit)));
    const result = await lp.minimize(Affine.sum(errors), job);
    for (const [k, value] of result.value(change).entries()) terms[k].data[entry] += unit * value;
  }
  return terms;
}
