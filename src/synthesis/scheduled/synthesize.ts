import { PeakgainError } from "../../errors.js";
import { exportRealization } from "../../model/convert.js";
import type { Plant, Uncertain } from "../../model/types.js";
import { corners, frozen, type LftPlant } from "../../model/uncertain.js";
import { oneOf, parseOptions } from "../../options.js";
import { abortError, Job, type Progress } from "../../solvers/job.js";
import { synthesizeL1 } from "../l1/synthesize.js";
import { measuresState, parseCentredPlant } from "../robust/plant.js";
import { ROBUST_CHECKS, type RobustOptions, requireSolvable, TOLERANCES } from "../robust/synthesize.js";
import {
  type Candidate,
  candidateOf,
  isPolytopic,
  type ScheduledStructure,
  STRUCTURES,
  type Task,
} from "./candidates.js";
import { exportScheduled, type ScheduledController } from "./controller.js";
import type { ScheduledRepair } from "./hidden.js";

/** The options of `synthesizeScheduled`. */
export interface ScheduledOptions extends RobustOptions {
  /** Insists on one structure. By default it is the best that is safe for the plant. */
  structure?: ScheduledStructure;
}

/** The result of `synthesizeScheduled`. */
export interface ScheduledDesign {
  /** To be run with `stepScheduled`. */
  controller: ScheduledController;
  /** The gain that this controller keeps to for every sequence of parameters within their ranges. */
  upper: number;
  /** For the peak gain: what no stabilising linear controller beats at the hardest corner, with the parameters held there. */
  lower?: number;
  /** For the energy gain: the least level at which the inequalities were met. Only ever larger gains approach it. */
  infimum?: number;
  /** The structure that was used. */
  structure: ScheduledStructure;
  /** For the reconstructing structure: what makes its hidden dynamics stable. */
  repair?: ScheduledRepair;
  /** Why a structure that could have done better was passed over. */
  reason?: string;
}

type Chosen = Candidate & Pick<ScheduledDesign, "structure" | "reason">;

const MAX_FROZEN_PARAMETERS = 4;
/** Each corner gets this long, or this share of the time that is left if that is more. */
const FROZEN = { seconds: 2, share: 0.005 };
/** A corner is left once its gain is below this share of the design's, where a bound would say nothing. */
const EASY = 0.01;
/** A fixed controller that is this close to the scheduled one gets the whole search, in case it wins. */
const CLOSE = 1.05;

/** The first structure that works, in the order of their merit, unless a fixed controller does as well. */
async function bestStructure(task: Task, job: Job): Promise<Chosen> {
  const { plant, norm } = task;
  const order = STRUCTURES.slice(norm === "hinf" && isPolytopic(plant) ? 0 : 1, -1);
  const failures: [ScheduledStructure, PeakgainError][] = [];
  let best: Chosen | null = null;
  for (const structure of order) {
    const found = await candidateOf(structure, task, job.part(0.6));
    if (!(found instanceof PeakgainError)) best = { ...found, structure };
    else failures.push([structure, found]);
    // The later structures know less, so they cannot succeed where this one is proved to fail.
    if (best || failures.at(-1)?.[1].code === "infeasible") break;
  }
  const [, last] = failures.at(-1) ?? [];
  if (best) job.report({ lower: 0, upper: best.upper });
  // A fixed gain on an affine plant needs no multiplier, so it may exist where the conditions with one fail.
  if (norm === "peak" ? best || last?.code !== "infeasible" : measuresState(plant)) {
    let fixed = await candidateOf("robust", task, job.part(0.4));
    const isClose = !best || (!(fixed instanceof PeakgainError) && fixed.upper < CLOSE * best.upper);
    const searched =
      isClose && norm === "peak" && (await candidateOf("robust", { ...task, global: true }, job.part(0.7)));
    if (searched && !(searched instanceof PeakgainError)) fixed = searched;
    if (!(fixed instanceof PeakgainError) && fixed.upper <= (best?.upper ?? Infinity))
      best = { ...fixed, structure: "robust" };
  }
  const reason = failures
    .map(([structure, { message }]) => `The ${structure} structure was passed over. ${message}`)
    .join(" ");
  if (best) return reason ? { ...best, reason: `${reason} ${best.reason ?? ""}`.trim() } : best;
  if (last?.code !== "infeasible" && last?.code !== "inconclusive") throw last;
  // Only the first structure's failure rules out the others.
  throw failures.length === 1 ? last : new PeakgainError("inconclusive", reason);
}

