// The controllers that have been verified against the blocks, and the search for one of low order among them.

import type { Realization } from "../../engine/response.js";
import type { Matrix } from "../../linalg/matrix.js";
import { lowerFractional } from "../../model/close-loop.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE, type Job } from "../../solvers/job.js";
import { provedNorms } from "../design.js";
import { inUserUnits, type ScaledPlant } from "../plant-scaling.js";
import type { Judge, Judged } from "../reduction/search.js";
import { allowingForFeedthrough } from "../youla.js";
import { lumped, smallGain } from "./small-gain.js";

export interface RobustLoop {
  /** For the plant as it was given. */
  readonly controller: Realization;
  /** Proved bounds on the lumped norms, and the worst gain that follows from them. */
  readonly norms: Matrix;
  readonly gain: number;
}

/** Keeps the best controller of each order. Its costs are in units of `unit`. */
export class RobustJudge implements Judge {
  unit = 1;
  readonly #byOrder = new Map<number, RobustLoop & { readonly form: Realization }>();
  readonly #plant: Partitioned;
  readonly #units: ScaledPlant;
  readonly #blocks: number;
  readonly #job: Job;

  constructor(plant: Partitioned, units: ScaledPlant, blocks: number, job: Job) {
    this.#plant = plant;
    this.#units = units;
    this.#blocks = blocks;
    this.#job = job;
  }

  offer(form: Realization): Judged | null {
    const K = allowingForFeedthrough(form, this.#units.D22);
    if (!K) return null;
    const controller = inUserUnits(K, this.#units);
    const entries = provedNorms(lowerFractional(this.#plant, controller), this.#job.deadline + 2 * GRACE);
    const norms = entries && lumped(entries, this.#blocks);
    const gain = norms && smallGain(norms)?.gain;
    if (!norms || typeof gain !== "number") return null;
    if (gain < (this.#byOrder.get(form.A.rows)?.gain ?? Infinity)) {
      this.#byOrder.set(form.A.rows, { form, controller, norms, gain });
    }
    return { form, cost: gain / this.unit };
  }

  best(maxOrder = Infinity, goal = 0): (RobustLoop & Judged) | undefined {
    const level = ({ gain }: RobustLoop): number => Math.max(gain / this.unit, goal);
    const [found] = [...this.#byOrder.values()]
      .filter(({ form }) => form.A.rows <= maxOrder)
      .sort((a, b) => level(a) - level(b) || a.form.A.rows - b.form.A.rows);
    return found && { ...found, cost: found.gain / this.unit };
  }
}
