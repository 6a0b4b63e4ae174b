import { Option } from "commander";
import { invalid } from "../../errors.js";
import type { Plant } from "../../model/types.js";
import { type SampledDataOptions, synthesizeSampledData } from "../../synthesis/sampled-data/synthesize.js";
import { sampled } from "../load.js";
import { saveController } from "../output.js";
import { describePhase } from "../sampled-loop.js";
import { interval, whyWide } from "../text.js";
import { checkNorm, type DesignKind, MAX_ORDER, NORM } from "./kind.js";

export const betweenSamplesDesigns: DesignKind[] = [
  {
    chosenBy: new Option(
      "--between-samples",
      "with --sample: minimise the true peak gain, between the samples too (default tolerance: 1e-2)",
    ),
    options: [
      MAX_ORDER,
      NORM,
      new Option(
        "--spatial <norm>",
        "with --norm energy-to-peak: measure z by its largest entry or its length (default: max)",
      ).choices(["max", "euclidean"]),
    ],
    check(flags) {
      const { sample, norm, spatial } = flags;
      checkNorm(flags, "energy-to-peak");
      if (sample === undefined)
        throw invalid("--between-samples needs a continuous plant and its sample time: give --sample T.");
      if (spatial === "euclidean" && norm !== "energy-to-peak")
        throw invalid("--spatial euclidean needs --norm energy-to-peak.");
    },
    async design(system, flags, job) {
      const { sample, tolerance } = flags;
      if (sample === undefined)
        throw invalid("--between-samples needs continuous weights, but one of them is discrete.");
      const { maxOrder, norm = "peak", spatial } = flags as SampledDataOptions;
      const result = await synthesizeSampledData(system as Plant, sample, {
        ...job,
        norm,
        spatial,
        tolerance,
        maxOrder,
      });
      const { lower, upper, controller, phase, reason } = result;
      const lines = [
        `Between the samples too, the optimal ${norm} gain: ${interval(lower, upper)}`,
        ...whyWide(reason),
        `Controller: order ${controller.A.length}, sample time ${sample}, connected as u = K y through a zero-order hold.`,
        `It keeps to the upper bound, which the loop reaches ${describePhase(phase, sample)}.`,
      ];
      return {
        result,
        lines,
        save: () => saveController(controller, sampled(system, flags) as Plant, flags),
        // A bound for disturbances of unit energy is none on the response to disturbances of unit amplitude.
        panels: (draw) => (norm === "peak" ? draw.heldWorstCase(system as Plant, controller, upper, flags) : []),
        optimum: { name: `the optimal ${norm} gain, between the samples too`, bounds: result },
      };
    },
  },
];
