import { PeakgainError } from "../../errors.js";
import type { Matrix } from "../../linalg/matrix.js";
import { sequenceNorm } from "../../linalg/sequence.js";
import { exportRealization } from "../../model/convert.js";
import { oneOf, parseOptions } from "../../options.js";
import { GRACE, Job } from "../../solvers/job.js";
import { type Design, verify } from "../../synthesis/design.js";
import type { Problem } from "../../synthesis/multi-objective/problem.js";
import { solveUpper } from "../../synthesis/multi-objective/search.js";
import { type Achieved, achievedBy, costOf } from "../../synthesis/multi-objective/specification.js";
import { youlaController } from "../../synthesis/youla.js";
import { parseDiscreteFactors, type YoulaFactors } from "../youla/factors.js";
import { delayLine, exportSequence } from "../youla/taps.js";
import { solveByInequalities } from "./inequalities.js";
import {
  ACCURACY,
  fixedProblem,
  noSolution,
  required,
  type ScaledQOptions,
  settingChecks,
  specificationFor,
} from "./setting.js";

/** The options of `scaledQDesign`. */
export interface ScaledQDesignOptions extends ScaledQOptions {
  /** Cutting planes, the default, or the thesis' matrix inequalities. */
  method?: "cuts" | "sdp";
}

/** The result of `scaledQDesign`. */
export interface ScaledQDesign extends Design, Achieved {
  /** As `[tap][row][column]`. */
  Q: number[][][];
  /** Whether Q is at its `qBound`. If so, a closed gap says nothing about the problem without that bound. */
  qBoundActive: boolean;
}

async function solveByCuts(problem: Problem, taps: number, job: Job): Promise<Matrix> {
  const settings = { accuracy: 10 * ACCURACY, margin: 4 * ACCURACY, fixedMargin: true, cuts: [], elastic: false };
  const outcome = await solveUpper(problem, taps, settings, job);
  if (outcome === "infeasible" || !outcome?.q) throw noSolution(taps, outcome === "infeasible");
  return outcome.q;
}

/**
 * The best Q of `taps` taps for a multi-objective problem on the given factors (Rieber 2007, (3.4) and Problem 3.2).
 * With `method: "cuts"`, the default, it comes from cutting planes. With `"sdp"` it comes from the thesis' matrix
 * inequalities on a companion form (Theorem 3.1), which need gains F and L with poles near zero, and few taps.
 * The result is verified as in `synthesizeMultiObjective`, which chooses the taps itself.
 *
 * @example
 * const plant = { A: [[0, 2], [1, 0]], B: [[0, 1], [0, 0]], C: [[2, 0], [-2, 0], [-2, 0]], D: [[0, 0], [1, 0], [1, 0]], dt: 1, nmeas: 1, ncon: 1 };
 * const factors = youlaFactors(plant, { F: [[0, -2]], L: [[0], [0.5]] });
 * const terms = [{ norm: "peak", outputs: [0] }, { norm: "hinf", outputs: [1], bound: 2.4 }];
 * (await scaledQDesign(factors, { terms, taps: 4, method: "sdp" })).upper.toFixed(5); // => "2.22748"
 */
export async function scaledQDesign(factors: YoulaFactors, options: ScaledQDesignOptions): Promise<ScaledQDesign> {
  const youla = parseDiscreteFactors(factors);
  const settings = parseOptions(options, { ...settingChecks(youla), method: oneOf("cuts", "sdp") });
  const [specification, taps] = [specificationFor(youla, settings), required(settings.taps, "taps")];
  const job = new Job(settings);
  const problem = await job.prepare(() => fixedProblem(youla, specification, settings.qBound));
  const q = await (settings.method === "sdp"
    ? solveByInequalities(problem, youla, taps, job)
    : solveByCuts(problem, taps, job));

  const deadline = job.deadline + GRACE;
  const K = youlaController(youla, delayLine(q, youla.U.D.cols));
  const loop = K && verify(youla.plant, K, 1e-9, deadline);
  const achieved = loop && achievedBy(specification, loop.closedLoop, 1e-10, deadline);
  if (!achieved || costOf(specification, achieved) === Infinity) {
    throw new PeakgainError("inconclusive", "The loop with the program's Q could not be confirmed to meet the bounds.");
  }
  return {
    controller: exportRealization(loop.controller, youla.dt),
    upper: costOf(specification, achieved),
    ...achieved,
    Q: exportSequence(q, youla.U.D.cols),
    qBoundActive: sequenceNorm(q, youla.U.D.cols) > 0.99999 * (settings.qBound ?? Infinity),
  };
}
