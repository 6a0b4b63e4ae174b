// All stabilising controllers of a discrete plant, and their closed loops H + U Q V.
import { type RiccatiSolution, riccati, solve, svd } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  frobenius,
  identity,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import { dual, hankelFactors, staticGain } from "../linalg/realization.js";
import { lowerFractional } from "../model/close-loop.js";
import { type Partitioned, partition } from "../model/plant.js";

export interface Youla {
  readonly plant: Partitioned;
  readonly F: Matrix;
  readonly L: Matrix;
  /** Q acts between these two, which also leave out the controls and measurements that are redundant. */
  readonly Wu: Matrix;
  readonly Wy: Matrix;
  readonly H: Realization;
  readonly U: Realization;
  readonly V: Realization;
  /** Whether U~U and V V~ are within 1/4 of the identity on the whole circle. In practice they then equal it. */
  readonly inner: boolean;
}

export interface Side {
  readonly F: Matrix;
  readonly W: Matrix;
}

/** Points off the unit circle at several distances, since a fast-sampled plant has its gain only near 1. */
const PROBES = [1.000731, 1.0237, 1.713, -1.291];
const RANK_TOLERANCE = 1e-12;
/** The weight on states and controls that moves the closed-loop poles away from zeros on the circle. */
const REGULARIZATION = 0.05;

/** The rank of the transfer matrix at a generic point. */
export function normalRank({ A, B, C, D }: Realization): number {
  let rank = 0;
  for (const point of PROBES) {
    const X = rank < Math.min(D.rows, D.cols) && solve(add(scaled(identity(A.rows), point), A, -1), B);
    if (!X) continue;
    const value = add(D, product(C, X));
    const rows = range(D.rows).map((i) => frobenius(block(blocks([C, D]), i, 0, 1, C.cols + D.cols)) || 1);
    const cols = range(D.cols).map((j) => 1 + frobenius(block(X, 0, j, X.rows, 1)));
    const { values } = svd(build(D.rows, D.cols, (i, j) => at(value, i, j) / (rows[i] * cols[j])));
    rank = Math.max(rank, values.data.filter((size) => size > RANK_TOLERANCE).length);
  }
  return rank;
}

export function factor({ A, B, C, D }: Realization, { F, W }: Side): Realization {
  return { A: add(A, product(B, F)), B: product(B, W), C: add(C, product(D, F)), D: product(D, W) };
}

/** The optimal gain when states and controls are also charged, with `weight` relative to the output. */
function regularizedSide({ A, B, C, D }: Realization, start: Matrix, weight: number): Side {
  const outputs = blocks([C, D], [scaled(identity(A.rows + B.cols), weight * (frobenius(C) + frobenius(D) || 1))]);
  const [states, controls] = [
    block(outputs, 0, 0, outputs.rows, A.rows),
    block(outputs, 0, A.rows, outputs.rows, B.cols),
  ];
  return riccati(A, B, states, controls, start, B.cols) ?? { F: start, W: identity(B.cols) };
}

function isInner(system: Realization, side: RiccatiSolution): boolean {
  // U~U - I is this system plus its adjoint, and twice the sum of its Hankel singular values bounds it.
  const defect = hankelFactors({ ...factor(system, side), C: side.residual });
  return defect !== null && 4 * Math.sqrt(system.A.rows) * frobenius(defect.cross) < 1e-3;
}

/** Whether the controls that W leaves out do nothing. Otherwise U Q V would miss closed loops, and better ones. */
function isComplete({ B, C, D }: Realization, { W, Z, effects }: RiccatiSolution): boolean {
  const noise = frobenius(D) + (frobenius(C) + frobenius(Z)) * frobenius(B);
  return (effects.data[W.cols] ?? 0) <= 10 * RANK_TOLERANCE * noise;
}

/** The H2-optimal gain, which makes the factor inner. Null if it does not, as with a zero on the unit circle. */
export function innerSide(system: Realization, start: Matrix): RiccatiSolution | null {
  const rank = normalRank(system);
  let F = start;
  // Redundant controls leave the gain partly free. A vanishing charge on them picks a good one to start from.
  for (const weight of rank < system.B.cols ? [1e-3, 1e-6, 1e-9] : [0]) {
    if (weight > 0) F = regularizedSide(system, F, weight).F;
    const side = riccati(system.A, system.B, system.C, system.D, F, rank);
    if (side && isComplete(system, side) && isInner(system, side)) return side;
  }
  return null;
}

function channels({ A, B1, B2, C1, C2, D12, D21 }: Partitioned): [Realization, Realization] {
  return [{ A, B: B2, C: C1, D: D12 }, dual({ A, B: B1, C: C2, D: D21 })];
}

function assemble(plant: Partitioned, control: Side, estimation: Side, inner: boolean): Youla {
  const { B1, B2, D11, D12 } = plant;
  const [actuation, sensing] = channels(plant);
  const U = factor(actuation, control);
  const V = dual(factor(sensing, estimation));
  const { F } = control;
  const H = {
    A: blocks([U.A, scaled(product(B2, F), -1)], [zeros(U.A.rows, U.A.rows), V.A]),
    B: blocks([B1], [V.B]),
    C: blocks([U.C, scaled(product(D12, F), -1)]),
    D: D11,
  };
  return { plant, F, L: transpose(estimation.F), Wu: control.W, Wy: transpose(estimation.W), H, U, V, inner };
}

/**
 * The factors for the H2-optimal gains, found from stabilising ones. Where a zero on the unit circle rules out an inner
 * factor, that side gets a merely well-damped one.
 */
export function youlaFactors(plant: Partitioned, start: { F: Matrix; L: Matrix }): Youla {
  const [actuation, sensing] = channels(plant);
  const control = innerSide(actuation, start.F);
  const estimation = innerSide(sensing, transpose(start.L));
  return assemble(
    plant,
    control ?? regularizedSide(actuation, start.F, REGULARIZATION),
    estimation ?? regularizedSide(sensing, transpose(start.L), REGULARIZATION),
    control !== null && estimation !== null,
  );
}

/** The observer-based controller for the parameter Q, as if D22 were zero. */
export function observerController({ plant, F, L, Wu, Wy, V }: Youla, Q: Realization): Realization {
  const { B2, C2 } = plant;
  const order = Q.A.rows;
  const D = product(Wu, Q.D, Wy);
  const C = blocks([add(F, product(D, C2), -1), product(Wu, Q.C)]);
  const drive = product(Q.B, Wy);
  const actuation = blocks([B2], [zeros(order, B2.cols)]);
  const A = add(blocks([V.A, zeros(V.A.rows, order)], [scaled(product(drive, C2), -1), Q.A]), product(actuation, C));
  return { A, B: add(blocks([scaled(L, -1)], [drive]), product(actuation, D)), C, D };
}

/** K (I + D22 K)^-1, which does for the plant what K would do without D22. Null if that is an infinite gain. */
export function allowingForFeedthrough(K: Realization, D22: Matrix): Realization | null {
  if (frobenius(D22) === 0) return K;
  const [ny, nu] = [D22.rows, D22.cols];
  const withoutFeedthrough = staticGain(blocks([zeros(nu, ny), identity(nu)], [identity(ny), scaled(D22, -1)]));
  return lowerFractional(partition(withoutFeedthrough, ny, nu), K);
}

/** The controller for the parameter Q. Null if D22 would call for an infinite gain. */
export function youlaController(youla: Youla, Q: Realization): Realization | null {
  return allowingForFeedthrough(observerController(youla, Q), youla.plant.D22);
}
