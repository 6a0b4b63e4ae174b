import type { Bounds } from "../../analysis/bounds.js";
import type { WideRealization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import { at, largest, range } from "../../linalg/matrix.js";
import { oneNorm, padded, polynomialProduct } from "../../linalg/polynomial.js";
import { markovParameters } from "../../linalg/sequence.js";
import { spectrum } from "../../linalg/spectrum.js";
import { lowerFractional } from "../../model/close-loop.js";
import { exportRealization } from "../../model/convert.js";
import { type Partitioned, parsePlant } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { flag, integer, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import type { Design } from "../design.js";
import {
  gapOf,
  LEAST_GAP,
  largestGap,
  leastWorking,
  MAX_DEGREE,
  minimizeRatio,
  parseDegrees,
  ratioBound,
  tidied,
} from "../fixed-structure/gap.js";
import { illConditioned, notSuperstable, trueGain, withFeedthrough } from "../fixed-structure/loop.js";
import { requireDiscrete } from "../fixed-structure/polynomials.js";
import { scalePlant } from "../plant-scaling.js";
import { stabilizingGains } from "../stabilize.js";
import type { LoopDegrees } from "./common-denominator.js";
import { type Formulation, formulations, overCommonDenominator } from "./formulations.js";
import type { LevelProgram } from "./single-channel.js";

/** The options of `synthesizeFixedOrder`. */
export interface FixedOrderOptions extends JobOptions {
  /**
   * The most states that the controller may have. With several controls and several measurements it limits the closed
   * loop's degree to the plant's plus this, and the controller may have more, unless `strict` is set.
   */
  order?: number;
  /** Keeps to `order` on any plant, at the price of searching only some of the controllers of that order. */
  strict?: boolean;
  /** In place of `order`: the highest powers of 1/z in the closed loop's numerators and in its one denominator. */
  degrees?: LoopDegrees;
}

/** The result of `synthesizeFixedOrder`. */
export interface FixedOrderDesign extends Design {
  /** The equalized performance of `closedLoop`, which bounds its peak gain. */
  upper: number;
  /** The true peak gain from w to z. */
  gain: Bounds;
  /** The controller's number of states. */
  order: number;
  /** The gap of the closed loop's denominator: 1 for a deadbeat loop. */
  margin: number;
  /** From w to z, over the denominator that `upper` belongs to. */
  closedLoop: { num: number[][][]; den: number[]; dt: number };
  /** False if the controller does not reach the least level, and then `reason` says why. */
  attained: boolean;
  /** Why the least level is not attained. */
  reason?: string;
}

type DiscretePlant = Partitioned & { readonly dt: number };

/** How far past twice the plant's order a cure is looked for. */
const SEARCH = 60;

/** d times the loop's response. Past the loop's degree it is zero but for rounding, which is kept to be counted. */
function numeratorsOf(loop: WideRealization, d: number[], samples: number): number[][][] {
  const response = markovParameters(loop, samples);
  const entry = (k: number): number[] => range(samples).map((time) => at(response, time, k));
  return range(loop.D.rows).map((i) =>
    range(loop.D.cols).map((j) => padded(polynomialProduct(d, entry(i * loop.D.cols + j)), samples)),
  );
}

/** A level that counts as zero: a share of the open loop's response, or if there is none, of the matrices at its ends. */
function noiseOf({ A, B1, C1, D11, D12, D21 }: Partitioned): number {
  const response = oneNorm(Array.from(markovParameters({ A, B: B1, C: C1, D: D11 }, 3).data));
  return 1e-9 * response || 1e-13 * (largest(C1) || largest(D12)) * (largest(B1) || largest(D21));
}

function verified(plant: DiscretePlant, program: LevelProgram, result: LinearResult, job: Job): FixedOrderDesign {
  const { controller, attained } = withFeedthrough(program.controller(result), plant.D22);
  const loop = lowerFractional(plant, controller);
  if (!loop) throw illConditioned();
  const gain = trueGain(loop, plant.dt, job);
  const d = tidied(result.value(program.d), result.value(program.lead));
  const length = program.degree + 1;
  const numerators = numeratorsOf(loop, d, length + loop.A.rows);
  const cost = Math.max(...numerators.map((row) => oneNorm(row.flat())));
  // closeLoop gives the loop in doubles, and the bound is to hold for that system as well.
  const inDoubles = trueGain({ ...loop, low: undefined }, plant.dt, job);
  const upper = Math.max(gain.upper, inDoubles.upper, ratioBound(cost, gapOf(d), oneNorm(d), length * loop.D.cols));
  if (!(upper < Infinity)) throw illConditioned();

  const optimum = Math.min(upper, result.objective / result.value(program.gap));
  job.report({ lower: optimum, upper });
  const rounded = upper > optimum * (1 + 1e-4) + noiseOf(plant);
  const reason = !attained
    ? "The optimum needs an infinite gain."
    : rounded && `${job.expired ? "The time limit" : "Rounding"} keeps the controller from the level ${optimum}.`;
  const kept = (p: number[]): number[] => padded(p, length).map((x) => x + 0);
  return {
    controller: exportRealization(controller, plant.dt),
    upper,
    gain,
    order: controller.A.rows,
    margin: gapOf(d),
    closedLoop: { num: numerators.map((row) => row.map(kept)), den: kept(d), dt: plant.dt },
    attained: !reason,
    ...(reason && { reason }),
  };
}

/** The best design that passes its check. Null if no program has an optimum. */
async function bestOf(plant: DiscretePlant, programs: LevelProgram[], job: Job): Promise<FixedOrderDesign | null> {
  let best: FixedOrderDesign | null = null;
  let failure: PeakgainError | null = null;
  for (const program of programs) {
    try {
      const result = await minimizeRatio(program, job);
      const design = result && verified(plant, program, result, job);
      if (design && design.upper < (best?.upper ?? Infinity)) best = design;
    } catch (error) {
      if (!(error instanceof PeakgainError) || error.code === "aborted") throw error;
      failure = error;
    }
  }
  if (!best) {
    // This throws if the cause is a mode that no controller can move.
    const poles = spectrum(plant.A);
    stabilizingGains(scalePlant(plant, poles), poles);
  }
  if (!best && failure) throw failure;
  return best;
}

async function refusal(plant: Partitioned, ways: Formulation[], order: number, job: Job): Promise<PeakgainError> {
  const margin = ways.length === 1 ? await largestGap(ways[0](order), job) : null;
  if (margin !== null && margin > LEAST_GAP) return illConditioned();
  const limit = Math.min(MAX_DEGREE, Math.max(order, 2 * plant.A.rows) + SEARCH);
  let least: number | null = null;
  for (const way of ways) least = (await leastWorking(way, order, least === null ? limit : least - 1, job)) ?? least;
  const searched = job.expired
    ? "The time ended before one that works was found."
    : `None up to ${limit} was found to work.`;
  const cure =
    least === null
      ? `${searched} A slow mode that the controller cannot move, such as a weight's, stays in the denominator.`
      : `The least order that works is ${least}.`;
  if (ways.length === 1)
    return notSuperstable(`No controller of order ${order} makes the loop superstable. ${cure}`, margin);
  const message = `No superstable loop was found among the controllers of order ${order} that a strict design tries. ${cure}`;
  return new PeakgainError("inconclusive", message);
}

/**
 * The controller of a given order with the least equalized performance, for a discrete plant.
 *
 * With the closed loop written as numerators over one denominator d, that level is the largest row sum of the
 * numerators' coefficients over d[0] - |d[1]| - |d[2]| - ..., and it bounds the peak gain (Chen, Lagoa and Ray, "On the
 * design of discrete-time fixed-order controllers for persistent disturbance rejection"). One linear program minimises
 * it, to about 1e-9. An order that is too low is `infeasible`, and the message names the least that works.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * (await synthesizeFixedOrder(plant, { order: 0 })).controller.D; // => [[-2]]
 */
export async function synthesizeFixedOrder(input: Plant, options: FixedOrderOptions): Promise<FixedOrderDesign> {
  const plant = parsePlant(input);
  requireDiscrete(plant.dt, "plant");
  const checks = { ...JOB_CHECKS, order: integer(0, MAX_DEGREE), strict: flag, degrees: parseDegrees };
  const { order, strict, degrees, ...settings } = parseOptions(options, checks);
  const job = new Job(settings);
  if (degrees) {
    if (order !== undefined || strict)
      throw invalid("degrees stands in place of order and strict. Give one or the other.");
    return designOfDegrees(plant, degrees, job);
  }
  if (order === undefined) throw invalid("order is missing: give the most states that the controller may have.");
  const ways = await job.prepare(() => formulations(plant, strict ?? false, job.deadline + GRACE));
  const design = await bestOf(
    plant,
    ways.map((way) => way(order)),
    job,
  );
  if (design) return design;
  throw await refusal(plant, ways, order, job);
}

async function designOfDegrees(plant: DiscretePlant, { num, den }: LoopDegrees, job: Job): Promise<FixedOrderDesign> {
  if (den > num) throw invalid(`degrees.den must be at most degrees.num, but they are ${den} and ${num}.`);
  const way = await job.prepare(() => overCommonDenominator(plant, () => ({ num, den })));
  const design = await bestOf(plant, [way(0)], job);
  if (design) return design;
  const margin = await largestGap(way(0), job);
  if (margin !== null && margin > LEAST_GAP) throw illConditioned();
  throw notSuperstable(`No closed loop of degrees ${num} and ${den} is superstable. Raise them.`, margin);
}
