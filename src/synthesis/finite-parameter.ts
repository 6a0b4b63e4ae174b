// The steps from a plant to its Youla factors and from a parameter to a controller, for designs that choose Q themselves.
import type { Realization } from "../engine/response.js";
import type { Matrix } from "../linalg/matrix.js";
import { minimalRealization } from "../linalg/minimal.js";
import { balancedTruncation } from "../linalg/realization.js";
import { markovParameters } from "../linalg/sequence.js";
import { spectrum } from "../linalg/spectrum.js";
import type { Partitioned } from "../model/plant.js";
import { GRACE, type Job } from "../solvers/job.js";
import { responseLength } from "./l1/matching.js";
import { inUserUnits, type ScaledPlant, scalePlant } from "./plant-scaling.js";
import { stabilizingGains } from "./stabilize.js";
import { type Youla, youlaController, youlaFactors } from "./youla.js";

export interface Parametrized {
  readonly youla: Youla;
  readonly units: ScaledPlant;
  /** The response for Q = 0, until it has died out. */
  readonly H: Matrix;
}

/** Reducing a parameter costs the cube of its order. */
export const MAX_PARAMETER_ORDER = 300;
const MAX_VALUES = 1_000_000;
const NEGLIGIBLE = 1e-13;

export async function parametrize(plant: Partitioned, job: Job): Promise<Parametrized> {
  const poles = spectrum(plant.A, job.deadline + GRACE);
  const units = scalePlant(plant, poles);
  const gains = await job.prepare(() => stabilizingGains(units, poles));
  const youla = await job.prepare(() => youlaFactors(units, gains));
  const samples = responseLength(youla.H, NEGLIGIBLE, Math.ceil(MAX_VALUES / plant.D11.data.length));
  return { youla, units, H: markovParameters(youla.H, samples) };
}

/** The controller for Q in the user's units, without the states of Q whose Hankel values are below `threshold`. */
export function controllerFor({ youla, units }: Parametrized, Q: Realization, threshold: number): Realization | null {
  const full = youlaController(youla, balancedTruncation(Q, threshold));
  return full && inUserUnits(minimalRealization(full, true), units);
}
