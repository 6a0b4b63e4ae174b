// A left fraction D(z)^-1 N(z), and the observer form that can be read off its coefficients.
import { contractiveBasis } from "../../analysis/basis-change.js";
import { solve, svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { transientPeak } from "../../engine/tuning.js";
import { describe, invalid, PeakgainError } from "../../errors.js";
import { add, at, build, identity, type Matrix, product, range, transpose } from "../../linalg/matrix.js";
import { padded } from "../../linalg/polynomial.js";
import { matrixDegree, type PolynomialRows } from "../../linalg/polynomial-matrix.js";
import { dual, observabilityFactor } from "../../linalg/realization.js";
import { formatPole, leastStableFirst, modulus, spectrum } from "../../linalg/spectrum.js";
import { exactRealization } from "../../model/exact-realization.js";
import { requireFinite } from "../../model/finite.js";
import { requireWithin } from "../../model/limits.js";
import { deadlineAfter, isRecord } from "../../options.js";
import { type PolynomialMatrix, parsePolynomialMatrix, requireSameSize } from "./parse.js";
import { leadingCoefficients, type RowReduced, rowReduced, withOperations } from "./row-reduction.js";

/** The discrete system D(z)^-1 N(z), in ascending powers of z. D is square and nonsingular. */
export interface LeftFraction {
  /** The denominator. */
  D: PolynomialMatrix;
  /** The numerator. */
  N: PolynomialMatrix;
}

export interface Denominator extends RowReduced {
  /** The inverse of the leading row coefficients. */
  readonly inverse: Matrix;
  /** The low coefficients times that inverse. */
  readonly feedback: Matrix;
}

/** Each Hankel singular value decomposition costs the cube of the order. */
const MAX_FRACTION_ORDER = 400;
const MAX_DEGREE_SUM = 2000;
/** Past this, a change of basis in BigInt takes many seconds. */
const MAX_REBASED_ORDER = 100;
/** The Gramians lose about the square of the factor by which the state can grow before it decays. */
const GROWTH = { levels: 40, harmless: 1e3, tolerable: 1e5 };

/** The row and the power that each state stands for. */
function places(degrees: readonly number[]): { row: number; power: number }[] {
  return degrees.flatMap((degree, row) => range(degree).map((power) => ({ row, power })));
}

/** The coefficients below each row's degree, stacked row after row. */
export function lowCoefficients(P: PolynomialRows, degrees: readonly number[]): Matrix {
  const states = places(degrees);
  return build(states.length, P[0].length, (k, j) => P[states[k].row][j][states[k].power] ?? 0);
}

export function fromLowCoefficients(X: Matrix, degrees: readonly number[]): PolynomialRows {
  const states = places(degrees);
  return degrees.map((degree, i) => {
    const first = states.findIndex(({ row }) => row === i);
    return range(X.cols).map((j) => range(degree, first).map((k) => at(X, k, j)));
  });
}

export function parseDenominator(value: unknown): Denominator {
  const given = parsePolynomialMatrix(value, "D");
  requireSameSize(["rows of D", given.length], ["columns of D", given[0].length]);
  const total = given.reduce((sum, row) => sum + matrixDegree([row]), 0);
  requireWithin(total, MAX_DEGREE_SUM, "The sum of the row degrees of D");
  const reduced = rowReduced(given);
  const { D, degrees } = reduced;
  const inverse = requireFinite(solve(leadingCoefficients(D, degrees), identity(D.length)), "The inverse of D");
  return { ...reduced, inverse, feedback: product(lowCoefficients(D, degrees), inverse) };
}

/** The remainder of N modulo D, for an N whose row degrees are at most those of D. */
export function remainderOf(N: PolynomialRows, { degrees, feedback }: Denominator): Matrix {
  return add(lowCoefficients(N, degrees), product(feedback, leadingCoefficients(N, degrees)), -1);
}

/** The state is the remainder modulo D, and A is the shift by z. */
export function observerRealization(denominator: Denominator, N: PolynomialRows): Realization {
  const { degrees, inverse, feedback } = denominator;
  const states = places(degrees);
  const n = states.length;
  const tops = build(degrees.length, n, (i, k) => Number(states[k].row === i && states[k].power === degrees[i] - 1));
  const shift = build(n, n, (k, j) => Number(k === j + 1 && states[k].power > 0));
  return {
    A: add(shift, product(feedback, tops), -1),
    B: remainderOf(N, denominator),
    C: product(inverse, tops),
    D: product(inverse, leadingCoefficients(N, degrees)),
  };
}

/** Each row divided by z to its degree in D: the same fraction, in ascending powers of 1/z. */
export function inDelays(P: PolynomialRows, degrees: readonly number[]): PolynomialRows {
  return P.map((row, i) => row.map((entry) => padded(entry, degrees[i] + 1).reverse()));
}

/** A proper and stable fraction, with D row reduced. */
export function parseFraction(fraction: unknown): { denominator: Denominator; N: PolynomialRows; system: Realization } {
  if (!isRecord(fraction)) throw invalid(`The fraction must be { D, N }, but it is ${describe(fraction)}.`);
  const denominator = parseDenominator(fraction.D);
  const given = parsePolynomialMatrix(fraction.N, "N");
  requireSameSize(["rows of N", given.length], ["rows of D", denominator.D.length]);
  requireWithin(denominator.feedback.rows, MAX_FRACTION_ORDER, "The degree of the determinant of D");
  const N = withOperations(given, denominator);
  if (N.some((row, i) => matrixDegree([row]) > denominator.degrees[i])) {
    throw invalid("The fraction is improper: D^-1 N grows with z. The coefficients are in ascending powers of z.");
  }
  const system = observerRealization(denominator, N);
  const [pole] = leastStableFirst(spectrum(system.A), true);
  if (pole && modulus(pole) >= 1) {
    const message = `The fraction is unstable: D has a root at about ${formatPole(pole)}, which is not inside the unit circle.`;
    throw new PeakgainError("unstable", `${message} The coefficients are in ascending powers of z.`);
  }
  return { denominator, N, system };
}

function unresolved(): PeakgainError {
  const cause = "The roots of D are too close to the unit circle, or to each other, for its Gramians to be found.";
  return new PeakgainError("inconclusive", `${cause} Give the system to peakGain in another form.`);
}

/** The system in a basis in which its Gramians are accurate. With clustered roots, the observer form is not one. */
export function wellBased(system: Realization, deadline: number): Realization {
  const growth = transientPeak(system.A, GROWTH.levels) ?? Infinity;
  if (growth <= GROWTH.harmless) return system;
  for (const bits of system.A.rows <= MAX_REBASED_ORDER ? [256, 512, 1024] : []) {
    const rebased = contractiveBasis(exactRealization(system), 1, bits, deadline);
    if (rebased) return { A: rebased.A, B: rebased.B, C: rebased.C, D: rebased.D };
  }
  if (growth <= GROWTH.tolerable) return system;
  throw unresolved();
}

/** Z with Z'Z the observability Gramian. */
export function gramianFactor(system: Realization): Matrix {
  const Z = observabilityFactor(system);
  if (Z) return Z;
  throw unresolved();
}

/** The Hankel singular values, from the factors of the two Gramians. Those that are exactly zero may be left out. */
export function hankelValues(observed: Matrix, reached: Matrix): number[] {
  const cross = requireFinite(product(observed, transpose(reached)), "The Gramian");
  return Array.from(svd(cross).values.data);
}

/**
 * The Hankel singular values of a stable left fraction, the largest first: one for each root of det D.
 *
 * They come from the two Gramians of the observer form, in factored form, which Hurak (2004, section 4.6) prefers to
 * the polynomial equations. A common factor of D and N shows as a value of zero, to about 1e-10 of the largest.
 *
 * @example
 * leftFractionHankelValues({ D: [-0.5, 1], N: [3] })[0].toFixed(6); // => "4.000000"
 */
export function leftFractionHankelValues(fraction: LeftFraction): number[] {
  const system = wellBased(parseFraction(fraction).system, deadlineAfter(60));
  return padded(hankelValues(gramianFactor(system), gramianFactor(dual(system))), system.A.rows);
}
