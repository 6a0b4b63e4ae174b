// An interior-point method for programs with many absolute values, on which the simplex method takes a step for each.
import { type AbsolutePoint, type AbsoluteProgram, absoluteValueStep } from "../engine/absolute-values.js";
import { rowVector, zeros } from "../linalg/matrix.js";
import { type AbsoluteRow, type Structured, structured } from "./absolute-structure.js";
import type { Job } from "./job.js";
import type { LinearProgram, LinearSolution } from "./lp.js";

/** From this many absolute values on, the method is tried before the simplex method. */
export const MANY_ABSOLUTES = 300;

const TOLERANCE = 1e-8;
/** A point this good is taken if rounding stops the method. */
const ACCEPTABLE = 1e-7;
const MAX_STEPS = 80;
/** The method has stalled after this many steps without a better point. */
const PATIENCE = 25;

export type Start = Record<"z" | "slacks" | "multipliers", Float64Array>;

function startingPoint({ twoSided, limits, cost }: AbsoluteProgram): Start {
  const terms = twoSided.cols;
  const exists = (k: number): boolean => k < terms || k >= 2 * terms || twoSided.data[k - terms] > 0;
  const slacks = limits.data.map((limit, k) => (exists(k) ? 1 + Math.abs(limit) : 1));
  return { z: new Float64Array(cost.cols), slacks, multipliers: slacks.map((slack, k) => (exists(k) ? 1 / slack : 0)) };
}

function errorOf({ facts }: AbsolutePoint): number {
  const [cost, gap, primal, dual] = facts.data;
  return Math.max(gap / Math.max(Math.abs(cost), 1e-2), primal, dual);
}

/** The end of the central path, for data near 1. Null if it is not reached. */
export async function followPath(program: AbsoluteProgram, start: Start, job: Job): Promise<AbsolutePoint | null> {
  const [z, slacks, multipliers] = [start.z, start.slacks, start.multipliers].map(rowVector);
  const none = zeros(1, 0);
  let point: AbsolutePoint = { z, slacks, multipliers, facts: none, primalResidual: none, dualResidual: none };
  let best = { point, error: Infinity, step: 0 };
  for (let step = 0; step < MAX_STEPS && best.error > TOLERANCE && !job.expired; step++) {
    point = absoluteValueStep(program, point);
    await job.breathe();
    const error = errorOf(point);
    if (error < best.error) best = { point, error, step };
    else if (!(error < Infinity) || step - best.step >= (best.error <= ACCEPTABLE ? 2 : PATIENCE)) break;
  }
  return best.error <= ACCEPTABLE ? best.point : null;
}

function solutionOf(lp: LinearProgram, form: Structured, point: AbsolutePoint): Omit<LinearSolution, "reducedCosts"> {
  const { columns, terms, coupling } = form;
  const y = point.multipliers.data;
  const x = new Float64Array(lp.cost.length);
  const multipliers = new Float64Array(lp.rowLower.length);
  for (const [k, j] of columns.entries()) x[j] = point.z.data[k];
  for (const [r, { row, factor }] of terms.entries()) {
    if (row >= 0) multipliers[row] -= factor * (y[r] - y[terms.length + r]);
  }
  for (const [g, { row, factor }] of coupling.entries()) multipliers[row] -= factor * y[2 * terms.length + g];
  return { x, multipliers };
}

/**
 * A point near the middle of the optimal face, with the parts of the absolute values left at zero. Null if the program
 * has other equations, or if the method does not converge, as it cannot where there is no optimum.
 */
export async function solveWithAbsoluteValues(
  lp: LinearProgram,
  absolutes: readonly AbsoluteRow[],
  job: Job,
): Promise<Omit<LinearSolution, "reducedCosts"> | null> {
  const form = structured(lp, absolutes);
  const point = form && (await followPath(form.program, startingPoint(form.program), job));
  return point && solutionOf(lp, form, point);
}
