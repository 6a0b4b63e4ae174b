import { Option } from "commander";
import { QUANTIZERS, type Quantizer } from "../../engine/quantized.js";
import { invalid } from "../../errors.js";
import { quantizedPeak } from "../../methods/quantized/peak.js";
import { quantizedPlant } from "../../methods/quantized/quantizer.js";
import { type QuantizedDesign, synthesizeQuantized } from "../../synthesis/quantized/synthesize.js";
import { parseOneOrEach } from "../lists.js";
import { sampled } from "../load.js";
import { saveController } from "../output.js";
import { samplingNote } from "../plot/picture.js";
import { directed, interval, table, whyWide } from "../text.js";
import { type DesignKind, MAX_ORDER } from "./kind.js";

const quantizer = new Option(
  "--quantizer <type>",
  "design for a system whose outputs are read through a quantizer",
).choices(QUANTIZERS);
const step = new Option(
  "--step <size>",
  "the quantizer's step: one number, or one for each output with commas between",
).argParser(parseOneOrEach);
const removeOffset = new Option("--remove-offset", "correct a floor or ceil reading by half a step");

function describeQuantized(design: QuantizedDesign): string[] {
  const { lower, upper, controller, offset, reason } = design;
  const reading = offset[0] === 0 ? "q(y)" : `(q(y) + [${offset.join(", ")}])`;
  const rows = (letter: string, ranges: QuantizedDesign["outputs"]): string[][] =>
    ranges.map(({ min, max }, k) => [`${letter}[${k}]`, directed(min, 7, -1), directed(max, 7, 1)]);
  return [
    `Optimal peak of y at the samples: ${interval(lower, upper)}`,
    ...whyWide(reason),
    `Controller: order ${controller.A.length}, sample time ${controller.dt}, connected as u = K ${reading}. It keeps to these ranges:`,
    ...table([["signal", "min", "max"], ...rows("y", design.outputs), ...rows("u", design.controls)]),
  ];
}

const quantizedDesign: DesignKind = {
  chosenBy: quantizer,
  options: [step, removeOffset, MAX_ORDER],
  check(flags) {
    if (flags.step === undefined) throw invalid("--quantizer needs --step, the distance between two levels.");
  },
  async design(system, flags, job) {
    if ("nmeas" in system || "ncon" in system) {
      throw invalid("--quantizer takes the system from u to y alone, but this is a plant with nmeas and ncon.");
    }
    const sensor = {
      step: flags.step as number | number[],
      quantizer: flags.quantizer as Quantizer,
      removeOffset: flags.removeOffset === true,
    };
    const discrete = sampled(system, flags);
    const maxOrder = flags.maxOrder as number | undefined;
    const result = await synthesizeQuantized(discrete, { ...job, ...sensor, tolerance: flags.tolerance, maxOrder });
    const lines = describeQuantized(result);
    if (flags.sample !== undefined && !flags.json) {
      const { upper } = quantizedPeak(system, result.controller, sensor);
      lines.push(`Between the samples, y stays within ${directed(upper, 7, 1)}.`);
    }
    const plant = quantizedPlant(discrete, { step: sensor.step });
    return {
      result,
      lines,
      save: () => saveController(result.controller, plant, flags),
      panels: (draw) => [...draw.quantizedWorstCase(plant, result, sensor, flags), ...samplingNote(flags)],
      optimum: { name: "the optimal peak of y", bounds: result },
    };
  },
};

export const quantizedDesigns: DesignKind[] = [quantizedDesign];
