// The discrete plant that has a continuous one's covariances at some phases. Equation numbers are Kim and Hagiwara's.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { finiteGramian, roundedExponential } from "../../engine/sampled-data.js";
import { at, block, blocks, build, type Matrix, product, range, transpose, zeros } from "../../linalg/matrix.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import { requireFinite } from "../../model/finite.js";
import type { HeldPlant } from "./loop.js";
import { stacked } from "./majorant.js";

/** W(t) of (17). */
export function gramian({ A, B1 }: HeldPlant, t: number): Matrix {
  return requireFinite(finiteGramian(A, product(B1, transpose(B1)), t), "The plant's motion over one period");
}

/** V with V V' = W, from the eigenvectors, because W may be singular. */
export function squareRoot(W: Matrix): Matrix {
  const units = range(W.rows).map((i) => Math.sqrt(Math.abs(at(W, i, i))));
  const { values, V } = svd(build(W.rows, W.rows, (i, j) => at(W, i, j) / (units[i] || 1) / (units[j] || 1)));
  return build(W.rows, W.rows, (i, j) => units[i] * at(V, i, j) * Math.sqrt(values.data[j]));
}

/** The paper's grid, which leaves out the end of the period. */
export function evenPhases(h: number, count: number): number[] {
  return range(count).map((k) => (k * h) / count);
}

/** P_NG of (50), for any phases. Its outputs are z at each phase in turn, and then y. */
export function equivalentSystem(held: HeldPlant, phases: readonly number[]): Realization {
  const { A2, C1, C2, D22, M, transition, h } = held;
  const [n, ny, nu] = [transition.rows, D22.rows, D22.cols];
  // A plant needs a disturbance, even if it has no state for one to act on.
  const root = (t: number): Matrix => (n > 0 ? squareRoot(gramian(held, t)) : zeros(0, 1));
  const row = (motion: Matrix, disturbance: Matrix): Matrix =>
    blocks([block(motion, 0, 0, motion.rows, n), disturbance, block(motion, 0, n, motion.rows, nu)]);
  const readings = phases.map((t) => row(product(M, roundedExponential(A2, t)), product(C1, root(t))));
  const next = row(transition, root(h));
  return fromSystemMatrix(
    stacked([next, ...readings, row(blocks([C2, D22]), zeros(ny, Math.max(1, n)))], next.cols),
    n,
  );
}
