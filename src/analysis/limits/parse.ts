// A plant and its limits, validated.
import type { Realization } from "../../engine/response.js";
import { describe, invalid, plural } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { minimalRealization } from "../../linalg/minimal.js";
import { realize } from "../../model/model.js";
import { kindOf, parseFields, parseSystem } from "../../model/parse.js";
import { type Check, flag, nonnegative, parseRecord, positive } from "../../options.js";
import { channel, filterCheck, LABEL, listOf, required, SPAN, type Span, spanOf } from "./entries.js";

interface Label {
  readonly name: string;
  readonly unit: string;
}

/** A bounded input. `index` counts the plant's inputs or outputs, or for noise the measurements. */
export interface Source extends Label, Span {
  readonly place: "input" | "output" | "reference" | "noise";
  readonly index: number;
  readonly maxRate?: number;
  readonly filter?: Realization;
  readonly measured?: boolean;
}

/** A limited signal. `index` counts the plant's outputs, or the controls. */
export interface Signal extends Label, Span {
  readonly kind: "output" | "control" | "rate";
  readonly index: number;
  readonly absolute?: boolean;
}

export interface Specification {
  readonly system: Realization;
  readonly dt: number;
  /** Whether `system` holds the user's own numbers. */
  readonly isExact: boolean;
  readonly controls: (Label & { input: number; operatingPoint: number })[];
  readonly measurements: (Label & { output: number })[];
  readonly sources: Source[];
  readonly signals: Signal[];
  /** A half-width for each state, or none at all from rest. */
  readonly initial: number[];
}

/** Whether the system is held as the very numbers that were given. */
export function isPlainStateSpace(system: unknown): boolean {
  const fields = parseFields(system);
  return kindOf(fields) === "state-space" && !fields.E;
}

function initialCheck(states: number, areKnown: boolean): Check<number[]> {
  return (value, name) => {
    if (!areKnown) throw invalid(`${name} needs a plant given as A, B, C and D, whose states have a meaning.`);
    if (typeof value === "number") return range(states).map(() => nonnegative(value, name));
    if (Array.isArray(value) && value.length === states) return listOf(nonnegative)(value, name);
    throw invalid(
      `${name} must be a number, or one for each of ${plural(states, "state")}, but it is ${describe(value)}.`,
    );
  };
}

function checksFor({ D }: Realization, dt: number) {
  const [input, output] = [channel(D.cols, "input"), channel(D.rows, "output")];
  const bounded = { ...LABEL, output, ...SPAN, maxRate: positive, filter: filterCheck(dt), measured: flag };
  const outputOf = (entry: { output?: number }, at: string): number =>
    required(entry.output, `${at}.output`, "the number of the plant's output, from 0");
  return {
    controls: listOf((value, at, index) => {
      const entry = parseRecord(value, at, { ...LABEL, input, ...SPAN, maxRate: positive });
      const { name = `control ${index}`, unit = "", maxRate, operatingPoint = 0 } = entry;
      const span = (entry.max ?? entry.min) === undefined ? null : spanOf(entry, at, true);
      const place = required(entry.input, `${at}.input`, "the number of the plant's input, from 0");
      return { name, unit, input: place, operatingPoint, span, maxRate };
    }),
    disturbances: listOf((value, at, k): Source => {
      const entry = parseRecord(value, at, { input, ...bounded });
      const index = entry.input ?? entry.output;
      if (index === undefined || (entry.input !== undefined && entry.output !== undefined))
        throw invalid(`${at} needs either the input at which it acts, or the output to which it is added.`);
      const place = entry.input === undefined ? "output" : "input";
      return { name: `disturbance ${k}`, unit: "", ...entry, ...spanOf(entry, at, false), place, index };
    }),
    references: listOf((value, at, k): Source => {
      const entry = parseRecord(value, at, bounded);
      const span = spanOf(entry, at, false);
      return { name: `reference ${k}`, unit: "", ...entry, ...span, place: "reference", index: outputOf(entry, at) };
    }),
    measurements: listOf((value, at, k) => {
      const entry = parseRecord(value, at, { ...LABEL, output, noise: nonnegative });
      return { name: `measurement ${k}`, unit: "", noise: 0, ...entry, output: outputOf(entry, at) };
    }),
    outputs: listOf((value, at): Signal => {
      const entry = parseRecord(value, at, { ...LABEL, output, ...SPAN, absolute: flag });
      const index = outputOf(entry, at);
      return { name: `output ${index}`, unit: "", ...entry, ...spanOf(entry, at, true), kind: "output", index };
    }),
  };
}

