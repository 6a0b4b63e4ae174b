import { Option } from "commander";
import { listed } from "../../analysis/limits/assumptions.js";
import { checkLimits } from "../../analysis/limits/check.js";
import type { Limits } from "../../analysis/limits/types.js";
import { invalid, PeakgainError, plural } from "../../errors.js";
import { toStateSpace } from "../../model/convert.js";
import type { System } from "../../model/types.js";
import {
  type LimitsDesign,
  type LimitsDesignOptions,
  synthesizeWithinLimits,
} from "../../synthesis/limits/synthesize.js";
import { DELAY, inTermsOfFile, loadLimits } from "../limits-file.js";
import { assumed, designVerdict, guarantee, signalTable, statusOf } from "../limits-table.js";
import { givenWeights, inFloat, saveController, saveSystem } from "../output.js";
import { note } from "../plot/picture.js";
import { INTEGRAL_OPTIONS, integralOf } from "./integral.js";
import { type DesignKind, MAX_ORDER } from "./kind.js";

const FLOAT =
  "The bounds are for the coefficients as exported, rounded to float. They do not cover the rounding of the float arithmetic.";

/** The design with its coefficients rounded, and every limit checked again. */
function asFloat(system: System, limits: Limits, design: LimitsDesign, { delay }: LimitsDesignOptions): LimitsDesign {
  const controller = toStateSpace(inFloat(design.controller));
  try {
    const { upper, signals } = checkLimits(system, controller, limits, { delay });
    const verdict = upper <= 1 ? "met" : design.lower > 1 ? "impossible" : "undecided";
    const isWorse = design.converged && upper - design.lower > 2 * (design.upper - design.lower);
    const reason = "Rounding the coefficients to float has widened the gap.";
    const assumptions = [...design.assumptions, FLOAT];
    return {
      ...design,
      controller,
      upper,
      signals,
      verdict,
      assumptions,
      ...(isWorse && { converged: false, reason }),
    };
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    const message =
      "With the controller's coefficients rounded to float, the loop is no longer proved stable, so nothing was saved.";
    throw new PeakgainError("inconclusive", `${message} Use --precision double, or a lower --max-order.`, {
      cause: error,
    });
  }
}

function wiringOf({ inputs, controller }: LimitsDesign, { controls }: Limits, delay = 0): string[] {
  const outputs = controls.map(({ name }, k) => name ?? `control ${k}`);
  const added = controls.flatMap(({ operatingPoint }, k) =>
    operatingPoint ? `${operatingPoint} to ${outputs[k]}` : [],
  );
  return [
    `Controller: order ${controller.A.length}, sample time ${controller.dt}, from ${listed(inputs)} to ${listed(outputs)}, as u = K y.`,
    ...(added.length > 0
      ? [`Give it each input less its value at the operating point, and add ${listed(added)}.`]
      : []),
    ...(delay > 0
      ? [`Apply each output exactly ${plural(delay, "sample")} after its measurement: that delay is not part of it.`]
      : []),
  ];
}

export const limitsDesigns: DesignKind[] = [
  {
    chosenBy: new Option(
      "--limits <file>",
      "keep a plain plant within the limits in this file, such as peakgain limits writes",
    ),
    options: [MAX_ORDER, DELAY, ...INTEGRAL_OPTIONS],
    check(flags) {
      if (givenWeights(flags).length > 0) throw invalid("Weights do not go with --limits.");
    },
    async design(system, flags, job) {
      const { out, sample: dt, tolerance, precision } = flags;
      const file = flags.limits as string;
      const limits = await loadLimits(file, flags);
      const { maxOrder, delay } = flags as LimitsDesignOptions;
      const options = { ...job, dt, tolerance, maxOrder, delay, integral: integralOf(flags) };
      const design = inTermsOfFile(await synthesizeWithinLimits(system, limits, options), flags);
      const result = precision === "float" ? asFloat(system, limits, design, options) : design;
      const verdict = designVerdict(
        result,
        options.integral ? "linear controller with integral action" : "linear controller",
      );
      const wiring = wiringOf(result, limits, delay);
      const peaks = result.signals.map((signal) => `${signal.name}: ${guarantee(signal)}.`);
      const comment = [...wiring, verdict[0], ...peaks, "Assumed:", ...result.assumptions]
        .join(" ")
        .replaceAll("±", "+/-");
      return {
        result,
        status: statusOf(result),
        lines: [...verdict, "", ...signalTable(result), "", ...assumed(result), "", ...wiring],
        panels: (draw) => [draw.limitBars(result.signals), note(verdict.join(" "))],
        optimum: { name: "the least possible ratio of peak to limit", bounds: result },
        save: () =>
          out === undefined
            ? saveController(result.controller, null, flags)
            : saveSystem(result.controller, out, flags, comment),
      };
    },
  },
];
