// Lower bounds for a plant with a zero on the unit circle, which has no inner factors. docs/guarantees.md derives them.
import type { Budget } from "../../linalg/budget.js";
import { type Matrix, scaled } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { type Youla, youlaFactors } from "../youla.js";
import { type Certificate, lowerBound } from "./certificate.js";
import { type Matching, matchingProblem, responseLength } from "./matching.js";
import { costs, rounds } from "./rounds.js";
import { type Damped, fadedCertificates, reachable, steadyCertificates, undamped } from "./steady.js";

/** The less damping, the tighter the bound, and the longer the responses. */
const RADII = [1 - 1e-7, 1 - 1e-5, 0.999, 0.98, 0.93];
/** The most work, in rough nanoseconds, for a round that covers a damped problem's response. */
const MAX_WORK = 1e10;
const MAX_TAPS = 1000;
const MAX_SAMPLES = 20 * MAX_TAPS;
const PRECISION = 1e-9;

function dampedProblem({ plant, F, L }: Youla, budget: Budget): Damped | null {
  for (const radius of RADII) {
    const [A, B1, B2] = [plant.A, plant.B1, plant.B2].map((X) => scaled(X, radius));
    const youla = youlaFactors({ ...plant, A, B1, B2 }, { F, L: scaled(L, radius) });
    // Forming a response of millions of samples takes seconds, so its length is found first.
    if (!youla.inner || (radius > 0.98 && responseLength(youla.H, PRECISION, MAX_SAMPLES) >= MAX_SAMPLES)) continue;
    const problem = matchingProblem(youla, PRECISION, budget);
    const work = costs(problem, Math.min(problem.tail, MAX_TAPS)).recursive;
    if (radius <= 0.98 || (work < MAX_WORK && problem.H.rows < MAX_SAMPLES)) return { ...problem, radius };
  }
  return null;
}

export interface CircleBounds {
  /** Ever better certificates: for the damped plant, and then for that together with the zeros at 1 and -1. */
  search(tolerance: number, job: Job): AsyncGenerator<Certificate, void>;
  /** More of them, from the multipliers of an upper program. */
  from(G: Matrix): Certificate[];
}

/** Null if no damping gives inner factors. */
export function circleBounds({ youla, budget }: Matching): CircleBounds | null {
  const damped = dampedProblem(youla, budget);
  if (!damped) return null;
  const free = reachable(youla);
  // A budgeted input cannot follow a sequence that never dies out.
  const isSteady = !budget && free.some((X) => X.cols < damped.T.D.cols);
  return {
    async *search(tolerance, job) {
      const goal = Math.max(tolerance / 10, 1 - damped.radius);
      for await (const { q, estimate, certificate, work } of rounds(damped, goal, job)) {
        if (certificate) yield undamped(damped, certificate);
        const isClosed = certificate && estimate - lowerBound(certificate) <= goal * estimate + 1e-9 * damped.unit;
        if (isClosed || q.rows >= MAX_TAPS || work > MAX_WORK / 10) break;
      }
      if (isSteady) yield* steadyCertificates(youla, damped, tolerance, job);
    },
    from: (G) => (isSteady ? fadedCertificates(youla, damped, free, G) : []),
  };
}

/** The search alone, for a caller that solves no upper program. */
export async function* circleCertificates(
  problem: Matching,
  tolerance: number,
  job: Job,
): AsyncGenerator<Certificate, void> {
  yield* (await job.attempt(() => circleBounds(problem)))?.search(tolerance, job) ?? [];
}
