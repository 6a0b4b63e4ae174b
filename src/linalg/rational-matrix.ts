// Products and linear systems without rounding.

import { type Matrix, range, toRows } from "./matrix.js";
import { exactly, over, plus, type Rational, times, toIntegers, ZERO } from "./rational.js";

export type RationalMatrix = Rational[][];

export function exactRows(A: Matrix): RationalMatrix {
  return toRows(A).map((row) => row.map(exactly));
}

/** `cols` is the number of columns of B, which may have no rows. */
export function exactProduct(A: RationalMatrix, B: RationalMatrix, cols: number = B[0].length): RationalMatrix {
  return A.map((row) => range(cols).map((j) => row.reduce((sum, x, k) => plus(sum, times(x, B[k][j])), ZERO)));
}

/** inv(A) B by Bareiss's elimination, with one denominator for all entries. Null if A is singular. */
export function exactSolve(A: RationalMatrix, B: RationalMatrix): RationalMatrix | null {
  const n = A.length;
  let rows = toIntegers(A.map((row, i) => [...row, ...B[i]])).values;
  let last = 1n;
  for (let k = 0; k < n; k++) {
    const found = rows.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (found < 0) return null;
    [rows[k], rows[found]] = [rows[found], rows[k]];
    const [pivot, divisor] = [rows[k], last];
    rows = rows.map((row, i) => (i === k ? row : row.map((x, j) => (x * pivot[k] - row[k] * pivot[j]) / divisor)));
    last = pivot[k];
  }
  const whole = (num: bigint): Rational => ({ num, den: 1n, exponent: 0 });
  return rows.map((row) => row.slice(n).map((x) => over(whole(x), whole(last))));
}
