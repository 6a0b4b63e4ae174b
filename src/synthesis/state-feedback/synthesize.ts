import { contractionCheck, halfWidths } from "../../analysis/invariant-set.js";
import type { HullFailure } from "../../engine/geometry.js";
import { PeakgainError } from "../../errors.js";
import { requireTime } from "../../geometry/polytope.js";
import type { Plant, System } from "../../model/types.js";
import { fraction, parseOptions, positive } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type AveragedGain, averagedGain } from "./averaged.js";
import { MAX_POLYTOPE_STATES } from "./controlled-set.js";
import { offerConversion } from "./convert.js";
import { DirectSearch } from "./direct.js";
import { DEFAULT_FACETS, maxFacetsCheck } from "./explicit-law.js";
import { generatorLaws, MAX_GENERATORS } from "./generator-law.js";
import type { Law } from "./law.js";
import { controllerCheck, parseStatePlant, type TimedPlant } from "./plant.js";
import { allowance, type Problem } from "./problem.js";
import { Shortlist } from "./shortlist.js";
import { fromController, fromPlant } from "./start.js";

/** The options of `synthesizeStateFeedback`. */
export interface StateFeedbackOptions extends JobOptions {
  /** The half-width within which the state must stay: one number, or one for each state. By default a wide one. */
  stateBox?: number | number[];
  /** A linear controller from the state to the controls, to be converted instead of seeking the optimum. */
  from?: System;
  /** One step must map the law's set into this multiple of itself. By default just below 1, within the tolerance. */
  contraction?: number;
  /** The share by which `upper` may exceed the optimum, or the gain of `from`: 1e-3, or 1e-6 with a `contraction`. */
  tolerance?: number;
  /** For a continuous plant: the step of the Euler system, in seconds. */
  eulerStep?: number;
  /** The most sectors, which are the facets of the triangulated set, that an explicit law may have; 50000 by default. */
  maxFacets?: number;
}

/** The result of `synthesizeStateFeedback`. */
export interface StateFeedbackDesign {
  /** To be run with `evaluateLaw`. */
  law: Law;
  /** From rest, z never exceeds this while every disturbance stays within [-1, 1]. */
  upper: number;
  /** What the check of the law found: one step maps its set into this multiple of itself. */
  contraction: number;
  /** The half-widths, given or chosen, within which the state stays. */
  stateBox: number[];
  /** For the direct design in discrete time: no causal feedback that keeps to the box and the contraction does better. */
  lower?: number;
  /** Whether `upper` is within the tolerance of `lower`. Present with it. */
  converged?: boolean;
  /** Why the law is implicit, or further from the optimum than asked. */
  reason?: string;
  /** For an explicit law. */
  averaged?: AveragedGain;
}

const COARSE = 1e-3;
const FINE = 1e-6;

/** A fine tolerance comes after the coarse one, so that there is a law if it cannot be met. */
function ladder(tolerance: number): number[] {
  return tolerance < COARSE ? [COARSE, tolerance] : [tolerance];
}

interface Plan {
  readonly tolerance: number;
  readonly maxFacets: number;
  /** Whether the optimum is sought, rather than a given controller converted. */
  readonly isDirect: boolean;
  readonly hasPolytope: boolean;
}

/** Offers the implicit law of the linear loop, which costs little and is the fallback for every limit. */
async function offerGenerators(problem: Problem, plan: Plan, shortlist: Shortlist, job: Job): Promise<undefined> {
  for (const tolerance of ladder(plan.tolerance)) {
    const target = problem.linearPeak + 0.8 * allowance(problem, tolerance, problem.linearPeak);
    for (const law of generatorLaws(problem, tolerance, !plan.isDirect, job)) {
      if (shortlist.offer(law) && law.upper <= target) break;
      await requireTime(job);
    }
  }
}

