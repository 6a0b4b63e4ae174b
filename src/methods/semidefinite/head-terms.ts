// Bounds on one entry of a Markov parameter over all the parameters: (2.59) and (2.60) of Rieber 2007.
import { fullBlockMultiplier, signals } from "../../analysis/robust-star/multiplier.js";
import { cholesky, solve } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  dot,
  type Matrix,
  product,
  range,
  scaled,
  select,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { type Lft, lftBlocks, perChannel } from "../../model/uncertain.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import type { SemidefiniteModel } from "../../solvers/sdp/model.js";

/** The rows of the channel's input and output and of the entry, as functions of (w0, 1). */
export type Entry = Readonly<Record<"w" | "z" | "value", Matrix>>;

/** The form of a multiplier in an entry's signals. */
export type Multiplier = (entry: Entry) => AffineMatrix;

export function entryOf(markov: Lft, i: number, j: number): Entry {
  const { D } = markov.system;
  const size = lftBlocks(markov).D00.rows;
  const columns = [...range(size), size + j];
  return { w: signals(0, size, size + 1), z: select(D, range(size), columns), value: select(D, [size + i], columns) };
}

/** A shorter channel gets the leading part of the multiplier, which is reduction (b). */
export function wholeMultiplier(sdp: SemidefiniteModel, vertices: readonly number[][]): Multiplier {
  const P = fullBlockMultiplier(sdp, vertices);
  return ({ w, z }) => P.congruence(blocks([withRows(w, P.rows / 2)], [withRows(z, P.rows / 2)]));
}

/** Reduction (c), with a multiplier for each time, or (d) if there is only one. */
export function diagonalMultiplier(sdp: SemidefiniteModel, corners: readonly number[][], count: number): Multiplier {
  const parts = range(count).map(() => fullBlockMultiplier(sdp, corners));
  const m = corners[0].length;
  return ({ w, z }) =>
    range(m && w.rows / m).reduce(
      (sum, k) =>
        sum.plus(parts[k % count].congruence(blocks([block(w, k * m, 0, m, w.cols)], [block(z, k * m, 0, m, w.cols)]))),
      AffineMatrix.of(zeros(w.cols, w.cols)),
    );
}

function signedForm({ value }: Entry, sign: number): Matrix {
  const half = scaled(product(transpose(signals(value.cols - 1, 1, value.cols)), value), sign / 2);
  return add(half, transpose(half));
}

/** sign times the entry is below `bound`. */
export function requireBelow(
  sdp: SemidefiniteModel,
  entry: Entry,
  sign: number,
  multiplier: Multiplier,
  bound: AffineMatrix,
): void {
  const one = signals(entry.w.rows, 1, entry.w.cols);
  sdp.atMost(multiplier(entry).plus(signedForm(entry, sign)), bound.congruence(one));
}

/** Reduction (e): Q = -I, S = 0 and R the squares of the largest parameters. The bound is a Schur complement. */
export function fixedBound(markov: Lft, entry: Entry): number {
  const { w, z } = entry;
  const size = w.rows;
  const peaks = markov.parameters.map(({ min, max }) => Math.max(-min, max));
  const reach = perChannel(markov.parameters, peaks);
  const widened = build(size, size + 1, (i, j) => reach[i] * at(z, i, j));
  const form = add(product(transpose(widened), widened), product(transpose(w), w), -1);
  const margin = scaled(block(form, 0, 0, size, size), -1);
  const bounds = [1, -1].map((sign) => {
    const whole = add(form, signedForm(entry, sign));
    const column = block(whole, 0, size, size, 1);
    const solved = cholesky(margin) && solve(margin, column);
    if (solved) return at(whole, size, size) + dot(column, solved);
    throw new PeakgainError(
      "inconclusive",
      "The fixed multiplier gives no bound, as the channel's gain is too large for it. Use another.",
    );
  });
  return Math.max(...bounds);
}
