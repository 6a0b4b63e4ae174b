// The full-block S-procedure over a polytope (Rieber 2007, lemmas B.11 and B.12).
import { blocks, build, diagonal, identity, type Matrix } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import type { AffineMatrix } from "../../solvers/sdp/expression.js";
import { MAX_VARIABLES, type SemidefiniteModel } from "../../solvers/sdp/model.js";

/** The blocks' entries, of which the solver keeps some twenty copies. */
const MAX_ENTRIES = 4e6;
const MAX_SIZE = Math.floor((Math.sqrt(1 + 8 * MAX_VARIABLES) - 1) / 4);

/** The rows that pick `count` signals, from `first` on, out of `total`. */
export function signals(first: number, count: number, total: number): Matrix {
  return build(count, total, (i, j) => Number(j === first + i));
}

/** Refuses a multiplier that the solver could not take, before any time goes into it. */
export function requireMultiplier(size: number, vertices: number): void {
  requireWithin(size, MAX_SIZE, "The number of signals in a multiplier");
  requireWithin(vertices * size * size, MAX_ENTRIES, "The number of entries in a multiplier's inequalities");
}

/**
 * A variable P = [Q S; S' R] whose form in (w, z) is positive wherever w = diag(d) z for a d in the hull of the
 * vertices. With Q negative definite the form is concave in d, so the vertices are enough.
 */
export function fullBlockMultiplier(sdp: SemidefiniteModel, vertices: readonly (readonly number[])[]): AffineMatrix {
  const size = vertices[0].length;
  requireMultiplier(size, vertices.length);
  const P = sdp.symmetric("the multiplier", 2 * size);
  sdp.atMost(P.block(0, 0, size, size), 0);
  for (const d of vertices) {
    sdp.atLeast(P.congruence(blocks([diagonal(d)], [identity(size)])), 0);
  }
  return P;
}
