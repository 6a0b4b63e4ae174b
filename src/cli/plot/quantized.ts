// The worst errors of a quantizer, and what they do to the output.
import { maxIndex } from "d3-array";
import type { Quantizer } from "../../engine/quantized.js";
import { at, build } from "../../linalg/matrix.js";
import type { Plant } from "../../model/types.js";
import { biasOf } from "../../synthesis/quantized/sensor.js";
import type { QuantizedDesign } from "../../synthesis/quantized/synthesize.js";
import { historyPanels } from "./history.js";
import { note, type Panel } from "./picture.js";
import { historyUnder, responseOf, worstSigns } from "./samples.js";
import { LOOP_TITLE, loopModel, roughRequest, type Scope } from "./worst-case.js";

/** `plant` is from `quantizedPlant`, whose w is the error in half steps. */
export function quantizedWorstCase(
  plant: Plant,
  { controller, upper, outputs, offset }: QuantizedDesign,
  { step, quantizer }: { step: number | number[]; quantizer: Quantizer },
  scope: Scope,
): Panel[] {
  const steps = outputs.map((_, j) => (typeof step === "number" ? step : step[j]));
  const bias = biasOf({ quantizer, steps, offset });
  // A biased error pushes an output further one way than the other.
  const output = maxIndex(outputs, ({ min, max }) => Math.max(-min, max));
  const side = -outputs[output].min > outputs[output].max ? -1 : 1;
  const response = responseOf(loopModel(plant, controller), output, roughRequest(scope));
  const signs = worstSigns(response);
  const errors = build(signs.rows, signs.cols, (k, j) => bias + side * at(signs, k, j));
  const history = historyUnder(output, response, errors);
  const inputs = history.inputs.map((halves, j) => Float64Array.from(halves, (x) => (x * steps[j]) / 2));
  const caption = {
    upper,
    title: LOOP_TITLE,
    outputName: `y[${output}]`,
    inputNames: steps.map((_, j) => `error ${j}`),
    inputRanges: steps.map((size) => [((bias - 1) * size) / 2, ((bias + 1) * size) / 2]),
  };
  return [
    ...historyPanels({ ...history, inputs }, caption),
    note("These are the worst errors within the quantizer's range. Its own errors may do less harm."),
  ];
}
