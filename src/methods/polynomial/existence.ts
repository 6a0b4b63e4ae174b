// Whether U and V keep their rank on the unit circle (Hurak 2004, Theorem 3 and Corollary 2).
import { solve, svd } from "../../engine/linalg.js";
import { describe, invalid } from "../../errors.js";
import { add, at, blocks, build, type Matrix, product, range, scaled, transpose } from "../../linalg/matrix.js";
import { complexValueAt, oneNorm, valueAt } from "../../linalg/polynomial.js";
import { matrixDegree, type PolynomialRows, rowNorms, transposeEntries } from "../../linalg/polynomial-matrix.js";
import { type Complex, modulus, spectrum } from "../../linalg/spectrum.js";
import { requireWithin } from "../../model/limits.js";
import { isRecord } from "../../options.js";
import { type PolynomialMatrix, parsePolynomialMatrix } from "./parse.js";

/** The result of `polynomialMatchingExists`. */
export interface MatchingExistence {
  /** Whether U has full column rank, and V full row rank, on the whole circle. Every H then has an optimal Q. */
  guaranteed: boolean;
  /** The angles from 0 to pi at which each loses rank. Null if it has full rank nowhere. */
  angles: Record<"U" | "V", number[] | null>;
}

/** Rank is lost where a relative change of this size in the coefficients would lose it. */
const SINGULAR = 1e-12;
const MAX_PENCIL = 600;
/** Real points that are unlikely to be roots. */
const PROBES = [0.6180339887, -0.7548776662, 1.3247179572, -1.2207440846, 0.9271238113];

/** Each row, and then each column, with a norm of 1. */
function levelled(P: PolynomialRows): PolynomialRows {
  const byRows = (X: PolynomialRows): PolynomialRows => {
    const norms = rowNorms(X);
    return X.map((row, i) => row.map((entry) => entry.map((x) => x / (norms[i] || 1))));
  };
  return transposeEntries(byRows(transposeEntries(byRows(P))));
}

function leastSingularValue(P: PolynomialRows, angle: number): number {
  const point = { re: Math.cos(angle), im: Math.sin(angle) };
  const values = P.map((row) => row.map((entry) => complexValueAt(entry, point)));
  const [re, im] = (["re", "im"] as const).map((part) => build(P.length, P[0].length, (i, j) => values[i][j][part]));
  return Math.min(...svd(blocks([re, scaled(im, -1)], [im, re])).values.data);
}

/**
 * Points that include every root of the tall matrix P: those of the square matrix P(c)' P, which is regular at c. They
 * are the eigenvalues of its companion pencil X + t Y, found through those of (X + c Y)^-1 Y.
 */
function candidates(P: PolynomialRows): Complex[] {
  const [m, degree] = [P[0].length, matrixDegree(P)];
  const valuesAt = (c: number): Matrix => build(P.length, m, (i, j) => valueAt(P[i][j], c));
  const regularity = (c: number): number =>
    Math.min(...svd(valuesAt(c)).values.data) / Math.max(1, Math.abs(c)) ** degree;
  const centre = PROBES.reduce((best, c) => (regularity(c) > regularity(best) ? c : best));
  const left = transpose(svd(valuesAt(centre)).U);
  const terms = range(degree + 1).map((k) =>
    product(
      left,
      build(P.length, m, (i, j) => P[i][j][k] ?? 0),
    ),
  );
  const size = m * degree;
  const top = size - m;
  const X = build(size, size, (i, j) =>
    i < top ? -Number(j === i + m) : at(terms[Math.floor(j / m)], i - top, j % m),
  );
  const Y = build(size, size, (i, j) => (i >= top && j >= top ? at(terms[degree], i - top, j - top) : Number(i === j)));
  const shifted = solve(add(X, Y, centre), Y);
  return spectrum(shifted ?? Y)
    .filter((value) => modulus(value) > 0)
    .map(({ re, im }) => ({ re: centre - re / (re * re + im * im), im: im / (re * re + im * im) }));
}

/** The angles at which the columns of P are dependent. */
function rankDrops(given: PolynomialRows, name: string): number[] | null {
  const P = levelled(given);
  requireWithin(matrixDegree(P) * P[0].length, MAX_PENCIL, `The degree of ${name} times its rank`);
  const isSingular = (angle: number): boolean => leastSingularValue(P, angle) <= SINGULAR;
  if (P.length < P[0].length || PROBES.every((probe) => isSingular(2 * probe))) return null;
  const near = candidates(P).filter((root) => root.im >= 0 && Math.abs(modulus(root) - 1) < 0.1);
  const angles = [0, ...near.map(({ re, im }) => Math.atan2(Math.abs(im), re)), Math.PI]
    .filter(isSingular)
    .sort((x, y) => x - y);
  // Rounding splits a repeated root, and P is then singular between the parts too.
  const clusters: number[][] = [];
  angles.forEach((angle, k) => {
    const between = (share: number): boolean => isSingular(angles[k - 1] + share * (angle - angles[k - 1]));
    if (k > 0 && between(0.5) && between(PROBES[0])) clusters[clusters.length - 1].push(angle);
    else clusters.push([angle]);
  });
  return clusters.map((parts) => parts.find((angle) => angle % Math.PI === 0) ?? oneNorm(parts) / parts.length);
}

/**
 * Whether the least norm of H - U Q V is attained for every H (Hurak 2004, Theorem 3 and Corollary 2). For one
 * polynomial a, give `{ U: a }`: the condition is then also necessary. Rank is judged to 1e-12 of the coefficients.
 *
 * @example
 * polynomialMatchingExists({ U: [1, 1] }); // => { guaranteed: false, angles: { U: [Math.PI], V: [] } }
 */
export function polynomialMatchingExists(problem: { U: PolynomialMatrix; V?: PolynomialMatrix }): MatchingExistence {
  if (!isRecord(problem)) throw invalid(`The problem must be { U, V }, but it is ${describe(problem)}.`);
  const angles = {
    U: rankDrops(parsePolynomialMatrix(problem.U, "U"), "U"),
    V: rankDrops(transposeEntries(parsePolynomialMatrix(problem.V ?? [1], "V")), "V"),
  };
  return { guaranteed: angles.U?.length === 0 && angles.V?.length === 0, angles };
}
