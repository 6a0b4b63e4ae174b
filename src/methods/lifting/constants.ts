// The numbers of a scheme that do not depend on the system.
import { range } from "../../linalg/matrix.js";
import { integer, numberThat, oneOf, parseOptions } from "../../options.js";

/** How `fastLiftingGain` approximates the response on one subinterval. */
export interface FastLiftingScheme {
  /** `"kernel"` (default) takes the Taylor polynomial of exp(A t) B, and `"input"` its least-squares polynomial. */
  approximation?: "kernel" | "input";
  /** The degree of the polynomials, from 0 to 3; 3 by default. */
  order?: number;
  /** The point of expansion, as a share of the subinterval; 0.5 by default. */
  alpha?: number;
}

/** The result of `fastLiftingConstants`. */
export interface FastLiftingConstants {
  /** The inverse of the Gram matrix of the powers of x - alpha on [0, 1]. Only input approximation uses it. */
  coefficients: number[][];
  /** The factor K of the error bound. */
  errorConstant: number;
}

export const DEFAULT_SCHEME: Required<FastLiftingScheme> = { approximation: "kernel", order: 3, alpha: 0.5 };

export const SCHEME_CHECKS = {
  approximation: oneOf("kernel", "input"),
  order: integer(0, 3),
  alpha: numberThat((x) => x >= 0 && x <= 1, "a number from 0 to 1"),
};

export function factorial(k: number): number {
  return k > 1 ? k * factorial(k - 1) : 1;
}

export function total(terms: readonly number[]): number {
  return terms.reduce((sum, term) => sum + term, 0);
}

/** Row k is the Legendre polynomial of degree k on [0, 1], whose mean square is 1 / (2k + 1), in powers of x - alpha. */
export function legendre(order: number, alpha: number): number[][] {
  const powers = range(order + 1);
  const rows: number[][] = [powers.map((p) => (p === 0 ? 1 : 0))];
  for (let k = 0; k < order; k++) {
    const raised = powers.map((p) => (2 * alpha - 1) * rows[k][p] + 2 * (rows[k][p - 1] ?? 0));
    rows.push(powers.map((p) => ((2 * k + 1) * raised[p] - k * (rows[k - 1]?.[p] ?? 0)) / (k + 1)));
  }
  return rows;
}

export function constantsOf({ approximation, order, alpha }: Required<FastLiftingScheme>): FastLiftingConstants {
  const powers = range(order + 1);
  const basis = legendre(order, alpha);
  const coefficients = powers.map((p) => powers.map((j) => total(basis.map((L, k) => (2 * k + 1) * L[p] * L[j]))));
  // The integral of |x - alpha|^p over [0, 1].
  const moment = (p: number): number => ((1 - alpha) ** (p + 1) + alpha ** (p + 1)) / (p + 1);
  const projected = coefficients.flatMap((row, p) =>
    row.map((c, j) => Math.abs(c) * moment(order + 1 + p) * moment(j)),
  );
  const remainder = moment(order + 1) + (approximation === "input" ? total(projected) : 0);
  return { coefficients, errorConstant: remainder / factorial(order + 1) };
}

/**
 * The coefficients and the error constant of a scheme of `fastLiftingGain`, exact up to rounding: Tables 1 to 4 of Kim,
 * Choi and Hagiwara, "Computing the L-infinity-Induced Norm of LTI Systems", for any alpha.
 *
 * @example
 * const { coefficients, errorConstant } = fastLiftingConstants({ approximation: "input", order: 2, alpha: 0 });
 * coefficients[0]; // => [9, -36, 30]
 * errorConstant.toFixed(4); // => "12.9833"
 */
export function fastLiftingConstants(scheme?: FastLiftingScheme): FastLiftingConstants {
  return constantsOf({ ...DEFAULT_SCHEME, ...parseOptions(scheme, SCHEME_CHECKS) });
}
