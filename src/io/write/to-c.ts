import type { FixedPointOptions } from "../../analysis/ranges/formats.js";
import { describe, invalid } from "../../errors.js";
import type { System } from "../../model/types.js";
import { type Check, isRecord, parseOptions } from "../../options.js";
import { floatingImplementation, floatingStep } from "./c-floating.js";
import { integerStep, proveForC } from "./c-integer.js";
import { DEFAULT_PREFIX, precisionCheck, prefixCheck } from "./c-source.js";
import { stepFile } from "./c-step.js";
import { textCheck } from "./text.js";

/** The options of `toC`. */
export interface COptions {
  /** What every name starts with, before an underscore; "peakgain" by default. */
  prefix?: string;
  /** "double" by default. "float" rounds the coefficients, so check a loop again (docs/reference/export.md). */
  precision?: "float" | "double";
  /** Options of `fixedPointFormats`. The code is then in integers, in the formats that they give. */
  fixedPoint?: FixedPointOptions;
  /** Any text, for the opening comment. */
  comment?: string;
}

/** The single options are checked by the proof. */
const fixedPointCheck: Check<FixedPointOptions> = (value, name) => {
  if (isRecord(value)) return value as unknown as FixedPointOptions;
  throw invalid(
    `${name} must be options of fixedPointFormats, such as { wordLength: 16 }, but it is ${describe(value)}.`,
  );
};

/**
 * A discrete system as one C99 file with no dependencies: a state that the caller owns, a reset, and a step function.
 *
 * In `double` every coefficient is exact. With `fixedPoint` the code does exactly the integer arithmetic that
 * `fixedPointFormats` proves free of overflow, and a filter of biquads also gets its table for CMSIS-DSP.
 *
 * @example
 * const filter = { b: [0.25], a: [1, -0.75] };
 * toC(filter, { prefix: "lag" }).includes("void lag_reset(lag_state *state)"); // => true
 * toC(filter, { fixedPoint: { wordLength: 16 } }).includes("const int16_t input[1]"); // => true
 */
export function toC(system: System, options?: COptions): string {
  const checks = { prefix: prefixCheck, precision: precisionCheck, fixedPoint: fixedPointCheck, comment: textCheck };
  const { prefix = DEFAULT_PREFIX, precision, fixedPoint, comment = "" } = parseOptions(options, checks);
  if (fixedPoint && precision) throw invalid("Code with fixedPoint is in integers, so it takes no precision.");
  if (fixedPoint) {
    const proof = proveForC(system, fixedPoint);
    return stepFile(integerStep(proof, prefix), prefix, proof.shipped.dt, comment);
  }
  const type = precision ?? "double";
  const implementation = floatingImplementation(system, type);
  return stepFile(floatingStep(implementation, prefix, type), prefix, implementation.dt, comment);
}
