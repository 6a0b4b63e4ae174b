// No controller attains the infimum of a quadratic design. One is built for a level a little above it.
import { PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { withGains } from "../robust/plant.js";
import type { Frame, Infimum } from "./frame.js";

export interface Goal {
  /** How far above the infimum the first attempt is. */
  readonly tolerance: number;
  readonly stabilityOnly?: boolean;
}

/** A design, with the least level at which its conditions were met; or the reason that there is none. */
export type Outcome<T> = (T & Record<"upper" | "infimum", number>) | PeakgainError;

/** The last attempt is at most this share above the infimum. */
const MAX_EXCESS = 1e3;

/** The plant with w1 and z1 cut off, for which any level stands for stability. */
export function withoutPerformance(plant: LftPlant): LftPlant {
  const { system, parameters, nmeas, ncon } = plant;
  const r = channelSize(parameters);
  const kept = (count: number): number[] => range(count).map((k) => Number(k < r));
  return { ...plant, system: withGains(system, kept(system.D.cols - ncon), kept(system.D.rows - nmeas)) };
}

/** Tries ever higher levels, each in the earliest frame that works, since the later ones lead to high gains. */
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
  const base = Math.max(level, 1e-7 * frames[0].level);
  let best: T | null = null;
  for (let excess = tolerance; level < Infinity && excess <= MAX_EXCESS; excess *= 4) {
    for (const frame of new Set([...frames.slice(0, 3), frames[frames.length - 1]])) {
      const found = job.expired ? null : await attempt(frame, base * (1 + 0.9 * excess), excess);
      if (found && found.upper < (best?.upper ?? Infinity)) best = found;
      if (best && best.upper <= base * (1 + excess)) return { ...best, infimum: Math.min(level, best.upper) };
    }
  }
  if (best) return { ...best, infimum: Math.min(level, best.upper) };
  const cause = job.expired
    ? "within the time limit"
    : "and it could not be shown that there is none: the ranges may be at the edge of what can be stabilised";
  return new PeakgainError("inconclusive", `No controller was found that is stable for all the parameters ${cause}.`);
}
