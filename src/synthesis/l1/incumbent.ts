import type { Bounds } from "../../analysis/bounds.js";
import type { Realization } from "../../engine/response.js";
import { frobenius, type Matrix, scaled } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { type Verified, verify } from "../design.js";
import { inUserUnits, type ScaledPlant } from "../plant-scaling.js";
import { loopOf } from "../reduction/loop.js";
import type { Judge, Judged } from "../reduction/search.js";
import { wellConditioned } from "../reduction/truncation.js";
import { allowingForFeedthrough, observerController, type Youla } from "../youla.js";
import { MAX_ORDER, realizations, type TapScale } from "./parameter.js";

export interface Candidate extends Verified, Judged {
  /** A lower bound on the `cost` of this controller. */
  readonly least: number;
}

/** Bounds on what a verified loop costs. An infinite cost rejects it. */
export type Pricing = (verified: Verified, deadline: number) => Pick<Bounds, "lower" | "upper">;

/** The states that Q may have at first, unless the plant itself has many. */
const USUAL_ORDER = 100;

type Parameterized = TapScale & { readonly youla: Youla };

/** The controllers that have been verified on the user's plant: the best of each order. */
export class Incumbent implements Judge {
  readonly #byOrder = new Map<number, Candidate>();
  readonly #plant: Partitioned;
  readonly #units: ScaledPlant;
  readonly #pricing: Pricing;
  readonly #tolerance: number;
  readonly #job: Job;
  /** The orders at which the last taps have been realized. */
  #tried: { q?: Matrix; orders: Set<number> } = { orders: new Set() };

  /** `tolerance` is that of the peak gain which proves the loop stable. */
  constructor(plant: Partitioned, units: ScaledPlant, pricing: Pricing, tolerance: number, job: Job) {
    this.#plant = plant;
    this.#units = units;
    this.#pricing = pricing;
    this.#tolerance = tolerance;
    this.#job = job;
  }

  get upper(): number {
    return this.best()?.cost ?? Infinity;
  }

  /** Within `maxOrder`: the lowest order that costs at most `goal`, or else the cheapest controller. */
  best(maxOrder = Infinity, goal = 0): Candidate | undefined {
    const within = [...this.#byOrder].filter(([order]) => order <= maxOrder);
    within.sort(([first, a], [second, b]) => Math.max(a.cost, goal) - Math.max(b.cost, goal) || first - second);
    return within[0]?.[1];
  }

  offer(form: Realization): Candidate | null {
    const K = allowingForFeedthrough(form, this.#units.D22);
    const deadline = this.#job.deadline + GRACE;
    const verified = K && verify(this.#plant, inUserUnits(K, this.#units), this.#tolerance, deadline);
    if (!verified) return null;
    const { lower, upper } = this.#pricing(verified, deadline);
    const candidate = { ...verified, form, cost: upper, least: lower };
    if (upper < (this.#byOrder.get(form.A.rows)?.cost ?? Infinity)) this.#byOrder.set(form.A.rows, candidate);
    return candidate;
  }

  /** Tries the parameter of the starting point, which is static. */
  offerStart({ youla, offset }: Parameterized): void {
    this.#offerParameter(youla, staticGain(offset), Infinity, 0);
  }

  /**
   * Tries ever more faithful realizations of q, which may be off by about `slack`, until one costs at most `goal`.
   * Unless `exhaustive`, it stops short of the high orders that only reproduce the abrupt end of the taps.
   */
  async offerTaps(problem: Parameterized, q: Matrix, slack: number, goal: number, exhaustive: boolean): Promise<void> {
    const thresholds = (exhaustive ? [1, 0.3, 0.03, 1e-3] : [1, 0.3]).map((share) => share * slack);
    const maxOrder = Math.min(MAX_ORDER, exhaustive ? Infinity : Math.max(USUAL_ORDER, 4 * this.#plant.A.rows));
    const found = realizations(problem, q, thresholds, maxOrder, this.#job.deadline + GRACE / 2);
    if (q !== this.#tried.q) this.#tried = { q, orders: new Set() };
    do {
      const Q = await this.#job.attempt(() => found.next().value);
      if (!Q) return;
      if (!this.#tried.orders.has(Q.A.rows)) this.#offerParameter(problem.youla, Q, goal, slack);
      this.#tried.orders.add(Q.A.rows);
      await this.#job.breathe();
    } while (this.upper > goal && performance.now() <= this.#job.deadline + GRACE);
  }

  #offerParameter(youla: Youla, Q: Realization, goal: number, slack: number): void {
    const feedthrough = frobenius(this.#plant.D22);
    // With D22, the best Q can stand for an infinite gain. A slightly smaller one does not.
    for (const retreat of feedthrough > 0 ? [0, slack / 8, 1e-4] : [0]) {
      const form = observerController(youla, { ...Q, D: scaled(Q.D, 1 - retreat) });
      const conditioned = wellConditioned(loopOf(this.#units, form));
      const candidate = this.offer(conditioned) ?? (conditioned === form ? null : this.offer(form));
      if (candidate && (this.upper <= goal || frobenius(candidate.controller.D) * feedthrough < 1e6)) return;
    }
  }
}
