import type { Realization } from "../../engine/response.js";
import { block, build, type Matrix, reshape, toRows } from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { transposeSamples } from "../../linalg/sequence.js";
import { requireWithin } from "../../model/limits.js";

/** The most states of a delay line. Proving the gain of a loop costs the cube of its order. */
const MAX_DELAYS = 1000;

/** The filter with these taps, which have this many `rows`, as a delay line on its narrower side. */
export function delayLine(taps: Matrix, rows: number): Realization {
  const cols = taps.cols / rows;
  if (cols < rows) return dual(delayLine(transposeSamples(taps, rows), cols));
  const order = (taps.rows - 1) * rows;
  requireWithin(order, MAX_DELAYS, "The number of states that the taps of Q need");
  const stacked = reshape(taps, taps.rows * rows, cols);
  return {
    A: build(order, order, (i, j) => Number(j === i + rows)),
    B: block(stacked, rows, 0, order, cols),
    C: build(rows, order, (i, j) => Number(i === j)),
    D: block(stacked, 0, 0, rows, cols),
  };
}

/** A sequence whose samples have this many `rows`, as `[time][row][column]`. */
export function exportSequence(X: Matrix, rows: number): number[][][] {
  const lines = toRows(reshape(X, X.rows * rows, X.cols / rows));
  return Array.from({ length: X.rows }, (_, k) => lines.slice(k * rows, (k + 1) * rows));
}
