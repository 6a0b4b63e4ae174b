// Scaled-Q with a given number of taps (Rieber 2007, section 3.2).
import type { Bounds } from "../../analysis/bounds.js";
import { at, blocks, frobenius, type Matrix, range, toRows, withRows } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import { Affine, type LinearTerm } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import { estimateCost, type Matching } from "../../synthesis/l1/matching.js";
import { controllerForTaps } from "./controller.js";
import { boundsOf, designOf, provedLower, requireVerified, type Setting, unsolved, ZERO_ON_CIRCLE } from "./setting.js";
import { Tail } from "./tail.js";

/** The result of `multiblockL1` for "scaled-q". */
export interface MultiblockScaledQDesign extends Design, Bounds {
  /** Present if the time ran out, or if there is no lower bound but 0. */
  reason?: string;
}

/** The solver's tolerance is 1e-9, so longer responses would add nothing. */
export const SCALED_Q_PRECISION = 1e-9;
const MAX_NONZEROS = 10_000_000;
const MAX_ROUNDS = 200;

/** Samples after which the state of T gets new variables. With 1 the program is a recursion, with all a Toeplitz matrix. */
function strideFor({ T }: Matching): number {
  return Math.ceil((2 * T.A.rows) / T.D.cols) + 4;
}

function withoutNoise(rows: number[][]): number[][] {
  return rows.map((row) => row.map((x) => (Math.abs(x) < 1e-14 ? 0 : x)));
}

/** The samples of T q during the taps, each as a list of its entries, and the state of T after them. */
async function responseTo(
  lp: LinearModel,
  problem: Matching,
  q: Affine[][],
  job: Job,
): Promise<{ response: Affine[][]; state: LinearTerm[] }> {
  const { A, B, C, D } = problem.T;
  const [update, output] = [blocks([A, B]), blocks([C, D])].map((X) => withoutNoise(toRows(X)));
  const stride = strideFor(problem);
  const response: Affine[][] = [];
  let state: LinearTerm[] = range(A.rows).map(() => 0);
  for (const [k, tap] of q.entries()) {
    const now = [...state, ...tap];
    response.push(output.map((row) => Affine.dot(row, now)));
    state = update.map((row) => Affine.dot(row, now));
    if ((q.length - 1 - k) % stride === 0) {
      const renamed = lp.vector("state", A.rows);
      for (const [i, term] of state.entries()) lp.equal(renamed[i], term);
      state = renamed;
    }
    await job.breathe();
    if (job.expired) throw unsolved(job);
  }
  return { response, state };
}

/** Minimises the norm of the first `samples` of the closed loop, with each entry of q at most `box`. */
async function solveProgram(
  problem: Matching,
  taps: number,
  samples: number,
  box: number,
  job: Job,
): Promise<{ q: Matrix; G: Matrix }> {
  const H = withRows(problem.H, taps);
  const [outputs, inputs] = [problem.U.D.rows, problem.V.D.cols];
  const lp = new LinearModel();
  const q = lp.matrix("q", taps, problem.T.D.cols, { min: -box, max: box });
  const [above, below] = ["above", "below"].map((name) => lp.matrix(name, taps, H.cols, { min: 0 }));
  const { response, state } = await responseTo(lp, problem, q, job);
  const equations = response.flatMap((sample, k) =>
    sample.map((effect, entry) => lp.equal(above[k][entry].minus(below[k][entry]).minus(effect), at(H, k, entry))),
  );
  const tail = new Tail(lp, problem, state, taps, samples);
  const entrySum = (entry: number): Affine =>
    Affine.sum([...above, ...below].map((sample) => sample[entry])).plus(tail.charge(entry));
  const cost = lp.max(range(outputs).map((i) => Affine.sum(range(inputs, i * inputs).map(entrySum))));

  let best: { q: Matrix; G: Matrix; cost: number } | null = null;
  for (let round = 0, stalls = 0; round < MAX_ROUNDS && stalls < 10; round++) {
    const solution = await lp.minimize(cost, job);
    if (solution.status !== "optimal") break;
    const found = { rows: taps, cols: problem.T.D.cols, data: Float64Array.from(solution.value(q.flat())) };
    const G = { ...H, data: Float64Array.from(equations, (equation) => solution.dual(equation)) };
    const reached = estimateCost(problem, found) / problem.unit;
    if (!best || reached < best.cost) best = { q: found, G, cost: reached };
    const gap = best.cost - solution.objective;
    if (gap < 100 * SCALED_Q_PRECISION) stalls++;
    if (gap < SCALED_Q_PRECISION || job.expired || tail.tighten(solution) === 0) break;
  }
  if (!best) throw unsolved(job);
  return best;
}

/**
 * The upper program (3.4) charges the whole closed loop. The lower one ignores all after the taps, where (3.5) as printed
 * would set it to zero. With inner factors ||q||_2 = ||closed loop - H||_2, so its box cannot cut off the optimum.
 */
export async function scaledQ(
  setting: Setting,
  taps: number,
  tolerance: number,
  job: Job,
): Promise<MultiblockScaledQDesign> {
  const { problem } = setting;
  const { T, H, U, tail, youla } = problem;
  const samples = Math.max(H.rows, taps + tail);
  const nonzeros = samples * T.D.rows * T.A.rows + 2 * taps * T.D.rows * T.D.cols * strideFor(problem);
  requireWithin(nonzeros, MAX_NONZEROS, "The number of coefficients", " Lower N, or use synthesizeL1.");
  const box = Math.sqrt(U.D.rows) + frobenius(H);
  const head = youla.inner ? await solveProgram(problem, taps, taps, box, job) : null;
  const { q } = await solveProgram(problem, taps, samples, head ? box : Infinity, job);
  const verified = requireVerified(controllerForTaps(setting, problem, q, job), job);
  return {
    ...designOf(setting, verified),
    ...boundsOf(setting, head ? provedLower(setting, head.G, verified) : 0, verified.gain.upper, tolerance),
    ...(job.expired ? { reason: "The time limit was reached." } : {}),
    ...(head ? {} : { reason: `${ZERO_ON_CIRCLE}, so Q has no bound and this method proves no lower one.` }),
  };
}
