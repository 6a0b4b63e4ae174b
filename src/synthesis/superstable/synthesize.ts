import type { Bounds } from "../../analysis/bounds.js";
import { invalid, PeakgainError } from "../../errors.js";
import { largest } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import { exportRealization } from "../../model/convert.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { fraction, nonnegative, oneOf, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";
import { illConditioned, trueGain } from "../fixed-structure/loop.js";
import { bestMargin, bestRadius, type MarginCertificate } from "./best-margin.js";
import { boxObjective, minimizeOnCone, ratioObjective, regulatorObjective, safeScaling } from "./cone.js";
import { most, outputBound, robustnessRadius } from "./margins.js";
import { smallestNoisyCube } from "./noisy-cube.js";
import { feedsState, type GainLimits, parseStaticProblem, parseWeights, type StaticProblem } from "./problem.js";
import { type Found, SHORTFALLS } from "./program.js";

/** The options of `synthesizeSuperstable`. */
export interface SuperstableOptions extends JobOptions {
  /** `"margin"` by default. */
  objective?: "margin" | "disturbance" | "regulator" | "radius";
  /** Limits on the gain, which can also give it a structure. */
  gainLimits?: GainLimits;
  /**
   * For `"disturbance"`: `"rows"` (default) finds an invariant cube row by row, `"ratio"` is the paper's larger cube, and
   * `"scaled"` gives each state a half-width of its own, under state feedback.
   */
  bound?: "rows" | "ratio" | "scaled";
  /** For `"regulator"`: the weight on the control; 1 by default. */
  alpha?: number;
  /** For `"radius"`: how far each entry of A may move, per unit of radius; all 1 by default. */
  weights?: number[][];
  /** How near the result comes to an optimum that takes a search, or that no finite gain reaches; 1e-6 by default. */
  tolerance?: number;
}

/** The result of `synthesizeSuperstable`. */
export interface SuperstableDesign {
  /** Without states: its `D` is the gain K in u = K y. */
  controller: ExplicitStateSpace;
  /** The state's largest entry falls by this share each sample, or at this rate. With `"scaled"`, relative to `box`. */
  margin: number;
  /** The true peak gain from w to z, of the worst plant if there are several. */
  gain: Bounds;
  /** For `"disturbance"`, a bound on that gain. For `"regulator"`, on the cost per unit of the first state's peak. */
  upper?: number;
  /** For `"disturbance"`: half-widths that a state which starts within them never leaves. */
  box?: number[];
  /** For `"radius"`. */
  radius?: number;
  /** The best value of the objective, or null if it is infinite or unknown. */
  optimum: number | null;
  /** False if the controller does not reach it, and then `reason` says why. */
  attained: boolean;
  /** Why the optimum is not attained. */
  reason?: string;
  /** For `"margin"` without limits. */
  certificate?: MarginCertificate;
}

type Settings = Required<Pick<SuperstableOptions, "bound" | "alpha" | "tolerance">> & { weights?: unknown };
type Solved = Found & Pick<SuperstableDesign, "upper" | "box" | "radius" | "certificate">;

const OWNERS = { bound: "disturbance", alpha: "regulator", weights: "radius" } as const;

async function rejectDisturbance(problem: StaticProblem, { bound, tolerance }: Settings, job: Job): Promise<Solved> {
  const scaled = bound === "scaled";
  if (scaled && !problem.plants.every(feedsState)) {
    const cure = "Set nmeas to 0, or measure each state without noise.";
    throw new PeakgainError("unsupported", `The bound "scaled" is for state feedback. ${cure}`);
  }
  if (scaled && problem.limits?.rowSum !== undefined) {
    throw new PeakgainError("unsupported", 'The bound "scaled" cannot keep to gainLimits.rowSum. Limit the entries.');
  }
  const safe = scaled ? await safeScaling(problem, job) : (await bestMargin(problem, job)).best;
  const objective = bound === "ratio" ? ratioObjective : boxObjective(problem, scaled ? "each" : "common");
  const noisy = bound === "rows" && problem.plants.some(({ D21 }) => largest(D21) > 0);
  const found = await (noisy
    ? smallestNoisyCube(problem, safe, tolerance, job)
    : minimizeOnCone(problem, objective, safe, tolerance, job));
  const { units, cost } = objective.measure(found.best);
  const box = bound === "ratio" ? units.map(() => cost) : units;
  return { ...found, box, upper: most(found.best.loops.map((loop) => outputBound(loop, box))) };
}

