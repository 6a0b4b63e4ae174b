// The program for the best margin, handed to the interior-point kernel directly. For a large plant, building and
// analysing it as expressions would take longer than solving it, and its form gives a start on the central path.
import type { AbsoluteProgram } from "../../engine/absolute-values.js";
import { at, build, type Matrix, rowVector, zeros } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import { followPath, MANY_ABSOLUTES, type Start } from "../../solvers/absolute-values.js";
import type { Job } from "../../solvers/job.js";
import { most } from "./margins.js";
import { leverage, type StaticProblem } from "./problem.js";

export interface Duals {
  /** The multiplier of each row of each plant. */
  readonly weights: readonly number[];
  /** The rate at which each entry of those rows takes from the margin. */
  readonly slopes: readonly (number | null)[];
}

/** The most entries of K that are solved for together, and the most numbers in the program. */
const MAX_COUPLED = 2500;
const MAX_ENTRIES = 3e7;

const isDiagonal = ({ C2 }: Partitioned): boolean =>
  C2.rows === C2.cols && C2.data.every((x, k) => x === 0 || k % (C2.cols + 1) === 0);

/**
 * The variables are K times its leverage, column after column, and then the margin. The term of row r and column j of
 * the closed loops has the index j rows + r. A continuous loop's diagonal enters its row linearly, and its term is empty.
 */
function marginProgram(problem: StaticProblem, separate: boolean, unit: number): AbsoluteProgram {
  const { plants, dt, rate } = problem;
  const [n, { rows: ny, cols: nu }] = [plants[0].A.rows, plants[0].D22];
  const effect = leverage(problem);
  const [rows, gains] = [plants.length * n, nu * ny];
  const [terms, width] = [rows * n, (separate ? nu : gains) + 1];
  const [T, F, W] = [zeros(terms, width), zeros(rows + 1, gains + 1), zeros(terms, 3)];
  const limits = new Float64Array(2 * terms + rows + 1);
  for (let r = 0; r < rows; r++) {
    const [{ A, B2, C2 }, i] = [plants[Math.floor(r / n)], r % n];
    F.data[r * F.cols + gains] = 1;
    limits[2 * terms + r] = dt > 0 ? 1 / unit : -at(A, i, i) / unit;
    for (let j = 0; j < n; j++) {
      const [term, linear] = [j * rows + r, dt === 0 && i === j];
      const [first, last] = separate ? [j, j + 1] : [0, ny];
      const target = linear ? F.data : T.data;
      let place = linear ? r * F.cols + first * nu : term * width;
      for (let y = first; y < last; y++) {
        for (let u = 0; u < nu; u++) target[place++] = (at(B2, i, u) * at(C2, y, j)) / at(effect, u, y);
      }
      limits[terms + term] = linear ? 0 : at(A, i, j) / unit;
      limits[term] = -limits[terms + term];
      W.data[3 * term] = r;
      W.data[3 * term + 1] = term;
      W.data[3 * term + 2] = 1;
    }
  }
  // A margin above the rate shows a continuous one to be unbounded.
  F.data[rows * F.cols + gains] = 1;
  limits[2 * terms + rows] = (2 * rate) / unit;
  const cost = zeros(1, gains + 1 + terms);
  cost.data[gains] = -1;
  const layout = separate ? build(n, 2, (_, k) => (k === 0 ? rows : nu)) : build(1, 2, (_, k) => (k === 0 ? terms : 0));
  return { layout, T, twoSided: rowVector(new Float64Array(terms).fill(1)), F, W, limits: rowVector(limits), cost };
}

/** K = 0 with room in every row, and the same multiplier on each. */
function centredStart({ F, limits, twoSided, cost }: AbsoluteProgram): Start {
  const [terms, rows, variables] = [twoSided.cols, F.rows - 1, F.cols];
  const z = new Float64Array(cost.cols);
  const slacks = limits.data.slice();
  const multipliers = new Float64Array(slacks.length).fill(0.5 / rows);
  for (let term = 0; term < terms; term++) {
    const size = Math.abs(limits.data[term]) + 1;
    z[variables + term] = size;
    slacks[term] += size;
    slacks[terms + term] += size;
    slacks[2 * terms + (term % rows)] -= size;
  }
  const level = -most(Array.from(slacks.subarray(2 * terms), (slack) => -slack)) - terms / rows;
  z[variables - 1] = level;
  for (let k = 2 * terms; k < slacks.length; k++) {
    slacks[k] -= level;
    multipliers[k] = 1 / rows;
  }
  return { z, slacks, multipliers };
}

/** Null unless the plant is large, the gain free and the margin bounded, or if the method fails. */
export async function largeMargin(
  problem: StaticProblem,
  job: Job,
): Promise<{ K: Matrix; level: number; duals: Duals } | null> {
  const { plants, limits, rate } = problem;
  const [n, { rows: ny, cols: nu }] = [plants[0].A.rows, plants[0].D22];
  const [rows, separate] = [plants.length * n, plants.every(isDiagonal)];
  const [terms, coupled] = [rows * n, separate ? nu : nu * ny];
  if (limits || terms < MANY_ABSOLUTES || coupled + rows > MAX_COUPLED || terms * coupled > MAX_ENTRIES) return null;
  // The mean entry of a row that just fills its margin.
  const unit = rate / n;
  const program = marginProgram(problem, separate, unit);
  const point = await followPath(program, centredStart(program), job);
  if (!point) return null;
  const [x, y, effect] = [point.z.data, point.multipliers.data, leverage(problem)];
  const level = x[nu * ny] * unit;
  if (level > 1.5 * rate) return null;
  const slopes: number[] = [];
  for (let r = 0; r < rows; r++) for (let j = 0; j < n; j++) slopes.push(y[j * rows + r] - y[terms + j * rows + r]);
  return {
    K: build(nu, ny, (u, j) => (x[j * nu + u] * unit) / at(effect, u, j)),
    level,
    duals: { weights: Array.from(y.subarray(2 * terms, 2 * terms + rows)), slopes },
  };
}
