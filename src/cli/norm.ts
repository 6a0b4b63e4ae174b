import type { Command } from "commander";
import { gainOf, NORM_CHECKS, type PeakGain, peakGain, peakGainOf, requestFor } from "../analysis/peak-gain.js";
import { sampledDataGain } from "../analysis/sampled-data/gain.js";
import { worstCaseInput } from "../analysis/worst-case.js";
import { invalid, plural } from "../errors.js";
import { writeInputCsv } from "../io/write/csv.js";
import { closeLoop, wideLoop } from "../model/close-loop.js";
import { exportRealization } from "../model/convert.js";
import { discretize } from "../model/discretize.js";
import { fromDoubles, type Model, modelOf } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import type { ExplicitStateSpace, Plant, System } from "../model/types.js";
import { parseOptions } from "../options.js";
import { type CommonFlags, EXIT, loadSystem, parseNumber, report, subcommand } from "./common.js";
import { describeSampledLoop, loadLoop, withInstants } from "./loop.js";
import { describeOtherNorms, type OtherNorms, otherNorms } from "./other-norms.js";
import { requireWritable, writeOutput } from "./save.js";
import { directed, interval, table } from "./text.js";

interface NormFlags extends CommonFlags {
  all?: boolean;
  controller?: string;
  horizon?: number;
  worstInput?: string;
}

/** More columns than this do not fit a terminal. */
const MAX_COLUMNS = 8;

/** What the proof covers. */
function describeProof({ converged, rigorous }: PeakGain, { all, sample, minimal }: NormFlags): string {
  const proved = `${all ? "The peak gain's" : "Both"} bounds are proved`;
  const wide = converged ? "" : ", but they are wider than asked";
  if (!rigorous) return `${proved} for the system's state-space form, whose entries had to be rounded${wide}.`;
  if (sample === undefined && !minimal) return `${proved}${wide || ", rounding included"}.`;
  return `${proved} for the ${sample === undefined ? "minimal" : "sampled"} system as it is held in doubles${wide}.`;
}

function describeGain(gain: PeakGain, others: OtherNorms | undefined, flags: NormFlags): string[] {
  const { lower, upper, entries } = gain;
  const lines = [
    `Peak gain: ${interval(lower, upper)}`,
    ...(others ? describeOtherNorms(others) : []),
    describeProof(gain, flags),
  ];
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

/** `model` is the system, with more digits where it has them. */
function reportSystem(system: System, flags: NormFlags, model: Model = parseSystem(system)): void {
  const { tolerance, timeLimit, horizon, worstInput } = flags;
  const gain = flags.all
    ? gainOf(model, requestFor(parseOptions({ tolerance, timeLimit }, NORM_CHECKS)))
    : peakGainOf(model, { tolerance, timeLimit, horizon });
  const others = flags.all ? otherNorms(model, flags) : undefined;
  report({ ...gain, ...others }, flags, () => describeGain(gain, others, flags));
  if (others && !(others.hinf.converged && (others.h2?.converged ?? true))) process.exitCode = EXIT.wide;
  if (worstInput === undefined) return;
  const worst = worstCaseInput(system, { tolerance, timeLimit, horizon });
  saveWorstInput(worstInput, flags, worst.input, worst.times, worst.output, worst.peak);
  if (!worst.converged) process.exitCode = EXIT.wide;
}

function reportSampledLoop(plant: Plant, controller: ExplicitStateSpace, flags: NormFlags): void {
  const { tolerance, timeLimit, horizon, worstInput } = flags;
  if (horizon !== undefined || flags.all)
    throw invalid(`${flags.all ? "--all" : "--horizon"} does not go with a digital controller on a continuous plant.`);
  const { worstCase, ...gain } = sampledDataGain(plant, controller, { tolerance, timeLimit });
  const atSamples = peakGain(closeLoop(discretize(plant, controller.dt), controller), { tolerance, timeLimit });
  report({ ...gain, atSamples }, flags, () => describeSampledLoop(gain, atSamples, controller.dt));
  if (worstInput === undefined || !worstCase) return;
  const { input, times } = withInstants(worstCase, controller.dt);
  saveWorstInput(worstInput, flags, input, times, gain.output ?? 0, worstCase.peak ?? 0);
}

export function normCommand(): Command {
  return subcommand("norm", "bound the largest output for inputs within [-1, 1]", "1e-9, or 1e-7 between samples")
    .option("--all", "show the H2 and H-infinity norms too")
    .option(
      "--controller <file>",
      "close the loop u = K y; on a continuous plant a digital K is checked between its samples too",
    )
    .option("--horizon <length>", "count only this many samples, or seconds in continuous time", parseNumber)
    .option("--worst-input <file>", "save the input that reaches the gain, as CSV")
    .action(async (file: string, flags: NormFlags) => {
      const { controller: controllerFile, worstInput } = flags;
      if (flags.all && flags.horizon !== undefined)
        throw invalid("--horizon does not go with --all: the other norms are over all time.");
      if (worstInput !== undefined)
        for (const source of [file, controllerFile ?? file]) requireWritable(worstInput, source);
      if (controllerFile === undefined) return reportSystem(await loadSystem(file, flags), flags);
      const { plant, controller, given } = await loadLoop(file, controllerFile, flags);
      if (plant.dt === 0 && controller.dt > 0) return reportSampledLoop(plant, controller, flags);
      const loop = wideLoop(plant, given);
      reportSystem(exportRealization(loop, loop.dt), flags, modelOf(fromDoubles(loop), loop.dt));
    });
}
