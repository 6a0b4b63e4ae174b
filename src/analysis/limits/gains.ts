// The peak gains and DC gains of a loop, by whichever analysis fits it.
import { lowerEnd, upperEnd } from "../../linalg/interval.js";
import { range } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import type { Partitioned } from "../../model/plant.js";
import { GRACE } from "../../solvers/job.js";
import type { Enclosure } from "../enclosure.js";
import { enclose, requestFor } from "../peak-gain.js";
import { type SampledDataGain, sampledDataGain } from "../sampled-data/gain.js";
import { atSamples, type LimitsLoop } from "./loop.js";
import { exportPlant, withInputsScaled, withOutputs } from "./wiring.js";

export interface Between {
  readonly lower: number;
  readonly upper: number;
}

export interface Effort {
  readonly tolerance: number;
  readonly deadline: number;
}

export function secondsLeft(deadline: number): number {
  return Math.max(deadline - performance.now(), GRACE) / 1000;
}

/** Remembers what it has found, since a report asks for the same gain more than once. */
export class Gains {
  readonly #loop: LimitsLoop;
  readonly #effort: Effort;
  readonly #held = new Map<string, SampledDataGain>();
  #atSamples: Enclosure | undefined;

  constructor(loop: LimitsLoop, effort: Effort) {
    this.#loop = loop;
    this.#effort = effort;
  }

  /** The peak of a signal when each source stays within ± its weight. */
  peak(signal: number, weights: readonly number[], tolerance: number = this.#effort.tolerance): Between {
    if (this.#loop.isHeld) return this.held(signal, weights, tolerance);
    const entries = this.#enclosure.absolute.slice(signal * weights.length);
    const total = (end: typeof lowerEnd): number => weights.reduce((sum, size, j) => sum + size * end(entries[j]), 0);
    return { lower: total(lowerEnd), upper: total(upperEnd) };
  }

  /** The peak gain from one source, roughly where that is cheaper. */
  alone(signal: number, source: number): Between {
    const weights = range(this.#loop.plant.D11.cols).map((j) => Number(j === source));
    return this.peak(signal, weights, 1e-4);
  }

  /** Where a constant source leaves a signal. A held plant then rests between the samples too. */
  steady(signal: number, source: number): Between {
    const entry = this.#enclosure.signed[signal * this.#loop.plant.D11.cols + source];
    return { lower: lowerEnd(entry), upper: upperEnd(entry) };
  }

  held(signal: number, weights: readonly number[], tolerance: number = this.#effort.tolerance): SampledDataGain {
    const key = [signal, tolerance, ...weights].join();
    const gain = this.#held.get(key) ?? this.heldFor(withOutputs(this.#loop.plant, [signal]), weights, tolerance);
    this.#held.set(key, gain);
    return gain;
  }

  /** The same for other outputs of the same loop. */
  heldFor(plant: Partitioned, weights: readonly number[], tolerance: number): SampledDataGain {
    const { K, dt } = this.#loop;
    const settings = { tolerance, timeLimit: secondsLeft(this.#effort.deadline) };
    return sampledDataGain(exportPlant(withInputsScaled(plant, weights), 0), exportRealization(K, dt), settings);
  }

  get #enclosure(): Enclosure {
    const { tolerance, deadline } = this.#effort;
    const request = { ...requestFor({ tolerance: tolerance / 4 }), deadline: deadline + GRACE, signed: true };
    this.#atSamples ??= enclose(modelOf(fromDoubles(atSamples(this.#loop)), 1), request);
    return this.#atSamples;
  }
}
