// Real bases of the invariant subspaces that belong to groups of eigenvalues.
import { qr, solve } from "../engine/linalg.js";
import { type Eigenbasis, eigenbasis } from "../engine/systems.js";
import { PeakgainError } from "../errors.js";
import { components } from "./graph.js";
import { at, blocks, build, identity, largest, type Matrix, range, select, transpose } from "./matrix.js";
import { type Complex, modulus } from "./spectrum.js";

export interface Subspace {
  /** Its columns of V, which are orthonormal, and its rows of W. */
  readonly indices: number[];
  readonly poles: Complex[];
}

/** W = inv(V), and W A V is block diagonal but for rounding. */
export interface Splitting {
  readonly V: Matrix;
  readonly W: Matrix;
  readonly subspaces: Subspace[];
}

/** Eigenvalues this close, relative to themselves or to the matrix, may be one repeated eigenvalue. */
const NEAR = { relative: 1e-6, normwise: 1e-12 };

/** The distance between two eigenvalues, each standing for its conjugate too. */
export function poleDistance(x: Complex, y: Complex): number {
  return Math.hypot(x.re - y.re, Math.abs(x.im) - Math.abs(y.im));
}

/** Joins the eigenvalues that could not be separated, their conjugates, and any that rounding may have split. */
function clusters(basis: Eigenbasis, poles: Complex[], size: number): number[][] {
  const together = (k: number, l: number): boolean => at(basis.poles, k, 2) === at(basis.poles, l, 2);
  // Rounding spreads a defective eigenvalue over a ring, on which each is about this far from the next.
  const radii = poles.map((pole, k) => {
    const mates = poles.filter((_, l) => l !== k && together(k, l));
    const spread = Math.min(...mates.map(({ re, im }) => Math.hypot(re - pole.re, im - pole.im)));
    return (mates.length > 0 ? spread : 0) + NEAR.relative * modulus(pole) + NEAR.normwise * size;
  });
  const isLinked = (k: number, l: number): boolean =>
    together(k, l) || poleDistance(poles[k], poles[l]) <= radii[k] + radii[l];
  return components(build(poles.length, poles.length, (k, l) => Number(isLinked(k, l))));
}

/**
 * Splits a balanced A into clusters of eigenvalues, between which no basis entry is above `limit`. `gather` may join
 * clusters further: it is given the poles of each, and returns lists of their positions.
 */
export function splitSpectrum(
  A: Matrix,
  limit: number,
  gather = (groups: Complex[][]): number[][] => groups.map((_, k) => [k]),
): Splitting {
  const basis = eigenbasis(A, limit);
  if (!basis) throw new PeakgainError("inconclusive", "The poles could not be found by the QR iteration.");
  const all = range(A.rows);
  const poles = all.map((k) => ({ re: at(basis.poles, k, 0), im: at(basis.poles, k, 1) }));
  const found = clusters(basis, poles, largest(A));
  const groups = gather(found.map((group) => group.map((k) => poles[k]))).map((list) => list.flatMap((k) => found[k]));
  const bases = groups.map((group) => {
    const vectors = blocks([select(basis.re, group, all)], [select(basis.im, group, all)]);
    return qr(transpose(vectors), 0, group.length, Infinity).Q;
  });
  const V = blocks(bases);
  const W = V.cols === A.rows ? solve(V, identity(A.rows)) : null;
  if (!W) return { V: identity(A.rows), W: identity(A.rows), subspaces: [{ indices: all, poles }] };
  let first = 0;
  const subspaces = groups.map((group) => {
    first += group.length;
    return { indices: range(group.length, first - group.length), poles: group.map((k) => poles[k]) };
  });
  return { V, W, subspaces };
}
