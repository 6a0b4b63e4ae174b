// Sequential quadratic programming in a trust region, on the cost plus an exact penalty for the limits, with a damped
// BFGS Hessian and second-order corrections (Fletcher's Sl1QP).
import { minimaxStep } from "../../engine/gradients.js";
import { at, identity, type Matrix, rowVector, scaled } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { isFeasible, measure, type Phase, type Point, type Problem } from "./measure.js";
import { Chart, layoutOf, rowsOf } from "./model.js";

export interface Effort {
  /** It ends where the model promises less than this share of the cost, or of the violation if there is no cost. */
  readonly tolerance: number;
  readonly steps: number;
  readonly radius: number;
}

export interface Outcome {
  /** The cheapest feasible point that was met, or else the last point. */
  readonly point: Point;
  /** False if the steps or the time ran out. */
  readonly settled: boolean;
}

export interface Candidate extends Outcome {
  readonly sizes: number[];
}

interface Step {
  readonly step: number[];
  readonly multipliers: Float64Array;
  /** The model's cost, in multiples of the unit, and its violation. */
  readonly cost: number;
  readonly violation: number;
}

/** The first two phases end at this violation, and leave the rest to the last. */
export const NEARLY = 1e-3;
const FIRST_CURVATURE = 1e-3;
const MAX_RADIUS = 2;
const MAX_PENALTY = 1e6;
/** A cost that has fallen to this share of the first is zero. */
const VANISHED = 1e-12;

/** Powell's damping keeps H positive definite where the curvature along the step is not. */
function updateHessian(H: Matrix, step: number[], change: number[]): void {
  const along = (vector: number[]): number => vector.reduce((sum, value, j) => sum + value * step[j], 0);
  const expected = step.map((_, i) => step.reduce((sum, value, j) => sum + at(H, i, j) * value, 0));
  const [old, seen] = [along(expected), along(change)];
  const trust = seen >= 0.2 * old ? 1 : (0.8 * old) / (old - seen);
  const mixed = change.map((value, j) => trust * value + (1 - trust) * expected[j]);
  const curvature = along(mixed);
  if (!(old > 0 && curvature > 1e-8 * Math.hypot(...mixed) * Math.hypot(...step))) return;
  for (let i = 0; i < H.rows; i++) {
    for (let j = 0; j < H.rows; j++)
      H.data[i * H.rows + j] += (mixed[i] * mixed[j]) / curvature - (expected[i] * expected[j]) / old;
  }
}

/** The change of the Lagrangian's gradient, over the branches that both points have. */
function gradientChange(here: Matrix, there: Matrix, multipliers: Float64Array): number[] {
  const change = new Array<number>(here.cols - 1).fill(0);
  for (let i = 0, k = 0; i < here.rows; i++, k += here.cols) {
    if (Number.isNaN(there.data[k])) continue;
    for (let j = 1; j < here.cols; j++) change[j - 1] += multipliers[i] * (there.data[k + j] - here.data[k + j]);
  }
  return change;
}

/** The model with the values that make it exact after `step`. */
function corrected(here: Matrix, there: Matrix, step: number[]): Matrix {
  const data = here.data.slice();
  for (let k = 0; k < data.length; k += here.cols) {
    if (!Number.isNaN(there.data[k])) data[k] = step.reduce((rest, d, j) => rest - d * data[k + 1 + j], there.data[k]);
  }
  return { ...here, data };
}

export async function descend(
  problem: Problem,
  phase: Phase,
  start: Point,
  sizes: number[],
  effort: Effort,
  job: Job,
): Promise<Outcome> {
  const chart = new Chart(problem, start, sizes);
  const [floor, ceiling] = [chart.coordinates(problem.lower), chart.coordinates(problem.upper)];
  const H = scaled(identity(chart.free.length), FIRST_CURVATURE);
  const hasCost = start.cost > 0;
  let [point, radius, penalty, unit] = [start, effort.radius, 4, start.cost || 1];
  let best = isFeasible(start) ? start : null;

  const merit = ({ cost, violation }: Point): number => cost / unit + penalty * violation;
  const solve = (rows: Matrix): Step => {
    const here = chart.coordinates(point.x);
    const side = (ends: number[]): Matrix =>
      rowVector(Float64Array.from(ends, (end, j) => Math.max(-radius, Math.min(radius, end - here[j]))));
    const weights = rowVector(Float64Array.from([...point.costs.map(() => 1), ...point.limits.map(() => penalty)]));
    const program = { rows, layout: layoutOf(point), weights, H, lower: side(floor), upper: side(ceiling) };
    const { step, multipliers, tops } = minimaxStep(program, Math.min(1e-10, 0.01 * effort.tolerance));
    const total = (from: number, to?: number): number => tops.data.subarray(from, to).reduce((sum, x) => sum + x, 0);
    const [cost, violation] = [total(0, point.costs.length), total(point.costs.length)];
    return { step: Array.from(step.data), multipliers: multipliers.data, cost, violation };
  };
  const visit = (step: number[]): Point | null => {
    const trial = measure(problem, chart.moved(point.x, step), phase);
    if (trial && isFeasible(trial) && !(best && best.cost <= trial.cost)) best = trial;
    return trial;
  };
  const isDone = (): boolean =>
    phase === "cost" ? isFeasible(point) && point.cost <= VANISHED * start.cost : point.violation <= NEARLY;

  for (let count = 0; !isDone() && radius > 1e-11 && chart.free.length > 0; count++) {
    await job.breathe();
    if (count >= effort.steps || job.expired) return { point: best ?? point, settled: false };
    if (!hasCost) penalty = 1 / point.violation;
    else if (point.violation < 0.01 || point.cost > unit) unit = Math.max(point.cost, VANISHED * start.cost);
    const rows = rowsOf(point, point, chart, unit);
    const model = solve(rows);
    const promised = merit(point) - model.cost - penalty * model.violation;
    const isStuck = promised <= effort.tolerance;
    const isSlack = model.violation > point.violation + 1e-8 || (isStuck && model.violation > 1e-8);
    if (hasCost && isSlack && penalty < MAX_PENALTY) {
      penalty *= 4;
      continue;
    }
    if (!(promised > 0) || (isStuck && (!hasCost || isFeasible(point) || isSlack))) break;

    let trial = visit(model.step);
    const length = Math.max(...model.step.map(Math.abs));
    const share = (there: Point | null): number => (there ? (merit(point) - merit(there)) / promised : -Infinity);
    if (trial) {
      const there = rowsOf(point, trial, chart, unit);
      if (share(trial) < 0.5) {
        const { step, cost, violation } = solve(corrected(rows, there, model.step));
        const isWorthIt = (merit(point) - cost - penalty * violation) / promised > Math.max(0.3, share(trial) + 0.2);
        const second = isWorthIt ? visit(step) : null;
        if (second && share(second) > share(trial)) trial = second;
      }
      if (share(trial) > -100) updateHessian(H, model.step, gradientChange(rows, there, model.multipliers));
    }
    const achieved = share(trial);
    if (achieved > 0.5) radius = Math.min(MAX_RADIUS, Math.max(radius, 2 * length));
    else if (achieved < 0.1) radius = (achieved > -1 ? 0.5 : 0.25) * length;
    if (trial && achieved > 1e-4) point = trial;
  }
  return { point: best ?? point, settled: true };
}
