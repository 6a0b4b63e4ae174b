// One design for each structure of scheduled controller. Each is stable as it runs, or is refused.
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { block, blocks, largest } from "../../linalg/matrix.js";
import { inSeries, staticGain } from "../../linalg/realization.js";
import { channelSize, type Lft, type LftPlant, lftBlocks } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { required } from "../quadratic/back-off.js";
import type { Conditions } from "../quadratic/existence.js";
import { quadraticDesign } from "../quadratic/output-feedback.js";
import { robustGain } from "../quadratic/state-feedback.js";
import { robustPeakDesign } from "../robust/peak.js";
import { blocksOf, measuresState } from "../robust/plant.js";
import { plantCopy } from "./copy.js";
import { type Estimator, type ScheduledRepair, stableEstimator } from "./hidden.js";
import { realized } from "./realize.js";
import { controlLag, copyingParameters, fromCopying, measuringSignal, onLast, unscheduled } from "./structures.js";
import { isWellPosed } from "./well-posed.js";

export const STRUCTURES = ["polytopic", "reconstructing", "traditional", "robust"] as const;

/**
 * - `polytopic`: the controller's matrices are affine in the parameters.
 * - `reconstructing`: a fixed controller reads w0, which a copy of the plant rebuilds.
 * - `traditional`: a fixed controller has a copy of the parameters.
 * - `robust`: the controller ignores them.
 *
 * @useDeclaredType
 */
export type ScheduledStructure = (typeof STRUCTURES)[number];

export interface Candidate {
  readonly controller: Lft;
  readonly upper: number;
  readonly repair?: ScheduledRepair;
  readonly infimum?: number;
  readonly reason?: string;
}

export interface Task {
  readonly plant: LftPlant;
  readonly norm: "peak" | "hinf";
  readonly tolerance: number;
  /** Whether a peak design also searches all its scales. */
  readonly global: boolean;
}

type Fixed = { K: Realization; upper: number; infimum?: number };

/** Whether the plant is affine in the parameters, with the same way in for u and the same way out for y at all of them. */
export function isPolytopic(plant: LftPlant): boolean {
  const r = channelSize(plant.parameters);
  const { D11, D12, D21 } = blocksOf(plant);
  return (
    largest(blocks([block(D11, 0, 0, r, r), block(D12, 0, 0, r, D12.cols)])) +
      largest(block(D21, 0, 0, D21.rows, r)) ===
    0
  );
}

async function fixedDesign(task: Task, augmented: LftPlant, conditions: Conditions, job: Job): Promise<Fixed> {
  const { plant, norm, tolerance, global } = task;
  if (norm === "hinf") {
    const { controller, ...levels } = required(await quadraticDesign(plant, conditions, { tolerance }, job));
    return { K: controller.system, ...levels };
  }
  const { controller, gain } = await robustPeakDesign(
    blocksOf(augmented),
    channelSize(augmented.parameters),
    { tolerance, global },
    job,
  );
  return { K: controller, upper: gain };
}

/** The means of rebuilding w0 with stable hidden dynamics, or the reason that there is none. */
export async function requireEstimator(plant: LftPlant, job: Job): Promise<Estimator> {
  const copy = plantCopy(plant);
  if (!copy) {
    throw new PeakgainError(
      "unsupported",
      "The disturbances reach the parameters' signals in a way that the measurements do not reveal, or too faintly, so those signals cannot be rebuilt.",
    );
  }
  const estimator = await stableEstimator(copy, plant, job);
  if (estimator) return estimator;
  if (job.expired)
    throw new PeakgainError("inconclusive", "The time limit ended before the copy of the plant was proved stable.");
  throw new PeakgainError(
    "unstable",
    "The copy of the plant that would rebuild the parameters' signals is not proved stable, nor was a correction from the measurements found that makes it so. Such a controller can diverge from a nonzero state.",
  );
}

/** The controller has to find its own signals from y alone, before the plant answers. */
export function requireWellPosed(controller: Lft): Lft {
  if (isWellPosed(lftBlocks(controller).D00)) return controller;
  throw new PeakgainError(
    "inconclusive",
    "The controller's own equations could not be proved solvable at all the parameters.",
  );
}

const DESIGNS: Record<ScheduledStructure, (task: Task, job: Job) => Promise<Candidate>> = {
  async polytopic({ plant, norm, tolerance }, job) {
    if (norm === "hinf" && isPolytopic(plant))
      return required(await quadraticDesign(plant, "polytopic", { tolerance }, job));
    throw new PeakgainError(
      "unsupported",
      'The polytopic structure needs the norm "hinf" and a plant that is affine in the parameters, none of which may multiply u or act on y.',
    );
  },
  async reconstructing(task, job) {
    const { system, repair } = await requireEstimator(task.plant, job.part(0.2));
    const { K, ...levels } = await fixedDesign(task, measuringSignal(task.plant), "full", job);
    return { controller: realized(K, system, task.plant), repair, ...levels };
  },
  async traditional(task, job) {
    const { K, ...levels } = await fixedDesign(task, copyingParameters(task.plant), "traditional", job);
    return { controller: fromCopying(K, task.plant), ...levels };
  },
  async robust(task, job) {
    const { plant, norm, tolerance } = task;
    if (norm === "peak") {
      const { K, upper } = await fixedDesign(task, plant, "full", job);
      return { controller: unscheduled(K, plant), upper };
    }
    if (!measuresState(plant))
      throw new PeakgainError("unsupported", "The robust H-infinity design needs the state as the measurement.");
    const { F, ...levels } = required(await robustGain(plant, { tolerance }, job));
    return { controller: unscheduled(staticGain(F), plant), ...levels };
  },
};

/** With no direct path from u, the controller's own equations are a diagonal block of the loop's, and so are solvable. */
async function lagging(task: Task, job: Job): Promise<Candidate> {
  const lag = controlLag(task.plant);
  const system = inSeries(onLast(lag, task.plant.system.D.cols), task.plant.system);
  const { controller, ...levels } = await DESIGNS.traditional({ ...task, plant: { ...task.plant, system } }, job);
  return {
    controller: { ...controller, system: inSeries(controller.system, onLast(lag, controller.system.D.rows)) },
    ...levels,
    reason:
      "The controller's output lags, since its own equations could not otherwise be proved solvable at all the parameters.",
  };
}

/** The design of one structure, or the reason that there is none. */
export async function candidateOf(
  structure: ScheduledStructure,
  task: Task,
  job: Job,
): Promise<Candidate | PeakgainError> {
  try {
    const candidate = await DESIGNS[structure](task, job);
    if (structure === "traditional" && !isWellPosed(lftBlocks(candidate.controller).D00))
      return await lagging(task, job);
    requireWellPosed(candidate.controller);
    return candidate;
  } catch (error) {
    if (error instanceof PeakgainError && error.code !== "aborted") return error;
    throw error;
  }
}
