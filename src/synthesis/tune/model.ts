// The local model of a point: its branches to first order, in coordinates that are logarithmic for large parameters.
import { type Matrix, range, zeros } from "../../linalg/matrix.js";
import type { Group, Point, Problem } from "./measure.js";

const SNAP = 1e-5;

/** The free parameters are x = origin + floor sinh(c), so that a step of 1 in any coordinate c is a large one. */
export class Chart {
  readonly free: number[];
  readonly #problem: Problem;
  readonly #floors: number[];

  /** A floor is about the change of the parameter that matters at `point`, and at most its size. */
  constructor(problem: Problem, point: Point, sizes: number[]) {
    const { x, costs, limits, cost } = point;
    this.#problem = problem;
    this.free = range(x.length).filter((j) => problem.lower[j] < problem.upper[j]);
    const effect = ({ branches: { cols, data }, factor }: Group, j: number, unit: number): number => {
      let most = 0;
      for (let row = 0; row < data.length; row += cols)
        for (let k = 2 + j; k < cols; k += 1 + x.length) most = Math.max(most, Math.abs(data[row + k]));
      return (most * factor) / unit;
    };
    this.#floors = this.free.map((j) => {
      const effects = [
        ...costs.map((group) => effect(group, j, cost || 1)),
        ...limits.map((group) => effect(group, j, 1 + Math.abs(group.value))),
      ];
      const own = Math.abs(x[j] - problem.family.origin[j]);
      return 0.3 * Math.max(own, Math.min(sizes[j], 1 / Math.max(...effects)), 1e-9 * sizes[j]);
    });
  }

  coordinates(x: number[]): number[] {
    return this.free.map((j, k) => Math.asinh((x[j] - this.#problem.family.origin[j]) / this.#floors[k]));
  }

  /** The derivative of each free parameter in its coordinate. */
  slopes(x: number[]): number[] {
    return this.free.map((j, k) => Math.hypot(x[j] - this.#problem.family.origin[j], this.#floors[k]));
  }

  moved(x: number[], step: ArrayLike<number>): number[] {
    const { family, lower, upper } = this.#problem;
    const result = [...x];
    for (const [k, coordinate] of this.coordinates(x).entries()) {
      const j = this.free[k];
      const value = family.origin[j] + this.#floors[k] * Math.sinh(coordinate + step[k]);
      // An interior-point step stops just short of a limit.
      const near = SNAP * Math.abs(value - x[j]) + 1e-9 * this.#floors[k];
      result[j] = value <= lower[j] + near ? lower[j] : value >= upper[j] - near ? upper[j] : value;
    }
    return result;
  }
}

/** How far apart two places are, on a logarithmic scale that includes 0 and Infinity. */
function distance(a: number, b: number): number {
  return a === b ? 0 : Math.abs(Math.log(a / b));
}

/** The branch of `group` that continues the one at `place`, or -1. */
function continuation({ branches: { rows, cols, data } }: Group, place: number): number {
  let [best, least] = [-1, 1];
  for (let i = 0; i < rows; i++) {
    const gap = distance(place, data[i * cols]);
    if (gap < least) [best, least] = [i, gap];
  }
  return best;
}

/** For each branch of `point`, its group and its number of kinks. Each limit ends with a branch that is zero. */
export function layoutOf({ x, costs, limits }: Point): Matrix {
  const entries = [...costs, ...limits].flatMap(({ branches: { rows, cols } }, g) => [
    ...range(rows).flatMap(() => [g, (cols - 1) / (1 + x.length) - 1]),
    ...(g < costs.length ? [] : [g, 0]),
  ]);
  return { rows: entries.length / 2, cols: 2, data: Float64Array.from(entries) };
}

/**
 * The values and gradients that the branches of `point` have at `there`, in the order of `layoutOf`, with the costs in
 * multiples of `unit`. The value is NaN for a branch that has vanished.
 */
export function rowsOf(point: Point, there: Point, chart: Chart, unit: number): Matrix {
  const [groups, others] = [point, there].map(({ costs, limits }) => [...costs, ...limits]);
  const [slopes, width, { free }] = [chart.slopes(there.x), 1 + point.x.length, chart];
  const count = groups.reduce((sum, { branches }) => sum + (branches.rows * (branches.cols - 1)) / width, 0);
  const result = zeros(count + point.limits.length, 1 + free.length);
  let to = 0;
  groups.forEach(({ branches: { rows, cols, data }, factor, offset }, g) => {
    const scale = g < point.costs.length ? factor / unit : factor;
    const source = others[g].branches.data;
    for (let i = 0; i < rows; i++) {
      const match = there === point ? i : continuation(others[g], data[i * cols]);
      for (let k = 1; k < cols; k += width, to += result.cols) {
        const from = match * cols + k;
        result.data[to] = match < 0 ? Number.NaN : scale * source[from] + (k === 1 ? offset : 0);
        for (let j = 0; match >= 0 && j < free.length; j++)
          result.data[to + 1 + j] = scale * slopes[j] * source[from + 1 + free[j]];
      }
    }
    if (g >= point.costs.length) to += result.cols;
  });
  return result;
}
