// What the designs on polynomials share. A polynomial d in the delay is superstable if its gap,
// d[0] - |d[1]| - |d[2]| - ..., is positive. Each design minimises a convex cost over that gap.
import type { Realization } from "../../engine/response.js";
import { describe, invalid, PeakgainError } from "../../errors.js";
import { build } from "../../linalg/matrix.js";
import { oneNorm, type Polynomial, trimmed } from "../../linalg/polynomial.js";
import { integer, isRecord, parseOptions } from "../../options.js";
import type { Affine } from "../../solvers/affine.js";
import type { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import { NEAR } from "./loop.js";

/** The highest order or degree that can be asked for. */
export const MAX_DEGREE = 500;

/** A gap below this share of d[0] cannot be told from none by a linear program. */
export const LEAST_GAP = 1e-9;

/** Every expression doubles when all of the variables do. */
export interface GapProgram {
  readonly lp: LinearModel;
  /** d[0]. */
  readonly lead: Affine;
  readonly gap: Affine;
  /** Adds the rows of the cost. */
  readonly cost: () => Affine;
}

export function parseDegrees(value: unknown): { num: number; den: number } {
  if (!isRecord(value)) throw invalid(`degrees must be { num, den }, but it is ${describe(value)}.`);
  const { num, den } = parseOptions(value, { num: (x) => x, den: (x) => x });
  const degree = integer(0, MAX_DEGREE);
  return { num: degree(num, "degrees.num"), den: degree(den, "degrees.den") };
}

export function gapOf(d: Polynomial): number {
  return d[0] - oneNorm(d.slice(1));
}

export function gapTerm(lp: LinearModel, d: readonly Affine[]): Affine {
  return d[0].minus(lp.norm1(d.slice(1)));
}

/** cost / gap, raised to cover the rounding of sums of `terms` numbers. `size` is what cancelled in the gap. */
export function ratioBound(cost: number, gap: number, size: number, terms: number): number {
  const rounding = (terms + 4) * Number.EPSILON;
  return gap > rounding * size ? (cost * (1 + rounding)) / (gap - rounding * size) : Infinity;
}

/** The least cost / gap, as the least cost with a gap of 1 (Charnes and Cooper). Null if no optimum was found. */
export async function minimizeRatio({ lp, gap, cost }: GapProgram, job: Job): Promise<LinearResult | null> {
  lp.atLeast(gap, 1);
  const result = await lp.minimize(cost(), job);
  if (result.status === "stopped") result.require();
  return result.status === "optimal" ? result : null;
}

/** The largest gap with d[0] = 1, which may be negative. Null if the program's own equations cannot be met. */
export async function largestGap({ lp, lead, gap }: GapProgram, job: Job): Promise<number | null> {
  lp.equal(lead, 1);
  const result = await lp.maximize(gap, job);
  return result.status === "infeasible" ? null : result.objective;
}

/** The least cost among the loops with the largest gap. */
export async function mostRobust(program: GapProgram, job: Job): Promise<LinearResult | null> {
  const margin = await largestGap(program, job);
  if (margin === null || margin <= LEAST_GAP) return null;
  program.lp.atLeast(program.gap, margin * (1 - 1e-12));
  return program.lp.minimize(program.cost(), job);
}

async function works(program: () => GapProgram, job: Job): Promise<boolean> {
  try {
    return ((await largestGap(program(), job)) ?? 0) > LEAST_GAP;
  } catch (error) {
    if (error instanceof PeakgainError && error.code !== "aborted") return false;
    throw error;
  }
}

/** The least k above `failed`, up to `limit`, whose program has a positive gap. Null if none has been found. */
export async function leastWorking(
  programAt: (k: number) => GapProgram,
  failed: number,
  limit: number,
  job: Job,
): Promise<number | null> {
  let [below, above] = [failed, Infinity];
  for (let step = 1; below + 1 < above && below < limit; step *= 2) {
    if (job.expired) return null;
    const k = above === Infinity ? Math.min(limit, below + step) : (below + above) >> 1;
    if (await works(() => programAt(k), job)) above = k;
    else below = k;
  }
  return above === Infinity ? null : above;
}

/** Without the highest coefficients that are only the solver's rounding, and divided by `lead`. */
export function tidied(p: Polynomial, lead: number): number[] {
  const kept = trimmed(p, 1e-14 * oneNorm(p)).map((x) => x / lead + 0);
  return kept.length > 0 ? kept : [0];
}

/**
 * A controller's denominator, divided by its first coefficient `lead`. With feedthrough the optimum may put that at
 * zero, where the controller has no realization, and then it is moved a little.
 */
export function realizable(
  [first, ...rest]: Polynomial,
  gap: number,
): { monic: number[]; lead: number; attained: boolean } {
  const attained = Math.abs(first) >= (NEAR * gap) / 10;
  const lead = attained ? first : NEAR * gap;
  return { monic: tidied([lead, ...rest], lead), lead, attained };
}

/** One filter with an input for each numerator, in observer form. den[0] is 1. */
export function sharedFilter(numerators: readonly Polynomial[], den: Polynomial): Realization {
  const n = Math.max(den.length, ...numerators.map((p) => p.length)) - 1;
  const D = build(1, numerators.length, (_, j) => numerators[j][0]);
  return {
    A: build(n, n, (i, j) => (j === 0 ? -(den[i + 1] ?? 0) : Number(j === i + 1))),
    B: build(n, D.cols, (i, j) => (numerators[j][i + 1] ?? 0) - (den[i + 1] ?? 0) * D.data[j]),
    C: build(1, n, (_, j) => Number(j === 0)),
    D,
  };
}
