// The Taylor series of a discrete system in 1/z. At a complex point, a + ib is held as the block [a -b; b a].
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { add, at, build, identity, kronecker, type Matrix, product, range, scaled } from "../../linalg/matrix.js";
import { mapMatrices } from "../../linalg/realization.js";
import { type Complex, modulus, spectrum } from "../../linalg/spectrum.js";
import { requireFinite } from "../../model/finite.js";

/** The series in (1/z - point) / radius, with rows and columns scaled to a size of about 1. */
export interface LocalSeries {
  /** One more than a zero's multiplicity can be. */
  readonly coefficients: readonly Matrix[];
  readonly radius: number;
  /** The user's input is this times the scaled one. */
  readonly units: readonly number[];
  /** The real numbers in one entry of a vector. */
  readonly parts: 1 | 2;
}

/** The first `count` coefficients, the k-th times radius^k, by the formula at the end of section 3.2. */
export function taylorCoefficients(system: Realization, { re, im }: Complex, count: number, radius = 1): Matrix[] {
  const unit = identity(im === 0 ? 1 : 2);
  const point = im === 0 ? scaled(unit, re) : { ...unit, data: Float64Array.of(re, -im, im, re) };
  const { A, B, C, D } = mapMatrices(system, (X) => kronecker(X, unit));
  const resolvent = solve(add(identity(A.rows), kronecker(system.A, point), -1), identity(A.rows));
  if (!resolvent)
    throw invalid("The system has a pole at the point. If that mode is hidden, pass a minimal realization.");
  let state = product(resolvent, B);
  const coefficients = [add(D, product(kronecker(system.C, point), state))];
  state = scaled(product(resolvent, state), radius);
  const step = scaled(product(resolvent, A), radius);
  while (coefficients.length < count) {
    coefficients.push(product(C, state));
    state = product(step, state);
  }
  return coefficients.map((coefficient) => requireFinite(coefficient, "The Taylor series"));
}

/** Half the distance to the nearest pole in 1/z, and no more than the scale of the point and the unit circle. */
function radiusAt(A: Matrix, point: Complex): number {
  const distances = spectrum(A).map(
    (pole) =>
      Math.hypot(1 - point.re * pole.re + point.im * pole.im, point.re * pole.im + point.im * pole.re) / modulus(pole),
  );
  const nearest = Math.min(...distances);
  if (nearest <= 1e-12 * modulus(point)) {
    throw invalid("The system has a pole at the point. If that mode is hidden, pass a minimal realization.");
  }
  return Math.min(Math.max(1, modulus(point)), nearest / 2);
}

export function localSeries(system: Realization, point: Complex): LocalSeries {
  const parts = point.im === 0 ? 1 : 2;
  const radius = radiusAt(system.A, point);
  const series = taylorCoefficients(system, point, system.A.rows + 1, radius);
  const { rows, cols } = system.D;
  const sizeOf = (X: Matrix, i: number, j: number): number =>
    Math.hypot(...range(parts).map((part) => at(X, parts * i + part, parts * j)));
  const sizes = build(rows, cols, (i, j) => Math.max(...series.map((X) => sizeOf(X, i, j))));
  const weights = range(rows).map((i) => 1 / (Math.max(...range(cols).map((j) => at(sizes, i, j))) || 1));
  const units = range(cols).map((j) => 1 / (Math.max(...weights.map((weight, i) => weight * at(sizes, i, j))) || 1));
  const balanced = (X: Matrix): Matrix =>
    build(X.rows, X.cols, (i, j) => weights[Math.floor(i / parts)] * at(X, i, j) * units[Math.floor(j / parts)]);
  return { coefficients: series.map(balanced), radius, units, parts };
}
