import { PeakgainError } from "../errors.js";
import { largest, type Matrix } from "../linalg/matrix.js";

/** Guards the promise that results hold finite numbers only. */
export function requireFinite(matrix: Matrix | null, what: string): Matrix {
  if (matrix && Number.isFinite(largest(matrix))) return matrix;
  throw new PeakgainError("too-large", `${what} overflows: its numbers pass 1e300, the limit of the arithmetic.`);
}
