import type { Bounds } from "../../analysis/bounds.js";
import { oneNorm, polynomialProduct, polynomialSum } from "../../linalg/polynomial.js";
import { exportRealization } from "../../model/convert.js";
import type { System } from "../../model/types.js";
import { oneOf, parseOptions } from "../../options.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import {
  gapOf,
  gapTerm,
  LEAST_GAP,
  largestGap,
  leastWorking,
  MAX_DEGREE,
  minimizeRatio,
  mostRobust,
  parseDegrees,
  ratioBound,
  realizable,
  sharedFilter,
  tidied,
} from "../../synthesis/fixed-structure/gap.js";
import { illConditioned, notSuperstable, trueGain } from "../../synthesis/fixed-structure/loop.js";
import { type Fraction, parseFraction, requireStabilizable } from "../../synthesis/fixed-structure/polynomials.js";

/** The options of `superstabilizeSiso`. */
export interface SisoOptions extends JobOptions {
  /** The highest powers of 1/z in the controller's numerator and denominator. */
  degrees: { num: number; den: number };
  /** `"margin"` by default. */
  objective?: "margin" | "disturbance";
}

/** The result of `superstabilizeSiso`. */
export interface SisoDesign extends Design {
  /** The gap of `characteristic`. */
  margin: number;
  /** The true peak gain from w to y, which `upper` bounds. */
  gain: Bounds;
  /** The controller as a filter, with u = K y. */
  filter: { b: number[]; a: number[]; dt: number };
  /** In ascending powers of 1/z, from a leading 1. */
  characteristic: number[];
  /** False if the optimum needs an infinite gain, and the controller is only near it. */
  attained: boolean;
}

/** With u = (num / den) y, the loop is (a den - b num) y = den w. */
function sisoProgram({ a, b }: Fraction, degrees: SisoOptions["degrees"]) {
  const lp = new LinearModel();
  const [num, den] = [lp.vector("num", degrees.num + 1), lp.vector("den", degrees.den + 1)];
  const p = Affine.add(Affine.convolve(a, den), Affine.convolve(b, num), -1);
  return { lp, lead: p[0], gap: gapTerm(lp, p), cost: () => lp.norm1(den), num, den };
}

async function refuse(plant: Fraction, degrees: SisoOptions["degrees"], job: Job): Promise<never> {
  requireStabilizable(plant);
  const margin = await largestGap(sisoProgram(plant, degrees), job);
  if (margin === null || margin > LEAST_GAP) throw illConditioned();
  const raised = (k: number): typeof degrees => ({ num: Math.max(degrees.num, k), den: Math.max(degrees.den, k) });
  const limit = Math.min(MAX_DEGREE, plant.a.length + plant.b.length + 100);
  const k = await leastWorking((k) => sisoProgram(plant, raised(k)), Math.min(degrees.num, degrees.den), limit, job);
  const cure = k === null ? "" : ` Raised together, the least that work are ${raised(k).num} and ${raised(k).den}.`;
  const failure = `No controller of degrees ${degrees.num} and ${degrees.den} makes the loop superstable`;
  throw notSuperstable(`${failure}: the best gap is ${Number(margin.toPrecision(6))}.${cure}`, margin);
}

/**
 * For the discrete plant a y = b u + w, given as the system b / a with a[0] = 1: the controller of given degrees whose
 * characteristic polynomial has the largest gap, or with the least bound on the peak gain from w to y (Polyak and
 * Shcherbakov, sections 4 and 6.1). If a and b have no common factor, the degrees deg a - 1 and deg b - 1 give a gap of 1.
 *
 * @example
 * const design = await superstabilizeSiso({ b: [0, 1], a: [1, -4, 5] }, { degrees: { num: 1, den: 0 } });
 * design.filter.b; // => [-4, 5]
 */
export async function superstabilizeSiso(system: System, options: SisoOptions): Promise<SisoDesign> {
  const checks = { ...JOB_CHECKS, degrees: parseDegrees, objective: oneOf("margin", "disturbance") };
  const { degrees = parseDegrees(undefined), objective, ...settings } = parseOptions(options, checks);
  const job = new Job(settings);
  const { a, b, dt } = parseFraction(system, job.deadline + GRACE);
  const program = sisoProgram({ a, b }, degrees);
  const solve = objective === "disturbance" ? minimizeRatio : mostRobust;
  const result = (await solve(program, job)) ?? (await refuse({ a, b }, degrees, job));

  const { monic: den, lead, attained } = realizable(result.value(program.den), result.value(program.gap));
  const num = tidied(result.value(program.num), lead);
  const p = polynomialSum(polynomialProduct(a, den), polynomialProduct(b, num), -1);
  const characteristic = tidied(p, p[0]);
  const gain = trueGain(sharedFilter([tidied(den, p[0])], characteristic), dt, job);
  const size = (oneNorm(a) * oneNorm(den) + oneNorm(b) * oneNorm(num)) / Math.abs(p[0]);
  const margin = gapOf(characteristic);
  const upper = Math.max(gain.upper, ratioBound(oneNorm(den) / Math.abs(p[0]), margin, size, p.length));
  if (!(upper < Infinity)) throw illConditioned();
  job.report({ lower: 0, upper });
  return {
    controller: exportRealization(sharedFilter([num], den), dt),
    upper,
    margin,
    // The characteristic polynomial was rounded before its gain was proved.
    gain: { ...gain, rigorous: false },
    filter: { b: num, a: den, dt },
    characteristic,
    attained,
  };
}
