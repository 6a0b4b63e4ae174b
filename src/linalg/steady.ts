import { solve } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { add, identity, type Matrix, product, scaled } from "./matrix.js";

/** The transfer matrix at a real point. Not finite at a pole. */
export function transferAt({ A, B, C, D }: Realization, point: number): Matrix {
  const X = solve(add(scaled(identity(A.rows), point), A, -1), B);
  return X ? add(D, product(C, X)) : scaled(D, Number.NaN);
}
