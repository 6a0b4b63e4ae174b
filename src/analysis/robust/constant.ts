// The worst gain over constant parameters, by branch and bound on their box.
import { PeakgainError } from "../../errors.js";
import { largest, range } from "../../linalg/matrix.js";
import { corners, type Lft, lftBlocks, type ParameterRange } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { normalize, type Prepared, systemAt } from "./basis.js";
import { type BoxBound, boxBound } from "./box-bound.js";
import { type Goal, isMet, levelFor } from "./goal.js";
import { centreOf, requirePosedAlong, unstableAt, withinRanges } from "./verdicts.js";

export interface ConstantSearch {
  lower: number;
  /** Infinity if stability is not proved, and then `doubtful` is where it is not. */
  upper: number;
  values: number[];
  doubtful?: number[];
}

interface Box extends Pick<BoxBound, "upper" | "radius" | "blame"> {
  readonly ranges: readonly ParameterRange[];
}

/** With more parameters, the corners are not all tried before the search. */
const MAX_SCREENED = 8;
/** A range is not halved below this share of the given one. */
const NARROWEST = 1e-11;
const MAX_BOXES = 2e5;

function halves({ ranges, blame }: Box, given: readonly ParameterRange[]): ParameterRange[][] {
  const shares = ranges.map(({ min, max }, i) => (max - min) / (given[i].max - given[i].min) || 0);
  const middles = centreOf(ranges);
  const open = range(ranges.length).filter(
    (i) => shares[i] > NARROWEST && ranges[i].min < middles[i] && middles[i] < ranges[i].max && blame[i] !== 0,
  );
  const [axis] = open.sort((i, j) => blame[j] - blame[i] || shares[j] - shares[i]);
  if (axis === undefined || blame[axis] < 1e-6 * Math.max(...blame)) return [];
  return [{ max: middles[axis] }, { min: middles[axis] }].map((end) =>
    ranges.map((own, i) => (i === axis ? { ...own, ...end } : own)),
  );
}

class Search {
  readonly best: ConstantSearch;
  readonly #lft: Prepared;
  readonly #goal: Goal;
  readonly #job: Job;
  readonly #tried = new Set<string>();

  constructor(lft: Prepared, goal: Goal, job: Job) {
    [this.#lft, this.#goal, this.#job] = [lft, goal, job];
    this.best = { lower: 0, upper: Infinity, values: centreOf(lft.parameters) };
  }

  /** Null if stability at `values`, the centre of the LFT, could be neither proved nor refuted. */
  #measure(lft: Lft, values: number[]): BoxBound | null {
    const accuracy = { tolerance: this.#goal.tolerance, reached: this.best.lower, deadline: this.#job.deadline };
    try {
      const bound = boxBound(lft, accuracy);
      if (bound.centre > this.best.lower) Object.assign(this.best, { lower: bound.centre, values });
      return bound;
    } catch (error) {
      if (!(error instanceof PeakgainError)) throw error;
      if (error.code === "unstable") throw unstableAt(values, lft.system, lft.dt);
      if (error.code !== "inconclusive") throw error;
      return null;
    }
  }

  tryPoint(values: number[]): void {
    if (this.#tried.has(String(values))) return;
    this.#tried.add(String(values));
    const system = systemAt(this.#lft, values);
    this.#measure({ system, parameters: [], dt: this.#lft.dt }, values);
  }

  /** `inherited` is a bound on a box around this one. */
  bound(ranges: readonly ParameterRange[], inherited: number): Box {
    const lft = normalize({ ...this.#lft, parameters: ranges });
    const found = this.#measure(lft, centreOf(ranges));
    const upper = Math.min(inherited, found?.upper ?? Infinity);
    if (!found) return { ranges, upper, radius: 1, blame: ranges.map(() => 1) };
    if (upper === Infinity) requirePosedAlong(ranges, lft, found.corner);
    if (found.expected > this.best.lower && upper > levelFor(this.best.lower, this.#goal)) {
      this.tryPoint(withinRanges(ranges, found.corner));
    }
    return { ranges, upper, radius: found.radius, blame: found.blame };
  }
}

/** The corners decide whether an LFT without repeated parameters is well posed, and most often hold its worst case. */
async function screen(search: Search, lft: Prepared, job: Job): Promise<void> {
  if (lft.parameters.length > MAX_SCREENED) return;
  const normalized = normalize(lft);
  const hasLoop = largest(lftBlocks(normalized).D00) > 0;
  for (const corner of hasLoop ? corners(normalized.parameters) : [])
    requirePosedAlong(lft.parameters, normalized, corner);
  for (const corner of corners(lft.parameters)) {
    if (!job.expired) search.tryPoint(corner);
    await job.breathe();
  }
}

/** Throws `unstable` as soon as it meets such parameters. It ends after about `budget` boxes. */
export async function searchConstant(lft: Prepared, goal: Goal, job: Job, budget = Infinity): Promise<ConstantSearch> {
  const search = new Search(lft, goal, job);
  const { best } = search;
  let boxes = [search.bound(lft.parameters, Infinity)];
  await screen(search, lft, job);
  // What remains of the boxes that need no more halving, or can take none.
  let settled = 0;
  for (let spent = 0; ; ) {
    boxes.sort((a, b) => b.upper - a.upper || b.radius - a.radius);
    const open = boxes.filter(({ upper }) => !isMet(best.lower, upper, goal));
    settled = Math.max(settled, boxes[open.length]?.upper ?? 0);
    best.upper = Math.max(best.lower, settled, open[0]?.upper ?? 0);
    if (budget === Infinity && best.upper < Infinity) job.report({ lower: best.lower, upper: best.upper });
    if (open.length === 0 || open.length > MAX_BOXES || spent > budget || job.expired) {
      return { ...best, doubtful: open[0] && centreOf(open[0].ranges) };
    }
    const count = Math.ceil(open.length / 8);
    boxes = open.slice(count);
    for (const box of open.slice(0, count)) {
      const parts = job.expired ? [] : halves(box, lft.parameters);
      if (parts.length === 0) settled = Math.max(settled, box.upper);
      if (parts.length === 0 && box.upper === Infinity) return { ...best, doubtful: centreOf(box.ranges) };
      for (const ranges of parts) boxes.push(search.bound(ranges, box.upper));
      spent += 2;
      await job.breathe();
    }
  }
}
