import { invalid, plural } from "../../errors.js";
import { toRows } from "../../linalg/matrix.js";
import { parseList, parseMatrix, parseVector } from "../../model/parse-numbers.js";
import { finite, nonnegative, parseRecord } from "../../options.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel, type LinearOptions } from "../../solvers/builder.js";

/** Maximise c'x with A x <= b, even if up to `budgets[i]` entries of row i are off by their `deviations`. */
export interface QuasiRobustProgram {
  /** The objective's coefficients. */
  c: number[];
  /** The nominal coefficients, with a row for each constraint. */
  A: number[][];
  /** The most that each entry of A is off. */
  deviations: number[][];
  /** The right side of each constraint. */
  b: number[];
  /** A fraction lets one more entry deviate by that share. */
  budgets: number[];
  /** The least that each entry of x may be. Null, or no list, is no limit. */
  min?: (number | null)[];
  /** The most, likewise. */
  max?: (number | null)[];
}

function requireLength<T extends ArrayLike<unknown>>(list: T, length: number, name: string, each: string): T {
  if (list.length === length) return list;
  throw invalid(`${name} must have one entry for each of ${plural(length, each)}, but it has ${list.length}.`);
}

function parseLimits(value: unknown, name: string, count: number): (number | undefined)[] {
  const list = value === undefined ? [] : requireLength(parseList(value, name, "numbers"), count, name, "variable");
  return Array.from(list, (limit, j) => (limit === null ? undefined : finite(limit, `${name}[${j}]`)));
}

/**
 * A linear program whose constraints each withstand a budget of errors in their coefficients (Cadotte et al., Theorem
 * 3.3, after Bertsimas and Sim). Throws `infeasible` if no x does. Constraints hold to about 1e-9.
 *
 * @example
 * const program = { c: [1, 1], A: [[1, 1]], deviations: [[1, 1]], b: [3], budgets: [1], min: [0, 0] };
 * (await quasiRobustProgram(program)).x.map((x) => x.toFixed(6)); // => ["1.000000", "1.000000"]
 */
export async function quasiRobustProgram(
  program: QuasiRobustProgram,
  options?: LinearOptions,
): Promise<{ x: number[]; value: number }> {
  const later = (value: unknown): unknown => value;
  const checks = Object.fromEntries(
    ["c", "A", "deviations", "b", "budgets", "min", "max"].map((name) => [name, later]),
  );
  const fields = parseRecord<Record<string, unknown>>(program, "program", checks);
  const [c, b] = [parseVector(fields.c, "c"), parseVector(fields.b, "b")];
  const budgets = requireLength(parseVector(fields.budgets, "budgets"), b.length, "budgets", "constraint");
  const [A, deviations] = ["A", "deviations"].map((name) =>
    requireLength(toRows(parseMatrix(fields[name], name)), b.length, name, "constraint").map((row, i) =>
      requireLength(row, c.length, `${name}[${i}]`, "variable"),
    ),
  );
  const [min, max] = ["min", "max"].map((name) => parseLimits(fields[name], name, c.length));

  const lp = new LinearModel();
  const x = Array.from(c, (_, j) => lp.variable(`x[${j}]`, { min: min[j], max: max[j] }));
  const sizes = x.map((variable) => lp.abs(variable));
  A.forEach((row, i) => {
    const threshold = lp.variable("threshold", { min: 0 });
    const excess = lp.vector("excess", c.length, { min: 0 });
    deviations[i].forEach((deviation, j) => {
      lp.atMost(sizes[j].times(nonnegative(deviation, `deviations[${i}][${j}]`)), threshold.plus(excess[j]));
    });
    const protection = Affine.sum(excess).plus(threshold, nonnegative(budgets[i], `budgets[${i}]`));
    lp.atMost(Affine.dot(row, x).plus(protection), b[i]);
  });
  const result = await lp.maximize(Affine.dot(c, x), options);
  return { x: result.value(x), value: result.objective };
}
