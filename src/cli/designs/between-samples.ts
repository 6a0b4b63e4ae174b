import { Option } from "commander";
import { type SampledDataGain, sampledDataGain } from "../../analysis/sampled-data/gain.js";
import { invalid, PeakgainError } from "../../errors.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { synthesizeSampledData } from "../../synthesis/sampled-data/synthesize.js";
import { type CommonFlags, sampled } from "../common.js";
import { describePhase } from "../loop.js";
import { saveController } from "../output.js";
import { interval } from "../text.js";
import type { DesignKind } from "./kind.js";

/** The seconds that the true gain may take once a design has had its own time. */
const CHECK_TIME = 10;

/**
 * What to add to the text and to the result of a design for the samples only. `system` is the plant before --sample.
 * Both are empty without that flag. A gain that cannot be found costs the user a line, and not the design.
 */
export function betweenSamples(
  system: System,
  controller: ExplicitStateSpace,
  { sample, timeLimit = CHECK_TIME }: CommonFlags,
): { lines: string[]; fields: { betweenSamples?: Omit<SampledDataGain, "worstCase"> } } {
  if (sample === undefined) return { lines: [], fields: {} };
  try {
    const { worstCase, ...gain } = sampledDataGain(system as Plant, controller, {
      timeLimit: Math.min(timeLimit, CHECK_TIME),
    });
    const bounds = interval(gain.lower, gain.upper);
    return {
      lines: [`Between the samples too, its true peak gain is ${bounds}. To minimise that, give --between-samples.`],
      fields: { betweenSamples: gain },
    };
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    return { lines: [`Its true peak gain, between the samples, was not found. ${error.message}`], fields: {} };
  }
}

export const betweenSamplesDesigns: DesignKind[] = [
  {
    chosenBy: new Option(
      "--between-samples",
      "with --sample: minimise the true peak gain, between the samples too (default tolerance: 1e-2)",
    ),
    options: [],
    async design(system, flags, job) {
      const { sample, tolerance } = flags;
      if (sample === undefined)
        throw invalid("--between-samples needs a continuous plant and its sample time: give --sample T.");
      const result = await synthesizeSampledData(system as Plant, sample, { ...job, tolerance });
      const { lower, upper, controller, phase, reason } = result;
      const lines = [
        `Between the samples too, the optimal peak gain: ${interval(lower, upper)}`,
        ...(reason ? [`The bounds hold, but they are wider than asked. ${reason}`] : []),
        `Controller: order ${controller.A.length}, sample time ${sample}, connected as u = K y through a zero-order hold.`,
        `It keeps to the upper bound, which the loop reaches ${describePhase(phase, sample)}.`,
      ];
      return { result, lines, save: () => saveController(controller, sampled(system, flags) as Plant, flags) };
    },
  },
];
