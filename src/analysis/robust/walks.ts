// Lower bounds for varying parameters: admissible sequences, improved until no local change helps.
import { improveSequence, type Move, sequenceResponse } from "../../engine/robust.js";
import { at, build, type Matrix, range } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";

import { refuteByCycle, type Varying } from "./family.js";

/** One row of parameters for each time, the newest first, and the peak to which they let a row of [A B; C D] be driven. */
export interface Walk {
  readonly sequence: Matrix;
  readonly row: number;
  readonly peak: number;
}

/** The most numbers in the system's matrices along a sequence. */
const MAX_NUMBERS = 2e6;
const MAX_ROUNDS = 40;
/** The accuracy of a climb that only looks around. */
export const ROUGH = 0.01;

/** Whether the walk takes so little time to improve that it may as well be made exact. */
export function isShort({ sequence }: Walk): boolean {
  return sequence.rows < 200;
}

/** What each time adds to the peak. */
export function massesOf({ family }: Varying, sequence: Matrix, row: number): Float64Array {
  const { rows, cols, data } = sequenceResponse(family, sequence, row);
  const masses = new Float64Array(rows);
  for (let k = 0; k < data.length; k++) masses[Math.floor(k / cols)] += Math.abs(data[k]);
  return masses;
}

const total = (masses: Float64Array): number => masses.reduceRight((sum, mass) => sum + mass, 0);

export function walkOf(system: Varying, sequence: Matrix, row: number): Walk {
  return { sequence, row, peak: total(massesOf(system, sequence, row)) };
}

/** From coarse to fine. The spacings are the largest step times powers of 4, so that a move can use that step up. */
function movesOf({ maxSteps, degrees }: Varying, finest: number): Move[] {
  const moves = maxSteps.flatMap((maxStep, axis): Move[] => {
    if (degrees[axis] === 0) return [];
    if (degrees[axis] === 1 && maxStep === Infinity) return [{ axis, spacing: 2, reach: 1, maxStep }];
    const unit = maxStep > 0 && maxStep < Infinity ? Math.max(maxStep, 1e-6) : 0.5;
    const spacings = range(24).map((k) => unit * 4 ** (10 - k));
    const kept = spacings.filter((spacing) => spacing < 2 && spacing >= Math.min(unit, finest));
    return kept.map((spacing) => ({ axis, spacing, reach: spacing > maxStep ? 1 : spacing >= unit ? 4 : 2, maxStep }));
  });
  return moves.sort((a, b) => b.spacing - a.spacing);
}

/** The walk with its oldest parameters held for longer, if its oldest inputs still count. */
function lengthened(system: Varying, walk: Walk, accuracy: number): Walk {
  const { sequence, row } = walk;
  const { X, states } = system.family;
  const oldest = total(massesOf(system, sequence, row).subarray(Math.floor(0.75 * sequence.rows)));
  const length = Math.min(
    Math.max(2 * states + 12, Math.ceil(1.5 * sequence.rows)),
    Math.ceil(MAX_NUMBERS / Math.max(20, X.data.length)),
  );
  if (length <= sequence.rows || (sequence.rows >= 2 * states + 12 && oldest <= accuracy * walk.peak)) return walk;
  const longer = walkOf(
    system,
    build(length, sequence.cols, (k, i) => at(sequence, Math.min(k, sequence.rows - 1), i)),
    row,
  );
  return longer.peak < Infinity ? longer : walk;
}

/** A local optimum to about `accuracy`, from an admissible start. Throws `unstable` if the sequence runs away. */
export async function climb(system: Varying, start: Walk, accuracy: number, job: Job): Promise<Walk> {
  const moves = movesOf(system, 30 * accuracy);
  let walk = start;
  for (let round = 0; round < MAX_ROUNDS && !job.expired; round++) {
    const before = walk;
    walk = lengthened(system, walk, accuracy);
    let { sequence } = walk;
    for (const move of moves) {
      if (!job.expired) sequence = improveSequence(system.family, sequence, walk.row, move);
      await job.breathe();
    }
    const improved = walkOf(system, sequence, walk.row);
    const grows = sequence.rows > before.sequence.rows;
    if (grows && !(improved.peak < 1.3 * before.peak)) refuteByCycle(system, sequence);
    if (improved.peak > walk.peak && improved.peak < Infinity) walk = improved;
    if (!grows && walk.peak <= before.peak * (1 + accuracy)) break;
  }
  return walk;
}
