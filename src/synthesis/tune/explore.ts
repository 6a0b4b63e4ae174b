// Following many starts, to choose those that are worth polishing.
import { invalid } from "../../errors.js";
import { uniformFrom } from "../../linalg/random.js";
import type { Job } from "../../solvers/job.js";
import type { Candidate } from "./descent.js";
import { isFeasible, type Problem } from "./measure.js";
import { byMerit, drawStarts, follow, polish } from "./search.js";
import { problemOf, type Task } from "./setting.js";
import type { Guess } from "./structure.js";
import { prove } from "./verify.js";

export const TOLERANCE = 1e-6;
const STARTS = 8;
/** With more parameters than this there are twice the starts, and each is polished to a few digits. */
const FEW = 4;
const COMPARABLE = 2e-3;
/** By default, this many times more starts are tried before it gives up. */
const PERSISTENCE = 3;
/** Milliseconds between reports of progress, each of which takes a proof. */
const REPORTS = 500;

async function followAll(task: Task, problem: Problem, guesses: Guess[], job: Job): Promise<Candidate[]> {
  const reached: Candidate[] = [];
  let [reported, due]: [Candidate | null, number] = [null, performance.now() + REPORTS];
  for (const guess of guesses) {
    const candidate = await follow(
      problem,
      guess,
      job,
      guesses.length === 1 ? (task.tolerance ?? TOLERANCE) : undefined,
    );
    if (!candidate) continue;
    const mayStall = guesses.length > 1 && problem.lower.length > FEW && isFeasible(candidate.point);
    reached.push(mayStall ? await polish(problem, candidate, COMPARABLE, job) : candidate);
    reached.sort(byMerit);
    if (job.isWatched && performance.now() > due && reached[0] !== reported && isFeasible(reached[0].point)) {
      reported = reached[0];
      const proved = prove(task, problem.family, reported.point.x, performance.now() + REPORTS / 2);
      if (proved?.norms.every(({ upper }, k) => upper <= task.terms[k].bound))
        job.report({ lower: 0, upper: proved.upper });
      due = performance.now() + REPORTS;
    }
    if (job.expired) break;
  }
  return reached;
}

/** Follows the starts, and tries harder if none ends feasible. That may lower the default decay rate. */
export async function explore(
  task: Task,
  job: Job,
): Promise<{ problem: Problem; reached: Candidate[]; count: number }> {
  const { start, seed = 1 } = task;
  let problem = problemOf(task);
  const given = start ? [{ x: start, sizes: problem.family.sizes }] : [];
  let count = task.starts ?? (start ? 1 : problem.lower.length > FEW ? 2 * STARTS : STARTS);
  const uniform = uniformFrom(seed);
  const guesses = [...given, ...(await drawStarts(problem, count - given.length, uniform, job.part(0.3)))];
  let reached = await followAll(task, problem, guesses, job.part(0.7));
  if (start && reached.length === 0)
    throw invalid("The loop is not well posed at start: I - controller.D D22 is singular, or it overflows.");
  if (!start && task.starts === undefined && !job.expired && !reached.some(({ point }) => isFeasible(point))) {
    const more = await drawStarts(problem, PERSISTENCE * count, uniform, job.part(0.2));
    reached = [...reached, ...(await followAll(task, problem, more, job.part(0.5)))].sort(byMerit);
    count += more.length;
  }

  const fastest = Math.max(...reached.map(({ point }) => point.decay));
  if (task.minDecay === undefined && fastest > 0 && !reached.some(({ point }) => isFeasible(point))) {
    // The default rate is a guess, which a slow zero or a faint resonance can put out of reach.
    const relaxed = { ...problem, minDecay: Math.min(fastest / 2, problem.minDecay / 100) };
    const again = await followAll(
      task,
      relaxed,
      reached.slice(0, STARTS).map(({ point, sizes }) => ({ x: point.x, sizes })),
      job.part(0.7),
    );
    if (again.some(({ point }) => isFeasible(point))) [problem, reached] = [relaxed, again];
  }
  return { problem, reached, count };
}
