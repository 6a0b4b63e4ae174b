// Rieber's pair of linear programs (2007, section 3.2), in HiGHS. The first charges the whole closed loop and gives q.
// The second ignores all after the taps and gives G. Neither result is trusted.
import { toeplitzProgram } from "../../engine/lp.js";
import { type Matrix, withRows } from "../../linalg/matrix.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import { type Basis, withSimplex } from "../../solvers/lp.js";
import { type Matching, type Solution, tapLimit } from "./matching.js";
import { budgetedRows, convolved, splitSamples, tapResponses } from "./terms.js";

/** The first `samples` of the closed loop count, and each entry of q is at most `box`. */
interface Size {
  readonly taps: number;
  readonly samples: number;
  readonly box: number;
}

interface Vertex extends Size {
  readonly q: Matrix;
  readonly G: Matrix;
  readonly value: number;
  readonly basis?: Basis;
}

/** HiGHS's codes for a variable at its lower bound, in the basis, and wherever its bounds suggest. */
const STATUS = { lower: 0, basic: 1, nonbasic: 4 };

/** The basis of a shorter program, with the new taps at rest and a basic variable for each new sample. */
function lengthened({ T }: Matching, last: Vertex, { colStatus, rowStatus }: Basis, size: Size): Basis {
  const { rows: height, cols: width } = T.D;
  const [taps, equations] = [last.taps * width, last.samples * height];
  const added = size.samples * height - equations;
  const columns = [
    ...colStatus.slice(0, taps),
    ...new Array<number>(size.taps * width - taps).fill(STATUS.nonbasic),
    ...colStatus.slice(taps, -1),
    ...Array.from({ length: 2 * added }, (_, k) => (k % 2 === 0 ? STATUS.basic : STATUS.lower)),
    ...colStatus.slice(-1),
  ];
  const rows = [
    ...rowStatus.slice(0, equations),
    ...new Array<number>(added).fill(STATUS.lower),
    ...rowStatus.slice(equations),
  ];
  return { colStatus: Int32Array.from(columns), rowStatus: Int32Array.from(rows) };
}

function solvePlain(problem: Matching, size: Size, last: Vertex | null, job: Job): Promise<Vertex | null> {
  const { U, T, H, tail } = problem;
  const { taps, samples, box } = size;
  const { rows: height, cols: width } = T.D;
  const matrix = toeplitzProgram(tapResponses(T, Math.min(tail, samples)), width, U.D.rows, taps, samples);
  const columns = matrix.starts.length - 1;
  const equations = samples * height;
  const rowUpper = new Float64Array(equations + U.D.rows);
  rowUpper.set(withRows(H, samples).data.map((x) => -x));
  const program = {
    cost: new Float64Array(columns).fill(1, -1),
    lower: new Float64Array(columns).fill(-box, 0, taps * width),
    upper: new Float64Array(columns).fill(Infinity).fill(box, 0, taps * width),
    rowLower: rowUpper.slice().fill(-Infinity, equations),
    rowUpper,
    matrix,
  };
  return withSimplex(program, job, async (simplex) => {
    if (last?.basis && last.taps <= taps) simplex.startFrom(lengthened(problem, last, last.basis, size));
    if ((await simplex.solve()) !== "optimal") return null;
    const { x, multipliers } = simplex.solution();
    return {
      ...size,
      q: { rows: taps, cols: width, data: x.slice(0, taps * width) },
      G: { rows: samples, cols: height, data: multipliers.slice(0, equations) },
      value: simplex.objective(),
      basis: simplex.basis(),
    };
  });
}

/** A budget leaves most samples free, so among equal designs a charge of `thrift` on them all picks the quietest. */
async function solveBudgeted(
  { T, H, tail }: Matching,
  budget: readonly number[],
  size: Size,
  thrift: number,
  job: Job,
): Promise<Vertex | null> {
  const { taps, samples, box } = size;
  const lp = new LinearModel();
  const q = lp.matrix("q", taps, T.D.cols, { min: -box, max: box });
  const { values, sizes } = splitSamples(lp, samples, H.cols);
  const { data } = withRows(H, samples);
  const equations = convolved(tapResponses(T, Math.min(tail, samples)), q, samples).flatMap((sample, k) =>
    sample.map((effect, entry) => lp.equal(values[k][entry].minus(effect), data[k * H.cols + entry])),
  );
  const cost = lp.max(budgetedRows(lp, sizes, budget));
  const result = await lp.minimize(cost.plus(Affine.sum(sizes.flat()), thrift), job);
  if (result.status !== "optimal") return null;
  return {
    ...size,
    q: { rows: taps, cols: T.D.cols, data: Float64Array.from(result.value(q.flat())) },
    G: { rows: samples, cols: H.cols, data: Float64Array.from(equations, (equation) => result.dual(equation)) },
    value: result.value(cost),
  };
}

/** The pair for ever more taps. Each starts from its last vertex, and the first rests once it has stopped improving. */
export class ToeplitzPair {
  readonly #problem: Matching;
  readonly #job: Job;
  #upper: Vertex | null = null;
  #lower: Vertex | null = null;
  #resting = false;

  constructor(problem: Matching, job: Job) {
    this.#problem = problem;
    this.#job = job;
  }

  /** `accuracy` is on the scale of H. Null if HiGHS finds nothing. */
  async solve(taps: number, accuracy: number): Promise<Solution | null> {
    const { youla, H, tail } = this.#problem;
    const last = this.#upper;
    const whole = { taps, samples: Math.max(H.rows, taps + tail), box: Infinity };
    const upper = this.#resting ? last : await this.#vertex(whole, last, accuracy / (10 * H.cols));
    if (!upper) return null;
    this.#upper = upper;
    // A longer q can help again after a pause, so it rests for one round at a time.
    this.#resting = !this.#resting && last !== null && last.value - upper.value < accuracy;
    if (youla.inner) {
      const head = { taps, samples: taps, box: tapLimit(this.#problem, taps) };
      this.#lower = (await this.#vertex(head, this.#lower, 0)) ?? this.#lower;
    }
    return { q: withRows(upper.q, taps), G: (this.#lower ?? upper).G, stalled: false };
  }

  #vertex(size: Size, last: Vertex | null, thrift: number): Promise<Vertex | null> {
    const { budget } = this.#problem;
    return budget
      ? solveBudgeted(this.#problem, budget, size, thrift, this.#job)
      : solvePlain(this.#problem, size, last, this.#job);
  }
}
