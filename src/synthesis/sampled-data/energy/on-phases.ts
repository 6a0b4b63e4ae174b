// The controller that makes the largest deviation of z at some given phases smallest.
import type { Spatial } from "../../../analysis/sampled-data/energy.js";
import { equivalentSystem } from "../../../analysis/sampled-data/equivalent.js";
import type { HeldPlant } from "../../../analysis/sampled-data/loop.js";
import type { Realization } from "../../../engine/response.js";
import {
  block,
  blocks,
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
import { type ScaledPlant, scalePlant } from "../../plant-scaling.js";
import { stabilizingGains } from "../../stabilize.js";
import { allowingForFeedthrough, observerController, youlaFactors } from "../../youla.js";
import { byKalmanFilter } from "./kalman.js";
import { byChangeOfVariables } from "./linearized.js";

export type EnergyMethod = "kalman" | "lmi";

export interface PhaseRequest {
  readonly spatial: Spatial;
  readonly method: EnergyMethod;
  readonly tolerance: number;
}

export interface PhaseDesign {
  /** It has not been checked on the plant. */
  readonly controller: Realization | null;
  /** No controller does better at these phases. */
  readonly lower: number;
  /** What the controller should reach there. */
  readonly level: number;
  /** The size that the deviation would have over one period, if nothing cancelled. */
  readonly scale: number;
}

/** A dual bound is believed only this near to a verified point. */
const TRUSTED_GAP = 1e-2;

/** The equivalent discrete plant, with gains that stabilise it. Throws if there are none. */
function scaledOnPhases(held: HeldPlant, phases: readonly number[]): { plant: ScaledPlant; F: Matrix; L: Matrix } {
  const given = partition(equivalentSystem(held, phases), held.D22.rows, held.D22.cols);
  const poles = spectrum(given.A);
  const plant = scalePlant(given, poles);
  return { plant, ...stabilizingGains(plant, poles) };
}

function forUser(found: Realization | null, { D22, controls, measurements }: ScaledPlant): Realization | null {
  const K = found && allowingForFeedthrough(found, D22);
  return (
    K && { A: K.A, B: product(K.B, measurements), C: product(controls, K.C), D: product(controls, K.D, measurements) }
  );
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
  { spatial, method, tolerance }: PhaseRequest,
  job: Job,
): Promise<PhaseDesign | null> {
  const sdp = new SemidefiniteModel();
  const { plant, formulation } = await job.prepare(() => {
    const { plant, L } = scaledOnPhases(held, phases);
    // A unit of w is a unit of the gain. This one puts the states near 1, like the identities in the inequalities.
    const sized = { ...plant, B1: scaled(plant.B1, 1 / (frobenius(plant.B1) || 1)) };
    return { plant, formulation: method === "lmi" ? byChangeOfVariables(sdp, sized) : byKalmanFilter(sdp, sized, L) };
  });
  if (!formulation) return null;
  const outputs = blocks([plant.C1, plant.D12]);
  const [input, output] = [frobenius(plant.B1) || 1, largest(outputs) || 1];
  const level = sdp.scalar("the level");
  const group = spatial === "max" ? 1 : held.M.rows;
  for (let row = 0; row < outputs.rows; row += group) {
    const reading = scaled(block(outputs, row, 0, group, outputs.cols), 1 / output);
    const fresh = scaled(block(plant.D11, row, 0, group, plant.D11.cols), 1 / input / output);
    sdp.atMost(formulation.covariance.congruence(transpose(reading)).plus(product(fresh, transpose(fresh))), level);
  }
  const result = await sdp.minimize(level, { tolerance }, job);
  const found = formulation.controller((expression) => result.unverifiedMatrix(expression));
  const [reached, bound] = [result.unverifiedMatrix(level).data[0], result.bound ?? 0];
  const lower =
    Math.abs(reached - bound) <= TRUSTED_GAP * reached ? Math.min(reached, bound) - Math.abs(reached - bound) : 0;
  return {
    controller: forUser(found, plant),
    lower: input * output * Math.sqrt(lower),
    level: input * output * Math.sqrt(Math.max(0, reached)),
    scale: frobenius(plant.B1) * largest(outputs),
  };
}
