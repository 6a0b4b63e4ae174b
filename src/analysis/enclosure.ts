// What is known about each entry of a transfer matrix, and how results for parts of it are combined.
import type { Budget, WideRealization } from "../engine/response.js";
import { around, type Interval, intersection, NOTHING, sum, width } from "../linalg/interval.js";
import { range } from "../linalg/matrix.js";
import { normTolerances } from "./bounds.js";

export interface Request extends Budget {
  /** Samples or seconds; Infinity for all time. */
  readonly horizon: number;
  /** Whether to enclose the signed sums too, which needs an infinite horizon. */
  readonly signed: boolean;
  /** Whether more precision may be spent on single entries once the largest row sum is tight. */
  readonly entrywise: boolean;
}

export interface Enclosure {
  /** The sum or integral of the absolute impulse response of each entry, output by output. */
  readonly absolute: Interval[];
  /** The same without absolute values, which is the DC gain. Empty unless requested. */
  readonly signed: Interval[];
  /** The samples or seconds after which the response was negligible. */
  readonly length: number;
  /** The size that the gain would have if nothing cancelled. */
  readonly scale: number;
}

/** Covers the underflow of a kernel's results when they are scaled back to the user's units. */
export const UNDERFLOW = 8 * Number.MIN_VALUE;

/** An entry is wanted to the tolerance relative to itself, or to this share of its row if that is more. */
const SMALL_ENTRY = 1e-6;

export function feedthrough({ D, low }: WideRealization, { signed }: Request): Enclosure {
  const entry = (k: number, sign: number): Interval => {
    const lo = low?.D.data[k] ?? 0;
    const error = lo === 0 ? 0 : 1e-31 * Math.abs(D.data[k]);
    return around(sign * D.data[k], sign * lo, error, error);
  };
  const entries = range(D.data.length);
  return {
    absolute: entries.map((k) => entry(k, Math.sign(D.data[k]))),
    signed: signed ? entries.map((k) => entry(k, 1)) : [],
    length: 0,
    scale: 0,
  };
}

/** The enclosure of two responses that do not overlap in time. */
export function joined(first: Enclosure, second: Enclosure): Enclosure {
  return {
    absolute: first.absolute.map((entry, k) => sum(entry, second.absolute[k])),
    signed: first.signed.map((entry, k) => sum(entry, second.signed[k])),
    length: first.length + second.length,
    scale: Math.max(first.scale, second.scale),
  };
}

/** What two attempts at the same response say together. */
export function narrowed(earlier: Enclosure | undefined, later: Enclosure): Enclosure {
  if (!earlier) return later;
  return {
    absolute: earlier.absolute.map((entry, k) => intersection(entry, later.absolute[k])),
    signed: earlier.signed.map((entry, k) => intersection(entry, later.signed[k])),
    length: later.length,
    scale: earlier.scale,
  };
}

export function rowSums(entries: readonly Interval[], inputs: number): Interval[] {
  return range(entries.length / inputs).map((i) => entries.slice(i * inputs, (i + 1) * inputs).reduce(sum, NOTHING));
}

/** The width that each entry may have. A row that cannot be told from zero is judged against the whole system. */
export function allowances({ absolute }: Enclosure, inputs: number, { tolerance, entrywise }: Request): number[] {
  const rows = range(absolute.length / inputs).map((i) =>
    absolute.slice(i * inputs, (i + 1) * inputs).reduce((total, { lower }) => total + lower.hi, 0),
  );
  const whole = Math.max(...rows);
  if (!entrywise) return absolute.map(({ lower }) => (tolerance * (lower.hi + whole / inputs)) / 1.5);
  return absolute.map(
    ({ lower }, k) => tolerance * Math.max(lower.hi, SMALL_ENTRY * (rows[Math.floor(k / inputs)] || whole)),
  );
}

export function isTight(enclosure: Enclosure, allowed: readonly number[]): boolean {
  return enclosure.absolute.every((entry, k) => width(entry) <= 0.55 * allowed[k]);
}

/** Whether no entry can be told from zero, and all are negligible. */
export function isZero({ absolute, scale }: Enclosure): boolean {
  return absolute.every(
    ({ lower, upper }) => lower.hi === 0 && upper.hi <= normTolerances(0, 0, scale).absoluteTolerance,
  );
}
