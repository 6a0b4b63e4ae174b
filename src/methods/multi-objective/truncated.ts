// The thesis' lower bound, corrected: the samples after the taps are ignored, not forced to zero.
import { svd } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import { at, build, range, zeros } from "../../linalg/matrix.js";
import { sequenceNorm } from "../../linalg/sequence.js";
import { parseOptions } from "../../options.js";
import { Job } from "../../solvers/job.js";
import type { Cut } from "../../synthesis/multi-objective/cuts.js";
import { cuttingPlanes } from "../../synthesis/multi-objective/cutting-planes.js";
import { Layout } from "../../synthesis/multi-objective/layout.js";
import type { GainSeparator } from "../../synthesis/multi-objective/separation.js";
import { parseDiscreteFactors, type YoulaFactors } from "../youla/factors.js";
import {
  ACCURACY,
  fixedProblem,
  noSolution,
  required,
  type ScaledQOptions,
  settingChecks,
  specificationFor,
} from "./setting.js";

/** The options of `scaledQLowerBound`. */
export interface ScaledQLowerBoundOptions extends ScaledQOptions {
  /** A bound on the peak gain of Q. */
  qBound: number;
}

/** The H-infinity norm is at least the largest singular value of the block Toeplitz matrix of the first samples. */
const byToeplitz: GainSeparator = (X, rows, of, level) => {
  const cols = X.cols / rows;
  const lagOf = (i: number, j: number): number => Math.floor(i / rows) - Math.floor(j / cols);
  const entryOf = (i: number, j: number): number => (i % rows) * cols + (j % cols);
  const { U, values, V } = svd(
    build(X.rows * rows, X.rows * cols, (i, j) => (lagOf(i, j) < 0 ? 0 : at(X, lagOf(i, j), entryOf(i, j)))),
  );
  const cuts = range(values.data.filter((value) => value > level).length).map((k): Cut => {
    const G = zeros(X.rows, X.cols);
    for (let i = 0; i < U.rows; i++) {
      for (let j = 0; j < V.rows && lagOf(i, j) >= 0; j++)
        G.data[lagOf(i, j) * X.cols + entryOf(i, j)] += at(U, i, k) * at(V, j, k);
    }
    return { kind: "gain", of, G };
  });
  return { value: values.data[0], cuts };
};

/**
 * The least cost of the first `taps` samples of the closed loop, over all Q whose peak gain is at most `qBound` (Rieber
 * 2007, (3.5) and section 3.3.1). It is the solver's value, and a lower bound only for the problem with that bound on
 * Q, on these factors. `synthesizeMultiObjective` proves one for all controllers.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * const options = { terms: [{ norm: "peak" }], taps: 10, qBound: 50 };
 * (await scaledQLowerBound(youlaFactors(plant), options)).lower.toFixed(4); // => "1.0000"
 */
export async function scaledQLowerBound(
  factors: YoulaFactors,
  options: ScaledQLowerBoundOptions,
): Promise<{ lower: number; qBoundActive: boolean }> {
  const youla = parseDiscreteFactors(factors);
  const settings = parseOptions(options, settingChecks(youla));
  const [taps, qBound] = [required(settings.taps, "taps"), required(settings.qBound, "qBound")];
  const job = new Job(settings);
  const problem = await job.prepare(() => fixedProblem(youla, specificationFor(youla, settings), qBound));
  const layout = new Layout(problem, { taps, samples: taps, openEnded: true, elastic: false });
  const program = { accuracy: ACCURACY, margin: 0, box: qBound, fixedBox: true, gains: byToeplitz, cuts: [] };
  const outcome = await cuttingPlanes(layout, program, job);
  if (outcome === "infeasible")
    throw new PeakgainError("inconclusive", "No Q within qBound meets the bounds. Raise qBound, or relax them.");
  if (!outcome) throw noSolution(taps, false);
  return {
    lower: outcome.objective * problem.costUnit,
    qBoundActive: sequenceNorm(outcome.vertex, youla.U.D.cols) > 0.99999 * qBound,
  };
}
