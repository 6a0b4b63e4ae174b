// The arguments and flags that every subcommand has.
import { Command, InvalidArgumentError, Option } from "commander";
import { invalid, PeakgainError } from "../errors.js";
import { readLooseJson } from "../io/read/detect.js";
import { type ReadOptions, readPreferring } from "../io/read/read-system.js";
import { isAffine } from "../model/affine.js";
import { discretize } from "../model/discretize.js";
import { minimal } from "../model/minimal.js";
import { parseFields } from "../model/parse.js";
import type { System } from "../model/types.js";
import { readInput } from "./files.js";
import { statusOfResult } from "./status.js";

export interface CommonFlags extends ReadOptions {
  minimal?: boolean;
  sample?: number;
  tolerance?: number;
  timeLimit?: number;
  json?: boolean;
}

export function parseNumber(text: string): number {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()))
    throw new InvalidArgumentError("It must be a number, such as 0.1 or 1e-3.");
  return Number(text);
}

export function subcommand(name: string, description: string, tolerance: string): Command {
  return new Command(name)
    .description(description)
    .argument("<file>", "a system as MAT, npz, JSON, CSV, MATLAB or Python text, or - for standard input")
    .option("--dt <T>", "the sample time, if the file has none (0 for continuous time)", parseNumber)
    .option("--name <name>", "the system or variable to take, if the file has several")
    .option("--nmeas <n>", "how many of the last outputs are measured, if the file does not say", parseNumber)
    .option("--ncon <n>", "how many of the last inputs are controls, if the file does not say", parseNumber)
    .addOption(new Option("--decimal <mark>", "a table's decimal mark, if in doubt").choices(["point", "comma"]))
    .option("--minimal", "first remove the modes that no input reaches or no output sees")
    .option("--sample <T>", "sample a continuous system every T seconds, with a zero-order hold", parseNumber)
    .option("--tolerance <x>", `the relative width wanted (default: ${tolerance})`, parseNumber)
    .option("--time-limit <seconds>", "stop with the bounds reached by then", parseNumber)
    .option("--json", "print the library's result as JSON");
}

/** Parses a file's bytes, with its name in any message. */
export async function load<T>(file: string, parse: (bytes: Uint8Array) => T): Promise<T> {
  try {
    return parse(await readInput(file));
  } catch (error) {
    if (!(error instanceof PeakgainError) || error.message.startsWith("Cannot read")) throw error;
    const name = file === "-" ? "Standard input" : file;
    const rest = /^The file([ ,].*)/s.exec(error.message)?.[1] ?? `: ${error.message}`;
    throw new PeakgainError(error.code, name + rest, { cause: error });
  }
}

/** The system as the file gives it, or with --minimal its minimal form. With `wantsPlant`, a plant given by its blocks wins over the file's other systems. */
export async function loadUncertain(file: string, flags: CommonFlags, wantsPlant = false): Promise<System> {
  const { name, dt, nmeas, ncon, decimal } = flags;
  const system = await load(file, (bytes) => readPreferring(wantsPlant, bytes, { name, dt, nmeas, ncon, decimal }));
  if (!flags.minimal) return system;
  // The numbers of inputs and outputs stay, and so does whatever else the file says about them.
  const { A, B, C, D, E, num, den, b, a, sos, zeros, poles, gain, ...rest } = parseFields(system);
  if (Array.isArray(rest.parameters) && isAffine(rest.parameters))
    throw invalid("--minimal changes the states, to which the matrices of the file's parameters refer. Leave it out.");
  return { ...rest, ...minimal(system) };
}

export function hasParameters(system: System): boolean {
  return parseFields(system).parameters !== undefined;
}

/** The same for a command that knows no uncertain parameters. Its answer would hold for one value of them at best. */
export async function loadUnsampled(file: string, flags: CommonFlags, wantsPlant = false): Promise<System> {
  const system = await loadUncertain(file, flags, wantsPlant);
  if (!hasParameters(system)) return system;
  throw invalid(
    "The file has uncertain parameters, which this command would ignore. Use peakgain robust or peakgain synth, or leave them out.",
  );
}

/** The data in a JSON file that holds no system, such as a problem's limits. Comments and trailing commas are allowed. */
export function loadJson(file: string): Promise<unknown> {
  return load(file, readLooseJson);
}

export function sampled(system: System, { sample }: CommonFlags): System {
  return sample === undefined ? system : discretize(system, sample);
}

export async function loadSystem(file: string, flags: CommonFlags): Promise<System> {
  return sampled(await loadUnsampled(file, flags), flags);
}

/** Prints a result for a program or for a person, and sets the exit status. */
export function report(result: object, { json }: CommonFlags, lines: () => string[]): void {
  console.log(json ? JSON.stringify(result) : lines().join("\n"));
  process.exitCode = statusOfResult(result);
}
