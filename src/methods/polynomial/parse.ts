import { invalid } from "../../errors.js";
import { trimmed } from "../../linalg/polynomial.js";
import type { PolynomialRows } from "../../linalg/polynomial-matrix.js";
import { requireWithin } from "../../model/limits.js";
import { isList, parseList, parseVector } from "../../model/parse-numbers.js";

/** `[row][column][power]`, in ascending powers. A plain list of coefficients is a 1 by 1 matrix. */
export type PolynomialMatrix = number[][][] | number[];

const MAX_COEFFICIENTS = 100_000;
const MAX_ROWS = 100;
/** Products of several coefficients, and their squares, stay within the range of the arithmetic. */
const MAGNITUDES = { least: 1e-60, most: 1e60 };

export function parsePolynomial(value: unknown, name: string): number[] {
  const coefficients = parseVector(value, name);
  requireWithin(coefficients.length, MAX_COEFFICIENTS, `The length of ${name}`);
  const size = coefficients.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  if (size > MAGNITUDES.most || (size > 0 && size < MAGNITUDES.least)) {
    throw invalid(`The largest coefficient of ${name} is ${size}, but it must lie from 1e-60 to 1e60. Scale it.`);
  }
  return trimmed(Array.from(coefficients));
}

export function parsePolynomialMatrix(value: unknown, name: string): PolynomialRows {
  const list = parseList(value, name, "rows of polynomials");
  if (list.length === 0) throw invalid(`${name} is empty.`);
  if (!isList(list[0])) return [[parsePolynomial(list, name)]];
  const columns = list[0].length;
  if (columns === 0) throw invalid(`${name}[0] is empty.`);
  requireWithin(Math.max(list.length, columns), MAX_ROWS, `The number of rows or columns of ${name}`);
  return Array.from(list, (entries, i) => {
    const row = parseList(entries, `${name}[${i}]`, "polynomials");
    if (row.length !== columns) throw invalid(`${name}[${i}] has length ${row.length}, but ${name}[0] has ${columns}.`);
    return Array.from(row, (entry, j) => parsePolynomial(entry, `${name}[${i}][${j}]`));
  });
}

/** Refuses two sizes that must agree, each given with the words for it. */
export function requireSameSize([first, size]: [string, number], [second, other]: [string, number]): void {
  if (size !== other) throw invalid(`The ${first} (${size}) must be as many as the ${second} (${other}).`);
}
