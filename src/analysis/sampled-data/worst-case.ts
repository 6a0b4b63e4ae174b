// The disturbances that bring the peak gain and the integral gain about.

import { block, range, toRows } from "../../linalg/matrix.js";
import { valueAt } from "./bernstein.js";
import { isZero, type Loop } from "./loop.js";
import { type Profile, responseSinceSample, SAMPLE_SHARE, type Switch, sumOfAbsolutes } from "./profile.js";
import type { Maximum } from "./search.js";

/** A disturbance for a loop that starts from rest, with a sampling instant at time 0. */
export interface SampledDataInput {
  /** `input[k]` holds from `times[k]` on. */
  times: number[];
  /** As `[time][channel]`. */
  input: number[][];
  /** If D21 is not zero: the value of w at each sampling instant itself, which only the sampler sees. */
  atSamples?: number[][];
  /** For the peak gain: the value of the output at the last time, where the last row of `input` acts through D11. */
  peak?: number;
}

/** The most numbers in a worst-case input. A longer one is cut off, and reaches less. */
const MAX_VALUES = 1e6;

/** A time, in periods, within which the gain changes by a small share of the tolerance. */
function instant({ moving }: Profile, tolerance: number): number {
  const shortest = moving.panels.reduce((least, { length }) => Math.min(least, length), 1);
  return Math.max(2 ** -32, 0.02 * tolerance * shortest);
}

/** The signs that are in force just before each of these rising ages. */
function signsBefore(ages: readonly number[], switches: readonly Switch[], channels: number): number[][] {
  const signs = range(channels).map(() => 0);
  let next = 0;
  return ages.map((age) => {
    for (; next < switches.length && switches[next].age < age; next++)
      signs[switches[next].channel] = switches[next].sign;
    return [...signs];
  });
}

/** The sign of the response to an impulse, backwards in time (Sivashankar and Khargonekar, section 3). */
export function worstPeakInput(
  { plant }: Loop,
  profile: Profile,
  worst: Maximum,
  tolerance: number,
  deadline: number,
): Required<Pick<SampledDataInput, "peak">> & SampledDataInput {
  const { moving, series, feedthrough } = profile;
  const channels = feedthrough.cols;
  const accuracy = SAMPLE_SHARE * tolerance;
  // At a sampling instant itself, z may jump and w has to serve the sampler.
  const margin = instant(profile, tolerance);
  const phase = Math.max(margin, Math.min(1 - margin, worst.phase));
  const { start, length, polynomials } =
    moving.panels.find((panel) => phase < panel.start + panel.length) ?? moving.panels[0];
  const past = series.enclose(valueAt(polynomials[worst.channel], (phase - start) / length), {
    tolerance: accuracy,
    floor: worst.lower,
    recorded: 2 * channels,
    maxLength: MAX_VALUES / (channels + 1),
    deadline,
  });
  const recent = responseSinceSample(moving, profile.direct, worst.channel, phase, accuracy);
  const recorded = toRows(past.switches);
  const moves = recorded.flatMap(([time, channel, sign]) =>
    channel < channels ? { age: phase + (time - 1), channel, sign } : [],
  );
  const noise = recorded.flatMap(([age, channel, sign]) =>
    channel < channels ? [] : { age, channel: channel - channels, sign },
  );
  const switches = [...recent.switches, ...moves].sort((a, b) => a.age - b.age);

  const end = past.periods - 1 + phase;
  const timeOf = (age: number): number => Math.max(0, end - age) * plant.h;
  const ages = [0, ...switches.map(({ age }) => age), end].filter(
    (age, k, all) => k === 0 || timeOf(age) < timeOf(all[k - 1]),
  );
  const last = block(feedthrough, worst.channel, 0, 1, channels);
  const input = [toRows(last)[0].map(Math.sign), ...signsBefore(ages, switches, channels).slice(1)];
  return {
    times: ages.map(timeOf).reverse(),
    input: input.reverse(),
    ...(isZero(plant.D21) ? {} : { atSamples: signsBefore(range(past.periods, 1), noise, channels).reverse() }),
    peak: past.lower + recent.peak + sumOfAbsolutes(last),
  };
}

/** A short pulse of unit area, which keeps clear of the sampling instants. */
export function worstIntegralInput(
  { plant }: Loop,
  profile: Profile,
  worst: Maximum,
  tolerance: number,
): SampledDataInput {
  const width = instant(profile, tolerance);
  const start = Math.max(width, Math.min(1 - 2 * width, 1 - worst.phase));
  const times = [0, start * plant.h, (start + width) * plant.h];
  const pulse = (height: number): number[] => range(plant.B1.cols).map((j) => (j === worst.channel ? height : 0));
  return { times, input: [pulse(0), pulse(1 / (times[2] - times[1])), pulse(0)] };
}
