// Reads the model of a problem, and says what it is.
import type { Plant, System } from "peakgain";
import type { ReadOptions } from "peakgain/io";
import { listed } from "../../src/analysis/limits/assumptions.js";
import { plural } from "../../src/errors.js";
import { digest } from "../threads/client.js";
import type { Problem, Source } from "./problem.js";
import { numbers } from "./settings.js";

export interface Shape {
  readonly inputs: number;
  readonly outputs: number;
  readonly dt: number;
  readonly nmeas?: number;
  readonly ncon?: number;
}

export interface Model extends Shape {
  readonly system: System;
  /** Too large to list in code. */
  readonly isLarge: boolean;
  readonly source: Source;
  readonly options: ReadOptions;
}

function sizesOf(system: System): [outputs: number, inputs: number] {
  if ("A" in system)
    return system.D?.length ? [system.D.length, system.D[0].length] : [system.C.length, system.B[0].length];
  if ("num" in system && Array.isArray(system.num[0])) return [system.num.length, system.num[0].length];
  return [1, 1];
}

export async function readModel({ source, settings }: Problem, signal: AbortSignal): Promise<Model> {
  const [name, decimal] = [settings.name?.trim(), settings.decimal as ReadOptions["decimal"]];
  const options = { ...numbers(settings, "dt", "nmeas", "ncon"), ...(name && { name }), ...(decimal && { decimal }) };
  const content = typeof source === "string" ? source : source.bytes;
  const { system, isLarge } = await digest(signal, "readPacked", content, options);
  const [outputs, inputs] = sizesOf(system);
  const { nmeas, ncon } = system as Partial<Plant>;
  return { system, isLarge, source, options, inputs, outputs, dt: system.dt ?? 1, nmeas, ncon };
}

/** Whether it has a structure to choose, such as direct form I. */
export function isFilter({ system, dt, inputs, outputs }: Model): boolean {
  return "b" in system || "sos" in system || ("num" in system && dt > 0 && inputs * outputs === 1);
}

function formOf(system: System): string {
  if ("A" in system) return `State space with ${plural(system.A.length, "state")}`;
  if ("sos" in system) return `Filter of ${plural(system.sos.length, "section")}`;
  if ("b" in system) return `Filter of order ${Math.max(system.b.length, system.a?.length ?? 1) - 1}`;
  return "num" in system ? "Transfer function" : `Model with ${plural(system.poles.length, "pole")}`;
}

export function describeModel({ system, inputs, outputs, dt, nmeas, ncon }: Model): string {
  const time = dt > 0 ? `sample time ${Number(dt.toPrecision(6))} s` : "continuous time";
  const split =
    ncon === undefined
      ? ""
      : ` It is a plant with ${plural(ncon, "control")} and ${plural(nmeas ?? 0, "measurement")}.`;
  const extras = ["parameters", "terms", "templates"].filter((key) => key in system);
  const ignored = extras.length > 0 ? ` Its ${listed(extras)} are ignored here: the command peakgain takes them.` : "";
  return `${formOf(system)}, ${plural(inputs, "input")}, ${plural(outputs, "output")}, ${time}.${split}${ignored}`;
}
