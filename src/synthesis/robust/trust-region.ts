// Where to try the next Q step: the scales near the present ones at which the last steps' linear models leave most room.
import { toRows } from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Step } from "./fixed-scale.js";
import type { Scales } from "./small-gain.js";

/** Each scale stays within a factor of 1 + `width`. `room` is how far the weighted norm should fall below 1. */
export async function roomiestScales(
  steps: readonly Step[],
  centre: Scales,
  width: number,
  job: Job,
): Promise<{ scales: Scales; room: number } | null> {
  const lp = new LinearModel();
  const factors = lp.vector("factor", centre.signals.length, { min: 1 / (1 + width), max: 1 + width });
  const signals = factors.map((factor, j) => factor.times(centre.signals[j]));
  const room = lp.variable("room", { max: 1 });
  for (const { norms, prices } of steps) {
    const slacks = toRows(norms).map((row, i) =>
      Affine.of(signals[i] ?? centre.gain).minus(Affine.dot(row, [...signals, 1])),
    );
    const slack = Affine.dot(prices, slacks);
    // The models are not convex, so one from afar may rule out the centre itself. It is shifted to pass through it.
    const atCentre = slack.weights.reduce((sum, weight) => sum + weight, slack.constant);
    lp.atLeast(slack.plus(Math.max(0, -atCentre)), room);
  }
  // A scale that the models do not care about stays where it is.
  const moves = Affine.sum(factors.map((factor) => lp.abs(factor.minus(1))));
  const result = await lp.maximize(room.plus(moves, -1e-6), job);
  if (result.status !== "optimal") return null;
  return { scales: { signals: result.value(signals), gain: centre.gain }, room: result.value(room) };
}
