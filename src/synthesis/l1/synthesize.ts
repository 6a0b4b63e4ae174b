import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { budgetedGainOf, parseBudget } from "../../analysis/budgeted-gain.js";
import { requestFor } from "../../analysis/peak-gain.js";
import { PeakgainError } from "../../errors.js";
import type { Budget } from "../../linalg/budget.js";
import { spectrum } from "../../linalg/spectrum.js";
import { exportRealization } from "../../model/convert.js";
import { requireWithin } from "../../model/limits.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { type Partitioned, parsePlant } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { fraction, integer, nonnegative, parseOptions } from "../../options.js";
import type { Effort } from "../../solvers/effort.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { integralCheck } from "../integral/integrators.js";
import { synthesizeIntegral } from "../integral/synthesize.js";
import { scalePlant } from "../plant-scaling.js";
import { reduceOrder } from "../reduction/search.js";
import { stabilizingGains } from "../stabilize.js";
import { type Youla, youlaFactors } from "../youla.js";
import { closeGap, goalAbove } from "./close-gap.js";
import { Incumbent, type Pricing } from "./incumbent.js";
import { matchingProblem } from "./matching.js";

/** The options of `synthesizeL1`. */
export interface L1Options extends JobOptions {
  /** The relative gap wanted between the bounds; 1e-6 by default. */
  tolerance?: number;
  /** By default 1e-12 of the plant's own scale, so that an optimum of zero converges. */
  absoluteTolerance?: number;
  /** The most states that the controller may have. `lower` still holds for controllers of every order. */
  maxOrder?: number;
  /** Minimises `budgetedGain` instead of the peak gain: for each disturbance, the most that it spends in total. */
  budget?: number[] | number;
  /**
   * Integrates every measurement, or those listed, so that constant disturbances leave them at zero. `lower` then holds
   * for the stabilising linear controllers that do so for any constants added to the controls and measurements. The
   * tolerance is 1e-2 by default, and a larger one gives a faster integrator.
   */
  integral?: boolean | number[];
}

type Settings = Omit<L1Options, "budget" | "integral"> & {
  budget?: number[];
  /** Counts the work of closing the gap, and may end that. */
  effort?: Effort;
};

/** The result of `synthesizeL1`. */
export interface L1Design extends Design, Bounds {
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
  /** With a `budget` only: the loop's full peak gain, which can be far above the budgeted cost. */
  gain?: Bounds;
}

/** A gain below this share of the plant's size may be nothing but rounding. */
const NOISE = 1e-12;
/** The most states that the map from Q to the closed loop may have before it is reduced. */
const MAX_LIFTED_STATES = 1000;

export function parseDiscretePlant(input: Plant): Partitioned & { readonly dt: number } {
  const plant = parsePlant(input);
  if (plant.dt === 0) {
    throw new PeakgainError(
      "unsupported",
      "The plant is continuous, and the design is for discrete time. Sample it first: discretize(plant, dt), or --sample T on the command line.",
    );
  }
  const { A, D11, D22 } = plant;
  const channels = Math.min(D11.cols + D22.cols, D11.rows + D22.rows);
  requireWithin(
    A.rows * channels,
    MAX_LIFTED_STATES,
    "The number of states, times the lesser of the numbers of inputs and outputs,",
  );
  return plant;
}

function precisionFor(tolerance: number): number {
  return Math.max(1e-14, Math.min(1e-8, 1e-3 * tolerance));
}

function pricingFor(budget: Budget, tolerance: number): Pricing {
  return ({ closedLoop, gain }, deadline) =>
    budget
      ? budgetedGainOf(modelOf(fromDoubles(closedLoop), 1), budget, gain, { ...requestFor({ tolerance }), deadline })
      : gain;
}

function reasonFor(youla: Youla, job: Job): string {
  if (job.isLate) return "The time limit was reached.";
  return youla.inner
    ? "The gap closes too slowly as the controller's response is lengthened, or has reached the accuracy of the arithmetic."
    : "The plant has a zero on or very near the unit circle, from u to z or from w to y, so the lower bound need not be attainable.";
}

