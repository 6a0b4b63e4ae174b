// The zeros of a tall inner U in the unit disc of 1/z, and the conditions that they put on U Q.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import {
  at,
  block,
  blocks,
  build,
  identity,
  type Matrix,
  product,
  range,
  reshape,
  select,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { dual, observabilityFactor, staticGain } from "../../linalg/realization.js";
import { orthogonalRealization } from "../../synthesis/one-block/functionals.js";
import { complement, leftQuotient } from "./inner-factors.js";

/** A system that is this close to having a zero is taken to have it. */
const ZERO_TOLERANCE = 1e-8;
/** Rows that see a zero's direction more weakly than this are not trusted with its conditions. */
const WEAK_ROWS = 1e-5;

/** The singular values and right singular vectors of a factor of the observability Gramian, all of them. */
function observedDirections(system: Realization): { values: Float64Array; V: Matrix } {
  const n = system.A.rows;
  const { values, V } = svd(blocks([observabilityFactor(system) ?? identity(n)], [zeros(n, n)]));
  return { values: values.data, V };
}

/** The realization in which the columns of [A; C] are orthonormal. */
function outputNormal(system: Realization): Realization {
  const { values, V } = observedDirections(system);
  const order = values.filter((value) => value > 1e-12 * values[0]).length;
  const left = build(order, V.rows, (k, i) => at(V, i, k) * values[k]);
  const right = build(V.rows, order, (i, k) => at(V, i, k) / values[k]);
  return { A: product(left, system.A, right), B: product(left, system.B), C: product(system.C, right), D: system.D };
}

/** The square inner system with these A and C. */
function completed(A: Matrix, C: Matrix): Realization {
  const rest = complement(blocks([A], [C]));
  return { A, B: block(rest, 0, 0, A.rows, C.rows), C, D: block(rest, A.rows, 0, C.rows, C.rows) };
}

/**
 * The square inner right factor of U that holds all its zeros. With more inputs U becomes square and inner, and the
 * factor's states are those that the added inputs do not reach.
 */
function zeroFactor(inner: Realization): Realization {
  const { A, B, C, D } = outputNormal(inner);
  const added = block(complement(blocks([A, B], [C, D])), 0, 0, A.rows, D.rows - D.cols);
  const { values, V } = observedDirections(dual({ A, B: added, C, D: zeros(D.rows, added.cols) }));
  const unreached = range(A.rows).filter((k) => values[k] < ZERO_TOLERANCE);
  const N = select(V, range(A.rows), unreached);
  return dual(completed(product(transpose(N), transpose(A), N), product(transpose(B), N)));
}

/** The shortest x with M x = b, for M of full row rank; null if a singular value is below `floor`. */
function shortestSolution(M: Matrix, b: Matrix, floor: number): Matrix | null {
  const { U, values, V } = svd(M);
  if (values.data.some((value) => value <= floor)) return null;
  const parts = product(transpose(U), b);
  return product(
    V,
    build(parts.rows, 1, (k) => parts.data[k] / values.data[k]),
  );
}

/**
 * A square inner system for the zero conditions of U (Theorem 3.1 i), with one state for each zero. For a tall U they are
 * unique only up to the rank conditions. They are put on the `preferred` rows, one for each input, if those can bear them.
 */
export function zeroConditions(U: Realization, preferred: readonly number[]): Realization {
  const outputs = U.D.rows;
  if (outputs === U.D.cols) return orthogonalRealization(U);
  const factor = U.A.rows > 0 ? zeroFactor(U) : U;
  const { A } = factor;
  const order = A.rows;
  if (order === 0) return staticGain(identity(outputs));

  // U = rest factor. The conditions are the columns of C A^k for which the causal part of rest~ C A^k is factor.C A^k.
  const rest = dual(leftQuotient(dual(factor), dual(U)));
  const sequences = (C: Matrix): Realization => ({ A, B: zeros(order, 1), C, D: zeros(outputs, 1) });
  const unitC = (entry: number): Matrix => build(outputs, order, (i, j) => Number(i * order + j === entry));
  const images = range(outputs * order).map((entry) => leftQuotient(rest, sequences(unitC(entry))).C.data);
  const target = reshape(factor.C, factor.C.data.length, 1);
  const onRows = (rows: readonly number[]): Matrix =>
    build(target.rows, images.length, (i, entry) => (rows.includes(Math.floor(entry / order)) ? images[entry][i] : 0));
  const C =
    shortestSolution(onRows(preferred), target, WEAK_ROWS) ?? shortestSolution(onRows(range(outputs)), target, 0);
  const normal = outputNormal(sequences(reshape(C ?? zeros(images.length, 1), outputs, order)));
  return completed(normal.A, normal.C);
}
