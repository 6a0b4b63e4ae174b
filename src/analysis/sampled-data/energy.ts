// The energy-to-peak gain: the root of the largest variance of z, over the phase, when w is white noise.
import { svd } from "../../engine/linalg.js";
import { covariancePolynomial } from "../../engine/sampled-data.js";
import {
  add,
  block,
  blocks,
  build,
  dot,
  frobenius,
  largest,
  type Matrix,
  product,
  range,
  reshape,
  scaled,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { GRACE } from "../../solvers/job.js";
import { derivative, energyFactor, productWeights, valueAt } from "./bernstein.js";
import { type Expansion, expandInputs, expandOutputs } from "./expansion.js";
import type { Loop } from "./loop.js";
import {
  absolute,
  columnPeaks,
  reachFactor,
  rowNorms,
  sideBySide,
  stacked,
  sumMajorant,
  tooIllConditioned,
} from "./majorant.js";
import { type Maximum, maximize, type Piece } from "./search.js";

export type Spatial = "max" | "euclidean";

/** Roundings that are allowed for in each step of the Lyapunov solver, beyond those of a product. */
const SOLVER_ROUNDINGS = 16;
/** The same for a coefficient of the covariance, relative to the largest on its panel. */
const PRODUCT_ROUNDINGS = 128;

/** Z with Z Z' the covariance of the loop's state at the samples, in the units of the expansion. */
function stateFactor({ system, radius }: Loop, inputs: Expansion): Matrix {
  const factors = inputs.panels.flatMap(({ length, polynomials }) =>
    polynomials.map((polynomial) => scaled(energyFactor(polynomial), Math.sqrt(length))),
  );
  const Z = reachFactor(system.A, product(system.B, sideBySide(factors, system.B.cols)));
  if (!Z) throw tooIllConditioned(radius);
  return Z;
}

/** The most that errors in the loop's state and in `held` add to the deviation of any of these rows times (x, u). */
function deviationError({ plant, system, radius }: Loop, inputs: Expansion, Z: Matrix, rows: Matrix): number {
  const n = system.A.rows;
  const roundoff = ((n + SOLVER_ROUNDINGS) * Number.EPSILON) / 2;
  const states = rowNorms(Z);
  const drift = scaled(product(absolute(plant.transition), rowNorms(product(system.C, Z))), Number.EPSILON);
  const entering = add(drift, transpose(inputs.error), Math.sqrt(inputs.initial.rows));
  const errors = add(withRows(entering, n), add(states, product(absolute(system.A), states)), roundoff);
  const sources = build(n, n, (i, j) => (i === j ? Math.sqrt(n) * errors.data[i] : 0));
  const carried = rowNorms(product(rows, product(system.C, sumMajorant(system.A, sources, radius))));
  return largest(add(carried, product(absolute(rows), absolute(system.C), states), roundoff));
}

/** The largest eigenvalue of a covariance that is given as one row. */
function largestVariance(Y: Matrix, size: number): number {
  if (size === 1) return Y.data[0];
  const peak = largest(Y);
  return peak > 0 ? peak * svd(scaled(reshape(Y, size, size), 1 / peak)).values.data[0] : 0;
}

/** The largest variance of a group of outputs. `held` is a factor of the covariance of (x, u) at the samples. */
function variancePieces(outputs: Expansion, group: readonly number[], held: Matrix, direct: Matrix): Piece[] {
  const size = group.length;
  let before = zeros(1, size * size);
  return outputs.panels.map(({ start, length, polynomials }) => {
    const rows = stacked(
      group.map((i) => polynomials[i]),
      held.rows,
    );
    const table = covariancePolynomial(
      product(rows, held),
      scaled(product(rows, direct), Math.sqrt(length)),
      productWeights(),
    );
    const covariance = withRows(table, table.rows - 1);
    const offset = before;
    before = add(before, block(table, covariance.rows, 0, 1, table.cols));
    const curvature = derivative(covariance, 2);
    const rounding = PRODUCT_ROUNDINGS * Number.EPSILON * size * (largest(covariance) + largest(offset));
    return {
      channel: group[0],
      start,
      length,
      twist: largest(rowNorms(derivative(curvature, 2))),
      sample(x) {
        const value = largestVariance(add(offset, valueAt(covariance, x)), size);
        const second = valueAt(curvature, x);
        const bend = size === 1 ? Math.max(0, -second.data[0]) : frobenius(second);
        return { lower: value - rounding, upper: value + rounding, bend };
      },
    };
  });
}

export function encloseEnergyGain(
  loop: Loop,
  spatial: Spatial,
  tolerance: number,
  deadline: number,
): Maximum & { scale: number } {
  const { plant, system } = loop;
  const [inputs, outputs] = [expandInputs(plant, deadline + GRACE), expandOutputs(plant, deadline + GRACE)];
  const Z = stateFactor(loop, inputs);
  const held = product(system.C, Z);
  const direct = withRows(transpose(inputs.initial), held.rows);
  const all = range(plant.M.rows);
  const groups = spatial === "max" ? all.map((i) => [i]) : [all];
  const variance = maximize(
    groups.flatMap((group) => variancePieces(outputs, group, held, direct)),
    tolerance,
    deadline,
  );

  const rows = stacked(
    outputs.panels.flatMap(({ polynomials }) => polynomials),
    held.rows,
  );
  const deviations = rowNorms(blocks([held, direct]));
  const error = Math.sqrt(groups[0].length) * (deviationError(loop, inputs, Z, rows) + dot(outputs.error, deviations));
  // The expansions carry h B1, where white noise over one period calls for sqrt(h) B1.
  const unit = 1 / Math.sqrt(plant.h);
  return {
    ...variance,
    lower: unit * Math.max(0, Math.sqrt(variance.lower) - error),
    upper: unit * (Math.sqrt(variance.upper) + error),
    scale: unit * dot(columnPeaks(rows), deviations),
  };
}
