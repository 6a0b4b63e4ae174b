// The two older truncations of the infinite linear program: finitely many variables (7.1) or equations (7.2).
import { qr, svd } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import {
  add,
  build,
  frobenius,
  type Matrix,
  product,
  range,
  reshape,
  scaled,
  toRows,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { adjointSandwich, sandwich } from "../../linalg/sequence.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import type { Matching } from "../../synthesis/l1/matching.js";
import { exportSequence } from "../youla/taps.js";
import { controllerForResponse, controllerForTaps } from "./controller.js";
import { type LeadingOptions, requestedBlock } from "./leading-block.js";
import { exportOptimum, type FiniteOptimum, ownZeros, relax } from "./relaxation.js";
import { designOf, MAX_CONDITIONS, provedLower, requireVerified, type Setting, unsolved } from "./setting.js";

/** The result of `multiblockL1` for "fmv". */
export interface FmvDesign extends Design {
  /** The closed loop's N + 1 samples, as `[time][output][input]`. */
  response: number[][][];
}

/** The result of `multiblockL1` for "fme". */
export interface FmeBound extends FiniteOptimum {
  /** It holds for every stabilising linear controller. None has `response` for its closed loop, in general. */
  lower: number;
  /** Present if the linear program was cut short. The bound still holds, but it is not that of this N. */
  reason?: string;
}

/** A sequence that is this close to the closed loops, relative to the H2-optimal one, counts as one of them. */
const CONSISTENT = 1e-9;
const RANK_TOLERANCE = 1e-10;

/** The part of X that no U Q V can cancel. */
function uncancelled({ U, V }: Matching, X: Matrix, samples: number): Matrix {
  return add(withRows(X, samples), sandwich(U, adjointSandwich(U, X, V), V, samples), -1);
}

/** Orthonormal equations on the first N + 1 samples, which hold when they and zeros after them are a closed loop. */
function finiteEquations(problem: Matching, N: number, job: Job): { rows: Matrix; values: Matrix } {
  const { H, tail } = problem;
  const [unknowns, samples] = [(N + 1) * H.cols, Math.max(H.rows, N + 1 + tail)];
  requireWithin(unknowns, 2 * MAX_CONDITIONS, "The number of samples of all entries", " Lower N.");
  requireWithin(unknowns * samples * H.cols, MAX_RESPONSE, "The size of the conditions on a response this slow");
  const images = zeros(unknowns, samples * H.cols);
  for (const place of range(unknowns)) {
    const pulse = build(N + 1, H.cols, (k, entry) => Number(k * H.cols + entry === place));
    images.data.set(uncancelled(problem, pulse, samples).data, place * images.cols);
  }
  const target = reshape(uncancelled(problem, H, samples), images.cols, 1);
  // The images are at most 1 long, and all of them may be rounding.
  const longest = Math.max(...toRows(images).map((row) => Math.sqrt(row.reduce((sum, x) => sum + x * x, 0))));
  const { Q, R } = qr(transpose(images), RANK_TOLERANCE / Math.max(longest, RANK_TOLERANCE), unknowns, job.deadline);
  // A factorization that was cut short would make a feasible problem look infeasible.
  if (job.expired) throw unsolved(job);
  const reached = product(transpose(Q), target);
  const miss = frobenius(add(target, product(Q, reached), -1));
  if (miss > CONSISTENT * frobenius(H) && problem.unit * miss > 1e-13 * frobenius(problem.offset)) {
    throw new PeakgainError(
      "infeasible",
      `No closed loop ends by sample N = ${N}: the nearest is ${(problem.unit * miss).toPrecision(3)} away in the 2-norm. ` +
        'Raise N. If feedback cannot move some pole of the closed loop, no N will do; use "delay-augmentation".',
    );
  }
  const { U, values, V } = svd(R);
  const rotated = product(transpose(U), reached);
  return { rows: transpose(V), values: build(R.rows, 1, (k) => rotated.data[k] / values.data[k]) };
}

/** The best closed loop that is zero after sample N: program (33). */
export async function finitelyManyVariables(setting: Setting, N: number, job: Job): Promise<FmvDesign> {
  const { problem } = setting;
  const [nz, nw] = [problem.U.D.rows, problem.V.D.cols];
  const { rows, values } = await job.prepare(() => finiteEquations(problem, N, job));
  const lp = new LinearModel();
  const loop = lp.vector("response", rows.cols);
  for (const [k, row] of toRows(rows).entries()) {
    const weights = row.map((weight) => (Math.abs(weight) < 1e-14 ? 0 : weight));
    lp.equal(Affine.dot(weights, loop), values.data[k]);
  }
  const outputs = range(nz).map((i) => loop.filter((_, place) => Math.floor(place / nw) % nz === i));
  const solution = await lp.minimize(lp.rowSumNorm(outputs), job);
  if (solution.status !== "optimal") throw unsolved(job);
  const response = scaled({ rows: N + 1, cols: nz * nw, data: Float64Array.from(solution.value(loop)) }, problem.unit);
  const verified = requireVerified(controllerForResponse(setting, problem, response, job), job);
  return { ...designOf(setting, verified), response: exportSequence(response, nz) };
}

/** The best sequence that meets the zero conditions and the first N rank equations: program (34). */
export async function finitelyManyEquations(
  setting: Setting,
  N: number,
  options: LeadingOptions,
  job: Job,
): Promise<FmeBound> {
  const { problem } = setting;
  const block = requestedBlock(problem, options);
  const zeroConditions = await job.prepare(() => ownZeros(problem, block));
  // Any real closed loop serves to check the bound. That of q = 0 is the H2-optimal one.
  const witness = requireVerified(controllerForTaps(setting, problem, zeros(1, problem.T.D.cols), job), job);
  const relaxed = await relax(problem, zeroConditions, N, job);
  if (!relaxed) throw unsolved(job);
  return {
    lower: provedLower(setting, relaxed.G, witness),
    ...exportOptimum(relaxed, problem.U.D.rows),
    ...(relaxed.optimal ? {} : { reason: unsolved(job).message }),
  };
}
