// Lengthens Q until a verified controller meets the lower bound, or the bounds are proved to conflict.
import { PeakgainError } from "../../errors.js";
import type { Job } from "../../solvers/job.js";
import { goalAbove } from "../l1/close-gap.js";
import type { Incumbent } from "../l1/incumbent.js";
import { type Certificate, lowerBound } from "./certificate.js";
import type { Outcome } from "./cutting-planes.js";
import { certificates, hasHead } from "./lower.js";
import { type Problem, problemOf } from "./problem.js";
import { offerOutcome, type Search, solveUpper } from "./search.js";
import { TOUCHING } from "./templates.js";

const FIRST_TAPS = 16;
const GROWTH = 1.7;
/** The most entries of all taps, and the most coefficients of a program before its cuts. */
const MAX_UNKNOWNS = 3000;
const MAX_COEFFICIENTS = 5e6;
const MAX_MARGIN = 1e-2;

function fits({ T, tail }: Problem, taps: number): boolean {
  return taps * Math.max(1, T.D.cols) <= MAX_UNKNOWNS && taps * T.D.cols * tail * T.D.rows <= MAX_COEFFICIENTS;
}

function conflictOf({ problem, sizes, walls }: Certificate): PeakgainError {
  const most = Math.max(0, ...sizes);
  const names = [...problem.norms.filter((_, t) => sizes[t] > 1e-6 * most), ...walls].map(({ name }) => name);
  const list = new Intl.ListFormat("en-GB").format(names);
  const what = names.length > 1 ? `${list} together. Relax one of them` : `${list}. Relax it`;
  return new PeakgainError("infeasible", `No stabilising linear controller meets ${what}.`);
}

/** Throws if the bounds alone, with no cost, are proved to conflict. */
async function refute({ loops, specification, witnesses }: Search, taps: number, job: Job): Promise<void> {
  const terms = specification.terms.map((term) => ({ ...term, weight: 0 }));
  const problem = await job.attempt(() => problemOf(loops, { ...specification, terms }, 1, 1e-8, true));
  const settings = { accuracy: 0.03, margin: 0, cuts: [], elastic: true };
  const outcome = problem && (await solveUpper(problem, taps, settings, job));
  if (!outcome || outcome === "infeasible" || outcome.objective <= 0) return;
  for await (const certificate of certificates(outcome, taps, loops, Math.min(0.01, 0.03 * outcome.objective), job)) {
    if (lowerBound(certificate, witnesses) === Infinity) throw conflictOf(certificate);
  }
}

/** The two bounds as the taps grow. */
export class Gap {
  lower = 0;
  /** The last upper program that had a solution. */
  last: Outcome | null = null;
  readonly #search: Search;
  readonly #incumbent: Incumbent;
  readonly #job: Job;
  readonly #isCostly: boolean;
  #width = 1;

  constructor(search: Search, incumbent: Incumbent, job: Job) {
    this.#search = search;
    this.#incumbent = incumbent;
    this.#job = job;
    this.#isCostly = search.specification.terms.some(({ weight }) => weight > 0);
  }

