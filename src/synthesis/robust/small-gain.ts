// The worst peak gain against independent time-varying blocks, from the 1-norms of a loop's entries (Rieber 2007, B.8).
import { spectralRadius } from "../../analysis/robust/small-gain.js";
import { at, build, type Matrix, range, scaled, select, toRows } from "../../linalg/matrix.js";

/** Bounds on the peak of each signal z0 and on that of z1, for w1 within [-1, 1]. */
export interface Scales {
  readonly signals: readonly number[];
  readonly gain: number;
}

/** Covers the rounding of the elimination, whose only subtraction is 1 minus a diagonal entry. */
const ROUNDING = 1e-13;

/** The norms with a column for each of the `blocks`, and a last one for all of w1 together. */
export function lumped(entries: readonly (readonly number[])[], blocks: number): Matrix {
  return build(entries.length, blocks + 1, (i, j) =>
    j < blocks ? entries[i][j] : entries[i].slice(blocks).reduce((sum, x) => sum + x, 0),
  );
}

/** e = inv(I - M00) M01 and the largest entry of M10 e + M11. Null unless the spectral radius of M00 is below 1. */
export function smallGain(M: Matrix): Scales | null {
  const blocks = M.cols - 1;
  const rows = toRows(scaled(M, 1 + ROUNDING));
  for (const k of range(blocks)) {
    const pivot = 1 - rows[k][k];
    if (!(pivot > ROUNDING)) return null;
    rows[k] = rows[k].map((x, j) => (j === k ? 0 : x / pivot));
    for (const [i, row] of rows.entries()) {
      if (i !== k) rows[i] = row.map((x, j) => (j === k ? 0 : x + row[k] * rows[k][j]));
    }
  }
  const peaks = rows.map((row) => row[blocks]);
  const gain = Math.max(...peaks.slice(blocks));
  return gain < Infinity ? { signals: peaks.slice(0, blocks), gain } : null;
}

/** The spectral radius of M00. The loop tolerates blocks up to its inverse. */
export function loopRadius(M: Matrix): number {
  const blocks = range(M.cols - 1);
  return spectralRadius(select(M, blocks, blocks));
}

/** The norms with a trace of w1 in every signal, so that no scale is zero. `typical` gives the signals' sizes. */
export function withTrace(M: Matrix, typical: Scales, share: number): Matrix {
  const trace = (i: number): number => share * (typical.signals[i] ?? typical.gain);
  return build(M.rows, M.cols, (i, j) => at(M, i, j) + (j === M.cols - 1 ? trace(i) : 0));
}
