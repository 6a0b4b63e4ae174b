import type { Command, Option } from "commander";
import { invalid } from "../errors.js";
import { loadUnsampled, report, subcommand } from "./common.js";
import { betweenSamplesDesigns } from "./designs/between-samples.js";
import { fixedStructureDesigns } from "./designs/fixed-structure.js";
import type { DesignKind, SynthFlags } from "./designs/kind.js";
import { l1Design } from "./designs/l1.js";
import { limitsDesigns } from "./designs/limits.js";
import { multiObjectiveDesign, specificationIn } from "./designs/multi-objective.js";
import { quantizedDesigns } from "./designs/quantized.js";
import { hasParameters, robustDesign, uncertainDesigns } from "./designs/robust.js";
import { stateFeedbackDesigns } from "./designs/state-feedback.js";
import { checkOutput, withOutput } from "./output.js";
import { withProgress } from "./progress.js";
import { weighted, withWeights } from "./weights.js";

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

/** The kind that the flags choose. A flag that it would ignore is refused. */
function chosenKind(flags: SynthFlags): Omit<DesignKind, "chosenBy"> {
  const given = OPTIONS.filter((option) => flags[option.attributeName()] !== undefined);
  const chosen = KINDS.find((kind) => given.includes(kind.chosenBy));
  const kind = chosen ?? l1Design;
  const stray = given.find((option) => option !== chosen?.chosenBy && !kind.options.includes(option));
  if (!stray) return kind;
  if (chosen) throw invalid(`${stray.long} does not go with ${chosen.chosenBy.long}.`);
  const owners = KINDS.filter(({ options }) => options.includes(stray)).map(({ chosenBy }) => chosenBy.long);
  throw invalid(`${stray.long} needs ${owners.join(" or ")}.`);
}

/** A file with terms or templates says what to design, so a flag that says something else is refused. */
function kindForTerms(flags: SynthFlags): Omit<DesignKind, "chosenBy"> {
  const others = OPTIONS.filter((option) => !multiObjectiveDesign.options.includes(option));
  const stray = [...others.map((option) => option.attributeName()), "w1", "w2", "w3"].find(
    (name) => flags[name] !== undefined,
  );
  if (stray === undefined) return multiObjectiveDesign;
  const flag = others.find((option) => option.attributeName() === stray)?.long ?? `--${stray}`;
  throw invalid(`The file has terms or templates, which do not go with ${flag}. Leave out the one or the other.`);
}

/** A design that would take the parameters' channel for disturbances, or drop their matrices, is refused. */
function kindForParameters(flags: SynthFlags): Omit<DesignKind, "chosenBy"> {
  const kind = uncertainDesigns.find(({ chosenBy }) => flags[chosenBy.attributeName()]) ?? robustDesign;
  const others = OPTIONS.filter((option) => option !== kind.chosenBy && !kind.options.includes(option));
  const stray = others.find((option) => flags[option.attributeName()] !== undefined)?.long;
  const weight = ["w1", "w2", "w3"].find((name) => flags[name] !== undefined);
  if ((stray ?? weight) === undefined) return kind;
  throw invalid(
    `The file has parameters, which do not go with ${stray ?? `--${weight}`}. Use --robust or --scheduled.`,
  );
}

export function synthCommand(): Command {
  const description = "design the controller with the smallest peak gain, for a plant, or a system and weights";
  const command = withOutput(withWeights(subcommand("synth", description, "1e-6")));
  for (const option of OPTIONS) command.addOption(option);
  command.addHelpText("after", FILE_FIELDS);
  return command.action(async (file: string, flags: SynthFlags) => {
    const flagged = chosenKind(flags);
    checkOutput(flags, file);
    const given = await loadUnsampled(file, flags);
    const kind = hasParameters(given)
      ? kindForParameters(flags)
      : specificationIn(given)
        ? kindForTerms(flags)
        : flagged;
    const { system, sample, lines: about } = await weighted(given, file, flags);
    const { result, lines, save, status } = await withProgress(flags, (job) =>
      kind.design(system, { ...flags, sample }, job),
    );
    // The design is reported first, so that a file that cannot be saved does not lose it.
    report(result, flags, () => [...lines, ...about]);
    if (status !== undefined) process.exitCode = status;
    const saved = save();
    if (!flags.json && saved.length > 0) console.log(saved.join("\n"));
  });
}
