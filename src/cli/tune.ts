import { type Command, Option } from "commander";
import { testLoop } from "../analysis/sector/sector-test.js";
import type { SectorVerdict } from "../analysis/sector/verdict.js";
import { invalid, PeakgainError } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { wideLoop } from "../model/close-loop.js";
import { toStateSpace } from "../model/convert.js";
import { fromDoubles } from "../model/model.js";
import type { Plant, System } from "../model/types.js";
import { positive } from "../options.js";
import type { Term } from "../synthesis/terms.js";
import type { ControllerStructure } from "../synthesis/tune/parse.js";
import { type TuneOptions, type TuneResult, tune } from "../synthesis/tune/tune.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, parseNumber, subcommand } from "./common.js";
import { specificationIn } from "./designs/multi-objective.js";
import { parseIntervals, parseNumbers, sectorOption } from "./lists.js";
import { loadUnsampled, sampled } from "./load.js";
import { checkOutput, type OutputFlags, saveController, withOutput } from "./output.js";
import { withProgress } from "./progress.js";
import { describeVerdict } from "./sector.js";
import { EXIT } from "./status.js";
import { directed, table } from "./text.js";
import { weighted, withWeights } from "./weights.js";

const FORMS = {
  pid: "kp + ki / s + kd s / (tf s + 1)",
  pi: "kp + ki / s",
  pd: "kp + kd s / (tf s + 1)",
  gain: "k",
};
const TYPES = ["pid", "pi", "pd", "gain"] as const;

interface TuneFlags
  extends CommonFlags,
    OutputFlags,
    Partial<Record<(typeof TYPES)[number] | "strictlyProper", boolean>>,
    Pick<TuneOptions, "start" | "ranges" | "minDecay" | "starts" | "seed" | "sector" | "lowerBound"> {
  order?: number;
  pattern?: number[][];
  norm?: Term["norm"];
  maxSensitivity?: number;
}

function structureOf(flags: TuneFlags): ControllerStructure {
  const { order, pattern, strictlyProper } = flags;
  const types = TYPES.filter((type) => flags[type]);
  if (types.length + Number(order !== undefined) !== 1)
    throw invalid("Choose one structure: --pid, --pi, --pd, --gain or --order N.");
  if (order !== undefined) return { order, pattern, strictlyProper };
  if (strictlyProper) throw invalid("--strictly-proper needs --order.");
  return { type: types[0], pattern };
}

/** The plant with its measurements, which are S r, among the outputs z. */
function withSensitivity(plant: Plant): Plant {
  const { C, D } = toStateSpace(plant);
  return { ...plant, C: [...C, ...C.slice(-plant.nmeas)], D: [...D, ...D.slice(-plant.nmeas)] };
}

/** The plant, and the terms of its file or of the flags. */
function specified(
  given: System,
  plant: Plant,
  hasWeights: boolean,
  flags: TuneFlags,
): { plant: Plant; terms: Term[] } {
  const { norm, maxSensitivity, sector } = flags;
  const { terms, templates } = specificationIn(given) ?? {};
  if (templates) throw invalid("The file has templates, which tune cannot keep to. They are for synth.");
  if (terms && (norm ?? maxSensitivity) !== undefined)
    throw invalid(`The file has terms, which do not go with ${norm ? "--norm" : "--max-sensitivity"}.`);
  if (maxSensitivity !== undefined && !hasWeights)
    throw invalid("--max-sensitivity needs a bare system with --w1, --w2 or --w3.");
  if (sector && (hasWeights || flags.sample !== undefined))
    throw invalid("--sector needs a plant as it is, without weights or --sample.");
  if (terms) return { plant, terms };
  const channels = sector && { outputs: range(sector.lower.length), inputs: range(sector.lower.length), centred: true };
  const cost = { norm: norm ?? "peak", ...channels };
  if (maxSensitivity === undefined) return { plant, terms: [cost] };
  const count = plant.C.length - plant.nmeas;
  const limit: Term = {
    norm: "hinf",
    outputs: range(plant.nmeas, count),
    bound: positive(maxSensitivity, "--max-sensitivity"),
  };
  return { plant: withSensitivity(plant), terms: [{ ...cost, outputs: range(count) }, limit] };
}