function around(size: number): Span {
  return { min: 0 - size, max: size, operatingPoint: 0 };
}

export function parseSpecification(plant: unknown, limits: unknown): Specification {
  const model = parseSystem(plant, "plant");
  const isExact = isPlainStateSpace(plant);
  // A transfer matrix repeats a pole that its entries share, and no controller could stabilise the copies.
  const system = model.parts.length > 1 ? minimalRealization(realize(model), model.dt > 0) : realize(model);
  const given = parseRecord(limits, "limits", {
    ...checksFor(system, model.dt),
    initialStates: initialCheck(system.A.rows, isExact),
  });
  const { controls = [], measurements = [], disturbances = [], references = [], outputs = [] } = given;
  if (controls.length === 0) throw invalid("limits.controls needs an entry, such as { input: 0, max: 10 }.");
  if (measurements.length === 0)
    throw invalid("limits.measurements needs an entry, such as { output: 0, noise: 0.01 }.");
  const repeated = controls.find(({ input }, k) => controls.findIndex((other) => other.input === input) < k);
  if (repeated) throw invalid(`limits.controls has the plant's input ${repeated.input} twice.`);

  const noises = measurements.map(
    ({ name, unit, noise }, index): Source => ({
      name: `${name} noise`,
      unit,
      ...around(noise),
      place: "noise",
      index,
    }),
  );
  const sources = [...disturbances, ...references, ...noises.filter(({ max }) => max > 0)];
  const initial = given.initialStates?.some((width) => width > 0) ? given.initialStates : [];
  if (initial.length === 0 && sources.every(({ min, max }) => min === max))
    throw invalid("Nothing moves the loop. Give limits.disturbances, references, initialStates or some noise.");
  const signals: Signal[] = [
    ...outputs,
    ...controls.flatMap(({ name, unit, span }, index) =>
      span ? { name, unit, ...span, kind: "control" as const, index } : [],
    ),
    ...controls.flatMap(({ name, unit, maxRate }, index) =>
      maxRate ? { name: `${name} rate`, unit: `${unit || 1}/s`, ...around(maxRate), kind: "rate" as const, index } : [],
    ),
  ];
  if (signals.length === 0) throw invalid("Nothing is limited. Give limits.outputs, or a control a max or a maxRate.");
  // Every computation needs an input, if only one of no size.
  return {
    system,
    dt: model.dt,
    isExact,
    controls,
    measurements,
    sources: sources[0] ? sources : [noises[0]],
    signals,
    initial,
  };
}

/** The ends of a range, as distances from the operating point. */
export function deviations({ min, max, operatingPoint }: Span): { low: number; high: number } {
  return { low: min - operatingPoint, high: max - operatingPoint };
}

/** The same range as centre ± radius, and the largest deviation. */
export function extentOf(span: Span): { centre: number; radius: number; size: number } {
  const { low, high } = deviations(span);
  return { centre: (high + low) / 2, radius: (high - low) / 2, size: Math.max(high, -low) };
}

/** How far a signal may go up, for a `side` of 1, or down, for -1. */
export function roomOf(span: Span, side: number): number {
  const { low, high } = deviations(span);
  return side > 0 ? high : -low;
}
