// The l1 design for a plant whose sources and signals have been scaled to 1, with the actuator's delay and memory.

import type { Specification } from "../../analysis/limits/parse.js";
import { actuator, preceded, through } from "../../analysis/limits/wiring.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { inSeries } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import { discretize } from "../../model/discretize.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { exportPlant, type Partitioned, parsePlant } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant } from "../../model/types.js";
import type { Effort } from "../../solvers/effort.js";
import type { JobOptions } from "../../solvers/job.js";
import { designL1, type L1Design, type L1Options, parseDiscretePlant } from "../l1/synthesize.js";
import { designBetweenSamples } from "../sampled-data/synthesize.js";

/** What every design for one specification shares. */
export interface Brief {
  readonly specification: Specification;
  /** The controller's sample time. */
  readonly dt: number;
  readonly delay: number;
  readonly integral: number[];
}

export interface ScaledDesign {
  readonly K: Realization;
  readonly lower: number;
  readonly upper: number;
  readonly reason?: string;
}

type Settings = JobOptions & Pick<L1Options, "tolerance" | "maxOrder"> & { effort: Effort };

function designDigital(
  { specification, dt, delay, integral }: Brief,
  plant: Plant,
  settings: Settings,
): Promise<L1Design> {
  const given = parsePlant(plant);
  const driven = preceded(given, through(given.D11.cols), actuator(specification, delay));
  return designL1(parseDiscretePlant(exportPlant(driven, dt)), integral, settings);
}

/** A continuous plant costs no less than this between its samples, so `lower` holds for it. */
export async function designAtSamples(brief: Brief, plant: Partitioned, settings: Settings): Promise<ScaledDesign> {
  const { dt } = brief.specification;
  const exported = exportPlant(plant, dt);
  const found = await designDigital(brief, dt > 0 ? exported : discretize(exported, brief.dt), settings);
  return { ...found, K: realize(parseSystem(found.controller)) };
}

export async function designScaled(brief: Brief, plant: Partitioned, settings: Settings): Promise<ScaledDesign> {
  const { specification, dt, delay } = brief;
  if (specification.dt > 0) return designAtSamples(brief, plant, settings);
  // The plant between the samples is driven by the controller and the actuator together.
  const alone = new Map<ExplicitStateSpace, Realization>();
  const { effort, ...outer } = settings;
  const found = await designBetweenSamples(exportPlant(plant, 0), dt, outer, async (discrete, options) => {
    if (effort.left === 0) throw new PeakgainError("inconclusive", "The gap closes too slowly.");
    const { tolerance = settings.tolerance, maxOrder, timeLimit, signal, onProgress } = options;
    const design = await designDigital(brief, discrete, { tolerance, maxOrder, timeLimit, signal, onProgress, effort });
    const K = realize(parseSystem(design.controller));
    const controller = exportRealization(inSeries(K, actuator(specification, delay)), dt);
    alone.set(controller, K);
    return { ...design, controller };
  });
  return { ...found, K: alone.get(found.controller) as Realization };
}
