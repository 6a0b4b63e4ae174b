// Objectives that are a convex cost over the margin. With Y = K diag(units) and the units as variables, each is one
// linear program, whose constraints still hold for the sum of two of its points.
import { balancingScales } from "../../engine/linalg.js";
import { add, at, build, identity, type Matrix, product, range, zeros } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import { Affine } from "../../solvers/affine.js";
import type { Job } from "../../solvers/job.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import { illConditioned, notSuperstable } from "../fixed-structure/loop.js";
import { invariantBox, least, most, outputBound, rowSums } from "./margins.js";
import type { StaticProblem } from "./problem.js";
import { type Candidate, candidate, type Found, GainProgram } from "./program.js";

export interface Objective {
  readonly units: "common" | "each";
  /** The least margin of each row of a plant's loop, times the unit of its state. */
  readonly demands: (plant: Partitioned) => number[];
  readonly cost: (program: GainProgram, plant: Partitioned) => Affine;
  /** The same on numbers: the least units that meet the demands, and the cost with them. */
  readonly measure: (loop: Candidate) => { units: number[]; cost: number };
}

/** A point counts as inside the cone if its units and margins are at least this share of a safe point's. */
const INSIDE = 1e-7;

const overMargin = (cost: (loop: Candidate) => number): Pick<Objective, "units" | "demands" | "measure"> => ({
  units: "common",
  demands: ({ A }) => range(A.rows).map(() => 1),
  measure: (loop) => ({ units: loop.shape.map(() => 1 / loop.margin), cost: cost(loop) / loop.margin }),
});

/** The state's peak by Polyak and Shcherbakov's theorem 6.1: the largest row sum of B over the margin. */
export const ratioObjective: Objective = {
  ...overMargin(({ loops }) => most(loops.flatMap(({ B }) => rowSums(B)))),
  cost: (program, { B1, B2, D21 }) => program.lp.rowSumNorm(program.closed(B1, B2, D21)),
};

/** (1 + alpha |K C2|) / margin. */
export function regulatorObjective({ plants }: StaticProblem, alpha: number): Objective {
  const effort = (K: Matrix): number => most(plants.flatMap(({ C2 }) => rowSums(product(K, C2))));
  return {
    ...overMargin(({ K }) => 1 + alpha * effort(K)),
    cost(program, { B2, C2 }) {
      const control = program.closed(zeros(B2.cols, C2.cols), identity(B2.cols), C2);
      return Affine.of(program.unit(0)).plus(program.lp.rowSumNorm(control), alpha);
    },
  };
}

/** The largest z on an invariant cube or box, whose half-widths are the units. The measurements must have no noise. */
export function boxObjective({ dt }: StaticProblem, units: Objective["units"]): Objective {
  return {
    units,
    demands: ({ B1 }) => rowSums(B1),
    cost(program, { C1, C2, D11, D12 }) {
      const direct = rowSums(D11);
      return program.lp.max(program.closed(C1, D12, C2).map((row, i) => program.lp.norm1(row).plus(direct[i])));
    },
    measure({ loops, shape }) {
      const box = invariantBox(loops, dt > 0, shape);
      return { units: box, cost: most(loops.map((loop) => outputBound(loop, box))) };
    },
  };
}

interface Point {
  readonly Y: Matrix;
  readonly units: number[];
}

function pointOf(program: GainProgram, result: LinearResult, n: number): Point {
  return { Y: program.read(result), units: range(n).map((i) => result.value(program.unit(i))) };
}

function candidateAt(problem: StaticProblem, { Y, units }: Point, kind: Objective["units"]): Candidate | null {
  const K = build(Y.rows, Y.cols, (i, j) => at(Y, i, j) / units[kind === "each" ? j : 0]);
  if (!(least(units) > 0 && K.data.every(Number.isFinite))) return null;
  const loop = candidate(problem, K, kind === "each" ? units : undefined);
  return loop.margin > 0 ? loop : null;
}

