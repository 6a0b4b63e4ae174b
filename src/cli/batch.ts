// The commands that take many files: one answer as text or JSON, or a line of JSON for each file.

import { type Command, Option } from "commander";
import { invalid, PeakgainError } from "../errors.js";
import { type Answer, deliver } from "./answer.js";
import type { CommonFlags } from "./common.js";
import { readInput, requireOneStandardInput } from "./files.js";
import { requireDistinct, requireWritable } from "./save.js";
import { EXIT, statusOfError } from "./status.js";

export interface BatchFlags extends CommonFlags {
  jsonLines?: boolean;
}

export interface Batch<Flags> {
  readonly files: string[];
  /** The files that flags name, which are read for each of `files`. */
  readonly shared: (string | undefined)[];
  /** The file to write, by the flag that names it. */
  readonly targets: Record<string, string | undefined>;
  readonly answer: (file: string, flags: Flags) => Promise<Answer>;
}

const HELP = `
With several files, or with --json-lines, each gets one line of JSON, in the order given: "file" and the result's fields,
or "file" and "error". The exit status is then the worst of them, where 2 is worse than 1, and 1 is worse than 3.`;

/** Lets a subcommand's argument be repeated. */
export function withManyFiles(command: Command): Command {
  command.registeredArguments[0].variadic = true;
  return command
    .addOption(new Option("--json-lines", "print a line of JSON with the file's name, as for several files"))
    .addHelpText("after", HELP);
}

/** Refuses what is wrong with the call as a whole, so that no file is blamed for it. */
async function checkCall<Flags>(batch: Batch<Flags>): Promise<void> {
  const shared = batch.shared.filter((file) => file !== undefined);
  const sources = [...batch.files, ...shared];
  requireOneStandardInput(sources);
  const targets = Object.entries(batch.targets).filter((entry): entry is [string, string] => entry[1] !== undefined);
  for (const [flag, target] of targets) {
    if (batch.files.length > 1) {
      throw invalid(
        `${flag} writes one file, so each of the ${batch.files.length} results would overwrite the last. ` +
          `Run the command once for each file, or leave out ${flag}.`,
      );
    }
    for (const source of sources) requireWritable(target, source);
  }
  requireDistinct(targets);
  if (batch.files.length > 1) for (const file of shared) await readInput(file);
}

/** A fault of the program itself must not cost the other files their answers either. */
function failure(error: unknown): Answer {
  const isKnown = error instanceof PeakgainError;
  if (!isKnown) console.error(error);
  const message = error instanceof Error ? error.message : String(error);
  return {
    result: { error: { code: isKnown ? error.code : "internal", message } },
    lines: [],
    status: isKnown ? statusOfError(error) : EXIT.noAnswer,
  };
}

export async function runBatch<Flags extends BatchFlags>(batch: Batch<Flags>, given: Flags): Promise<void> {
  await checkCall(batch);
  const inLines = batch.files.length > 1 || given.jsonLines === true;
  const flags = { ...given, json: inLines || given.json };
  for (const file of batch.files) {
    const answer = await (inLines ? batch.answer(file, flags).catch(failure) : batch.answer(file, flags));
    const result = inLines ? { file, ...answer.result } : answer.result;
    if (!(await deliver({ ...answer, result }, flags))) return;
  }
}