  get goal(): number {
    return goalAbove(this.lower, this.#search.tolerances);
  }

  async close(): Promise<void> {
    const finest = 0.15 * this.#search.tolerances.tolerance;
    let problem = await this.#problem(this.#search.costUnit);
    let taps = Math.max(FIRST_TAPS, ...(problem?.walls ?? []).map(({ lower }) => lower.length + FIRST_TAPS / 2));
    let [rescalings, stalls, rests] = [0, 0, false];
    while (problem && stalls < 3 && !this.#job.expired && this.#incumbent.upper > this.goal) {
      const [before, previous] = [this.#width, this.last];
      const accuracy = Math.min(0.01, Math.max(finest, 0.003 * before));
      const outcome: Outcome | null = rests ? previous : await this.#solve(problem, taps, accuracy);
      if (outcome && this.#isCostly && (outcome.objective > 30 || outcome.objective < 0.03) && rescalings++ < 2) {
        problem = await this.#problem(problem.costUnit * Math.max(outcome.objective, 1e-3));
        continue;
      }
      if (outcome) {
        this.last = outcome;
        await this.#raise(outcome, taps, accuracy);
        await this.#realize(outcome);
      }
      // While the gap is within reach of the program's own accuracy, that comes before more taps.
      if (this.#width < before && this.#width <= 5 * accuracy && accuracy > finest) {
        rests = false;
        continue;
      }
      // The two bounds have their own horizons: the upper program rests for a round where more taps did little for it.
      const gained = previous && outcome ? 1 - outcome.objective / previous.objective : 1;
      rests = !rests && hasHead(problem) && taps > (previous?.layout.shape.taps ?? 0) && gained < 0.05 * this.#width;
      stalls = this.#width > 0.85 * before && taps > 2 * Math.max(problem.tail, problem.length) ? stalls + 1 : 0;
      taps = Math.ceil(GROWTH * taps);
      if (!fits(problem, taps)) return;
    }
  }

  #problem(costUnit: number): Promise<Problem | null> {
    const { loops, specification, tolerances } = this.#search;
    const precision = Math.max(1e-11, Math.min(1e-5, 0.003 * tolerances.tolerance));
    return this.#job.attempt(() => problemOf(loops, specification, costUnit, precision, true));
  }

  async #solve(problem: Problem, taps: number, accuracy: number): Promise<Outcome | null> {
    const last = this.last?.layout.problem === problem ? this.last : null;
    // An H2 term's coordinates change with the taps, and its tangents with them.
    const cuts = last?.cuts.flatMap(({ cut }) => (cut.kind === "tangent" ? [] : [cut])) ?? [];
    const margin = Math.min(MAX_MARGIN, last ? 2 * last.margin : 10 * accuracy);
    const outcome = await solveUpper(problem, taps, { accuracy, margin, cuts, elastic: false }, this.#job);
    if (outcome !== "infeasible" && outcome) return outcome;
    if (!this.#incumbent.best()) await refute(this.#search, taps, this.#job);
    return null;
  }

  async #raise(outcome: Outcome, taps: number, accuracy: number): Promise<void> {
    const { loops, witnesses } = this.#search;
    const best = this.#incumbent.best();
    const estimate = Math.min(estimateOf(outcome), this.#incumbent.upper);
    for await (const certificate of this.#isCostly ? certificates(outcome, taps, loops, accuracy, this.#job) : []) {
      const bound = lowerBound(certificate, best ? [...witnesses, best.closedLoop] : witnesses);
      if (bound === Infinity && !best) throw conflictOf(certificate);
      if (bound < Infinity) this.lower = Math.max(this.lower, bound);
      if (estimate <= this.goal) break;
    }
    this.#width = this.#isCostly ? Math.max(0, 1 - this.lower / estimate) : 1;
  }

  /** Verifies a controller for the taps, unless one as good is known. */
  async #realize(outcome: Outcome): Promise<void> {
    const incumbent = this.#incumbent;
    const { costUnit, walls } = outcome.layout.problem;
    const estimate = estimateOf(outcome);
    const closes = estimate <= this.goal;
    const aim = closes ? this.goal : estimate * (1 + Math.max(this.#search.tolerances.tolerance, 0.05 * this.#width));
    const slack = Math.min(outcome.margin / 2, this.#isCostly ? (aim - estimate) / costUnit : 1);
    if (incumbent.upper > aim) await offerOutcome(this.#search, incumbent, outcome, slack, aim, closes);
    // A response that touches its corridor leaves no room at all.
    if (incumbent.upper > aim && walls.length > 0)
      await offerOutcome(this.#search, incumbent, outcome, TOUCHING, aim, true);
    if (incumbent.best()) this.#job.report({ lower: Math.min(this.lower, incumbent.upper), upper: incumbent.upper });
  }
}

function estimateOf({ cost, objective, layout }: Outcome): number {
  return (cost < Infinity ? cost : objective) * layout.problem.costUnit;
}
