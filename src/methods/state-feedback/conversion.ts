import { type ContractiveRows, normalized } from "../../analysis/contractive-set.js";
import { invalid, PeakgainError } from "../../errors.js";
import { inUnits, supportValues } from "../../geometry/polytope.js";
import { range, toRows } from "../../linalg/matrix.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import type { Plant, System } from "../../model/types.js";
import { fraction, nonnegative, parseOptions, positive } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type AveragedGain, averagedGain } from "../../synthesis/state-feedback/averaged.js";
import { loopSet, projectedLaw } from "../../synthesis/state-feedback/convert.js";
import { DEFAULT_FACETS, maxFacetsCheck } from "../../synthesis/state-feedback/explicit-law.js";
import type { ExplicitLaw } from "../../synthesis/state-feedback/law.js";
import { loopCosts } from "../../synthesis/state-feedback/linear.js";
import { controllerCheck, parseStatePlant, plantStates } from "../../synthesis/state-feedback/plant.js";
import { allowance, type Problem } from "../../synthesis/state-feedback/problem.js";
import { fromController } from "../../synthesis/state-feedback/start.js";

/** The options of `convertToSectors`. */
export interface SectorConversionOptions extends JobOptions {
  /** The paper's lambda, between the spectral radius of the loop and 1. By default the least that `outputBound` allows. */
  contraction?: number;
  /** The paper's mu, the bound on z. By default `loopGain` plus `epsilon`. */
  outputBound?: number;
  /** By default 1e-4 of `loopGain`. With 0 the construction need not end, unless the loop is deadbeat. */
  epsilon?: number;
  /** The paper's tau, for a continuous plant. By default one that costs about 1% of the gain. */
  eulerStep?: number;
  /** The most sectors allowed; 50000 by default. */
  maxFacets?: number;
}

/** The result of `convertToSectors`. */
export interface SectorConversion {
  /** To be run with `evaluateLaw`. */
  law: ExplicitLaw;
  /** The peak that the vertex check of the law yields. */
  upper: number;
  /** One step maps the law's set into this multiple of itself, by the same check. */
  contraction: number;
  /** The peak gain of the loop with its A and B divided by the contraction. */
  loopGain: number;
  /** The loop's set |H s| <= h, with the plant's states first, and the step of the loop that each row comes from. */
  loopSet: { H: number[][]; h: number[]; steps: number[] };
  /** The mean of the sectors' gains, as a linear law. */
  averaged: AveragedGain;
}

/** A point that sticks out by less than this share is no vertex. */
const FLATNESS = 1e-7;
const EPSILON = 1e-4;

function loopGainAt({ plant, loop, box }: Problem, contraction: number, job: Job): number {
  return loopCosts(plant, loop, box, contraction, job).peak;
}

/** The least contraction at which the loop's gain is at most `gain`, by bisection: the gain falls as it rises. */
function leastContraction(problem: Problem, gain: number, job: Job): number {
  let [low, high] = [Math.max(...spectrum(problem.loop.A).map(modulus)), 1];
  for (let step = 0; step < 40 && high - low > 1e-4 * Math.min(1 - high, 1e-2); step++) {
    const middle = (low + high) / 2;
    if (loopGainAt(problem, middle, job) <= gain) high = middle;
    else low = middle;
  }
  return high;
}

/** The set from the bound on z alone, or with the box too if z does not show every state of the plant. */
async function compactSet(problem: Problem, peak: number, contraction: number, job: Job): Promise<ContractiveRows> {
  const set = await loopSet(problem, { peak, box: [], contraction }, job);
  const widths = await supportValues(normalized(set), plantStates(problem.plant, problem.loop), job);
  return widths.every(Number.isFinite) ? set : loopSet(problem, { peak, box: problem.box, contraction }, job);
}

/**
 * Blanchini and Sznaier's construction with its own parameters: the largest contractive set of the loop under a linear
 * controller, its projection on the plant's states, and one gain for each sector (Theorems 1 and 2).
 *
 * `synthesizeStateFeedback` with `from` does the same from a tolerance alone.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1 };
 * const { law } = await convertToSectors(plant, { b: [-1.5] }, { contraction: 0.9, outputBound: 3 });
 * law.vertices.flat().map(Math.round).sort(); // => [-3, 3]
 */
export async function convertToSectors(
  input: Plant,
  controller: System,
  options: SectorConversionOptions,
): Promise<SectorConversion> {
  const plant = parseStatePlant(input);
  const K = controllerCheck(plant)(controller, "controller");
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    contraction: fraction,
    outputBound: positive,
    epsilon: nonnegative,
    eulerStep: positive,
    maxFacets: maxFacetsCheck,
  });
  const { outputBound, epsilon, maxFacets = DEFAULT_FACETS } = settings;
  if ((settings.contraction ?? outputBound) === undefined) throw invalid("Give contraction, or outputBound, or both.");
  if (outputBound !== undefined && epsilon !== undefined) throw invalid("Give outputBound or epsilon, but not both.");
  const job = new Job(settings);
  let problem = fromController(plant, K, settings, job);
  if (outputBound !== undefined && outputBound * (1 + 1e-9) < problem.linearPeak) {
    throw new PeakgainError(
      "infeasible",
      `outputBound is ${outputBound}, but the loop's own gain is ${problem.linearPeak}.`,
    );
  }
  let { contraction } = settings;
  if (contraction === undefined) {
    const bound = outputBound ?? 0;
    contraction = leastContraction(problem, Math.max(bound / (1 + EPSILON), (bound + problem.linearPeak) / 2), job);
    problem = fromController(plant, K, { contraction, eulerStep: problem.timing.eulerStep }, job);
  }
  const loopGain = problem.linearPeak;
  const set = await compactSet(
    problem,
    outputBound ?? loopGain + (epsilon ?? allowance(problem, EPSILON, loopGain)),
    contraction,
    job,
  );
  const result = await projectedLaw(set, problem, { tolerance: FLATNESS, maxFacets }, job);
  if (result === "too-large") {
    throw new PeakgainError(
      "too-large",
      `The law needs more than maxFacets = ${maxFacets} sectors. synthesizeStateFeedback gives an implicit one.`,
    );
  }
  if (result === "broken" || result.law.kind !== "explicit" || !(result.contraction < 1)) {
    throw new PeakgainError(
      "inconclusive",
      "The law fails its check: the set is too thin, or contraction too close to 1.",
    );
  }
  const perState = range(set.H.cols).map((k) => 1 / (problem.units.states[k] ?? 1));
  return {
    law: result.law,
    upper: result.upper,
    contraction: result.contraction,
    loopGain,
    loopSet: { H: toRows(inUnits(set.H, null, perState)), h: set.h, steps: set.steps },
    averaged: averagedGain(plant, plant.dt, result.law.sectors),
  };
}
