import type { Realization } from "../../engine/response.js";
import { frobenius, type Matrix, product, scaled } from "../../linalg/matrix.js";
import { staticGain } from "../../linalg/realization.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { type Verified, verify } from "../design.js";
import type { ScaledPlant } from "../plant-scaling.js";
import { type Youla, youlaController } from "../youla.js";
import type { Matching } from "./matching.js";
import { realizations } from "./parameter.js";

/** The best controller that has been verified on the user's plant. */
export class Incumbent {
  best: Verified | null = null;
  readonly #plant: Partitioned;
  readonly #units: ScaledPlant;
  readonly #tolerance: number;
  readonly #job: Job;

  constructor(plant: Partitioned, units: ScaledPlant, tolerance: number, job: Job) {
    this.#plant = plant;
    this.#units = units;
    this.#tolerance = Math.min(1e-9, tolerance / 100);
    this.#job = job;
  }

  get upper(): number {
    return this.best?.gain.upper ?? Infinity;
  }

  /** Tries the parameter of the starting point, which is static. */
  offerStart({ youla, offset }: Matching): void {
    this.#offer(youla, staticGain(offset), Infinity, 0);
  }

  /**
   * Tries ever more faithful realizations of q, whose own cost is `estimate`, until one costs at most `goal`. Unless
   * `exhaustive`, it stops short of the high orders that only reproduce the abrupt end of the taps.
   */
  async offerTaps(problem: Matching, q: Matrix, estimate: number, goal: number, exhaustive: boolean): Promise<void> {
    const slack = Math.max((goal - estimate) / problem.unit, 1e-14);
    const thresholds = (exhaustive ? [10, 3, 1, 0.3, 0.03, 1e-3] : [10, 3, 1, 0.3]).map((share) => share * slack);
    for (const Q of realizations(problem, q, thresholds, exhaustive, this.#job.deadline + GRACE / 2)) {
      this.#offer(problem.youla, Q, goal, slack);
      await this.#job.breathe();
      if (this.upper <= goal || performance.now() > this.#job.deadline + GRACE) return;
    }
  }

  #offer(youla: Youla, Q: Realization, goal: number, slack: number): void {
    // With D22, the best Q can stand for an infinite gain. A slightly smaller one does not.
    const retreats = frobenius(this.#plant.D22) > 0 ? [0, slack / 8, 1e-4] : [0];
    for (const retreat of retreats) {
      const K = youlaController(youla, { ...Q, D: scaled(Q.D, 1 - retreat) });
      const verified = K && verify(this.#plant, this.#inUserUnits(K), this.#tolerance, this.#job.deadline + GRACE);
      if (verified && verified.gain.upper < this.upper) this.best = verified;
      if (verified && (this.upper <= goal || frobenius(verified.controller.D) * frobenius(this.#plant.D22) < 1e6))
        return;
    }
  }

  #inUserUnits({ A, B, C, D }: Realization): Realization {
    const { controls, measurements } = this.#units;
    return { A, B: product(B, measurements), C: product(controls, C), D: product(controls, D, measurements) };
  }
}
