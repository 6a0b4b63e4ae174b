import { integer, parseComplete } from "../../options.js";

/** The sizes of a problem with one H-infinity bound. */
export interface ChannelSizes {
  /** The plant's states. */
  states: number;
  /** The plant's controls. */
  controls: number;
  /** The plant's measurements. */
  measurements: number;
  /** The outputs of the channel with the H-infinity bound. */
  outputs: number;
  /** The inputs of that channel. */
  inputs: number;
  /** The length of Q. */
  taps: number;
}

/** The size of one matrix inequality. */
export interface InequalitySize {
  /** The states of the system that it is written for. */
  states: number;
  /** The free entries of the Lyapunov matrix. */
  unknowns: number;
  /** The rows of the inequality. */
  rows: number;
}

/**
 * The size of one H-infinity inequality in the formulations of Hindi, Hassibi and Boyd (1998), of Scherer (2000), and of
 * Rieber's thesis, by the formulas of its section 3.3.3.
 *
 * @example
 * formulationSizes({ states: 2, controls: 1, measurements: 1, outputs: 1, inputs: 1, taps: 4 }).rieber; // => { states: 7, unknowns: 28, rows: 9 }
 */
export function formulationSizes(sizes: ChannelSizes): Record<"hindi" | "scherer" | "rieber", InequalitySize> {
  const count = integer(1, 10_000);
  const checks = {
    states: integer(0, 10_000),
    controls: count,
    measurements: count,
    outputs: count,
    inputs: count,
    taps: count,
  };
  const { states: n, controls, measurements, outputs, inputs, taps } = parseComplete(sizes, "sizes", checks);
  const sized = (states: number, copies: number): InequalitySize => ({
    states,
    unknowns: (states * (states + 1)) / 2,
    rows: copies * states + outputs + inputs,
  });
  const [left, right] = [Math.min(outputs, controls), Math.min(inputs, measurements)];
  return {
    hindi: sized(2 * n + (2 * n + (taps - 1) * outputs) * left * right, 1),
    scherer: sized(2 * n + (taps - 1) * Math.min(left, right), 2),
    rieber: sized((2 * n + taps - 1) * inputs, 1),
  };
}
