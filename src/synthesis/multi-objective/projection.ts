// Makes a sequence orthogonal to every T q, by the least change on the entries that may take one.
import { type Realization, respond } from "../../engine/response.js";
import { frobenius, type Matrix, range, scaled, zeros } from "../../linalg/matrix.js";
import { balancedTruncation, decayLength } from "../../linalg/realization.js";
import { adjointResponse } from "../../linalg/sequence.js";
import { factor, innerSide, normalRank } from "../youla.js";
import { weightedOutputs } from "./problem.js";

export interface Projection {
  /** How readily each entry takes a change. */
  readonly weights: readonly number[];
  /** What to add to G. It is longer than G. */
  correction(G: Matrix): Matrix;
  /** G's inner products with two closed loops differ by at most this times the 2-norm of their weighted difference. */
  leak(G: Matrix): number;
}

/** With a zero on the unit circle, sample k is weighed by radius^k, which moves the zero off it. */
const RADII = [1, 1 - 1e-7, 1 - 1e-5, 0.999];
const MAX_TAIL = 20_000;

function byEntry(X: Matrix, weights: readonly number[], radius: number): Matrix {
  const result = zeros(X.rows, X.cols);
  for (let k = 0, power = 1; k < X.rows; k++, power *= radius) {
    for (let e = 0; e < X.cols; e++) result.data[k * X.cols + e] = power * weights[e] * X.data[k * X.cols + e];
  }
  return result;
}

/** Null if the entries with a weight do not determine the others, or if they have no inner factor. */
export function projectionOnto(T: Realization, weights: readonly number[]): Projection | null {
  const all = range(weights.length);
  const ones = all.map(() => 1);
  const rank = normalRank(T);
  if (rank === 0) return { weights, correction: (G) => zeros(G.rows, G.cols), leak: () => 0 };
  if (normalRank(weightedOutputs(T, all, weights.map(Math.sign))) < rank) return null;
  for (const radius of RADII) {
    const damped = { ...T, A: scaled(T.A, radius), B: scaled(T.B, radius) };
    const side = innerSide(weightedOutputs(damped, all, weights), zeros(T.D.cols, T.A.rows));
    if (!side || side.W.cols < rank) continue;
    const whole = factor(damped, side);
    const inner = balancedTruncation(weightedOutputs(whole, all, weights), 1e-12);
    const tail = decayLength(inner, 1e-11, MAX_TAIL);
    if (tail >= MAX_TAIL && radius > 0.999) continue;
    const residual = (G: Matrix): Matrix => adjointResponse(whole, byEntry(G, ones, 1 / radius));
    return {
      weights,
      correction: (G) => scaled(byEntry(respond(inner, residual(G), 1, G.rows + tail, false), weights, radius), -1),
      leak: (G) => 2 * frobenius(residual(G)),
    };
  }
  return null;
}
