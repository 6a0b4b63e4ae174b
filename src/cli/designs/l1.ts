import type { Plant } from "../../model/types.js";
import { type L1Design, synthesizeL1 } from "../../synthesis/l1/synthesize.js";
import { sampled } from "../common.js";
import { saveController } from "../output.js";
import { interval } from "../text.js";
import type { DesignKind } from "./kind.js";

export function describeDesign({ lower, upper, controller, reason }: L1Design): string[] {
  return [
    `Optimal peak gain: ${interval(lower, upper)}`,
    ...(reason ? [`The bounds hold, but they are wider than asked. ${reason}`] : []),
    `Controller: order ${controller.A.length}, sample time ${controller.dt}, connected as u = K y. It keeps to the upper bound.`,
  ];
}

/** The design that runs when no flag chooses another. */
export const l1Design: Omit<DesignKind, "chosenBy"> = {
  options: [],
  async design(system, flags, job) {
    const plant = sampled(system, flags) as Plant;
    const result = await synthesizeL1(plant, { ...job, tolerance: flags.tolerance });
    return { result, lines: describeDesign(result), save: () => saveController(result.controller, plant, flags) };
  },
};
