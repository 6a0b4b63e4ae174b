import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { expandInputs, expandOutputs } from "../../analysis/sampled-data/expansion.js";
import { requireMaxSpatial, type SampledDataGain, sampledDataGain } from "../../analysis/sampled-data/gain.js";
import { closeHeld, hold, parseContinuousPlant, parseDigitalController } from "../../analysis/sampled-data/loop.js";
import { PeakgainError } from "../../errors.js";
import { discretize } from "../../model/discretize.js";
import type { ExplicitStateSpace, Plant } from "../../model/types.js";
import { fraction, integer, oneOf, parseOptions, positive } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { type L1Design, type L1Options, synthesizeL1 } from "../l1/synthesize.js";
import { cutSites } from "./cuts.js";
import { designEnergyToPeak, type FoundDesign } from "./energy/design.js";
import { rethrowWithSampling, withAdvice } from "./explain.js";
import { firstGrid, gridPlant, type Motion } from "./grid.js";
import { gridSize, refineGrid } from "./refine.js";

/** The options of `synthesizeSampledData`. */
export interface SampledDataOptions extends JobOptions {
  /** The gain to minimise, as in `sampledDataGain`. `"peak"` by default. */
  norm?: "peak" | "energy-to-peak";
  /** For `"energy-to-peak"`: whether the size of z is its largest entry, the default, or its length. */
  spatial?: "max" | "euclidean";
  /** The relative gap wanted between the bounds; by default 1e-2 for `"peak"` and 1e-4 for `"energy-to-peak"`. */
  tolerance?: number;
  /** The most states that the controller may have. `lower` still holds for controllers of every order. */
  maxOrder?: number;
}

/** The result of `synthesizeSampledData`. */
export interface SampledDataDesign extends Design, Bounds {
  /** The seconds after a sampling instant at which the loop with this controller peaks. */
  phase: number;
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

/** Designs for a discrete plant, within a class of controllers for which its `lower` holds. */
export type Designer = (plant: Plant, options: L1Options) => Promise<L1Design>;

/** The shares of the tolerance for the discrete optimum, and for what the grid hides. */
const DISCRETE_SHARE = 0.3;
const GRID_SHARE = 0.5;
/** The share of the time left that one discrete design may take, so that there is time to judge it. */
const TIME_SHARE = { plain: 0.25, grid: 0.5 };
/** A round aims at this share of the gap that it finds. */
const AIM = 0.15;
const MAX_ROUNDS = 60;
/** Failures that end one candidate, and leave the others standing. */
const SETBACKS = ["unstable", "inconclusive", "too-large", "solver-failed"];

/** The best bounds so far, and the controller of the upper one. */
class Search {
  lower = 0;
  best: { controller: ExplicitStateSpace; gain: SampledDataGain } | null = null;
  /** The message of the last setback. */
  setback = "";
  readonly #plant: Plant;
  readonly #tolerance: number;
  readonly #job: Job;
  readonly #designer: Designer;

  constructor(plant: Plant, tolerance: number, job: Job, designer: Designer) {
    this.#designer = designer;
    this.#plant = plant;
    this.#tolerance = tolerance;
    this.#job = job;
  }

  get upper(): number {
    return this.best?.gain.upper ?? Infinity;
  }

  get gap(): number {
    return 1 - this.lower / this.upper;
  }

