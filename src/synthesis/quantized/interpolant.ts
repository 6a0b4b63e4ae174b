// The best finite response from a quantizer's error to y in one loop (Heemels et al., Theorem 1).
import type { Realization } from "../../engine/response.js";
import { trimmed } from "../../linalg/polynomial.js";
import type { CircleSplit } from "../../linalg/polynomial-factors.js";
import type { Job } from "../../solvers/job.js";
import { type Congruence, type Congruent, leastCongruent, leastCongruentWithin, rootCount } from "./congruence.js";
import { controllerWith, DEFAULT_RESPONSE_LENGTH, type ScalarLoop } from "./scalar-loop.js";

export interface Interpolant extends Pick<Congruent, "lower" | "dual"> {
  readonly response: number[];
  /** The controller that gives this response. It has not been verified. */
  readonly K: Realization | null;
}

function hasDelay({ unstable }: CircleSplit): boolean {
  return unstable[0] === 0;
}

/** The response must start a sample late, or the quantizer would sit in an algebraic loop. */
function conditionsOf({ zeros, poles }: ScalarLoop): Congruence[] {
  if (poles.unstable.length === 1) return [];
  const inside = hasDelay(zeros) ? zeros.inside : [...zeros.inside, { re: 0, im: 0, multiplicity: 1 }];
  return [
    { inside, circle: zeros.circle, target: [0] },
    { ...poles, target: [1] },
  ];
}

/** The lowest degree at which the response can meet its conditions. */
export function lowestDegree(loop: ScalarLoop): number {
  return Math.max(0, rootCount(conditionsOf(loop)) - 1);
}

/** Without a `degree`, the response grows until it meets the lower bound. Null if the solver finds nothing. */
export async function leastResponse(
  loop: ScalarLoop,
  { degree, tolerance, oneSided }: { degree?: number; tolerance: number; oneSided: boolean },
  job: Job,
): Promise<Interpolant | null> {
  const problem = { congruences: conditionsOf(loop), oneSided };
  const found = await (degree === undefined
    ? leastCongruentWithin(problem, DEFAULT_RESPONSE_LENGTH, tolerance, job)
    : leastCongruent(problem, degree + 1, job));
  if (!found) return null;
  const response = trimmed(found.sequence.map((x) => (Math.abs(x) > 1e-13 * found.cost ? x : 0)));
  const K = controllerWith(response, loop);
  // Without a delay of its own, the system leaves rounding where the controller's first coefficient is zero.
  if (K && !hasDelay(loop.zeros)) K.D.data.fill(0);
  return { lower: found.lower, dual: found.dual, response, K };
}
