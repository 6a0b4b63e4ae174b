// What a multi-objective search starts from, and its two basic steps: solving for taps, and verifying them.
import type { Tolerances } from "../../analysis/bounds.js";
import type { WideRealization } from "../../engine/response.js";
import { build, frobenius, scaled, zeros } from "../../linalg/matrix.js";
import { balancedTruncation, staticGain } from "../../linalg/realization.js";
import { markovParameters } from "../../linalg/sequence.js";
import { lowerFractional } from "../../model/close-loop.js";
import type { Job } from "../../solvers/job.js";
import { withGains } from "../diagonal-gains.js";
import type { Incumbent } from "../l1/incumbent.js";
import { tapSystem } from "../l1/matching.js";
import { type Youla, youlaController } from "../youla.js";
import type { Channels } from "./channels.js";
import { cuttingPlanes, type Outcome, type Settings } from "./cutting-planes.js";
import { Layout } from "./layout.js";
import { centralCost, type Loops, type Problem, withScales } from "./problem.js";
import { byFrequency } from "./separation.js";
import type { Specification } from "./specification.js";

export interface Search {
  readonly youla: Youla;
  readonly loops: Loops;
  readonly specification: Specification;
  readonly tolerances: Tolerances;
  /** A first guess at the size of the cost. */
  readonly costUnit: number;
  /** At each place, the user's closed loop over that of `youla`. */
  readonly units: readonly number[];
  /** Closed loops on which every certificate must agree. All but the first are formed from the plant, not from T. */
  readonly witnesses: readonly WideRealization[];
}

/** States of U and V that matter less than this are rounding. */
const NEGLIGIBLE_STATE = 1e-13;

export function searchOf(
  { outputs, inputs, sizes }: Channels,
  youla: Youla,
  asked: Specification,
  { tolerance, absoluteTolerance }: Pick<Tolerances, "tolerance"> & Partial<Tolerances>,
): Search {
  const [U, V] = [youla.U, youla.V].map((system) => balancedTruncation(system, NEGLIGIBLE_STATE));
  const H = withGains(youla.H, inputs, outputs);
  const loops = { H, T: tapSystem(withGains(U, [], outputs), withGains(V, inputs, [])), sizes };
  const specification = withScales(asked, loops);
  const costUnit = centralCost(loops, specification) || 1;
  const size = frobenius(markovParameters(youla.H, H.A.rows + 1));
  const K = youlaController(
    youla,
    staticGain(build(U.D.cols, V.D.rows, (i, j) => 0.1 * size * Math.cos(1 + i + 2.3 * j))),
  );
  const other = K && lowerFractional(youla.plant, K);
  return {
    youla,
    loops,
    specification,
    tolerances: { tolerance, absoluteTolerance: absoluteTolerance ?? 1e-9 * costUnit },
    costUnit,
    units: outputs.flatMap((output) => inputs.map((input) => output * input)),
    witnesses: other ? [H, withGains(other, inputs, outputs)] : [H],
  };
}

/** The whole response counts, for a q of these taps. */
export function solveUpper(
  problem: Problem,
  taps: number,
  { elastic, ...settings }: Pick<Settings, "accuracy" | "margin" | "fixedMargin" | "cuts"> & { elastic: boolean },
  job: Job,
): Promise<Outcome | "infeasible" | null> {
  const samples = Math.max(problem.length, taps + problem.tail);
  const layout = new Layout(problem, { taps, samples, openEnded: false, elastic });
  return cuttingPlanes(layout, { ...settings, box: 4, gains: byFrequency }, job);
}

/** Offers realizations of the outcome's taps that are off by about `slack`, on the scale of the demands. */
export function offerOutcome(
  { youla, units }: Search,
  incumbent: Incumbent,
  { layout: { problem }, q, vertex }: Outcome,
  slack: number,
  goal: number,
  exhaustive: boolean,
): Promise<void> {
  const unit = 1 / Math.max(...problem.places.map((place, e) => problem.weights[e] * units[place]));
  const scale = { youla, unit, offset: zeros(youla.U.D.cols, youla.V.D.rows) };
  return incumbent.offerTaps(
    scale,
    scaled(problem.parameter(q ?? vertex), 1 / unit),
    Math.max(slack, 1e-14),
    goal,
    exhaustive,
  );
}
