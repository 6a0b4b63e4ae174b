// The worst gain over parameters that vary in time: sequences from below, and proofs of ever lower levels from above.
import { PeakgainError } from "../../errors.js";
import type { Lft } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { firstCells, graphOf, withVertices } from "./cells.js";
import type { ConstantSearch } from "./constant.js";
import { refuteByCycle, type Varying } from "./family.js";
import { type Goal, isMet, levelFor } from "./goal.js";
import { proveLevel, type StateBox } from "./level-proof.js";
import { pointsOf, refined, slowed } from "./refine.js";
import { firstBounds, firstWalk, ROOM } from "./start.js";
import { climb, isShort, ROUGH, type Walk, walkOf } from "./walks.js";

export interface VaryingSearch {
  lower: number;
  /** Infinity if stability is not proved. */
  upper: number;
  box: StateBox;
  walk: Walk;
}

/** A proof with fewer claims than this was cheap, and the next may go for a much lower level. */
const FEW_CLAIMS = 400;

/** Improves a walk as far as the gap makes worth while, and keeps it if it is the best. */
async function tryWalk(system: Varying, search: VaryingSearch, start: Walk, goal: Goal, job: Job): Promise<void> {
  const gap = 1 - search.lower / search.upper || 0;
  const accuracy = isShort(start) ? goal.tolerance / 100 : Math.max(goal.tolerance / 20, ROUGH * gap);
  const walk = await climb(system, start, accuracy, job.part(0.5));
  if (walk.peak > search.walk.peak) search.walk = walk;
  search.lower = Math.max(search.lower, walk.peak);
}

/** Each round proves a lower level, finds a worse sequence, or halves the cells that let a false one through. */
async function narrow(system: Varying, search: VaryingSearch, goal: Goal, job: Job, reports: boolean): Promise<void> {
  let cells = firstCells(system);
  let [failures, enlarged, share, climbedAt] = [0, 0, 0.5, Infinity];
  await tryWalk(system, search, search.walk, goal, job);
  while (!job.expired) {
    if (search.upper - search.lower < climbedAt / 4 && !isShort(search.walk)) {
      await tryWalk(system, search, search.walk, goal, job);
      climbedAt = search.upper - search.lower;
    }
    const { lower, upper, box } = search;
    if (!cells || isMet(lower, upper, goal)) return;
    if (reports && upper < Infinity) job.report({ lower, upper });
    const gap = upper < Infinity ? share * (upper - lower) : (lower || goal.scale || 1) * 2 ** Math.min(10, failures);
    const level = Math.max(lower + gap, levelFor(lower, goal));
    const outcome = await proveLevel(
      system,
      graphOf(system, cells),
      box,
      { level, alarm: level - (level - lower) / 4 },
      job,
    );
    if (outcome === "exhausted") return;
    if ("claims" in outcome) {
      Object.assign(search, { upper: level, box: { ...box, proved: true } });
      [failures, share] = [0, cells.length === 1 && outcome.claims < FEW_CLAIMS ? 0.25 : 0.5];
      continue;
    }
    failures++;
    const nearby = walkOf(system, slowed(system, pointsOf(outcome)), outcome.row);
    if (!box.proved) refuteByCycle(system, nearby.sequence);
    const finer = refined(system, cells, outcome);
    const isOutput = outcome.row >= system.family.states;
    // Climbing costs more than a failed proof, so while the cells are at fault it is tried ever less often.
    const isDue = !finer || Number.isInteger(Math.log2(failures) / (isShort(nearby) ? 1 : 3));
    if (isOutput && (isDue || nearby.peak > lower)) await tryWalk(system, search, nearby, goal, job);
    else if (isDue) await climb(system, nearby, ROUGH, job.part(0.5));
    if (finer) cells = withVertices(system, finer);
    else if (!isOutput && enlarged++ < 3) search.box = { ...box, widths: box.widths.map((width) => ROOM * width) };
    else if (search.lower === lower) return;
    await job.breathe();
  }
}

/** A rough bound for parameters that jump also holds for slower ones, and needs only one region. */
async function boundByJumps(system: Varying, search: VaryingSearch, goal: Goal, job: Job): Promise<void> {
  const free = { ...search };
  const jumping = { ...system, maxSteps: system.maxSteps.map(() => Infinity) };
  try {
    await narrow(jumping, free, { ...goal, tolerance: Math.max(goal.tolerance, 0.03) }, job, false);
  } catch (error) {
    if (!(error instanceof PeakgainError && error.code === "unstable")) throw error;
  }
  if (free.upper < search.upper) Object.assign(search, { upper: free.upper, box: free.box });
}

/** `normalized` is the LFT of `system`, and `constant` a search that met no unstable parameters. */
export async function searchVarying(
  system: Varying,
  normalized: Lft,
  constant: ConstantSearch,
  goal: Goal,
  job: Job,
): Promise<VaryingSearch> {
  const bounds = firstBounds(normalized, job);
  const walk = await firstWalk(system, constant.values, job.part(0.3));
  const search = { ...bounds, walk, lower: Math.max(walk.peak, constant.lower) };
  if (system.maxSteps.some(Number.isFinite)) await boundByJumps(system, search, goal, job.part(0.4));
  await narrow(system, search, goal, job, true);
  return search;
}
