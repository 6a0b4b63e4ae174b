// How far a signal goes, from rest, under the sources that may jump anywhere in their ranges. With each range as
// centre ± radius, that is the DC gain times the centre plus the peak gain times the radius.

import { PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { MAX_RESPONSE } from "../../model/limits.js";
import type { SampledDataInput } from "../sampled-data/worst-case.js";
import { type WorstCase, worstCaseInput } from "../worst-case.js";
import type { Between, Gains } from "./gains.js";
import { closed, type LimitsLoop } from "./loop.js";
import { deviations, extentOf, type Source } from "./parse.js";
import type { DisturbanceHistory } from "./types.js";
import { withInputsScaled, withOutputs } from "./wiring.js";

/** The largest deviation of a signal to one side. What takes time, and only a report needs, is left for later. */
export interface Excursion extends Between {
  /** In deviations, with `value` counted towards that side. */
  history(): DisturbanceHistory;
  /** What each source adds to it, and then the initial state. */
  causes(): number[];
}

/** A history comes this close to the worst case, which takes about 14 time constants. */
const HISTORY_TOLERANCE = 1e-6;
const LONGEST_HISTORY = MAX_RESPONSE / 10;

export function isFree({ maxRate }: Source): boolean {
  return maxRate === undefined;
}

export function freeRadii(sources: readonly Source[]): number[] {
  return sources.map((source) => (isFree(source) ? extentOf(source).radius : 0));
}

/** What the centre of a source's range adds to a signal, times `side`. */
export function offsetOf(gains: Gains, signal: number, source: Source, j: number, side: number): Between {
  const centre = side * extentOf(source).centre;
  if (centre === 0) return { lower: 0, upper: 0 };
  const { lower, upper } = gains.steady(signal, j);
  return { lower: Math.min(centre * lower, centre * upper), upper: Math.max(centre * lower, centre * upper) };
}

function worstSigns(loop: LimitsLoop, gains: Gains, signal: number, radii: number[]): SampledDataInput {
  if (loop.isHeld) return gains.worstInput(signal, radii);
  const system = exportRealization(closed(withInputsScaled(withOutputs(loop.plant, [signal]), radii), loop.K), loop.dt);
  const longest = Math.floor(LONGEST_HISTORY / radii.length);
  let worst: WorstCase | null = null;
  try {
    worst = worstCaseInput(system, { tolerance: HISTORY_TOLERANCE });
  } catch (error) {
    if (!(error instanceof PeakgainError && error.code === "too-large")) throw error;
  }
  const { input, peak } = worst && worst.input.length <= longest ? worst : worstCaseInput(system, { horizon: longest });
  return { times: range(input.length).map((k) => k * loop.dt), input, peak };
}

export function persistentExcursion(
  loop: LimitsLoop,
  sources: readonly Source[],
  gains: Gains,
  signal: number,
  side: number,
): Excursion {
  const radii = freeRadii(sources);
  const swing = gains.peak(signal, radii);
  const offsets = sources.map((source, j) => offsetOf(gains, signal, source, j, isFree(source) ? side : 0));
  const total = (end: "lower" | "upper"): number => offsets.reduce((sum, offset) => sum + offset[end], swing[end]);
  // Covers these sums, the deviations, 1 / dt and the division by the limit. No offset is larger than its swing.
  const rounding = 4 * (sources.length + 8) * Number.EPSILON * swing.upper;
  return {
    lower: Math.max(0, total("lower") - rounding),
    upper: total("upper") + rounding,
    history() {
      const { times, input, atSamples, peak = 0 } = worstSigns(loop, gains, signal, radii);
      const ends = sources.map(deviations);
      const values = (rows: number[][]): number[][] =>
        rows.map((row) => row.map((sign, j) => (sign === 0 ? 0 : sign * side > 0 ? ends[j].high : ends[j].low)));
      const value = Math.max(0, peak + total("lower") - swing.lower);
      return { times, input: values(input), ...(atSamples && { atSamples: values(atSamples) }), value };
    },
    causes: () => [...radii.map((radius, j) => radius * gains.alone(signal, j).upper + offsets[j].upper), 0],
  };
}
