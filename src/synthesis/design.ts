import type { Request } from "../analysis/enclosure.js";
import { gainOf, type PeakGain, requestFor } from "../analysis/peak-gain.js";
import type { Realization, WideRealization } from "../engine/response.js";
import { PeakgainError } from "../errors.js";
import { largest } from "../linalg/matrix.js";
import { lowerFractional } from "../model/close-loop.js";
import { fromDoubles, modelOf } from "../model/model.js";
import type { Partitioned } from "../model/plant.js";
import type { ExplicitStateSpace } from "../model/types.js";

/** A controller and its guaranteed cost. */
export interface Design {
  /** To be connected as u = K y. */
  controller: ExplicitStateSpace;
  /** The cost that this controller is guaranteed to keep to. */
  upper: number;
}

export interface Verified {
  readonly controller: Realization;
  readonly closedLoop: WideRealization;
  readonly gain: PeakGain;
}

/** Null where a proof finds the loop unstable, or gives up. */
export function unlessUnproved<T>(proof: () => T): T | null {
  try {
    return proof();
  } catch (error) {
    if (error instanceof PeakgainError && ["unstable", "inconclusive", "too-large"].includes(error.code)) return null;
    throw error;
  }
}

/** The gain of a discrete loop. Null unless every mode is proved to decay. */
function provedGain(loop: WideRealization | null, request: Request): PeakGain | null {
  if (!loop || ![loop.A, loop.B, loop.C, loop.D].every((X) => Number.isFinite(largest(X)))) return null;
  return unlessUnproved(() => gainOf(modelOf(fromDoubles(loop), 1), request));
}

/** Upper bounds on the 1-norm of each entry of a discrete loop. Null unless it is proved stable. */
export function provedNorms(loop: WideRealization | null, deadline: number): number[][] | null {
  return provedGain(loop, { ...requestFor({}), deadline })?.entries.upper ?? null;
}

/** Closes the loop around the user's own discrete plant and proves its gain. Null unless it is proved stable. */
export function verify(
  plant: Partitioned,
  controller: Realization,
  tolerance: number,
  deadline: number,
): Verified | null {
  const closedLoop = lowerFractional(plant, controller);
  const gain = provedGain(closedLoop, { ...requestFor({ tolerance }), deadline, entrywise: false });
  return closedLoop && gain && { controller, closedLoop, gain };
}
