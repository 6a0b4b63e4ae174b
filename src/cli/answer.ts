// How every command ends: it prints its result, records the exit status, and only then saves files.
import type { Command } from "commander";
import { invalid } from "../errors.js";
import type { CommonFlags } from "./common.js";
import { recordStatus, reportError, statusOfResult } from "./status.js";

export interface Answer {
  /** The library's result, which --json prints. */
  readonly result: object;
  readonly lines: string[];
  /** The exit status, if it is not that of the bounds. */
  readonly status?: number;
  /** Each writes a file, if its flag is given, and returns what to tell the user about it. */
  readonly saves?: (() => string[] | Promise<string[]>)[];
}

/** Resolves once the line has left the process: to false if its reader has gone. */
function printLine(line: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    process.stdout.write(`${line}\n`, (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === "EPIPE") resolve(!error);
      else reject(invalid(`Cannot write to standard output: ${error.message}.`));
    });
  });
}

/** The result has been printed by now, and one file that cannot be saved does not stop the next. */
async function saveAll({ saves = [] }: Answer, { json }: CommonFlags): Promise<void> {
  for (const save of saves) {
    try {
      const lines = await save();
      if (!json && lines.length > 0) console.log(lines.join("\n"));
    } catch (error) {
      reportError(error);
    }
  }
}

/** Resolves to false if the reader of standard output has gone. */
export async function deliver(answer: Answer, flags: CommonFlags): Promise<boolean> {
  const { result, lines, status = statusOfResult(result) } = answer;
  recordStatus(status);
  const text = flags.json ? JSON.stringify(result) : lines.join("\n");
  try {
    return text === "" || (await printLine(text));
  } finally {
    await saveAll(answer, flags);
  }
}

/** The action of a command, from the function that finds its answer. */
export function answering<Args extends unknown[]>(
  answer: (...args: Args) => Promise<Answer>,
): (this: Command, ...args: Args) => Promise<void> {
  return async function (...args) {
    await deliver(await answer(...args), this.opts());
  };
}
