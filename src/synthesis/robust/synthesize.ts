import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { PeakgainError } from "../../errors.js";
import { staticGain } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import { requireWithin } from "../../model/limits.js";
import type { Plant, Uncertain } from "../../model/types.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import { fraction, oneOf, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { required } from "../quadratic/back-off.js";
import { robustGain } from "../quadratic/state-feedback.js";
import { MAX_BRANCHED_BLOCKS } from "./branch.js";
import { robustPeakDesign } from "./peak.js";
import { blocksOf, measuresState, parseCentredPlant } from "./plant.js";
import { loopRadius, smallGain } from "./small-gain.js";

/** The options of `synthesizeRobust`. */
export interface RobustOptions extends JobOptions {
  /** The peak gain, which is the default, or the energy gain. */
  norm?: "peak" | "hinf";
  /** Relative: 1e-4 by default for the peak gain, and 1e-3 for the energy gain. */
  tolerance?: number;
}

/** The peak design has `Bounds` for up to three blocks. `lower` is for the cost that `upper` measures. */
export interface RobustDesign extends Design, Partial<Omit<Bounds, "upper">> {
  /** Why the gap is wider than asked. */
  reason?: string;
  /** For the peak gain: bounds on the peak of each signal z0, which are the best scales. */
  scales?: number[];
  /** For the peak gain: the loop stays stable if every range is widened about its centre by less than this factor. Null for any. */
  margin?: number | null;
  /** For the energy gain: the least level at which the inequalities were met. Only ever larger gains approach it. */
  infimum?: number;
}

export const ROBUST_CHECKS = { ...JOB_CHECKS, norm: oneOf("peak", "hinf"), tolerance: fraction };
export const TOLERANCES = { peak: 1e-4, hinf: 1e-3 };

/** The most states that the map from Q to the closed loop may have, and that a quadratic design may have. */
const MAX_STATES = { peak: 1000, hinf: 30 };

export function requireSolvable({ system: { A, D }, dt }: LftPlant, norm: "peak" | "hinf"): void {
  if (norm === "hinf") requireWithin(A.rows, MAX_STATES.hinf, "The number of states of a quadratic design");
  else if (dt > 0) {
    const what = "The number of states, times the lesser of the numbers of inputs and outputs,";
    requireWithin(A.rows * Math.min(D.rows, D.cols), MAX_STATES.peak, what);
  } else {
    throw new PeakgainError(
      "unsupported",
      'The plant is continuous, and the peak-gain design is for discrete time. Sample it first with discretizeUncertain(plant, dt), or --sample T on the command line; or choose the norm "hinf".',
    );
  }
}

async function energyDesign(plant: LftPlant, tolerance: number, job: Job): Promise<RobustDesign> {
  if (!measuresState(plant)) {
    throw new PeakgainError(
      "unsupported",
      "The robust H-infinity design feeds back the state: set nmeas to 0, or make the last outputs the state itself. For output feedback, choose the peak gain, or measure the parameters with synthesizeScheduled.",
    );
  }
  const { F, upper, infimum } = required(await robustGain(plant, { tolerance }, job));
  return { controller: exportRealization(staticGain(F), plant.dt), upper, infimum };
}

async function peakDesign(plant: LftPlant, tolerance: number, job: Job): Promise<RobustDesign> {
  const blocks = channelSize(plant.parameters);
  const { controller, norms, gain, lower, size } = await robustPeakDesign(
    blocksOf(plant),
    blocks,
    { tolerance, global: true },
    job,
  );
  const radius = loopRadius(norms);
  const design = {
    controller: exportRealization(controller, plant.dt),
    upper: gain,
    scales: [...(smallGain(norms)?.signals ?? [])],
    margin: radius > 1e-300 ? 1 / radius : null,
  };
  if (blocks > MAX_BRANCHED_BLOCKS) return design;
  const converged = hasConverged(lower, gain, { tolerance, absoluteTolerance: 1e-9 * size });
  const reason = job.expired
    ? "The time limit was reached."
    : "The search over the scales ended with some of them not ruled out. A better controller is unlikely.";
  return { ...design, lower, converged, rigorous: false, ...(converged ? {} : { reason }) };
}

/**
 * One fixed controller for a plant whose parameters may change in any way within their ranges. `upper` is a gain from
 * w to z that it keeps to for every such sequence, and the loop is stable for all of them.
 *
 * For the peak gain the plant is discrete. Each signal of the parameters' channel counts as a block of its own that may
 * be any operator of its size, for which `upper` is the exact worst case (Rieber 2007, Theorem B.21), and so may be
 * above that of real parameters. The E-Q iteration (section 4.5.1) finds the controller. For up to three blocks, branch
 * and bound over the scales adds `lower`, which no linear time-invariant controller beats against such blocks.
 *
 * For `norm: "hinf"` the state is fed back through a static gain (Theorem 3.5), in discrete or continuous time.
 *
 * @example
 * const plant = { A: [[1]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const design = await synthesizeRobust({ ...plant, parameters: [{ min: -0.5, max: 0.5, A: [[1]] }] });
 * design.upper.toFixed(3); // => "2.000"
 */
export async function synthesizeRobust(input: Uncertain<Plant>, options?: RobustOptions): Promise<RobustDesign> {
  const plant = parseCentredPlant(input);
  const settings = parseOptions(options, ROBUST_CHECKS);
  const { norm = "peak", tolerance = TOLERANCES[norm] } = settings;
  requireSolvable(plant, norm);
  return (norm === "peak" ? peakDesign : energyDesign)(plant, tolerance, new Job(settings));
}
