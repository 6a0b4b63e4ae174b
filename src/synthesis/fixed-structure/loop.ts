// The closed loop of a design, taken from the controller that is returned and the plant as it was given.
import type { Bounds } from "../../analysis/bounds.js";
import { gainOf, requestFor } from "../../analysis/peak-gain.js";
import { closeFeedback, solve } from "../../engine/linalg.js";
import type { Realization, WideRealization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { add, blocks, identity, largest, type Matrix, product, scaled } from "../../linalg/matrix.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { GRACE, type Job } from "../../solvers/job.js";

/** Where an optimum needs infinite gain, the controller comes this near to it. */
export const NEAR = 1e-7;

export function illConditioned(): PeakgainError {
  return new PeakgainError(
    "solver-failed",
    "No controller could be verified: the problem is too ill-conditioned for double precision.",
  );
}

/** The failure of a design whose best loop is not superstable, with the margin of that loop. */
export function notSuperstable(message: string, margin: number | null, more: object = {}): PeakgainError {
  return new PeakgainError("infeasible", message, { details: { margin, ...more } });
}

/** The proved peak gain of a loop that should be stable. */
export function trueGain(loop: WideRealization, dt: number, job: Job): Bounds {
  const request = { ...requestFor({}), deadline: Math.max(job.deadline, performance.now()) + GRACE, entrywise: false };
  try {
    const { lower, upper, converged, rigorous } = gainOf(modelOf(fromDoubles(loop), dt), request);
    return { lower, upper, converged, rigorous };
  } catch (error) {
    throw error instanceof PeakgainError && error.code === "unstable" ? illConditioned() : error;
  }
}

/**
 * The controller that does for a plant with the feedthrough D22 what K does for the plant without it. If that takes an
 * infinite gain, it is one that does nearly so, and `attained` is false.
 */
export function withFeedthrough(K: Realization, D22: Matrix): { controller: Realization; attained: boolean } {
  if (largest(D22) === 0) return { controller: K, attained: true };
  const I = identity(K.D.rows);
  const inverse = solve(add(I, product(K.D, D22)), I);
  // The diagonal does not depend on the units of the controls.
  const attained = inverse !== null && diagonalPeak(inverse) < 10 / NEAR;
  const D = attained ? K.D : scaled(K.D, 1 - NEAR);
  const input = product(blocks([K.B], [D]), scaled(D22, -1));
  const closed = closeFeedback(blocks([K.A, K.B], [K.C, D]), input, product(D, scaled(D22, -1)), blocks([K.C, D]));
  if (!closed) throw illConditioned();
  return { controller: fromSystemMatrix(closed.hi, K.A.rows), attained };
}

function diagonalPeak({ cols, data }: Matrix): number {
  return data.reduce((peak, x, k) => (k % (cols + 1) === 0 ? Math.max(peak, Math.abs(x)) : peak), 0);
}
