import { Option } from "commander";
import type { Plant } from "../../model/types.js";
import { type L1Design, type L1Options, synthesizeL1 } from "../../synthesis/l1/synthesize.js";
import { parseOneOrEach } from "../lists.js";
import { sampled } from "../load.js";
import { saveController } from "../output.js";
import { samplingNote } from "../plot/picture.js";
import { betweenSamples } from "../sampled-loop.js";
import { interval, whyWide } from "../text.js";
import { INTEGRAL_OPTIONS, integralOf } from "./integral.js";
import { checkNorm, type DesignKind, MAX_ORDER, NORM } from "./kind.js";

const BUDGET = new Option(
  "--budget <sums>",
  "count only disturbances whose absolute values sum to at most this: one number, or one for each, as 3,10",
).argParser(parseOneOrEach);

function describeDesign({ lower, upper, controller, reason, gain }: L1Design): string[] {
  return [
    `Optimal ${gain ? "budgeted" : "peak"} gain: ${interval(lower, upper)}`,
    ...(gain ? [`Without the budget, this controller's peak gain is ${interval(gain.lower, gain.upper)}.`] : []),
    ...whyWide(reason),
    `Controller: order ${controller.A.length}, sample time ${controller.dt}, connected as u = K y. It keeps to the upper bound.`,
  ];
}

/** The design that runs when no flag chooses another. */
export const l1Design: Omit<DesignKind, "chosenBy"> = {
  options: [MAX_ORDER, NORM, BUDGET, ...INTEGRAL_OPTIONS],
  check: checkNorm,
  async design(system, flags, job) {
    const plant = sampled(system, flags) as Plant;
    const { tolerance, maxOrder, budget } = flags as L1Options;
    const result = await synthesizeL1(plant, { ...job, tolerance, maxOrder, budget, integral: integralOf(flags) });
    const { lines, fields } = betweenSamples(system, result.controller, flags);
    return {
      result: { ...result, ...fields },
      lines: [...describeDesign(result), ...lines],
      save: () => saveController(result.controller, plant, flags),
      panels: (draw) => [...draw.loopWorstCase(plant, result.controller, result.upper, flags), ...samplingNote(flags)],
      optimum: { name: `the optimal ${budget === undefined ? "peak" : "budgeted"} gain`, bounds: result },
    };
  },
};
