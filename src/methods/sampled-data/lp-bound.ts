import { NORM_CHECKS } from "../../analysis/peak-gain.js";
import { type SampledDataGainOptions, sampledDataGain } from "../../analysis/sampled-data/gain.js";
import type { Plant, System } from "../../model/types.js";
import { numberThat, parseOptions } from "../../options.js";

/** The result of `sampledDataLpBound`. */
export interface SampledDataLpBound {
  /** The bound on the gain. */
  upper: number;
  /** Whether the gains that it is made from reached the tolerance. The bound itself need not be tight. */
  converged: boolean;
}

/**
 * A bound on the gain of a sampled-data loop from w in Lp to z in Lp, for p from 1 to Infinity.
 *
 * It is the integral gain to the power 1/p times the peak gain to the power 1 - 1/p (Sivashankar and Khargonekar,
 * "Induced norms for sampled-data systems", Theorem 5.1), each from `sampledDataGain`, to 1e-7 by default.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * sampledDataLpBound(plant, { b: [-1], dt: 1 }, 2).upper.toFixed(4); // => "1.2247"
 */
export function sampledDataLpBound(
  plant: Plant,
  controller: System,
  p: number,
  options?: Pick<SampledDataGainOptions, "tolerance" | "timeLimit">,
): SampledDataLpBound {
  numberThat((x) => x >= 1, "a number from 1 to Infinity")(p, "p");
  const { tolerance, timeLimit = 60 } = parseOptions(options, NORM_CHECKS);
  const factors = (
    [
      ["integral", 1 / p],
      ["peak", 1 - 1 / p],
    ] as const
  ).filter(([, power]) => power > 0);
  const bound = { upper: 1, converged: true };
  for (const [norm, power] of factors) {
    const gain = sampledDataGain(plant, controller, { norm, tolerance, timeLimit: timeLimit / factors.length });
    bound.upper *= gain.upper ** power;
    bound.converged &&= gain.converged;
  }
  return bound;
}
