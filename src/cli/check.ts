import type { Command } from "commander";
import { listed } from "../analysis/limits/assumptions.js";
import { checkLimits } from "../analysis/limits/check.js";
import type { LimitsReport } from "../analysis/limits/types.js";
import { invalid } from "../errors.js";
import { writeInputCsv } from "../io/write/csv.js";
import { parseSystem } from "../model/parse.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, subcommand } from "./common.js";
import { requireOneStandardInput } from "./files.js";
import { DELAY, inTermsOfFile, loadLimits } from "./limits-file.js";
import { assumed, checkVerdict, signalTable, statusOf, tightest } from "./limits-table.js";
import { loadUnsampled } from "./load.js";
import { loadControllerFor } from "./loop.js";
import { withInstants } from "./sampled-loop.js";
import { requireWritable, writeOutput } from "./save.js";

interface CheckFlags extends CommonFlags {
  controller: string;
  delay?: number;
  negativeFeedback?: boolean;
  worstInput?: string;
  signal?: string;
}

/** Returns what to tell the user. */
function saveHistory(result: LimitsReport, file: string, name: string | undefined, dt: number): string[] {
  const signal = name === undefined ? tightest(result) : result.signals.find((candidate) => candidate.name === name);
  if (!signal)
    throw invalid(`--signal is "${name}", but the signals are ${listed(result.signals.map((s) => `"${s.name}"`))}.`);
  const { worstCase, unit } = signal;
  const { times, input } = withInstants(worstCase, dt);
  writeOutput(file, writeInputCsv(input, times, result.disturbances));
  const start = worstCase.initialState ? `From the state [${worstCase.initialState.join(", ")}], it` : "It";
  const value = `${Number(worstCase.value.toPrecision(7))} ${unit}`.trim();
  return ["", `Saved the worst history to ${file}. ${start} drives ${signal.name} to ${value} at its last row.`];
}

async function run(file: string, limitsFile: string, flags: CheckFlags): Promise<Answer> {
  const { worstInput, signal, delay, tolerance, timeLimit } = flags;
  const files = [file, limitsFile, flags.controller];
  requireOneStandardInput(files);
  if (worstInput !== undefined) for (const source of files) requireWritable(worstInput, source);
  else if (signal !== undefined) throw invalid("--signal needs --worst-input.");
  const plant = await loadUnsampled(file, flags);
  const limits = await loadLimits(limitsFile, flags);
  const { controller } = await loadControllerFor(parseSystem(plant).dt, flags.controller, flags);
  const sign = flags.negativeFeedback ? -1 : 1;
  const result = inTermsOfFile(checkLimits(plant, controller, limits, { delay, sign, tolerance, timeLimit }), flags);
  return {
    result,
    lines: [...checkVerdict(result), "", ...signalTable(result), "", ...assumed(result)],
    status: statusOf(result),
    saves: [() => (worstInput === undefined ? [] : saveHistory(result, worstInput, signal, controller.dt))],
  };
}

export function checkCommand(): Command {
  return subcommand("check", "prove that a loop never saturates, or show how it does", "1e-9, or 1e-7 between samples")
    .argument("<limits>", "the limits as JSON, such as peakgain limits writes")
    .requiredOption("--controller <file>", "the controller, from the measurements to the controls, as u = K y")
    .option("--negative-feedback", "connect it as u = -K y, which with a reference is u = K (r - y)")
    .addOption(DELAY)
    .option("--worst-input <file>", "save the disturbances that come closest to a limit, as CSV")
    .option("--signal <name>", "the signal that --worst-input drives (default: the closest to its limit)")
    .action(answering(run));
}
