// A lower bound on the robust gain over a box of scales, from the cuts that the Q steps have left.
import { at, range } from "../../linalg/matrix.js";
import { corners as cornersOf } from "../../model/uncertain.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Cut } from "./fixed-scale.js";
import type { Scales } from "./small-gain.js";

/** A range for each scale, in units of the reference. `max` may be infinite. */
export type Box = readonly Readonly<Record<"min" | "max", number>>[];

export interface Relaxed {
  /** In units of the reference's gain. Infinite if no loop has its scales in the box. */
  readonly gain: number;
  readonly signals: number[];
}

/** HiGHS drops smaller coefficients. A cut stays true if they are raised instead. */
const SMALLEST = 1e-8;

/** A range that reaches 0 or infinity counts as its least scale on the left of the inequalities, and its largest on the right. */
export function isOpen({ min, max }: Box[number]): boolean {
  return min === 0 || max === Infinity;
}

/**
 * The least mu with M00 e + M01 <= e and M10 e + M11 <= mu, for e in the box and norms M that meet the cuts. Any such
 * e is a mix of the box's corners, and so the inequalities hold for that mix of M times each corner. Letting each corner
 * have norms of its own makes this a linear program, whose error shrinks with the square of the box's width.
 * Null if the program could not be solved.
 */
export async function relax(cuts: readonly Cut[], reference: Scales, box: Box, job: Job): Promise<Relaxed | null> {
  const blocks = box.length;
  const outputs = cuts[0].weights.rows;
  const corners = cornersOf(box.map((own) => ({ min: own.min, max: isOpen(own) ? own.min : own.max, repeat: 1 })));
  const coefficients = cuts.map(({ weights, least }) =>
    range(weights.data.length).map((entry) => {
      const [i, j] = [Math.floor(entry / weights.cols), entry % weights.cols];
      const unit = (reference.signals[i] ?? reference.gain) / (reference.signals[j] ?? 1);
      return at(weights, i, j) && Math.max(SMALLEST, (at(weights, i, j) * unit) / least);
    }),
  );
  const lp = new LinearModel();
  const shares = lp.vector("share", corners.length, { min: 0 });
  const norms = corners.map(() => lp.matrix("M", outputs, blocks + 1, { min: 0 }));
  const gain = lp.variable("gain", { min: 0 });
  lp.equal(Affine.sum(shares), 1);
  for (const [c, M] of norms.entries()) {
    for (const row of coefficients) lp.atLeast(Affine.dot(row, M.flat()), shares[c]);
    for (const j of range(blocks)) lp.atMost(M[j][j], shares[c]);
  }
  const signals = range(blocks).map((j) => Affine.sum(corners.map((corner, c) => shares[c].times(corner[j]))));
  for (const i of range(outputs)) {
    const peak = Affine.sum(corners.map((corner, c) => Affine.dot([...corner, 1], norms[c][i])));
    if (i >= blocks) lp.atMost(peak, gain);
    else if (box[i].max < Infinity) lp.atMost(peak, isOpen(box[i]) ? box[i].max : signals[i]);
  }
  const result = await lp.minimize(gain, job);
  if (result.status === "infeasible") return { gain: Infinity, signals: [] };
  return result.status === "optimal" ? { gain: result.value(gain), signals: result.value(signals) } : null;
}
