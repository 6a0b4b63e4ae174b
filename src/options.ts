import { describe, invalid } from "./errors.js";

/** Returns the checked value of an option, or throws. */
export type Check<T> = (value: unknown, name: string) => T;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function numberThat(accepts: (value: number) => boolean, expected: string): Check<number> {
  return (value, name) => {
    if (typeof value === "number" && accepts(value)) return value;
    throw invalid(`${name} must be ${expected}, but it is ${describe(value)}.`);
  };
}

export const finite: Check<number> = numberThat(Number.isFinite, "a finite number");
export const positive: Check<number> = numberThat((x) => x > 0 && x < Infinity, "a positive number");
export const nonnegative: Check<number> = numberThat((x) => x >= 0 && x < Infinity, "a number of at least 0");
export const fraction: Check<number> = numberThat((x) => x > 0 && x < 1, "a number between 0 and 1");
export const seconds: Check<number> = numberThat((x) => x > 0, "a positive number of seconds");

export function flag(value: unknown, name: string): boolean {
  if (typeof value === "boolean") return value;
  throw invalid(`${name} must be true or false, but it is ${describe(value)}.`);
}

export function callback<Args extends unknown[], Result = void>(
  value: unknown,
  name: string,
): (...args: Args) => Result {
  if (typeof value === "function") return value as (...args: Args) => Result;
  throw invalid(`${name} must be a function, but it is ${describe(value)}.`);
}

export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): Check<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return numberThat((x) => Number.isInteger(x) && x >= min && x <= max, `a whole number ${range}`);
}

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return (value, name) => {
    const choice = choices.find((candidate) => candidate === value);
    if (choice !== undefined) return choice;
    throw invalid(`${name} must be one of "${choices.join('", "')}", but it is ${describe(value)}.`);
  };
}

type Checks<T> = { [K in keyof T]: Check<T[K]> };

function checked<T extends object>(
  given: Record<string, unknown>,
  checks: Checks<T>,
  prefix: string,
  noun: string,
): Partial<T> {
  const parsed: Partial<T> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(checks, name)) {
      throw invalid(`Unknown ${noun} "${prefix}${name}". The ${noun}s are: ${Object.keys(checks).join(", ")}.`);
    }
    const key = name as keyof T;
    if (value !== undefined) parsed[key] = checks[key](value, prefix + name);
  }
  return parsed;
}

/** Checks each given option and rejects unknown ones. An option that is undefined counts as not given. */
export function parseOptions<T extends object>(options: unknown, checks: Checks<T>): Partial<T> {
  if (options === undefined) return {};
  if (!isRecord(options)) throw invalid(`The options must be an object, but they are ${describe(options)}.`);
  return checked(options, checks, "", "option");
}

/** The same for the fields of an object within the options, whose messages carry its `name`. */
export function parseRecord<T extends object>(value: unknown, name: string, checks: Checks<T>): Partial<T> {
  if (!isRecord(value)) throw invalid(`${name} must be an object, but it is ${describe(value)}.`);
  return checked(value, checks, `${name}.`, "field");
}

/** As `parseRecord`, but a field that is missing is checked too: its check refuses it, or supplies its default. */
export function parseComplete<T extends object>(value: unknown, name: string, checks: Checks<T>): T {
  const given = parseRecord(value, name, checks);
  for (const key of Object.keys(checks) as (keyof T & string)[])
    given[key] ??= checks[key](undefined, `${name}.${key}`);
  return given as T;
}

/** The moment, on the clock of `performance.now`, that lies `timeLimit` seconds ahead. */
export function deadlineAfter(timeLimit: number): number {
  return performance.now() + 1000 * timeLimit;
}
