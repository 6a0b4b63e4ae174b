// The kernels of assembly/polynomial for polynomial matrices, where their methods, costs and limits are described.
import { callForMatrix, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

export function modularHorner(feedback: Matrix, degrees: Matrix, R: Matrix, B: Matrix, shifts: number): Matrix {
  return present(callForMatrix(DESIGN, "modularHorner", feedback, degrees, R, B, shifts));
}

export function divideByFourier(D: Matrix, N: Matrix, m: number, length: number): Matrix | null {
  return callForMatrix(DESIGN, "divideByFourier", D, N, m, length);
}
