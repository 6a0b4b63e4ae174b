import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { exportRealization } from "../../model/convert.js";
import type { System } from "../../model/types.js";
import { fraction, integer, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type Design, verify } from "../../synthesis/design.js";
import { leastResponse, lowestDegree } from "../../synthesis/quantized/interpolant.js";
import { errorPlant } from "../../synthesis/quantized/plant.js";
import { MAX_RESPONSE_LENGTH, parseScalarLoop, unverified } from "../../synthesis/quantized/scalar-loop.js";

/** The options of `quantizedInterpolation`. */
export interface QuantizedInterpolationOptions extends JobOptions {
  /** The highest degree of the response. By default it grows until the bounds meet, up to 127. */
  degree?: number;
  /** The relative gap wanted between the bounds; 1e-6 by default. */
  tolerance?: number;
}

/** The result of `quantizedInterpolation`. */
export interface QuantizedInterpolation extends Design, Bounds {
  /** The finite impulse response from the error to y. */
  response: number[];
  /** The start of the dual sequence. It stays within [-1, 1], and is the sign of an optimal response wherever that is not 0. */
  dual: number[];
}

/**
 * The least gain mu from a quantizer's error to y in one discrete loop, by interpolation (Heemels et al., Theorem 1).
 * With rounding, the peak of y is then at most mu times half the step.
 *
 * The response is 0 at the delays and unstable zeros, and 1 at the unstable poles, which may be repeated or on the
 * circle. `upper` is the proved gain of the returned controller, and `lower` the value of the dual sequence. They agree
 * to `tolerance`, 1e-6 by default, except that no finite response attains the optimum of a double integrator.
 *
 * @example
 * const { upper, controller } = await quantizedInterpolation({ A: [[-1.8]], B: [[0.5]], C: [[3]], dt: 1 });
 * [upper.toFixed(6), controller.D[0][0].toFixed(6)]; // => ["1.800000", "1.200000"]
 */
export async function quantizedInterpolation(
  system: System,
  options?: QuantizedInterpolationOptions,
): Promise<QuantizedInterpolation> {
  const loop = parseScalarLoop(system);
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    degree: integer(lowestDegree(loop), MAX_RESPONSE_LENGTH),
    tolerance: fraction,
  });
  const { degree, tolerance = 1e-6 } = settings;
  const job = new Job(settings);
  const found = await leastResponse(loop, { degree, tolerance, oneSided: false }, job);
  if (!found) throw unverified(job);
  const { K, response, dual } = found;
  const verified = K && verify(errorPlant(loop.G, [2]), K, Math.min(1e-9, tolerance / 100), job.deadline + GRACE);
  if (!verified || verified.gain.upper < found.lower) throw unverified(job);
  const bounds = { lower: found.lower, upper: verified.gain.upper };
  job.report(bounds);
  return {
    controller: exportRealization(verified.controller, loop.dt),
    ...bounds,
    converged: hasConverged(bounds.lower, bounds.upper, { tolerance, absoluteTolerance: 0 }),
    rigorous: false,
    response,
    dual,
  };
}
