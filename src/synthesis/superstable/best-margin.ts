// The static gain with the largest margin or robustness radius, and the dual point that shows none to be better.
import { PeakgainError } from "../../errors.js";
import { add, at, range, scaled, toRows } from "../../linalg/matrix.js";
import type { Affine } from "../../solvers/affine.js";
import type { Job } from "../../solvers/job.js";
import type { LinearConstraint, LinearResult } from "../../solvers/linear-result.js";
import { illConditioned, notSuperstable } from "../fixed-structure/loop.js";
import { type Duals, largeMargin } from "./large-margin.js";
import { least, robustnessRadius, rowMargins } from "./margins.js";
import type { StaticProblem } from "./problem.js";
import { type Candidate, candidate, type Found, GainProgram } from "./program.js";

/**
 * B2' Y C2' = 0, so the sum of Y[i][j] A[i][j] is the same for every closed loop, and it bounds the margin.
 * With several plants their Y stand one below another, and the products add up to zero.
 */
export interface MarginCertificate {
  /** The largest entries of its rows sum to 1 in magnitude. In continuous time they are on the diagonal, and positive. */
  Y: number[][];
  /** No gain has a larger margin: 1 less that sum, or its negative in continuous time. */
  margin: number;
}

interface Row {
  readonly constraint: LinearConstraint;
  readonly margin: Affine;
  readonly sizes: Affine[];
}

/** A margin below this share of the rate cannot be told from none by a linear program. */
const LEAST_MARGIN = 1e-8;

/** From the multiplier of each row, and the slope of each of its entries where the program had one. */
function certificateOf({ plants, dt }: StaticProblem, { weights, slopes }: Duals): MarginCertificate {
  const A = plants.flatMap((plant) => toRows(plant.A));
  const n = A[0].length;
  const norm = weights.reduce((sum, weight) => sum + Math.max(0, weight), 0) || 1;
  const Y = A.map((row, r) => {
    const weight = Math.max(0, weights[r]);
    return row.map((entry, j) => {
      const slope = dt === 0 && j === r % n ? weight : (slopes[r * n + j] ?? weight * Math.sign(entry));
      return Math.max(-weight, Math.min(weight, slope)) / norm + 0;
    });
  });
  const trace = Y.reduce((sum, row, r) => row.reduce((inner, y, j) => inner + y * A[r][j], sum), 0);
  return { Y, margin: (dt > 0 ? 1 : 0) - trace };
}

/** The usual cause: a row that no control reaches. */
function explanation({ plants, dt }: StaticProblem): string {
  for (const [k, { A, B2 }] of plants.entries()) {
    const margins = rowMargins(A, dt > 0);
    const row = margins.findIndex((margin, i) => margin <= 0 && range(B2.cols).every((j) => at(B2, i, j) === 0));
    if (row < 0) continue;
    const where = plants.length > 1 ? ` of plants[${k}]` : "";
    return ` No control acts on state ${row}${where}, whose own row of A has no margin; companion forms always have such rows.`;
  }
  return "";
}

function refusal(problem: StaticProblem, margin: number, certificate?: MarginCertificate): PeakgainError {
  const gains = problem.limits ? "No static gain within gainLimits" : "No static gain";
  const loops = problem.plants.length > 1 ? "all of the loops" : "the loop";
  return notSuperstable(
    `${gains} makes ${loops} superstable: the best margin is ${Number(margin.toPrecision(6))}.${explanation(problem)} ` +
      "Whether one stabilises it is inconclusive, since superstability depends on the choice of states.",
    margin,
    certificate && { certificate },
  );
}

interface Search {
  readonly program: GainProgram;
  readonly rows: Row[];
  readonly level: Affine;
  readonly result: LinearResult;
  readonly unbounded: boolean;
}

