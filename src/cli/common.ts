// The arguments and flags that every subcommand has.
import { Command, InvalidArgumentError } from "commander";
import { invalid } from "../errors.js";
import { readJson } from "../io/read/json.js";
import { discretize } from "../model/discretize.js";
import { kindOf } from "../model/parse.js";
import type { System } from "../model/types.js";
import { readInput } from "./files.js";

export interface CommonFlags {
  dt?: number;
  sample?: number;
  tolerance?: number;
  timeLimit?: number;
  json?: boolean;
}

export const EXIT = { done: 0, noAnswer: 1, usage: 2, wide: 3 };

export function parseNumber(text: string): number {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()))
    throw new InvalidArgumentError("It must be a number, such as 0.1 or 1e-3.");
  return Number(text);
}

export function subcommand(name: string, description: string, tolerance: string): Command {
  return new Command(name)
    .description(description)
    .argument("<file>", "a system in JSON, or - for standard input")
    .option("--dt <T>", "the sample time, if the file has none (0 for continuous time)", parseNumber)
    .option("--sample <T>", "sample a continuous system every T seconds, with a zero-order hold", parseNumber)
    .option("--tolerance <x>", `the relative width wanted (default: ${tolerance})`, parseNumber)
    .option("--time-limit <seconds>", "stop with the bounds reached by then", parseNumber)
    .option("--json", "print the library's result as JSON");
}

/** The system as the file gives it. */
export async function loadUnsampled(file: string, { dt }: CommonFlags): Promise<System> {
  const name = file === "-" ? "Standard input" : file;
  const fields = readJson(await readInput(file), name);
  const own = fields.dt ?? undefined;
  if (dt !== undefined && own !== undefined && own !== dt) {
    throw invalid(
      `${name} has dt = ${JSON.stringify(own)}, which contradicts --dt ${dt}. To sample a continuous system, use --sample.`,
    );
  }
  if (own === undefined && dt === undefined && !["filter", "sections"].includes(kindOf(fields))) {
    throw invalid(`${name} has no dt. Give --dt 0 for continuous time, or --dt T for the sample time T.`);
  }
  return { ...fields, dt: own ?? dt } as System;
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
  process.exitCode = "converged" in result && !result.converged ? EXIT.wide : EXIT.done;
}
