// The flag --out and the flags that go with it.
import { basename, extname } from "node:path";
import { type Command, Option } from "commander";
import { requestFor } from "../analysis/peak-gain.js";
import { systemOf } from "../analysis/ranges/implementation.js";
import { invalid, PeakgainError } from "../errors.js";
import { floatingImplementation } from "../io/write/c-floating.js";
import { type Precision, prefixCheck, prefixFrom } from "../io/write/c-source.js";
import { toC } from "../io/write/to-c.js";
import { writeSystem } from "../io/write/write-system.js";
import { realize } from "../model/model.js";
import { parseFields, parseSystem } from "../model/parse.js";
import { parsePlant } from "../model/plant.js";
import type { ExplicitStateSpace, Plant, System } from "../model/types.js";
import { verify } from "../synthesis/design.js";
import { requireWritable, writeOutput } from "./save.js";
import { directed } from "./text.js";

export interface OutputFlags {
  out?: string;
  prefix?: string;
  precision?: Precision;
  json?: boolean;
  /** The weights of `synth`. With any of them, the controller's input is the error. */
  w1?: string;
  w2?: string;
  w3?: string;
}

export const WEIGHT_NAMES = ["w1", "w2", "w3"] as const;

export function givenWeights(flags: OutputFlags): (typeof WEIGHT_NAMES)[number][] {
  return WEIGHT_NAMES.filter((name) => flags[name] !== undefined);
}

const FORMATS = ["json", "mat", "m", "py", "c"] as const;

export type OutputFormat = (typeof FORMATS)[number];

export function prefixOption(): Option {
  return new Option("--prefix <name>", "what the names in a .c file start with (default: the file's name)");
}

export function withOutput(command: Command, what = "controller"): Command {
  return command
    .option("--out <file>", `save the ${what} as .json, .mat, .m, .py (python-control) or .c`)
    .addOption(prefixOption())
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
export function checkOutput(
  { out, prefix, precision }: OutputFlags,
  source: string,
  formats?: readonly OutputFormat[],
): void {
  if (out !== undefined) requireWritable(out, source);
  const isC = out !== undefined && outputFormat(out, formats) === "c";
  if (!isC && (prefix ?? precision) !== undefined) {
    throw invalid(`${prefix === undefined ? "--precision" : "--prefix"} is for C code: give --out with a .c file.`);
  }
  if (prefix !== undefined) prefixCheck(prefix, "--prefix");
}

/** A sentence on where a system came from, for the comment in generated code. */
export function origin(file: string, system: object): string {
  const { name } = parseFields(system);
  const source = file === "-" ? "standard input" : basename(file);
  return typeof name === "string" ? `It is "${name}", from ${source}.` : `It is from ${source}.`;
}

/** The system that a C file in float holds. */
export function inFloat(system: System): System {
  return systemOf(floatingImplementation(system, "float"));
}

/** `finding` is what a check of the rounded coefficients found, if there was one. Returns what to tell the user. */
export function saveSystem(
  system: System,
  out: string,
  flags: OutputFlags,
  source: string,
  finding?: string,
): string[] {
  const format = outputFormat(out);
  const comment = `${source} ${finding ?? ""}`;
  writeOutput(
    out,
    format === "c" ? toC(system, { ...cOptions(out, flags), comment }) : writeSystem(system, { format, comment }),
  );
  if (finding === undefined) return [`Saved to ${out}.`];
  // Standard output then holds the library's result alone.
  if (flags.json) console.error(finding);
  return [finding, `Saved to ${out}.`];
}

function checkLoopInFloat(controller: ExplicitStateSpace, plant: Plant | null): string {
  if (!plant)
    return "Warning: the coefficients are rounded to float, and this design's bound was not checked for those.";
  const { tolerance, deadline } = requestFor({});
  const loop = verify(parsePlant(plant), realize(parseSystem(inFloat(controller))), tolerance, deadline);
  if (!loop) {
    throw new PeakgainError(
      "inconclusive",
      "With the controller's coefficients rounded to float, the loop is no longer proved stable, so nothing was saved. Use --precision double.",
    );
  }
  const bound = directed(loop.gain.upper, 7, 1);
  return `With the coefficients rounded to float, the loop is proved stable, and its peak gain at the samples is at most ${bound}.`;
}

/**
 * `plant` is the discrete plant that the controller closes as u = K y, or null if the design has none. `wiring` is a
 * sentence on the controller's inputs, for the comment in generated code. Returns what to tell the user.
 */
export function saveController(
  controller: ExplicitStateSpace,
  plant: Plant | null,
  flags: OutputFlags,
  wiring: string = plant ? "It is connected as u = K y." : "",
): string[] {
  if (flags.out === undefined) return ["To save it, give --out with a .json, .mat, .m, .py or .c file."];
  const finding = flags.precision === "float" ? checkLoopInFloat(controller, plant) : undefined;
  const input = givenWeights(flags).length === 0 ? "" : " Its input y is the reference less the output.";
  return saveSystem(controller, flags.out, flags, `It is a controller. ${wiring}${input}`, finding);
}
