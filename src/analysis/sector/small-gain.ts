// Proved bounds on a nonnegative matrix M of gains around a loop.
import { solve } from "../../engine/linalg.js";
import { add, at, build, identity, type Matrix, range, scaled } from "../../linalg/matrix.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";

/** Above the true value of a sum of this many nonnegative products that came out as x. */
export function roundedUp(x: number, terms: number): number {
  return x * (1 + (terms + 3) * Number.EPSILON);
}

/** M v + b, from above. */
function image(M: Matrix, v: ArrayLike<number>, b: readonly number[]): number[] {
  return b.map((first, i) =>
    roundedUp(
      range(M.cols).reduce((sum, j) => sum + at(M, i, j) * v[j], first),
      M.cols,
    ),
  );
}

/** inv(level I - M) b, if that is positive. */
function positiveSolution(M: Matrix, level: number, b: readonly number[]): number[] | null {
  const v = solve(
    add(scaled(identity(M.rows), level), M, -1),
    build(M.rows, 1, (i) => b[i]),
  );
  return v?.data.every((x) => x > 0 && x < Infinity) ? [...v.data] : null;
}

/** The spectral radius from above: for any positive v it is at most the largest (M v)[i] / v[i] (Collatz and Wielandt). */
export function spectralBound(M: Matrix): number {
  const [ones, none] = [1, 0].map((x) => range(M.rows).fill(x));
  const quotient = (v: number[]): number => Math.max(...image(M, v, none).map((x, i) => x / v[i]));
  const rowSum = quotient(ones);
  if (!(rowSum < Infinity)) return Infinity;
  const estimate = Math.max(1e-12 * Math.min(1, rowSum), ...spectrum(M).map(modulus));
  const vectors = [1e-12, 1e-9, 1e-6, 1e-3].map((room) => positiveSolution(M, estimate * (1 + room), ones));
  return Math.min(rowSum, ...vectors.map((v) => (v ? quotient(v) : Infinity)));
}

/** A v with M v + b <= v, which bounds every q <= M q + b if the spectral radius is below 1. Null if none is found. */
export function fixedPointBound(M: Matrix, b: readonly number[]): number[] | null {
  if (b.every((x) => x === 0)) return [...b];
  const least = 1e-30 * Math.max(...b);
  for (let room = 1e-13; room < 1; room *= 100) {
    const v = positiveSolution(
      M,
      1 - room,
      b.map((x) => Math.max(x, least)),
    );
    if (v && image(M, v, b).every((x, i) => x <= v[i])) return v;
  }
  return null;
}
