import type { HullFailure } from "../../engine/geometry.js";
import { PeakgainError } from "../../errors.js";
import type { Job } from "../../solvers/job.js";
import type { CertifiedLaw } from "./certificate.js";
import type { Law } from "./law.js";
import { allowance, type Problem } from "./problem.js";

/** The best law of each kind among those that have passed their check. */
export class Shortlist {
  /** In the user's units. */
  readonly stateBox: number[];
  /** No feedback that meets the box and the contraction has a smaller peak, in the discrete or Euler system. */
  lower = 0;
  readonly #laws = new Map<Law["kind"], CertifiedLaw>();
  readonly #problem: Problem;
  readonly #tolerance: number;
  readonly #job: Job;

  constructor(problem: Problem, tolerance: number, job: Job) {
    this.stateBox = problem.box.map((width, i) => width * problem.units.states[i]);
    this.#problem = problem;
    this.#tolerance = tolerance;
    this.#job = job;
  }

  /** The explicit law, unless the implicit one is better by more than the tolerance. */
  get best(): CertifiedLaw | undefined {
    const [explicit, implicit] = [this.#laws.get("explicit"), this.#laws.get("implicit")];
    if (!explicit || !implicit) return explicit ?? implicit;
    return explicit.upper - implicit.upper <= allowance(this.#problem, this.#tolerance, explicit.upper)
      ? explicit
      : implicit;
  }

  get upper(): number {
    return this.best?.upper ?? Infinity;
  }

  /** Whether an explicit law is known to be within this tolerance of the optimum. */
  isSettled(tolerance: number): boolean {
    const upper = this.#laws.get("explicit")?.upper;
    return upper !== undefined && upper - this.lower <= allowance(this.#problem, tolerance, upper);
  }

  /** Whether the law meets the contraction and the box. */
  offer(candidate: CertifiedLaw): boolean {
    const { contraction, extents, upper, law } = candidate;
    const contracts = contraction < 1 && contraction <= this.#problem.contraction;
    if (!contracts || !(upper < Infinity) || !extents.every((extent, i) => extent <= this.stateBox[i])) return false;
    if (upper < (this.#laws.get(law.kind)?.upper ?? Infinity)) this.#laws.set(law.kind, candidate);
    this.raise(0);
    return true;
  }

  /** Reports progress, with a bound below the optimum. */
  raise(lower: number): void {
    this.lower = Math.max(this.lower, lower);
    if (this.best) this.#job.report({ lower: this.#problem.timing.dt > 0 ? this.lower : 0, upper: this.upper });
  }

  /** Runs one way to a law. A limit that it meets is no reason to give up the laws found so far. */
  async attempt(way: () => Promise<HullFailure | undefined>): Promise<HullFailure | undefined> {
    try {
      return await way();
    } catch (error) {
      if (!(error instanceof PeakgainError) || error.code === "aborted") throw error;
      if (error.code === "infeasible" && !this.best) throw error;
      return error.code === "too-large" ? "too-large" : "broken";
    }
  }
}
