// The thesis' quadratic designs by their own conditions, and for any performance index.
import { invalid, PeakgainError } from "../../errors.js";
import { add, identity, largest, type Matrix, toRows, transpose } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import type { ExplicitStateSpace, Plant, Uncertain } from "../../model/types.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import { fraction, oneOf, parseOptions } from "../../options.js";
import { Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";
import { type Goal, required } from "../../synthesis/quadratic/back-off.js";
import { quadraticDesign } from "../../synthesis/quadratic/output-feedback.js";
import { scattered, signedFactor } from "../../synthesis/quadratic/scattering.js";
import { robustGain } from "../../synthesis/quadratic/state-feedback.js";
import { measuresState, parseCentredPlant } from "../../synthesis/robust/plant.js";
import { requireSolvable, TOLERANCES } from "../../synthesis/robust/synthesize.js";

/** The options of `robustStateFeedback`. */
export interface QuadraticOptions extends Omit<JobOptions, "onProgress"> {
  /**
   * "gain", the default, minimises the energy gain, and "stability" asks for no more than that. A symmetric matrix
   * [Qp Sp; Sp' Rp] is an index: the sum of [w; z]' index [w; z] has to be negative. It must be regular, with Rp >= 0.
   */
  objective?: "gain" | "stability" | number[][];
  /** How far above the infimum the controller is built; 1e-3 by default. */
  tolerance?: number;
}

/** The options of `quadraticScheduling`. */
export interface QuadraticSchedulingOptions extends QuadraticOptions {
  /**
   * "diagonal" is Corollary 4.4. "full", the default, lets S be free and is still convex; it is Corollary 4.5 where that
   * applies. "general" is the procedure for Theorem 4.3, which fixes the multiplier from the side of Y alone.
   */
  multipliers?: "diagonal" | "full" | "general";
}

interface Levels {
  /** For the objective "gain": the energy gain that the loop keeps to. */
  upper?: number;
  /** For the objective "gain": the least level of the inequalities, or with "general" that of the side of Y alone. */
  infimum?: number;
}

/** The result of `robustStateFeedback`. */
export interface RobustStateFeedback extends Levels {
  /** The gain in u = F x. */
  F: number[][];
}

/** The result of `quadraticScheduling`. */
export interface AuxiliaryDesign extends Levels {
  /** The fixed controller u = K (y, w0) for `augmentPlant(plant)`. `realizeScheduled` makes the scheduled one of it. */
  auxiliary: ExplicitStateSpace;
}

type Objective = "gain" | "stability" | Matrix;

const CHECKS = {
  ...STOP_CHECKS,
  tolerance: fraction,
  objective: (value: unknown, name: string): Objective =>
    Array.isArray(value) ? parseMatrix(value, name) : oneOf("gain", "stability")(value, name),
};

/** The plant whose gain is below 1 where the given one meets the index. */
function withIndex(plant: LftPlant, index: Matrix): LftPlant {
  const r = channelSize(plant.parameters);
  const [nw, nz] = [plant.system.D.cols - r - plant.ncon, plant.system.D.rows - r - plant.nmeas];
  if (
    index.rows !== nw + nz ||
    index.cols !== nw + nz ||
    largest(add(index, transpose(index), -1)) > 1e-14 * largest(index)
  ) {
    throw invalid(`The index must be symmetric and ${nw + nz} by ${nw + nz}, for w and then z.`);
  }
  const lastBlock = toRows(index)
    .slice(nw)
    .map((row) => row.slice(nw));
  const isNonnegative = signedFactor(add(parseMatrix(lastBlock, "Rp"), identity(nz), 1e-12 * largest(index)), 0, false);
  const factor = isNonnegative && signedFactor(index, nw, false);
  if (!factor)
    throw invalid(
      `The index must be regular, with Rp >= 0 and one negative eigenvalue for each of the ${nw} inputs w.`,
    );
  const system = scattered(plant.system, factor, r, nw);
  if (!system)
    throw new PeakgainError("unsupported", "The index is singular on the plant's feedthrough. Perturb it slightly.");
  return { ...plant, system };
}

/** Runs a design for the objective, and keeps the levels only where they mean something. */
async function designFor<T extends Required<Levels>>(
  plant: LftPlant,
  { objective = "gain", tolerance = TOLERANCES.hinf }: { objective?: Objective; tolerance?: number },
  design: (plant: LftPlant, goal: Goal) => Promise<T>,
): Promise<[T, Levels]> {
  requireSolvable(plant, "hinf");
  const goal = objective === "stability" ? { tolerance: 1, stabilityOnly: true } : { tolerance };
  const found = await design(typeof objective === "string" ? plant : withIndex(plant, objective), goal);
  const { upper, infimum } = found;
  if (typeof objective === "string" || upper < 1) return [found, objective === "gain" ? { upper, infimum } : {}];
  throw new PeakgainError(
    "inconclusive",
    `The conditions were not met for this index. As a gain that has to be below 1, they reach ${upper.toPrecision(5)}.`,
  );
}

/**
 * A gain u = F x with which the loop is stable, and meets the objective, however the parameters change (Rieber 2007,
 * Theorem 3.5 and Corollary 3.6). The plant may be continuous too. For affine dependence the inequalities are imposed at
 * the corners, which is exact for one Lyapunov matrix; otherwise they have a full multiplier.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1, parameters: [{ min: -0.5, max: 0.5, A: [[1]] }] };
 * const { F, upper } = await robustStateFeedback(plant);
 * [F[0][0].toFixed(2), upper.toFixed(2)]; // => ["-2.00", "2.00"]
 */
export async function robustStateFeedback(
  input: Uncertain<Plant>,
  options?: QuadraticOptions,
): Promise<RobustStateFeedback> {
  const plant = parseCentredPlant(input);
  const settings = parseOptions(options, CHECKS);
  if (!measuresState(plant))
    throw invalid("The state is fed back, so nmeas must be 0, or the last outputs the state itself.");
  const job = new Job(settings);
  const [{ F }, levels] = await designFor(plant, settings, async (own, goal) =>
    required(await robustGain(own, goal, job)),
  );
  return { F: toRows(F), ...levels };
}

/**
 * The fixed controller that also reads w0 and meets the objective however the parameters change (Rieber 2007, Theorem
 * 4.3, Corollaries 4.4 to 4.6 and section 4.6.2). The plant may be discrete too. Whether a controller can rebuild w0, and
 * stays stable if it does, is settled by `realizeScheduled`.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [0], [1]], D: [[0, 0], [0, 1], [0, 0]], dt: 0, nmeas: 1, ncon: 1 };
 * const { infimum } = await quadraticScheduling({ ...plant, parameters: [{ min: -2, max: -1, A: [[1]] }] });
 * infimum.toFixed(4); // => "0.7071"
 */
export async function quadraticScheduling(
  input: Uncertain<Plant>,
  options?: QuadraticSchedulingOptions,
): Promise<AuxiliaryDesign> {
  const plant = parseCentredPlant(input);
  const settings = parseOptions(options, { ...CHECKS, multipliers: oneOf("diagonal", "full", "general") });
  const { multipliers = "full" } = settings;
  const job = new Job(settings);
  const [{ controller }, levels] = await designFor(plant, settings, async (own, goal) =>
    required(await quadraticDesign(own, multipliers === "general" ? "dual" : multipliers, goal, job)),
  );
  return { auxiliary: exportRealization(controller.system, plant.dt), ...levels };
}
