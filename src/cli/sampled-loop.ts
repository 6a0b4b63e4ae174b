// What to say and to save of a digital controller on a continuous plant.
import type { Bounds } from "../analysis/bounds.js";
import { type SampledDataGain, sampledDataGain } from "../analysis/sampled-data/gain.js";
import type { SampledDataInput } from "../analysis/sampled-data/worst-case.js";
import { PeakgainError } from "../errors.js";
import type { ExplicitStateSpace, Plant, System } from "../model/types.js";
import type { CommonFlags } from "./common.js";
import { interval } from "./text.js";

export function describePhase(phase: number, dt: number): string {
  if (phase === 0) return "at a sampling instant";
  return phase === dt ? "just before a sampling instant" : `${Number(phase.toPrecision(3))} s after a sampling instant`;
}

export function describeSampledLoop(gain: SampledDataGain, atSamples: Bounds, dt: number): string[] {
  return [
    `At the samples, with w held between them: ${interval(atSamples.lower, atSamples.upper)}`,
    `Between them too, the true peak gain:     ${interval(gain.lower, gain.upper)}`,
    `With a sample every ${dt} s, output ${gain.output} peaks ${describePhase(gain.phase, dt)}.`,
    ...(gain.converged ? [] : ["The bounds hold, but they are wider than asked."]),
  ];
}

/** One table for a worst-case input: a value at a sampling instant becomes a row that lasts for no time. */
export function withInstants(
  { times, input, atSamples = [] }: SampledDataInput,
  dt: number,
): { times: number[]; input: number[][] } {
  const rows: [number, number[]][] = [];
  let sample = 0;
  times.forEach((time, k) => {
    for (; sample < atSamples.length && sample * dt <= time; sample++) {
      rows.push([sample * dt, atSamples[sample]]);
      if (sample * dt < time) rows.push([sample * dt, input[k - 1]]);
    }
    rows.push([time, input[k]]);
  });
  return { times: rows.map(([time]) => time), input: rows.map(([, values]) => values) };
}

/** The seconds that the true gain may take once a design has had its own time. */
const CHECK_TIME = 10;

/**
 * What to add to the text and to the result of a design for the samples only. `system` is the plant before --sample.
 * Both are empty without that flag. A gain that cannot be found costs the user a line, and not the design.
 */
export function betweenSamples(
  system: System,
  controller: ExplicitStateSpace,
  { sample, timeLimit = CHECK_TIME }: CommonFlags,
): { lines: string[]; fields: { betweenSamples?: Omit<SampledDataGain, "worstCase"> } } {
  if (sample === undefined) return { lines: [], fields: {} };
  try {
    const { worstCase, ...gain } = sampledDataGain(system as Plant, controller, {
      timeLimit: Math.min(timeLimit, CHECK_TIME),
    });
    const bounds = interval(gain.lower, gain.upper);
    return {
      lines: [`Between the samples too, its true peak gain is ${bounds}. To minimise that, give --between-samples.`],
      fields: { betweenSamples: gain },
    };
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    return { lines: [`Its true peak gain, between the samples, was not found. ${error.message}`], fields: {} };
  }
}
