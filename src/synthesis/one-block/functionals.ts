// The interpolation conditions of a one-block problem, found without its zeros.
//
// A square inner system T has a realization whose matrix [A B; C D] is orthogonal. The columns of C A^k are then an
// orthonormal basis of the sequences that annihilate every T q, whatever the zeros of T and their multiplicities.
import type { Realization } from "../../engine/response.js";
import {
  add,
  block,
  blocks,
  frobenius,
  identity,
  kronecker,
  largest,
  type Matrix,
  product,
  reshape,
  setBlock,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { balancedTruncation, dual, inSeries, mapMatrices } from "../../linalg/realization.js";

/** The table of the first samples stops growing at this many samples, or once it holds this many numbers. */
const TABLE = { samples: 256, values: 100_000 };
/** The most numbers that one sequence may have. */
const MAX_VALUES = 8_000_000;

/** The realization of a square inner system with an orthogonal matrix. Its states count the system's zeros. */
export function orthogonalRealization(inner: Realization): Realization {
  const S = blocks([inner.A, inner.B], [inner.C, inner.D]);
  const isOrthogonal = largest(add(product(transpose(S), S), identity(S.cols), -1)) < 1e-11;
  // The Hankel singular values are all 0 or 1.
  return isOrthogonal ? inner : balancedTruncation(inner, 0.5);
}

/** The map from X to U X V for square U and V, on the entries row by row. It is orthogonal if they are. */
export function twoSided(U: Realization, V: Realization): Realization {
  return inSeries(
    mapMatrices(dual(V), (X) => kronecker(identity(U.D.rows), X)),
    mapMatrices(U, (X) => kronecker(X, identity(V.D.rows))),
  );
}

/** The columns of C A^k, as sequences with one row for each sample. A place counts through such a sequence's data. */
export class Functionals {
  readonly count: number;
  readonly entries: number;
  /** C, C A, C A^2, ... one below the other. */
  readonly #table: Matrix;
  /** The power of A that skips the table, its square, and so on. */
  readonly #leaps: Matrix[];

  constructor({ A, C }: Realization) {
    let [table, leap] = [C, A];
    while (table.rows < TABLE.samples * C.rows && table.data.length < TABLE.values) {
      [table, leap] = [blocks([table], [product(table, leap)]), product(leap, leap)];
    }
    this.count = A.rows;
    this.entries = C.rows;
    this.#table = table;
    this.#leaps = [leap];
  }

  /** The inner product of X with each functional, as one row. */
  apply(X: Matrix): Matrix {
    const width = this.#table.rows;
    const pieces = zeros(Math.ceil(X.data.length / width), width);
    pieces.data.set(X.data);
    const parts = product(pieces, this.#table);
    let sum = zeros(1, this.count);
    for (let k = parts.rows - 1; k >= 0; k--) sum = add(product(sum, this.#leaps[0]), block(parts, k, 0, 1, sum.cols));
    return sum;
  }

  /** The weight that each functional gives to one place. */
  weightsAt(place: number): Float64Array {
    const width = this.#table.rows;
    let row = block(this.#table, place % width, 0, 1, this.count);
    for (let level = 0, skipped = Math.floor(place / width); skipped > 0; level++, skipped >>= 1) {
      this.#leaps[level] ??= product(this.#leaps[level - 1], this.#leaps[level - 1]);
      if (skipped & 1) row = product(row, this.#leaps[level]);
    }
    return row.data;
  }

  /**
   * The sum of the functionals with these coefficients, until the root of the energy that is left, which bounds every
   * later entry, is `negligible`. If the sequence would grow too long first, `rest` says so.
   */
  combine(coefficients: Float64Array, negligible: number): { sequence: Matrix; rest: number } {
    const width = this.#table.rows;
    const states: Matrix[] = [];
    let state: Matrix = { rows: this.count, cols: 1, data: coefficients };
    do {
      states.push(state);
      state = product(this.#leaps[0], state);
    } while (frobenius(state) > negligible && states.length * width < MAX_VALUES);
    const starts = zeros(this.count, states.length);
    for (const [k, start] of states.entries()) setBlock(starts, 0, k, start);
    const samples = (states.length * width) / this.entries;
    const sequence = reshape(transpose(product(this.#table, starts)), samples, this.entries);
    return { sequence: trimmed(sequence, negligible), rest: frobenius(state) };
  }
}

/** X without the last samples, as far as the root of their energy is `negligible`. One sample always stays. */
export function trimmed(X: Matrix, negligible: number): Matrix {
  let end = X.data.length;
  for (let energy = 0; end > 0; end--) {
    energy += X.data[end - 1] ** 2;
    if (energy > negligible ** 2) break;
  }
  return withRows(X, Math.max(1, Math.ceil(end / X.cols)));
}
