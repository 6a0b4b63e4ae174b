// A stable system as a right fraction of polynomial matrices in the delay, through a gain that makes its state vanish.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import {
  add,
  at,
  block,
  build,
  frobenius,
  identity,
  type Matrix,
  product,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { balancedTruncation } from "../../linalg/realization.js";
import { markovParameters } from "../../linalg/sequence.js";

const NEGLIGIBLE = 1e-10;

/**
 * F with (A + B F)^steps = 0, for a reachable pair. Each step finds the states that one control takes into those found
 * before, and goes on in their orthogonal complement W (Van Dooren's staircase).
 */
function deadbeatGain({ A, B }: Realization): { F: Matrix; steps: number } {
  let F = zeros(B.cols, A.rows);
  let steps = 0;
  for (let W = identity(A.rows); W.cols > 0; steps++) {
    const dynamics = product(transpose(W), A, W);
    const { U, values, V } = svd(product(transpose(W), B));
    const rank = values.data.filter((value) => value > NEGLIGIBLE * frobenius(B)).length;
    if (rank === 0) break;
    const reach = block(U, 0, 0, W.cols, rank);
    const cancelled = product(transpose(reach), dynamics);
    const directions = svd(add(dynamics, product(reach, cancelled), -1)).V;
    const found = block(directions, 0, W.cols - rank, W.cols, rank);
    const control = build(B.cols, rank, (i, k) => at(V, i, k) / values.data[k]);
    F = add(F, product(control, cancelled, found, transpose(product(W, found))), -1);
    W = product(W, block(directions, 0, 0, W.cols, W.cols - rank));
  }
  return { F, steps };
}

/** system = N D^-1. Each has one row for each power of the delay, and D starts with the identity. */
export function rightFraction(system: Realization): Record<"N" | "D", Matrix> {
  const { A, B, C, D } = balancedTruncation(system, NEGLIGIBLE);
  const { F, steps } = deadbeatGain({ A, B, C, D });
  const closed = { A: add(A, product(B, F)), B };
  return {
    N: markovParameters({ ...closed, C: add(C, product(D, F)), D }, steps + 1),
    D: markovParameters({ ...closed, C: F, D: identity(B.cols) }, steps + 1),
  };
}
