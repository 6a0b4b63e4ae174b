// The spectral-radius test of Dahleh and Khammash, on the matrix M of the 1-norms of an LFT's entries.
import type { Realization } from "../../engine/response.js";
import { neumannSeries } from "../../engine/robust.js";
import { lowerEnd, upperEnd } from "../../linalg/interval.js";
import { add, at, block, build, type Matrix, product, range, scaled } from "../../linalg/matrix.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import { fromDoubles, type Model, modelOf } from "../../model/model.js";
import { enclose, requestFor } from "../peak-gain.js";

export type EntryNorms = Readonly<Record<"lower" | "upper", Matrix>> & { readonly scale: number };

/** Covers the rounding of the eliminations and sums that follow. */
export const ROUNDING = 1e-13;

export function modelOfRealization(system: Realization, dt: number): Model {
  return modelOf(fromDoubles(system), dt);
}

/** Bounds on the 1-norm of each entry. Throws `unstable` or `inconclusive` as `peakGain` does. */
export function entryNorms(model: Model, tolerance: number, deadline: number): EntryNorms {
  const { absolute, scale } = enclose(model, { ...requestFor({ tolerance }), deadline });
  const { outputs, inputs } = model;
  return {
    lower: build(outputs, inputs, (i, j) => lowerEnd(absolute[i * inputs + j]) * (1 - ROUNDING)),
    upper: build(outputs, inputs, (i, j) => upperEnd(absolute[i * inputs + j]) * (1 + ROUNDING)),
    scale,
  };
}

/** The sum of each row from column `first` on, as a column. */
export function rowTotals(M: Matrix, first: number): Matrix {
  return build(M.rows, 1, (i) => range(M.cols - first, first).reduce((sum, j) => sum + at(M, i, j), 0));
}

/**
 * The largest peak of each output when the first m inputs may be as large as the first m outputs, and the other inputs
 * as 1. Those first outputs come first. Null unless the spectral radius of M00 is below 1.
 */
export function loopPeaks(M: Matrix, m: number): Matrix | null {
  const direct = rowTotals(M, m);
  const channel = neumannSeries(block(M, 0, 0, m, m), block(direct, 0, 0, m, 1));
  const peaks = channel && add(direct, product(block(M, 0, 0, M.rows, m), channel));
  return peaks?.data.every(Number.isFinite) ? peaks : null;
}

export function spectralRadius(M: Matrix): number {
  return Math.max(0, ...spectrum(M).map(modulus));
}

/** About the right eigenvector of a nonnegative M for its spectral radius, which must be positive. */
export function perronVector(M: Matrix, radius: number): Float64Array {
  const ones = build(M.rows, 1, () => 1);
  return (neumannSeries(scaled(M, 0.999 / radius), ones) ?? ones).data;
}
