import type { Tolerances } from "../../analysis/bounds.js";
import { at, build, scaled } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { type Youla, youlaFactors } from "../youla.js";
import { type Certificate, crossChecked, lowerBound } from "./certificate.js";
import type { Incumbent } from "./incumbent.js";
import { type Matching, matchingProblem } from "./matching.js";
import { type Round, rounds } from "./rounds.js";

/** A round that takes longer, in milliseconds, is worth a verified controller of its own. */
const LONG_ROUND = 100;

function boundOf(certificate: Certificate | null): number {
  return certificate ? lowerBound(certificate) : 0;
}

/** A certificate without inner factors: weighing sample k by r^k lowers every cost and moves zeros off the circle. */
async function dampedCertificate({ plant, F, L }: Youla, job: Job): Promise<Certificate | null> {
  for (const r of [0.98, 0.93]) {
    const damped = { ...plant, A: scaled(plant.A, r), B1: scaled(plant.B1, r), B2: scaled(plant.B2, r) };
    const youla = youlaFactors(damped, { F, L: scaled(L, r) });
    if (!youla.inner) continue;
    let best: Certificate | null = null;
    for await (const { q, estimate, certificate } of rounds(matchingProblem(youla, 1e-8), 1e-3, job)) {
      if (boundOf(certificate) > boundOf(best)) best = certificate;
      if (boundOf(best) >= 0.999 * estimate || q.rows >= 500) break;
    }
    const G = best?.G;
    return best && G ? { ...best, G: build(G.rows, G.cols, (k, entry) => r ** k * at(G, k, entry)) } : null;
  }
  return null;
}

/** Tells when longer responses have stopped helping, so that the search can end before its time limit. */
function stagnation({ youla, tail }: Matching): (taps: number, gap: number) => boolean {
  let reference = { taps: 0, gap: Infinity };
  return (taps, gap) => {
    if (gap < (youla.inner ? 0.7 : 0.999) * reference.gap) reference = { taps, gap };
    return youla.inner ? taps >= 8 * reference.taps && taps > 4 * tail : taps >= 2 * reference.taps && taps >= 128;
  };
}

/** Lengthens Q until a verified controller meets the lower bound, which it returns. */
export async function closeGap(
  problem: Matching,
  incumbent: Incumbent,
  tolerances: Tolerances,
  job: Job,
): Promise<number> {
  const { tolerance, absoluteTolerance } = tolerances;
  const { youla } = problem;
  // With no control that reaches z, or no measurement of w, all stabilising controllers have one closed loop.
  if (problem.T.D.cols === 0) return (1 - 1e-10) * (incumbent.best?.gain.lower ?? 0);
  if (incumbent.upper <= absoluteTolerance) return 0;
  let certificate = youla.inner || job.expired ? null : await dampedCertificate(youla, job);
  let lower = boundOf(certificate);
  let best: Round | null = null;
  let tried: Round | null = null;
  let nearMisses = 0;
  const goal = (): number => (lower + 0.85 * absoluteTolerance) * (1 + 0.99 * tolerance);
  const offer = ({ q, estimate }: Round, exhaustive: boolean): Promise<void> => {
    const excess = Math.max(tolerance * estimate, (youla.inner ? 0.05 : 1e-3) * (estimate - lower));
    return incumbent.offerTaps(problem, q, estimate, estimate < goal() ? goal() : estimate + excess, exhaustive);
  };
  const hasStagnated = stagnation(problem);
  let started = performance.now();
  for await (const round of rounds(problem, tolerance, job)) {
    const bound = boundOf(round.certificate);
    if (bound > lower) [certificate, lower] = [round.certificate, bound];
    if (!best || round.estimate < best.estimate) best = round;
    const closes = best.estimate - lower <= 0.8 * (goal() - lower);
    const isDue = closes || (best !== tried && performance.now() - started > LONG_ROUND);
    if (isDue && incumbent.upper > Math.max(goal(), best.estimate)) {
      await offer(best, closes && nearMisses++ > 0);
      tried = best;
    }
    if (incumbent.best) job.report({ lower: Math.min(lower, incumbent.upper), upper: incumbent.upper });
    if (incumbent.upper <= goal() || nearMisses > 2 || hasStagnated(round.q.rows, best.estimate - lower)) break;
    started = performance.now();
  }
  if (best && nearMisses < 2 && incumbent.upper > Math.max(goal(), best.estimate)) await offer(best, true);
  return certificate && incumbent.best ? crossChecked(certificate, incumbent.best.closedLoop) : lower;
}
