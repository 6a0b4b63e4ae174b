// What the tests of this folder compare with: responses from plain elimination, and systems with known structure.
import { toStateSpace } from "../../src/index.js";
import { build, type Matrix, range, toRows } from "../../src/linalg/matrix.js";
import type { ExplicitStateSpace, StateSpace, System } from "../../src/model/types.js";
import { plainProduct, plainSolve } from "../support/plain.js";
import type { Random } from "../support/random.js";

export function matrixOf(rows: number[][], cols = rows[0]?.length ?? 0): Matrix {
  return build(rows.length, cols, (i, j) => rows[i][j]);
}

export function times(...factors: number[][][]): number[][] {
  return toRows(factors.map((rows) => matrixOf(rows)).reduce(plainProduct));
}

export function diagonal(values: number[]): number[][] {
  return values.map((x, i) => values.map((_, j) => (i === j ? x : 0)));
}

/** C inv(s E - A) B + D at s = re + i im, as the real matrix [Re, -Im; Im, Re], which multiplies as it does. */
export function valueAt(system: System, re: number, im: number): number[][] {
  const { A, B, C, D, E } = ("A" in system ? system : toStateSpace(system)) as StateSpace;
  const twice = (X: number[][], Y = X.map((row) => row.map(() => 0))): number[][] => [
    ...X.map((row, i) => [...row, ...Y[i].map((y) => -y)]),
    ...X.map((row, i) => [...Y[i], ...row]),
  ];
  const direct = twice(D ?? C.map(() => B[0].map(() => 0)));
  if (A.length === 0) return direct;
  const mass = E ?? diagonal(A.map(() => 1));
  const pencil = twice(
    mass.map((row, i) => row.map((e, j) => re * e - A[i][j])),
    mass.map((row) => row.map((e) => im * e)),
  );
  const dynamic = times(twice(C), toRows(plainSolve(matrixOf(pencil), matrixOf(twice(B)))));
  return dynamic.map((row, i) => row.map((x, j) => x + direct[i][j]));
}

/** The largest difference between two responses, each entry relative to itself, at a few points. */
export function mismatch(first: System, second: System): number {
  return Math.max(
    ...[
      [0.3, 0.9],
      [-0.11, 1.7],
      [1.3, 0.2],
    ].flatMap(([re, im]) => {
      const [x, y] = [valueAt(first, re, im), valueAt(second, re, im)];
      const p = x.length / 2;
      return range(p).flatMap((i) =>
        range(x[0].length / 2).map((j) => {
          const difference = Math.hypot(x[i][j] - y[i][j], x[p + i][j] - y[p + i][j]);
          return difference && difference / Math.hypot(x[i][j], x[p + i][j]);
        }),
      );
    }),
  );
}

/** A product of reflections. */
export function rotation(random: Random, n: number): number[][] {
  return times(
    ...range(3).map(() => {
      const [v] = random.rows(1, n);
      const square = v.reduce((sum, x) => sum + x * x, 0);
      return v.map((x, i) => v.map((y, j) => Number(i === j) - (2 * x * y) / square));
    }),
  );
}

/** The same system, but for rounding, with no zero left in its matrices. */
export function mixed(random: Random, system: System): ExplicitStateSpace {
  const { A, B, C, D, dt } = toStateSpace(system);
  const Q = rotation(random, A.length);
  const back = Q.map((_, i) => Q.map((row) => row[i]));
  return { A: times(Q, A, back), B: times(Q, B), C: times(C, back), D, dt };
}

/** A random system in Kalman's form: the sizes are of the states that are reached and seen, only reached, only seen, and neither. */
export function withHiddenModes(
  random: Random,
  sizes: number[],
  outputs: number,
  inputs: number,
  dt: number,
): ExplicitStateSpace {
  const kinds = sizes.flatMap((size, kind) => range(size).map(() => ({ reached: kind < 2, seen: kind % 2 === 0 })));
  return {
    A: kinds.map((to) =>
      kinds.map((from) => ((from.reached && !to.reached) || (to.seen && !from.seen) ? 0 : random.normal() / 2)),
    ),
    B: kinds.map(({ reached }) => range(inputs).map(() => (reached ? random.normal() : 0))),
    C: range(outputs).map(() => kinds.map(({ seen }) => (seen ? random.normal() : 0))),
    D: random.rows(outputs, inputs),
    dt,
  };
}
