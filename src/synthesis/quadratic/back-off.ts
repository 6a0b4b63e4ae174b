// No controller attains the infimum of a quadratic design. One is built for a level a little above it.
import { PeakgainError } from "../../errors.js";
import { add, largest, range } from "../../linalg/matrix.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { withGains } from "../diagonal-gains.js";
import { type Frame, firstFrame, type Infimum, inFrame, leastLevel, nextFrame, type Point } from "./frame.js";

export interface Goal {
  /** How far above the infimum the first attempt is. */
  readonly tolerance: number;
  readonly stabilityOnly?: boolean;
}

/** A design, with the least level at which its conditions were met; or the reason that there is none. */
export type Outcome<T> = (T & Record<"upper" | "infimum", number>) | PeakgainError;

export function required<T>(outcome: Outcome<T>): Exclude<Outcome<T>, PeakgainError> {
  if (outcome instanceof PeakgainError) throw outcome;
  return outcome as Exclude<Outcome<T>, PeakgainError>;
}

/** The last attempt is at most this share above the infimum. */
const MAX_EXCESS = 1e3;
/** Stands for the rounding in forming the loop, on the plant's own scale. It only shows where the optimum is zero. */
const ROUNDING = 1e-11;

/** The plant with w1 and z1 cut off, for which any level stands for stability. */
export function withoutPerformance(plant: LftPlant): LftPlant {
  const { system, parameters, nmeas, ncon } = plant;
  const r = channelSize(parameters);
  const kept = (count: number): number[] => range(count).map((k) => Number(k < r));
  return { ...plant, system: withGains(system, kept(system.D.cols - ncon), kept(system.D.rows - nmeas)) };
}

/**
 * Whether w1 and z1 are cut off. Any multiple of a solution is then one too, and unless the Lyapunov matrices are kept
 * away from zero, it cannot be shown that there is none.
 */
export function isHomogeneous(plant: LftPlant): boolean {
  const [given, cut] = [plant.system, withoutPerformance(plant).system];
  return (["B", "C", "D"] as const).every((name) => largest(add(given[name], cut[name], -1)) === 0);
}

/** With a `charge`, the least level and size; without, the least size at the level 1. */
export type Solver = (plant: LftPlant, charge: number | null) => Promise<Point>;

/**
 * The infimum, and the frames on the way to it. A poor first frame can make a high level look like none, so only the
 * inequalities for stability alone are believed when they say that there is no solution.
 */
export async function infimumOf(plant: LftPlant, goal: Goal, solver: Solver, job: Job): Promise<Infimum> {
  const first = firstFrame(plant);
  const from = (start: Frame): Promise<Infimum> =>
    leastLevel(
      start,
      (frame, charge) => solver(inFrame(plant, frame), charge),
      Math.min(1e-6, 0.01 * goal.tolerance),
      job,
    );
  const direct = goal.stabilityOnly ? null : await from(first);
  if (direct && direct.level < Infinity) return direct;
  const point = await solver(withoutPerformance(inFrame(plant, first)), null);
  const next = point.verified && nextFrame(first, point);
  if (!next) return { level: Infinity, isInfeasible: point.status === "infeasible", frames: [first] };
  return goal.stabilityOnly ? { level: first.level, frames: [first, next] } : from(next);
}

/** Tries ever higher levels, each from the first frames that come near it, since the later ones lead to high gains. */
export async function backedOff<T extends { upper: number }>(
  { level, isInfeasible, frames }: Infimum,
  { tolerance }: Goal,
  attempt: (frame: Frame, level: number, excess: number) => Promise<T | null>,
  job: Job,
): Promise<Outcome<T>> {
  if (isInfeasible) {
    return new PeakgainError(
      "infeasible",
      "No controller of this kind makes the loop stable for all the parameters with one Lyapunov matrix. Narrow their ranges.",
    );
  }
  const result = (design: T): Outcome<T> => ({
    ...design,
    upper: design.upper + ROUNDING * frames[0].level,
    infimum: Math.min(level, design.upper),
  });
  let best: T | null = null;
  for (let excess = tolerance; level < Infinity && excess <= MAX_EXCESS; excess *= 4) {
    const near = frames.findIndex((frame, k) => k > 0 && frame.level <= level * (1 + 3 * excess));
    for (const frame of frames.slice(Math.max(0, near)).slice(0, 2)) {
      const found = job.expired ? null : await attempt(frame, level * (1 + 0.9 * excess), excess);
      if (found && found.upper < (best?.upper ?? Infinity)) best = found;
      if (best && best.upper <= level * (1 + excess)) return result(best);
    }
  }
  if (best) return result(best);
  const cause = job.expired
    ? "within the time limit"
    : "and it could not be shown that there is none: the ranges may be at the edge of what can be stabilised";
  return new PeakgainError("inconclusive", `No controller was found that is stable for all the parameters ${cause}.`);
}
