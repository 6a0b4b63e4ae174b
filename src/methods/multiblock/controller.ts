// From a finite closed loop, or the taps of Q, to a minimal controller that is verified on the user's plant.

import { riccati, solve, stabilizingGain } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, block, blocks, frobenius, identity, type Matrix, product, scaled, zeros } from "../../linalg/matrix.js";
import { balancedTruncation } from "../../linalg/realization.js";
import { adjointSandwich } from "../../linalg/sequence.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { type Verified, verify } from "../../synthesis/design.js";
import type { Matching } from "../../synthesis/l1/matching.js";
import { inUserUnits } from "../../synthesis/plant-scaling.js";
import { youlaController } from "../../synthesis/youla.js";
import { delayLine } from "../youla/taps.js";
import type { Setting } from "./setting.js";

/** Hankel singular values below each of these in turn are taken for what rounding left of a cancellation. */
const CANCELLED = [1e-10, 1e-12, 1e-14];
/** Leaving out states may change the cost by these shares. A greater fall would make it another method's controller. */
const SAME_COST = { rise: 1e-9, fall: 3e-7 };
/** Controllers with more states are returned as they are. */
const MAX_REDUCED = 120;

/** The normalised coprime factors [N; M] of K = N / M, which are stable whether or not K is. */
function graphOf({ A, B, C, D }: Realization): Realization | null {
  const [outputs, direct] = [blocks([C], [zeros(B.cols, A.rows)]), blocks([D], [identity(B.cols)])];
  const start = stabilizingGain(A, B);
  const gain = start && riccati(A, B, outputs, direct, start, B.cols);
  if (!gain) return null;
  const { F, W } = gain;
  return { A: add(A, product(B, F)), B: product(B, W), C: add(outputs, product(direct, F)), D: product(direct, W) };
}

function fromGraph({ A, B, C, D }: Realization): Realization | null {
  const [ny, nu] = [D.cols, D.rows - D.cols];
  const inverse = solve(block(D, nu, 0, ny, ny), identity(ny));
  if (!inverse) return null;
  const [input, direct] = [product(B, inverse), product(block(D, 0, 0, nu, ny), inverse)];
  const [top, bottom] = [block(C, 0, 0, nu, C.cols), block(C, nu, 0, ny, C.cols)];
  return { A: add(A, product(input, bottom), -1), B: input, C: add(top, product(direct, bottom), -1), D: direct };
}

function verifyScaled({ plant, units }: Setting, K: Realization, job: Job): Verified | null {
  return verify(plant, inUserUnits(K, units), 1e-10, job.deadline + GRACE);
}

/** K without the states that cancel, if the loop's verified gain confirms that they do. */
function verifyMinimal(setting: Setting, K: Realization, job: Job): Verified | null {
  const full = verifyScaled(setting, K, job);
  const graph = full && K.A.rows > 0 && K.A.rows <= MAX_REDUCED && !job.expired && graphOf(K);
  if (!graph) return full;
  const noise = 1e-13 * setting.units.size;
  const isSame = (cost: number): boolean =>
    cost <= (1 + SAME_COST.rise) * full.gain.upper + noise && cost >= (1 - SAME_COST.fall) * full.gain.upper - noise;
  let tried = -1;
  for (const threshold of CANCELLED) {
    const reduced = fromGraph(balancedTruncation(graph, threshold));
    if (!reduced || reduced.A.rows === K.A.rows || reduced.A.rows === tried) continue;
    tried = reduced.A.rows;
    const verified = verifyScaled(setting, reduced, job);
    if (verified && isSame(verified.gain.upper)) return verified;
  }
  return full;
}

/** The controller for the taps q of `problem`, which may be that of some of the plant's outputs and disturbances. */
export function controllerForTaps(setting: Setting, problem: Matching, q: Matrix, job: Job): Verified | null {
  const { youla, unit, offset } = problem;
  const Q = delayLine(scaled(q, unit), offset.rows);
  const D22 = frobenius(setting.plant.D22);
  let best: Verified | null = null;
  // With D22, the best Q can stand for an infinite gain. A slightly smaller one does not.
  for (const retreat of D22 > 0 ? [0, 1e-7, 1e-4] : [0]) {
    const K = youlaController(youla, { ...Q, D: scaled(add(Q.D, offset), 1 - retreat) });
    const verified = K && verifyMinimal(setting, K, job);
    if (verified && !(best && best.gain.upper <= verified.gain.upper)) best = verified;
    if (verified && frobenius(verified.controller.D) * D22 < 1e6) break;
  }
  return best;
}

/**
 * The controller with this finite closed loop, in the user's units. Q = U~ (response - H) V~ needs no division, and is
 * as short as the response, because the H2-optimal H contributes nothing causal to it.
 */
export function controllerForResponse(
  setting: Setting,
  problem: Matching,
  response: Matrix,
  job: Job,
): Verified | null {
  const q = scaled(adjointSandwich(problem.U, response, problem.V), 1 / problem.unit);
  return controllerForTaps(setting, problem, q, job);
}
