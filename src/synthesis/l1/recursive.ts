// The scaled-Q program in recursive form, for a given number of taps. Its result is not trusted.
import { asRow } from "../../engine/call.js";
import { type InputNormal, inputNormal, interiorPoint, type Point } from "../../engine/lp.js";
import type { Realization } from "../../engine/response.js";
import { build, dot, type Matrix, withRows, zeros } from "../../linalg/matrix.js";
import { dual, observabilityFactor } from "../../linalg/realization.js";
import { overRows } from "../../linalg/sequence.js";
import type { Job } from "../../solvers/job.js";
import { type Matching, responseTo, type Solution } from "./matching.js";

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

/** For each tap of a short program, the weight of its tail, and the duality gaps at which it looks at that tail. */
const SHORT = { weight: 3, gaps: [1e-2, 3e-3, 1e-3] };

const normalForms = new WeakMap<Realization, InputNormal | null>();

/** The form in which the solver steps T, which all rounds share. Null if T does not look stable. */
function normalFormOf(T: Realization): InputNormal | null {
  if (!normalForms.has(T)) {
    const [reached, observed] = [dual(T), T].map(observabilityFactor);
    normalForms.set(T, reached && observed && inputNormal(T, reached, observed));
  }
  return normalForms.get(T) ?? null;
}

/** Follows the central path down to each of the `gaps` in turn. Between them, each output sets aside what its tail costs. */
async function solve(
  problem: Matching,
  taps: number,
  tailWeight: number,
  gaps: number[],
  job: Job,
): Promise<Solution | null> {
  const { youla, T, H } = problem;
  const form = normalFormOf(T);
  if (!form) return null;
  const outputs = youla.H.D.rows;
  // The more states, the less another step costs beside the factorisation that it shares.
  const correctors = Math.min(3, Math.floor(Math.log2(form.dynamics.cols / 5)));
  const settings = { taps, outputs, tailWeight, ridge: youla.inner ? 0 : 1e-7, correctors };
  const response = withRows(H, Math.max(H.rows, taps));
  let reserves = zeros(1, outputs);
  let point: Point | null = null;
  for (let stage = 0; ; ) {
    const gap = gaps[stage];
    point = interiorPoint(form, response, reserves, point, { ...settings, gap, pause: job.pause });
    await job.breathe();
    const stalled = point.ended && dot(point.primal, point.dual) > 10 * gap;
    if (job.expired || stalled || (point.ended && ++stage === gaps.length))
      return { q: point.q, G: multipliersOf(point, T.D.rows), stalled };
    if (point.ended) {
      const loop = responseTo(problem, point.q);
      loop.data.fill(0, 0, taps * loop.cols);
      reserves = asRow(overRows(loop, outputs, "sum"));
    }
  }
}

function multipliersOf({ q, dual: { data } }: Point, height: number): Matrix {
  return build(q.rows, height, (k, r) => 0.5 * (data[(q.rows + k) * height + r] - data[k * height + r]));
}

/**
 * One program for both bounds, on the states of T. Charging the closed loop's energy after the taps keeps its tail
 * small and lets G end there too. At the deadline the iterate reached is returned.
 */
export function solveRecursive(problem: Matching, taps: number, gap: number, job: Job): Promise<Solution | null> {
  return solve(problem, taps, tailWeightFor(problem, taps), [gap], job);
}

/**
 * The same for taps that end long before the response does. The full charge would then drive G far beyond its levels
 * after the taps. A light one does not, but leaves each output a tail, for which its first samples must make room.
 */
export function solveShort(problem: Matching, taps: number, job: Job): Promise<Solution | null> {
  return solve(problem, taps, SHORT.weight * taps, SHORT.gaps, job);
}
