import { Option } from "commander";
import { invalid, plural } from "../../errors.js";
import { parseFields } from "../../model/parse.js";
import type { Plant, System, Uncertain } from "../../model/types.js";
import type { JobOptions } from "../../solvers/job.js";
import { discretizeUncertain } from "../../synthesis/discretization/discretize.js";
import { type RobustDesign, type RobustOptions, synthesizeRobust } from "../../synthesis/robust/synthesize.js";
import { STRUCTURES } from "../../synthesis/scheduled/candidates.js";
import {
  type ScheduledDesign,
  type ScheduledOptions,
  synthesizeScheduled,
} from "../../synthesis/scheduled/synthesize.js";
import { hasParameters } from "../load.js";
import { NONLINEAR_FORMATS, requireSteps, saveNonlinear } from "../nonlinear-files.js";
import { outputFormat, saveController } from "../output.js";
import { samplingNote } from "../plot/picture.js";
import { directed, whyWide } from "../text.js";
import type { DesignKind, SynthFlags } from "./kind.js";
import { checkNorm, NORM } from "./kind.js";

type Flags = SynthFlags & Pick<ScheduledOptions, "norm" | "structure">;

const REPAIRS = {
  direct: "It computes the parameters' signals directly from its measurements.",
  observer: "Its copy of the plant is corrected by the measurements, and is proved stable.",
  none: "Its copy of the plant runs in open loop, and is proved stable.",
};

function checkFlags(flags: Flags): void {
  checkNorm(flags, "hinf");
  if (flags.plot !== undefined && flags.norm === "hinf")
    throw invalid(
      "--plot draws a signal against its bound, but --norm hinf bounds an energy and no signal. Leave one out.",
    );
}

/** The plant after --sample, the options for its design, and what to say about the sampling. */
async function problemOf(
  system: System,
  flags: Flags,
  job: JobOptions,
): Promise<{ plant: Uncertain<Plant>; options: RobustOptions; notes: string[] }> {
  const { terms, templates } = parseFields(system);
  if (!hasParameters(system)) throw invalid("The file has no parameters, which --robust and --scheduled need.");
  if (terms ?? templates) throw invalid("The file has parameters and also terms or templates. No design takes both.");
  const options: RobustOptions = { ...job, tolerance: flags.tolerance, norm: flags.norm };
  const given = system as Uncertain<Plant>;
  if (flags.sample === undefined) return { plant: given, options, notes: [] };
  const plant = await discretizeUncertain(given, flags.sample, { signal: job.signal });
  const note = `The sampled plant is a fit, with entries off by up to ${directed(plant.error.largest, 2, 1)}. The bounds are for that fit.`;
  return { plant, options, notes: [note] };
}

function timing(dt: number): string {
  return dt > 0 ? `sample time ${dt}` : "continuous time";
}

function describeRobust({ controller, upper, lower, reason, margin, infimum }: RobustDesign): string[] {
  const what = `Worst ${infimum === undefined ? "peak" : "energy"} gain`;
  return [
    `${what}: at most ${directed(upper, 7, 1)}`,
    ...(lower
      ? [
          `No fixed linear controller gets below ${directed(lower, 7, -1)} if each signal of a parameter may be any operator of its size. Real parameters may do less harm.`,
        ]
      : []),
    ...whyWide(reason),
    `Controller: order ${controller.A.length}, ${timing(controller.dt)}, connected as u = K y. It keeps to the bound however the parameters change.`,
    ...(margin ? [`The loop stays stable with every range ${directed(margin, 3, -1)} times as wide.`] : []),
  ];
}

function describeScheduled({
  controller,
  upper,
  lower,
  infimum,
  structure,
  repair,
  reason,
}: ScheduledDesign): string[] {
  return [
    `Worst ${infimum === undefined ? "peak" : "energy"} gain: at most ${directed(upper, 7, 1)}`,
    ...(lower ? [`No stabilising linear controller gets below ${directed(lower, 4, -1)}.`] : []),
    `Controller: ${structure} structure, order ${controller.A.length}, ${timing(controller.dt)}, scheduled on ${plural(controller.ranges.length, "parameter")}. It keeps to the bound however they change.`,
    ...(repair ? [REPAIRS[repair]] : []),
    ...(reason ? [reason] : []),
  ];
}

function saveScheduled({ controller, upper, infimum }: ScheduledDesign, flags: Flags): string[] {
  const { out } = flags;
  if (out === undefined) return [`To save it, give --out with a .json${controller.dt > 0 ? " or .c" : ""} file.`];
  const comment = `Its loop has ${infimum === undefined ? "a peak" : "an energy"} gain of at most ${directed(upper, 7, 1)}.`;
  return saveNonlinear(controller, out, flags, comment);
}

/** The design for a file with parameters when no flag chooses another. */
export const robustDesign: DesignKind = {
  chosenBy: new Option(
    "--robust",
    "one controller for all the file's parameters; the default for such a file (tolerance: 1e-4)",
  ),
  options: [NORM],
  check: checkFlags,
  async design(system, flags: Flags, job) {
    const { plant, options, notes } = await problemOf(system, flags, job);
    const result = await synthesizeRobust(plant, options);
    const save = (): string[] => saveController(result.controller, null, flags, "It is connected as u = K y.");
    return {
      result,
      lines: [...describeRobust(result), ...notes],
      save,
      panels: (draw) => [...draw.worstCorner(plant, result, flags), ...samplingNote(flags)],
      optimum: {
        name: "the optimum if each signal of a parameter may be any operator of its size",
        bounds: { lower: result.lower ?? 0, upper: result.upper },
      },
    };
  },
};

const scheduledDesign: DesignKind = {
  chosenBy: new Option("--scheduled", "a controller that also measures the file's parameters (tolerance: 1e-4)"),
  options: [
    NORM,
    new Option("--structure <form>", "with --scheduled: insist on this structure of controller").choices(STRUCTURES),
  ],
  check: checkFlags,
  async design(system, flags: Flags, job) {
    const isC = flags.out !== undefined && outputFormat(flags.out, NONLINEAR_FORMATS) === "c";
    const { plant, options, notes } = await problemOf(system, flags, job);
    if (isC) requireSteps(plant);
    const result = await synthesizeScheduled(plant, { ...options, structure: flags.structure });
    return {
      result,
      lines: [...describeScheduled(result), ...notes],
      save: () => saveScheduled(result, flags),
      panels: (draw) => [...draw.worstCorner(plant, result, flags), ...samplingNote(flags)],
    };
  },
};

export const uncertainDesigns: DesignKind[] = [robustDesign, scheduledDesign];
