// Delay augmentation (section 7.3), and the search for a good order of outputs and disturbances (section 8).
import type { Bounds } from "../../analysis/bounds.js";
import { PeakgainError } from "../../errors.js";
import { range, select } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import type { Design } from "../../synthesis/design.js";
import type { Matching } from "../../synthesis/l1/matching.js";
import { controllerForResponse } from "./controller.js";
import {
  blockProblem,
  blocksWithin,
  type LeadingOptions,
  type LoopBlock,
  requestedBlock,
  totalLength,
} from "./leading-block.js";
import {
  type Conditions,
  conditionCount,
  exportOptimum,
  type FiniteOptimum,
  leadingZeros,
  relax,
} from "./relaxation.js";
import { boundsOf, designOf, MAX_CONDITIONS, provedLower, requireVerified, type Setting, unsolved } from "./setting.js";
import type { AugmentationStep, Support } from "./support.js";

/** The result of `multiblockL1` for "delay-augmentation". */
export interface AugmentedDesign extends Design, Bounds, FiniteOptimum, AugmentationStep {
  /** Present if the linear program was cut short. The bounds still hold, but they are not those of this N. */
  reason?: string;
}

/** The result of `multiblockL1` for "reordering". */
export interface ReorderedDesign extends Design, Bounds {
  /** Every problem that was solved, in turn, with the order of its controller. */
  steps: (AugmentationStep & { order: number })[];
  /** Why the gap is wider than asked. Absent if it has converged. */
  reason?: string;
}

interface Ordering {
  readonly block: LoopBlock;
  readonly leading: Matching;
  readonly zeros: Conditions;
}

/** Finds the first of some blocks that can lead, and remembers what it has tried. */
class Orderings {
  readonly #problem: Matching;
  readonly #job: Job;
  readonly #known = new Map<string, Ordering | null>();

  constructor(problem: Matching, job: Job) {
    this.#problem = problem;
    this.#job = job;
  }

  /** All blocks that agree with the options. */
  candidates(options: LeadingOptions): LoopBlock[] {
    const { rows, columns } = requestedBlock(this.#problem, options);
    const { leadingRows = range(this.#problem.U.D.rows), leadingColumns = range(this.#problem.V.D.cols) } = options;
    return blocksWithin({ rows: leadingRows, columns: leadingColumns }, rows.length, columns.length);
  }

  async first(blocks: readonly LoopBlock[]): Promise<Ordering> {
    for (const block of blocks) {
      const key = JSON.stringify(block);
      if (!this.#known.has(key)) {
        const leading = await this.#job.prepare(() => blockProblem(this.#problem, block));
        this.#known.set(key, leading && { block, leading, zeros: leadingZeros(this.#problem, leading, block) });
      }
      const ordering = this.#known.get(key);
      if (ordering) return ordering;
      if (this.#job.expired) throw unsolved(this.#job);
    }
    const cure = blocks.length === 1 ? "Choose other leadingRows or leadingColumns, or" : "So it is for every choice;";
    throw new PeakgainError(
      "unsupported",
      `The leading block of U or V is singular, or has a zero on or very near the unit circle. ${cure} use the method "scaled-q".`,
    );
  }
}

async function solveAugmented(
  setting: Setting,
  { block, leading, zeros }: Ordering,
  N: number,
  tolerance: number,
  job: Job,
): Promise<AugmentedDesign> {
  const { problem } = setting;
  const relaxed = await relax(problem, zeros, N, job);
  if (!relaxed) throw unsolved(job);
  // The added parameters do not reach the leading block, so a real controller has that block for its closed loop.
  const entries = block.rows.flatMap((i) => block.columns.map((j) => i * problem.V.D.cols + j));
  const response = select(relaxed.response, range(relaxed.response.rows), entries);
  const verified = requireVerified(controllerForResponse(setting, leading, response, job), job);
  return {
    ...designOf(setting, verified),
    ...boundsOf(setting, provedLower(setting, relaxed.G, verified), verified.gain.upper, tolerance),
    N,
    leading: block,
    ...exportOptimum(relaxed, problem.U.D.rows),
    ...(relaxed.optimal ? {} : { reason: unsolved(job).message }),
  };
}

export async function augment(
  setting: Setting,
  N: number,
  options: LeadingOptions & { tolerance: number },
  job: Job,
): Promise<AugmentedDesign> {
  const orderings = new Orderings(setting.problem, job);
  return solveAugmented(setting, await orderings.first(orderings.candidates(options)), N, options.tolerance, job);
}

/** Step 3: the shortest entries first, but active rows before all (Theorem 7.6). A tie keeps the current block. */
function byPromise(blocks: readonly LoopBlock[], current: LoopBlock, { lengths, activeRows }: Support): LoopBlock[] {
  const idle = ({ rows }: LoopBlock): number => rows.filter((i) => !activeRows.includes(i)).length;
  return [current, ...blocks].sort((a, b) => idle(a) - idle(b) || totalLength(a, lengths) - totalLength(b, lengths));
}

/** One by one as in the paper's tables, and then by a quarter. */
function nextN(N: number): number {
  return N < 16 ? N + 1 : Math.ceil(1.25 * N);
}

/** Whether another N or another order may get past this failure. */
function isSetback(error: unknown): error is PeakgainError {
  return error instanceof PeakgainError && ["inconclusive", "solver-failed", "too-large"].includes(error.code);
}

/** Steps 1 to 4 of section 8. The upper bound is not monotone, so the best controller seen is kept. */
export async function augmentAndReorder(
  setting: Setting,
  first: number,
  options: LeadingOptions & { tolerance: number; maxN: number },
  job: Job,
): Promise<ReorderedDesign> {
  const { tolerance, maxN } = options;
  const orderings = new Orderings(setting.problem, job);
  const blocks = orderings.candidates({});
  let ordering = await orderings.first(orderings.candidates(options));
  // The assertion keeps the compiler from taking it for null after `attempt` has set it.
  let best = null as Design | null;
  let lower = 0;
  let failure: PeakgainError | null = null;
  const steps: ReorderedDesign["steps"] = [];
  const isDone = (): boolean =>
    job.expired || (best !== null && boundsOf(setting, lower, best.upper, tolerance).converged);
  const attempt = async (N: number): Promise<Support> => {
    const design = await solveAugmented(setting, ordering, N, tolerance, job);
    const { controller, upper, leading, lengths, activeRows } = design;
    steps.push({ N, leading, lower: design.lower, upper, lengths, activeRows, order: controller.A.length });
    lower = Math.max(lower, design.lower);
    if (!best || upper < best.upper) best = { controller, upper };
    job.report({ lower, upper: best.upper });
    return design;
  };

  for (let N = first; ; N = Math.min(maxN, nextN(N))) {
    try {
      const support = await attempt(N);
      const current = ordering;
      if (!isDone()) ordering = await orderings.first(byPromise(blocks, current.block, support));
      if (ordering !== current) await attempt(N);
    } catch (error) {
      if (!isSetback(error)) throw error;
      failure = error;
    }
    if (isDone() || N >= maxN || conditionCount(setting.problem, ordering.zeros, nextN(N)) > MAX_CONDITIONS) break;
  }
  if (!best) throw failure ?? unsolved(job);
  const bounds = boundsOf(setting, lower, best.upper, tolerance);
  const reason = job.expired
    ? "The time limit was reached."
    : `The gap was still open at N = ${steps[steps.length - 1].N}, the largest that was allowed and could be solved.`;
  return { ...best, ...bounds, steps, ...(bounds.converged ? {} : { reason }) };
}
