// The kernels of assembly/tuning, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";
import { fieldsOf, type Realization } from "./response.js";

export function transientPeak(A: Matrix, levels: number): number | null {
  return callForMatrix(DESIGN, "transientPeak", A, levels)?.data[0] ?? null;
}

export function smoothedSums(response: Matrix, thresholds: Matrix, outputs: number, smoothing: number): Float64Array {
  return present(callForMatrix(DESIGN, "smoothedSums", response, thresholds, outputs, smoothing)).data;
}

export type QuadraticModel = Record<"gradients" | "curvature", Matrix>;

export function quadraticModel(
  injected: Realization,
  sequences: Record<"signals" | "response" | "totals" | "thresholds" | "shares", Matrix>,
  smoothing: number,
  caution: number,
): QuadraticModel {
  const { signals, response, totals, thresholds, shares } = sequences;
  const args = [fieldsOf(injected), signals, response, totals, thresholds, shares, smoothing, caution];
  return present(callForRecord(DESIGN, "quadraticModel", ["gradients", "curvature"], ...args));
}
