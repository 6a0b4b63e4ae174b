// The scaled-Q program in recursive form, for a given number of taps. Its result is not trusted.
import { type InputNormal, inputNormal, interiorPoint, type Point } from "../../engine/lp.js";
import type { Realization } from "../../engine/response.js";
import { build, dot, withRows } from "../../linalg/matrix.js";
import { dual, observabilityFactor } from "../../linalg/realization.js";
import type { Job } from "../../solvers/job.js";
import type { Matching, Solution } from "./matching.js";

/**
 * A tail of amplitude a costs the upper bound a times its time constant, and the lower bound a times the weight on its
 * energy. A weight of a few time constants, as a share of the whole decay, balances the two.
 */
const TAIL_WEIGHT = 0.15;

/** A weight that has to rise does so from this share of the decay on, by at most this factor. */
const RISE = { from: 0.02, most: 1e4 };

/**
 * Where the samples must keep a fixed sum, as with a zero at 1, a light charge would let the program put that off
 * into a long, faint tail. So the charge rises as soon as the taps are long enough to end the response.
 */
function tailWeightFor({ youla, H, tail, isSteady }: Matching, taps: number): number {
  const rise = youla.inner && !isSteady ? 1 : Math.min(RISE.most, (taps / (RISE.from * H.rows)) ** 3);
  return Math.max(1, TAIL_WEIGHT * tail) * Math.max(1, rise);
}

const normalForms = new WeakMap<Realization, InputNormal | null>();

/** The form in which the solver steps T, which all rounds share. Null if T does not look stable. */
function normalFormOf(T: Realization): InputNormal | null {
  if (!normalForms.has(T)) {
    const [reached, observed] = [dual(T), T].map(observabilityFactor);
    normalForms.set(T, reached && observed && inputNormal(T, reached, observed));
  }
  return normalForms.get(T) ?? null;
}

/**
 * One program for both bounds, on the states of T. Charging the closed loop's energy after the taps keeps its tail
 * small and lets G end there too. At the deadline the iterate reached is returned.
 */
export async function solveRecursive(problem: Matching, taps: number, gap: number, job: Job): Promise<Solution | null> {
  const { youla, T, H } = problem;
  const form = normalFormOf(T);
  if (!form) return null;
  const settings = {
    taps,
    outputs: youla.H.D.rows,
    gap,
    tailWeight: tailWeightFor(problem, taps),
    ridge: youla.inner ? 0 : 1e-7,
  };
  const response = withRows(H, Math.max(H.rows, taps));
  let point: Point | null = null;
  do {
    point = interiorPoint(form, response, point, { ...settings, pause: job.pause });
    await job.breathe();
  } while (!point.ended && !job.expired);
  const { data } = point.dual;
  const height = T.D.rows;
  const G = build(taps, height, (k, r) => 0.5 * (data[(taps + k) * height + r] - data[k * height + r]));
  return { q: point.q, G, stalled: point.ended && dot(point.primal, point.dual) > 10 * gap };
}
