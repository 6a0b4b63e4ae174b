import type { Realization } from "../engine/response.js";
import { type Matrix, toRows } from "../linalg/matrix.js";
import { requireFinite } from "./finite.js";
import { realize } from "./model.js";
import { parseSystem } from "./parse.js";
import type { ExplicitStateSpace, System } from "./types.js";

export function exportRealization({ A, B, C, D }: Realization, dt: number): ExplicitStateSpace {
  const rows = (matrix: Matrix): number[][] => toRows(requireFinite(matrix, "The resulting system"));
  return { A: rows(A), B: rows(B), C: rows(C), D: rows(D), dt };
}

/**
 * A system of any kind in state-space form.
 *
 * Polynomials give the observer form, and sections or roots a cascade of such forms. Each entry is the double nearest
 * to its exact value. No pole is cancelled against a zero, so the result need not be minimal. A descriptor system
 * loses E, and with it the states that its algebraic equations determine.
 *
 * @example
 * toStateSpace({ num: [2], den: [1, 3], dt: 0 }).A; // => [[-3]]
 */
export function toStateSpace(system: System): ExplicitStateSpace {
  const model = parseSystem(system);
  return exportRealization(realize(model), model.dt);
}
