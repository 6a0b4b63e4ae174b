// A factor on each signal, by which the designs change a system's units or cut some of its channels off.
import type { Realization } from "../engine/response.js";
import { at, build, type Matrix } from "../linalg/matrix.js";

/** diag(rows) X diag(cols). The factors are 1 beyond those given. */
export function betweenGains(X: Matrix, rows: readonly number[] | null, cols: readonly number[] | null): Matrix {
  return build(X.rows, X.cols, (i, j) => at(X, i, j) * (rows?.[i] ?? 1) * (cols?.[j] ?? 1));
}

/** The system with its inputs and outputs multiplied by these factors, and by 1 beyond them. */
export function withGains(
  { A, B, C, D }: Realization,
  inputs: readonly number[],
  outputs: readonly number[],
): Realization {
  return { A, B: betweenGains(B, [], inputs), C: betweenGains(C, outputs, []), D: betweenGains(D, outputs, inputs) };
}
