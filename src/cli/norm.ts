import type { Command } from "commander";
import { type PeakGain, peakGain } from "../analysis/peak-gain.js";
import { sampledDataGain } from "../analysis/sampled-data/gain.js";
import { worstCaseInput } from "../analysis/worst-case.js";
import { invalid, plural } from "../errors.js";
import { writeInputCsv } from "../io/write/csv.js";
import { closeLoop } from "../model/close-loop.js";
import { discretize } from "../model/discretize.js";
import type { ExplicitStateSpace, Plant, System } from "../model/types.js";
import { type CommonFlags, EXIT, loadSystem, parseNumber, report, subcommand } from "./common.js";
import { describeSampledLoop, loadLoop, withInstants } from "./loop.js";
import { requireWritable, writeOutput } from "./save.js";
import { directed, interval, table } from "./text.js";

interface NormFlags extends CommonFlags {
  controller?: string;
  horizon?: number;
  worstInput?: string;
}

/** More columns than this do not fit a terminal. */
const MAX_COLUMNS = 8;

function describeGain({ lower, upper, converged, entries }: PeakGain): string[] {
  const lines = [`Peak gain: ${interval(lower, upper)}`];
  lines.push(
    converged ? "Both bounds are proved, rounding included." : "Both bounds are proved, but they are wider than asked.",
  );
  const [first] = entries.upper;
  if (entries.upper.length * first.length === 1) return lines;
  if (first.length > MAX_COLUMNS) return [...lines, "For the gain from each input to each output, use --json."];
  const rows = entries.upper.map((row, i) => [`output ${i}`, ...row.map((gain) => directed(gain, 6, 1))]);
  return [...lines, "", ...table([["At most", ...first.map((_, j) => `input ${j}`)], ...rows])];
}

function saveWorstInput(
  file: string,
  flags: NormFlags,
  input: number[][],
  times: number[] | undefined,
  output: number,
  peak: number,
): void {
  writeOutput(file, writeInputCsv(input, times));
  if (flags.json) return;
  const reached = `output ${output} to ${Number(peak.toPrecision(10))}`;
  console.log(`\nSaved ${plural(input.length, "row")} to ${file}. At the last one they drive ${reached}.`);
}

function reportSystem(system: System, flags: NormFlags): void {
  const { tolerance, timeLimit, horizon, worstInput } = flags;
  const gain = peakGain(system, { tolerance, timeLimit, horizon });
  report(gain, flags, () => describeGain(gain));
  if (worstInput === undefined) return;
  const worst = worstCaseInput(system, { tolerance, timeLimit, horizon });
  saveWorstInput(worstInput, flags, worst.input, worst.times, worst.output, worst.peak);
  if (!worst.converged) process.exitCode = EXIT.wide;
}

function reportSampledLoop(plant: Plant, controller: ExplicitStateSpace, flags: NormFlags): void {
  const { tolerance, timeLimit, horizon, worstInput } = flags;
  if (horizon !== undefined) throw invalid("--horizon does not go with a digital controller on a continuous plant.");
  const { worstCase, ...gain } = sampledDataGain(plant, controller, { tolerance, timeLimit });
  const atSamples = peakGain(closeLoop(discretize(plant, controller.dt), controller), { tolerance, timeLimit });
  report({ ...gain, atSamples }, flags, () => describeSampledLoop(gain, atSamples, controller.dt));
  if (worstInput === undefined || !worstCase) return;
  const { input, times } = withInstants(worstCase, controller.dt);
  saveWorstInput(worstInput, flags, input, times, gain.output ?? 0, worstCase.peak ?? 0);
}

export function normCommand(): Command {
  return subcommand("norm", "bound the largest output for inputs within [-1, 1]", "1e-9, or 1e-7 between samples")
    .option(
      "--controller <file>",
      "close the loop u = K y; on a continuous plant a digital K is checked between its samples too",
    )
    .option("--horizon <length>", "count only this many samples, or seconds in continuous time", parseNumber)
    .option("--worst-input <file>", "save the input that reaches the gain, as CSV")
    .action(async (file: string, flags: NormFlags) => {
      const { controller: controllerFile, worstInput } = flags;
      if (worstInput !== undefined)
        for (const source of [file, controllerFile ?? file]) requireWritable(worstInput, source);
      if (controllerFile === undefined) return reportSystem(await loadSystem(file, flags), flags);
      const { plant, controller } = await loadLoop(file, controllerFile, flags);
      if (plant.dt === 0 && controller.dt > 0) reportSampledLoop(plant, controller, flags);
      else reportSystem(closeLoop(plant, controller), flags);
    });
}
