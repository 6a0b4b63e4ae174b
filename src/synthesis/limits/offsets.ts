// With an integrator for every control, constant sources leave each signal at a value that no controller changes. A
// range that is not centred then only moves the limits, and the l1 design is exact again.
import type { Assessment } from "../../analysis/limits/assess.js";
import { roomOf, type Signal } from "../../analysis/limits/parse.js";
import { offsetOf } from "../../analysis/limits/persistent.js";
import type { Brief } from "./scaled-design.js";

/** For each signal and side: its room, and at least how much of that the centres of the sources take. */
export type Offsets = { room: number; taken: number }[][];

export function fixedOffsets({ specification, integral }: Brief, { gains }: Assessment): Offsets | null {
  const { sources, signals, controls } = specification;
  if (integral.length < controls.length) return null;
  const sides = (signal: Signal, i: number): Offsets[number] =>
    [1, -1].map((side) => ({
      room: roomOf(signal, side),
      taken: sources.reduce((sum, source, j) => sum + offsetOf(gains, i, source, j, side).lower, 0),
    }));
  return signals.map(sides);
}

/** What each signal may swing if its ratio is to stay within `ratio`. */
export function swingsAt(offsets: Offsets, ratio: number): number[] {
  return offsets.map((sides) => Math.min(...sides.map(({ room, taken }) => ratio * room - taken)));
}

/** The ratio of each signal, if it swings this far. */
export function ratiosFor(offsets: Offsets, swings: readonly number[]): number[] {
  return offsets.map((sides, i) => Math.max(...sides.map(({ room, taken }) => (swings[i] + taken) / room)));
}

/** The least ratio of each signal. A constant source at the end of its range takes at least twice what its centre does. */
export function steadyRatios(offsets: Offsets): number[] {
  return ratiosFor(
    offsets,
    offsets.map((sides) => Math.max(0, ...sides.map(({ taken }) => taken))),
  );
}
