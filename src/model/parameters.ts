// What a user can do with an uncertain system besides measuring it.
import { invalid, plural } from "../errors.js";
import { exportRealization } from "./convert.js";
import { parseFields } from "./parse.js";
import { parseVector } from "./parse-numbers.js";
import type { ExplicitStateSpace, Plant, System, Uncertain } from "./types.js";
import {
  type ExplicitLft,
  exportUncertain,
  frozen,
  type Lft,
  parseUncertain,
  parseUncertainPlant,
} from "./uncertain.js";

/** One number for each parameter. */
export function parseValues(value: unknown, name: string, { parameters }: Lft): number[] {
  const values = Array.from(parseVector(value, name));
  if (values.length === parameters.length) return values;
  throw invalid(
    `${name} has ${plural(values.length, "number")}, but there ${parameters.length === 1 ? "is" : "are"} ${plural(parameters.length, "parameter")}.`,
  );
}

/** `nmeas` and `ncon`, checked, if the system is a plant. */
function givenPartition(input: unknown): { nmeas?: number; ncon?: number } {
  const fields = parseFields(input);
  if (fields.nmeas === undefined && fields.ncon === undefined) return {};
  const { nmeas, ncon } = parseUncertainPlant(input, 0);
  return { nmeas, ncon };
}

/**
 * An uncertain system as a linear fractional transformation. A plant stays a plant.
 *
 * Affine dependence, A + delta_1 A_1 + ... and the same for B, C and D, is given by putting A_i, B_i, C_i and D_i into
 * parameter i. The LFT repeats that parameter as often as [A_i B_i; C_i D_i] has rank. Every function that takes an
 * uncertain system makes this conversion itself.
 *
 * @example
 * const lft = toLft({ A: [[0.5]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: 0, max: 1, A: [[0.2]] }] });
 * [lft.B, lft.C]; // => [[[1, 1]], [[0.2], [1]]]
 */
export function toLft(plant: Uncertain<Plant>): ExplicitLft & Plant;
export function toLft(system: Uncertain<System>): ExplicitLft;
export function toLft(system: Uncertain<System>): ExplicitLft {
  return { ...exportUncertain(parseUncertain(system)), ...givenPartition(system) };
}

/**
 * The ordinary system at one value for each parameter. The values may lie outside the ranges. A plant stays a plant.
 *
 * @example
 * const lag = { A: [[0.5]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: 0, max: 1, A: [[0.25]] }] };
 * atParameters(lag, [1]).A; // => [[0.75]]
 */
export function atParameters(plant: Uncertain<Plant>, values: number[]): ExplicitStateSpace & Plant;
export function atParameters(system: Uncertain<System>, values: number[]): ExplicitStateSpace;
export function atParameters(system: Uncertain<System>, values: number[]): ExplicitStateSpace {
  const lft = parseUncertain(system);
  const closed = frozen(lft, parseValues(values, "values", lft));
  if (!closed) throw invalid("The system is not well posed at these values: I - diag(delta) D00 is singular.");
  return { ...exportRealization(closed, lft.dt), ...givenPartition(system) };
}
