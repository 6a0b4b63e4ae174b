// A lower bound that needs no trust in the semidefinite solver: the largest variance is at least any weighted mean of
// the variances, and the least mean that a controller can reach follows from two Riccati equations.
import { squareRoot } from "../../../analysis/sampled-data/equivalent.js";
import type { Realization } from "../../../engine/response.js";
import {
  add,
  block,
  blocks,
  frobenius,
  identity,
  largest,
  type Matrix,
  product,
  scaled,
  transpose,
} from "../../../linalg/matrix.js";
import { dual, observabilityFactor } from "../../../linalg/realization.js";
import type { Partitioned } from "../../../model/plant.js";
import { factor, innerSide } from "../../youla.js";
import { measurementUpdate } from "./kalman.js";

/** Discounting the future only lowers a cost, and moves a zero on the unit circle inside it. */
const DISCOUNTS = [0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4];
/** The root of the share of its cost that a gain may still be above the optimum. */
const SETTLED = 1e-6;

type Gains = Record<"F" | "L", Matrix>;

interface CostToGo {
  /** No stabilising control takes less energy from the state x than |root x|^2. */
  readonly root: Matrix;
  /** The discounted B times W has orthonormal effects. */
  readonly B: Matrix;
  readonly W: Matrix;
}

function costToGo(given: Realization, start: Matrix): CostToGo | null {
  for (const discount of DISCOUNTS) {
    const system = { ...given, A: scaled(given.A, 1 - discount), B: scaled(given.B, 1 - discount) };
    const side = innerSide(system, start);
    if (!side) continue;
    const loop = factor(system, side);
    // With an inner factor, the energy of the residual along the loop is what a better control could still save.
    const [root, saving] = [loop.C, side.residual].map((C) => observabilityFactor({ ...loop, C }));
    if (root && saving && frobenius(saving) <= SETTLED * (frobenius(root) + SETTLED * frobenius(given.C)))
      return { root, B: system.B, W: side.W };
  }
  return null;
}

/**
 * No stabilising controller of this discrete plant, whose D21 is zero, has a smaller H2 norm. `F` and `L` are any gains
 * that stabilise it. A Riccati equation that does not settle leaves its part out.
 */
function leastDeviation(plant: Partitioned, { F, L }: Gains): number {
  const { A, B1, B2, C1, C2, D11, D12, D21 } = plant;
  const filter = costToGo(dual({ A, B: B1, C: C2, D: D21 }), transpose(L));
  if (!filter) return frobenius(D11);
  const { correction, error } = measurementUpdate(filter.root, transpose(filter.B), filter.W);
  const control = costToGo({ A, B: B2, C: C1, D: D12 }, F);
  const steering = control ? frobenius(product(control.root, correction)) : 0;
  return Math.hypot(frobenius(D11), frobenius(product(C1, error)), steering) * (1 - 2 * SETTLED ** 2);
}

/** The plant whose H2 norm is the mean of the deviations of z's groups of rows, by these weights. */
function weightedMean(plant: Partitioned, weights: readonly Matrix[]): Partitioned {
  const roots = weights.map((weight) => transpose(squareRoot(weight)));
  const total = Math.hypot(...roots.map(frobenius)) || 1;
  const mean = (X: Matrix): Matrix =>
    blocks(...roots.map((R, k) => [product(scaled(R, 1 / total), block(X, k * R.cols, 0, R.cols, X.cols))]));
  return { ...plant, C1: mean(plant.C1), D11: mean(plant.D11), D12: mean(plant.D12) };
}

/**
 * No controller keeps the deviation of every group of rows of z below this. There is a square weight for each group, and
 * any weights give a true bound. Tiny ones can make a control nearly redundant, and the Riccati equation too hard, so
 * until the bound is `enough` they are also tried as zero, and raised.
 */
export function leastLargestDeviation(
  plant: Partitioned,
  gains: Gains,
  weights: readonly Matrix[],
  enough: number,
): number {
  const most = Math.max(...weights.map(largest));
  if (!(most < Infinity)) return 0;
  const pruned = (share: number): Matrix[] => weights.map((X) => scaled(X, Number(largest(X) > share * most)));
  const raised = (share: number): Matrix[] => weights.map((X) => add(X, identity(X.rows), share * most || 1));
  let best = 0;
  for (const tried of most > 0 ? [weights, pruned(1e-4), raised(1e-6), raised(1e-4), raised(1e-2)] : [raised(1)]) {
    best = Math.max(best, leastDeviation(weightedMean(plant, tried), gains));
    if (best >= enough) break;
  }
  return best;
}
