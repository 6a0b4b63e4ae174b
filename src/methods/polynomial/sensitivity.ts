import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { identity } from "../../linalg/matrix.js";
import {
  oneNorm,
  type Polynomial,
  polynomialProduct,
  polynomialSum,
  solveDiophantine,
  trimmed,
} from "../../linalg/polynomial.js";
import { exportRealization } from "../../model/convert.js";
import type { System } from "../../model/types.js";
import { fraction, integer, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { type Design, verify } from "../../synthesis/design.js";
import { errorPlant } from "../../synthesis/quantized/plant.js";
import {
  controllerWith,
  DEFAULT_RESPONSE_LENGTH,
  MAX_RESPONSE_LENGTH,
  parseScalarLoop,
  unverified,
} from "../../synthesis/quantized/scalar-loop.js";
import { distanceToMultiples } from "./distance.js";

/** The options of `polynomialSensitivityDesign`. */
export interface SensitivityOptions extends JobOptions {
  /** The number of samples of the sensitivity. By default it grows until the bounds meet, up to 128. */
  samples?: number;
  /** The relative gap wanted between the bounds; 1e-6 by default. */
  tolerance?: number;
}

/** The result of `polynomialSensitivityDesign`. */
export interface SensitivityDesign extends Design, Bounds {
  /** The finite impulse response of 1 / (1 - G K). */
  sensitivity: number[];
}

/** A sensitivity that starts with 0 would take an infinite gain. Adding a little of `a` keeps it admissible. */
function realizable(S: Polynomial, a: Polynomial, room: number): Polynomial {
  const share = room / oneNorm(a);
  return Math.abs(S[0] ?? 0) >= 0.5 * Math.abs(share * a[0]) ? S : polynomialSum(S, a, share);
}

/**
 * The controller with the least 1-norm of the sensitivity 1 / (1 - G K), for one discrete loop and u = K y (Hurak 2004,
 * section 2.12, whose C is -K).
 *
 * A Diophantine equation gives one admissible sensitivity, and `toeplitzDistance` the best. `upper` is the proved gain
 * of the returned controller on the given system. The bounds agree to `tolerance`, 1e-6 by default.
 *
 * @example
 * const G = { b: [0, -45, -132, 9], a: [-20, -48, 5] };
 * (await polynomialSensitivityDesign(G)).upper.toFixed(6); // => "51.000000"
 */
export async function polynomialSensitivityDesign(
  system: System,
  options?: SensitivityOptions,
): Promise<SensitivityDesign> {
  const loop = parseScalarLoop(system);
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    samples: integer(1, MAX_RESPONSE_LENGTH),
    tolerance: fraction,
  });
  const { samples, tolerance = 1e-6 } = settings;
  const job = new Job({ ...settings, onProgress: undefined });
  const [p, q] = [loop.zeros.unstable, loop.poles.unstable];
  const bezout = solveDiophantine(q, p, [1]);
  if (!bezout) throw unverified(job);
  const [a, b] = [polynomialProduct(p, q), polynomialProduct(q, bezout.x)];
  const request = { samples, tolerance: tolerance / 2, absoluteTolerance: 0 };
  const { lower, residual } = await distanceToMultiples(a, b, request, DEFAULT_RESPONSE_LENGTH, job);
  const S = realizable(trimmed(residual, 1e-13 * oneNorm(residual)), a, 0.25 * tolerance * (lower || 1));
  const K = controllerWith(polynomialSum([1], S, -1), loop);
  const plant = { ...errorPlant(loop.G, [1]), D11: identity(1), D21: identity(1) };
  const verified = K && verify(plant, K, Math.min(1e-9, tolerance / 100), job.deadline + GRACE);
  if (!verified || verified.gain.upper < lower) throw unverified(job);
  const { upper } = verified.gain;
  settings.onProgress?.({ lower, upper });
  return {
    controller: exportRealization(verified.controller, loop.dt),
    lower,
    upper,
    converged: hasConverged(lower, upper, { tolerance, absoluteTolerance: 0 }),
    rigorous: false,
    sensitivity: S.map((x) => x + 0),
  };
}
