// The flag --out and the flags that go with it.
import { basename, extname } from "node:path";
import { type Command, Option } from "commander";
import { invalid } from "../errors.js";
import { type Precision, prefixCheck, prefixFrom } from "../io/write/c-source.js";
import { writeJson } from "../io/write/json.js";
import type { ExplicitStateSpace, Plant } from "../model/types.js";
import { requireWritable, writeOutput } from "./save.js";

export interface OutputFlags {
  out?: string;
  prefix?: string;
  precision?: Precision;
}

const FORMATS = ["json", "c"] as const;

export type OutputFormat = (typeof FORMATS)[number];

export function withOutput(command: Command): Command {
  return command
    .option("--out <file>", "save the controller")
    .option("--prefix <name>", "what the names in a .c file start with (default: the file's name)")
    .addOption(
      new Option("--precision <type>", "the numbers of a .c file (default: double)").choices(["float", "double"]),
    );
}

/** The format that a file's name asks for, which must be one of `formats`. */
export function outputFormat(out: string, formats: readonly OutputFormat[] = FORMATS): OutputFormat {
  const format = formats.find((ending) => out.toLowerCase().endsWith(`.${ending}`));
  if (format) return format;
  const endings = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(formats.map((ending) => `.${ending}`));
  throw invalid(`--out must name a ${endings} file, but it is "${out}".`);
}

/** The options for a C file named `out`. */
export function cOptions(out: string, { prefix, precision }: OutputFlags): { prefix: string; precision: Precision } {
  return { prefix: prefix ?? prefixFrom(basename(out, extname(out))), precision: precision ?? "double" };
}

/** Refuses a target before any time is spent on what goes into it. */
export function checkOutput({ out, prefix, precision }: OutputFlags, source: string): void {
  if (out !== undefined) requireWritable(out, source);
  const isC = out !== undefined && outputFormat(out) === "c";
  if (!isC && (prefix ?? precision) !== undefined) {
    throw invalid(`${prefix === undefined ? "--precision" : "--prefix"} is for C code: give --out with a .c file.`);
  }
  if (prefix !== undefined) prefixCheck(prefix, "--prefix");
}

/**
 * `plant` is the discrete plant that the controller closes as u = K y, or null if the design has none. Returns what to
 * tell the user.
 */
export function saveController(controller: ExplicitStateSpace, _plant: Plant | null, { out }: OutputFlags): string[] {
  if (out === undefined) return ["To save it, give --out K.json."];
  outputFormat(out, ["json"]);
  writeOutput(out, writeJson(controller));
  return [`Saved to ${out}.`];
}
