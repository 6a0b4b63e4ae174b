// The one-block problems that bound a multiblock problem from below: FME (section 7.2) and delay augmentation (7.3).
import type { Realization } from "../../engine/response.js";
import { type Matrix, scaled } from "../../linalg/matrix.js";
import { dual, inSeries } from "../../linalg/realization.js";
import { requireWithin } from "../../model/limits.js";
import type { Job } from "../../solvers/job.js";
import type { Matching } from "../../synthesis/l1/matching.js";
import { orthogonalRealization } from "../../synthesis/one-block/functionals.js";
import { solveOneBlock } from "../../synthesis/one-block/solve.js";
import { exportSequence } from "../youla/taps.js";
import { embedded, rankConditions } from "./inner-factors.js";
import type { LoopBlock } from "./leading-block.js";
import { MAX_CONDITIONS } from "./setting.js";
import { type Support, supportOf } from "./support.js";
import { zeroConditions } from "./zero-conditions.js";

/** The closed loops H + left Q right, for square inner factors. */
export interface Conditions {
  readonly left: Realization;
  readonly right: Realization;
}

export interface Relaxed {
  /** In the user's units. */
  readonly response: Matrix;
  readonly G: Matrix;
  readonly optimal: boolean;
}

export interface FiniteOptimum extends Support {
  /** The optimal closed loop of the finite program, as `[time][output][input]`. */
  response: number[][][];
  /** The dual sequence G in the same layout, until it has died out. Its rows' peaks sum to 1. */
  dual: number[][][];
}

/** The conditions of the zeros of U and V. */
export function ownZeros({ U, V }: Matching, { rows, columns }: LoopBlock): Conditions {
  return { left: zeroConditions(U, rows), right: dual(zeroConditions(dual(V), columns)) };
}

/** The conditions of the zeros of U1 and V1, from the problem of the leading block. */
export function leadingZeros({ U, V }: Matching, leading: Matching, { rows, columns }: LoopBlock): Conditions {
  return {
    left: embedded(orthogonalRealization(leading.U), rows, U.D.rows),
    right: embedded(orthogonalRealization(leading.V), columns, V.D.cols),
  };
}

/** The number of conditions with N rank equations, by equation (20). */
export function conditionCount({ U, V }: Matching, { left, right }: Conditions, N: number): number {
  const [nz, nw] = [U.D.rows, V.D.cols];
  return nw * (left.A.rows + N * (nz - U.D.cols)) + nz * (right.A.rows + N * (nw - V.D.rows));
}

/** N rank equations on each side. Times `leadingZeros`, these are the inner factors of U_N and V_N in (36). */
export function rankEquations(problem: Matching, zeros: Conditions, N: number): Conditions {
  requireWithin(conditionCount(problem, zeros, N), MAX_CONDITIONS, "The number of interpolation conditions");
  return {
    left: rankConditions(zeros.left, problem.U, N),
    right: dual(rankConditions(dual(zeros.right), dual(problem.V), N)),
  };
}

/** Null if the solver finds nothing before the deadline. */
export async function relax(problem: Matching, zeros: Conditions, N: number, job: Job): Promise<Relaxed | null> {
  const { left, right } = rankEquations(problem, zeros, N);
  const solution = await solveOneBlock(inSeries(left, zeros.left), inSeries(zeros.right, right), problem.H, job);
  return solution && { response: scaled(solution.response, problem.unit), G: solution.G, optimal: solution.optimal };
}

export function exportOptimum({ response, G }: Relaxed, outputs: number): FiniteOptimum {
  return {
    ...supportOf(response, G, outputs),
    response: exportSequence(response, outputs),
    dual: exportSequence(G, outputs),
  };
}
