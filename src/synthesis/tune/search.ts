// From starts to local optima: stabilise, meet the bounds, lower the cost, and then polish the best.
import type { Job } from "../../solvers/job.js";
import { type Candidate, descend, type Effort, NEARLY, type Outcome } from "./descent.js";
import { isFeasible, measure, type Phase, type Point, type Problem } from "./measure.js";
import { throughCentres } from "./stabilize.js";
import type { Guess } from "./structure.js";

/** Guesses that are drawn and measured for each start that is followed. */
const DRAWS = 6;
/** The tolerance of the first two phases, and that to which starts are compared. */
const ROUGH = 1e-4;
/** A descent goes on until a step promises this share of the tolerance. */
const PROMISE = 0.05;
const RESTARTS = 8;

const stepsFor = ({ lower }: Problem): number => 60 + 10 * lower.length;

/** Feasible points by cost, then stable ones by violation, then the rest by growth. */
export function byMerit({ point: a }: Outcome, { point: b }: Outcome): number {
  const rank = (point: Point): number => (point.phase === "decay" ? 2 : isFeasible(point) ? 0 : 1);
  return rank(a) - rank(b) || [a.cost - b.cost, a.violation - b.violation, b.decay - a.decay][rank(a)] || 0;
}

function measured(problem: Problem, { x, sizes }: Guess): Candidate[] {
  const within = x.map((value, j) => Math.max(problem.lower[j], Math.min(problem.upper[j], value)));
  const point = measure(problem, within, "cost") ?? measure(problem, within, "decay");
  return point ? [{ point, sizes, settled: false }] : [];
}

function remeasured(problem: Problem, point: Point, phase: Phase): Point | null {
  return point.phase === phase ? point : measure(problem, point.x, phase);
}

/** Half are the best of many guesses. The others are as they come, stable or not, since the best share a valley. */
export async function drawStarts(problem: Problem, count: number, uniform: () => number, job: Job): Promise<Guess[]> {
  const drawn: Candidate[] = [];
  for (let k = 0; k < DRAWS * count && !(job.expired && drawn.length > 0); k++) {
    drawn.push(...measured(problem, problem.family.draw(uniform)));
    await job.breathe();
  }
  const best = [...drawn].sort(byMerit).slice(0, Math.ceil(count / 2));
  const others = drawn.filter((candidate) => !best.includes(candidate));
  const stable = others.filter(({ point }) => point.decay > 0).slice(0, Math.ceil(count / 4));
  const chosen = [...best, ...stable, ...others.filter((candidate) => !stable.includes(candidate))];
  return chosen.slice(0, count).map(({ point, sizes }) => ({ x: point.x, sizes }));
}

/**
 * Goes through the phases from one start, as far as it gets, and roughly unless there is a `tolerance`. Null if the start
 * is no controller for this plant.
 */
export async function follow(problem: Problem, guess: Guess, job: Job, tolerance?: number): Promise<Candidate | null> {
  const { sizes } = guess;
  const rough = { tolerance: ROUGH, steps: stepsFor(problem), radius: 0.5 };
  let [reached] = measured(problem, guess);
  if (!reached) return null;
  for (const phase of (isFeasible(reached.point) ? ["cost"] : ["decay", "bounds", "cost"]) satisfies Phase[]) {
    const start = remeasured(problem, reached.point, phase);
    if (!start) break;
    const effort = phase === "cost" && tolerance ? { ...rough, tolerance: PROMISE * tolerance } : rough;
    reached = { ...(await descend(problem, phase, start, sizes, effort, job)), sizes };
    if (reached.point.violation <= NEARLY) continue;
    if (phase === "bounds") break;
    if (phase === "decay") reached = await throughCentres(problem, reached, start, job);
  }
  return reached;
}

/** Descends again and again with a fresh Hessian, which a kink can spoil, until that gains less than `tolerance`. */
export async function polish(problem: Problem, from: Candidate, tolerance: number, job: Job): Promise<Candidate> {
  const effort: Effort = { tolerance: PROMISE * tolerance, steps: 2 * stepsFor(problem), radius: 0.1 };
  let point = remeasured(problem, from.point, "cost");
  for (let round = 0; point && round < RESTARTS; round++) {
    const next = await descend(problem, "cost", point, from.sizes, effort, job);
    const gained = isFeasible(point) ? point.cost - next.point.cost > tolerance * point.cost : isFeasible(next.point);
    point = next.point;
    if (!gained || job.expired) return { ...from, point, settled: !job.expired };
  }
  return { ...from, point: point ?? from.point, settled: false };
}
