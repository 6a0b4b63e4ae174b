import type { Bounds } from "../../analysis/bounds.js";
import { invalid, PeakgainError } from "../../errors.js";
import type { Plant } from "../../model/types.js";
import { type Check, fraction, integer, isRecord, oneOf, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import { parseDiscretePlant } from "../../synthesis/l1/synthesize.js";
import { type AugmentedDesign, augment, augmentAndReorder, type ReorderedDesign } from "./delay-augmentation.js";
import { type LeadingOptions, leadingChecks } from "./leading-block.js";
import type { FiniteOptimum } from "./relaxation.js";
import { type MultiblockScaledQDesign, SCALED_Q_PRECISION, scaledQ } from "./scaled-q.js";
import { type DiscretePlant, requireInner, type Setting, settingOf } from "./setting.js";
import { type FmeBound, type FmvDesign, finitelyManyEquations, finitelyManyVariables } from "./truncation.js";

/** The result of `multiblockL1` for "one-block". */
export interface OneBlockDesign extends Design, Bounds, FiniteOptimum {
  /** Present if the linear program was cut short. The bounds still hold. */
  reason?: string;
}

/** What each method returns. */
export interface MultiblockResults {
  /** The exact optimum of a square problem. */
  "one-block": OneBlockDesign;
  /** Finitely many variables: a controller. */
  fmv: FmvDesign;
  /** Finitely many equations: a lower bound. */
  fme: FmeBound;
  /** Both bounds at one delay. */
  "delay-augmentation": AugmentedDesign;
  /** Both bounds, from a delay that rises until they meet. */
  reordering: ReorderedDesign;
  /** Both bounds at one number of taps. */
  "scaled-q": MultiblockScaledQDesign;
}

/** The name of a method of `multiblockL1`. */
export type MultiblockMethod = keyof MultiblockResults;

/** The options of `multiblockL1`. */
export interface MultiblockOptions<Method extends MultiblockMethod = MultiblockMethod>
  extends JobOptions,
    LeadingOptions {
  /** The method, which also decides what is returned. */
  method: Method;
  /** The last sample for "fmv", the rank equations for "fme", the delay, the first delay (1 by default), or the taps. */
  N?: number;
  /** The largest delay that "reordering" tries; 100 by default. */
  maxN?: number;
  /** The relative gap that counts as converged, and at which "reordering" stops; 1e-6 by default. */
  tolerance?: number;
}

type Settings = Omit<MultiblockOptions, "N" | "maxN" | "tolerance"> & Record<"N" | "maxN" | "tolerance", number>;

/** The options that each method reads, besides those of every optimiser. */
const READS: Record<MultiblockMethod, readonly string[]> = {
  "one-block": ["tolerance"],
  fmv: ["N"],
  fme: ["N", "leadingRows", "leadingColumns"],
  "delay-augmentation": ["N", "leadingRows", "leadingColumns", "tolerance"],
  reordering: ["N", "maxN", "leadingRows", "leadingColumns", "tolerance"],
  "scaled-q": ["N", "tolerance"],
};

const methodCheck: Check<MultiblockMethod> = oneOf(...(Object.keys(READS) as MultiblockMethod[]));

function parseSettings(options: unknown, plant: DiscretePlant): Settings {
  const method = methodCheck(isRecord(options) ? options.method : undefined, "The option method");
  const given = parseOptions(options, {
    method: methodCheck,
    N: integer(method === "scaled-q" ? 1 : 0),
    maxN: integer(0),
    tolerance: fraction,
    ...leadingChecks(plant),
    ...JOB_CHECKS,
  });
  const reads = READS[method];
  const idle = Object.keys(given).find((name) => name !== "method" && !(name in JOB_CHECKS) && !reads.includes(name));
  if (idle) throw invalid(`The method "${method}" does not take the option ${idle}. It takes ${reads.join(", ")}.`);
  if (given.N === undefined && reads.includes("N") && method !== "reordering") {
    throw invalid(`The method "${method}" needs the option N.`);
  }
  const { N = Math.min(1, given.maxN ?? 1), maxN = Math.max(N, 100), tolerance = 1e-6 } = given;
  if (maxN < N) throw invalid(`maxN is ${maxN}, which is below N = ${N}.`);
  return { ...given, method, N, maxN, tolerance };
}

/** A one-block problem is its own leading block, with nothing to delay. */
async function oneBlock(setting: Setting, settings: Settings, job: Job): Promise<OneBlockDesign> {
  const { U, V } = setting.problem;
  if (U.D.rows !== U.D.cols || V.D.rows !== V.D.cols) {
    throw new PeakgainError(
      "unsupported",
      `This is no one-block problem: U is ${U.D.rows} by ${U.D.cols} and V is ${V.D.rows} by ${V.D.cols}, and both must be square. Use "delay-augmentation" or synthesizeL1.`,
    );
  }
  const { N: _delay, leading: _all, ...design } = await augment(setting, 0, settings, job);
  return design;
}

type Solver<Result> = (setting: Setting, settings: Settings, job: Job) => Promise<Result>;

const SOLVERS: { [Method in MultiblockMethod]: Solver<MultiblockResults[Method]> } = {
  "one-block": oneBlock,
  fmv: (setting, { N }, job) => finitelyManyVariables(setting, N, job),
  fme: (setting, settings, job) => finitelyManyEquations(setting, settings.N, settings, job),
  "delay-augmentation": (setting, settings, job) => augment(setting, settings.N, settings, job),
  reordering: (setting, settings, job) => augmentAndReorder(setting, settings.N, settings, job),
  "scaled-q": (setting, { N, tolerance }, job) => scaledQ(setting, N, tolerance, job),
};

/**
 * The l1 problem of a discrete plant by one of the methods in Diaz-Bobillo and Dahleh, "Minimization of the maximum
 * peak-to-peak gain: the general multiblock problem", or by scaled-Q (Rieber 2007, section 3.2), at an N of your choice.
 *
 * "one-block" is exact for square problems. "fmv" gives a controller or throws `infeasible`, and "fme" a lower bound.
 * "delay-augmentation" and "scaled-q" give both, and "reordering" raises the delay until they meet. Each `upper` is the
 * proved gain of the returned controller on the given plant, and each `lower` holds for every stabilising linear
 * controller. They are within about 1e-8 of the linear programs' optima. docs/methods/multiblock.md describes each.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const design = await multiblockL1(plant, { method: "one-block" });
 * design.upper.toFixed(6); // => "1.000000"
 * design.lengths; // => [[2]]
 */
export async function multiblockL1<Method extends MultiblockMethod>(
  input: Plant,
  options: MultiblockOptions<Method>,
): Promise<MultiblockResults[Method]> {
  const plant = parseDiscretePlant(input);
  const settings = parseSettings(options, plant);
  const job = new Job(settings);
  const interpolates = settings.method !== "scaled-q";
  const setting = await job.prepare(() => (interpolates ? settingOf(plant) : settingOf(plant, SCALED_Q_PRECISION)));
  if (interpolates) requireInner(setting);
  const result = await SOLVERS[options.method](setting, settings, job);
  if ("converged" in result && !("steps" in result)) job.report({ lower: result.lower, upper: result.upper });
  return result;
}
