// Histories in continuous time, under an input that switches.
import { bisectRight } from "d3-array";
import { heldResponse, type Realization } from "../../engine/response.js";
import { build, type Matrix, range, rowVector, zeros } from "../../linalg/matrix.js";
import { requireFinite } from "../../model/finite.js";
import { requireWithin } from "../../model/limits.js";
import type { History } from "./history.js";

/** `input[k]` holds from `times[k]` on. */
export interface Switching {
  readonly times: number[];
  readonly input: number[][];
}

/** About how many times a history is read between the switches. */
export const READINGS = 2000;

/** Each switch costs a matrix exponential. */
export function requireAffordable(switches: number, states: number): void {
  requireWithin(switches * states ** 3, 2e10, "The work of simulating the worst case");
}

/**
 * The outputs under `signal` from the time `start`, when the state is `initial`, to `end`. They are read on both sides of
 * every switch, and every `step` seconds. A step that is a power of two is the same each time, and costs one exponential.
 */
export function stretch(
  system: Realization,
  initial: Matrix,
  { times, input }: Switching,
  [start, end]: [number, number],
  step: number,
): { times: number[]; outputs: Matrix } {
  const readings: { time: number; row: number }[] = [];
  for (let row = bisectRight(times, start) - 1; row < times.length && times[row] <= end; row++) {
    const [from, to] = [Math.max(start, times[row]), Math.min(end, times[row + 1] ?? end)];
    readings.push({ time: from, row });
    for (let count = Math.floor(from / step) + 1; count * step < to; count++)
      readings.push({ time: count * step, row });
    if (to > from) readings.push({ time: to, row });
  }
  const held = build(readings.length, system.D.cols, (k, j) => input[readings[k].row][j]);
  const read = readings.map(({ time }) => time);
  const outputs = heldResponse(system, rowVector(Float64Array.from(read)), held, initial);
  return { times: read, outputs: requireFinite(outputs, "The response") };
}

export function stepFor(seconds: number): number {
  return 2 ** Math.floor(Math.log2(seconds / READINGS));
}

export function switchingHistory(
  output: number,
  { times: switches, input }: Switching,
  times: number[],
  values: ArrayLike<number>,
): History {
  const inputs = range(input[0].length).map((j) => input.map((row) => row[j]));
  return { discrete: false, output, times, values, inputs, switches };
}

/** `system` has the one output. An input that takes no time, as for a static gain, is drawn for a second. */
export function simulatedHistory(system: Realization, output: number, given: Switching): History {
  const last = given.input[given.input.length - 1];
  const signal = given.times.at(-1) === 0 ? { times: [0, 1], input: [last, last] } : given;
  const end = signal.times[signal.times.length - 1];
  requireAffordable(signal.times.length, system.A.rows);
  const { times, outputs } = stretch(system, zeros(1, system.A.rows), signal, [0, end], stepFor(end));
  return switchingHistory(output, signal, times, outputs.data);
}
