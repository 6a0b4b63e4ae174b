import { PeakgainError } from "../../errors.js";
import { isExact } from "../../model/model.js";
import { kindOf, parseFields, parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { parseOptions } from "../../options.js";
import { NORM_CHECKS, type NormOptions, requestFor } from "../peak-gain.js";
import { linearPropagation } from "./datapath.js";
import { datapathOf, implementationOf, structureCheck } from "./implementation.js";
import type { FilterStructure } from "./program.js";
import { inputRangeCheck, LARGEST_RANGE, magnitudeOf, type Range } from "./range.js";

/** The options of `signalRanges`. */
export interface RangeOptions extends NormOptions {
  /** One range for all inputs, or one for each; -1 to 1 by default. It is widened to include 0, the state of rest. */
  inputRange?: Range | Range[];
  /** For a digital filter: direct form I, II or transposed II. The default is "df2t", as in `sosfilt` and `lfilter`. */
  structure?: FilterStructure;
}

/** The result of `signalRanges`. */
export interface SignalRanges {
  /** The range of each output. */
  outputs: Range[];
  /** Section by section. In direct form I, the delayed inputs come before the delayed outputs. */
  states: Range[];
  /** The output of each section but the last. Empty unless the system is given as `sos`. */
  sections: Range[];
  /** Whether the ranges are also the least possible, to the tolerance. They are proved either way. */
  converged: boolean;
  /** False only for a descriptor system whose E could not be eliminated exactly: the ranges are those of `toStateSpace`. */
  rigorous: boolean;
}

export function rangeChecks(inputs: number): typeof NORM_CHECKS & {
  inputRange: ReturnType<typeof inputRangeCheck>;
  structure: typeof structureCheck;
} {
  return { ...NORM_CHECKS, inputRange: inputRangeCheck(inputs), structure: structureCheck };
}

export function unitRanges(inputs: number): Range[] {
  return inputRangeCheck(inputs)({ min: -1, max: 1 }, "inputRange");
}

export function requireFiniteRanges(ranges: Range[]): Range[] {
  if (ranges.every((range) => magnitudeOf(range) < LARGEST_RANGE)) return ranges;
  throw new PeakgainError(
    "too-large",
    "A range passes 1e300, the limit of the arithmetic. Scale the system or its inputs.",
  );
}

/**
 * The range that every output and state keeps to, from rest, while the inputs keep to theirs.
 *
 * The positive and negative parts of each impulse response count separately, so the ranges need not be symmetric. The
 * states of a system that is neither a filter nor in state-space form are those of `toStateSpace`.
 *
 * @example
 * signalRanges({ b: [1, -2] }, { inputRange: { min: 0, max: 5 } }).outputs[0].min.toFixed(6); // => "-10.000000"
 */
export function signalRanges(system: System, options?: RangeOptions): SignalRanges {
  const model = parseSystem(system);
  const settings = parseOptions(options, rangeChecks(model.inputs));
  const inputs = settings.inputRange ?? unitRanges(model.inputs);
  const request = requestFor(settings);
  const implementation = implementationOf(system, model, settings.structure);
  const datapath = datapathOf(implementation);
  const propagation = datapath.analyse(request, false);
  const signals = requireFiniteRanges(propagation.ranges(inputs));
  const pick = (indices: readonly number[]): Range[] => indices.map((index) => ({ ...signals[index] }));
  // A conversion to state-space form rounds, so the outputs are then taken from the system as it was given.
  const fields = parseFields(system);
  const isConverted = implementation.kind === "state-space" && (kindOf(fields) !== "state-space" || Boolean(fields.E));
  const given = isConverted ? linearPropagation(model, request) : null;
  return {
    outputs: given ? requireFiniteRanges(given.ranges(inputs).slice(model.inputs)) : pick(datapath.outputs),
    states: pick(datapath.states),
    sections: pick(datapath.sections),
    converged: propagation.converged && (given?.converged ?? true),
    rigorous: isExact(model),
  };
}
