// Matrices of real polynomials, as `[row][column][power]` in ascending powers.
import type { Realization } from "../engine/response.js";
import { at, build, type Matrix, range } from "./matrix.js";
import { degreeOf, oneNorm, type Polynomial, polynomialProduct, polynomialSum } from "./polynomial.js";
import { dual } from "./realization.js";
import { transposeSamples } from "./sequence.js";

export type PolynomialRows = readonly (readonly Polynomial[])[];

export function transposeEntries(P: PolynomialRows): PolynomialRows {
  return P[0].map((_, j) => P.map((row) => row[j]));
}

/** -1 for the zero matrix. */
export function matrixDegree(P: PolynomialRows): number {
  return P.flat().reduce((degree, entry) => Math.max(degree, degreeOf(entry)), -1);
}

/** P + factor Q. */
export function entrySum(P: PolynomialRows, Q: PolynomialRows, factor: number): number[][][] {
  return P.map((row, i) => row.map((entry, j) => polynomialSum(entry, Q[i][j], factor)));
}

export function entryProduct(P: PolynomialRows, Q: PolynomialRows): number[][][] {
  return P.map((row) =>
    Q[0].map((_, j) =>
      row.reduce<number[]>((sum, entry, k) => polynomialSum(sum, polynomialProduct(entry, Q[k][j])), []),
    ),
  );
}

/** The sum of the absolute coefficients of each row. */
export function rowNorms(P: PolynomialRows): number[] {
  return P.map((row) => oneNorm(row.map(oneNorm)));
}

/** One row for each power, with the entries row by row: the layout of a sequence. */
export function toSequence(P: PolynomialRows, length = Math.max(1, matrixDegree(P) + 1)): Matrix {
  const entries = P.flat();
  return build(length, entries.length, (k, entry) => entries[entry][k] ?? 0);
}

export function fromSequence(X: Matrix, rows: number): number[][][] {
  const cols = X.cols / rows;
  return range(rows).map((i) => range(cols).map((j) => range(X.rows).map((k) => at(X, k, i * cols + j) + 0)));
}

/** The system whose impulse response is `taps`, with this many outputs. It delays its inputs or its outputs, if fewer. */
export function shiftRegister(taps: Matrix, outputs: number): Realization {
  const inputs = taps.cols / outputs;
  if (outputs < inputs) return dual(shiftRegister(transposeSamples(taps, outputs), inputs));
  const n = (taps.rows - 1) * inputs;
  return {
    A: build(n, n, (i, j) => Number(i === j + inputs)),
    B: build(n, inputs, (i, j) => Number(i === j)),
    C: build(outputs, n, (i, j) => at(taps, 1 + Math.floor(j / inputs), i * inputs + (j % inputs))),
    D: build(outputs, inputs, (i, j) => at(taps, 0, i * inputs + j)),
  };
}