/** Offers the law of a polytope. Returns why it stopped short, if it did. */
async function offerPolytopes(
  problem: Problem,
  plan: Plan,
  shortlist: Shortlist,
  job: Job,
): Promise<HullFailure | undefined> {
  const { tolerance, maxFacets } = plan;
  const search = plan.isDirect ? new DirectSearch(problem, maxFacets, shortlist, job) : null;
  for (const wanted of ladder(tolerance)) {
    const failure = await (search ? search.solve(wanted) : offerConversion(problem, wanted, maxFacets, shortlist, job));
    if (failure) return failure;
  }
}

/** What kept the design from an explicit law within the tolerance. */
function obstacle(failure: HullFailure | undefined, { hasPolytope, maxFacets }: Plan, job: Job): string {
  if (!hasPolytope)
    return `With more than ${MAX_POLYTOPE_STATES} states no polytope is built, so only a linear controller can be matched.`;
  if (job.expired) return "The time limit was reached.";
  if (failure === "broken")
    return "The set did not settle within the iteration limit, or it is too thin for the arithmetic.";
  const sectors = `more than maxFacets = ${maxFacets} sectors`;
  return failure
    ? `The set for this tolerance needs more work or time than is allowed, or ${sectors}.`
    : `The set for this tolerance needs ${sectors}.`;
}

function designOf(
  plant: TimedPlant,
  problem: Problem,
  plan: Plan,
  shortlist: Shortlist,
  reason: string,
): StateFeedbackDesign {
  const { best, lower, stateBox } = shortlist;
  if (!best) {
    const needs = `a linear controller within stateBox whose response dies down within ${MAX_GENERATORS} generators`;
    throw new PeakgainError(
      "inconclusive",
      `No law could be verified. ${reason} A law without a polytope needs ${needs}.`,
    );
  }
  const { law, upper, contraction } = best;
  const isSearched = plan.isDirect && plan.hasPolytope;
  const converged = upper - (isSearched ? lower : problem.linearPeak) <= allowance(problem, plan.tolerance, upper);
  return {
    law,
    upper,
    contraction,
    stateBox,
    ...(isSearched && plant.dt > 0 ? { lower, converged } : {}),
    ...(converged && law.kind === "explicit" ? {} : { reason }),
    ...(law.kind === "explicit" ? { averaged: averagedGain(plant, plant.dt, law.sectors) } : {}),
  };
}

/**
 * The memoryless, piecewise-linear state feedback with the least peak of z under disturbances within [-1, 1].
 *
 * By default it is the optimum over all causal feedback, linear or not, to 0.1%: a bisection on the bound that a
 * controlled invariant polytope must keep. With `from`, that controller is converted (Blanchini and Sznaier, Theorem 1).
 * A continuous plant is designed through its Euler system. Past `maxFacets` sectors the law is implicit, and as good as
 * the best linear controller. `upper` comes from a check of the returned law that uses no solver.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1 };
 * (await synthesizeStateFeedback(plant)).upper.toFixed(2); // => "1.00"
 */
export async function synthesizeStateFeedback(
  input: Plant,
  options?: StateFeedbackOptions,
): Promise<StateFeedbackDesign> {
  const plant = parseStatePlant(input);
  const n = plant.A.rows;
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    stateBox: halfWidths(n, "state"),
    from: controllerCheck(plant),
    contraction: contractionCheck,
    tolerance: fraction,
    eulerStep: positive,
    maxFacets: maxFacetsCheck,
  });
  const { from, maxFacets = DEFAULT_FACETS, tolerance = settings.contraction === undefined ? COARSE : FINE } = settings;
  const job = new Job(settings);
  const problem = from
    ? await job.prepare(() => fromController(plant, from, settings, job))
    : await fromPlant(plant, settings, job);
  const shortlist = new Shortlist(problem, tolerance, job);
  const plan = { tolerance, maxFacets, isDirect: !from, hasPolytope: n <= MAX_POLYTOPE_STATES };
  await shortlist.attempt(() => offerGenerators(problem, plan, shortlist, job));
  const failure = plan.hasPolytope
    ? await shortlist.attempt(() => offerPolytopes(problem, plan, shortlist, job))
    : undefined;
  return designOf(plant, problem, plan, shortlist, obstacle(failure, plan, job));
}
