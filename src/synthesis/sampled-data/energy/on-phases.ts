// The controller that makes the largest deviation of z at some given phases smallest.
import type { Spatial } from "../../../analysis/sampled-data/energy.js";
import { equivalentSystem } from "../../../analysis/sampled-data/equivalent.js";
import type { HeldPlant } from "../../../analysis/sampled-data/loop.js";
import type { Realization } from "../../../engine/response.js";
import {
  block,
  blocks,
  build,
  frobenius,
  largest,
  type Matrix,
  product,
  scaled,
  transpose,
  zeros,
} from "../../../linalg/matrix.js";
import { staticGain } from "../../../linalg/realization.js";
import { spectrum } from "../../../linalg/spectrum.js";
import { partition } from "../../../model/plant.js";
import type { Job } from "../../../solvers/job.js";
import { SemidefiniteModel } from "../../../solvers/sdp/model.js";
import type { MatrixInequality } from "../../../solvers/sdp/result.js";
import { inUserUnits, type ScaledPlant, scalePlant } from "../../plant-scaling.js";
import { stabilizingGains } from "../../stabilize.js";
import { allowingForFeedthrough, observerController, youlaFactors } from "../../youla.js";
import { byKalmanFilter } from "./kalman.js";
import { leastLargestDeviation } from "./least-variance.js";
import { byChangeOfVariables } from "./linearized.js";

export type EnergyMethod = "kalman" | "lmi";

export interface PhaseRequest {
  readonly spatial: Spatial;
  readonly method: EnergyMethod;
  readonly tolerance: number;
  /** The controller is designed as if every state also had noise of this size, relative to w. `lower` is not. */
  readonly noise?: number;
}

export interface PhaseDesign {
  /** It has not been checked on the plant. */
  readonly controller: Realization | null;
  /** No controller does better at these phases. */
  lower(): number;
  /** What the controller should reach there. */
  readonly level: number;
  /** The size that the deviation would have over one period, if nothing cancelled. */
  readonly scale: number;
}

/** The equivalent discrete plant, with gains that stabilise it. Throws if there are none. */
function scaledOnPhases(held: HeldPlant, phases: readonly number[]): { plant: ScaledPlant; F: Matrix; L: Matrix } {
  const given = partition(equivalentSystem(held, phases), held.D22.rows, held.D22.cols);
  const poles = spectrum(given.A);
  const plant = scalePlant(given, poles);
  return { plant, ...stabilizingGains(plant, poles) };
}

function forUser(found: Realization | null, plant: ScaledPlant): Realization | null {
  const K = found && allowingForFeedthrough(found, plant.D22);
  return K && inUserUnits(K, plant);
}

/** A controller that keeps the mean variance over the phases small. It takes only Riccati equations. */
export function meanDesign(held: HeldPlant, phases: readonly number[]): Realization | null {
  const { plant, ...gains } = scaledOnPhases(held, phases);
  const youla = youlaFactors(plant, gains);
  return forUser(observerController(youla, staticGain(zeros(youla.Wu.cols, youla.Wy.rows))), plant);
}

/** Null if the method does not apply. Throws for a plant that no controller stabilises. */
export async function designOnPhases(
  held: HeldPlant,
  phases: readonly number[],
  { spatial, method, tolerance, noise = 0 }: PhaseRequest,
  job: Job,
): Promise<PhaseDesign | null> {
  const sdp = new SemidefiniteModel();
  const { plant, gains, formulation } = await job.prepare(() => {
    const { plant, ...gains } = scaledOnPhases(held, phases);
    // A unit of w is a unit of the gain. This one puts the states near 1, like the identities in the inequalities.
    const extra = build(plant.A.rows, noise > 0 ? plant.A.rows : 0, (i, j) => (i === j ? noise : 0));
    const B1 = blocks([scaled(plant.B1, 1 / (frobenius(plant.B1) || 1)), extra]);
    const sized = { ...plant, B1, D21: zeros(plant.D21.rows, B1.cols) };
    const formulation = method === "lmi" ? byChangeOfVariables(sdp, sized) : byKalmanFilter(sdp, sized, gains.L);
    return { plant, gains, formulation };
  });
  if (!formulation) return null;
  const outputs = blocks([plant.C1, plant.D12]);
  const [input, output] = [frobenius(plant.B1) || 1, largest(outputs) || 1];
  const level = sdp.scalar("the level");
  const group = spatial === "max" ? 1 : held.M.rows;
  const limits: MatrixInequality[] = [];
  for (let row = 0; row < outputs.rows; row += group) {
    const reading = scaled(block(outputs, row, 0, group, outputs.cols), 1 / output);
    const fresh = scaled(block(plant.D11, row, 0, group, plant.D11.cols), 1 / input / output);
    const variance = formulation.covariance.congruence(transpose(reading)).plus(product(fresh, transpose(fresh)));
    limits.push(sdp.atMost(variance, level));
  }
  const result = await sdp.minimize(level, { tolerance }, job);
  const found = formulation.controller((expression) => result.unverifiedMatrix(expression));
  const reached = input * output * Math.sqrt(Math.max(0, result.unverifiedMatrix(level).data[0]));
  const weights = limits.map((limit) => result.dualMatrix(limit));
  return {
    controller: forUser(found, plant),
    lower: () => leastLargestDeviation(plant, gains, weights, reached * (1 - 2 * tolerance)),
    level: reached,
    scale: frobenius(plant.B1) * largest(outputs),
  };
}
