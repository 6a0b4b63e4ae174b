// Ranges of signals. Each contains 0, since every signal starts from rest, and all arithmetic rounds outwards.
import { describe, invalid, plural } from "../../errors.js";
import { nextUp, opposite, sum, upperEnd } from "../../linalg/interval.js";
import { range } from "../../linalg/matrix.js";
import { type Check, finite, isRecord } from "../../options.js";
import type { Enclosure } from "../enclosure.js";

/** The numbers from `min` to `max`. */
export interface Range {
  /** The least. */
  min: number;
  /** The largest. */
  max: number;
}

/** Upper bounds on the sum of the positive part of an impulse response, and on that of its negative part. */
export interface Swing {
  readonly positive: number;
  readonly negative: number;
}

export const LARGEST_RANGE = 1e300;

export const AT_REST: Range = { min: 0, max: 0 };

function productUp(x: number, y: number): number {
  return x === 0 || y === 0 ? 0 : nextUp(x * y);
}

function sumUp(x: number, y: number): number {
  return x === 0 || y === 0 ? x + y : nextUp(x + y);
}

export function added(x: Range, y: Range): Range {
  return { min: 0 - sumUp(-x.min, -y.min), max: sumUp(x.max, y.max) };
}

/** The range of a response whose input keeps to `input`. */
export function through({ positive, negative }: Swing, { min, max }: Range): Range {
  return {
    min: 0 - sumUp(productUp(positive, -min), productUp(negative, max)),
    max: sumUp(productUp(positive, max), productUp(negative, -min)),
  };
}

/** The swing of the constant gain num / den. */
export function gainSwing(num: number, den = 1): Swing {
  const size = num === 0 || den === 1 ? Math.abs(num) : nextUp(Math.abs(num / den));
  return num < 0 === den < 0 ? { positive: size, negative: 0 } : { positive: 0, negative: size };
}

/** The two parts are half the sum and half the difference of the absolute and the signed sum. */
export function swingsOf({ absolute, signed }: Enclosure): Swing[] {
  const half = (x: number): number => (x <= 0 ? 0 : x > 1e-300 ? x / 2 : x);
  return absolute.map((entry, k) => ({
    positive: half(upperEnd(sum(entry, signed[k]))),
    negative: half(upperEnd(sum(entry, opposite(signed[k])))),
  }));
}

export function magnitudeOf({ min, max }: Range): number {
  return Math.max(-min, max);
}

function parseRange(value: unknown, name: string): Range {
  if (!isRecord(value)) throw invalid(`${name} must be { min, max }, but it is ${describe(value)}.`);
  const min = finite(value.min, `${name}.min`);
  const max = finite(value.max, `${name}.max`);
  if (min > max) throw invalid(`${name}.min is ${min}, which is above ${name}.max, ${max}.`);
  return { min: Math.min(min, 0) + 0, max: Math.max(max, 0) };
}

/** One range for all inputs, or one for each. */
export function inputRangeCheck(inputs: number): Check<Range[]> {
  return (value, name) => {
    if (!Array.isArray(value)) return range(inputs).map(() => parseRange(value, name));
    if (value.length !== inputs) {
      throw invalid(`${name} has ${plural(value.length, "range")}, but the system has ${plural(inputs, "input")}.`);
    }
    return Array.from(value, (entry, j) => parseRange(entry, `${name}[${j}]`));
  };
}