/** Constant parameters are among the sequences, and a controller that knows them is a fixed one. */
export async function frozenBound(plant: LftPlant, upper: number, job: Job, signal?: AbortSignal): Promise<number> {
  const { parameters, nmeas, ncon, dt } = plant;
  const all = parameters.length <= MAX_FROZEN_PARAMETERS;
  const points = all ? corners(parameters) : [-1, 1].map((end) => parameters.map(() => end));
  let lower = 0;
  for (const [k, point] of points.entries()) {
    const system = frozen(plant, point);
    const left = (job.deadline - performance.now()) / 1000;
    const timeLimit = Math.min(Math.max(FROZEN.seconds, FROZEN.share * left), left / (points.length - k));
    if (!system || !(timeLimit > 0)) continue;
    const onProgress = (bounds: Progress): void => {
      lower = Math.max(lower, bounds.lower);
      if (bounds.upper <= Math.max(lower, EASY * upper)) throw abortError(undefined);
    };
    try {
      const design = await synthesizeL1(
        { ...exportRealization(system, dt), nmeas, ncon },
        { tolerance: 1e-3, timeLimit, onProgress, signal },
      );
      lower = Math.max(lower, design.lower);
      // A plant whose bound is out of reach at one corner is as slow at the others.
      if (!design.converged && design.lower === 0) break;
    } catch (error) {
      // Only this corner is given up. If the caller has aborted, the job throws next.
      if (!(error instanceof PeakgainError)) throw error;
    }
    await job.breathe();
  }
  return lower;
}

/**
 * A controller that measures the plant's parameters as well as y. `upper` is a gain from w to z that it keeps to however
 * they change within their ranges, and every mode of the loop decays, the controller's hidden ones included. Run it with
 * `stepScheduled`. The peak gain needs a discrete plant; `norm: "hinf"` takes either kind of time.
 *
 * The structure of Rieber 2007, chapter 4, rebuilds the signals w0 that the parameters put out, with a copy of the
 * plant. It is used only where that copy is proved stable, by itself or after a `repair`. Otherwise the design falls
 * back on the traditional structure, and `reason` says why. An affine plant gets a polytopic controller for "hinf".
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 3, A: [[1]] }] };
 * const { upper, structure, repair } = await synthesizeScheduled(plant);
 * [upper.toFixed(3), structure, repair]; // => ["1.000", "reconstructing", "direct"]
 */
export async function synthesizeScheduled(
  input: Uncertain<Plant>,
  options?: ScheduledOptions,
): Promise<ScheduledDesign> {
  const plant = parseCentredPlant(input);
  const settings = parseOptions(options, { ...ROBUST_CHECKS, structure: oneOf(...STRUCTURES) });
  const { norm = "peak", tolerance = TOLERANCES[norm], structure } = settings;
  requireSolvable(plant, norm);
  const job = new Job(settings);
  const task = { plant, norm, tolerance, global: structure === "robust" };
  const found = structure
    ? await candidateOf(structure, task, job.part(0.9))
    : await bestStructure(task, job.part(0.9));
  if (found instanceof PeakgainError) throw found;
  const { controller, ...facts } = { structure: structure ?? "robust", ...found };
  const lower =
    norm === "peak"
      ? { lower: Math.min(facts.upper, await frozenBound(plant, facts.upper, job, settings.signal)) }
      : {};
  return { controller: exportScheduled({ ...controller, ranges: plant.ranges }), ...lower, ...facts };
}
