// The two forms of the scaled-Q program for a given number of taps. Neither result is trusted.
import { interiorPoint, type Point, toeplitzProgram } from "../../engine/lp.js";
import { respond } from "../../engine/response.js";
import { build, dot, frobenius, identity, type Matrix, reshape, withRows, zeros } from "../../linalg/matrix.js";
import { observabilityFactor } from "../../linalg/realization.js";
import type { Job } from "../../solvers/job.js";
import { type LinearSolution, solveLinearProgram } from "../../solvers/lp.js";
import type { Matching } from "./matching.js";

export interface Solution {
  /** One row for each tap. */
  readonly q: Matrix;
  /** The multipliers of the closed loop's first samples. */
  readonly G: Matrix;
  /** Whether the solver gave up well short of the accuracy asked for. */
  readonly stalled: boolean;
}

/**
 * A tail of amplitude a costs the upper bound a times its time constant, and the lower bound a times the weight on its
 * energy. A weight of a few time constants, as a share of the whole decay, balances the two.
 */
const TAIL_WEIGHT = 0.15;

/** Minimises the norm of the first `samples` of the closed loop, with each entry of q at most `box`. */
function solveToeplitzProgram(
  { youla, T, H, tail }: Matching,
  taps: number,
  samples: number,
  box: number,
  job: Job,
): Promise<LinearSolution | null> {
  const { rows: height, cols: width } = T.D;
  const outputs = youla.H.D.rows;
  const markov = respond(T, reshape(identity(width), 1, width * width), width, Math.min(tail, samples), false);
  const matrix = toeplitzProgram(markov, width, outputs, taps, samples);
  const columns = matrix.starts.length - 1;
  const equations = samples * height;
  const rowUpper = new Float64Array(equations + outputs);
  rowUpper.set(withRows(H, samples).data.map((x) => -x));
  return solveLinearProgram(
    {
      cost: new Float64Array(columns).fill(1, -1),
      lower: new Float64Array(columns).fill(-box, 0, taps * width),
      upper: new Float64Array(columns).fill(Infinity).fill(box, 0, taps * width),
      rowLower: rowUpper.slice().fill(-Infinity, equations),
      rowUpper,
      matrix,
    },
    job,
  );
}

/**
 * Rieber's pair of linear programs (2007, section 3.2), in HiGHS. The first charges the whole closed loop and gives q.
 * The second ignores all after the taps and gives G; with inner factors its box cannot cut off the optimum.
 */
export async function solveToeplitz(problem: Matching, taps: number, job: Job): Promise<Solution | null> {
  const { youla, T, H, tail } = problem;
  const upper = await solveToeplitzProgram(problem, taps, Math.max(H.rows, taps + tail), Infinity, job);
  const lower =
    upper && (await solveToeplitzProgram(problem, taps, taps, Math.sqrt(youla.H.D.rows) + frobenius(H), job));
  if (!upper || !lower) return null;
  return {
    q: { rows: taps, cols: T.D.cols, data: upper.x.slice(0, taps * T.D.cols) },
    G: { rows: taps, cols: T.D.rows, data: lower.multipliers.slice(0, taps * T.D.rows) },
    stalled: false,
  };
}

/**
 * One program for both bounds, on the states of T. Charging the closed loop's energy after the taps keeps its tail
 * small and lets G end there too. At the deadline the iterate reached is returned.
 */
export async function solveRecursive(
  { youla, T, H, tail }: Matching,
  taps: number,
  gap: number,
  job: Job,
): Promise<Solution | null> {
  const Z = T.A.rows > 0 ? observabilityFactor(T) : zeros(0, 0);
  if (!Z) return null;
  const settings = {
    taps,
    outputs: youla.H.D.rows,
    gap,
    tailWeight: Math.max(1, TAIL_WEIGHT * tail),
    ridge: youla.inner ? 0 : 1e-7,
  };
  const response = withRows(H, Math.max(H.rows, taps));
  let point: Point | null = null;
  do {
    point = interiorPoint(T, Z, response, point, { ...settings, pause: job.pause });
    await job.breathe();
  } while (!point.ended && !job.expired);
  const { data } = point.dual;
  const height = T.D.rows;
  const G = build(taps, height, (k, r) => 0.5 * (data[(taps + k) * height + r] - data[k * height + r]));
  return { q: point.q, G, stalled: point.ended && dot(point.primal, point.dual) > 10 * gap };
}
