import { at, build, frobenius, type Matrix, scaled, toRows } from "../../src/linalg/matrix.js";
import { modulus, spectrum } from "../../src/linalg/spectrum.js";
import type { ExplicitStateSpace } from "../../src/model/types.js";
import type { ExplicitLft } from "../../src/model/uncertain.js";

export interface Random {
  uniform: () => number;
  normal: () => number;
  integer: (min: number, max: number) => number;
  matrix: (rows: number, cols: number) => Matrix;
  rows: (rows: number, cols: number) => number[][];
}

/** The minimal standard generator, which is enough for test data and the same everywhere. */
export function seeded(seed: number): Random {
  let state = ((Math.abs(seed) * 2654435761) % 2147483646) + 1;
  const uniform = (): number => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const matrix = (rows: number, cols: number): Matrix => build(rows, cols, normal);
  return {
    uniform,
    normal,
    integer: (min, max) => min + Math.floor(uniform() * (max - min + 1)),
    matrix,
    rows: (rows, cols) => toRows(matrix(rows, cols)),
  };
}

export function withRadius(A: Matrix, radius: number): Matrix {
  return frobenius(A) > 0 ? scaled(A, radius / Math.max(...spectrum(A).map(modulus))) : A;
}

export function discreteSystem(random: Random, n: number, p: number, q: number, radius: number): ExplicitStateSpace {
  const A = toRows(withRadius(random.matrix(n, n), radius));
  return { A, B: random.rows(n, q), C: random.rows(p, n), D: random.rows(p, q), dt: 1 };
}

export function continuousSystem(
  random: Random,
  n: number,
  p: number,
  q: number,
  abscissa: number,
): ExplicitStateSpace {
  const M = random.matrix(n, n);
  const shift = abscissa - Math.max(...spectrum(M).map(({ re }) => re));
  const A = toRows(build(n, n, (i, j) => at(M, i, j) + (i === j ? shift : 0)));
  return { A, B: random.rows(n, q), C: random.rows(p, n), D: random.rows(p, q), dt: 0 };
}

/** The same system with each state in a unit of its own, from 10^-decades to 10^decades. */
export function rescaleStates<T extends ExplicitStateSpace>(random: Random, system: T, decades: number): T {
  const units = system.A.map(() => 10 ** (decades * (2 * random.uniform() - 1)));
  return {
    ...system,
    A: system.A.map((row, i) => row.map((x, j) => (i === j ? x : (x * units[j]) / units[i]))),
    B: system.B.map((row, i) => row.map((x) => x / units[i])),
    C: system.C.map((row) => row.map((x, j) => x * units[j])),
  };
}

/** An LFT with every block full, and ranges that are not centred on zero. `size` is about the parameters' effect on A. */
export function randomLft(
  random: Random,
  { n, p, q, repeats, radius, size }: Record<"n" | "p" | "q" | "radius" | "size", number> & { repeats: number[] },
): ExplicitLft {
  const m = repeats.reduce((sum, repeat) => sum + repeat, 0);
  const { A, B, C, D } = discreteSystem(random, n, m + p, m + q, radius);
  const parameters = repeats.map((repeat) => {
    const min = -1 + 1.2 * random.uniform();
    return { min, max: min + 0.4 + 0.8 * random.uniform(), repeat };
  });
  const factor = size / Math.sqrt(m * Math.max(1, n));
  return {
    A,
    B: B.map((row) => row.map((x, j) => (j < m ? factor * x : x))),
    C,
    D: D.map((row, i) => row.map((x, j) => (j >= m ? x : i < m ? (0.25 * x) / m : 0.5 * x))),
    dt: 1,
    parameters,
  };
}
