// The energy-to-peak gain: the root of the largest variance of z, over the phase, when w is white noise.

import { covariancePolynomial } from "../../engine/sampled-data.js";
import {
  absolute,
  add,
  at,
  block,
  blocks,
  build,
  dot,
  frobenius,
  identity,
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
import { spectralNorm } from "../../linalg/norms.js";
import { exactRealization } from "../../model/exact-realization.js";
import { GRACE } from "../../solvers/job.js";
import { contractiveBasis } from "../basis-change.js";
import { derivative, energyFactor, productWeights, valueAt } from "./bernstein.js";
import { type Expansion, expandInputs, expandOutputs } from "./expansion.js";
import type { Loop } from "./loop.js";
import { columnPeaks, reachFactor, rowNorms, sideBySide, stacked, sumMajorant, tooIllConditioned } from "./majorant.js";
import { type Maximum, maximize, type Piece } from "./search.js";

export type Spatial = "max" | "euclidean";

interface Request {
  readonly spatial: Spatial;
  readonly tolerance: number;
  readonly deadline: number;
}

/** `scale` is the size that the gain would have if nothing cancelled. */
type Deviation = Maximum & { readonly scale: number };

/** A change of basis is made in integers of this many fraction bits, which is slow for more states than these. */
const BASIS_BITS = 256;
const MAX_REBASED_STATES = 60;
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
  const stepping = scaled(add(states, product(absolute(system.A), states)), roundoff);
  const spread = (X: Matrix, sizes: Matrix): Matrix =>
    build(n, X.cols, (i, j) => Math.sqrt(n + entering.rows) * at(X, i, j) * sizes.data[j]);
  const sources = blocks([spread(system.B, entering), spread(identity(n), stepping)]);
  const carried = rowNorms(product(rows, product(system.C, sumMajorant(system.A, sources, radius))));
  return largest(add(carried, product(absolute(rows), absolute(system.C), states), roundoff));
}

/** The largest eigenvalue of a covariance that is given as one row. */
function largestVariance(Y: Matrix, size: number): number {
  return size === 1 ? Y.data[0] : spectralNorm(reshape(Y, size, size));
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

function encloseInBasis(
  loop: Loop,
  inputs: Expansion,
  outputs: Expansion,
  { spatial, tolerance, deadline }: Request,
): Deviation {
  const { plant, system } = loop;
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

/** If rounding keeps the bounds apart, as with a fast-sampled polynomial, the loop is moved to a better basis. */
export function encloseEnergyGain(loop: Loop, request: Request): Deviation {
  const { plant, system } = loop;
  const { tolerance, deadline } = request;
  const [inputs, outputs] = [expandInputs(plant, deadline + GRACE), expandOutputs(plant, deadline + GRACE)];
  const first = encloseInBasis(loop, inputs, outputs, request);
  const n = system.A.rows;
  if (first.upper - first.lower <= tolerance * first.upper || n === 0 || n > MAX_REBASED_STATES) return first;
  const rebased = contractiveBasis(exactRealization(system), 1, BASIS_BITS, deadline);
  const second = rebased ? encloseInBasis({ ...loop, system: rebased }, inputs, outputs, request) : first;
  return second.upper - second.lower < first.upper - first.lower ? second : first;
}
