// The rows of the form for limits, and the library's specification that they stand for.
import type { Limits } from "peakgain";
import type { Shape } from "./model.js";
import { parseNumber } from "./settings.js";

export const COLUMNS = {
  name: "Name",
  input: "Input",
  output: "Output",
  max: "Max",
  noise: "Noise",
  unit: "Unit",
  min: "Min",
  operatingPoint: "At rest",
  maxRate: "Max per s",
};

export type Column = keyof typeof COLUMNS;
export type Row = Partial<Record<Column, string>>;
export type List = "controls" | "disturbances" | "references" | "measurements" | "outputs";
export type LimitRows = Partial<Record<List, Row[]>>;

interface ListKind {
  readonly noun: string;
  readonly usual: readonly Column[];
  readonly rare: readonly Column[];
}

const RANGE = ["min", "operatingPoint"] as const;

export const LISTS: Readonly<Record<List, ListKind>> = {
  controls: { noun: "control", usual: ["name", "input", "max", "unit"], rare: [...RANGE, "maxRate"] },
  disturbances: { noun: "disturbance", usual: ["name", "input", "max", "unit"], rare: [...RANGE, "maxRate", "output"] },
  references: { noun: "reference", usual: ["name", "output", "max", "unit"], rare: [...RANGE, "maxRate"] },
  measurements: { noun: "measurement", usual: ["name", "output", "noise", "unit"], rare: [] },
  outputs: { noun: "limited output", usual: ["name", "output", "max", "unit"], rare: RANGE },
};

export const LIST_NAMES = Object.keys(LISTS) as List[];

/** In one list. */
export const MAX_ROWS = 32;

export function columnsOf(list: List): Column[] {
  return [...LISTS[list].usual, ...LISTS[list].rare];
}

function entryOf(row: Row, list: List, index: number): Record<string, string | number> {
  const entry: Record<string, string | number> = {};
  for (const column of columnsOf(list)) {
    const isText = column === "name" || column === "unit";
    const value = isText ? row[column]?.trim() : parseNumber(row[column], `limits.${list}[${index}].${column}`);
    if (value !== undefined && value !== "") entry[column] = value;
  }
  return entry;
}

/** The library checks it, and names whatever is missing. */
export function limitsOf(rows: LimitRows): Limits {
  const lists = LIST_NAMES.map((list) => [list, (rows[list] ?? []).map((row, k) => entryOf(row, list, k))] as const);
  return Object.fromEntries(lists.filter(([, entries]) => entries.length > 0)) as unknown as Limits;
}

export function hasRows(rows: LimitRows): boolean {
  return LIST_NAMES.some((list) => rows[list]?.length);
}

/** The roles of a plant's own split, or else a control for each output. The sizes are left for the user to give. */
export function guessRows({ inputs, outputs, nmeas, ncon }: Shape): LimitRows {
  const rows = (column: Column, from: number, to: number): Row[] =>
    Array.from({ length: Math.min(to - from, MAX_ROWS) }, (_, k) => ({ [column]: `${from + k}` }));
  const count = ncon || Math.min(inputs, outputs);
  const controls = ncon ? rows("input", inputs - count, inputs) : rows("input", 0, count);
  const others = ncon ? rows("input", 0, inputs - count) : rows("input", count, inputs);
  return {
    controls,
    disturbances: others.length > 0 ? others : structuredClone(controls),
    measurements: rows("output", nmeas ? outputs - nmeas : 0, outputs),
    outputs: rows("output", 0, outputs - (nmeas ?? 0) || outputs),
  };
}
