// The check of a quadratic design: the level that a given Lyapunov matrix proves for a closed loop.
import type { Realization } from "../../engine/response.js";
import { identity, largest } from "../../linalg/matrix.js";
import type { ParameterRange } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import { cornerMultiplier, dissipate, piecesOf } from "./inequalities.js";

/** The channels of a loop, and the values that its parameters take at the corners. */
export interface Uncertainty {
  readonly parameters: readonly ParameterRange[];
  readonly corners: number[][];
}

/**
 * The least bound on the energy gain that x'x proves for every one of the loops, with a multiplier for their first
 * channels if they have an `uncertainty`. Null if it does not even prove them stable.
 */
export async function provedLevel(
  loops: readonly Realization[],
  discrete: boolean,
  uncertainty: Uncertainty | null,
  job: Job,
): Promise<number | null> {
  if (!loops.every(({ A, B, C, D }) => [A, B, C, D].every((X) => Number.isFinite(largest(X))))) return null;
  const sdp = new SemidefiniteModel();
  const [level, size] = [sdp.scalar("level"), sdp.scalar("size")];
  const multiplier = uncertainty ? cornerMultiplier(sdp, uncertainty.parameters, uncertainty.corners, true) : undefined;
  sdp.atLeast(size, 0);
  for (const loop of loops) {
    const Y = AffineMatrix.of(identity(loop.A.rows)).times(size);
    dissipate(sdp, { discrete, ...piecesOf(loop, Y, level, multiplier) });
  }
  const result = await sdp.minimize(level, { absoluteTolerance: 1e-9 }, job);
  return result.verified ? result.objective : null;
}
