import type { Plant, System } from "../../model/types.js";
import { oneOf, parseOptions } from "../../options.js";
import { writeJson } from "./json.js";
import { writeMat } from "./mat.js";
import { writeMatlab } from "./matlab.js";
import { writePython } from "./python.js";
import { textCheck } from "./text.js";
import { variablesOf } from "./variables.js";

/** The options of `writeSystem`. */
export interface WriteOptions {
  /** "json" (the default), a MAT file of level 5, a MATLAB script, or a Python module for python-control. */
  format?: "json" | "mat" | "m" | "py";
  /** Any text, for the opening comment of a script. JSON and MAT files have no comments. */
  comment?: string;
}

const PLANT = "The last nmeas outputs are the measurements y, the last ncon inputs are the controls u, and u = K y.";

/**
 * The content of a file that holds a system or a plant: bytes for a MAT file, and text otherwise.
 *
 * The system keeps its form (matrices, polynomials, sections or roots), and every number reads back as the same
 * double. `nmeas` and `ncon` are kept. docs/reference/export.md lists the variables.
 *
 * @example
 * JSON.parse(writeSystem({ b: [0.1, 0.2] })).b; // => [0.1, 0.2]
 * writeSystem({ num: [1], den: [1, 2], dt: 0 }, { format: "m" }).includes("den = [1 2];"); // => true
 */
export function writeSystem(system: System | Plant, options: WriteOptions & { format: "mat" }): Uint8Array;
export function writeSystem(system: System | Plant, options?: WriteOptions & { format?: "json" | "m" | "py" }): string;
export function writeSystem(system: System | Plant, options?: WriteOptions): string | Uint8Array;
export function writeSystem(system: System | Plant, options?: WriteOptions): string | Uint8Array {
  const variables = variablesOf(system);
  const { format = "json", comment = "" } = parseOptions(options, {
    format: oneOf("json", "mat", "m", "py"),
    comment: textCheck,
  });
  const { dt, partition, fields } = variables;
  if (format === "json") return writeJson({ dt, ...partition, ...fields });
  if (format === "mat") return writeMat(variables);
  const paragraphs = [
    `A ${dt > 0 ? "discrete" : "continuous"}-time system, written by peakgain.`,
    comment,
    partition.ncon === undefined ? "" : PLANT,
  ];
  return format === "m" ? writeMatlab(variables, paragraphs) : writePython(variables, paragraphs);
}
