// The worst gain over parameters that vary in time: sequences from below, and proofs of ever lower levels from above.
import { at, blocks, build, identity, range, zeros } from "../../linalg/matrix.js";
import { channelSize, type Lft } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { type Cell, cellOf, graphOf, halved, verticesPerCell, widthOf } from "./cells.js";
import type { ConstantSearch } from "./constant.js";
import { type Goal, isMet, levelFor } from "./goal.js";
import { proveLevel, type StateBox } from "./level-proof.js";
import { pointsOf, refined, slowed } from "./refine.js";
import { entryNorms, loopPeaks, modelOfRealization, rowTotals } from "./small-gain.js";
import { climb, refuteByCycle, type Varying, type Walk, walkOf } from "./walks.js";

export interface VaryingSearch {
  readonly lower: number;
  /** Infinity if stability is not proved. */
  readonly upper: number;
  readonly walk: Walk;
}

const MAX_VERTICES_PER_CELL = 4096;
/** The most numbers in the vertices of all cells. */
const MAX_NUMBERS = 4e6;
/** How much larger than the states' estimated reach a box is taken, when it has to be guessed. */
const ROOM = 1e3;

/** The small-gain test gives a first bound and a box for the states. If it fails, the box is a guess. */
function firstBounds(normalized: Lft, job: Job): { upper: number; box: StateBox } {
  const { A, B, C, D } = normalized.system;
  const [n, m] = [A.rows, channelSize(normalized.parameters)];
  const watched = { A, B, C: blocks([C], [identity(n)]), D: blocks([D], [zeros(n, D.cols)]) };
  const M = entryNorms(modelOfRealization(watched, 1), 1e-9, job.deadline).upper;
  const peaks = loopPeaks(M, m);
  const direct = rowTotals(M, m).data;
  const guess = (i: number): number => ROOM * range(m).reduce((sum, j) => sum + at(M, i, j) * direct[j], direct[i]);
  const reach = Float64Array.from(range(n, D.rows), (i) => peaks?.data[i] ?? guess(i));
  const floor = (peaks ? 1e-9 : 1e-4) * Math.max(...reach) || 1;
  return {
    upper: peaks ? Math.max(...peaks.data.subarray(m, D.rows)) : Infinity,
    box: { widths: reach.map((width) => Math.max(width, floor)), proved: peaks !== null },
  };
}

/** The best of a few rough climbs, from the worst constant parameters among others, and then a fine one. */
async function firstWalk(system: Varying, constant: ConstantSearch, tolerance: number, job: Job): Promise<Walk> {
  const { family, ranges } = system;
  const worst = ranges.map(({ min, max }, i) => (min < max ? (2 * (constant.values[i] - min)) / (max - min) - 1 : 0));
  const held = (factor: number, row: number): Walk =>
    walkOf(
      system,
      build(2 * family.states + 12, worst.length, (_, i) => factor * worst[i]),
      row,
    );
  const outputs = range(family.X.rows - family.states, family.states).map((row) => held(1, row));
  let best = outputs[0];
  for (const { row } of outputs.sort((a, b) => b.peak - a.peak).slice(0, 4)) {
    for (const factor of [1, -1, 0]) {
      const walk = await climb(system, held(factor, row), 0.1, job);
      if (walk.peak > best.peak) best = walk;
    }
  }
  return climb(system, best, tolerance, job);
}

/** Halves the cells until each has vertices. Null if that takes too many. */
function withVertices(system: Varying, given: readonly Cell[]): Cell[] | null {
  const { degrees, family } = system;
  const limit = MAX_NUMBERS / (verticesPerCell(system) * family.X.data.length);
  const widest = (cell: Cell): number =>
    range(degrees.length).sort((i, j) => degrees[j] * widthOf(cell, j) - degrees[i] * widthOf(cell, i))[0];
  const cells = given.filter(({ vertices }) => vertices);
  const pending = given.filter(({ vertices }) => !vertices);
  for (let cell = pending.pop(); cell && cells.length <= limit; cell = pending.pop()) {
    if (widthOf(cell, widest(cell)) < 1e-6) return null;
    for (const half of halved(system, cell, widest(cell))) (half.vertices ? cells : pending).push(half);
  }
  return cells.length <= limit ? cells : null;
}

/** `normalized` is the LFT of `system`, and `constant` a search that met no unstable parameters. */
export async function searchVarying(
  system: Varying,
  normalized: Lft,
  constant: ConstantSearch,
  goal: Goal,
  job: Job,
): Promise<VaryingSearch> {
  let { upper, box } = firstBounds(normalized, job);
  let walk = await firstWalk(system, constant, goal.tolerance, job.part(0.5));
  const lower = (): number => Math.max(walk.peak, constant.lower);
  const whole = system.ranges.map(() => [-1, 1] as const);
  let cells = verticesPerCell(system) > MAX_VERTICES_PER_CELL ? null : withVertices(system, [cellOf(system, whole)]);
  for (let [failures, enlarged] = [0, 0]; cells && !isMet(lower(), upper, goal) && !job.expired; ) {
    if (upper < Infinity) job.report({ lower: lower(), upper });
    const gap = upper < Infinity ? (upper - lower()) / (cells.length > 1 ? 2 : 4) : lower() || goal.scale || 1;
    const level = Math.max(lower() + gap, levelFor(lower(), goal));
    const alarm = level - 0.25 * (level - lower());
    const outcome = await proveLevel(system, graphOf(system, cells), box, { level, alarm }, job);
    if (outcome === "exhausted") break;
    if (outcome === "proved") {
      [upper, box, failures] = [level, { ...box, proved: true }, 0];
      continue;
    }
    const nearby = walkOf(system, slowed(system, pointsOf(outcome)), outcome.row);
    if (!box.proved) refuteByCycle(system, nearby.sequence);
    const finer = refined(system, cells, outcome);
    const isOutput = outcome.row >= system.family.states;
    const before = lower();
    // Climbing costs more than a failed proof, so while the cells are at fault it is tried ever less often.
    if (!finer || Number.isInteger(Math.log2(++failures)) || (isOutput && nearby.peak > before)) {
      const climbed = await climb(system, nearby, isOutput ? goal.tolerance : 0.1, job);
      if (isOutput && climbed.peak > walk.peak) walk = climbed;
    }
    if (finer) cells = withVertices(system, finer);
    else if (!isOutput && enlarged++ < 3) box = { ...box, widths: box.widths.map((width) => ROOM * width) };
    else if (lower() === before) break;
    await job.breathe();
  }
  return { lower: lower(), upper: Math.max(upper, lower()), walk };
}
