// What all the methods share: the plant in balanced units with its Youla factors, and the two checks of a result.
import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { PeakgainError } from "../../errors.js";
import type { Matrix } from "../../linalg/matrix.js";
import { spectrum } from "../../linalg/spectrum.js";
import { exportRealization } from "../../model/convert.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import type { Design, Verified } from "../../synthesis/design.js";
import { certify, crossChecked } from "../../synthesis/l1/certificate.js";
import { type Matching, matchingProblem } from "../../synthesis/l1/matching.js";
import { type ScaledPlant, scalePlant } from "../../synthesis/plant-scaling.js";
import { stabilizingGains } from "../../synthesis/stabilize.js";
import { type Youla, youlaFactors } from "../../synthesis/youla.js";

export type DiscretePlant = Partitioned & { readonly dt: number };

export interface Setting {
  readonly plant: DiscretePlant;
  readonly units: ScaledPlant;
  readonly problem: Matching;
}

/** Responses are followed until they have fallen to this share of their size. */
export const PRECISION = 1e-12;
/** The most variables of a one-block program, whose matrix is dense. */
export const MAX_CONDITIONS = 600;
/** A gain below this share of the plant's size may be nothing but rounding. */
const NOISE = 1e-12;

export function balancedFactors(plant: Partitioned): { units: ScaledPlant; youla: Youla } {
  const poles = spectrum(plant.A);
  const units = scalePlant(plant, poles);
  return { units, youla: youlaFactors(units, stabilizingGains(units, poles)) };
}

export function settingOf(plant: DiscretePlant, precision = PRECISION): Setting {
  const { units, youla } = balancedFactors(plant);
  if (youla.U.D.cols === 0 || youla.V.D.rows === 0) {
    throw new PeakgainError(
      "unsupported",
      "No control reaches z, or no measurement shows w, so all stabilising controllers have one closed loop. synthesizeL1 gives one of them.",
    );
  }
  return { plant, units, problem: matchingProblem(youla, precision) };
}

export const ZERO_ON_CIRCLE = "The plant has a zero on or very near the unit circle, from u to z or from w to y";

export function requireInner({ problem }: Setting): void {
  if (problem.youla.inner) return;
  throw new PeakgainError(
    "unsupported",
    `${ZERO_ON_CIRCLE}, where interpolation fails. l1OptimumExists names it; synthesizeL1 and the method "scaled-q" still give a controller.`,
  );
}

export function unsolved(job: Job): PeakgainError {
  return job.expired
    ? new PeakgainError("inconclusive", "The time limit ended before the linear program was solved. Raise timeLimit.")
    : new PeakgainError("solver-failed", "The linear program is too ill-conditioned to be solved in double precision.");
}

export function requireVerified(verified: Verified | null, job: Job): Verified {
  if (verified) return verified;
  const cause = job.expired ? "within the time limit" : "because the closed loop is too ill-conditioned or too slow";
  throw new PeakgainError("inconclusive", `The controller could not be verified ${cause}.`);
}

/** What the multipliers G prove about every stabilising controller, whatever program they came from. */
export function provedLower({ problem, units }: Setting, G: Matrix, { closedLoop }: Verified): number {
  return Math.max(0, crossChecked(certify(problem, G), closedLoop) - 0.1 * NOISE * units.size);
}

export function designOf({ plant }: Setting, { controller, gain }: Verified): Design {
  return { controller: exportRealization(controller, plant.dt), upper: gain.upper };
}

export function boundsOf({ units }: Setting, lower: number, upper: number, tolerance: number): Bounds {
  const converged = hasConverged(lower, upper, { tolerance, absoluteTolerance: NOISE * units.size });
  return { lower, upper, converged, rigorous: false };
}
