// A finite section of the block Toeplitz equation E = H - U Q V, solved for the least row-sum norm of E.
import { range } from "../../linalg/matrix.js";
import { polynomialProduct } from "../../linalg/polynomial.js";
import { entryProduct, entrySum, matrixDegree, type PolynomialRows, rowNorms } from "../../linalg/polynomial-matrix.js";
import { requireWithin } from "../../model/limits.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";

export type Matching = Readonly<Record<"H" | "U" | "V", PolynomialRows>>;

export interface SectionShape {
  /** The coefficients of each entry of Q. */
  readonly taps: number;
  /** The coefficients of E that count; by default all of them. */
  readonly samples?: number;
  /** A limit on the size of the coefficients of Q from some power on. */
  readonly tail?: { from: number; limit: number };
}

export interface Section {
  readonly Q: number[][][];
  /** All of it, recomputed from Q. */
  readonly E: number[][][];
  /** The norm of the samples of E that count. */
  readonly value: number;
  /** The norm of all of E. */
  readonly norm: number;
}

export const MAX_SECTION_WEIGHTS = 2_000_000;

/** The degree of the Kronecker product of U and V'. */
export function spreadOf({ U, V }: Matching): number {
  return Math.max(0, matrixDegree(U)) + Math.max(0, matrixDegree(V));
}

/** The number of coefficients that each tap of Q puts into the linear program. */
export function weightsPerTap(matching: Matching): number {
  return matching.U.flat().length * matching.V.flat().length * (spreadOf(matching) + 1);
}

/** Throws if the time ends first, or if the solver fails. */
export async function solveSection(
  matching: Matching,
  { taps, samples, tail }: SectionShape,
  job: Job,
): Promise<Section> {
  const { H, U, V } = matching;
  requireWithin(
    taps * weightsPerTap(matching),
    MAX_SECTION_WEIGHTS,
    "The number of coefficients in the linear program",
  );
  const unit = Math.max(...rowNorms(H)) || 1;
  const lp = new LinearModel();
  const free = tail?.from ?? taps;
  const limit = (tail?.limit ?? 0) / unit;
  const unknowns = U[0].map(() =>
    V.map(() => [...lp.vector("Q", free), ...lp.vector("Q", taps - free, { min: -limit, max: limit })]),
  );
  const entry = (i: number, j: number): Affine[] => {
    const terms = unknowns.flatMap((row, a) =>
      row.map((q, b) => Affine.convolve(polynomialProduct(U[i][a], V[b][j]), q)),
    );
    const length = Math.min(samples ?? Infinity, Math.max(H[i][j].length, ...terms.map((term) => term.length)));
    return range(length).map((k) => Affine.sum([-(H[i][j][k] ?? 0) / unit, ...terms.map((term) => term[k] ?? 0)]));
  };
  const result = await lp.minimize(lp.max(H.map((row, i) => lp.norm1(row.flatMap((_, j) => entry(i, j))))), job);
  const Q = unknowns.map((row) => row.map((q) => result.value(q).map((x) => unit * x)));
  return sectionFor(matching, Q, samples);
}

export function sectionFor({ H, U, V }: Matching, Q: number[][][], samples?: number): Section {
  const E = entrySum(H, entryProduct(entryProduct(U, Q), V), -1);
  const counted = E.map((row) => row.map((e) => e.slice(0, samples)));
  return { Q, E, value: Math.max(...rowNorms(counted)), norm: Math.max(...rowNorms(E)) };
}

/** The norm of E, and all the rounding that forming it can have left. */
export function guaranteedNorm(matching: Matching, { Q, E }: Section): number {
  const { H, U, V } = matching;
  const sizes = (P: PolynomialRows): PolynomialRows => P.map((row) => row.map((p) => rowNorms([[p]])));
  const terms = rowNorms(entrySum(sizes(H), entryProduct(entryProduct(sizes(U), sizes(Q)), sizes(V)), 1));
  const operations = spreadOf(matching) + Q.length + V.length + 2;
  const norms = rowNorms(E);
  return Math.max(
    ...E.map((row, i) => norms[i] + Number.EPSILON * (operations * terms[i] + row.flat().length * norms[i])),
  );
}
