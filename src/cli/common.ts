// The arguments and flags that every subcommand has.

import { Command, InvalidArgumentError, Option } from "commander";
import { invalid } from "../errors.js";
import type { ReadOptions } from "../io/read/read-system.js";
import { fraction, positive, seconds } from "../options.js";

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

/** The flags for how long to work and what to print, with their values checked before any file is read. */
export function withEffort(command: Command, tolerance: string): Command {
  return command
    .option("--tolerance <x>", `the relative width wanted (default: ${tolerance})`, parseNumber)
    .option("--time-limit <seconds>", "stop with the bounds reached by then", parseNumber)
    .option("--json", "print the library's result as JSON")
    .hook("preAction", () => {
      const flags = command.opts<CommonFlags>();
      if (flags.tolerance !== undefined) fraction(flags.tolerance, "--tolerance");
      if (flags.timeLimit !== undefined) seconds(flags.timeLimit, "--time-limit");
      if (flags.sample !== undefined) positive(flags.sample, "--sample");
    });
}

/** Takes common flags out of a command's help, and refuses them with the reason. */
export function without(command: Command, flags: readonly string[], reason: string): Command {
  const options = command.options.filter(({ long = "" }) => flags.includes(long));
  for (const option of options) option.hideHelp();
  return command.hook("preAction", () => {
    const stray = options.find((option) => command.getOptionValue(option.attributeName()) !== undefined);
    if (stray) throw invalid(`${stray.long} does not go with ${command.name()}: ${reason}.`);
  });
}

/** A command that reads a system. `tolerance` is the default, for the help. */
export function subcommand(name: string, description: string, tolerance = ""): Command {
  const command = new Command(name)
    .description(description)
    .argument("<file>", "a system as MAT, npz, JSON, CSV, MATLAB or Python text, or - for standard input")
    .option("--dt <T>", "the sample time, if the file has none (0 for continuous time)", parseNumber)
    .option("--name <name>", "the system or variable to take, if the file has several")
    .option("--nmeas <n>", "how many of the last outputs are measured, if the file does not say", parseNumber)
    .option("--ncon <n>", "how many of the last inputs are controls, if the file does not say", parseNumber)
    .addOption(new Option("--decimal <mark>", "a table's decimal mark, if in doubt").choices(["point", "comma"]))
    .option("--minimal", "first remove the modes that no input reaches or no output sees")
    .option("--sample <T>", "sample a continuous system every T seconds, with a zero-order hold", parseNumber);
  return withEffort(command, tolerance);
}
