// The peak gains and DC gains of a loop, by whichever analysis fits it.
import { lowerEnd, upperEnd } from "../../linalg/interval.js";
import { range } from "../../linalg/matrix.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE } from "../../solvers/job.js";
import type { Enclosure } from "../enclosure.js";
import { enclose, requestFor } from "../peak-gain.js";
import { type HeldPeak, heldPeak } from "../sampled-data/gain.js";
import type { SampledDataInput } from "../sampled-data/worst-case.js";
import { atSamples, type LimitsLoop } from "./loop.js";
import { withInputsScaled, withOutputs } from "./wiring.js";

export interface Between {
  readonly lower: number;
  readonly upper: number;
}

export interface Effort {
  readonly tolerance: number;
  readonly deadline: number;
}

/** The deadline for a step without which there is no result, and which may begin when the time is over. */
export function atLeastGrace(deadline: number): number {
  return Math.max(deadline, performance.now() + GRACE);
}

/** The time at which this share of what is left has passed. */
export function shareOf(deadline: number, share: number): number {
  return share * deadline + (1 - share) * performance.now();
}

/** Remembers what it has found, since a report asks for the same gain more than once. */
export class Gains {
  readonly #loop: LimitsLoop;
  readonly #effort: Effort;
  readonly #held = new Map<string, HeldPeak>();
  #atSamples: Enclosure | undefined;

  constructor(loop: LimitsLoop, effort: Effort) {
    this.#loop = loop;
    this.#effort = effort;
  }

  /** The peak of a signal when each source stays within ± its weight. */
  peak(signal: number, weights: readonly number[], tolerance: number = this.#effort.tolerance): Between {
    if (this.#loop.isHeld) return this.#signalPeak(signal, weights, tolerance);
    const entries = this.#enclosure.absolute.slice(signal * weights.length);
    const total = (end: typeof lowerEnd): number => weights.reduce((sum, size, j) => sum + size * end(entries[j]), 0);
    return { lower: total(lowerEnd), upper: total(upperEnd) };
  }

  /** The peak gain from one source, roughly where that is cheaper. */
  alone(signal: number, source: number): Between {
    const weights = range(this.#loop.plant.D11.cols).map((j) => Number(j === source));
    return this.peak(signal, weights, Math.max(this.#effort.tolerance, 1e-4));
  }

  /** Where a constant source leaves a signal. A held plant then rests between the samples too. */
  steady(signal: number, source: number): Between {
    const entry = this.#enclosure.signed[signal * this.#loop.plant.D11.cols + source];
    return { lower: lowerEnd(entry), upper: upperEnd(entry) };
  }

  /** The rough peak of `curved`, whose one output is the second derivative of a signal of a held plant. */
  bend(signal: number, curved: Partitioned, weights: readonly number[]): number {
    return this.#heldPeak(`bend of ${signal}`, curved, weights, 0.1).upper;
  }

  worstInput(signal: number, weights: readonly number[]): SampledDataInput {
    return this.#signalPeak(signal, weights).worstInput(atLeastGrace(this.#effort.deadline));
  }

  #signalPeak(signal: number, weights: readonly number[], tolerance: number = this.#effort.tolerance): HeldPeak {
    return this.#heldPeak(`${signal}`, withOutputs(this.#loop.plant, [signal]), weights, tolerance);
  }

  #heldPeak(name: string, plant: Partitioned, weights: readonly number[], tolerance: number): HeldPeak {
    const { K, dt } = this.#loop;
    const key = [name, tolerance, ...weights].join();
    const gain =
      this.#held.get(key) ??
      heldPeak(withInputsScaled(plant, weights), K, dt, tolerance, atLeastGrace(this.#effort.deadline));
    this.#held.set(key, gain);
    return gain;
  }

  get #enclosure(): Enclosure {
    const { tolerance, deadline } = this.#effort;
    const request = { ...requestFor({ tolerance: tolerance / 4 }), deadline: atLeastGrace(deadline), signed: true };
    this.#atSamples ??= enclose(modelOf(fromDoubles(atSamples(this.#loop)), 1), request);
    return this.#atSamples;
  }
}
