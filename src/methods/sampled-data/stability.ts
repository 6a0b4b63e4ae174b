import { isStable, parseLoop } from "../../analysis/sampled-data/loop.js";
import { toRows } from "../../linalg/matrix.js";
import type { Complex, Plant, System } from "../../model/types.js";

/** The result of `sampledDataStability`. */
export interface SampledDataStability {
  /** Whether the spectral radius is below 1 by more than rounding, 1e-13. */
  stable: boolean;
  /** The largest magnitude among the `poles`. */
  spectralRadius: number;
  /** The eigenvalues of `transition`, the largest first. */
  poles: Complex[];
  /** Takes the states of the plant, and then of the controller, from one sample to the next. */
  transition: number[][];
}

/**
 * Whether a digital controller, connected as u = K y through a zero-order hold, stabilises a continuous plant.
 *
 * It does so if the loop at the samples is stable (Sivashankar and Khargonekar, "Induced norms for sampled-data
 * systems", equation 4). The poles are ordinary floating-point results.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * sampledDataStability(plant, { b: [-3], dt: 1 }).spectralRadius; // => 2
 */
export function sampledDataStability(plant: Plant, controller: System): SampledDataStability {
  const loop = parseLoop(plant, controller);
  return { stable: isStable(loop), spectralRadius: loop.radius, poles: loop.poles, transition: toRows(loop.system.A) };
}
