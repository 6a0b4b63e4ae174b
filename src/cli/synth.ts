import type { Command, Option } from "commander";
import { invalid } from "../errors.js";
import { parseFields } from "../model/parse.js";
import type { System } from "../model/types.js";
import type { Progress } from "../solvers/job.js";
import type { Answer } from "./answer.js";
import { runBatch, withManyFiles } from "./batch.js";
import { subcommand } from "./common.js";
import { betweenSamplesDesigns } from "./designs/between-samples.js";
import { fixedStructureDesigns } from "./designs/fixed-structure.js";
import type { DesignKind, Outcome, SynthFlags } from "./designs/kind.js";
import { l1Design } from "./designs/l1.js";
import { limitsDesigns } from "./designs/limits.js";
import { multiObjectiveDesign, specificationIn } from "./designs/multi-objective.js";
import { quantizedDesigns } from "./designs/quantized.js";
import { robustDesign, uncertainDesigns } from "./designs/robust.js";
import { stateFeedbackDesigns } from "./designs/state-feedback.js";
import { hasParameters, loadUncertain } from "./load.js";
import { checkOutput, givenWeights, withOutput } from "./output.js";
import { type Drawing, plotOption, savePlot } from "./plot/flag.js";
import { withProgress } from "./progress.js";
import { weighted, weightFiles, withWeights } from "./weights.js";

const KINDS: DesignKind[] = [
  ...limitsDesigns,
  ...betweenSamplesDesigns,
  ...quantizedDesigns,
  ...fixedStructureDesigns,
  ...stateFeedbackDesigns,
  ...uncertainDesigns,
];
const OPTIONS: Option[] = [
  ...new Set([l1Design.options, ...KINDS.map((kind) => [kind.chosenBy, ...kind.options])].flat()),
];

const FILE_FIELDS = `
Beside its plant, a file can have "terms" and "templates" for a mix of norms and corridors, such as
"terms": [{ "norm": "peak", "outputs": [0] }, { "norm": "hinf", "outputs": [1], "bound": 2 }], or uncertain "parameters".`;

function isGiven(option: Option, flags: SynthFlags): boolean {
  return flags[option.attributeName()] !== undefined;
}

/** The kind that the flags choose. A flag that it would ignore is refused. */
function chosenKind(flags: SynthFlags): Omit<DesignKind, "chosenBy"> {
  const given = OPTIONS.filter((option) => isGiven(option, flags));
  const chosen = KINDS.find((kind) => given.includes(kind.chosenBy));
  const kind = chosen ?? l1Design;
  const stray = given.find((option) => option !== chosen?.chosenBy && !kind.options.includes(option));
  if (!stray) return kind;
  if (chosen) throw invalid(`${stray.long} does not go with ${chosen.chosenBy.long}.`);
  const owners = KINDS.filter(({ options }) => options.includes(stray)).map(({ chosenBy }) => chosenBy.long);
  throw invalid(`${stray.long} needs ${owners.join(" or ")}.`);
}

/**
 * A file with parameters, terms or templates says what to design; null for any other. Another design would drop
 * them or take the parameters' channel for disturbances, so a flag that asks for one is refused.
 */
function kindOfFile(system: System, flags: SynthFlags): Omit<DesignKind, "chosenBy"> | null {
  const uncertain =
    hasParameters(system) && (uncertainDesigns.find(({ chosenBy }) => isGiven(chosenBy, flags)) ?? robustDesign);
  if (!uncertain && !specificationIn(system)) return null;
  const allowed = uncertain ? [uncertain.chosenBy, ...uncertain.options] : multiObjectiveDesign.options;
  const [weight] = givenWeights(flags);
  const stray =
    OPTIONS.find((option) => isGiven(option, flags) && !allowed.includes(option))?.long ?? (weight && `--${weight}`);
  if (stray === undefined) return uncertain || multiObjectiveDesign;
  throw invalid(
    uncertain
      ? `The file has parameters, which do not go with ${stray}. Use --robust or --scheduled.`
      : `The file has terms or templates, which do not go with ${stray}. Leave out the one or the other.`,
  );
}

function pictureOf({ panels, optimum }: Outcome, reports: Progress[]): Drawing {
  return (draw) => {
    const own = panels(draw);
    if (!optimum) return own;
    return [...own, ...draw.closingBounds(optimum.name, [...reports, optimum.bounds], own.length === 0)];
  };
}

/** With `nmeas` of 0 the controller's inputs are the states. */
function statesFor(system: System, { usesStates }: Pick<DesignKind, "usesStates">): string | undefined {
  return usesStates || parseFields(system).nmeas === 0 ? "this design" : undefined;
}

async function designFor(file: string, flagged: Omit<DesignKind, "chosenBy">, flags: SynthFlags): Promise<Answer> {
  const given = await loadUncertain(file, flags, { statesFor: (system) => statesFor(system, flagged) });
  const kind = kindOfFile(given, flags) ?? flagged;
  const { system, sample, lines: about } = await weighted(given, file, flags);
  const reports: Progress[] = [];
  const outcome = await withProgress(flags, (job) => kind.design(system, { ...flags, sample }, job), reports);
  const { result, lines, save, status } = outcome;
  const plot = (): Promise<string[]> => savePlot(flags, file, pictureOf(outcome, reports));
  return { result, status, lines: [...lines, ...about], saves: [save, plot] };
}

export function synthCommand(): Command {
  const description = "design the controller with the smallest peak gain, for a plant, or a system and weights";
  const command = withOutput(withWeights(withManyFiles(subcommand("synth", description, "1e-6"))));
  command.addOption(plotOption("the closed loop against its bound, and of the bounds closing"));
  for (const option of OPTIONS) command.addOption(option);
  command.addHelpText("after", FILE_FIELDS);
  return command.action((files: string[], flags: SynthFlags) => {
    const flagged = chosenKind(flags);
    flagged.check?.(flags);
    checkOutput(flags, files[0]);
    const shared = [flags.limits as string | undefined, flags.from as string | undefined, ...weightFiles(flags)];
    const answer = (file: string, settled: SynthFlags): Promise<Answer> => designFor(file, flagged, settled);
    return runBatch({ files, shared, targets: { "--out": flags.out, "--plot": flags.plot }, answer }, flags);
  });
}
