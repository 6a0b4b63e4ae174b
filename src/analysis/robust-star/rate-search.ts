// The search for the rate lambda of the best ellipsoid, where each value is a semidefinite program.
import { PeakgainError } from "../../errors.js";
import type { Job } from "../../solvers/job.js";
import { overflow } from "../peak-gain.js";
import type { StarProgram } from "./inequalities.js";

export interface Ellipsoid {
  readonly upper: number;
  readonly lambda: number;
}

interface Search {
  readonly discrete: boolean;
  /** The bound is this times the root of a program's level. */
  readonly unit: number;
  readonly tolerance: number;
}

/** The logarithm of the bound at a place t, or Infinity. */
type Point = Readonly<Record<"t" | "value", number>>;

const GOLDEN = (3 - Math.sqrt(5)) / 2;
const MAX_POINTS = 40;
/** Beyond this place, lambda is within rounding of an end. */
const REACH = 30;

/** The next place to try, or null if no place is likely to be better by more than `tolerance`. */
function nextPlace(points: readonly Point[], tolerance: number): number | null {
  const k = points.reduce((least, { value }, i) => (value <= points[least].value ? i : least), 0);
  const [a, b, c] = [points[k - 1], points[k], points[k + 1]];
  if (!a || !c) {
    const near = a ?? c;
    if (!near) return b.t + 0.7;
    const t = b.t + 2 * (b.t - near.t);
    return Math.abs(t) > REACH || (b.value < Infinity && near.value - b.value <= tolerance) ? null : t;
  }
  const [left, right] = [b.t - a.t, c.t - b.t];
  const [fall, rise] = [(a.value - b.value) / left, (c.value - b.value) / right];
  if (Math.max(fall * right, rise * left) <= tolerance || left + right < 1e-6) return null;
  const wide = right > left ? right : -left;
  if (!(fall + rise < Infinity)) return b.t + GOLDEN * wide;
  const curvature = (fall + rise) / (left + right);
  const vertex = (fall / curvature - left) / 2;
  // At this distance from the minimum the parabola has risen by a share of the tolerance.
  const least = 0.7 * Math.sqrt(tolerance / curvature);
  if (Math.abs(vertex) < least) {
    const probed = Math.min(left, right) <= 2 * least;
    return probed && points.length > 5 && Math.max(left, right) < 0.1
      ? null
      : b.t + Math.sign(wide) * Math.min(Math.max(least, Math.abs(wide) / 30), Math.abs(wide) / 2);
  }
  // A parabola through a far point creeps along a kink, so that point is brought in.
  return b.t + (Math.abs(wide) > 8 * Math.min(left, right) && points.length % 3 === 0 ? GOLDEN * wide : vertex);
}

/**
 * The smallest bound over the rates between `ends`, by parabolas in the logit of the rate, where the logarithm of the
 * bound is nearly convex. A failed program counts as a rate too near the poles. Each value is a verified bound, so a
 * poor search costs only tightness.
 */
export async function bestEllipsoid(
  programAt: (lambda: number) => StarProgram,
  ends: readonly [number, number],
  { discrete, unit, tolerance }: Search,
  job: Job,
): Promise<Ellipsoid> {
  const [poles, safe] = discrete ? ends : [ends[1], ends[0]];
  const points: Point[] = [];
  let best: Ellipsoid = { upper: Infinity, lambda: safe };
  let refuted = true;
  for (let t: number | null = discrete ? -1 : 0; t !== null && points.length < MAX_POINTS && !job.expired; ) {
    const lambda = poles + (safe - poles) / (1 + Math.exp(-t));
    const { sdp, level } = await job.prepare(() => programAt(lambda));
    const result = await sdp.minimize(level, { tolerance: Math.max(1e-10, tolerance) }, job);
    const upper = result.verified
      ? unit * Math.sqrt(result.objective) * (1 + 2 * Number.EPSILON) + Number.MIN_VALUE
      : Infinity;
    if (result.verified && !(upper < Infinity)) throw overflow();
    refuted &&= result.status === "infeasible";
    if (upper < best.upper) {
      best = { upper, lambda };
      job.report({ lower: 0, upper });
    }
    points.push({ t, value: Math.log(upper) });
    points.sort((a, b) => a.t - b.t);
    t = nextPlace(points, tolerance);
  }
  if (best.upper < Infinity) return best;
  const cause = job.expired
    ? "within the time limit. Raise timeLimit."
    : `at any rate${refuted ? "" : " that the solver could settle"}. The system may be unstable when its parameters vary: robustPeakGain can tell.`;
  throw new PeakgainError("inconclusive", `No invariant ellipsoid for all the parameters was found ${cause}`);
}
