import type { Realization } from "../../engine/response.js";
import { modulus } from "../../linalg/spectrum.js";
import { invariantZeros } from "../../linalg/zeros.js";
import type { Plant } from "../../model/types.js";
import { parseDiscretePlant } from "../../synthesis/l1/synthesize.js";
import { clustered, type RepeatedZero } from "./clusters.js";
import { balancedFactors } from "./setting.js";

/** The result of `l1OptimumExists`. */
export interface L1Existence {
  /** True if some stabilising controller attains the optimum. False leaves it open. */
  guaranteed: boolean;
  /** The zeros of U (from u to z) and of V (from w to y) that are within 1e-7 of the unit circle. */
  zerosOnCircle: { U: RepeatedZero[]; V: RepeatedZero[] };
}

const ON_CIRCLE = 1e-7;

function zerosOnCircle(factor: Realization): RepeatedZero[] {
  // The copies of a repeated zero are scattered far more widely than their mean is off.
  const near = invariantZeros(factor).filter((zero) => Math.abs(modulus(zero) - 1) < 0.2);
  return clustered(near).filter((zero) => Math.abs(modulus(zero) - 1) <= ON_CIRCLE);
}

/**
 * Whether the l1 optimum of a discrete plant is sure to be attained: it is if neither U nor V has a zero on the unit
 * circle (Diaz-Bobillo and Dahleh, Theorem 4.1). The condition is sufficient, not necessary. A zero within 1e-7 of the
 * circle counts as on it, and so does any that is too close for inner factors to be found.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [0]], D: [[0, 1], [1, 0]], dt: 1, nmeas: 1, ncon: 1 };
 * const { guaranteed, zerosOnCircle } = l1OptimumExists(plant);
 * guaranteed; // => false
 * zerosOnCircle.U[0].re.toFixed(6); // => "-1.000000"
 */
export function l1OptimumExists(plant: Plant): L1Existence {
  const { youla } = balancedFactors(parseDiscretePlant(plant));
  const [U, V] = [youla.U, youla.V].map(zerosOnCircle);
  return { guaranteed: youla.inner && U.length + V.length === 0, zerosOnCircle: { U, V } };
}
