// The closed loop under a static gain, in a linear program and in numbers.
import type { WideRealization } from "../../engine/response.js";
import { at, build, type Matrix, range, toRows } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import { lowerFractional } from "../../model/close-loop.js";
import type { Partitioned } from "../../model/plant.js";
import { Affine, type LinearTerm } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import { illConditioned, withFeedthrough } from "../fixed-structure/loop.js";
import { least, rowMargins } from "./margins.js";
import { type Limits, leverage, type StaticProblem } from "./problem.js";

/** The margin of each row of X, times the unit of its state. `sizes` gets the absolute values that went into it. */
export function marginTerms(
  lp: LinearModel,
  X: readonly Affine[][],
  discrete: boolean,
  unit: (state: number) => LinearTerm = () => 1,
): { margin: Affine; sizes: Affine[] }[] {
  return X.map((row, i) => {
    const sizes = row.map((entry, j) => (discrete || i !== j ? lp.abs(entry) : entry));
    return { margin: Affine.of(discrete ? unit(i) : 0).minus(Affine.sum(sizes)), sizes };
  });
}

function gainTerms(lp: LinearModel, { min, max }: Limits, unit: (column: number) => LinearTerm): Affine[][] {
  return range(min.rows).map((i) =>
    range(min.cols).map((j) => {
      const [low, high, one] = [at(min, i, j), at(max, i, j), Affine.of(unit(j))];
      if (low === high) return one.times(low);
      const entry = lp.variable("K");
      if (low > -Infinity) lp.atLeast(entry, one.times(low));
      if (high < Infinity) lp.atMost(entry, one.times(high));
      return entry;
    }),
  );
}

/**
 * The unknown is Y = K diag(units), and each map of the loop is multiplied by diag(units) too, so that the units may
 * be variables as well. They are all the same unless the state is fed back.
 */
export class GainProgram {
  readonly lp = new LinearModel();
  readonly Y: Affine[][];
  readonly unit: (state: number) => LinearTerm;
  readonly #problem: StaticProblem;

  constructor(problem: StaticProblem, units: "one" | "common" | "each" = "one") {
    const { lp } = this;
    const { plants, limits } = problem;
    const [{ A, D22 }] = plants;
    const variables = units === "one" ? [1] : lp.vector("a unit", units === "each" ? A.rows : 1, { min: 0 });
    this.#problem = problem;
    this.unit = (state) => variables[state] ?? variables[0];
    this.Y = limits ? gainTerms(lp, limits, this.unit) : lp.matrix("K", D22.cols, D22.rows);
    if (limits?.rowSum === undefined && limits?.columnSum === undefined) return;
    const sizes = this.Y.map((row) => row.map((entry) => lp.abs(entry)));
    const within = (line: Affine[], j: number, limit?: number): void => {
      if (limit !== undefined) lp.atMost(Affine.sum(line), Affine.of(this.unit(j)).times(limit));
    };
    for (const row of sizes) within(row, 0, limits.rowSum);
    for (const j of range(D22.rows)) {
      const column = sizes.map((row) => row[j]);
      within(column, j, limits.columnSum);
    }
  }

  /** open + left K right. */
  closed(open: Matrix, left: Matrix, right: Matrix): Affine[][] {
    const feedback = Affine.product(toRows(left), Affine.product(this.Y, toRows(right)));
    return feedback.map((row, i) => row.map((entry, j) => entry.plus(this.unit(j), at(open, i, j))));
  }

  margins({ A, B2, C2 }: Partitioned): ReturnType<typeof marginTerms> {
    return marginTerms(this.lp, this.closed(A, B2, C2), this.#problem.dt > 0, this.unit);
  }

  /** The sum of the entries of Y, each weighted by its effect, so that it does not depend on the units of u and y. */
  size(): Affine {
    const weights = leverage(this.#problem).data;
    return this.lp.norm1(this.Y.flat().map((entry, k) => entry.times(weights[k])));
  }

  read(result: LinearResult): Matrix {
    const rows = result.value(this.Y);
    return build(rows.length, rows[0].length, (i, j) => rows[i][j]);
  }
}

export interface Candidate {
  /** The gain for the plant without D22. */
  readonly K: Matrix;
  readonly controller: Matrix;
  readonly loops: readonly WideRealization[];
  /** The unit of each state. */
  readonly shape: readonly number[];
  /** For each row, the least over the plants. */
  readonly margins: readonly number[];
  readonly margin: number;
  /** False if D22 would make the gain infinite. */
  readonly finite: boolean;
}

/** The solver keeps to limits only within its tolerance. */
function withinLimits(K: Matrix, { min, max, rowSum = Infinity, columnSum = Infinity }: Limits): Matrix {
  const sizes = toRows(K).map((row) => row.map(Math.abs));
  const share = (limit: number, line: number[]): number => {
    const sum = line.reduce((x, y) => x + y, 0) * (1 + line.length * Number.EPSILON);
    return sum > limit ? limit / sum : 1;
  };
  const rows = sizes.map((row) => share(rowSum, row));
  const columns = range(K.cols).map((j) =>
    share(
      columnSum,
      sizes.map((row) => row[j]),
    ),
  );
  return build(K.rows, K.cols, (i, j) =>
    Math.max(at(min, i, j), Math.min(at(max, i, j), at(K, i, j) * Math.min(rows[i], columns[j]))),
  );
}

/** Closes the loops around the plants as they were given. */
export function candidate(problem: StaticProblem, gain: Matrix, units?: readonly number[]): Candidate {
  const { plants, limits, dt } = problem;
  const K = limits ? withinLimits(gain, limits) : gain;
  const { controller, attained } = withFeedthrough(staticGain(K), plants[0].D22);
  const loops = plants.map((plant) => {
    const loop = lowerFractional(plant, controller);
    if (!loop) throw illConditioned();
    return loop;
  });
  const shape = units ?? range(plants[0].A.rows).map(() => 1);
  const each = loops.map(({ A }) => rowMargins(A, dt > 0, shape));
  const margins = shape.map((_, i) => least(each.map((rows) => rows[i])));
  return { K, controller: controller.D, loops, shape, margins, margin: least(margins), finite: attained };
}

export interface Found {
  readonly best: Candidate;
  /** The best value of the objective, or null if it is infinite or unknown. */
  readonly optimum: number | null;
  /** Why `best` does not reach it. */
  readonly shortfall?: keyof typeof SHORTFALLS;
}

export const SHORTFALLS = {
  unbounded: "The objective improves without end as the gain grows. Set gainLimits to choose how far to go.",
  infinite: "The optimum needs an infinite gain. Set gainLimits, or a larger tolerance, for a smaller one.",
  marginal: "At the optimum the margin is zero. A larger tolerance leaves more of it.",
  time: "The time limit was reached.",
};
