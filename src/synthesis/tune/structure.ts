import type { Gain } from "../../engine/gradients.js";

/** Parameters, with a size for each at which it makes a difference to the loop. */
export interface Guess {
  readonly x: number[];
  readonly sizes: number[];
}

/** A family of controllers [Ak Bk; Ck Dk] of one order. */
export interface Family {
  readonly order: number;
  readonly names: string[];
  /** Where each parameter does nothing, which its size is counted from. */
  readonly origin: number[];
  /** For a start that the user gives. */
  readonly sizes: number[];
  /** Limits that hold unless `ranges` gives others. They only keep the search from running away. */
  readonly lower: number[];
  readonly upper: number[];
  /** Null where the family has no member. */
  gain(x: number[]): Gain | null;
  draw(uniform: () => number): Guess;
}

/** A parameter may grow to this many times its largest natural size. */
export const RUNAWAY = 1e6;

export function logUniform(uniform: () => number, low: number, high: number): number {
  return low * (high / low) ** uniform();
}

export function randomSign(uniform: () => number): number {
  return uniform() < 0.5 ? -1 : 1;
}

export function largestSizes(lists: number[][]): number[] {
  return lists[0].map((_, k) => Math.max(...lists.map((sizes) => sizes[k])));
}
