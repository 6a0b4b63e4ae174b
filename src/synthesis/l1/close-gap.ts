import type { Tolerances } from "../../analysis/bounds.js";
import type { Job } from "../../solvers/job.js";
import { type Certificate, crossChecked, lowerBound } from "./certificate.js";
import { circleBounds } from "./circle.js";
import type { Incumbent } from "./incumbent.js";
import type { Matching } from "./matching.js";
import { LONG_ROUND, type Round, rounds } from "./rounds.js";
import { steadyCertificates } from "./steady.js";

/** The flops for checking the lower bound after the time limit. */
const LATE_CHECK = 1e10;

/** Multiples of the response's length. */
const STEADY_AFTER = 4;

/** A cost that meets the tolerance, with room for what the last checks take off the lower bound. */
export function goalAbove(lower: number, { tolerance, absoluteTolerance }: Tolerances): number {
  return (lower + 0.85 * absoluteTolerance) * (1 + 0.99 * tolerance);
}

/** Tells when longer responses have stopped helping, so that the search can end before its time limit. */
function stagnation({ youla, tail }: Matching): (taps: number, gap: number) => boolean {
  let reference = { taps: 0, gap: Infinity };
  return (taps, gap) => {
    if (gap < (youla.inner ? 0.7 : 0.9) * reference.gap) reference = { taps, gap };
    return youla.inner ? taps >= 8 * reference.taps && taps > 4 * tail : taps >= 2 * reference.taps && taps >= 128;
  };
}

/** The bound, checked on the best loop. Once the time is over, that is the best whose response is quick to form. */
function checked(certificate: Certificate, incumbent: Incumbent, job: Job): number {
  const best = incumbent.best();
  if (!best) return lowerBound(certificate);
  const affordable = Math.sqrt(LATE_CHECK / (2 * certificate.G.rows * best.closedLoop.D.cols));
  const { closedLoop } = (job.expired && incumbent.best(affordable)) || best;
  return crossChecked(certificate, closedLoop);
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
  if (problem.T.D.cols === 0) return (1 - 1e-10) * (incumbent.best()?.least ?? 0);
  if (incumbent.upper <= absoluteTolerance) return 0;
  let certificate: Certificate | null = null;
  let lower = 0;
  const raise = (found: Certificate | null): void => {
    if (found && lowerBound(found) > lower) [certificate, lower] = [found, lowerBound(found)];
  };
  const report = (): void => {
    if (incumbent.best()) job.report({ lower: Math.min(lower, incumbent.upper), upper: incumbent.upper });
  };
  const half = job.part(0.5);
  const circle = youla.inner || job.expired ? null : await half.attempt(() => circleBounds(problem));
  for await (const found of circle?.search(tolerance, half) ?? []) {
    raise(found);
    report();
  }
  // A certificate costs as much as a small round, so the most promising one waits until its bound is needed.
  let pending: Round | null = null;
  const settle = (): void => {
    raise(pending?.certificate ?? null);
    pending = null;
  };
  const promised = (): number => Math.max(lower, pending?.promise ?? 0);
  let best: Round | null = null;
  let tried: Round | null = null;
  let nearMisses = 0;
  let broken = 0;
  let mayBeSteady = youla.inner && !problem.budget;
  const goal = (): number => goalAbove(lower, tolerances);
  const offer = ({ q, estimate }: Round, exhaustive: boolean): Promise<void> => {
    const excess = Math.max(tolerance * estimate, 0.05 * (estimate - lower));
    const aim = estimate < goal() ? goal() : estimate + excess;
    return incumbent.offerTaps(problem, q, Math.max((aim - estimate) / problem.unit, 1e-14), aim, exhaustive);
  };
  const hasStagnated = stagnation(problem);
  let isSteady = false;
  async function* allRounds(): AsyncGenerator<Round, void> {
    for await (const round of rounds(problem, tolerance, job)) {
      yield round;
      if (isSteady) return yield* rounds({ ...problem, isSteady }, tolerance, job);
    }
  }
  for await (const round of allRounds()) {
    job.effort.spend(1e-9 * round.work);
    for (const found of circle?.from(round.G) ?? []) raise(found);
    if (round.promise > promised()) pending = round;
    if (!best || round.estimate < best.estimate) best = round;
    const isLate = round.q.rows > STEADY_AFTER * Math.max(problem.H.rows, 32);
    const mayClose = Math.min(best.estimate, incumbent.upper) <= goalAbove(promised(), tolerances);
    if (mayClose || isLate || round.work > LONG_ROUND || job.isWatched) settle();
    // A gap that outlasts the response is mostly a steady gain that sets the optimum, which finite sequences miss.
    if (mayBeSteady && isLate && best.estimate > goal()) {
      const before = lower;
      mayBeSteady = false;
      for await (const found of steadyCertificates(youla, { ...problem, radius: 1 }, tolerance, job.part(0.3))) {
        raise(found);
        if (best.estimate <= goal()) break;
      }
      isSteady = lower > before;
    }
    const closes = best.estimate - lower <= 0.8 * (goal() - lower);
    // Without inner factors the gap may close like 1 / taps, and only as far as a controller can be realized.
    const isDue = closes || (best !== tried && (!youla.inner || round.work > LONG_ROUND));
    const hoped = incumbent.upper - best.estimate;
    if (isDue && incumbent.upper > goal() && hoped > 0) {
      // More taps would leave a realization hardly more room than it has now, so more states come first.
      const isTight = best.estimate - lower <= 0.2 * (goal() - lower);
      await offer(best, closes && (nearMisses++ > 0 || isTight));
      tried = best;
      const isKept = incumbent.upper - best.estimate < 0.5 * hoped + 0.05 * (best.estimate - lower);
      broken = youla.inner || isKept ? 0 : broken + 1;
    }
    report();
    if (incumbent.upper <= goal() || nearMisses > 2 || broken > 1) break;
    if (hasStagnated(round.q.rows, best.estimate - promised())) break;
  }
  settle();
  if (best && nearMisses < 2 && broken < 2 && incumbent.upper > Math.max(goal(), best.estimate))
    await offer(best, true);
  return certificate ? checked(certificate, incumbent, job) : lower;
}
