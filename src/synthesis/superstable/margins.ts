// Superstability by plain arithmetic. Margins are rounded down and bounds up, by what a sum of their length can lose.
import type { Realization } from "../../engine/response.js";
import { at, type Matrix, range } from "../../linalg/matrix.js";

const rounding = (terms: number): number => (terms + 4) * Number.EPSILON;

export const most = (values: readonly number[]): number => values.reduce((x, y) => Math.max(x, y), -Infinity);
export const least = (values: readonly number[]): number => values.reduce((x, y) => Math.min(x, y), Infinity);

/** The sums of |X[i][j]| weights[j]. */
export function rowSums(X: Matrix, weights?: readonly number[]): number[] {
  return range(X.rows).map((i) => {
    let sum = 0;
    for (let j = 0; j < X.cols; j++) sum += Math.abs(at(X, i, j)) * (weights?.[j] ?? 1);
    return sum * (1 + rounding(X.cols));
  });
}

/**
 * 1 - sum |A[i][j]| for each row, or -A[i][i] - sum of the other |A[i][j]| in continuous time, with each state measured
 * in its own unit.
 */
export function rowMargins(A: Matrix, discrete: boolean, units?: readonly number[]): number[] {
  return rowSums(A, units).map((sum, i) => {
    const own = discrete ? 1 : 2 * Math.max(0, -at(A, i, i));
    const margin = own - sum / (units?.[i] ?? 1);
    return margin - Number.EPSILON * Math.abs(margin);
  });
}

/** The smallest box of this shape that inputs within [-1, 1] cannot leave, whichever loop is active. */
export function invariantBox(loops: readonly Realization[], discrete: boolean, shape: readonly number[]): number[] {
  const factors = loops.flatMap(({ A, B }) => {
    const margins = rowMargins(A, discrete, shape);
    return rowSums(B).map((sum, i) => (margins[i] > 0 ? sum / (margins[i] * shape[i]) : Infinity));
  });
  const factor = most(factors) * (1 + rounding(0));
  return shape.map((width) => factor * width);
}

/** The largest output while the state is in the box. */
export function outputBound({ C, D }: Realization, box: readonly number[]): number {
  const direct = rowSums(D);
  return most(rowSums(C, box).map((sum, i) => sum + direct[i]));
}

/** The largest r for which A + E is superstable whenever |E[i][j]| <= r weights[i][j], given the weights' row sums. */
export function robustnessRadius(margins: readonly number[], weights: readonly number[]): number {
  return least(margins.map((margin, i) => (weights[i] > 0 ? margin / weights[i] : Infinity)));
}
