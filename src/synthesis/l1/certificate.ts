// Lower bounds on the optimum that do not rely on any solver. docs/guarantees.md derives them.
import type { WideRealization } from "../../engine/response.js";
import { budgetedDualNorm } from "../../linalg/budget.js";
import { add, dot, frobenius, type Matrix, product, reshape, withRows } from "../../linalg/matrix.js";
import { observabilityFactor } from "../../linalg/realization.js";
import { adjointSandwich, affordsPrecision, markovParameters, sandwich } from "../../linalg/sequence.js";
import { transferAt } from "../../linalg/steady.js";
import type { Matching } from "./matching.js";

export interface Certificate {
  /** A finite sequence that is all but orthogonal to every U Q V. */
  readonly G: Matrix;
  /** What G lacks of a sequence that never dies out: steady[0] + (-1)^k steady[1], at every sample k. */
  readonly steady?: readonly [Matrix, Matrix];
  /** The inner product of it all with H. */
  readonly value: number;
  /** The bound is (|value| - allowance) / weight. */
  readonly allowance: number;
  readonly weight: number;
}

/** Stands for the rounding in H, U and V, relative to the size of the terms of the inner product. */
const ROUNDING = 1e-13;

/** The part of a guess at the multipliers that is orthogonal to every U Q V, for inner factors. */
export function orthogonalPart({ U, V, tail }: Matching, guess: Matrix): Matrix {
  const samples = guess.rows + tail;
  return add(withRows(guess, samples), sandwich(U, adjointSandwich(U, guess, V), V, samples), -1);
}

/** The bound that such a part would give if nothing were rounded. It guides the search and proves nothing. */
export function promisedBound({ U, H, unit, budget }: Matching, G: Matrix): number {
  const value = G.rows < H.rows ? dot(G, H) : dot(H, G);
  return value === 0 ? 0 : (unit * Math.abs(value)) / budgetedDualNorm(G, U.D.rows, budget);
}

/** The certificate from any guess G at the multipliers, for inner factors. */
export function certify(problem: Matching, guess: Matrix): Certificate {
  return certificateOf(problem, orthogonalPart(problem, guess));
}

/** It holds for any G, but is only of use for one that is all but orthogonal. */
export function certificateOf({ youla, tail, budget }: Matching, G: Matrix): Certificate {
  const { H } = youla;
  const samples = G.rows;
  // What the projection leaves is measured on the full factors, and charged at the largest ||Q|| of a better design.
  const leak = 2 * frobenius(adjointSandwich(youla.U, G, youla.V, affordsPrecision(H, samples)));
  const Z = observabilityFactor(H);
  const energy = Z ? Math.hypot(frobenius(H.D), frobenius(product(Z, H.B))) : Infinity;
  // A budgeted gain does not bound the energy of Q. There the leak is removed from G instead, which may add to its sum.
  const spread = budget ? Math.sqrt(G.data.length * tail) / Math.min(1, ...budget) : 1;
  return {
    G,
    value: dot(G, markovParameters(H, samples)),
    allowance: (leak + ROUNDING * frobenius(G)) * energy,
    weight: budgetedDualNorm(G, H.D.rows, budget) + leak * spread * Math.sqrt(H.D.rows),
  };
}

export function lowerBound({ value, allowance, weight }: Certificate): number {
  return Math.abs(value) > allowance && weight > 0 ? (Math.abs(value) - allowance) / weight : 0;
}

/** The inner product of a stable response with the `steady` part of a certificate. */
export function steadyValue(steady: readonly Matrix[], system: WideRealization): number {
  const values = steady.map((X, k) => dot(X, reshape(transferAt(system, k === 0 ? 1 : -1), 1, X.cols)));
  return values.reduce((sum, value) => sum + value, 0);
}

/**
 * G must give the same value on every closed loop. This checks it on one that was formed from the user's plant with no
 * help from the factors, and takes any difference off the bound.
 */
export function crossChecked(certificate: Certificate, closedLoop: WideRealization): number {
  const { G, steady = [], value } = certificate;
  const difference = Math.abs(value - dot(G, markovParameters(closedLoop, G.rows)) - steadyValue(steady, closedLoop));
  return lowerBound({ ...certificate, allowance: certificate.allowance + 2 * difference });
}
