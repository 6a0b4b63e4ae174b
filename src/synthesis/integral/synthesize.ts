// The l1 design with integral action. The peak gain does not care how slowly an error dies out, and its infimum mostly
// calls for an infinitely slow integrator. So the summed error is charged as one more output, and as heavily as the
// tolerance allows.

import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { invalid, PeakgainError } from "../../errors.js";
import { exportRealization } from "../../model/convert.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Partitioned } from "../../model/plant.js";
import type { Effort } from "../../solvers/effort.js";
import { Job, type JobOptions } from "../../solvers/job.js";
import { secondsLeft, unlessAborted } from "../attempts.js";
import { type Design, type Verified, verify } from "../design.js";
import { crossChecked, lowerBound } from "../l1/certificate.js";
import { floorOf, withSumsCharged } from "./floor.js";
import { integratingController, integratingPlant } from "./integrators.js";

type Discrete = Partitioned & { readonly dt: number };
type Result = Design & Bounds & { reason?: string };

interface Settings extends JobOptions {
  tolerance?: number;
  absoluteTolerance?: number;
  maxOrder?: number;
  effort?: Effort;
}

/** The design without integral action. */
type Designer = (plant: Discrete, settings: Settings) => Promise<Result>;

interface Trial {
  readonly weight: number;
  /** The cost with the charge. */
  readonly charged: number;
  readonly loop: Verified;
}

const INTEGRAL_TOLERANCE = 1e-2;
/** The share of the tolerance for each charged design's own gap. */
const DESIGN_SHARE = 0.25;
/** At a weight of 1, a summed error as large as a typical error costs as much as the optimum. It is mostly far larger. */
const FIRST_WEIGHT = 2;
const MAX_TRIALS = 20;
/** A light charge can make a design very slow. One gets this many times the effort of all before it, and some more. */
const PATIENCE = { factor: 10, least: 1 };

/**
 * The share of the last weight to try next. Too light a charge binds no longer, and leaves the integrator as slow and
 * the design as hard as with none, so the goal is approached from above, along the secant.
 */
function nextShare(last: Trial, earlier: Trial | null, goal: number): number {
  const slope = earlier ? (earlier.charged - last.charged) / (earlier.weight / last.weight - 1) : last.charged;
  const secant = slope > 0 ? 1 - (last.charged - goal) / slope : 0;
  return Math.max(0.02, Math.min(goal / last.charged, 0.9, Math.max(secant, 0.5)));
}

/** Lightens the charge until the gap closes or stops closing. */
async function heaviestCharge(
  attempt: (weight: number) => Promise<Trial>,
  isClose: (upper: number) => boolean,
  floor: number,
  tolerance: number,
  job: Job,
): Promise<Trial> {
  let [last, earlier]: [Trial, Trial | null] = [await attempt(FIRST_WEIGHT), null];
  let best = last;
  for (let trials = 1; trials < MAX_TRIALS && !isClose(best.loop.gain.upper) && !job.expired; trials++) {
    const share = nextShare(last, earlier, floor * (1 + 0.6 * tolerance));
    const next: Trial | null = await attempt(share * last.weight).catch(unlessAborted);
    if (!next) break;
    const hasStalled = next.charged > last.charged * (1 - 0.25 * tolerance * (1 - share));
    if (isClose(next.loop.gain.upper) || (!hasStalled && next.loop.gain.upper < best.loop.gain.upper)) best = next;
    if (hasStalled) break;
    [last, earlier] = [next, last];
  }
  return best;
}

export async function synthesizeIntegral(
  plant: Discrete,
  integrated: readonly number[],
  settings: Settings & { budget?: unknown },
  design: Designer,
): Promise<Result> {
  const { tolerance = INTEGRAL_TOLERANCE, maxOrder = Infinity, signal } = settings;
  const count = integrated.length;
  if (settings.budget !== undefined) {
    throw new PeakgainError(
      "unsupported",
      "integral does not go with budget: a disturbance with a budget dies out, and leaves no steady-state error.",
    );
  }
  if (maxOrder < count) throw invalid(`maxOrder is ${maxOrder}, but the integrators alone make it ${count}.`);
  const job = new Job(settings, settings.effort);
  const augmented = integratingPlant(plant, integrated);
  const { certificate, size, gains } = await floorOf(plant, augmented, tolerance, job.part(0.3));
  const floor = certificate ? lowerBound(certificate) : 0;
  const tolerances = { tolerance, absoluteTolerance: settings.absoluteTolerance ?? 1e-12 * size };
  const units = integrated.map((measurement) => (floor || size) / gains[measurement]);

  let least = Infinity;
  const attempt = async (weight: number, order?: number): Promise<Trial> => {
    const weights = units.map((unit) => weight * unit);
    const left = secondsLeft(job.deadline);
    const isOptional = order === undefined && least < Infinity;
    const effort = job.effort.upTo(isOptional ? PATIENCE.least + PATIENCE.factor * job.effort.spent : Infinity);
    const timeLimit = order === undefined ? 0.3 * left : left;
    const found = await design(
      { ...withSumsCharged(augmented, weights), dt: plant.dt },
      {
        tolerance: DESIGN_SHARE * tolerance,
        maxOrder: order,
        signal,
        timeLimit,
        effort,
      },
    );
    const controller = integratingController(realize(parseSystem(found.controller)), integrated);
    const loop = verify(plant, controller, Math.min(1e-9, tolerance / 100), performance.now() + 1000 * left);
    if (!loop) throw new PeakgainError("inconclusive", "No controller with integral action could be verified.");
    least = Math.min(least, loop.gain.upper);
    job.report({ lower: Math.min(floor, least), upper: least });
    return { weight, charged: found.upper, loop };
  };
  const isClose = (upper: number): boolean => hasConverged(floor, upper, tolerances);
  const search = job.part(maxOrder < Infinity ? 0.5 : 1);
  const free = await heaviestCharge(attempt, isClose, floor, tolerance, search);
  const isTooLarge = free.loop.controller.A.rows > maxOrder;
  const { loop } = isTooLarge ? await attempt(free.weight, maxOrder - count).catch(counting(count)) : free;

  const { upper } = loop.gain;
  const lower = certificate ? Math.max(0, crossChecked(certificate, loop.closedLoop) - 1e-13 * size) : 0;
  const converged = hasConverged(lower, upper, tolerances);
  const reason =
    isTooLarge && upper > free.loop.gain.upper
      ? `The order is limited to ${maxOrder}. A controller of order ${free.loop.controller.A.rows} reaches ${free.loop.gain.upper.toPrecision(7)}.`
      : search.isLate
        ? "The time limit was reached."
        : "A slower integrator no longer narrows the gap.";
  const controller = exportRealization(loop.controller, plant.dt);
  return { controller, lower, upper, converged, rigorous: false, ...(converged ? {} : { reason }) };
}

/** The orders in a message of the inner design leave out the integrators. */
function counting(integrators: number): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof PeakgainError)) throw error;
    const message = error.message.replace(
      /(order (?:found is )?)(\d+)/g,
      (_, words: string, order: string) => words + (Number(order) + integrators),
    );
    throw new PeakgainError(error.code, message, { cause: error });
  };
}
