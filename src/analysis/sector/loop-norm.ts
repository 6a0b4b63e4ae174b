import { PeakgainError } from "../../errors.js";
import { formatPole } from "../../linalg/spectrum.js";
import { modelOf, type States } from "../../model/model.js";
import type { Bounds } from "../bounds.js";
import { leastStablePole } from "../instability.js";
import { hinfOf } from "../norms/hinf.js";
import { inTime, type Settings } from "../norms/settings.js";
import { gainOf, type PeakGain, requestFor } from "../peak-gain.js";

export function loopPeakGain(system: States, dt: number, { tolerance, deadline }: Settings): PeakGain {
  return gainOf(modelOf(system, dt), { ...requestFor({ tolerance }), deadline });
}

export function loopEnergyGain(system: States, dt: number, settings: Settings): Bounds {
  const { frequency, ...bounds } = inTime(settings, () => hinfOf(modelOf(system, dt), settings));
  return bounds;
}

/** What `measure` finds, or else the end of a sentence that says why the system has no gain. */
export function ifStable<T extends object>(
  system: States | null,
  dt: number,
  measure: (system: States) => T,
): T | string {
  if (!system) return "is not well posed: its algebraic loop is singular.";
  try {
    return measure(system);
  } catch (error) {
    if (!(error instanceof PeakgainError) || error.code !== "unstable") throw error;
    return `is unstable: it has a pole at about ${formatPole(leastStablePole(system, dt > 0, Infinity))}.`;
  }
}

/** Null if the system is proved stable, and otherwise the end of a sentence on why it is not. */
export function instabilityOf(system: States | null, dt: number, deadline: number): string | null {
  const found = ifStable(system, dt, (loop) => loopPeakGain(loop, dt, { tolerance: 0.5, deadline }));
  return typeof found === "string" ? found : null;
}
