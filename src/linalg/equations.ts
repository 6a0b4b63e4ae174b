// Linear equations as rows of coefficients, in two arithmetics. A row stands for all its multiples.
import { exactly, gcd, magnitude, roughBits, toIntegers } from "./rational.js";

export interface Arithmetic<T extends number | bigint> {
  readonly zero: T;
  row(coefficients: readonly number[]): T[];
  negated(x: T): T;
  /** The same equation in its shortest form, before it is used as a pivot. */
  reduced(row: T[]): T[];
  /** `row` plus the multiple of `pivot` that makes its entry in this column zero. */
  eliminated(row: T[], pivot: T[], column: number): T[];
  /** Told after each pivot how many more there may be. False if they would cost too much. */
  affords(remaining: number): boolean;
}

/** A difference below this share of its terms is taken for the rounding of a zero. */
const CANCELLED = 1e-11;

export const FLOATING: Arithmetic<number> = {
  zero: 0,
  row: (coefficients) => [...coefficients],
  negated: (x) => -x,
  reduced: (row) => row,
  eliminated(row, pivot, column) {
    const factor = row[column] / pivot[column];
    return row.map((x, k) => {
      const difference = x - factor * pivot[k];
      return Math.abs(difference) <= CANCELLED * Math.abs(x) || k === column ? 0 : difference;
    });
  },
  affords: () => true,
};

/** The row without the greatest divisor that its entries share with `multiple`. */
function cancelled(row: bigint[], multiple: bigint): bigint[] {
  let divisor = magnitude(multiple);
  for (let k = 0; k < row.length && divisor !== 1n; k++) if (row[k] !== 0n) divisor = gcd(magnitude(row[k]), divisor);
  return divisor > 1n ? row.map((x) => x / divisor) : row;
}

/** Exact integers, for at most about this many products of machine words. */
export function integerArithmetic(budget: number): Arithmetic<bigint> {
  let [spent, before] = [0, 0];
  // As in Bareiss' elimination, what a new row has in common is mostly the pivot that last acted on the old one.
  const lastPivots = new WeakMap<bigint[], bigint>();
  return {
    zero: 0n,
    row: (coefficients) => toIntegers([coefficients.map(exactly)]).values[0],
    negated: (x) => -x,
    reduced: (row) => cancelled(row, 0n),
    eliminated(row, pivot, column) {
      const [p, f] = [pivot[column], row[column]];
      const sum = row.map((x, k) => (x === 0n ? 0n : p * x) - (pivot[k] === 0n ? 0n : f * pivot[k]));
      const result = cancelled(sum, lastPivots.get(row) ?? 1n);
      lastPivots.set(result, p);
      spent += sum.filter((x) => x !== 0n).length * (8 + roughBits(p) / 64) * (8 + roughBits(f) / 64);
      return result;
    },
    affords(remaining) {
      const step = spent - before;
      before = spent;
      return spent + (step * remaining) / 2 <= budget;
    },
  };
}
