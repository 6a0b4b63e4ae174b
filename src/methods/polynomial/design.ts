// The design for a generalized plant through polynomial matrices (Hurak 2004, section 3.8).

import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { frobenius, scaled, zeros } from "../../linalg/matrix.js";
import {
  entryProduct,
  fromSequence,
  type PolynomialRows,
  shiftRegister,
  toSequence,
  transposeEntries,
} from "../../linalg/polynomial-matrix.js";
import { dual, staticGain } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import { requireWithin } from "../../model/limits.js";
import type { Partitioned } from "../../model/plant.js";
import type { Plant } from "../../model/types.js";
import { fraction, integer, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type Design, type Verified, verify } from "../../synthesis/design.js";
import {
  controllerFor,
  MAX_PARAMETER_ORDER,
  type Parametrized,
  parametrize,
} from "../../synthesis/finite-parameter.js";
import { parseDiscretePlant } from "../../synthesis/l1/synthesize.js";
import { trimmed } from "../../synthesis/one-block/functionals.js";
import { unverified } from "../../synthesis/quantized/scalar-loop.js";
import { rightFraction } from "./numerator.js";
import { type Matching, solveSection, spreadOf } from "./section.js";

/** The options of `polynomialMatrixDesign`. */
export interface PolynomialDesignOptions extends JobOptions {
  /** The degree of Q. By default it doubles until two doublings have gained less than `tolerance`. */
  degree?: number;
  /** The relative gain in cost below which the degree stops growing; 1e-6 by default. */
  tolerance?: number;
}

/** The result of `polynomialMatrixDesign`. */
export interface PolynomialDesign extends Design {
  /** The degree of the Q that gave this controller. */
  degree: number;
}

/** The matching problem of the numerators. A solution Q of it stands for the Youla parameter -left Q right. */
interface Numerators extends Matching {
  readonly left: PolynomialRows;
  readonly right: PolynomialRows;
}

const MAX_PLANT_ORDER = 100;

/** Inner factors have only the unstable zeros left, so their numerators are the factorization that step 4 asks for. */
function numeratorsOf({ youla, H }: Parametrized): Numerators {
  const { U, V } = youla;
  const [control, estimation] = [rightFraction(U), rightFraction(dual(V))];
  return {
    H: fromSequence(H, U.D.rows),
    U: fromSequence(control.N, U.D.rows),
    V: transposeEntries(fromSequence(estimation.N, V.D.cols)),
    left: fromSequence(control.D, U.D.cols),
    right: transposeEntries(fromSequence(estimation.D, V.D.rows)),
  };
}

/** A Youla parameter, with the norm that the linear program expects of it. */
interface Found {
  readonly parameter: Realization;
  readonly norm: number;
  readonly degree: number;
}

async function parameterOfDegree(numerators: Numerators, degree: number, job: Job): Promise<Found> {
  const { Q, norm } = await solveSection(numerators, { taps: degree + 1 }, job);
  const taps = scaled(toSequence(entryProduct(entryProduct(numerators.left, Q), numerators.right)), -1);
  return { parameter: shiftRegister(trimmed(taps, 1e-13 * frobenius(taps)), Q.length), norm, degree };
}

/** Doubles the degree until that has stopped helping, which is the thesis's rule and no proof. */
async function lengthened(numerators: Numerators, highest: number, tolerance: number, job: Job): Promise<Found> {
  let degree = Math.min(highest, 7 + spreadOf(numerators));
  let best = await parameterOfDegree(numerators, degree, job);
  for (let idle = 0; idle < 2 && degree < highest && !job.expired; idle++) {
    degree = Math.min(2 * degree, highest);
    try {
      const found = await parameterOfDegree(numerators, degree, job);
      if (found.norm < (1 - 0.1 * tolerance) * best.norm) [best, idle] = [found, -1];
    } catch (error) {
      if (error instanceof PeakgainError && error.code !== "aborted") break;
      throw error;
    }
  }
  return best;
}

function bestParameter(
  parametrized: Parametrized,
  degree: number | undefined,
  highest: number,
  tolerance: number,
  job: Job,
): Promise<Found> | Found {
  const { U, V } = parametrized.youla;
  // With no control that reaches z, or no measurement of w, there is nothing to choose.
  if (U.D.cols * V.D.rows === 0) return { parameter: staticGain(zeros(U.D.cols, V.D.rows)), norm: 0, degree: 0 };
  const numerators = numeratorsOf(parametrized);
  return degree === undefined
    ? lengthened(numerators, highest, tolerance, job)
    : parameterOfDegree(numerators, degree, job);
}

/** The lowest order of the parameter at which the proved gain is within the tolerance of the expected one. */
async function realized(
  plant: Partitioned,
  parametrized: Parametrized,
  { parameter, norm }: Found,
  tolerance: number,
  job: Job,
): Promise<Verified> {
  const deadline = Math.max(job.deadline, performance.now()) + 4 * GRACE;
  let best: Verified | null = null;
  for (const share of [1e-1, 1e-3, 1e-6]) {
    // With D22, the best Q can stand for an infinite gain. A slightly smaller one does not.
    const retreat = frobenius(plant.D22) > 0 && share < 1e-1 ? 0.01 * tolerance : 0;
    const Q = { ...parameter, D: scaled(parameter.D, 1 - retreat) };
    const K = controllerFor(parametrized, Q, share * tolerance * norm);
    const verified = K && verify(plant, K, Math.min(1e-9, tolerance / 100), deadline);
    if (verified && (!best || verified.gain.upper < best.gain.upper)) best = verified;
    await job.breathe();
    if (job.expired || (best && best.gain.upper <= (1 + 0.5 * tolerance) * norm)) break;
  }
  if (best) return best;
  throw unverified(job);
}

/**
 * A controller for a discrete generalized plant, from a polynomial Q in the block Toeplitz program (Hurak 2004, section
 * 3.8). The matrix fractions are those of the inner Youla factors, in place of the thesis's Smith forms.
 *
 * `upper` is the proved gain of the returned controller. The method has no lower bound; `synthesizeL1` has one.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * (await polynomialMatrixDesign(plant)).upper.toFixed(4); // => "1.0000"
 */
export async function polynomialMatrixDesign(
  input: Plant,
  options?: PolynomialDesignOptions,
): Promise<PolynomialDesign> {
  const plant = parseDiscretePlant(input);
  requireWithin(plant.A.rows, MAX_PLANT_ORDER, "The number of states");
  const highest = Math.floor(MAX_PARAMETER_ORDER / Math.min(plant.D22.rows, plant.D22.cols));
  const settings = parseOptions(options, { ...JOB_CHECKS, degree: integer(0, highest), tolerance: fraction });
  const { degree, tolerance = 1e-6 } = settings;
  const job = new Job(settings);
  const parametrized = await parametrize(plant, job);
  const found = await bestParameter(parametrized, degree, highest, tolerance, job);
  const best = await realized(plant, parametrized, found, tolerance, job);
  job.report({ lower: 0, upper: best.gain.upper });
  return { controller: exportRealization(best.controller, plant.dt), upper: best.gain.upper, degree: found.degree };
}
