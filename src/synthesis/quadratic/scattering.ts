// Turns a quadratic index on some of a plant's channels into a gain of 1 between new signals.
import { solve, svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  frobenius,
  identity,
  type Matrix,
  product,
  range,
  setBlock,
} from "../../linalg/matrix.js";
import { fromSystemMatrix } from "../../linalg/realization.js";

/**
 * T with index = T' diag(-I, I) T, whose first `inputs` rows are the negative ones. Null if the index is singular or
 * has another number of negative eigenvalues. With `isInverse`, the matrix given is the inverse of the index.
 */
export function signedFactor(index: Matrix, inputs: number, isInverse: boolean): Matrix | null {
  const size = index.rows;
  if (size === 0) return index;
  const units = range(size).map((k) => Math.sqrt(Math.abs(at(index, k, k))) || 1);
  const unit = build(size, size, (i, j) => at(index, i, j) / (units[i] * units[j]));
  const shift = 2 * frobenius(unit);
  const { values, V } = svd(add(unit, identity(size), shift));
  const eigenvalues = Array.from(values.data, (value) => value - shift).reverse();
  if (!eigenvalues.every((value, k) => (k < inputs ? -value : value) > 1e-14 * shift)) return null;
  return build(size, size, (k, j) => {
    const factor = Math.sqrt(Math.abs(eigenvalues[k])) * units[j];
    return at(V, j, size - 1 - k) * (isInverse ? 1 / factor : factor);
  });
}

/**
 * The system in which T [w; z] replaces the inputs w and outputs z that start at `first`. `inputs` is the size of w.
 * Null if the new w does not determine the old one.
 */
export function scattered(system: Realization, T: Matrix, first: number, inputs: number): Realization | null {
  const { A, B, C, D } = system;
  const [n, outputs] = [A.rows, T.rows - inputs];
  if (T.rows === 0) return system;
  const S = blocks([A, B], [C, D]);
  const [start, T1, T2] = [n + first, block(T, 0, 0, inputs, T.cols), block(T, inputs, 0, outputs, T.cols)];
  const signals = blocks([block(identity(S.cols), start, 0, inputs, S.cols)], [block(S, start, 0, outputs, S.cols)]);
  // Both the new inputs and the new outputs are linear in the old inputs.
  const [newInputs, newOutputs] = [identity(S.cols), block(S, 0, 0, S.rows, S.cols)];
  setBlock(newInputs, start, 0, product(T1, signals));
  setBlock(newOutputs, start, 0, product(T2, signals));
  const inverse = solve(newInputs, identity(S.cols));
  return inverse && fromSystemMatrix(product(newOutputs, inverse), n);
}