/** Some state feedback that is superstable in some units of the states. */
export async function safeScaling(problem: StaticProblem, job: Job): Promise<Candidate> {
  const [{ A }] = problem.plants;
  const sizes = Array.from(balancingScales(A));
  const program = new GainProgram(problem, "each");
  for (const plant of problem.plants) {
    for (const [i, { margin }] of program.margins(plant).entries()) program.lp.atLeast(margin, problem.rate * sizes[i]);
  }
  const units = sizes.map((size, i) => Affine.of(program.unit(i)).times(1 / size));
  for (const unit of units) program.lp.atLeast(unit, 1);
  const result = await program.lp.minimize(Affine.sum(units), job);
  if (result.status === "infeasible") {
    throw notSuperstable(
      `No state feedback${problem.limits ? " within gainLimits" : ""} is superstable in any units of the states. ` +
        "Whether one is stabilising is inconclusive.",
      null,
    );
  }
  const safe = candidateAt(problem, pointOf(program, result, A.rows), "each");
  if (!safe) throw illConditioned();
  return safe;
}

/** The optimum, or where that lies on the cone's boundary, its sum with a little of the superstable loop `safe`. */
export async function minimizeOnCone(
  problem: StaticProblem,
  objective: Objective,
  safe: Candidate,
  tolerance: number,
  job: Job,
): Promise<Found> {
  const program = new GainProgram(problem, objective.units);
  const { lp } = program;
  const margins = problem.plants.map((plant) => program.margins(plant).map(({ margin }) => margin));
  problem.plants.forEach((plant, k) => {
    for (const [i, demand] of objective.demands(plant).entries()) lp.atLeast(margins[k][i], demand);
  });
  const cost = lp.max(problem.plants.map((plant) => objective.cost(program, plant)));
  const first = await lp.minimize(cost, job);
  if (first.status === "stopped") return { best: safe, optimum: null, shortfall: "time" };
  if (first.status === "infeasible") throw illConditioned();
  const optimum = Math.max(0, first.objective);
  const reference = objective.measure(safe);
  const reaches = (value: number): boolean =>
    value <= optimum * (1 + (first.isVertex ? 1e-8 : 1e-6)) + 1e-13 * reference.cost;
  if (reaches(reference.cost)) return { best: safe, optimum };

  // Of the optima, the one that is deepest inside. An interior-point method has found it already.
  const depth = (units: Affine[]): Affine[] => [
    ...units.map((unit, i) => unit.times(1 / reference.units[i])),
    ...margins.flatMap((rows) => rows.map((margin, i) => margin.times(1 / (safe.margin * reference.units[i])))),
  ];
  const shares = depth(reference.units.map((_, i) => Affine.of(program.unit(i))));
  let result = first;
  if (first.isVertex) {
    lp.atMost(cost, first.objective);
    const second = await lp.minimize(lp.max([-1, ...shares.map((share) => share.times(-1))]), job);
    if (second.status === "optimal") result = second;
  }
  const point = pointOf(program, result, safe.shape.length);
  const best = least(result.value(shares)) >= INSIDE ? candidateAt(problem, point, objective.units) : null;
  if (best && reaches(objective.measure(best).cost)) return { best, optimum };

  const safeY = build(
    safe.K.rows,
    safe.K.cols,
    (i, j) => at(safe.K, i, j) * (reference.units[j] ?? reference.units[0]),
  );
  // No finite gain is near an optimum of zero, relatively, so a tenth of the safe loop's cost has to do.
  const zero = optimum <= 1e-9 * reference.cost;
  const infinite = least(point.units.map((unit, i) => unit / reference.units[i])) < INSIDE;
  for (let share = zero ? 0.1 : (0.5 * tolerance * optimum) / reference.cost; share < 10; share *= 10) {
    const units = point.units.map((unit, i) => Math.max(0, unit) + share * reference.units[i]);
    const near = candidateAt(problem, { Y: add(point.Y, safeY, share), units }, objective.units);
    if (!near) continue;
    const attained = !infinite && reaches(objective.measure(near).cost);
    return { best: near, optimum, shortfall: attained ? undefined : infinite ? "infinite" : "marginal" };
  }
  throw illConditioned();
}
