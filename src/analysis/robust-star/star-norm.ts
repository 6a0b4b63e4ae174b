import { describe, invalid, PeakgainError } from "../../errors.js";
import { requireWithin } from "../../model/limits.js";
import type { System, Uncertain } from "../../model/types.js";
import { type Lft, lftBlocks, parseUncertain, perChannel } from "../../model/uncertain.js";
import { type Check, fraction, integer, isRecord, oneOf, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { centredOrThrow } from "../robust/verdicts.js";
import { cornerSystems, cornersSuffice, inUnitSignals, possibleRates, unitCorners } from "./frozen.js";
import { atCorners, type StarProgram, withMultipliers, withPolynomial } from "./inequalities.js";
import { bestEllipsoid, type Ellipsoid } from "./rate-search.js";
import { type ParameterVariation, sequenceVertices, stepsCheck } from "./vertices.js";

/** How an ellipsoid depends on the parameters: not at all, with one for each corner, or as a polynomial. */
export type LyapunovForm = "constant" | "per-corner" | { degree: number };

/** The options of `robustStarNorm`. */
export interface RobustStarOptions extends JobOptions {
  /** "arbitrary" by default. Only a polynomial ellipsoid gains from any other. */
  variation?: ParameterVariation;
  /**
   * How the ellipsoid depends on the parameters: not at all, with one for each corner, or as a polynomial. By default it
   * is constant under arbitrary variation, and of degree 2 under any other.
   */
  lyapunov?: LyapunovForm;
  /** For a constant ellipsoid: "full" uses the multipliers of theorem 2.4 even where the corners are enough. */
  multipliers?: "auto" | "full";
  /** How near, relatively, to the best bound that these inequalities give; 1e-6 by default. */
  tolerance?: number;
}

/** The result of `robustStarNorm`. */
export interface RobustStarNorm {
  /** The Euclidean length of the output stays below this, for inputs of length at most 1. */
  upper: number;
  /** `upper` times the root of the number of inputs, which bounds the peak gain. */
  gainBound: number;
  /** The rate of the ellipsoid that proves it. */
  lambda: number;
}

/** There is an inequality for each pair of corners. */
const MAX_PAIRED_CORNERS = 64;

const lyapunovCheck: Check<LyapunovForm> = (value, name) => {
  if (value === "constant" || value === "per-corner") return value;
  if (isRecord(value) && Object.keys(value).join() === "degree") {
    return { degree: integer(1, 8)(value.degree, `${name}.degree`) };
  }
  throw invalid(`${name} must be "constant", "per-corner" or { degree }, but it is ${describe(value)}.`);
};

export function withGainBound(lft: Lft, { upper, lambda }: Ellipsoid): RobustStarNorm {
  return { upper, gainBound: upper * Math.sqrt(lftBlocks(lft).D11.cols), lambda };
}

export function needsMultipliers(what: string): PeakgainError {
  const reason = "a repeated parameter acts through D00, so the system leaves the hull of its corners";
  return new PeakgainError("unsupported", `${what} proves nothing here: ${reason}.`);
}

/**
 * An upper bound on the star norm that holds for all admissible parameters, which also proves the system stable for
 * them (Rieber 2007, theorems 2.3, 2.4 and C.1).
 *
 * A search over the rate lambda solves about ten semidefinite programs, and the bound is that of one whose inequalities
 * have been checked. With affine or unrepeated parameters the inequalities are those at the corners. Otherwise they
 * have full-block multipliers. The limit is 14 parameters, and about 90 states. `robustPeakGain` gives the true gain.
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: -0.75, max: 0.5, A: [[1]] }] };
 * (await robustStarNorm(lag)).upper.toFixed(4); // => "4.0000"
 */
export async function robustStarNorm(system: Uncertain<System>, options?: RobustStarOptions): Promise<RobustStarNorm> {
  const { lft, unit } = inUnitSignals(parseUncertain(system));
  const {
    variation,
    multipliers,
    tolerance = 1e-6,
    ...settings
  } = parseOptions(options, {
    variation: stepsCheck(lft),
    lyapunov: lyapunovCheck,
    multipliers: oneOf("auto", "full"),
    tolerance: fraction,
    ...JOB_CHECKS,
  });
  const discrete = lft.dt > 0;
  const steps = variation ?? lft.parameters.map(() => 2);
  const lyapunov = settings.lyapunov ?? (discrete && steps.some((step) => step < 2) ? { degree: 2 } : "constant");
  if (!discrete && lyapunov !== "constant") {
    throw new PeakgainError(
      "unsupported",
      "An ellipsoid that follows the parameters needs a discrete system, but dt is 0.",
    );
  }
  const job = new Job(settings);
  const corners = cornerSystems(lft);
  const rates = possibleRates(lft, corners);
  let programAt = (lambda: number): StarProgram => atCorners(corners, lyapunov === "per-corner", lambda, discrete);
  if (lyapunov === "per-corner") {
    if (!cornersSuffice(lft)) throw needsMultipliers('lyapunov: "per-corner"');
    requireWithin(corners.length, MAX_PAIRED_CORNERS, "The number of corners with an ellipsoid of their own");
  } else if (lyapunov !== "constant" && corners.length > 1) {
    const [centred, pairs] = [centredOrThrow(lft), sequenceVertices(lft, steps, 2)];
    programAt = (lambda) => withPolynomial(centred, lyapunov.degree, pairs, lambda);
  } else if (multipliers === "full" || !cornersSuffice(lft)) {
    const [centred, vertices] = [
      centredOrThrow(lft),
      unitCorners(lft).map((corner) => perChannel(lft.parameters, corner)),
    ];
    programAt = (lambda) => withMultipliers(centred, vertices, lambda);
  }
  return withGainBound(lft, await bestEllipsoid(programAt, rates, { discrete, unit, tolerance }, job));
}