  get converged(): boolean {
    if (!this.best) return false;
    const isZero = this.best.gain.lower === 0 && this.best.gain.converged;
    return isZero || hasConverged(this.lower, this.upper, { tolerance: this.#tolerance, absoluteTolerance: 0 });
  }

  /** Designs for a discrete plant that hides part of the gain. Null unless the controller's true gain was found. */
  async designFor(discrete: Plant, options: L1Options, timeShare: number): Promise<L1Design | null> {
    const design = await this.#attempt(() =>
      this.#designer(discrete, { ...options, timeLimit: this.#seconds(timeShare) }),
    );
    if (!design) return null;
    this.lower = Math.max(this.lower, design.lower);
    const { controller } = design;
    const settings = { tolerance: Math.min(1e-7, this.#tolerance / 100), timeLimit: this.#seconds(0.5) };
    const gain = await this.#attempt(() => sampledDataGain(this.#plant, controller, settings));
    if (gain && gain.upper < this.upper) this.best = { controller, gain };
    if (this.best) this.#job.report({ lower: Math.min(this.lower, this.upper), upper: this.upper });
    await this.#job.breathe();
    return gain && design;
  }

  async #attempt<T>(step: () => T | Promise<T>): Promise<T | null> {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof PeakgainError && SETBACKS.includes(error.code))) throw error;
      this.setback = error.message;
      return null;
    }
  }

  #seconds(share: number): number {
    return Math.max(share * (this.#job.deadline - performance.now()), GRACE / 4) / 1000;
  }
}

function reported({ controller, gain: { upper, phase }, lower, converged, reason }: FoundDesign): SampledDataDesign {
  return { controller, lower, upper, converged, rigorous: false, phase, ...(converged ? {} : { reason }) };
}

/** Refines the grid until the bounds meet. Returns why they did not, if so. */
async function closeGap(
  motion: Motion,
  search: Search,
  tolerance: number,
  job: Job,
  shared: L1Options,
): Promise<string> {
  const { plant } = motion;
  const sites = cutSites(motion.inputs, tolerance);
  let grid = firstGrid(plant);
  let aim = Infinity;
  for (let round = 0; round < MAX_ROUNDS && !search.converged && !job.expired; round++) {
    // While the gap is wide, accuracy would be wasted on a grid that is about to change.
    aim = Math.max(tolerance, Math.min(aim, AIM * search.gap));
    const design = await search.designFor(
      gridPlant(motion, grid),
      { ...shared, tolerance: DISCRETE_SHARE * aim },
      TIME_SHARE.grid,
    );
    if (!design) return `The design for the fast-sampled plant failed. ${search.setback}`;
    if (search.converged || job.expired) break;
    const loop = closeHeld(plant, parseDigitalController(design.controller, plant).K);
    const slack = GRID_SHARE * aim * search.upper;
    const finer = refineGrid(motion, sites, grid, loop, design.upper + slack, slack, job.deadline);
    if (gridSize(finer) === gridSize(grid)) {
      if (design.reason)
        return `The design for the fast-sampled plant, which hides part of the gain, fell short. ${design.reason}`;
      if (aim === tolerance) return "A finer grid no longer narrows the gap.";
      aim /= 4;
    }
    grid = finer;
  }
  return "The gap closes too slowly as the grid is refined.";
}

/**
 * The digital controller with the sample time `dt` that gives a continuous plant the smallest peak gain, between the
 * samples too.
 *
 * `synthesizeL1` on a fast-sampled plant gives `lower`, which holds for every stabilising linear time-invariant
 * controller at this sample time, and a candidate. `sampledDataGain` of the best candidate is `upper`. The grid takes
 * in each candidate's worst phases until the two meet, to 1e-2 by default. The design for the samples alone is a
 * candidate too, so the result is never worse than that.
 *
 * For `norm: "energy-to-peak"` the controller is a Kalman filter and a gain, with the plant's order. One semidefinite
 * program gives the gain, and the weights of `lower`, for a grid of phases, which takes in the worst phase until the bounds
 * meet, to 1e-4 by default. Where that fails, Kim and Hagiwara's inequalities take over.
 * The limit is 99 states and controls.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * (await synthesizeSampledData(plant, 0.5)).upper.toFixed(2); // => "0.50"
 */
export async function synthesizeSampledData(
  plant: Plant,
  dt: number,
  options?: SampledDataOptions,
): Promise<SampledDataDesign> {
  return designBetweenSamples(plant, dt, options, synthesizeL1);
}

export async function designBetweenSamples(
  plant: Plant,
  dt: number,
  options: SampledDataOptions | undefined,
  designer: Designer,
): Promise<SampledDataDesign> {
  const continuous = parseContinuousPlant(plant);
  positive(dt, "The sample time dt");
  const settings = parseOptions(options, {
    norm: oneOf("peak", "energy-to-peak"),
    spatial: oneOf("max", "euclidean"),
    tolerance: fraction,
    maxOrder: integer(0),
    ...JOB_CHECKS,
  });
  const { norm = "peak", spatial = "max", tolerance = norm === "peak" ? 1e-2 : 1e-4, maxOrder, signal } = settings;
  if (norm === "peak") requireMaxSpatial(spatial);
  const job = new Job(settings);
  const held = hold(continuous, dt, job.deadline + GRACE);
  if (norm === "energy-to-peak") {
    const request = { spatial, tolerance, maxOrder };
    return reported(
      await designEnergyToPeak(plant, held, request, job).catch((error) => rethrowWithSampling(error, dt)),
    );
  }
  const motion = {
    plant: held,
    inputs: expandInputs(held, job.deadline + GRACE),
    outputs: expandOutputs(held, job.deadline + GRACE),
  };

  const search = new Search(plant, tolerance, job, designer);
  await search
    .designFor(discretize(plant, dt), { maxOrder, signal }, TIME_SHARE.plain)
    .catch((error) => rethrowWithSampling(error, dt));
  const obstacle = await closeGap(motion, search, tolerance, job, { maxOrder, signal });
  const reason = withAdvice(job.expired ? "The time limit was reached." : obstacle, continuous);
  const { best, lower, converged } = search;
  if (!best) throw new PeakgainError("inconclusive", search.setback);
  return reported({ ...best, lower, converged, reason });
}