async function regulate(problem: StaticProblem, { alpha, tolerance }: Settings, job: Job): Promise<Solved> {
  const objective = regulatorObjective(problem, alpha);
  const found = await minimizeOnCone(problem, objective, (await bestMargin(problem, job)).best, tolerance, job);
  return { ...found, upper: objective.measure(found.best).cost };
}

async function withstand(problem: StaticProblem, settings: Settings, job: Job): Promise<Solved> {
  const weights = parseWeights(settings.weights, problem.plants[0].A.rows);
  const found = await bestRadius(problem, weights, settings.tolerance, job);
  return { ...found, radius: robustnessRadius(found.best.margins, weights) };
}

const DESIGNS = {
  margin: (problem: StaticProblem, _: Settings, job: Job): Promise<Solved> => bestMargin(problem, job),
  disturbance: rejectDisturbance,
  regulator: regulate,
  radius: withstand,
};

/**
 * The best static gain among those that make the closed loop superstable, in continuous or discrete time, for one plant
 * or for several at once.
 *
 * A matrix is superstable if every row has a positive margin: 1 less its absolute sum, or in continuous time the amount
 * by which the diagonal entry, negated, exceeds the sum of the others (Polyak and Shcherbakov, "Superstable Linear
 * Control Systems. II. Design"). Linear programs find the gain, to 1e-7 or better, and every figure is recomputed from
 * it. If no gain is superstable the error is `infeasible`, with the best `margin` and its `certificate` in its `details`.
 *
 * A system without `nmeas` and `ncon` is all controls and measurements, and `nmeas` 0 feeds back the state.
 *
 * @example
 * const system = { A: [[1, 4], [2, -1]], B: [[1], [1]], C: [[1, 0], [0, 1]], dt: 0 };
 * (await synthesizeSuperstable(system)).margin.toFixed(6); // => "3.000000"
 */
export async function synthesizeSuperstable(
  plant: Plant | System | (Plant | System)[],
  options?: SuperstableOptions,
): Promise<SuperstableDesign> {
  const given = parseOptions(options, {
    ...JOB_CHECKS,
    objective: oneOf("margin", "disturbance", "regulator", "radius"),
    gainLimits: (value) => value,
    bound: oneOf("rows", "ratio", "scaled"),
    alpha: nonnegative,
    weights: (value) => value,
    tolerance: fraction,
  });
  const { objective = "margin", bound = "rows", alpha = 1, weights } = given;
  for (const [name, owner] of Object.entries(OWNERS)) {
    if (name in given && owner !== objective) throw invalid(`${name} goes with the objective "${owner}" only.`);
  }
  const job = new Job(given);
  const problem = parseStaticProblem(plant, given.gainLimits);
  const settings = { bound, alpha, weights, tolerance: Math.max(1e-8, given.tolerance ?? 1e-6) };
  const { best, optimum, shortfall, ...figures } = await DESIGNS[objective](problem, settings, job);
  if (!(best.margin > 0)) throw illConditioned();

  const gains = best.loops.map((loop) => trueGain(loop, problem.dt, job));
  const [lower, upper] = [most(gains.map((gain) => gain.lower)), most(gains.map((gain) => gain.upper))];
  const [converged, rigorous] = [gains.every((gain) => gain.converged), gains.every((gain) => gain.rigorous)];
  const cause = shortfall ?? (best.finite ? undefined : "infinite");
  const reached = figures.upper ?? figures.radius ?? best.margin;
  job.report({ lower: Math.min(optimum ?? 0, reached), upper: Math.max(optimum ?? 0, reached) });
  // Where the method's bound is exact, the proved gain may lie a rounding above it, and then stands in for it.
  if (objective === "disturbance" && upper <= reached * (1 + 1e-8)) figures.upper = Math.max(reached, upper);
  if (objective === "disturbance" && lower > reached * (1 + 1e-9)) throw illConditioned();
  return {
    controller: exportRealization(staticGain(best.controller), problem.dt),
    margin: best.margin,
    gain: { lower, upper, converged, rigorous },
    ...figures,
    optimum,
    attained: cause === undefined,
    ...(cause && { reason: SHORTFALLS[cause] }),
  };
}
