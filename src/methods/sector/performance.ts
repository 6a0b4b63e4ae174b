// What the two designs for a nonlinear loop share: the nominal H-infinity design, and the bound that it sets.
import { invalid, PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { nonnegative, positive } from "../../options.js";
import type { Job } from "../../solvers/job.js";
import type { FullTerm } from "../../synthesis/terms.js";
import type { Search, Task } from "../../synthesis/tune/setting.js";
import { solveTask, type TunedDesign } from "../../synthesis/tune/solve.js";
import { SEARCH_CHECKS, type SearchOptions } from "../../synthesis/tune/tune.js";

/** The plant's inputs are (p, w, u) and its outputs (q, z, y). Without w or z there is no bound on performance. */
export interface PerformanceOptions extends Omit<SearchOptions, "onProgress"> {
  /** The H-infinity norm from w to z may be 1 + tau times its nominal optimum; 0.1 by default. */
  tau?: number;
  /** Or at most this, which needs no nominal design. */
  hinfBound?: number;
}

const { onProgress, ...QUIET_CHECKS } = SEARCH_CHECKS;

export const PERFORMANCE_CHECKS = { ...QUIET_CHECKS, tau: nonnegative, hinfBound: positive };

export interface Performance {
  readonly nominal: TunedDesign | null;
  /** The task of making `norm` small on the shifted channel from p to q. It starts from `start`, and from random points. */
  task(norm: FullTerm["norm"], shift: Task["shift"], start?: number[]): Task;
}

export async function performanceOf(
  plant: Task["plant"],
  channels: number,
  settings: Search & { tau?: number; hinfBound?: number },
  job: Job,
): Promise<Performance> {
  const { tau = 0.1, hinfBound } = settings;
  const [outputs, inputs] = [plant.D11.rows, plant.D11.cols].map((count) => range(count - channels, channels));
  const exists = outputs.length > 0 && inputs.length > 0;
  if (settings.tau !== undefined && hinfBound !== undefined) throw invalid("Give tau or hinfBound, not both.");
  if (!exists && (settings.tau ?? hinfBound) !== undefined)
    throw invalid(
      "tau and hinfBound are for the channel from w to z, and the plant has none after its nonlinear channels.",
    );
  const energy = { norm: "hinf" as const, outputs, inputs, weight: 1, bound: Infinity };
  const nominal =
    exists && hinfBound === undefined ? await solveTask({ ...settings, plant, terms: [energy] }, job) : null;
  const bound = hinfBound ?? (1 + tau) * (nominal?.upper ?? Infinity);
  return {
    nominal,
    task: (norm, shift, start = nominal?.parameters ?? settings.start) => ({
      ...settings,
      plant,
      shift,
      start,
      // Another task's optimum is only a hint, so random starts go with it.
      starts: settings.starts ?? (start === settings.start ? undefined : settings.start ? 2 : 8),
      terms: [
        { norm, outputs: range(channels), inputs: range(channels), weight: 1, bound: Infinity, centred: true },
        ...(exists ? [{ ...energy, weight: 0, bound }] : []),
      ],
    }),
  };
}

/** The design, or why there is none. */
export async function attempt(
  task: Task,
  job: Job,
): Promise<{ design: TunedDesign } | { design: null; reason: string }> {
  try {
    return { design: await solveTask(task, job) };
  } catch (error) {
    const isMiss =
      error instanceof PeakgainError && ["inconclusive", "not-stabilizable", "not-detectable"].includes(error.code);
    if (!isMiss) throw error;
    return { design: null, reason: error.message };
  }
}
