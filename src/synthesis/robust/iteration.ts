// The E-Q iteration (Rieber 2007, section 4.5.1). The E step is exact: the best scales are the signals' own peaks.

import { type Matrix, scaled } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import type { Job } from "../../solvers/job.js";
import { unlessAborted } from "../attempts.js";
import { type Step, solveAtScales, type Weights } from "./fixed-scale.js";
import { loopRadius, type Scales, smallGain, withTrace } from "./small-gain.js";
import { roomiestScales } from "./trust-region.js";

export interface Found {
  readonly step: Step;
  readonly scales: Scales;
}

const STABILIZING_STEPS = 20;
const STEPS_PER_BLOCK = 25;
/** No scale falls below this share of its first value, so that the weighted plant stays well conditioned. */
const TRACE = 1e-7;
/** The tolerance of the steps that only have to find the way. */
const COARSE = 1e-3;

/** A search that runs out of time or of digits leaves the best loop as it was. */
export function optional<T>(search: Promise<T>): Promise<T | null> {
  return search.catch(unlessAborted);
}

/** The best loop so far for a plant whose first inputs and outputs are closed by independent blocks. */
export class ScaleSearch {
  best: Found | null = null;
  /** The least spectral radius of M00 that any step has reached. */
  radius = Infinity;
  readonly plant: Partitioned;
  readonly tolerance: number;
  readonly #typical: Scales;

  /** `start` holds rough sizes of the signals. */
  constructor(plant: Partitioned, start: Scales, tolerance: number) {
    this.plant = plant;
    this.#typical = start;
    this.tolerance = tolerance;
  }

  get gain(): number {
    return this.best?.scales.gain ?? Infinity;
  }

  /** The scales of the best loop, or the rough ones. */
  get scales(): Scales {
    return this.best?.scales ?? this.#typical;
  }

  /** Positive scales that these norms keep to when multiplied by `factor`. */
  scalesOf(norms: Matrix, factor = 1): Scales | null {
    return smallGain(withTrace(scaled(norms, factor), this.#typical, TRACE * Math.min(1, 1e3 * this.tolerance)));
  }

  /** How many times a relative change in the best loop's norms shows in its gain. */
  get sensitivity(): number {
    const raised = this.best && this.scalesOf(this.best.step.norms, 1 + 1e-6);
    return raised ? Math.max(1, (raised.gain / this.gain - 1) / 1e-6) : 1;
  }

  /** One Q step, whose loop is kept if it is the best. */
  async step(scales: Weights, job: Job, tolerance = 0.1 * this.tolerance): Promise<Step> {
    const step = await solveAtScales(this.plant, scales, Math.max(1e-9, tolerance / this.sensitivity), job);
    if (scales.inputs) return step;
    const reached = this.scalesOf(step.norms);
    this.radius = Math.min(this.radius, loopRadius(step.norms));
    if (reached && reached.gain < this.gain) this.best = { step, scales: reached };
    return step;
  }

  /** Lowers the spectral radius of M00 until it is below 1, with the scales of blocks that are just small enough. */
  async stabilize(job: Job): Promise<void> {
    let scales: Scales | null = this.#typical;
    for (let steps = 0, idle = 0; scales && !this.best && steps < STABILIZING_STEPS && idle < 2; steps++) {
      const last = this.radius;
      const { norms } = await this.step(scales, job, COARSE);
      if (job.expired) return;
      idle = this.radius < (1 - 10 * COARSE) * last ? 0 : idle + 1;
      const shrunk = this.scalesOf(norms, 1 / ((1 + 0.1 * 0.2 ** idle) * Math.max(1, loopRadius(norms))));
      scales = shrunk && { ...shrunk, gain: 10 ** (1 + idle) * shrunk.gain };
    }
  }

  /**
   * Alternates E and Q steps. By themselves they stall wherever no row can improve without harm to another, so the
   * scales also move, within a trust region, to where the prices of the last steps promise the most room.
   */
  async descend(job: Job, enough = 0): Promise<void> {
    const blocks = this.scales.signals.length;
    const recent: Step[] = [];
    let [width, promise] = [0.5, 10 * COARSE];
    let scales = this.scales;
    for (let steps = 0; this.best && this.gain >= enough && steps < STEPS_PER_BLOCK * (1 + blocks); steps++) {
      if (job.expired) return;
      const last = this.gain;
      const tolerance = Math.max(0.1 * this.tolerance, Math.min(COARSE, 0.03 * promise));
      recent.push(await this.step(scales, job, tolerance));
      if (recent.length > 3 * (1 + blocks)) recent.shift();
      if (steps > 0) width = this.gain < last ? Math.min(1, 1.3 * width) : 0.6 * width;
      const next = await roomiestScales(recent, this.scales, width, job);
      if (!next) return;
      [scales, promise] = [next.scales, Math.max(next.room * this.sensitivity, 1 - this.gain / last)];
      if (promise < 0.3 * this.tolerance && tolerance <= 0.1 * this.tolerance) return;
    }
  }
}
