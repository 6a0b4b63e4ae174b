import { Option } from "commander";
import type { Bounds } from "../../analysis/bounds.js";
import { invalid } from "../../errors.js";
import type { Plant } from "../../model/types.js";
import { type FixedOrderDesign, synthesizeFixedOrder } from "../../synthesis/fixed-order/synthesize.js";
import {
  type SuperstableDesign,
  type SuperstableOptions,
  synthesizeSuperstable,
} from "../../synthesis/superstable/synthesize.js";
import { parseNumber } from "../common.js";
import { sampled } from "../load.js";
import { saveController } from "../output.js";
import type { Drawing } from "../plot/flag.js";
import { samplingNote } from "../plot/picture.js";
import { betweenSamples } from "../sampled-loop.js";
import { directed, interval, table } from "../text.js";
import type { DesignKind, SynthFlags } from "./kind.js";

/** A larger gain does not fit a terminal. */
const MAX_PRINTED = 8;

function trueGain({ lower, upper }: Bounds, { sample }: SynthFlags): string {
  return `${sample === undefined ? "True peak gain" : "Peak gain at the samples"}: ${interval(lower, upper)}`;
}

function describeFixedOrder({ upper, gain, order, controller, reason }: FixedOrderDesign, flags: SynthFlags): string[] {
  const asked = flags.order as number;
  const higher = `With several controls and several measurements, --order limits the closed loop. For a controller of order ${asked}, add --strict-order.`;
  return [
    `Equalized performance, which bounds the peak gain: ${directed(upper, 7, 1)}`,
    trueGain(gain, flags),
    ...(reason ? [reason] : []),
    `Controller: order ${order}, sample time ${controller.dt}, connected as u = K y.`,
    ...(order > asked ? [higher] : []),
  ];
}

const fixedOrder: DesignKind = {
  chosenBy: new Option("--order <n>", "design a controller of this order by equalized performance").argParser(
    parseNumber,
  ),
  options: [new Option("--strict-order", "with --order: keep to it with several controls and measurements too")],
  check(flags) {
    if (flags.tolerance !== undefined) throw invalid("--tolerance does not go with --order: its optimum is exact.");
  },
  async design(system, flags, job) {
    const plant = sampled(system, flags) as Plant;
    const order = flags.order as number;
    const result = await synthesizeFixedOrder(plant, { ...job, order, strict: flags.strictOrder === true });
    const save = (): string[] => saveController(result.controller, plant, flags);
    const { lines, fields } = betweenSamples(system, result.controller, flags);
    const panels: Drawing = (draw) => [
      ...draw.loopWorstCase(plant, result.controller, result.gain.upper, flags),
      ...samplingNote(flags),
    ];
    return { result: { ...result, ...fields }, lines: [...describeFixedOrder(result, flags), ...lines], save, panels };
  },
};

function describeStatic(design: SuperstableDesign, flags: SynthFlags): string[] {
  const { controller, margin, gain, upper, radius, reason } = design;
  const cost = flags.static === "regulator" ? "Cost per unit of the first state" : "Bound on the peak gain";
  const fits = Math.max(controller.D.length, controller.D[0].length) <= MAX_PRINTED;
  const K = controller.D.map((row) => ["", ...row.map((x) => String(Number(x.toPrecision(7))))]);
  return [
    ...(upper === undefined ? [] : [`${cost}: ${directed(upper, 7, 1)}`]),
    ...(radius === undefined ? [] : [`Every entry of A may change by less than ${directed(radius, 7, -1)}`]),
    `Margin of superstability: ${directed(margin, 7, -1)}`,
    trueGain(gain, flags),
    ...(reason ? [reason.replace("gainLimits", "--max-gain")] : []),
    `Controller: a static gain, connected as u = K y${fits ? ", with K near" : "."}`,
    ...(fits ? table(K) : []),
  ];
}

const staticGain: DesignKind = {
  chosenBy: new Option("--static [objective]", "design a superstable static gain, in discrete or continuous time")
    .choices(["disturbance", "margin", "regulator", "radius"])
    .preset("disturbance"),
  options: [
    new Option("--max-gain <x>", "with --static: the largest magnitude of an entry of the gain").argParser(parseNumber),
    new Option("--bound <kind>", "with --static disturbance (default: rows)").choices(["rows", "ratio", "scaled"]),
    new Option("--alpha <x>", "with --static regulator: the weight on the control (default: 1)").argParser(parseNumber),
  ],
  usesStates: true,
  check({ maxGain }) {
    if (Number(maxGain) < 0) throw invalid(`--max-gain must be at least 0, but it is ${maxGain}.`);
  },
  async design(system, flags, job) {
    const plant = sampled(system, flags) as Plant;
    const { bound, alpha, tolerance } = flags as SuperstableOptions;
    const objective = flags.static as SuperstableOptions["objective"];
    const max = flags.maxGain as number | undefined;
    const gainLimits = max === undefined ? undefined : { min: -max, max };
    const result = await synthesizeSuperstable(plant, { ...job, objective, gainLimits, bound, alpha, tolerance });
    const [outputs, inputs] = [plant.C?.length, plant.B?.[0].length];
    const hasChannels = plant.dt > 0 && plant.nmeas > 0 && plant.nmeas < outputs && plant.ncon < inputs;
    const save = (): string[] =>
      saveController(result.controller, hasChannels ? plant : null, flags, "It is connected as u = K y.");
    const { lines, fields } = betweenSamples(system, result.controller, hasChannels ? flags : {});
    const panels: Drawing = (draw) => [
      ...draw.staticWorstCase(plant, result.controller, result.gain.upper, flags),
      ...samplingNote(flags),
    ];
    return { result: { ...result, ...fields }, lines: [...describeStatic(result, flags), ...lines], save, panels };
  },
};

export const fixedStructureDesigns: DesignKind[] = [fixedOrder, staticGain];
