// The options that say which controllers are searched.

import { describe, invalid, plural } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import { parseList, parseVector } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import { type Check, flag, integer, isRecord, oneOf, parseRecord } from "../../options.js";
import type { Crossovers } from "./guesses.js";
import { type Limits, ownFamily } from "./own-structure.js";
import { type PidType, pidFamily } from "./pid.js";
import { stateSpaceFamily } from "./state-space.js";
import type { Family } from "./structure.js";

/** A pattern has 1 or true for each entry that is tuned, and 0 or false for each that is zero. */
export type TuningPattern = (number | boolean)[][];

/**
 * The family of controllers that `tune` searches.
 *
 * - A `PidType`, or `{ type, pattern }`. The pattern is that of each matrix of gains, as `[control][measurement]`, and
 *   the type is `"gain"` by default.
 * - `{ order, strictlyProper, pattern }`: a state-space controller. The pattern is that of [A B; C D].
 * - A function from the parameters to the controller.
 */
export type ControllerStructure =
  | PidType
  | { type?: PidType; pattern?: TuningPattern }
  | { order: number; strictlyProper?: boolean; pattern?: TuningPattern }
  | ((parameters: number[]) => System);

const MAX_PARAMETERS = 200;

const typeCheck: Check<PidType> = oneOf("gain", "pi", "pd", "pid");

export const startCheck: Check<number[]> = (value, name) => [...parseVector(value, name)];

/** An end that is null or infinite is no limit, and so is a whole entry that is null. */
export const rangesCheck: Check<Limits> = (value, name) =>
  Array.from(parseList(value, name, "pairs [min, max]"), (entry, k) => {
    const pair = entry === null ? [null, null] : parseList(entry, `${name}[${k}]`, "two numbers");
    if (pair.length !== 2) throw invalid(`${name}[${k}] must be [min, max], but it is ${describe(entry)}.`);
    const [min, max] = [-Infinity, Infinity].map((open, side) => {
      const end = pair[side] === null ? open : pair[side];
      if (typeof end === "number" && (Number.isFinite(end) || end === open)) return end;
      throw invalid(`${name}[${k}][${side}] must be a number, or null for no limit, but it is ${describe(end)}.`);
    });
    if (min > max) throw invalid(`${name}[${k}] is reversed: min is ${min} and max is ${max}.`);
    return [min, max];
  });

function tunedEntries(pattern: unknown, rows: number, cols: number, meaning: string): [number, number][] {
  const all = range(rows).flatMap((i) => range(cols).map((j): [number, number] => [i, j]));
  if (pattern === undefined) return all;
  const table = Array.from(parseList(pattern, "structure.pattern", "rows"), (row, i) =>
    parseList(row, `structure.pattern[${i}]`, "zeros and ones"),
  );
  if (table.length !== rows || table.some((row) => row.length !== cols))
    throw invalid(`structure.pattern must have ${plural(rows, "row")} and ${plural(cols, "column")}, ${meaning}.`);
  return all.filter(([i, j]) => {
    const entry = table[i][j];
    if (entry === 0 || entry === 1 || typeof entry === "boolean") return entry;
    throw invalid(`structure.pattern[${i}][${j}] must be 0 or 1, but it is ${describe(entry)}.`);
  });
}

function presetFamily(structure: unknown, plant: Crossovers): Family {
  if (typeof structure !== "string" && !isRecord(structure)) {
    throw invalid(
      `structure must be "gain", "pi", "pd", "pid", { order }, { pattern } or a function, but it is ${describe(structure)}.`,
    );
  }
  const { type, order, strictlyProper, pattern } = isRecord(structure)
    ? parseRecord(structure, "structure", {
        type: typeCheck,
        order: integer(0, MAX_PARAMETERS),
        strictlyProper: flag,
        pattern: (value) => value,
      })
    : { type: typeCheck(structure, "structure"), order: undefined, strictlyProper: undefined, pattern: undefined };
  if (order === undefined ? strictlyProper !== undefined : type !== undefined)
    throw invalid("structure takes either a type, or an order with strictlyProper.");
  const n = order ?? 0;
  const meaning = n > 0 ? "as [A B; C D] has" : "for the controls and the measurements";
  const entries = tunedEntries(pattern, n + plant.nu, n + plant.ny, meaning).filter(
    ([i, j]) => !strictlyProper || i < n || j < n,
  );
  if (entries.length === 0) throw invalid("structure leaves nothing to tune.");
  requireWithin(entries.length, MAX_PARAMETERS, "The number of parameters");
  return order === undefined ? pidFamily(type ?? "gain", entries, plant) : stateSpaceFamily(order, entries, plant);
}

function unlimited(count: number): Limits {
  return range(count).map(() => [-Infinity, Infinity]);
}

function familyOf(
  structure: unknown,
  start: number[] | undefined,
  ranges: Limits | undefined,
  plant: Crossovers,
): Family {
  if (typeof structure !== "function") return presetFamily(structure, plant);
  const count = start?.length ?? ranges?.length;
  if (!count) throw invalid("A function as structure needs start or ranges, with an entry for each parameter.");
  requireWithin(count, MAX_PARAMETERS, "The number of parameters");
  return ownFamily(
    structure as (parameters: number[]) => System,
    start,
    ranges?.length === count ? ranges : unlimited(count),
    plant,
  );
}

/** The family with the limits of its parameters. */
export function parseFamily(
  { structure, start, ranges }: { structure?: unknown; start?: number[]; ranges?: Limits },
  plant: Crossovers,
): { family: Family; lower: number[]; upper: number[] } {
  const family = familyOf(structure, start, ranges, plant);
  const { names } = family;
  requireWithin(names.length, MAX_PARAMETERS, "The number of parameters");
  for (const [name, list] of Object.entries({ start, ranges })) {
    if (!list || list.length === names.length) continue;
    throw invalid(
      `${name} is a list of ${list.length}, but the structure has ${plural(names.length, "parameter")}: ${names.join(", ")}.`,
    );
  }
  const limits = ranges ?? unlimited(names.length);
  limits.forEach(([min, max], k) => {
    const least = Math.min(min > -Infinity ? min : max, start?.[k] ?? Infinity);
    if (names[k] === "tf" && (plant.dt > 0 ? least < 0 : least <= 0))
      throw invalid(
        `The filter's time constant tf must be ${plant.dt > 0 ? "at least 0" : "positive"}, but start or ranges has ${least}.`,
      );
    if (names[k] === "ki" && min === 0 && max === 0)
      throw invalid('With ki held at 0 the integrator never decays. Take the structure "pd" or "gain".');
    if (start && (start[k] < min || start[k] > max))
      throw invalid(`start[${k}] is ${start[k]}, which is outside ranges[${k}], ${min} to ${max}.`);
  });
  return {
    family,
    lower: limits.map(([min, max], k) =>
      min > -Infinity ? min : Math.min(family.lower[k], max, start?.[k] ?? Infinity),
    ),
    upper: limits.map(([min, max], k) =>
      max < Infinity ? max : Math.max(family.upper[k], min, start?.[k] ?? -Infinity),
    ),
  };
}
