// The first bounds for varying parameters.
import { at, blocks, build, identity, range, zeros } from "../../linalg/matrix.js";
import { channelSize, type Lft } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import type { Varying } from "./family.js";
import type { StateBox } from "./level-proof.js";
import { entryNorms, loopPeaks, modelOfRealization, rowTotals } from "./small-gain.js";
import { climb, isShort, ROUGH, type Walk, walkOf } from "./walks.js";

/** How much larger than the states' estimated reach a box is taken, when it has to be guessed. */
export const ROOM = 1e3;

/** The small-gain test gives a first bound and a box for the states. If it fails, the box is a guess. */
export function firstBounds(normalized: Lft, job: Job): { upper: number; box: StateBox } {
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

/** The best of a few rough climbs, from the worst constant parameters among others. */
export async function firstWalk(system: Varying, values: readonly number[], job: Job): Promise<Walk> {
  const { family, ranges } = system;
  const worst = ranges.map(({ min, max }, i) => (min < max ? (2 * (values[i] - min)) / (max - min) - 1 : 0));
  const held = (factor: number, row: number): Walk =>
    walkOf(
      system,
      build(2 * family.states + 12, worst.length, (_, i) => factor * worst[i]),
      row,
    );
  const outputs = range(family.X.rows - family.states, family.states).map((row) => held(1, row));
  const rows = outputs.sort((a, b) => b.peak - a.peak).map(({ row }) => row);
  let best = outputs[0];
  for (const factor of [1, -1, 0]) {
    for (const row of rows.slice(0, 4)) {
      const walk = await climb(system, held(factor, row), ROUGH, job);
      if (walk.peak > best.peak) best = walk;
    }
    if (!isShort(best)) break;
  }
  return best;
}
