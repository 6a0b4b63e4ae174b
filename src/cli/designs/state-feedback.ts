import { Option } from "commander";
import { invalid, plural } from "../../errors.js";
import { parseFields } from "../../model/parse.js";
import type { Plant, System } from "../../model/types.js";
import type { Law } from "../../synthesis/state-feedback/law.js";
import {
  type StateFeedbackDesign,
  type StateFeedbackOptions,
  synthesizeStateFeedback,
} from "../../synthesis/state-feedback/synthesize.js";
import { parseNumber } from "../common.js";
import { parseOneOrEach } from "../lists.js";
import { loadUnsampled, sampled } from "../load.js";
import { NONLINEAR_FORMATS, saveNonlinear } from "../nonlinear-files.js";
import { outputFormat } from "../output.js";
import { samplingNote } from "../plot/picture.js";
import { directed, interval } from "../text.js";
import type { DesignKind, SynthFlags } from "./kind.js";

type Flags = SynthFlags & Omit<StateFeedbackOptions, "from"> & { from?: string };

/** The plant after --sample. With the state fed back, a file need not list any measurements. */
function plantOf(system: System, flags: Flags): Plant {
  const { nmeas = 0, ncon, ...fields } = parseFields(system);
  return { ...sampled(fields as unknown as System, flags), nmeas, ncon } as Plant;
}

function describeLaw(law: Law): string {
  const timing =
    law.dt > 0 ? `sample time ${law.dt}` : `continuous time (Euler step ${Number(law.eulerStep?.toPrecision(3))})`;
  if (law.kind === "explicit") return `explicit, ${plural(law.sectors.length, "sector")}, ${timing}`;
  const size = "X" in law ? plural(law.X.length, "row") : plural(law.generators.length, "generator");
  return `implicit, one linear program with ${size} a step, ${timing}`;
}

function describeDesign({ law, lower, upper, stateBox, reason, averaged }: StateFeedbackDesign): string[] {
  const averagedGain = averaged?.gain
    ? `peak gain ${interval(averaged.gain.lower, averaged.gain.upper)}`
    : "not proved stable";
  return [
    lower === undefined
      ? `Peak gain: at most ${directed(upper, 7, 1)}`
      : `Optimal peak gain: ${interval(lower, upper)}`,
    `Law: ${describeLaw(law)}. It has no memory, and keeps to the upper bound.`,
    ...(reason ? [reason] : []),
    `The states stay within: ${stateBox.map((width) => `±${width}`).join(", ")}`,
    ...(averaged ? [`The mean of its gains, as a static gain: ${averagedGain}`] : []),
  ];
}

function saveLaw({ law, upper }: StateFeedbackDesign, flags: Flags): string[] {
  const { out } = flags;
  if (out === undefined) return ["To save it, give --out with a .json or .c file."];
  const comment = `From rest, under disturbances within [-1, 1], it keeps the plant's outputs within ${directed(upper, 7, 1)}.`;
  return saveNonlinear(law, out, flags, comment);
}

export const stateFeedbackDesigns: DesignKind[] = [
  {
    chosenBy: new Option("--state-feedback", "a memoryless, piecewise-linear law of the whole state (tolerance: 1e-3)"),
    options: [
      new Option(
        "--state-box <widths>",
        "the half-width that the states must keep to: one, or one each with commas",
      ).argParser(parseOneOrEach),
      new Option("--from <file>", "convert this linear controller of the state, instead of seeking the optimum"),
      new Option("--contraction <x>", "the factor by which the law's set must shrink in a step").argParser(parseNumber),
      new Option("--euler-step <seconds>", "the step of the Euler system, for a continuous plant").argParser(
        parseNumber,
      ),
      new Option("--max-facets <n>", "the most sectors of an explicit law (default: 50000)").argParser(parseNumber),
    ],
    usesStates: true,
    check({ out }) {
      if (out !== undefined) outputFormat(out, NONLINEAR_FORMATS);
    },
    async design(system, flags: Flags, job) {
      const { stateBox, contraction, tolerance, eulerStep, maxFacets } = flags;
      const plant = plantOf(system, flags);
      if (flags.plot !== undefined && plant.dt === 0)
        throw invalid(
          "--plot needs a discrete plant with --state-feedback: a law in continuous time has no exact simulation. Give --sample T, or leave out --plot.",
        );
      const from = flags.from === undefined ? undefined : await loadUnsampled(flags.from, { dt: plant.dt });
      const result = await synthesizeStateFeedback(plant, {
        ...job,
        stateBox,
        from,
        contraction,
        tolerance,
        eulerStep,
        maxFacets,
      });
      const { lower, upper } = result;
      return {
        result,
        lines: describeDesign(result),
        save: () => saveLaw(result, flags),
        panels: (draw) => [...draw.lawWorstCase(plant, result, flags), ...samplingNote(flags)],
        optimum: lower === undefined ? undefined : { name: "the optimal peak gain", bounds: { lower, upper } },
      };
    },
  },
];
