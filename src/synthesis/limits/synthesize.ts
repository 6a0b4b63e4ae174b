import { hasConverged } from "../../analysis/bounds.js";
import { NEGLIGIBLE_RATIO, reportOf } from "../../analysis/limits/assess.js";
import { controllerInputs, delayCheck } from "../../analysis/limits/check.js";
import { parseSpecification, type Specification } from "../../analysis/limits/parse.js";
import type { Limits, LimitsReport } from "../../analysis/limits/types.js";
import { invalid, PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { System } from "../../model/types.js";
import { type Check, fraction, integer, parseOptions, positive } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import { integralCheck } from "../integral/integrators.js";
import { conflictOf } from "./conflict.js";
import { designDirectly, isDirect } from "./direct.js";
import { designGuided } from "./guided.js";
import { Search } from "./search.js";

/** The options of `synthesizeWithinLimits`. */
export interface LimitsDesignOptions extends JobOptions {
  /** The controller's sample time, which a continuous plant needs. */
  dt?: number;
  /** Whole samples from a measurement until the answer to it acts. The controller returned does not contain them. */
  delay?: number;
  /** The most states that the controller may have. `lower` still holds for controllers of every order. */
  maxOrder?: number;
  /**
   * Integrates the listed measurements, so that constant disturbances leave them at zero. `true` stands for all, or
   * where there are more than controls, for those of the outputs that have a limit. `lower` is then for such controllers.
   */
  integral?: boolean | number[];
  /**
   * The relative gap wanted: 1e-6 by default, and 1e-2 for a continuous plant, integral action, initial states, or a
   * disturbance with a rate limit or a range that is not centred.
   */
  tolerance?: number;
}

/** `upper` and the signals are for `controller`, and `lower` holds for every linear time-invariant controller. */
export interface LimitsDesign extends Design, Omit<LimitsReport, "verdict"> {
  /** `"met"` is `upper <= 1`, and `"impossible"` is `lower > 1`. */
  verdict: "met" | "impossible" | "undecided";
  /** The names of the controller's inputs, in order. */
  inputs: string[];
  /**
   * If it is impossible: limits that are proved not to hold together, whatever becomes of the others. To meet them all,
   * the disturbances must shrink by at least the factor `lower`, and the factor `upper` is enough.
   */
  conflict?: string[];
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

function integratedCheck({ measurements, controls, signals }: Specification): Check<number[]> {
  const check = integralCheck(measurements.length, controls.length);
  const limited = range(measurements.length).filter((k) =>
    signals.some(({ kind, index }) => kind === "output" && index === measurements[k].output),
  );
  const isChoice = measurements.length > controls.length && limited.length > 0 && limited.length <= controls.length;
  return (value, name) => check(value === true && isChoice ? limited : value, name);
}

function sampleTimeFor({ dt: own }: Specification, dt: number | undefined): number {
  if (own > 0 && dt !== undefined && !isSameSampleTime(dt, own))
    throw invalid(`The plant is discrete with dt = ${own}, so the controller cannot run every ${dt} s.`);
  if (own === 0 && dt === undefined)
    throw invalid(
      "The plant is continuous, so give the controller's sample time: dt, or --sample T on the command line.",
    );
  return own || (dt as number);
}

/** The advice of the plain design is about weights, of which the user has given none. */
function inPlainWords(error: unknown): never {
  if (!(error instanceof PeakgainError) || !error.message.includes(" If it is a pole of a weight")) throw error;
  const cure = error.code === "not-detectable" ? "Measure more outputs." : "Make more inputs controls.";
  throw new PeakgainError(error.code, error.message.replace(/If it is a pole of a weight[^.]*\./, cure), {
    cause: error,
  });
}

/**
 * The digital controller that keeps every signal furthest within its limit, from a plant and limits in physical units.
 *
 * It minimises the largest ratio of a signal's excursion to its room, by l1 synthesis on the scaled plant, and between
 * the samples too if that is continuous. `upper` is what `checkLimits` finds for the controller, so `upper <= 1` proves
 * that nothing saturates. `lower > 1` proves that no linear controller can do that, and `conflict` names the limits.
 *
 * @example
 * const tank = { A: [[1]], B: [[0.5, -0.5]], C: [[1]], dt: 1 };
 * const design = await synthesizeWithinLimits(tank, {
 *   controls: [{ input: 0, max: 3, name: "inflow" }],
 *   disturbances: [{ input: 1, max: 2 }],
 *   measurements: [{ output: 0 }],
 *   outputs: [{ output: 0, max: 4, name: "level" }],
 * });
 * [design.verdict, design.upper.toFixed(3)]; // => ["met", "0.667"]
 */
export async function synthesizeWithinLimits(
  system: System,
  limits: Limits,
  options?: LimitsDesignOptions,
): Promise<LimitsDesign> {
  const specification = parseSpecification(system, limits);
  const settings = parseOptions(options, {
    dt: positive,
    delay: delayCheck,
    maxOrder: integer(0),
    integral: integratedCheck(specification),
    tolerance: fraction,
    ...JOB_CHECKS,
  });
  const { delay = 0, integral = [], maxOrder, signal } = settings;
  const brief = { specification, dt: sampleTimeFor(specification, settings.dt), delay, integral };
  const isSharp = specification.dt > 0 && integral.length === 0 && isDirect(specification);
  const { tolerance = isSharp ? 1e-6 : 1e-2 } = settings;
  const job = new Job(settings);

  const search = new Search(brief, { tolerance, maxOrder, signal }, job);
  const { assessment: best } = await (isDirect(specification) ? designDirectly : designGuided)(search).catch(
    inPlainWords,
  );
  const [{ lower }, { upper }] = [search, best];
  const converged = hasConverged(lower, upper, { tolerance, absoluteTolerance: NEGLIGIBLE_RATIO });
  const reason = job.expired ? "The time limit was reached." : (search.reason ?? "The gap closes no further.");
  const report = reportOf(specification, best, tolerance);
  const conflict = lower > 1 && (await conflictOf(search, best));
  return {
    controller: exportRealization(best.connection.K, brief.dt),
    inputs: controllerInputs(specification),
    ...report,
    lower,
    converged,
    rigorous: false,
    verdict: upper <= 1 ? "met" : conflict ? "impossible" : "undecided",
    ...(conflict && { conflict: conflict.map((i) => specification.signals[i].name) }),
    ...(converged ? {} : { reason }),
  };
}
