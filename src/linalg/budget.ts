// Norms of a response to inputs that may each spend only so much in total (Cadotte et al.).
import { at, type Matrix, range, rowVector } from "./matrix.js";
import { overRows, sequenceNorm } from "./sequence.js";

/** For each input, the most that its absolute values may sum to. Null for no limit. */
export type Budget = readonly number[] | null;

function magnitudes(X: Matrix, entry: number): Float64Array {
  const sizes = new Float64Array(X.rows);
  for (let k = 0; k < X.rows; k++) sizes[k] = Math.abs(at(X, k, entry));
  return sizes;
}

/**
 * For each entry of a response with one row a sample: its `level`, the sum of its largest samples as far as the budget
 * goes, and its `threshold`, the size of the last sample that counts.
 */
export function budgetedEntries(X: Matrix, budget: readonly number[]): { level: number; threshold: number }[] {
  return range(X.cols).map((entry) => {
    const spent = budget[entry % budget.length];
    const sizes = magnitudes(X, entry).sort();
    const last = X.rows - Math.ceil(spent);
    const threshold = sizes[last] ?? 0;
    const level = sizes.subarray(Math.max(0, last + 1)).reduce((sum, size) => sum + size, 0);
    return { level: level + (spent - Math.ceil(spent) + 1) * threshold, threshold };
  });
}

/** The largest row sum of the levels of a finite response whose samples have this many `rows`. */
export function budgetedNorm(X: Matrix, rows: number, budget: Budget): number {
  const levels = budget && rowVector(Float64Array.from(budgetedEntries(X, budget), ({ level }) => level));
  return sequenceNorm(levels ?? X, rows);
}

/** The least c with <G, X> <= c budgetedNorm(X) for all X. */
export function budgetedDualNorm(G: Matrix, rows: number, budget: Budget): number {
  const peaks = overRows(G, rows, "max");
  for (let entry = 0; budget && entry < G.cols; entry++) {
    const [i, j] = [Math.floor(entry / budget.length), entry % budget.length];
    peaks[i] = Math.max(peaks[i], magnitudes(G, entry).reduce((sum, size) => sum + size, 0) / budget[j]);
  }
  return peaks.reduce((sum, peak) => sum + peak, 0);
}