function describeTuning(design: TuneResult, terms: Term[], flags: TuneFlags): string[] {
  const { upper, lower, controller, parameters, names, decay, warnings } = design;
  const type = TYPES.find((name) => flags[name]);
  const variable = type && type !== "gain" && controller.dt > 0 ? `, where s = (z - 1) / (${controller.dt} z)` : "";
  const figure = (x: number): string => String(Number(x.toPrecision(8)));
  const rows = terms.map(({ norm, bound, weight = bound === undefined ? 1 : 0 }, k) => [
    k > 0 && flags.maxSensitivity ? "sensitivity" : `${k}: ${norm}`,
    `${weight}`,
    directed(design.terms[k].value, 7, 1),
    `${bound ?? "none"}`,
  ]);
  const isPlain = terms.length === 1 && rows[0][1] === "1" && terms[0].bound === undefined;
  const cost = isPlain ? { peak: "Peak gain", h2: "H2 norm", hinf: "H-infinity norm" }[terms[0].norm] : "Cost";
  return [
    `${cost}: at most ${directed(upper, 7, 1)}. This is a local optimum.`,
    ...(lower === undefined
      ? []
      : [`No linear controller of any structure does better than ${directed(lower, 7, -1)}.`]),
    ...(isPlain ? [] : ["", ...table([["Term", "Weight", "At most", "Bound"], ...rows])]),
    "",
    `Controller: u = K y, ${type ? `with K = ${FORMS[type]}${variable}` : `of order ${controller.A.length}`}`,
    ...table(names.map((name, k) => [`  ${name}`, figure(parameters[k])])),
    "",
    ...(decay === null ? [] : [`Its slowest mode decays at a rate of ${Number(decay.toPrecision(4))} per second.`]),
    ...warnings,
    ...(flags.sample === undefined ? [] : ["The norms are those of the sampled plant, at the samples."]),
  ];
}

/** The test that the tuning has prepared for: the circle test if every centred term is an H-infinity norm. */
function sectorFinding(
  plant: Plant,
  { controller, terms }: TuneResult,
  { sector, timeLimit }: TuneFlags,
): { lines: string[]; verdict?: SectorVerdict } {
  if (!sector) return { lines: [] };
  const centred = terms.filter((term) => term.centred);
  const holds = centred.length > 0 && centred.every(({ norm }) => norm === "hinf") ? "everywhere" : "asymptotically";
  try {
    const { dt, ...loop } = wideLoop(plant, controller);
    const verdict = testLoop(fromDoubles(loop), dt, { sector, holds, timeLimit });
    const where = `For nonlinearities that keep to the sector for ${holds === "everywhere" ? "all q" : "large |q|"}:`;
    return { lines: ["", where, ...describeVerdict(verdict, { holds }), ""], verdict };
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    const verdict = { certified: false, gain: null, loopGain: null, reason: error.message };
    return { lines: ["", ...describeVerdict(verdict, { holds }), ""], verdict };
  }
}

async function run(file: string, flags: TuneFlags): Promise<Answer> {
  const structure = structureOf(flags);
  checkOutput(flags, file);
  const given = await loadUnsampled(file, flags);
  const { system, sample, lines: about } = await weighted(given, file, flags);
  if (!("ncon" in system)) {
    throw invalid(
      'Say what is to be small. For a bare system give weights, such as --w1 "1 / (s + 0.01)" --w2 0.1; for a plant give --nmeas and --ncon.',
    );
  }
  const open = sampled(system, { sample }) as Plant;
  const { plant, terms } = specified(given, open, system !== given, flags);
  const { start, ranges, minDecay, starts, seed, sector, lowerBound, tolerance } = flags;
  const options = { structure, terms, start, ranges, minDecay, starts, seed, sector, lowerBound, tolerance };
  const design = await withProgress(flags, (job) => tune(plant, { ...job, ...options }));
  const { lines, verdict } = sectorFinding(plant, design, flags);
  return {
    result: { ...design, sector: verdict },
    lines: [...describeTuning(design, terms, flags), ...about, ...lines],
    status: verdict?.certified === false ? EXIT.noAnswer : design.stationary ? EXIT.done : EXIT.wide,
    saves: [() => saveController(design.controller, open.dt > 0 ? open : null, flags, "It is connected as u = K y.")],
  };
}

export function tuneCommand(): Command {
  const description = "tune a PID or another fixed structure, for a plant, or a system and weights";
  const command = withOutput(withWeights(subcommand("tune", description, "1e-6")));
  for (const type of TYPES) command.option(`--${type}`, `tune ${FORMS[type]}`);
  return command
    .option("--order <n>", "tune every entry of a controller with this many states", parseNumber)
    .option("--strictly-proper", "with --order: no feedthrough")
    .option("--pattern <rows>", 'the gains, or entries of [A B; C D], that are tuned, as "1,0;0,1"', (text) =>
      text.split(";").map(parseNumbers),
    )
    .addOption(
      new Option("--norm <norm>", "what is minimised, unless the file has terms (default: peak)").choices([
        "peak",
        "h2",
        "hinf",
      ]),
    )
    .option("--max-sensitivity <Ms>", "with weights: the most that the H-infinity norm of S may be", parseNumber)
    .addOption(sectorOption())
    .option("--start <x,...>", "parameters to start from", parseNumbers)
    .option(
      "--ranges <min:max,...>",
      "each parameter's limits, as 0:10,0:,:,0.1 (a lone number fixes it)",
      parseIntervals,
    )
    .option("--min-decay <rate>", "the least decay rate per second (default: 1% of the plant's slowest)", parseNumber)
    .option("--starts <n>", "how many starts are followed", parseNumber)
    .option("--seed <n>", "the seed of the random starts (default: 1)", parseNumber)
    .option("--lower-bound", "for a discrete plant: also find what any controller could reach")
    .action(answering(run));
}
