// Lower bounds for varying parameters: admissible sequences, improved until no local change helps.
import { type Family, growingCycle, improveSequence, type Move, sequenceResponse } from "../../engine/robust.js";
import { components } from "../../linalg/graph.js";
import { at, block, blocks, build, type Matrix, range, rowVector, toRows } from "../../linalg/matrix.js";
import { type Lft, lftBlocks, type ParameterRange } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { ownersOf } from "./box-bound.js";
import { rowTotals } from "./small-gain.js";
import { unstableCycle, withinRanges } from "./verdicts.js";

/** A discrete LFT with its parameters in [-1, 1]. */
export interface Varying {
  readonly family: Family;
  /** The ranges that [-1, 1] stands for. */
  readonly ranges: readonly ParameterRange[];
  /** Infinity where there is no limit. */
  readonly maxSteps: readonly number[];
  /** The degree of the system's matrices in each parameter, as a ratio of polynomials. Up to 1, the ends are worst. */
  readonly degrees: readonly number[];
}

/** One row of parameters for each time, the newest first, and the peak to which they let a row of [A B; C D] be driven. */
export interface Walk {
  readonly sequence: Matrix;
  readonly row: number;
  readonly peak: number;
}

/** The most numbers in the system's matrices along a sequence. */
const MAX_NUMBERS = 2e6;
const MAX_ROUNDS = 40;

/** A parameter whose signals do not come back to it enters affinely, however often it is repeated. */
function degreesOf(normalized: Lft, ranges: readonly ParameterRange[]): number[] {
  const [{ D00 }, owners] = [lftBlocks(normalized), ownersOf(normalized)];
  const links = build(ranges.length, ranges.length, () => 0);
  D00.data.forEach((x, k) => {
    if (x !== 0) links.data[owners[Math.floor(k / D00.cols)] * ranges.length + owners[k % D00.cols]] = 1;
  });
  const looped = components(links).flatMap((group) => (group.length > 1 || at(links, group[0], group[0]) ? group : []));
  return ranges.map(({ min, max, repeat }, i) => (min === max ? 0 : looped.includes(i) ? repeat : 1));
}

export function varyingOf(normalized: Lft, ranges: readonly ParameterRange[], maxSteps: readonly number[]): Varying {
  const { A, B0, B1, C0, C1, D00, D01, D10, D11 } = lftBlocks(normalized);
  const [X, L, R] = [blocks([A, B1], [C1, D11]), blocks([B0], [D10]), blocks([C0, D01])];
  return {
    family: { X, L, N: D00, R, owners: rowVector(Float64Array.from(ownersOf(normalized))), states: A.rows },
    ranges,
    maxSteps: ranges.map(({ min, max }, i) => (maxSteps[i] >= max - min ? Infinity : (2 * maxSteps[i]) / (max - min))),
    degrees: degreesOf(normalized, ranges),
  };
}

/** What each time adds to the peak. */
export function massesOf({ family }: Varying, sequence: Matrix, row: number): Float64Array {
  const response = sequenceResponse(family, sequence, row);
  return rowTotals({ ...response, data: response.data.map(Math.abs) }, 0).data;
}

const total = (masses: Float64Array): number => masses.reduceRight((sum, mass) => sum + mass, 0);

export function walkOf(system: Varying, sequence: Matrix, row: number): Walk {
  return { sequence, row, peak: total(massesOf(system, sequence, row)) };
}

/** The parameters as the user has them, the oldest first. */
export function inTimeOrder({ ranges }: Varying, sequence: Matrix): number[][] {
  return toRows(sequence)
    .map((values) => withinRanges(ranges, values))
    .reverse();
}

/** Throws `unstable` if repeating a part of this admissible sequence makes the state grow. */
export function refuteByCycle(system: Varying, sequence: Matrix): void {
  const { family, maxSteps } = system;
  const longest = Math.ceil(Math.min(2000, 2e6 / family.states ** 3) + 8);
  const cycle = growingCycle(family, sequence, rowVector(Float64Array.from(maxSteps)), longest);
  if (!cycle) return;
  throw unstableCycle(inTimeOrder(system, block(sequence, cycle.first, 0, cycle.length, sequence.cols)), cycle.growth);
}

/** From coarse to fine. The spacings are the largest step times powers of 4, so that a move can use that step up. */
function movesOf({ maxSteps, degrees }: Varying, finest: number): Move[] {
  const moves = maxSteps.flatMap((maxStep, axis): Move[] => {
    if (degrees[axis] === 0) return [];
    if (degrees[axis] === 1 && maxStep === Infinity) return [{ axis, spacing: 2, reach: 1, maxStep }];
    const unit = maxStep > 0 && maxStep < Infinity ? Math.max(maxStep, 1e-6) : 0.5;
    const spacings = range(24).map((k) => unit * 4 ** (10 - k));
    const kept = spacings.filter((spacing) => spacing < 2 && spacing >= Math.min(unit, finest));
    return kept.map((spacing) => ({ axis, spacing, reach: spacing >= unit ? 4 : 2, maxStep }));
  });
  return moves.sort((a, b) => b.spacing - a.spacing);
}

/** The walk with its oldest parameters held for longer, if its oldest inputs still count. */
function lengthened(system: Varying, walk: Walk, tolerance: number): Walk {
  const { sequence, row } = walk;
  const { X, states } = system.family;
  const oldest = total(massesOf(system, sequence, row).subarray(Math.floor(0.75 * sequence.rows)));
  const length = Math.min(
    Math.max(2 * states + 12, Math.ceil(1.5 * sequence.rows)),
    Math.ceil(MAX_NUMBERS / X.data.length),
  );
  if (length <= sequence.rows || (sequence.rows >= 2 * states + 12 && oldest <= 0.01 * tolerance * walk.peak))
    return walk;
  const longer = walkOf(
    system,
    build(length, sequence.cols, (k, i) => at(sequence, Math.min(k, sequence.rows - 1), i)),
    row,
  );
  return longer.peak < Infinity ? longer : walk;
}

/** A local optimum to about `tolerance`, from an admissible start. Throws `unstable` if the sequence runs away. */
export async function climb(system: Varying, start: Walk, tolerance: number, job: Job): Promise<Walk> {
  const moves = movesOf(system, tolerance);
  let walk = start;
  for (let round = 0; round < MAX_ROUNDS && !job.expired; round++) {
    const before = walk;
    walk = lengthened(system, walk, tolerance);
    let { sequence } = walk;
    for (const move of moves) {
      if (!job.expired) sequence = improveSequence(system.family, sequence, walk.row, move);
      await job.breathe();
    }
    const improved = walkOf(system, sequence, walk.row);
    const grows = sequence.rows > before.sequence.rows;
    if (grows && !(improved.peak < 1.3 * before.peak)) refuteByCycle(system, sequence);
    if (improved.peak > walk.peak && improved.peak < Infinity) walk = improved;
    if (!grows && walk.peak <= before.peak * (1 + 0.01 * tolerance)) break;
  }
  return walk;
}
