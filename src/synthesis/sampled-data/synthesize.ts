import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { expandInputs, expandOutputs } from "../../analysis/sampled-data/expansion.js";
import { requireMaxSpatial, type SampledDataGain, sampledDataGain } from "../../analysis/sampled-data/gain.js";
import { closeHeld, hold, parseContinuousPlant, parseDigitalController } from "../../analysis/sampled-data/loop.js";
import { PeakgainError } from "../../errors.js";
import { discretize } from "../../model/discretize.js";
import type { ExplicitStateSpace, Plant } from "../../model/types.js";
import { fraction, oneOf, parseOptions, positive } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { type L1Design, type L1Options, synthesizeL1 } from "../l1/synthesize.js";
import { cutSites } from "./cuts.js";
import { firstGrid, gridPlant, type Motion } from "./grid.js";
import { gridSize, refineGrid } from "./refine.js";

export interface SampledDataOptions extends JobOptions {
  /** The gain to minimise, as in `sampledDataGain`. Only `"peak"`, the default, is supported. */
  norm?: "peak" | "energy-to-peak";
  spatial?: "max" | "euclidean";
  /** The relative gap wanted between the bounds; 1e-2 by default. */
  tolerance?: number;
}

export interface SampledDataDesign extends Design, Bounds {
  /** The seconds after a sampling instant at which the loop with this controller peaks. */
  phase: number;
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

/** The shares of the tolerance for the discrete optimum, and for what the grid hides. */
const DISCRETE_SHARE = 0.3;
const GRID_SHARE = 0.5;
/** The share of the time left that one discrete design may take, so that there is time to judge it. */
const TIME_SHARE = { plain: 0.25, grid: 0.8 };
const MAX_ROUNDS = 60;

/** What `step` gives, or null if it ends for a reason that leaves the other candidates standing. */
async function attempt<T>(step: () => T | Promise<T>): Promise<T | null> {
  try {
    return await step();
  } catch (error) {
    const codes = ["unstable", "inconclusive", "too-large", "solver-failed"];
    if (error instanceof PeakgainError && codes.includes(error.code)) return null;
    throw error;
  }
}

/** The best bounds so far, and the controller of the upper one. */
class Search {
  lower = 0;
  best: { controller: ExplicitStateSpace; gain: SampledDataGain } | null = null;
  readonly #plant: Plant;
  readonly #tolerance: number;
  readonly #job: Job;

  constructor(plant: Plant, tolerance: number, job: Job) {
    this.#plant = plant;
    this.#tolerance = tolerance;
    this.#job = job;
  }

  get upper(): number {
    return this.best?.gain.upper ?? Infinity;
  }

  get converged(): boolean {
    if (!this.best) return false;
    const isZero = this.best.gain.lower === 0 && this.best.gain.converged;
    return isZero || hasConverged(this.lower, this.upper, { tolerance: this.#tolerance, absoluteTolerance: 0 });
  }

  /** Designs for a discrete plant that hides part of the gain. Null unless the controller's true gain was found. */
  async designFor(discrete: Plant, options: L1Options, timeShare: number): Promise<L1Design | null> {
    const design = await attempt(() => synthesizeL1(discrete, { ...options, timeLimit: this.#seconds(timeShare) }));
    if (!design) return null;
    this.lower = Math.max(this.lower, design.lower);
    const { controller } = design;
    const settings = { tolerance: Math.min(1e-7, this.#tolerance / 100), timeLimit: this.#seconds(0.5) };
    const gain = await attempt(() => sampledDataGain(this.#plant, controller, settings));
    if (gain && gain.upper < this.upper) this.best = { controller, gain };
    if (this.best) this.#job.report({ lower: Math.min(this.lower, this.upper), upper: this.upper });
    await this.#job.breathe();
    return gain && design;
  }

  #seconds(share: number): number {
    return Math.max(share * (this.#job.deadline - performance.now()), GRACE / 4) / 1000;
  }
}

/** Refines the grid until the bounds meet. Returns why they did not, if so. */
async function closeGap(
  motion: Motion,
  search: Search,
  tolerance: number,
  job: Job,
  { signal }: JobOptions,
): Promise<string> {
  const { plant } = motion;
  const sites = cutSites(motion.inputs, tolerance);
  const options = { tolerance: DISCRETE_SHARE * tolerance, signal };
  let grid = firstGrid(plant);
  for (let round = 0; round < MAX_ROUNDS && !search.converged && !job.expired; round++) {
    const design = await search.designFor(gridPlant(motion, grid), options, TIME_SHARE.grid);
    if (!design) return "The fast-sampled plant is too large or too ill-conditioned for the discrete design.";
    if (search.converged || job.expired) break;
    const loop = closeHeld(plant, parseDigitalController(design.controller, plant).K);
    const slack = GRID_SHARE * tolerance * search.upper;
    const finer = refineGrid(motion, sites, grid, loop, design.upper + slack, slack, job.deadline);
    if (gridSize(finer) === gridSize(grid)) return design.reason ?? "A finer grid no longer narrows the gap.";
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
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * (await synthesizeSampledData(plant, 0.5)).upper.toFixed(2); // => "0.50"
 */
export async function synthesizeSampledData(
  plant: Plant,
  dt: number,
  options?: SampledDataOptions,
): Promise<SampledDataDesign> {
  const continuous = parseContinuousPlant(plant);
  positive(dt, "The sample time dt");
  const settings = parseOptions(options, {
    norm: oneOf("peak", "energy-to-peak"),
    spatial: oneOf("max", "euclidean"),
    tolerance: fraction,
    ...JOB_CHECKS,
  });
  const { norm = "peak", spatial = "max", tolerance = 1e-2, signal } = settings;
  if (norm !== "peak")
    throw new PeakgainError("unsupported", 'There is no design for norm: "energy-to-peak". Use "peak".');
  requireMaxSpatial(spatial);
  const job = new Job(settings);
  const held = hold(continuous, dt, job.deadline + GRACE);
  const motion = {
    plant: held,
    inputs: expandInputs(held, job.deadline + GRACE),
    outputs: expandOutputs(held, job.deadline + GRACE),
  };

  const search = new Search(plant, tolerance, job);
  await search.designFor(discretize(plant, dt), { signal }, TIME_SHARE.plain);
  const obstacle = await closeGap(motion, search, tolerance, job, settings);
  const reason = job.expired ? "The time limit was reached." : obstacle;
  const { best, lower, upper, converged } = search;
  if (!best) throw new PeakgainError("inconclusive", `No controller could be verified. ${reason}`);
  const { controller, gain } = best;
  return { controller, lower, upper, converged, rigorous: false, phase: gain.phase, ...(converged ? {} : { reason }) };
}
