import { sequenceResponse } from "../../engine/robust.js";
import { PeakgainError } from "../../errors.js";
import { block, toRows } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import type { System, Uncertain } from "../../model/types.js";
import { channelSize, parseUncertain } from "../../model/uncertain.js";
import { fraction, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type Bounds, hasConverged, normTolerances } from "../bounds.js";
import { type WorstCase, worstCaseInput } from "../worst-case.js";
import { normalize, type Prepared, prepare, systemAt } from "./basis.js";
import { withCancellation } from "./cancellation.js";
import { searchConstant } from "./constant.js";
import { inTimeOrder, varyingOf } from "./family.js";
import type { Goal } from "./goal.js";
import { entryNorms, loopPeaks, modelOfRealization, spectralRadius } from "./small-gain.js";
import { variationCheck } from "./variation.js";
import { searchVarying } from "./varying.js";
import { formatValues } from "./verdicts.js";

/** `maxStep` is the most that each parameter changes from one sample to the next. */
export type Variation = "constant" | "arbitrary" | "dynamic" | { maxStep: number[] };

/** The options of `robustPeakGain`. */
export interface RobustGainOptions extends JobOptions {
  /** "constant" by default. */
  variation?: Variation;
  /** The relative width wanted; 1e-4 by default. */
  tolerance?: number;
  /** Seconds, 20 by default, after which the bounds reached so far are returned. */
  timeLimit?: number;
}

/** An input and a sequence of parameters that drive one output to `peak`. */
export interface RobustWorstCase extends Omit<WorstCase, "converged"> {
  /** `[time][parameter]`, one row for each row of `input`. */
  parameters: number[][];
}

/** The result of `robustPeakGain`. */
export interface RobustGain extends Bounds {
  /** For constant parameters, the worst that were found. */
  parameters?: number[];
  /** The parameters and the input that reach `peak`, from rest. Absent for dynamic blocks, or if it is too long. */
  worstCase?: RobustWorstCase;
  /** For dynamic blocks: the ranges can be widened about their centres by less than 1 over this. */
  spectralRadius?: number;
}

type Found = Omit<RobustGain, "converged" | "rigorous">;

/** Boxes of constant parameters that are tried before the parameters vary. */
const SCREENING_BOXES = 60;

function notProved(job: Job, where: string): PeakgainError {
  const cure = job.expired ? "Raise timeLimit, or narrow the ranges." : "It may be on the edge of stability.";
  return new PeakgainError("inconclusive", `The system could be proved neither stable nor unstable ${where}. ${cure}`);
}

/** The worst input at the worst constant parameters, unless it is too long to return. */
function heldWorstCase(lft: Prepared, values: number[], tolerance: number): RobustWorstCase | undefined {
  const system = systemAt(lft, values);
  try {
    const options = { tolerance: Math.max(1e-12, tolerance / 1e3), timeLimit: 2 };
    const { converged, ...worst } = worstCaseInput(exportRealization(system, lft.dt), options);
    return { ...worst, parameters: worst.input.map(() => [...values]) };
  } catch (error) {
    if (error instanceof PeakgainError && ["too-large", "inconclusive"].includes(error.code)) return undefined;
    throw error;
  }
}

async function forConstant(lft: Prepared, goal: Goal, job: Job): Promise<Found> {
  const { lower, upper, values, doubtful } = await searchConstant(lft, goal, job);
  if (upper === Infinity) throw notProved(job, `near the parameters ${formatValues(doubtful ?? values)}`);
  const worstCase = heldWorstCase(lft, values, goal.tolerance);
  const reached = Math.min(upper, Math.max(lower, (worstCase?.peak ?? 0) * (1 - 1e-12)));
  return { lower: reached, upper, parameters: values, ...(worstCase && { worstCase }) };
}

