import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { describe, invalid, type PeakgainError } from "../../errors.js";
import { polynomialProduct } from "../../linalg/polynomial.js";
import { exportRealization } from "../../model/convert.js";
import { requireWithin } from "../../model/limits.js";
import type { Filter, System } from "../../model/types.js";
import { integer, isRecord, nonnegative, oneOf, parseOptions } from "../../options.js";
import { GRACE, JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../design.js";
import {
  LEAST_GAP,
  largestGap,
  leastWorking,
  MAX_DEGREE,
  minimizeRatio,
  mostRobust,
  realizable,
  sharedFilter,
  tidied,
} from "../fixed-structure/gap.js";
import { illConditioned, notSuperstable } from "../fixed-structure/loop.js";
import { type Fraction, parseFraction, requireStabilizable, sharedMode } from "../fixed-structure/polynomials.js";
import { type Tracking, type TrackingDegrees, trackingLoop, trackingProgram } from "./program.js";

/** The options of `synthesizeTracking`. */
export interface TrackingOptions extends JobOptions {
  /** A filter whose impulse response is the command. `"step"` is the default, and `"ramp"` rises by 1 a sample. */
  command?: Filter | "step" | "ramp";
  /** The degrees of the controller's polynomials. */
  degrees: TrackingDegrees;
  /** A bound on the 1-norm of the change in the plant's b, where a[0] is 1. b[0] is exact. */
  numError?: number;
  /** The same for its a, where a[0] is 1 and is exact. */
  denError?: number;
  /** `"error"` by default. `"margin"` makes the worst loop as superstable as can be, and only then the error small. */
  objective?: "error" | "margin";
}

/** The result of `synthesizeTracking`. */
export interface TrackingDesign extends Design {
  /** With one degree of freedom its input is the error r - y. With two its inputs are the command r and then y. */
  controller: Design["controller"];
  /** A bound on the error at every sample, for every plant within `numError` and `denError`. */
  upper: number;
  /** The true peak of the nominal plant's error. */
  gain: Bounds;
  /** The least gap of the characteristic polynomial over those plants: 1 for a deadbeat loop. */
  margin: number;
  /** False if the optimum needs an infinite gain, and the controller is only near it. */
  attained: boolean;
  /** The controller w2 f u = s r - g y in ascending powers of 1/z, where w2 is the command's denominator. */
  polynomials: Record<"f" | "g" | "s", number[]>;
  /** The filter whose impulse response is the nominal error. */
  error: { b: number[]; a: number[]; dt: number };
}

const COMMANDS = { step: { b: [1], a: [1, -1] }, ramp: { b: [0, 1], a: [1, -2, 1] } };

/** How far past the plant's own degree a cure is looked for. */
const SEARCH = 100;

const degree = integer(0, MAX_DEGREE);

function parseDegrees(value: unknown): TrackingDegrees {
  if (!isRecord(value)) throw invalid(`degrees must be { f, g } or { f, g, s }, but it is ${describe(value)}.`);
  const { f, g, s } = parseOptions(value, { f: (x) => x, g: (x) => x, s: (x) => degree(x, "degrees.s") });
  return { f: degree(f, "degrees.f"), g: degree(g, "degrees.g"), s };
}

export function parseCommand(value: unknown): Fraction {
  if (typeof value === "string") return COMMANDS[oneOf("step", "ramp")(value, "command")];
  const command = parseFraction(value, Infinity, "command");
  if (command.b.every((x) => x === 0)) throw invalid("command is zero at every sample.");
  return command;
}

async function refusal(problem: Tracking, degrees: TrackingDegrees, job: Job): Promise<PeakgainError> {
  const { plant, command } = problem;
  requireStabilizable(plant);
  const margin = await largestGap(trackingProgram(problem, degrees), job);
  if (margin !== null && margin > LEAST_GAP) return illConditioned();
  const blocked = sharedMode(command.a, plant.b);
  if (blocked) {
    return notSuperstable(
      `No controller can follow the command: its pole at ${blocked} is a zero of the plant.`,
      margin,
    );
  }
  const raised = (k: number): TrackingDegrees => ({ f: Math.max(degrees.f, k), g: Math.max(degrees.g, k) });
  const limit = Math.min(MAX_DEGREE, plant.a.length + plant.b.length + command.a.length + SEARCH);
  const start = Math.min(degrees.f, degrees.g);
  const least = await leastWorking((k) => trackingProgram(problem, raised(k)), start, limit, job);
  const robust = problem.numError + problem.denError > 0;
  const failure = `No controller of degrees f = ${degrees.f} and g = ${degrees.g} makes the loop superstable${robust ? " for all of the plants" : ""}.`;
  if (least !== null) {
    const { f, g } = raised(least);
    const order = Math.max(f + command.a.length - 1, g, degrees.s ?? 0);
    const cure = `Raised together, the least that work are f = ${f} and g = ${g}, for a controller of order ${order}.`;
    return notSuperstable(`${failure} ${cure}`, margin);
  }
  const cure = robust ? " Allow a smaller numError or denError." : "";
  const search = job.expired
    ? "The time ended before higher ones were found."
    : `None up to ${limit} was found either.`;
  return notSuperstable(`${failure} ${search}${cure}`, margin);
}

/**
 * The controller of given degrees with the least bound on the peak error, for a discrete plant with one input and one
 * output that starts at rest and has to follow a known command.
 *
 * The controller holds the command's poles, so the error dies out. The bound is the largest coefficient of the error's
 * numerator over the gap of its denominator (Halpern and Polyak, "Optimal tracking with fixed order controllers"),
 * minimised by one linear program to about 1e-9. Degrees that are too low are `infeasible`.
 *
 * @example
 * const plant = { b: [0, 5, -10], a: [1, -10.5, 5] };
 * (await synthesizeTracking(plant, { degrees: { f: 3, g: 3 } })).upper.toFixed(4); // => "21.6017"
 */
export async function synthesizeTracking(system: System, options: TrackingOptions): Promise<TrackingDesign> {
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    command: parseCommand,
    degrees: parseDegrees,
    numError: nonnegative,
    denError: nonnegative,
    objective: oneOf("error", "margin"),
  });
  const { command = COMMANDS.step, degrees = parseDegrees(undefined), numError = 0, denError = 0 } = settings;
  const job = new Job(settings);
  const { dt, ...plant } = parseFraction(system, job.deadline + GRACE);
  for (const p of [plant.a, plant.b, command.a, command.b]) {
    requireWithin(p.length - 1, 4 * MAX_DEGREE, "The degree of the plant or of the command");
  }
  const problem = { plant, command, numError, denError };
  const program = trackingProgram(problem, degrees);
  const result = await (settings.objective === "margin" ? mostRobust : minimizeRatio)(program, job);
  if (!result) throw await refusal(problem, degrees, job);

  const { monic: f, lead, attained } = realizable(result.value(program.f), result.value(program.gap));
  const [g, s, v] = [program.g, program.s, program.v].map((p) => tidied(result.value(p), lead));
  const { error, peak, rounding, margin, upper } = trackingLoop(problem, { f, g, s, v });
  if (!(upper < Infinity)) throw illConditioned();
  job.report({ lower: Math.min(upper, result.objective / result.value(program.gap)), upper });

  const inputs = degrees.s === undefined ? [g] : [s, g.map((x) => -x)];
  const [lower, above] = [Math.max(0, peak - rounding), Math.min(upper, peak + rounding)];
  const converged = hasConverged(lower, above, { tolerance: 1e-6, absoluteTolerance: 0 });
  return {
    controller: exportRealization(sharedFilter(inputs, polynomialProduct(command.a, f)), dt),
    upper,
    gain: { lower, upper: above, converged, rigorous: false },
    margin,
    attained,
    polynomials: { f, g, s },
    error: { b: tidied(error.b, 1), a: tidied(error.a, 1), dt },
  };
}
