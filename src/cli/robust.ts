import { type Command, Option } from "commander";
import { type RobustGain, type RobustWorstCase, robustPeakGain, type Variation } from "../analysis/robust/peak-gain.js";
import { formatValues } from "../analysis/robust/verdicts.js";
import { invalid, PeakgainError, plural } from "../errors.js";
import { writeInputCsv } from "../io/write/csv.js";
import type { System, Uncertain } from "../model/types.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, subcommand, without } from "./common.js";
import { parseNumbers } from "./lists.js";
import { hasParameters, loadUncertain } from "./load.js";
import { withProgress } from "./progress.js";
import { requireWritable, writeOutput } from "./save.js";
import { directed, interval, whyWide } from "./text.js";

interface RobustFlags extends CommonFlags {
  variation?: Extract<Variation, string>;
  maxStep?: number[];
  worstInput?: string;
}

const CLASSES = {
  constant: "constant parameters",
  arbitrary: "parameters that may change at every sample",
  dynamic: "dynamic, time-varying blocks",
};

function describeGain(gain: RobustGain, variation: Variation): string[] {
  const { lower, upper, converged, parameters, spectralRadius } = gain;
  const over =
    typeof variation === "string" ? CLASSES[variation] : `steps of at most ${formatValues(variation.maxStep)}`;
  return [
    `Worst peak gain: ${interval(lower, upper)}`,
    `The system is stable, and the upper bound holds, for all ${over} within the ranges.`,
    ...(parameters ? [`The worst parameters are ${formatValues(parameters)}.`] : []),
    ...(spectralRadius
      ? [`It stays stable with the ranges up to ${directed(1 / spectralRadius, 4, -1)} times as wide.`]
      : []),
    ...whyWide(converged ? undefined : "A higher --time-limit may narrow them."),
  ];
}

function saveWorstCase(file: string, { input, times, parameters, output, peak }: RobustWorstCase): string {
  const names = parameters[0].map((_, i) => `parameter${i}`);
  const lines = writeInputCsv(input, times).trimEnd().split("\n");
  writeOutput(file, lines.map((line, k) => `${[line, ...(parameters[k - 1] ?? names)].join(",")}\n`).join(""));
  return `Saved ${plural(input.length, "row")} to ${file}. At the last one they drive output ${output} to ${Number(peak.toPrecision(10))}.`;
}

async function run(file: string, flags: RobustFlags): Promise<Answer> {
  const { maxStep, tolerance, worstInput } = flags;
  const variation = maxStep ? { maxStep } : (flags.variation ?? "constant");
  if (worstInput !== undefined) {
    if (variation === "dynamic") throw invalid("--worst-input needs parameters that are numbers, not dynamic blocks.");
    requireWritable(worstInput, file);
  }
  const system = await loadUncertain(file, flags);
  if (!hasParameters(system)) {
    throw invalid(
      'The file has no "parameters". Give a list of { min, max }, each with its own A, B, C or D for affine dependence.',
    );
  }
  const gain = await withProgress(flags, (job) =>
    robustPeakGain(system as Uncertain<System>, { ...job, variation, tolerance }),
  );
  const save = (): string[] => {
    if (worstInput === undefined) return [];
    if (gain.worstCase) return [saveWorstCase(worstInput, gain.worstCase)];
    throw new PeakgainError("too-large", "The worst input is too long, and was not saved.");
  };
  return { result: gain, lines: describeGain(gain, variation), saves: [save] };
}

export function robustCommand(): Command {
  const steps = new Option("--max-step <steps>", "the most that each parameter changes in a sample, such as 0.1,0.2");
  const command = subcommand("robust", "bound the largest output when parameters are known only to a range", "1e-4");
  return without(command, ["--sample"], "the sampled system does not depend on the parameters as an LFT")
    .addOption(
      new Option("--variation <kind>", "how the parameters change (default: constant)").choices(Object.keys(CLASSES)),
    )
    .addOption(steps.argParser(parseNumbers).conflicts("variation"))
    .option("--worst-input <file>", "save the input and the parameters that reach the gain, as CSV")
    .action(answering(run));
}
