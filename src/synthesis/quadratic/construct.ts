// The controller for given X and Y (Rieber 2007, section 4.6.2). They fix the loop's Lyapunov matrix, and in the
// coordinates where that is the identity, the inequality is linear in the controller's own matrices.
import type { Realization } from "../../engine/response.js";
import {
  block,
  blockDiagonal,
  blocks,
  diagonal,
  frobenius,
  identity,
  type Matrix,
  product,
  range,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { rowSpaces } from "../../linalg/null-space.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import { fromGain, loopOf } from "../reduction/loop.js";
import { similar } from "./frame.js";
import { dissipate } from "./inequalities.js";

export interface Construction {
  /** The controller at the centre, and then its slope in each parameter. D22 is taken to be zero. */
  readonly terms: Realization[];
  /** The state T x of the loop has the Lyapunov function x'x. */
  readonly T: Matrix;
  readonly inverse: Matrix;
}

/** The root of [S U; U S] with U^2 = S^2 - I, the loop's Lyapunov matrix for X = Y = S; and its inverse. */
function lyapunovRoot(sizes: readonly number[]): [Matrix, Matrix] {
  const U = diagonal(sizes.map((size) => Math.sqrt((size - 1) / 2)));
  const S = diagonal(sizes.map((size) => Math.sqrt((size + 1) / 2)));
  const minusU = diagonal(sizes.map((size) => -Math.sqrt((size - 1) / 2)));
  return [blocks([S, U], [U, S]), blocks([S, minusU], [minusU, S])];
}

/** Orthonormal rows that span those of X, and the matrix that makes them of X. */
function whitened(X: Matrix): Record<"rows" | "mix", Matrix> {
  const units = diagonal(range(X.rows).map((i) => 1 / (frobenius(block(X, i, 0, 1, X.cols)) || 1)));
  const { span, pseudoInverse } = rowSpaces(product(units, X), 1e-13);
  return { rows: span, mix: product(span, pseudoInverse, units) };
}

/**
 * A controller that is affine in the parameters and brings the gain of each of the `plants` below 1, where X = Y is the
 * diagonal matrix of the `sizes`. The plants lie at the `corners`, and differ neither in how u acts nor in what y sees.
 */
export async function construct(
  plants: readonly Partitioned[],
  corners: readonly (readonly number[])[],
  sizes: readonly number[],
  discrete: boolean,
  job: Job,
): Promise<Construction | null> {
  const [n, { D11, D22 }] = [sizes.length, plants[0]];
  if (!sizes.every((size) => size > 1)) return null;
  const [T, inverse] = lyapunovRoot(sizes);
  const loops = plants.map((plant) => loopOf(plant, fromGain(zeros(D22.cols + n, D22.rows + n), n)));
  const injection = whitened(transpose(product(blockDiagonal(T, identity(D11.rows)), loops[0].injection)));
  const reading = whitened(product(loops[0].reading, blockDiagonal(inverse, identity(D11.cols))));

  const sdp = new SemidefiniteModel();
  const gains = range(1 + corners[0].length).map(() => sdp.matrix("K", injection.rows.rows, reading.rows.rows));
  const level = sdp.scalar("level");
  for (const [c, { closed }] of loops.entries()) {
    const { A, B, C, D } = similar(closed, T, inverse);
    const gain = corners[c].reduce((sum, value, k) => sum.plus(gains[k + 1], value), gains[0]);
    const S = AffineMatrix.product(transpose(injection.rows), gain, reading.rows).plus(blocks([A, B], [C, D]));
    dissipate(sdp, {
      discrete,
      Y: AffineMatrix.of(identity(2 * n)),
      N: blocks([A], [C]),
      NY: S.block(0, 0, S.rows, 2 * n),
      W: S.block(0, 2 * n, S.rows, D.cols),
      supply: level.times(blockDiagonal(zeros(2 * n, 2 * n), identity(D.rows))),
      weight: level.timesIdentity(D.cols),
    });
  }
  sdp.atMost(level, 1);
  const result = await sdp.minimize(0, {}, job);
  if (!result.verified) return null;
  const terms = gains.map((gain) => fromGain(product(transpose(injection.mix), result.matrix(gain), reading.mix), n));
  return { terms, T, inverse };
}
