// The least peak over all causal state feedback, by bisection on the bound that a controlled invariant set must keep.
import type { HullFailure } from "../../engine/geometry.js";
import { absoluteRowSums } from "../../geometry/polytope.js";
import { type Matrix, scaled } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { boxTooTight, controlledSet, type Effort, type Outcome, withControls } from "./controlled-set.js";
import type { Targets } from "./convert.js";
import { explicitLaw } from "./explicit-law.js";
import { affordableMargin, allowance, keepsToBox, type Problem, reachedStates } from "./problem.js";
import { rowsLaw } from "./rows-law.js";
import type { Shortlist } from "./shortlist.js";

/** What the bisection, and each attempt to attain its result, may cost: some seconds. */
const EFFORT = 5e8;
/**
 * The shares of the first margin and coarseness in each attempt. The linear loop's states can mislead as to where the
 * set may be coarse, so the last attempts do without.
 */
const ATTEMPTS = [
  [1, 1],
  [1, 1 / 8],
  [1, 1 / 256],
  [1 / 2, 0],
  [1 / 8, 0],
  [1 / 32, 0],
  [1 / 128, 0],
];

/** How much a set may give away: the share `margin` everywhere, and more far from the states that are reached. */
interface Slack {
  readonly margin: number;
  readonly coarseness: number;
}

export class DirectSearch {
  readonly #problem: Problem;
  readonly #maxFacets: number;
  readonly #shortlist: Shortlist;
  readonly #job: Job;
  readonly #effort: Effort;
  readonly #reached: Matrix;
  /** Sets that hold the largest set of their peak, and so that of every smaller peak. */
  readonly #outer: { peak: number; F: Matrix }[] = [];

  constructor(problem: Problem, maxFacets: number, shortlist: Shortlist, job: Job) {
    this.#problem = problem;
    this.#maxFacets = maxFacets;
    this.#shortlist = shortlist;
    this.#job = job;
    // The bisection leaves a third of the time for turning what it has found into a law.
    this.#effort = { left: EFFORT, deadline: (performance.now() + 2 * job.deadline) / 3 };
    this.#reached = reachedStates(problem);
    shortlist.raise(Math.max(...absoluteRowSums(problem.plant.D11)));
  }

  /** With `shrink`, the box and the contraction are tightened by that share. */
  #targets(peak: number, shrink: number): Targets {
    const { box, contraction } = this.#problem;
    return { peak, box: box.map((width) => width * (1 - shrink)), contraction: contraction * (1 - shrink) };
  }

  #run(targets: Targets, start: Matrix | undefined, { margin, coarseness }: Slack, effort: Effort): Promise<Outcome> {
    const { plant, linearPeak } = this.#problem;
    const core = targets.peak < linearPeak ? scaled(this.#reached, targets.peak / linearPeak) : this.#reached;
    return controlledSet(plant, start, targets, { tolerance: margin / 3, effort, core, coarseness }, this.#job);
  }

  /** Looks at the largest set from the outside, where "empty" is a proof. */
  async #test(peak: number, { margin, coarseness }: Slack): Promise<Outcome["verdict"]> {
    const [start] = this.#outer.filter((set) => set.peak >= peak).sort((a, b) => a.peak - b.peak);
    const outcome = await this.#run(
      this.#targets(peak, 0),
      start?.F,
      { margin, coarseness: -coarseness },
      this.#effort,
    );
    if (outcome.verdict === "settled") this.#outer.unshift({ peak, F: outcome.F });
    if (outcome.verdict === "empty" && peak < Infinity) this.#shortlist.raise(peak);
    return outcome.verdict;
  }

  /** Seeks a smaller set that contracts, and offers its law: the explicit one, or else the implicit one. */
  async #attain(peak: number, slack: Slack): Promise<"attained" | HullFailure> {
    const targets = this.#targets(peak, slack.margin);
    const set = await this.#run(targets, undefined, slack, { left: EFFORT / 2, deadline: Infinity });
    if (set.verdict !== "settled") return set.verdict === "too-large" ? "too-large" : "broken";
    const tolerance = slack.margin / 3;
    const explicit = await explicitLaw(
      withControls(set),
      this.#problem,
      { tolerance, maxFacets: this.#maxFacets },
      this.#job,
    );
    if (typeof explicit !== "string" && this.#shortlist.offer(explicit)) return "attained";
    const implicit = rowsLaw(set, targets, tolerance, this.#problem);
    const isOffered = implicit !== null && this.#shortlist.offer(implicit);
    // A set that is too large for sectors would only grow with less slack.
    return isOffered && explicit === "too-large" ? "attained" : "broken";
  }

  /** A peak that seems attainable, for a box that no linear loop keeps to. */
  async #firstEstimate(slack: Slack): Promise<number | HullFailure> {
    const { linearPeak, absoluteTolerance } = this.#problem;
    const unbounded = await this.#test(Infinity, slack);
    if (unbounded === "too-large") return unbounded;
    if (unbounded === "empty") throw boxTooTight(this.#problem);
    for (let round = 0, peak = 2 * linearPeak + absoluteTolerance; round < 40; round++, peak *= 4) {
      const verdict = await this.#test(peak, slack);
      if (verdict === "too-large") return verdict;
      if (verdict === "settled") return peak;
    }
    return "broken";
  }

  /** The least peak at which the set settles. The steps down from `high` grow, since the linear optimum is often it. */
  async #estimate(high: number, tolerance: number, slack: Slack): Promise<{ estimate: number; isCutShort: boolean }> {
    const width = (peak: number): number => allowance(this.#problem, tolerance, peak) / 4;
    let [low, estimate] = [this.#shortlist.lower, high];
    for (let step = 0.9 * width(high); estimate - low > width(estimate); step *= 16) {
      const trial = Math.max(estimate - step, (low + estimate) / 2);
      const verdict = await this.#test(trial, slack);
      if (verdict === "too-large") return { estimate, isCutShort: true };
      if (verdict === "settled") estimate = trial;
      else low = trial;
    }
    return { estimate, isCutShort: false };
  }

  /** Offers laws until one is within the tolerance of the optimum. Returns why it stopped short, if it did. */
  async solve(tolerance: number): Promise<HullFailure | undefined> {
    const problem = this.#problem;
    const margin = affordableMargin(problem, tolerance, this.#job);
    const linear = keepsToBox(problem, this.#job) ? problem.linearPeak : Infinity;
    const above = (peak: number): number => peak + 0.5 * allowance(problem, tolerance, peak);
    // The margin is to the tolerance as one step is to the length of the loop's response.
    const slacks = ATTEMPTS.map(([fine, coarse]) => ({
      margin: fine * margin,
      coarseness: (coarse * margin) / tolerance,
    }));
    let attained = Infinity;
    if (linear < Infinity && linear <= this.#shortlist.upper) {
      const result = await this.#attain(above(linear), slacks[0]);
      if (result === "too-large") return result;
      if (result === "attained") attained = linear;
    }
    for (const slack of slacks) {
      if (this.#shortlist.isSettled(tolerance)) return;
      const known = Math.min(this.#shortlist.upper, linear);
      const high = known < Infinity ? known : await this.#firstEstimate(slack);
      if (typeof high === "string") return high;
      const { estimate, isCutShort } = await this.#estimate(high, tolerance, slack);
      const result = estimate >= attained ? "attained" : await this.#attain(above(estimate), slack);
      if (isCutShort) {
        if (result !== "attained" && known < Infinity) await this.#attain((estimate + known) / 2, slack);
        return "too-large";
      }
      if (result !== "broken") return result === "attained" ? undefined : result;
    }
    return "broken";
  }
}
