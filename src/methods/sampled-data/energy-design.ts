import { evenPhases } from "../../analysis/sampled-data/equivalent.js";
import { hold, parseContinuousPlant, requireEnergyPlant } from "../../analysis/sampled-data/loop.js";
import { PeakgainError } from "../../errors.js";
import { MAX_CHANNELS, requireWithin } from "../../model/limits.js";
import type { Plant } from "../../model/types.js";
import { integer, oneOf, parseOptions, positive } from "../../options.js";
import { GRACE, Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import { judge, MAX_SIZE } from "../../synthesis/sampled-data/energy/design.js";
import { designOnPhases } from "../../synthesis/sampled-data/energy/on-phases.js";

/** The options of `griddedEnergyDesign`. */
export interface GriddedDesignOptions extends Pick<JobOptions, "signal" | "timeLimit"> {
  /** Whether the size of z is its largest entry, the default, or its length. */
  spatial?: "max" | "euclidean";
  /** The paper's inequalities, the default, or the much smaller program that follows a Kalman filter. */
  method?: "lmi" | "kalman";
}

/** The result of `griddedEnergyDesign`. */
export interface GriddedDesign extends Design {
  /** The least energy-to-peak gain at the grid's phases. `upper` is the controller's gain at all phases. */
  level: number;
}

const TOLERANCE = 1e-7;

/**
 * The full-order controller with the smallest energy-to-peak gain at `phases` even phases: the optimum for
 * `equivalentDiscretePlant`.
 *
 * Kim and Hagiwara, "Upper/lower bounds of generalized H2 norms in sampled-data systems", (54) to (56). These have
 * about 6.5 n^2 variables, which limits them to 27 states and controls. `synthesizeSampledData` chooses its own phases.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
 * (await griddedEnergyDesign(plant, 4, 8)).upper.toFixed(2); // => "2.00"
 */
export async function griddedEnergyDesign(
  plant: Plant,
  dt: number,
  phases: number,
  options?: GriddedDesignOptions,
): Promise<GriddedDesign> {
  const continuous = parseContinuousPlant(plant);
  positive(dt, "The sample time dt");
  integer(1)(phases, "phases");
  const {
    spatial = "max",
    method = "lmi",
    ...limits
  } = parseOptions(options, {
    spatial: oneOf("max", "euclidean"),
    method: oneOf("lmi", "kalman"),
    ...STOP_CHECKS,
  });
  requireEnergyPlant(continuous);
  const { A, B2, C1 } = continuous;
  requireWithin(A.rows + B2.cols, MAX_SIZE[method], "The number of the plant's states and controls");
  requireWithin(phases * C1.rows, MAX_CHANNELS, "The number of outputs on the grid", " Take fewer phases.");
  const job = new Job(limits);
  const request = { spatial, method, tolerance: TOLERANCE };
  const design = await designOnPhases(hold(continuous, dt, job.deadline + GRACE), evenPhases(dt, phases), request, job);
  if (!design) {
    throw new PeakgainError("unsupported", 'The Kalman filter of this plant is not stable. Use method: "lmi".');
  }
  const found = design.controller && judge(plant, design.controller, dt, request, job);
  if (found && !job.expired) return { controller: found.controller, upper: found.gain.upper, level: design.level };
  const cause = job.expired
    ? "within the time limit. Raise timeLimit."
    : "as the inequalities are too ill-conditioned.";
  throw new PeakgainError("inconclusive", `The best controller for the grid was not found ${cause}`);
}
