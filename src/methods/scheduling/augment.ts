// The two halves of the thesis' scheduling, for a fixed controller that is designed by any means in between.

import { invalid, plural } from "../../errors.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { Plant, System, Uncertain } from "../../model/types.js";
import { type ExplicitLft, exportUncertain, type LftPlant } from "../../model/uncertain.js";
import { oneOf, parseOptions } from "../../options.js";
import { Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";
import { parseCentredPlant } from "../../synthesis/robust/plant.js";
import { requireEstimator, requireWellPosed } from "../../synthesis/scheduled/candidates.js";
import { exportScheduled, type ScheduledController } from "../../synthesis/scheduled/controller.js";
import type { ScheduledRepair } from "../../synthesis/scheduled/hidden.js";
import { realized } from "../../synthesis/scheduled/realize.js";
import { copyingParameters, fromCopying, measuringSignal } from "../../synthesis/scheduled/structures.js";

/** The options of `augmentPlant`. */
export interface AugmentOptions {
  /** "reconstructing" by default. */
  structure?: "reconstructing" | "traditional";
}

/** The options of `realizeScheduled`. */
export interface RealizeOptions extends AugmentOptions, Omit<JobOptions, "onProgress"> {}

/** The result of `realizeScheduled`. */
export interface RealizedController {
  /** To be run with `stepScheduled`. */
  controller: ScheduledController;
  /** For the reconstructing structure: what makes its hidden dynamics stable. */
  repair?: ScheduledRepair;
}

const CHECKS = { structure: oneOf("reconstructing", "traditional") };

function augmented(plant: LftPlant, { structure }: AugmentOptions): LftPlant & { readonly isTraditional: boolean } {
  const isTraditional = structure === "traditional";
  return { ...(isTraditional ? copyingParameters : measuringSignal)(plant), isTraditional };
}

/**
 * The plant whose robust controllers are the scheduled controllers of the given one, with every range made [-1, 1].
 *
 * For the reconstructing structure, w0 is appended to the measurements (Rieber 2007, (4.6) and (4.11)). For the
 * traditional one, the controller has a last output zK and a last input wK = Delta zK. The parameters are then listed
 * twice, for z0 and for z0 - zK.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 3, A: [[1]] }] };
 * const { A, nmeas } = augmentPlant(plant);
 * [A, nmeas]; // => [[[1.5]], 2]
 */
export function augmentPlant(plant: Uncertain<Plant>, options?: AugmentOptions): ExplicitLft & Plant {
  const result = augmented(parseCentredPlant(plant), parseOptions(options, CHECKS));
  return { ...exportUncertain(result), nmeas: result.nmeas, ncon: result.ncon };
}

/**
 * The scheduled controller that does for the plant what `auxiliary` does for `augmentPlant(plant, options)`. If that
 * loop is stable for all the parameters, so is this one.
 *
 * One routine covers Definitions 4.1 to 4.5 of Rieber 2007 and a measured w1, which is simply part of y. Unlike them it
 * proves the copy of the plant stable, repairs it if need be, and throws `unstable` if it cannot. It throws `unsupported`
 * if y does not reveal how w1 acts on z0.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 3, A: [[1]] }] };
 * const { controller } = await realizeScheduled(plant, { A: [], B: [], C: [[]], D: [[-1.5, -1.5]], dt: 1 });
 * stepScheduled(controller, null, [1], [3]).u[0].toFixed(6); // => "-3.000000"
 */
export async function realizeScheduled(
  input: Uncertain<Plant>,
  auxiliary: System,
  options?: RealizeOptions,
): Promise<RealizedController> {
  const plant = parseCentredPlant(input);
  const settings = parseOptions(options, { ...CHECKS, ...STOP_CHECKS });
  const job = new Job(settings);
  const { nmeas, ncon, dt, isTraditional } = augmented(plant, settings);
  const model = parseSystem(auxiliary, "auxiliary");
  if (model.inputs !== nmeas || model.outputs !== ncon) {
    throw invalid(
      `The auxiliary controller has ${plural(model.inputs, "input")} and ${plural(model.outputs, "output")}, but the augmented plant has nmeas = ${nmeas} and ncon = ${ncon}.`,
    );
  }
  const K = realize(model);
  if (K.A.rows > 0 && !isSameSampleTime(model.dt, dt)) {
    throw invalid(`auxiliary.dt is ${model.dt}, but the plant's dt is ${dt}. They must be the same.`);
  }
  const estimator = isTraditional ? null : await requireEstimator(plant, job);
  const controller = requireWellPosed(estimator ? realized(K, estimator.system, plant) : fromCopying(K, plant));
  return {
    controller: exportScheduled({ ...controller, ranges: plant.ranges }),
    ...(estimator && { repair: estimator.repair }),
  };
}
