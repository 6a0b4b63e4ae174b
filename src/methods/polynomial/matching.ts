// The model-matching problem E = H - U Q V for polynomial matrices (Hurak 2004, chapter 3).
import { describe, invalid } from "../../errors.js";
import { matrixDegree, type PolynomialRows, shiftRegister, toSequence } from "../../linalg/polynomial-matrix.js";
import { exportRealization } from "../../model/convert.js";
import { MAX_STATES, requireWithin } from "../../model/limits.js";
import type { ExplicitStateSpace, Plant } from "../../model/types.js";
import { integer, isRecord, nonnegative, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type PolynomialMatrix, parsePolynomialMatrix, requireSameSize } from "./parse.js";
import { guaranteedNorm, type Matching, solveSection, spreadOf } from "./section.js";

/** In ascending powers of the delay 1/z. */
export interface PolynomialMatching {
  /** What U Q V is to match. */
  H: PolynomialMatrix;
  /** The factor on the left of Q. */
  U: PolynomialMatrix;
  /** The factor on the right of Q. */
  V: PolynomialMatrix;
}

/** The options of `blockToeplitzDistance`. */
export interface BlockToeplitzOptions extends JobOptions {
  /** The degree of Q. */
  degree: number;
  /** Asks for the relaxation in which Q has deg U + deg V further coefficients of at most this size. */
  epsilon?: number;
}

/** The result of `blockToeplitzDistance`. */
export interface BlockToeplitzDistance {
  /** The row-sum norm of E, which bounds the optimum from above. */
  upper: number;
  /** As `[row][column][power]`. */
  Q: number[][][];
  /** H - U Q V. */
  E: number[][][];
  /**
   * With `epsilon`: the optimum of the relaxation. It is below the true optimum if the optimal Q is that small there,
   * which cannot be checked.
   */
  estimate?: number;
}

const MAX_DEGREE = 20_000;

function parseMatching(problem: unknown): Matching {
  if (!isRecord(problem)) throw invalid(`The problem must be { H, U, V }, but it is ${describe(problem)}.`);
  const [H, U, V] = ["H", "U", "V"].map((name) => parsePolynomialMatrix(problem[name], name));
  requireSameSize(["rows of U", U.length], ["rows of H", H.length]);
  requireSameSize(["columns of V", V[0].length], ["columns of H", H[0].length]);
  return { H, U, V };
}

/**
 * The polynomial Q of a given degree with the least row-sum norm of H - U Q V, for matrices of any shape (Hurak 2004,
 * section 3.6). The linear program is solved to about 1e-9, and `upper` is recomputed from Q.
 *
 * With `epsilon`, `estimate` is the optimum of the relaxation (3.24) over the same samples of E. For a true lower
 * bound, give `polynomialMatchingPlant` to `synthesizeL1`.
 *
 * @example
 * (await blockToeplitzDistance({ H: [1, 2], U: [-0.5, 1], V: [1] }, { degree: 0 })).upper.toFixed(6); // => "2.000000"
 */
export async function blockToeplitzDistance(
  problem: PolynomialMatching,
  options: BlockToeplitzOptions,
): Promise<BlockToeplitzDistance> {
  const matching = parseMatching(problem);
  const settings = parseOptions(options, { ...JOB_CHECKS, degree: integer(0, MAX_DEGREE), epsilon: nonnegative });
  const taps = integer(0)(settings.degree, "The option degree") + 1;
  const job = new Job(settings);
  const section = await solveSection(matching, { taps }, job);
  const result = { upper: guaranteedNorm(matching, section), Q: section.Q, E: section.E };
  if (settings.epsilon === undefined) return result;
  const samples = taps + spreadOf(matching);
  const relaxed = await solveSection(
    matching,
    { taps: samples, samples, tail: { from: taps, limit: settings.epsilon } },
    job,
  );
  return { ...result, estimate: relaxed.value };
}

/**
 * The plant [H, -U; V, 0] made of shift registers. Its stabilising controllers are the stable Q, and its closed loops
 * H - U Q V, so `synthesizeL1` solves the matching problem over all Q, with a lower bound.
 *
 * @example
 * const plant = polynomialMatchingPlant({ H: [1, 2], U: [-0.5, 1], V: [1] });
 * (await synthesizeL1(plant)).lower.toFixed(4); // => "2.0000"
 */
export function polynomialMatchingPlant(problem: PolynomialMatching): ExplicitStateSpace & Plant {
  const { H, U, V } = parseMatching(problem);
  const whole: PolynomialRows = [
    ...H.map((row, i) => [...row, ...U[i].map((entry) => entry.map((x) => -x))]),
    ...V.map((row) => [...row, ...U[0].map(() => [])]),
  ];
  const states = matrixDegree(whole) * Math.min(whole.length, whole[0].length);
  requireWithin(states, MAX_STATES, "The number of states of this plant");
  return {
    ...exportRealization(shiftRegister(toSequence(whole), whole.length), 1),
    nmeas: V.length,
    ncon: U[0].length,
  };
}
