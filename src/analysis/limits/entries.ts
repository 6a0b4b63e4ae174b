// The parts that the entries of a specification share: lists, labels, ranges and shaping filters.

import type { Realization } from "../../engine/response.js";
import { describe, invalid, plural } from "../../errors.js";
import { excess, formatPole, spectrum } from "../../linalg/spectrum.js";
import { discretize } from "../../model/discretize.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { System } from "../../model/types.js";
import { type Check, finite } from "../../options.js";

/** In the user's units. */
export interface Span {
  readonly min: number;
  readonly max: number;
  readonly operatingPoint: number;
}

/** A label goes into a table, so it is kept to one line with no codes for the terminal. */
const text: Check<string> = (value, name) => {
  if (typeof value !== "string") throw invalid(`${name} must be text, but it is ${describe(value)}.`);
  return value
    .normalize()
    .replace(/\p{Cc}(\[[\d;]*m)?/gu, " ")
    .trim();
};

export const LABEL = { name: text, unit: text };
export const SPAN = { max: finite, min: finite, operatingPoint: finite };

export function channel(count: number, noun: string): Check<number> {
  return (value, name) => {
    const index = finite(value, name);
    if (Number.isInteger(index) && index >= 0 && index < count) return index;
    throw invalid(`${name} is ${describe(value)}, but the plant has ${plural(count, noun)}, counted from 0.`);
  };
}

export function listOf<T>(entry: (value: unknown, name: string, index: number) => T): Check<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw invalid(`${name} must be a list, as [{ ... }], but it is ${describe(value)}.`);
    return Array.from(value, (item, k) => entry(item, `${name}[${k}]`, k));
  };
}

export function required<T>(value: T | undefined, name: string, meaning: string): T {
  if (value === undefined) throw invalid(`${name} is missing: give ${meaning}.`);
  return value;
}

/** A limit needs room on both sides of the operating point, while a disturbance may be one-sided. */
export function spanOf(given: Partial<Span>, name: string, isLimit: boolean): Span {
  const max = required(given.max, `${name}.max`, "the largest value, in the plant's units");
  const { min = -max, operatingPoint = 0 } = given;
  if (given.min === undefined && operatingPoint !== 0)
    throw invalid(`${name} has an operatingPoint, so it needs its min too. Both ends are absolute values.`);
  if (given.min === undefined && (isLimit ? max <= 0 : max < 0))
    throw invalid(`${name}.max is ${max}, but with no min it stands for -max to max, and must be positive.`);
  if (min > max) throw invalid(`${name}.min is ${min}, which is above its max, ${max}.`);
  const isInside = isLimit
    ? min < operatingPoint && operatingPoint < max
    : min <= operatingPoint && operatingPoint <= max;
  if (isInside) return { min: min + 0, max, operatingPoint };
  throw invalid(
    `${name} goes from ${min} to ${max}, and ${isLimit ? "needs room on both sides of" : "must contain"} its operating point, ` +
      `which is ${operatingPoint}. Give as operatingPoint the value that it has when the plant is at rest.`,
  );
}

/** A continuous filter for a discrete plant is sampled. */
export function filterCheck(dt: number): Check<Realization> {
  return (value, name) => {
    const given = parseSystem(value, name);
    if (given.inputs !== 1 || given.outputs !== 1) throw invalid(`${name} must have one input and one output.`);
    const model = given.dt === 0 && dt > 0 ? parseSystem(discretize(value as System, dt)) : given;
    const filter = realize(model);
    if (filter.A.rows > 0 && !isSameSampleTime(model.dt, dt))
      throw invalid(
        `${name}.dt is ${model.dt}, but it must be 0${dt > 0 ? ` or the plant's ${dt}` : ", as the plant's"}.`,
      );
    const pole = spectrum(filter.A).find((candidate) => excess(candidate, dt > 0) >= 0);
    if (!pole) return filter;
    throw invalid(
      `${name} must be stable, but it has a pole at ${formatPole(pole)}. For a signal that drifts, give max and maxRate.`,
    );
  };
}
