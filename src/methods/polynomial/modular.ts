// Arithmetic modulo a polynomial matrix from the left (Hurak 2004, chapter 5).
import { modularHorner } from "../../engine/polynomial.js";
import { identity, type Matrix, reshape, rowVector } from "../../linalg/matrix.js";
import { padded } from "../../linalg/polynomial.js";
import { fromSequence, type PolynomialRows, toSequence } from "../../linalg/polynomial-matrix.js";
import { requireFinite } from "../../model/finite.js";
import { requireWithin } from "../../model/limits.js";
import { integer } from "../../options.js";
import { type Denominator, fromLowCoefficients, parseDenominator, remainderOf } from "./fraction.js";
import { type PolynomialMatrix, parsePolynomialMatrix, requireSameSize } from "./parse.js";
import { withOperations, withoutOperations } from "./row-reduction.js";

/** Some seconds of work. */
const MAX_OPERATIONS = 1e10;
/** What one shift costs beside its arithmetic. */
const OVERHEAD = 100;

/** z^shifts R B mod D, for a remainder R. */
function horner({ feedback, degrees }: Denominator, R: Matrix, B: PolynomialRows, shifts: number): Matrix {
  const terms = toSequence(B);
  const cols = B[0].length;
  const work = (terms.rows + shifts) * (OVERHEAD + R.rows * (degrees.length + R.cols) * cols);
  requireWithin(work, MAX_OPERATIONS, "The number of operations");
  const stacked = reshape(terms, terms.rows * B.length, cols);
  return modularHorner(feedback, rowVector(Float64Array.from(degrees)), R, stacked, shifts);
}

/** z^shifts P mod D, for a P of any degree. */
function reduced(denominator: Denominator, P: PolynomialRows, name: string, shifts: number): Matrix {
  const m = denominator.D.length;
  requireSameSize([`rows of ${name}`, P.length], ["rows of D", m]);
  const one = remainderOf(fromSequence(reshape(identity(m), 1, m * m), m), denominator);
  return horner(denominator, one, withOperations(P, denominator), shifts);
}

/** Every entry of a row has the same length. */
function exported(denominator: Denominator, X: Matrix): number[][][] {
  const R = fromLowCoefficients(requireFinite(X, "The remainder"), denominator.degrees);
  return withoutOperations(R, denominator).map((row) => {
    const length = Math.max(1, ...row.map((entry) => entry.length));
    return row.map((entry) => padded(entry, length).map((x) => x + 0));
  });
}

/**
 * z^k N mod D: the R for which D^-1 (z^k N - R) is a polynomial and D^-1 R is strictly proper (Hurak 2004, Lemma 3).
 *
 * Coefficients are in ascending powers of z. N may have any degree, so k = 0 gives the remainder of a left division.
 * Each shift costs one small matrix product, and no quotient is formed.
 *
 * @example
 * polynomialModularShift([1], [-1, -1, 1], 10); // => [[[34, 55]]]
 */
export function polynomialModularShift(N: PolynomialMatrix, D: PolynomialMatrix, k: number): number[][][] {
  const denominator = parseDenominator(D);
  const shifts = integer(0)(k, "k");
  return exported(denominator, reduced(denominator, parsePolynomialMatrix(N, "N"), "N", shifts));
}

/**
 * A B mod D, the left remainder of the product, by Horner's rule with one modular shift for each coefficient of B
 * (Hurak 2004, Lemma 4, with the constant term of B that it omits). Coefficients are in ascending powers of z.
 *
 * @example
 * polynomialModularProduct([1, 2], [3, 4], [1, 0, 1]); // => [[[-5, 10]]]
 */
export function polynomialModularProduct(A: PolynomialMatrix, B: PolynomialMatrix, D: PolynomialMatrix): number[][][] {
  const denominator = parseDenominator(D);
  const [left, right] = [parsePolynomialMatrix(A, "A"), parsePolynomialMatrix(B, "B")];
  requireSameSize(["columns of A", left[0].length], ["rows of B", right.length]);
  return exported(denominator, horner(denominator, reduced(denominator, left, "A", 0), right, 0));
}
