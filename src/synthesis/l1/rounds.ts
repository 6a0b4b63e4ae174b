// Solves the scaled-Q program for ever more taps.
import type { Matrix } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { solveOneBlock } from "../one-block/solve.js";
import { type Certificate, certificateOf, orthogonalPart, promisedBound } from "./certificate.js";
import { estimateCost, type Matching, type Solution } from "./matching.js";
import { solveRecursive, solveShort } from "./recursive.js";
import { ToeplitzPair } from "./toeplitz.js";

export interface Round {
  readonly q: Matrix;
  /** The solver's multipliers of the first samples. */
  readonly G: Matrix;
  /** The cost of q, not yet verified. */
  readonly estimate: number;
  /** About the bound of `certificate`, or 0. */
  readonly promise: number;
  /** Only inner factors give one. It is worked out when first read. */
  readonly certificate: Certificate | null;
  /** Rough nanoseconds for its program, from the sizes alone. */
  readonly work: number;
}

const FIRST_TAPS = 16;
/** A round of more work is worth a result of its own. No clock decides it, so that results repeat. */
export const LONG_ROUND = 5e8;
/** Taps that cover less than this share of the response cannot close the gap. */
const SHORT_SHARE = 1 / 32;
/** A round of less work takes hardly longer than judging its result. */
const SMALL_ROUND = 1e6;
/** The most taps, unless the response itself is longer. */
const MAX_TAPS = 65_536;
/** The most doubles that the recursive form may keep, which is 320 MB. */
const MAX_DOUBLES = 4e7;
/** The most coefficients of a Toeplitz program with a budget. */
const MAX_COEFFICIENTS = 3e6;

/** Rough nanoseconds for either form, fitted to measurements. */
export function costs({ T, H, tail }: Matching, taps: number): { toeplitz: number; recursive: number } {
  const [n, m, r] = [T.A.rows, T.D.cols, T.D.rows];
  const rows = r * Math.max(H.rows, taps + tail);
  return {
    toeplitz: rows * (15 * taps * m * Math.min(tail, rows / r) * r + 5 * rows + 1e4) + 1e6,
    recursive: taps * (6 * (n + m) ** 2 * (r + 2 * m + 2) + 1200 * r + 8000),
  };
}

function isOneBlock({ youla, T, budget }: Matching): boolean {
  return youla.inner && !budget && T.D.rows === T.D.cols && T.A.rows > 0;
}

function judged(problem: Matching, { q, G }: Pick<Solution, "q" | "G">, work: number): Round {
  const orthogonal = problem.youla.inner ? orthogonalPart(problem, G) : null;
  let certificate: Certificate | null = null;
  return {
    q,
    G,
    work,
    estimate: estimateCost(problem, q),
    promise: orthogonal ? promisedBound(problem, orthogonal) : 0,
    get certificate() {
      certificate ??= orthogonal && certificateOf(problem, orthogonal);
      return certificate;
    },
  };
}

function gapOf({ estimate, promise }: Round): number {
  return promise > 0 ? Math.max(1e-13, 1 - promise / estimate) : 1;
}

/** Most optima take about two thirds of the response's length, so a small problem may as well start there. */
function firstTaps(problem: Matching): number {
  const likely = Math.max(FIRST_TAPS, Math.ceil(0.7 * problem.H.rows));
  return problem.youla.inner && !problem.budget && costs(problem, likely).recursive < SMALL_ROUND ? likely : FIRST_TAPS;
}

/** The gap mostly shrinks geometrically, so the last two rounds tell how many taps the next one needs. */
export async function* rounds(problem: Matching, tolerance: number, job: Job): AsyncGenerator<Round, void> {
  const { U, V, T, H, unit, budget } = problem;
  const exact = isOneBlock(problem) && !job.expired && (await solveOneBlock(U, V, H, job));
  if (exact) yield judged(problem, exact, 0);
  const pair = new ToeplitzPair(problem, job);
  const room = Math.floor(MAX_DOUBLES / (T.D.cols * (T.D.cols + T.A.rows + 4) + 40 * T.D.rows));
  const limit = Math.min(room, problem.youla.inner ? Math.max(MAX_TAPS, H.rows) : MAX_TAPS);
  let previous = { taps: 0, gap: 1 };
  // The recursive form first needs both Gramians of T.
  let setUp = 100 * T.A.rows ** 3;
  let accuracy = 0.03 * tolerance;
  for (let taps = Math.min(firstTaps(problem), limit); taps > previous.taps && !job.expired; ) {
    const { toeplitz, recursive } = costs(problem, taps);
    if (budget && taps * T.D.rows * T.D.cols * problem.tail > MAX_COEFFICIENTS && previous.taps > 0) return;
    // The Toeplitz form wins where many states have a short response, as with delays. Only it can hold a budget.
    const sparse = budget || toeplitz < recursive + setUp ? await pair.solve(taps, accuracy) : null;
    const isShort = problem.youla.inner && recursive > LONG_ROUND && SHORT_SHARE * problem.tail > taps;
    const solution =
      budget || sparse
        ? sparse
        : await (isShort ? solveShort(problem, taps, job) : solveRecursive(problem, taps, accuracy, job));
    if (!solution) return;
    if (!sparse) setUp = 0;
    let round = judged(problem, solution, sparse ? toeplitz : recursive);
    yield round;
    // Where the interior-point iteration breaks down, the simplex method still finds a vertex.
    const vertex = solution.stalled && toeplitz < 1e9 ? await pair.solve(taps, accuracy) : null;
    if (vertex) {
      const second = judged(problem, vertex, toeplitz);
      yield second;
      if (gapOf(second) < gapOf(round)) round = second;
    }
    const gap = gapOf(round);
    accuracy = Math.min(accuracy, (0.03 * Math.min(tolerance, Math.max(gap, tolerance / 10)) * round.estimate) / unit);
    const rate = Math.log(previous.gap / gap) / (taps - previous.taps);
    const needed = rate > 0 ? taps + (1.15 * Math.log(gap / (0.05 * tolerance))) / rate : 2 * taps;
    previous = { taps, gap };
    taps = Math.min(limit, Math.ceil(Math.max(1.5 * taps, Math.min(4 * taps, needed || 0))));
  }
}