/** The largest level with margin[i] >= level weights[i] in every row. */
async function highestLevel(problem: StaticProblem, weights: readonly number[], job: Job): Promise<Search> {
  const program = new GainProgram(problem);
  const { lp } = program;
  const level = lp.variable("the margin");
  const rows = problem.plants.flatMap((plant) =>
    program.margins(plant).map((row, i) => ({ ...row, constraint: lp.atLeast(row.margin, level.times(weights[i])) })),
  );
  // A margin above the row sums of A shows that B2 K C2 is superstable itself, and then its multiples do better.
  const enough = (2 * problem.rate) / least(weights.filter((weight) => weight > 0));
  const decides = problem.dt === 0 && !problem.limits && least(weights) > 0;
  if (decides) lp.atMost(level, enough);
  const result = await lp.maximize(level, job);
  if (result.status !== "unbounded") {
    return {
      program,
      rows,
      level,
      result,
      unbounded: decides && result.status === "optimal" && result.objective > 0.75 * enough,
    };
  }
  lp.atMost(level, enough);
  return { program, rows, level, result: await lp.maximize(level, job), unbounded: true };
}

/** Of the gains at that level, the one that minimises `objective`. The middle of a large set of optima will do as it is. */
async function tidiest(problem: StaticProblem, search: Search, objective: () => Affine, job: Job): Promise<Candidate> {
  const { program, level, result, unbounded } = search;
  if (!result.isVertex && !unbounded) return candidate(problem, program.read(result));
  program.lp.atLeast(level, result.objective * (result.isVertex ? 1 : 1 - 1e-6));
  const second = await program.lp.minimize(objective(), job);
  return candidate(problem, program.read(second.status === "optimal" ? second : result));
}

interface Optimum {
  readonly level: number;
  readonly unbounded?: boolean;
  readonly duals: Duals;
  readonly best: () => Promise<Candidate>;
}

async function marginOptimum(problem: StaticProblem, job: Job): Promise<Optimum> {
  const large = await largeMargin(problem, job);
  if (large) return { ...large, best: async () => candidate(problem, large.K) };
  const search = await highestLevel(problem, range(problem.plants[0].A.rows).fill(1), job);
  const { program, rows, result, unbounded } = search;
  if (result.status === "infeasible") throw new PeakgainError("infeasible", "No gain meets all of gainLimits at once.");
  const weights = rows.map(({ constraint }) => -result.dual(constraint));
  const slopes = result.slopes(rows.flatMap(({ sizes }) => sizes)).map((slope) => slope && -slope);
  const best = (): Promise<Candidate> => tidiest(problem, search, () => program.size(), job);
  return { level: result.objective, unbounded, duals: { weights, slopes }, best };
}

export async function bestMargin(
  problem: StaticProblem,
  job: Job,
): Promise<Found & { certificate?: MarginCertificate }> {
  const optimum = await marginOptimum(problem, job);
  const { level, unbounded } = optimum;
  const certificate = problem.limits || unbounded ? undefined : certificateOf(problem, optimum.duals);
  const best = level > 0 ? await optimum.best() : null;
  if (!best || !(best.margin > 0)) {
    throw level > LEAST_MARGIN * problem.rate ? illConditioned() : refusal(problem, level, certificate);
  }
  if (unbounded) return { best, optimum: null, shortfall: "unbounded" };
  return { best, optimum: level, ...(certificate && { certificate }) };
}

/** `weights` are the row sums of the weights on the entries of A. */
export async function bestRadius(
  problem: StaticProblem,
  weights: number[],
  tolerance: number,
  job: Job,
): Promise<Found> {
  const { best: safe } = await bestMargin(problem, job);
  const search = await highestLevel(problem, weights, job);
  const { program, rows, result, unbounded } = search;
  if (result.status === "stopped") return { best: safe, optimum: null, shortfall: "time" };
  const outcome = unbounded ? { optimum: null, shortfall: "unbounded" as const } : { optimum: result.objective };
  // The radius says nothing about a row without weights, so that row's margin is the second objective.
  const margin = (): Affine => program.lp.max([-safe.margin, ...rows.map((row) => row.margin.times(-1))]);
  const best = await tidiest(problem, search, least(weights) > 0 ? () => program.size() : margin, job);
  if (best.margin > 1e-7 * safe.margin && robustnessRadius(best.margins, weights) > 0) return { best, ...outcome };
  const mixed = candidate(problem, add(scaled(best.K, 1 - tolerance / 2), safe.K, tolerance / 2));
  return { best: mixed, shortfall: "marginal", ...outcome };
}
