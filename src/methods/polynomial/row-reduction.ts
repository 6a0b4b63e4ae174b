// Unimodular row operations that make the leading row coefficients of a polynomial matrix nonsingular.
import { svd } from "../../engine/linalg.js";
import { invalid } from "../../errors.js";
import { at, build, type Matrix, range, transpose } from "../../linalg/matrix.js";
import { oneNorm, padded, polynomialSum, trimmed } from "../../linalg/polynomial.js";
import { matrixDegree, type PolynomialRows } from "../../linalg/polynomial-matrix.js";
import { rowPeaks } from "../../linalg/state-scaling.js";

/** Adds factor z^shift times each row in `terms` to the row `target`, which is not among them. */
interface RowOperation {
  readonly target: number;
  readonly terms: readonly { row: number; factor: number; shift: number }[];
  /** A leading coefficient this small beside the terms that it came from has cancelled. */
  readonly tolerance: number;
}

export interface RowReduced {
  readonly D: PolynomialRows;
  readonly degrees: readonly number[];
  readonly operations: readonly RowOperation[];
}

/** Each operation adds its rounding to what the next one has to cancel. */
function toleranceAfter(operations: number): number {
  return Math.min(1e-10, 1e-14 * 4 ** operations);
}

/** The coefficient of z^degrees[i] in each row i. */
export function leadingCoefficients(P: PolynomialRows, degrees: readonly number[]): Matrix {
  return build(P.length, P[0].length, (i, j) => P[i][j][degrees[i]] ?? 0);
}

function rowUnits(X: Matrix): number[] {
  return rowPeaks(X).map((peak) => peak || 1);
}

function applied(P: PolynomialRows, { target, terms, tolerance }: RowOperation, sign: number): PolynomialRows {
  const combined = P[target].map((own, j) => {
    const parts = terms.map(({ row, factor, shift }) => [...padded([], shift), ...P[row][j].map((x) => factor * x)]);
    const sum = parts.reduce((total, part) => polynomialSum(total, part, sign), [...own]);
    return trimmed(sum, tolerance * oneNorm([own, ...parts].flat()));
  });
  return P.map((row, i) => (i === target ? combined : row));
}

/** The operation that lowers the degree of one row. Null if D is row reduced. */
function nextOperation(D: PolynomialRows, degrees: readonly number[], tolerance: number): RowOperation | null {
  const m = D.length;
  const leading = leadingCoefficients(D, degrees);
  const rows = rowUnits(leading);
  const levelled = build(m, m, (i, j) => at(leading, i, j) / rows[i]);
  const columns = rowUnits(transpose(levelled));
  const { values, V } = svd(build(m, m, (j, i) => at(levelled, i, j) / columns[j]));
  if (values.data[m - 1] > tolerance * values.data[0]) return null;
  const weight = (i: number): number => at(V, i, m - 1);
  const [target, ...others] = range(m)
    .filter((i) => Math.abs(weight(i)) > tolerance)
    .sort((i, j) => degrees[j] - degrees[i] || Math.abs(weight(j)) - Math.abs(weight(i)));
  const terms = others.map((row) => ({
    row,
    factor: (weight(row) / rows[row]) * (rows[target] / weight(target)),
    shift: degrees[target] - degrees[row],
  }));
  return { target, terms, tolerance };
}

/** W D for a unimodular W, with the operations that make up W. */
export function rowReduced(given: PolynomialRows): RowReduced {
  const operations: RowOperation[] = [];
  for (let D = given; ; ) {
    const degrees = D.map((row) => matrixDegree([row]));
    if (degrees.includes(-1)) throw invalid("D is singular: its determinant is the zero polynomial.");
    const operation = nextOperation(D, degrees, toleranceAfter(operations.length));
    if (!operation) return { D, degrees, operations };
    operations.push(operation);
    D = applied(D, operation, 1).map((row, i) =>
      i === operation.target ? row.map((entry) => entry.slice(0, degrees[i])) : row,
    );
  }
}

/** W P. */
export function withOperations(P: PolynomialRows, { operations }: RowReduced): PolynomialRows {
  return operations.reduce((result, operation) => applied(result, operation, 1), P);
}

/** W^-1 P. */
export function withoutOperations(P: PolynomialRows, { operations }: RowReduced): PolynomialRows {
  return operations.reduceRight((result, operation) => applied(result, operation, -1), P);
}
