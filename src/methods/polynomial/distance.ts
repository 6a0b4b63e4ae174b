// The distance from a sequence to the multiples of a polynomial (Hurak 2004, sections 2.8 and 2.9).
import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { invalid, PeakgainError } from "../../errors.js";
import { divideAscending, oneNorm, type Polynomial, trimmed } from "../../linalg/polynomial.js";
import { splitAtCircle } from "../../linalg/polynomial-factors.js";
import { requireWithin } from "../../model/limits.js";
import { fraction, integer, nonnegative, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { leastCongruentWithin } from "../../synthesis/quantized/congruence.js";
import { parsePolynomial } from "./parse.js";
import { guaranteedNorm, MAX_SECTION_WEIGHTS, sectionFor, solveSection } from "./section.js";

/** The options of `toeplitzDistance`. */
export interface ToeplitzDistanceOptions extends JobOptions {
  /** The number k of samples of the residual in the linear program. By default it grows until the bounds meet. */
  samples?: number;
  /** The relative gap wanted between the bounds; 1e-6 by default. */
  tolerance?: number;
  /** By default 1e-10 of the norm of b, so that a distance of zero converges. */
  absoluteTolerance?: number;
}

/** The result of `toeplitzDistance`. */
export interface ToeplitzDistance extends Bounds {
  /** The best x found, in ascending powers of 1/z. */
  x: number[];
  /** All of b - a x. Its norm is `upper`. */
  residual: number[];
  /** The number k of samples of the residual in the linear program. */
  samples: number;
  /** The optimum d_k of the linear program. It is an upper bound only if the residual ends within `samples`. */
  section: number;
  /** The bound of section 2.9 on the norm of the residual, from d_k and the last entries of x. */
  errorEstimate: number;
  /** The number of roots of a inside or on the unit circle. x has `samples` less this many entries. */
  unstableRoots: number;
}

export const MAX_SYMBOL_DEGREE = 500;
const MAX_LENGTH = 20_000;

async function sectionOf(
  a: Polynomial,
  b: Polynomial,
  kappa: number,
  length: number,
  job: Job,
): Promise<Omit<ToeplitzDistance, "lower" | "converged" | "rigorous">> {
  const matching = { H: [[b]], U: [[a]], V: [[[1]]] };
  // With no unstable root the section is square, and division solves it exactly.
  const section =
    kappa === 0
      ? sectionFor(matching, [[divideAscending(b, a, length).quotient]], length)
      : await solveSection(matching, { taps: length - kappa, samples: length }, job);
  const [[x]] = section.Q;
  const spilling = x.slice(Math.max(0, length - a.length + 1));
  return {
    upper: guaranteedNorm(matching, section),
    x,
    residual: section.E[0][0],
    samples: length,
    section: section.value,
    errorEstimate: section.value + oneNorm(b.slice(length)) + oneNorm(a) * oneNorm(spilling),
    unstableRoots: kappa,
  };
}

/** `longest` limits the lengths that are tried when the settings give none. */
export async function distanceToMultiples(
  a: Polynomial,
  b: Polynomial,
  settings: ToeplitzDistanceOptions,
  longest: number,
  job: Job,
): Promise<ToeplitzDistance> {
  const { tolerance = 1e-6, absoluteTolerance = 1e-10 * oneNorm(b) } = settings;
  const split = splitAtCircle(a, job.deadline + GRACE);
  const kappa = split.unstable.length - 1;
  if (settings.samples !== undefined) integer(Math.max(1, kappa), MAX_LENGTH)(settings.samples, "samples");
  const optimum = await leastCongruentWithin(
    { congruences: [{ ...split, target: b }], oneSided: false },
    longest,
    tolerance,
    job,
  );
  const support = trimmed(optimum?.sequence ?? [], 1e-13 * (optimum?.cost ?? 0)).length;
  let best: ToeplitzDistance | null = null;
  for (
    let length = settings.samples ?? Math.max(support, b.length, kappa, 1);
    ;
    length = Math.min(2 * length, longest)
  ) {
    try {
      const found = await sectionOf(a, b, kappa, length, job);
      // The dual bound is for the computed roots. One that a polynomial x beats shows that they are not good enough.
      const lower = optimum && optimum.lower <= found.upper ? optimum.lower : 0;
      const converged = hasConverged(lower, found.upper, { tolerance, absoluteTolerance });
      if (best && found.upper >= best.upper && length > 16 * (support + a.length + b.length)) return best;
      if (!best || found.upper < best.upper) best = { lower, ...found, converged, rigorous: false };
    } catch (error) {
      if (best && error instanceof PeakgainError && ["inconclusive", "solver-failed"].includes(error.code)) return best;
      throw error;
    }
    job.report({ lower: best.lower, upper: best.upper });
    if (best.converged || settings.samples !== undefined || length >= longest || job.expired) return best;
  }
}

/**
 * The least 1-norm of b - a x over all summable x, by finite sections of the Toeplitz matrix of a (Hurak 2004, sections
 * 2.8 and 2.9). The coefficients are in ascending powers of the delay 1/z.
 *
 * `upper` is the norm of the whole residual for the returned x. `lower` comes from the dual problem of Theorem 3, since a
 * flat stretch of the sections proves nothing. They agree to `tolerance`, 1e-6 by default.
 *
 * @example
 * (await toeplitzDistance([-0.5, 1], [1, 2])).upper.toFixed(6); // => "2.000000"
 */
export async function toeplitzDistance(
  a: number[],
  b: number[],
  options?: ToeplitzDistanceOptions,
): Promise<ToeplitzDistance> {
  const [symbol, target] = [parsePolynomial(a, "a"), parsePolynomial(b, "b")];
  if (symbol.length === 0) throw invalid("a is the zero polynomial.");
  requireWithin(symbol.length - 1, MAX_SYMBOL_DEGREE, "The degree of a");
  requireWithin(target.length, MAX_LENGTH, "The length of b");
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    samples: integer(1, MAX_LENGTH),
    tolerance: fraction,
    absoluteTolerance: nonnegative,
  });
  const longest = Math.min(4096, Math.floor(MAX_SECTION_WEIGHTS / symbol.length));
  return distanceToMultiples(symbol, target, settings, longest, new Job(settings));
}
