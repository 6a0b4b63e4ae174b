// The kernels of assembly/linalg, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN, MEASURE } from "./kernels.js";

export function multiply(A: Matrix, B: Matrix): Matrix {
  return present(callForMatrix(MEASURE, "multiply", A, B));
}

export function solve(A: Matrix, B: Matrix): Matrix | null {
  return callForMatrix(MEASURE, "solve", A, B);
}

export function cholesky(A: Matrix): Matrix | null {
  return callForMatrix(MEASURE, "cholesky", A);
}

export function qr(A: Matrix, tolerance: number, maxRank: number, deadline: number): Record<"Q" | "R", Matrix> {
  return present(callForRecord(MEASURE, "qr", ["Q", "R"], A, tolerance, maxRank, deadline));
}

export function svd(A: Matrix): Record<"U" | "values" | "V", Matrix> {
  return present(callForRecord(MEASURE, "svd", ["U", "values", "V"], A));
}

export function eigenvalues(A: Matrix, deadline: number): Matrix | null {
  return callForMatrix(MEASURE, "eigenvalues", A, deadline);
}

export function balancingScales(A: Matrix): Float64Array {
  return present(callForMatrix(MEASURE, "balancingScales", A)).data;
}

export function exponential(A: Matrix): Matrix | null {
  return callForMatrix(DESIGN, "exponential", A);
}

export function lyapunovFactor(A: Matrix, C: Matrix, levels: number): Matrix | null {
  return callForMatrix(MEASURE, "lyapunovFactor", A, C, levels);
}

export function stabilizingGain(A: Matrix, B: Matrix): Matrix | null {
  return callForMatrix(DESIGN, "stabilizingGain", A, B);
}

export type RiccatiSolution = Record<"F" | "Z" | "W" | "residual" | "effects", Matrix>;

export function riccati(
  A: Matrix,
  B: Matrix,
  C: Matrix,
  D: Matrix,
  start: Matrix,
  rank: number,
): RiccatiSolution | null {
  return callForRecord(DESIGN, "riccati", ["F", "Z", "W", "residual", "effects"], A, B, C, D, start, rank);
}

export function closeFeedback(X: Matrix, L: Matrix, N: Matrix, R: Matrix): Record<"hi" | "lo", Matrix> | null {
  return callForRecord(MEASURE, "closeFeedback", ["hi", "lo"], X, L, N, R);
}
