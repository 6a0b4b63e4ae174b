// The exact optimum of min ||H + U Q V|| for square inner U and V (Diaz-Bobillo and Dahleh, section 6).
import type { Realization } from "../../engine/response.js";
import { add, frobenius, type Matrix, withRows } from "../../linalg/matrix.js";
import { adjointSandwich, sequenceNorm } from "../../linalg/sequence.js";
import type { Job } from "../../solvers/job.js";
import { type Interpolant, leastInterpolant } from "./dual-program.js";
import { Functionals, orthogonalRealization, trimmed, twoSided } from "./functionals.js";

export interface OneBlockSolution extends Interpolant {
  /** The norm of `response`. It guides a search and proves nothing. */
  readonly cost: number;
  /** The taps for which H + U q V is `response`. If H is the H2-optimal closed loop, they end where it ends. */
  readonly q: Matrix;
}

/**
 * H is the response until it has died out. It, q, G and the closed loop have one row for each sample, with the entries
 * row by row. The program has nw (states of U) + nz (states of V) variables, and one more for each output. Null if the
 * solver finds nothing before the deadline.
 */
export async function solveOneBlock(
  U: Realization,
  V: Realization,
  H: Matrix,
  job: Job,
): Promise<OneBlockSolution | null> {
  const [left, right] = [orthogonalRealization(U), orthogonalRealization(V)];
  const functionals = new Functionals(twoSided(left, right));
  const found = await leastInterpolant(functionals, functionals.apply(H), U.D.rows, job);
  if (!found) return null;
  const samples = Math.max(H.rows, found.response.rows);
  const change = add(withRows(found.response, samples), withRows(H, samples), -1);
  const q = trimmed(adjointSandwich(left, change, right), 1e-12 * frobenius(change));
  return { ...found, cost: sequenceNorm(found.response, U.D.rows), q };
}
