// A scheduled controller as plain data, and one step of it.
import { solve } from "../../engine/linalg.js";
import { describe, invalid, plural } from "../../errors.js";
import { add, at, block, blocks, build, type Matrix, product, rowVector, transpose } from "../../linalg/matrix.js";
import { requireFinite } from "../../model/finite.js";
import { parseFields } from "../../model/parse.js";
import { parseList, parseVector } from "../../model/parse-numbers.js";
import {
  channelSize,
  type ExplicitLft,
  exportUncertain,
  type Lft,
  parseUncertain,
  perChannel,
} from "../../model/uncertain.js";
import { finite, isRecord } from "../../options.js";
import { isIllPosed } from "./well-posed.js";

/**
 * An uncertain system from y to u whose `parameters` run from -1 to 1. Parameter i is -1 at `ranges[i].min` and 1 at
 * `ranges[i].max`, which are the plant's own.
 */
export interface ScheduledController extends ExplicitLft {
  /** Tells it from other stored data. */
  kind: "scheduled";
  /** The range of each parameter, in the plant's units. */
  ranges: { min: number; max: number }[];
}

export type Ranges = readonly Readonly<Record<"min" | "max", number>>[];

export interface Scheduled extends Lft {
  readonly ranges: Ranges;
}

/** A value may lie this share of its range outside it, for the rounding of whoever computed it. */
const OVERHANG = 1e-9;

export function exportScheduled(controller: Scheduled): ScheduledController {
  const ranges = controller.ranges.map(({ min, max }) => ({ min, max }));
  return { kind: "scheduled", ...exportUncertain(controller), ranges };
}

export function parseScheduled(input: unknown): Scheduled {
  const fields = parseFields(input, "controller");
  if (fields.kind !== "scheduled") {
    throw invalid(
      `The controller must be one from synthesizeScheduled, of the kind "scheduled", but its kind is ${describe(fields.kind)}.`,
    );
  }
  if (fields.D === undefined) throw invalid("controller.D is missing. A scheduled controller always has it.");
  const lft = parseUncertain(fields, "controller");
  const ranges = Array.from(parseList(fields.ranges, "controller.ranges", "ranges { min, max }"), (entry, i) => {
    const [min, max] = ["min", "max"].map((end) =>
      finite(isRecord(entry) ? entry[end] : undefined, `controller.ranges[${i}].${end}`),
    );
    if (min > max) throw invalid(`controller.ranges[${i}].min is ${min}, which is above its max of ${max}.`);
    return { min, max };
  });
  if (ranges.length !== lft.parameters.length || lft.parameters.some(({ min, max }) => min !== -1 || max !== 1)) {
    throw invalid(
      "The controller must have one of its ranges for each of its parameters, and those must run from -1 to 1.",
    );
  }
  return { ...lft, ranges };
}

/** The same, with a check of the whole box that is too dear for every step. */
export function parseSolvable(input: unknown): Scheduled {
  const K = parseScheduled(input);
  if (!isIllPosed(K)) return K;
  throw invalid(
    "The controller's own equations have no solution at some parameters within their ranges: I - Delta D00 is singular there.",
  );
}

export function parseSized(value: unknown, name: string, length: number, what: string): Float64Array {
  const vector = parseVector(value, name);
  if (vector.length === length) return vector;
  throw invalid(
    `${name} has ${plural(vector.length, "number")}, but there ${length === 1 ? "is" : "are"} ${plural(length, what)}.`,
  );
}

/** The values of the parameters, moved from their ranges to [-1, 1]. */
export function normalizedValues(value: unknown, name: string, ranges: Ranges): number[] {
  return Array.from(parseSized(value, name, ranges.length, "parameter"), (x, i) => {
    const { min, max } = ranges[i];
    const [centre, radius] = [min / 2 + max / 2, max / 2 - min / 2];
    if (Math.abs(x - centre) > radius * (1 + OVERHANG) + 4 * Number.EPSILON * Math.abs(centre)) {
      throw invalid(
        `${name}[${i}] is ${x}, outside the range from ${min} to ${max} that the controller was designed for.`,
      );
    }
    return radius > 0 ? Math.max(-1, Math.min(1, (x - centre) / radius)) : 0;
  });
}

export function requireDiscrete({ dt }: Lft): void {
  if (dt > 0) return;
  throw invalid(
    "The controller is continuous, so it has no steps. Sample it first: discretizeScheduled(controller, dt).",
  );
}

/** The next state and the output, for parameters within [-1, 1]. */
export function advance(
  { system: { A, B, C, D }, parameters }: Lft,
  x: Matrix,
  input: Matrix,
  values: readonly number[],
): [Matrix, Matrix] {
  const [r, gains] = [channelSize(parameters), perChannel(parameters, values)];
  const z = add(product(block(C, 0, 0, r, C.cols), x), product(block(D, 0, r, r, input.rows), input));
  const loop = build(r, r, (i, j) => Number(i === j) - gains[i] * at(D, i, j));
  const w =
    r === 0
      ? z
      : solve(
          loop,
          build(r, 1, (i) => gains[i] * z.data[i]),
        );
  if (!w) throw invalid("The system is not well posed at these parameters: I - Delta D00 is singular.");
  const inputs = blocks([w], [input]);
  const output = add(product(C, x), product(D, inputs));
  return [add(product(A, x), product(B, inputs)), block(output, r, 0, output.rows - r, 1)];
}

export function column(values: Float64Array): Matrix {
  return transpose(rowVector(values));
}

/**
 * One sample of a scheduled controller: the control u for the measurement y and the parameters of the same moment, and
 * the state for the next call. Pass `null` as the first state to start from rest. The parameters are in the plant's own
 * units, and have to lie within their ranges.
 *
 * @example
 * const plant = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 3, A: [[1]] }] };
 * const { controller } = await synthesizeScheduled(plant);
 * stepScheduled(controller, null, [1], [2]).u[0].toFixed(2); // => "-2.00"
 */
export function stepScheduled(
  controller: ScheduledController,
  state: readonly number[] | null,
  y: readonly number[],
  parameters: readonly number[],
): { state: number[]; u: number[] } {
  const K = parseScheduled(controller);
  requireDiscrete(K);
  const { A, D } = K.system;
  const x =
    state === null || state === undefined ? new Float64Array(A.rows) : parseSized(state, "state", A.rows, "state");
  const input = parseSized(y, "y", D.cols - channelSize(K.parameters), "measurement");
  const results = advance(K, column(x), column(input), normalizedValues(parameters, "parameters", K.ranges));
  const [next, u] = results.map((X) =>
    Array.from(requireFinite(X, "The controller's response").data, (value) => value + 0),
  );
  return { state: next, u };
}
