// A single loop as a ratio of polynomials in the delay, and the controller that gives it a chosen finite response.
import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError, plural } from "../../errors.js";
import {
  divideDescending,
  fromRoots,
  oneNorm,
  type Polynomial,
  padded,
  polynomialProduct,
  polynomialSum,
  trimmed,
} from "../../linalg/polynomial.js";
import { type CircleSplit, splitAtCircle } from "../../linalg/polynomial-factors.js";
import { exactly } from "../../linalg/rational.js";
import { markovParameters } from "../../linalg/sequence.js";
import { spectrum } from "../../linalg/spectrum.js";
import { requireWithin } from "../../model/limits.js";
import { filterStates } from "../../model/model.js";
import type { System } from "../../model/types.js";
import type { Job } from "../../solvers/job.js";
import { scalePlant } from "../plant-scaling.js";
import { loopOf } from "../reduction/loop.js";
import { wellConditioned } from "../reduction/truncation.js";
import { stabilizingGains } from "../stabilize.js";
import { errorPlant, type Measured, parseDiscreteMeasured } from "./plant.js";

export interface ScalarLoop extends Measured {
  /** The numerator, whose roots at 0 are the delays, and the denominator. */
  readonly zeros: CircleSplit;
  readonly poles: CircleSplit;
}

/** Proving the gain of a loop costs the cube of its order. */
export const MAX_RESPONSE_LENGTH = 400;
export const DEFAULT_RESPONSE_LENGTH = 128;
/** Past this, the roots of a polynomial in doubles say little about the system. */
export const MAX_SCALAR_ORDER = 100;

/** Coefficients this small beside the others are rounding, and would stand for roots near infinity. */
function significant(p: Polynomial): number[] {
  return trimmed(p, 1e-16 * oneNorm(p));
}

export function scalarLoop({ G, dt }: Measured): ScalarLoop {
  const den = fromRoots(spectrum(G.A)).reverse();
  const b = significant(padded(polynomialProduct(den, Array.from(markovParameters(G, den.length).data)), den.length));
  // Nothing gets through a numerator of zero, and the system is then stable: a pure delay asks for the same controller.
  const numerator = b.length === 0 ? [0, 1] : b;
  return { G, dt, zeros: splitAtCircle(numerator), poles: splitAtCircle(significant(den)) };
}

export function parseScalarLoop(system: System): ScalarLoop {
  const { G, dt } = parseDiscreteMeasured(system);
  if (G.D.data.length !== 1) {
    throw invalid(
      `The system must have one input and one output, but it has ${plural(G.D.cols, "input")} and ${plural(G.D.rows, "output")}.`,
    );
  }
  requireWithin(G.A.rows, MAX_SCALAR_ORDER, "The order of the system");
  // This names a mode that no controller can move, which a common factor of the two polynomials would hide.
  stabilizingGains(scalePlant(errorPlant(G, [1]), spectrum(G.A)));
  return scalarLoop({ G, dt });
}

/**
 * The K for which -G K / (1 - G K) is the polynomial T. It must vanish with the unstable zeros, and 1 - T with the
 * unstable poles. Both are divided out first, so that no unstable factor is left to cancel.
 */
export function controllerWith(T: Polynomial, { G, zeros, poles }: ScalarLoop): Realization | null {
  const response = trimmed(T, 1e-13 * Math.max(1, oneNorm(T)));
  const num = polynomialProduct(divideDescending(response, zeros.unstable).quotient, poles.stable, [-1]);
  const den = polynomialProduct(
    divideDescending(polynomialSum([1], response, -1), poles.unstable).quotient,
    zeros.stable,
  );
  if (oneNorm(num) === 0) return filterStates([], [exactly(1)]);
  if (!den[0] || !Number.isFinite(oneNorm(num) + oneNorm(den))) return null;
  const K = filterStates(num.map(exactly), den.map(exactly));
  // With repeated poles on the circle, the loop around the observer form can grow too far for its gain to be proved.
  return G.D.data[0] !== 0 ? K : wellConditioned(loopOf(errorPlant(G, [2]), K));
}

export function unverified(job: Job): PeakgainError {
  const cause = job.expired
    ? "within the time limit"
    : "because the polynomials are too ill-conditioned. Use a state-space design";
  return new PeakgainError("inconclusive", `No controller could be verified ${cause}.`);
}
