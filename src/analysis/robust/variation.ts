import { describe, invalid } from "../../errors.js";
import { parseValues } from "../../model/parameters.js";
import type { Lft } from "../../model/uncertain.js";
import { type Check, isRecord, nonnegative } from "../../options.js";

/** Checks the option `variation`: one of the `names`, or the largest step of each parameter. */
export function variationCheck<const Name extends string>(
  lft: Lft,
  ...names: Name[]
): Check<Name | { maxStep: number[] }> {
  return (value, name) => {
    const named = names.find((choice) => choice === value);
    if (named) return named;
    if (!isRecord(value) || Object.keys(value).join() !== "maxStep")
      throw invalid(`${name} must be "${names.join('", "')}" or { maxStep }, but it is ${describe(value)}.`);
    const steps = parseValues(value.maxStep, `${name}.maxStep`, lft);
    return { maxStep: steps.map((step, i) => nonnegative(step, `${name}.maxStep[${i}]`)) };
  };
}
