// Numbers as text. A bound is rounded outwards, so that it is still a bound.
import { directed } from "../../src/cli/text.js";

export { interval } from "../../src/cli/text.js";

export function up(bound: number, digits = 6): string {
  return directed(bound, digits, 1);
}

export function down(bound: number, digits = 6): string {
  return directed(bound, digits, -1);
}

/** A ratio is rounded before it is scaled, which then only moves the point. */
export function percentUp(ratio: number): string {
  return `${about(100 * Number(up(ratio, 3)), 3)}%`;
}

/** For a number that is no bound, such as a time or a simulated value. */
export function about(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential().replace("+", "") : `${rounded}`;
}
