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

/** Closes the loop around the user's own discrete plant and proves its gain. Null unless it is proved stable. */
export function verify(
  plant: Partitioned,
  controller: Realization,
  tolerance: number,
  deadline: number,
): Verified | null {
  const closedLoop = lowerFractional(plant, controller);
  if (
    !closedLoop ||
    ![closedLoop.A, closedLoop.B, closedLoop.C, closedLoop.D].every((X) => Number.isFinite(largest(X)))
  )
    return null;
  try {
    const gain = gainOf(modelOf(fromDoubles(closedLoop), 1), {
      ...requestFor({ tolerance }),
      deadline,
      entrywise: false,
    });
    return { controller, closedLoop, gain };
  } catch (error) {
    if (error instanceof PeakgainError && ["unstable", "inconclusive", "too-large"].includes(error.code)) return null;
    throw error;
  }
}