async function forVarying(lft: Prepared, maxSteps: readonly number[], goal: Goal, job: Job): Promise<Found> {
  const moves = lft.parameters.some(({ min, max }, i) => min < max && maxSteps[i] > 0);
  if (!moves || lft.system.A.rows === 0) return forConstant(lft, goal, job);
  if (lft.dt === 0) {
    throw new PeakgainError(
      "unsupported",
      'Parameters that vary from sample to sample need a discrete system, but dt is 0. The variation "dynamic" covers any variation in continuous time.',
    );
  }
  const rough = { ...goal, tolerance: Math.max(goal.tolerance, 1e-3) };
  const constant = await searchConstant(lft, rough, job.part(0.25), SCREENING_BOXES);
  const normalized = normalize(lft);
  const system = varyingOf(normalized, lft.parameters, maxSteps);
  const { lower, upper, walk } = await searchVarying(system, normalized, constant, goal, job);
  if (upper === Infinity) throw notProved(job, "while its parameters vary");
  const weights = toRows(sequenceResponse(system.family, walk.sequence, walk.row));
  const worstCase = {
    input: weights.map((row) => row.map(Math.sign)).reverse(),
    peak: walk.peak,
    output: walk.row - system.family.states,
    parameters: inTimeOrder(system, walk.sequence),
  };
  return { lower: Math.min(upper, lower * (1 - 1e-12)), upper, worstCase };
}

async function forDynamic(lft: Prepared, goal: Goal, job: Job): Promise<Found> {
  await searchConstant(lft, { ...goal, tolerance: 0.5 }, job.part(0.5), -1);
  const m = channelSize(lft.parameters);
  const model = modelOfRealization(normalize(lft).system, lft.dt);
  const norms = entryNorms(model, Math.max(1e-13, 1e-6 * goal.tolerance), job.deadline);
  const radius = spectralRadius(block(norms.upper, 0, 0, m, m));
  const [lower, upper] = [norms.lower, norms.upper].map((M) => loopPeaks(M, m)?.data.subarray(m));
  const finding = `the spectral radius of the channel's 1-norms is ${Number(radius.toPrecision(10))}`;
  if (!lower) {
    const message = `The system is unstable for some dynamic, time-varying blocks within the ranges: ${finding}, which is not below 1.`;
    const split = lft.parameters.some(({ repeat }) => repeat > 1)
      ? " A parameter that is repeated, or whose matrices have a rank above 1, counts here as several independent blocks."
      : "";
    throw new PeakgainError("unstable", `${message}${split} Real parameters may still keep it stable.`);
  }
  if (!upper) throw notProved(job, `for dynamic blocks: ${finding}`);
  return { lower: Math.max(...lower), upper: Math.max(...upper), spectralRadius: radius };
}

/**
 * The largest peak gain of an uncertain system over all its admissible parameters, with the parameters and the input
 * that reach the lower bound. Throws `unstable` with the parameters, or the sequence of them, that make it so.
 *
 * - `"constant"`: branch and bound on the box of parameters.
 * - `"arbitrary"`: any values at each sample. A search over sequences of corners, closed by an invariant polytope.
 * - `{ maxStep }`: the same search on a graph of cells, which are halved where they let too fast a sequence through.
 * - `"dynamic"`: each signal of the channel passes its own causal operator, which differs from the centre of the range by
 *   a peak gain of at most the half-width. The spectral-radius test is exact for these.
 *
 * The two in the middle need a discrete system, and their cost rises fast with its states (docs/uncertainty.md).
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: -0.75, max: 0.5, A: [[1]] }] };
 * const { lower, parameters } = await robustPeakGain(lag);
 * [lower.toFixed(4), parameters]; // => ["4.0000", [-0.75]]
 */
export async function robustPeakGain(system: Uncertain<System>, options?: RobustGainOptions): Promise<RobustGain> {
  const given = parseUncertain(system);
  const checks = {
    ...JOB_CHECKS,
    variation: variationCheck(given, "constant", "arbitrary", "dynamic"),
    tolerance: fraction,
  };
  const { variation = "constant", tolerance = 1e-4, timeLimit = 20, ...rest } = parseOptions(options, checks);
  const job = new Job({ ...rest, timeLimit });
  // Dynamic blocks act on each signal apart, so what cancels for real parameters need not for them.
  const plain = variation === "dynamic" ? given : withCancellation(given, job.part(0.25).deadline);
  const { lft, scale } = prepare(plain, job.deadline);
  const goal = { tolerance, scale };
  const steps = typeof variation === "object" ? variation.maxStep : lft.parameters.map(() => Infinity);
  const search = variation === "constant" ? forConstant : variation === "dynamic" ? forDynamic : undefined;
  const { lower, upper, ...evidence } = await (search ? search(lft, goal, job) : forVarying(lft, steps, goal, job));
  const converged = hasConverged(lower, upper, normTolerances(tolerance, lower, scale));
  return { lower, upper, converged, rigorous: false, ...evidence };
}
