import type { Realization } from "../engine/response.js";
import { invalid, PeakgainError, plural } from "../errors.js";
import { absoluteRowSums, supportValues } from "../geometry/polytope.js";
import { type Matrix, product, range, toRows } from "../linalg/matrix.js";
import { realize } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import { isList } from "../model/parse-numbers.js";
import type { System } from "../model/types.js";
import { type Check, numberThat, parseOptions, positive } from "../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../solvers/job.js";
import { contractiveRows, hastened, normalized, outputGains, requireDecay } from "./contractive-set.js";
import { EULER_COST, eulerSystem, requireNoStep, requireStableStep, stepWithin } from "./euler-step.js";

/** The options of `invariantSet`. */
export interface InvariantSetOptions extends JobOptions {
  /** The bound on the absolute value of the outputs: one number, or one for each. 1 by default. */
  outputBound?: number | number[];
  /** One step maps the set into this multiple of itself. 1 by default, which is plain invariance. */
  contraction?: number;
  /** For a continuous system: the step of the Euler system, in seconds. By default one that costs about 1%. */
  eulerStep?: number;
}

/** The result of `invariantSet`. */
export interface InvariantSet {
  /** The set is F x <= 1. Rows 2k and 2k + 1 are opposite, and none is redundant. */
  F: number[][];
  /** The step that was used, for a continuous system. */
  eulerStep?: number;
}

/** The share by which the final check lets the set be overstepped. */
const ACCURACY = 1e-8;

export const contractionCheck: Check<number> = numberThat((x) => x > 0 && x <= 1, "a number above 0 and at most 1");

/** One positive number for all, or one for each. */
export function halfWidths(count: number, noun: string): Check<number[]> {
  return (value, name) => {
    if (!isList(value)) return range(count).fill(positive(value, name));
    if (value.length === count) return Array.from(value, (entry, k) => positive(entry, `${name}[${k}]`));
    throw invalid(
      `${name} has ${plural(value.length, "number")}, but it needs one, or one for each of ${plural(count, noun)}.`,
    );
  };
}

function requireRoom(loop: Realization, dt: number, bounds: readonly number[], cure: string, job: Job): void {
  const { lower } = outputGains(loop, dt, job);
  const output = lower.findIndex((gain, i) => gain > bounds[i] * (1 + 1e-12));
  if (output < 0) return;
  throw new PeakgainError(
    "infeasible",
    `No set keeps output ${output} within ${bounds[output]}: its outputBound must be at least ${lower[output]}${cure}.`,
  );
}

/** Checks the definition on the rows that are returned, from the multipliers of one linear program for each. */
async function requireContractive(
  F: Matrix,
  loop: Realization,
  bounds: number[],
  contraction: number,
  job: Job,
): Promise<void> {
  const peaks = async (C: Matrix, D: Matrix): Promise<number[]> => {
    const direct = absoluteRowSums(D);
    return (await supportValues(F, C, job)).map((value, i) => value + direct[i]);
  };
  const contracts = (await peaks(product(F, loop.A), product(F, loop.B))).every(
    (x) => x <= contraction * (1 + ACCURACY),
  );
  if (contracts && (await peaks(loop.C, loop.D)).every((peak, i) => peak <= bounds[i] * (1 + ACCURACY))) return;
  throw new PeakgainError(
    "inconclusive",
    "The set that was found fails its check: outputBound leaves it no interior, or the realization is too ill-conditioned.",
  );
}

/**
 * The largest set of states from which every output keeps within `outputBound` for ever, whatever the inputs do within
 * [-1, 1], and which one step maps into `contraction` times itself. It is unbounded along modes that no output shows.
 *
 * Rows are added step by step until the next are implied (Blanchini and Sznaier, Propositions 1 to 4), and the result
 * is checked against the definition to 1e-8. For a continuous system it is the set of the Euler system, which is
 * invariant but not the largest.
 *
 * @example
 * const { F } = await invariantSet({ A: [[0.5]], B: [[1]], C: [[1]], dt: 1 }, { outputBound: 4 });
 * F; // => [[0.25], [-0.25]]
 */
export async function invariantSet(system: System, options?: InvariantSetOptions): Promise<InvariantSet> {
  const model = parseSystem(system);
  const settings = parseOptions(options, {
    ...JOB_CHECKS,
    outputBound: halfWidths(model.outputs, "output"),
    contraction: contractionCheck,
    eulerStep: positive,
  });
  const { outputBound = range(model.outputs).fill(1), contraction = 1 } = settings;
  const job = new Job(settings);
  let loop = realize(model);
  if (loop.A.rows === 0) throw invalid("The system has no states, so there is no set of them.");
  let { eulerStep } = settings;
  if (model.dt > 0) requireNoStep(eulerStep);
  else {
    if (eulerStep !== undefined) requireStableStep(loop.A, eulerStep, "The system");
    const targets = (gains: number[]): number[] => {
      requireRoom(loop, 0, outputBound, "", job);
      return gains.map((gain, i) => Math.min(gain + EULER_COST * outputBound[i], (gain + outputBound[i]) / 2));
    };
    eulerStep ??= stepWithin(loop, targets, "The system", job);
    loop = eulerSystem(loop, eulerStep);
  }
  requireDecay(loop.A, contraction, eulerStep ? "The Euler system" : "The system");
  const cure = (contraction < 1 ? " at this contraction" : "") + (eulerStep ? ` with the eulerStep ${eulerStep}` : "");
  await job.prepare(() => requireRoom(hastened(loop, contraction), 1, outputBound, cure, job));

  const F = normalized(await contractiveRows(loop, outputBound, contraction, job));
  await requireContractive(F, loop, outputBound, contraction, job);
  return { F: toRows(F).flatMap((row) => [row, row.map((x) => 0 - x)]), ...(eulerStep ? { eulerStep } : {}) };
}
