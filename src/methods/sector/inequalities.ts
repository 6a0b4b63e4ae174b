import type { Bounds } from "../../analysis/bounds.js";
import { hinfNorm } from "../../analysis/norms/hinf.js";
import type { NormOptions } from "../../analysis/peak-gain.js";
import { roundedUp } from "../../analysis/sector/small-gain.js";
import { largest } from "../../linalg/matrix.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";

/**
 * What the H-infinity norm says about the peak gain of a stable system with n states, m outputs and p inputs: it lies from
 * 1 / sqrt(m) to (2 n + 1) sqrt(p) times that norm, or 2 n sqrt(p) without feedthrough (Apkarian and Noll, equation 2).
 *
 * @example
 * const { lower, upper } = peakGainFromHinf({ num: [1], den: [1, 1], dt: 0 });
 * [lower.toFixed(6), upper.toFixed(6)]; // => ["1.000000", "2.000000"]
 */
export function peakGainFromHinf(
  system: System,
  options?: NormOptions,
): { lower: number; upper: number; hinf: Bounds } {
  const { A, D } = realize(parseSystem(system));
  const hinf = hinfNorm(system, options);
  const factor = (2 * A.rows + Number(largest(D) > 0)) * Math.sqrt(D.cols);
  return { lower: hinf.lower / roundedUp(Math.sqrt(D.rows), 1), upper: roundedUp(factor * hinf.upper, 1), hinf };
}
