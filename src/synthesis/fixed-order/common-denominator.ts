// Any number of controls and measurements. Every map of the closed loop is a polynomial matrix over one scalar d:
// R / d from the states' inputs to the states, M / d from there to u, N / d from y to the states and L / d from y to u.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import {
  add,
  block,
  blocks,
  build,
  identity,
  type Matrix,
  product,
  range,
  scaled,
  toRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import type { Partitioned } from "../../model/plant.js";
import { Affine, type LinearTermRows } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { LinearResult } from "../../solvers/linear-result.js";
import { gapTerm } from "../fixed-structure/gap.js";
import type { LevelProgram } from "./single-channel.js";

/** The highest powers of the delay in the closed loop. */
export interface LoopDegrees {
  /** That of the numerators. */
  num: number;
  /** That of the denominator. */
  den: number;
}

const { addMatrices: plus, product: times } = Affine;

/** A sequence of matrices that starts at zero, follows `step` and is zero again after `length` samples. */
export function finiteSequence(
  lp: LinearModel,
  [rows, columns]: [number, number],
  length: number,
  step: (X: LinearTermRows, k: number) => LinearTermRows,
): LinearTermRows[] {
  const nothing = toRows(zeros(rows, columns));
  const sequence = [nothing, ...range(length).map(() => lp.matrix("a tap", rows, columns))];
  sequence.forEach((X, k) => {
    const residual = plus(step(X, k), sequence[k + 1] ?? nothing, -1);
    for (const entry of residual.flat()) lp.equal(entry, 0);
  });
  return sequence;
}

/** numerator / denominator from the right, on the last values of the signal between them. denominator[0] is I. */
export function rightFraction(numerator: readonly Matrix[], denominator: readonly Matrix[]): Realization {
  const [D] = numerator;
  const n = D.cols * (denominator.length - 1);
  const feedback = blocks([zeros(D.cols, 0), ...denominator.slice(1)]);
  const B = build(n, D.cols, (i, j) => Number(i === j));
  const shift = build(n, n, (i, j) => Number(i === j + D.cols));
  const C = add(blocks([zeros(D.rows, 0), ...numerator.slice(1)]), product(D, feedback), -1);
  return { A: add(shift, product(B, feedback), -1), B, C, D };
}

/**
 * K = L (d I + C2 N)^-1. The plant's free responses are modes of that fraction which never reach u. They have to go,
 * unstable ones above all, and they are known: the last values of C2 A^k x.
 */
function controllerOf({ A, C2 }: Pick<Partitioned, "A" | "C2">, L: Matrix[], N: Matrix[], d: number[]): Realization {
  const denominator = N.map((tap, k) => add(product(C2, tap), identity(C2.rows), d[k] ?? 0));
  const K = rightFraction(L, denominator);
  const history = [C2];
  while (history.length < N.length - 1) history.unshift(product(history[0], A));
  if (K.A.rows === 0 || A.rows === 0) return K;
  const { U, values } = svd(blocks(...history.map((sample) => [sample])));
  const rank = values.data.filter((value) => value > 1e-13 * values.data[0]).length;
  const hidden = block(U, 0, 0, U.rows, rank);
  const rest = add(identity(U.rows), product(hidden, transpose(hidden)), -1);
  const kept = block(svd(rest).U, 0, 0, U.rows, U.rows - rank);
  const left = transpose(kept);
  return { A: product(left, K.A, kept), B: product(left, K.B), C: product(K.C, kept), D: K.D };
}

/**
 * The plant must be minimal and scaled. The controller has at most min(ncon, nmeas) degrees.num states, less those of
 * the plant. Only the columns R [B1 B2] are formed: what R leaves at its end commutes with A, so they decide it.
 */
export function commonDenominatorProgram(plant: Partitioned, degrees: LoopDegrees): LevelProgram {
  const { num, den } = degrees;
  const [n, ny, nu, nw] = [plant.A.rows, plant.D22.rows, plant.D22.cols, plant.D11.cols];
  const [A, B1, B2, C1, C2, D11, D12, D21] = (["A", "B1", "B2", "C1", "C2", "D11", "D12", "D21"] as const).map((name) =>
    toRows(plant[name]),
  );
  const B = toRows(blocks([plant.B1, plant.B2]));
  const lp = new LinearModel();
  const d = lp.vector("d", den + 1);
  const L = range(num + 1).map(() => lp.matrix("L", nu, ny));
  const N = finiteSequence(lp, [n, ny], num, (X, k) => plus(times(A, X), times(B2, L[k])));
  const M = finiteSequence(lp, [nu, n], num, (X, k) => plus(times(X, A), times(L[k], C2)));
  const R = finiteSequence(lp, [n, nw + nu], num, (X, k) => plus(plus(times(A, X), times(B2, M[k], B)), B, d[k] ?? 0));

  const numerator = (k: number): Affine[][] => {
    const direct = plus(times(D12, L[k], D21), D11, d[k] ?? 0);
    if (n === 0) return direct;
    const fromDisturbance = R[k].map((row) => Array.from(row).slice(0, nw));
    return plus(plus(direct, times(D12, M[k], B1)), times(C1, plus(fromDisturbance, times(N[k], D21))));
  };
  const cost = (): Affine => {
    const taps = range(num + 1).map(numerator);
    return lp.rowSumNorm(D11.map((_, i) => taps.flatMap((tap) => tap[i])));
  };
  const controller = (result: LinearResult): Realization => {
    const lead = result.value(d[0]);
    const taps = (sequence: LinearTermRows[], rows: number, cols: number): Matrix[] =>
      sequence.map((X) => scaled({ rows, cols, data: Float64Array.from(result.value(X).flat()) }, 1 / lead));
    const monic = result.value(d).map((x) => x / lead);
    if (ny <= nu) return controllerOf(plant, taps(L, nu, ny), taps(N, n, ny), monic);
    const transposed = { A: transpose(plant.A), C2: transpose(plant.B2) };
    return dual(controllerOf(transposed, taps(L, nu, ny).map(transpose), taps(M, nu, n).map(transpose), monic));
  };
  return { lp, lead: d[0], gap: gapTerm(lp, d), cost, d, degree: num, controller };
}