function orderReason(incumbent: Incumbent, goal: number, maxOrder: number): string {
  const { cost = goal, controller } = incumbent.best(Infinity, goal) ?? {};
  return `The order is limited to ${maxOrder}. A controller of order ${controller?.A.rows} reaches ${cost.toPrecision(7)}.`;
}

function noController(incumbent: Incumbent, maxOrder: number, job: Job): PeakgainError {
  const lowest = incumbent.best(Infinity, Number.MAX_VALUE)?.controller.A.rows;
  const cause = job.expired ? "within the time limit" : "because the closed loop is too ill-conditioned or too slow";
  return new PeakgainError(
    "inconclusive",
    lowest === undefined
      ? `No controller could be verified ${cause}.`
      : `No stabilising controller of order ${maxOrder} was found${job.expired ? ` ${cause}` : ""}. The lowest order found is ${lowest}: raise maxOrder to that.`,
  );
}

/**
 * The stabilising controller with the smallest peak-to-peak gain from w to z, for a discrete plant.
 *
 * One-block problems are solved exactly, and others by scaled-Q on inner Youla factors (Rieber 2007, section 3.2), with
 * a horizon that grows until the bounds meet. The controller is then cut to the lowest order found that still meets the
 * tolerance. `upper` is its proved gain on the given plant, and `lower` holds for every stabilising linear controller.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * (await synthesizeL1(plant)).upper.toFixed(4); // => "1.0000"
 */
export async function synthesizeL1(input: Plant, options?: L1Options): Promise<L1Design> {
  const plant = parseDiscretePlant(input);
  const { integral = [], ...settings } = parseOptions(options, {
    ...JOB_CHECKS,
    tolerance: fraction,
    absoluteTolerance: nonnegative,
    maxOrder: integer(0),
    budget: (value) => parseBudget(value, plant.D11.cols),
    integral: integralCheck(plant.D22.rows, plant.D22.cols),
  });
  return designL1(plant, integral, settings);
}

/** The same with settings that have been checked. */
export function designL1(
  plant: Partitioned & { readonly dt: number },
  integral: readonly number[],
  settings: Settings,
): Promise<L1Design> {
  return integral.length > 0 ? synthesizeIntegral(plant, integral, settings, designFor) : designFor(plant, settings);
}

async function designFor(plant: Partitioned & { readonly dt: number }, settings: Settings): Promise<L1Design> {
  const job = new Job(settings);
  const poles = spectrum(plant.A, job.deadline + GRACE);
  const units = scalePlant(plant, poles);
  const { tolerance = 1e-6, absoluteTolerance = NOISE * units.size, maxOrder = Infinity, budget = null } = settings;
  const tolerances = { tolerance, absoluteTolerance };
  const gains = await job.prepare(() => stabilizingGains(units, poles));
  const youla = await job.prepare(() => youlaFactors(units, gains));
  const problem = await job.prepare(() => matchingProblem(youla, precisionFor(tolerance), budget));
  const accuracy = Math.min(1e-9, tolerance / 100);
  const incumbent = new Incumbent(plant, units, pricingFor(budget, accuracy), accuracy, job);
  incumbent.offerStart(problem);

  const search = job.part(maxOrder < Infinity ? 0.5 : 0.8, settings.effort);
  const floor = await closeGap(problem, incumbent, tolerances, search);
  const reason = reasonFor(youla, search);
  const telling = maxOrder < Infinity ? 0 : problem.H.rows;
  const task = { plant: units, budget, floor, goal: goalAbove(floor, tolerances), telling };
  const goal = await reduceOrder(task, incumbent, maxOrder, job);

  const best = incumbent.best(maxOrder, goal);
  if (!best) throw noController(incumbent, maxOrder, job);
  const [lower, upper] = [Math.max(0, floor - 0.1 * NOISE * units.size), best.cost];
  const converged = hasConverged(lower, upper, tolerances);
  const { entries, ...gain } = best.gain;
  return {
    controller: exportRealization(best.controller, plant.dt),
    lower,
    upper,
    converged,
    rigorous: false,
    ...(converged
      ? {}
      : { reason: upper > Math.max(goal, incumbent.upper) ? orderReason(incumbent, goal, maxOrder) : reason }),
    ...(budget ? { gain } : {}),
  };
}
