import { parseFields } from "../../model/parse.js";
import type { Plant, System } from "../../model/types.js";
import {
  type MultiObjectiveDesign,
  type MultiObjectiveOptions,
  synthesizeMultiObjective,
} from "../../synthesis/multi-objective/synthesize.js";
import { sampled } from "../load.js";
import { saveController } from "../output.js";
import { samplingNote } from "../plot/picture.js";
import { directed, interval, table, whyWide } from "../text.js";
import { type DesignKind, MAX_ORDER } from "./kind.js";

/** The terms and templates that a file gives beside its plant, or null if it has neither. */
export function specificationIn(system: System): MultiObjectiveOptions | null {
  const { terms, templates } = parseFields(system) as MultiObjectiveOptions;
  return (terms ?? templates) === undefined ? null : { terms, templates };
}

function describeDesign(design: MultiObjectiveDesign, given: MultiObjectiveOptions): string[] {
  const { lower, upper, controller, reason, terms, templates } = design;
  const rows = terms.map(({ norm, inputs, outputs, value }, t) => {
    const { bound, weight = bound === undefined ? 1 : 0 } = given.terms?.[t] ?? {};
    return [
      `${t}: ${norm}`,
      inputs.join(","),
      outputs.join(","),
      `${weight}`,
      directed(value, 7, 1),
      `${bound ?? "none"}`,
    ];
  });
  return [
    upper > 0 ? `Optimal cost: ${interval(lower, upper)}` : "Everything that was asked for is met, at no cost.",
    ...whyWide(reason),
    ...(rows.length > 0 ? ["", ...table([["Term", "From w", "To z", "Weight", "At most", "Bound"], ...rows]), ""] : []),
    ...templates.map(({ clearance }, t) =>
      clearance > 1e-9
        ? `Template ${t}: the response stays at least ${directed(clearance, 3, -1)} inside its corridor.`
        : `Template ${t}: the response stays in its corridor, and touches it.`,
    ),
    `Controller: order ${controller.A.length}, sample time ${controller.dt}, connected as u = K y.`,
  ];
}

/** The design that runs when the file has terms or templates. */
export const multiObjectiveDesign: Omit<DesignKind, "chosenBy"> = {
  options: [MAX_ORDER],
  async design(system, flags, job) {
    const plant = sampled(system, flags) as Plant;
    const given = specificationIn(system) ?? {};
    const { tolerance, maxOrder } = flags as MultiObjectiveOptions;
    const result = await synthesizeMultiObjective(plant, { ...job, ...given, tolerance, maxOrder });
    const lines = describeDesign(result, given);
    if (flags.sample !== undefined) lines.push("The norms are those of the sampled plant, at the samples.");
    return {
      result,
      lines,
      save: () => saveController(result.controller, plant, flags),
      panels: (draw) => {
        const panels = draw.specificationPanels(plant, result, given, flags);
        return panels.length > 0 ? [...panels, ...samplingNote(flags)] : [];
      },
      optimum: { name: "the optimal cost", bounds: result },
    };
  },
};
