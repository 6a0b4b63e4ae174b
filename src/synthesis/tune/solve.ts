// The whole search for one task, up to a design that has been proved.
import { exportRealization } from "../../model/convert.js";
import type { Job } from "../../solvers/job.js";
import type { Design } from "../design.js";
import type { Achieved } from "../multi-objective/specification.js";
import type { Candidate } from "./descent.js";
import { explore, TOLERANCE } from "./explore.js";
import { isFeasible, measure, type Problem } from "./measure.js";
import { noFeasiblePoint, notesOn } from "./messages.js";
import { byMerit, polish } from "./search.js";
import type { Task } from "./setting.js";
import { type Proved, prove } from "./verify.js";

/** A controller of a fixed structure, with its parameters. */
export interface TunedDesign extends Design {
  /** The tuned values, in the order of `names`. */
  parameters: number[];
  /** What each parameter is, such as `"kp"`. */
  names: string[];
  /** For each term, the `value` that its norm is guaranteed to keep to. */
  terms: (Achieved["terms"][number] & { centred?: true })[];
  /** Other parameters, far from these, may be better. */
  optimum: "local";
  /** Whether the search ended because no step gained more than the tolerance. */
  stationary: boolean;
  /** The slowest decay rate, per second, among the modes that a controller can move; null if there are none. */
  decay: number | null;
  /** The rate that it had to reach. */
  minDecay: number;
  /** What else held the search back, or let it run away. */
  warnings: string[];
}

/** Starts that end within this share of the best are polished too, up to three of them. */
const RIVAL = 0.03;
/** Milliseconds for a proof: some even after the deadline, and no more than a very slow weight deserves. */
const PROOF = { least: 2000, most: 20_000 };

/** Proves the point. If a norm turns out above its bound, the search goes on with that much more room. */
async function provedNear(
  task: Task,
  problem: Problem,
  from: Candidate,
  job: Job,
): Promise<[Candidate, Proved] | null> {
  let [tightened, candidate] = [problem, from];
  for (let round = 0; round < 4 && isFeasible(candidate.point); round++) {
    const deadline = performance.now() + Math.max(PROOF.least, Math.min(PROOF.most, job.deadline - performance.now()));
    const proved = prove(task, problem.family, candidate.point.x, deadline);
    if (!proved) break;
    const excess = problem.terms.map(({ bound }, k) => Math.max(0, proved.norms[k].upper / bound - 1));
    if (excess.every((share) => share === 0)) return [candidate, proved];
    const terms = tightened.terms.map((term, k) => ({ ...term, bound: term.bound / (1 + 2 * excess[k]) }));
    tightened = { ...tightened, terms };
    const point = measure(tightened, candidate.point.x, "cost");
    if (!point) break;
    candidate = await polish(tightened, { ...candidate, point }, task.tolerance ?? TOLERANCE, job);
  }
  return null;
}

/** The best few that differ in cost, or if none is feasible the nearest. */
function rivals(reached: Candidate[]): Candidate[] {
  const isRival = ({ point }: Candidate, k: number): boolean =>
    isFeasible(point) &&
    point.cost <= (1 + RIVAL) * reached[0].point.cost &&
    point.cost > (1 + 3e-4) * reached[k - 1].point.cost;
  return reached.filter((candidate, k) => k === 0 || isRival(candidate, k)).slice(0, 3);
}

export async function solveTask(task: Task, job: Job): Promise<TunedDesign> {
  const { tolerance = TOLERANCE, plant } = task;
  const { problem, reached, count } = await explore(task, job);
  const polished: Candidate[] = [];
  for (const rival of rivals(reached)) polished.push(await polish(problem, rival, tolerance, job));
  const ranked = [...polished, ...reached].sort(byMerit);
  for (const candidate of ranked) {
    const found = await provedNear(task, problem, candidate, job);
    if (!found && job.expired) break;
    if (!found) continue;
    const [{ point }, { controller, norms, upper }] = found;
    const final = { ...found[0], settled: found[0].settled && polished.includes(candidate) };
    const second = plant.dt || 1;
    job.report({ lower: 0, upper });
    return {
      controller: exportRealization(controller, plant.dt),
      upper,
      parameters: point.x.map((value) => value + 0),
      names: problem.family.names,
      terms: task.terms.map(({ norm, outputs, inputs, centred }, k) => ({
        norm,
        outputs,
        inputs,
        ...(centred ? { centred } : {}),
        value: norms[k].upper,
      })),
      optimum: "local",
      stationary: final.settled,
      decay: point.decay < Infinity ? point.decay / second : null,
      minDecay: task.minDecay ?? problem.minDecay / second,
      warnings: notesOn(task, problem, final, job),
    };
  }
  throw noFeasiblePoint(task, problem, ranked[0], count, job);
}
