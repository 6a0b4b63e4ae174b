// Square inner systems that stand for interpolation conditions: X meets those of S when X = S times a stable system.
import { qr } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { add, build, frobenius, identity, type Matrix, product, transpose, zeros } from "../../linalg/matrix.js";
import { inSeries, staticGain } from "../../linalg/realization.js";

/** An orthonormal basis of the vectors that are orthogonal to the independent columns of X. */
export function complement(X: Matrix): Matrix {
  const { Q } = qr(X, 0, X.cols, Infinity);
  return qr(add(identity(X.rows), product(Q, transpose(Q)), -1), 0, X.rows - X.cols, Infinity).Q;
}

/** The causal part of S~ X, on the states of X. If S is square and inner and X meets its conditions, it is X divided by S. */
export function leftQuotient(S: Realization, X: Realization): Realization {
  // Smith's doubling for the sum of (S.A')^k S.C' X.C X.A^k.
  let sum = product(transpose(S.C), X.C);
  let [left, right] = [transpose(S.A), X.A];
  for (let level = 0; level < 48 && frobenius(left) * frobenius(right) > 1e-18; level++) {
    sum = add(sum, product(left, sum, right));
    [left, right] = [product(left, left), product(right, right)];
  }
  const [direct, delayed] = [transpose(S.D), product(transpose(S.B), sum)];
  return {
    A: X.A,
    B: X.B,
    C: add(product(direct, X.C), product(delayed, X.A)),
    D: add(product(direct, X.D), product(delayed, X.B)),
  };
}

/** S on some of `size` channels, and the identity on the others. */
export function embedded({ A, B, C, D }: Realization, channels: readonly number[], size: number): Realization {
  const E = build(size, channels.length, (i, j) => Number(i === channels[j]));
  const change = product(E, add(D, identity(D.rows), -1), transpose(E));
  return { A, B: product(B, transpose(E)), C: product(E, C), D: add(identity(size), change) };
}

/**
 * The first `count` rank conditions on what is left of a tall U after its zero conditions S, which include its delays.
 *
 * The quotient has a first sample of full rank. Nothing can act at once in the other directions,
 * so a delay in those can be divided out too, and so on. Each step is orthogonal, and no rank has to be decided.
 */
export function rankConditions(S: Realization, U: Realization, count: number): Realization {
  const spare = U.D.rows - U.D.cols;
  let conditions = staticGain(identity(U.D.rows));
  if (spare === 0) return conditions;
  let rest = leftQuotient(S, U);
  for (let k = 0; k < count; k++) {
    const W = complement(rest.D);
    const direct = add(identity(W.rows), product(W, transpose(W)), -1);
    const delay = { A: zeros(spare, spare), B: transpose(W), C: W, D: direct };
    [conditions, rest] = [inSeries(delay, conditions), leftQuotient(delay, rest)];
  }
  return conditions;
}
