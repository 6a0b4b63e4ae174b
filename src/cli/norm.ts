import type { Command } from "commander";
import { gainOf, NORM_CHECKS, type PeakGain, peakGain, peakGainOf, requestFor } from "../analysis/peak-gain.js";
import { sampledDataGain } from "../analysis/sampled-data/gain.js";
import { type WorstCase, worstCaseInput } from "../analysis/worst-case.js";
import { invalid, plural } from "../errors.js";
import { writeInputCsv } from "../io/write/csv.js";
import { closeLoop, wideLoop } from "../model/close-loop.js";
import { exportRealization } from "../model/convert.js";
import { discretize } from "../model/discretize.js";
import { fromDoubles, type Model, modelOf } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import type { ExplicitStateSpace, Plant, System } from "../model/types.js";
import { parseOptions, positive } from "../options.js";
import type { Answer } from "./answer.js";
import { type BatchFlags, runBatch, withManyFiles } from "./batch.js";
import { parseNumber, subcommand } from "./common.js";
import { loadSystem } from "./load.js";
import { loadLoop } from "./loop.js";
import { describeOtherNorms, type OtherNorms, otherNorms } from "./other-norms.js";
import { type Drawing, type PlotFlags, plotOption, savePlot } from "./plot/flag.js";
import { samplingNote } from "./plot/picture.js";
import { describeSampledLoop, withInstants } from "./sampled-loop.js";
import { writeOutput } from "./save.js";
import { EXIT, recordStatus } from "./status.js";
import { directed, interval, table } from "./text.js";

interface NormFlags extends BatchFlags, PlotFlags {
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

function saveWorstInput(file: string, { input, times, output, peak }: Omit<WorstCase, "converged">): string[] {
  writeOutput(file, writeInputCsv(input, times));
  const reached = `output ${output} to ${Number(peak.toPrecision(10))}`;
  return ["", `Saved ${plural(input.length, "row")} to ${file}. At the last one they drive ${reached}.`];
}

/** `model` is the system, with more digits where it has them. */
function measureSystem(file: string, system: System, flags: NormFlags, model: Model = parseSystem(system)): Answer {
  const { tolerance, timeLimit, horizon, worstInput } = flags;
  const gain = flags.all
    ? gainOf(model, requestFor(parseOptions({ tolerance, timeLimit }, NORM_CHECKS)))
    : peakGainOf(model, { tolerance, timeLimit, horizon });
  const others = flags.all ? otherNorms(model, flags) : undefined;
  const isWide = [gain, others?.hinf, others?.h2].some((bounds) => bounds && !bounds.converged);
  const save = (): string[] => {
    if (worstInput === undefined) return [];
    const worst = worstCaseInput(system, { tolerance, timeLimit, horizon });
    if (!worst.converged) recordStatus(EXIT.wide);
    return saveWorstInput(worstInput, worst);
  };
  const panels: Drawing = (draw) => [...draw.worstCase(model, { upper: gain.upper }, flags), ...samplingNote(flags)];
  return {
    result: { ...gain, ...others },
    lines: describeGain(gain, others, flags),
    status: isWide ? EXIT.wide : EXIT.done,
    saves: [save, () => savePlot(flags, file, panels)],
  };
}

function measureSampledLoop(file: string, plant: Plant, controller: ExplicitStateSpace, flags: NormFlags): Answer {
  const { tolerance, timeLimit, horizon, worstInput } = flags;
  if (horizon !== undefined || flags.all)
    throw invalid(`${flags.all ? "--all" : "--horizon"} does not go with a digital controller on a continuous plant.`);
  const { worstCase, ...gain } = sampledDataGain(plant, controller, { tolerance, timeLimit });
  const atSamples = peakGain(closeLoop(discretize(plant, controller.dt), controller), { tolerance, timeLimit });
  const save = (): string[] => {
    if (worstInput === undefined || !worstCase) return [];
    const reached = { output: gain.output ?? 0, peak: worstCase.peak ?? 0 };
    return saveWorstInput(worstInput, { ...withInstants(worstCase, controller.dt), ...reached });
  };
  return {
    result: { ...gain, atSamples },
    lines: describeSampledLoop(gain, atSamples, controller.dt),
    saves: [save, () => savePlot(flags, file, (draw) => draw.heldWorstCase(plant, controller, gain.upper, flags))],
  };
}

async function measure(file: string, flags: NormFlags): Promise<Answer> {
  if (flags.controller === undefined) return measureSystem(file, await loadSystem(file, flags), flags);
  const { plant, controller, given } = await loadLoop(file, flags.controller, flags);
  if (plant.dt === 0 && controller.dt > 0) return measureSampledLoop(file, plant, controller, flags);
  const loop = wideLoop(plant, given);
  return measureSystem(file, exportRealization(loop, loop.dt), flags, modelOf(fromDoubles(loop), loop.dt));
}

export function normCommand(): Command {
  const description = "bound the largest output for inputs within [-1, 1]";
  return withManyFiles(subcommand("norm", description, "1e-9, or 1e-7 between samples"))
    .option("--all", "show the H2 and H-infinity norms too")
    .option(
      "--controller <file>",
      "close the loop u = K y; on a continuous plant a digital K is checked between its samples too",
    )
    .option("--horizon <length>", "count only this many samples, or seconds in continuous time", parseNumber)
    .option("--worst-input <file>", "save the input that reaches the gain, as CSV")
    .addOption(plotOption("the worst input, and of the output climbing to the bound"))
    .action((files: string[], flags: NormFlags) => {
      if (flags.all && flags.horizon !== undefined)
        throw invalid("--horizon does not go with --all: the other norms are over all time.");
      if (flags.horizon !== undefined) positive(flags.horizon, "--horizon");
      const targets = { "--worst-input": flags.worstInput, "--plot": flags.plot };
      return runBatch({ files, shared: [flags.controller], targets, answer: measure }, flags);
    });
}
