// A design for terms and templates: each term against its own bound, and each response in its corridor.

import { range } from "../../linalg/matrix.js";
import { wideLoop } from "../../model/close-loop.js";
import { fromDoubles, type Model, modelOf } from "../../model/model.js";
import { filtered, impulseSamples } from "../../model/response.js";
import type { Plant } from "../../model/types.js";
import type { MultiObjectiveDesign, MultiObjectiveOptions } from "../../synthesis/multi-objective/synthesize.js";
import { type FullTemplate, held, parseTemplates } from "../../synthesis/multi-objective/templates.js";
import { onChannels } from "../../synthesis/terms.js";
import { directed } from "../text.js";
import { historyPanels } from "./history.js";
import type { Bars, Chart, Panel, Trace } from "./picture.js";
import { responseOf } from "./samples.js";
import { roughRequest, type Scope, worstHistory } from "./worst-case.js";

function termBars({ terms }: MultiObjectiveDesign, given: MultiObjectiveOptions): Bars[] {
  const rows = terms.flatMap(({ norm, value }, t) => {
    const bound = given.terms?.[t].bound;
    if (bound === undefined) return [];
    return { name: `term ${t}: ${norm}`, share: value / bound, label: `at most ${directed(value, 7, 1)} of ${bound}` };
  });
  return rows.length > 0 ? [{ kind: "bars", title: "Terms against their bounds", rows }] : [];
}

/** One trace for each stretch over which the wall is there. */
function wall(role: "lower" | "upper", limits: readonly number[], samples: number): Trace[] {
  const stretches: { x: number[]; y: number[] }[] = [];
  for (const k of range(samples)) {
    const limit = held(limits, k);
    if (!Number.isFinite(limit)) continue;
    if (stretches.at(-1)?.x.at(-1) !== k) stretches.push({ x: [], y: [] });
    stretches.at(-1)?.x.push(k, k + 1);
    stretches.at(-1)?.y.push(limit, limit);
  }
  return stretches.map((points, k) => ({ role, held: true, ...points, ...(k === 0 && { label: `${role} limit` }) }));
}

function corridor(channel: Model, template: FullTemplate, t: number, scope: Scope): Chart {
  const { output, input, lower, upper, excitation } = template;
  const settled = responseOf(channel, 0, roughRequest(scope)).rows + excitation.length;
  const samples = Math.max(settled, lower.length, upper.length) + 2;
  const signal = Float64Array.from(range(samples + 1), (k) => held(excitation, k));
  const y = filtered(impulseSamples(channel, samples + 1).data, signal);
  // The last point only ends the stair before it.
  y[samples] = y[samples - 1];
  return {
    kind: "chart",
    title: `Template ${t}: from input ${input} to output ${output}, in its corridor`,
    xLabel: "sample",
    counts: true,
    covers: [0],
    traces: [
      ...wall("upper", upper, samples),
      ...wall("lower", lower, samples),
      { role: "output", label: "response", held: true, x: range(samples + 1), y },
    ],
  };
}

/** Only a peak term bounds a signal, and only from its own inputs to its own outputs. */
export function specificationPanels(
  plant: Plant,
  design: MultiObjectiveDesign,
  given: MultiObjectiveOptions,
  scope: Scope,
): Panel[] {
  const loop = wideLoop(plant, design.controller);
  const part = (outputs: number[], inputs: number[]): Model =>
    modelOf(fromDoubles(onChannels(loop, outputs, inputs)), loop.dt);
  const peaks = design.terms.flatMap(({ norm, outputs, inputs, value }, t) => {
    if (norm !== "peak") return [];
    const history = worstHistory(part(outputs, inputs), scope);
    return historyPanels(history, {
      upper: value,
      title: `Worst case of term ${t}`,
      outputName: `output ${outputs[history.output]}`,
      inputNames: inputs.map((j) => `input ${j}`),
    });
  });
  const corridors = parseTemplates(given.templates ?? [], loop.D.rows, loop.D.cols).map((template, t) =>
    corridor(part([template.output], [template.input]), template, t, scope),
  );
  return [...peaks, ...corridors, ...termBars(design, given)];
}
