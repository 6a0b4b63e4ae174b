// Systems with real parameters that are known only to a range, as linear fractional transformations (LFTs).
import { closeFeedback } from "../engine/linalg.js";
import type { Realization, WideRealization } from "../engine/response.js";
import { describe, invalid, plural } from "../errors.js";
import { at, block, blocks, build, type Matrix, range, select } from "../linalg/matrix.js";
import { fromSystemMatrix } from "../linalg/realization.js";
import { finite, integer, isRecord } from "../options.js";
import { affineRealization, isAffine } from "./affine.js";
import { exportRealization } from "./convert.js";
import { MAX_CHANNELS, requireWithin } from "./limits.js";
import { realize } from "./model.js";
import { parseFields, parseSystem } from "./parse.js";
import { parseList } from "./parse-numbers.js";
import type { ExplicitStateSpace, Parameter } from "./types.js";

/** A range with its `repeat` filled in. */
export type ParameterRange = Readonly<Required<Parameter>>;

/** The form in which every uncertain system is returned. */
export interface ExplicitLft extends ExplicitStateSpace {
  /** The first inputs and outputs close through these, as in `Uncertain`. */
  parameters: Required<Parameter>[];
}

/** A validated uncertain system. The first inputs w0 and outputs z0 close through w0 = diag(delta_i I) z0. */
export interface Lft {
  readonly system: Realization;
  readonly parameters: readonly ParameterRange[];
  readonly dt: number;
}

/** The last `nmeas` outputs and `ncon` inputs are y and u; w and z lie between them and the uncertainty channel. */
export type LftPlant = Lft & Readonly<Record<"nmeas" | "ncon", number>>;

/** Index 0 is the uncertainty channel, and 1 is every other input or output. */
export type LftBlocks = Readonly<Record<"A" | "B0" | "B1" | "C0" | "C1" | "D00" | "D01" | "D10" | "D11", Matrix>>;

const MAX_CORNER_PARAMETERS = 16;

function parseRange(entry: unknown, name: string): ParameterRange {
  if (!isRecord(entry)) throw invalid(`${name} must be { min, max }, but it is ${describe(entry)}.`);
  const [min, max] = [finite(entry.min, `${name}.min`), finite(entry.max, `${name}.max`)];
  if (min > max) throw invalid(`${name}.min is ${min}, which is above its max of ${max}.`);
  if (!Number.isFinite(max - min)) throw invalid(`${name} has a range wider than 1e308, the largest number.`);
  const repeat = entry.repeat === undefined ? 1 : integer(1, MAX_CHANNELS)(entry.repeat, `${name}.repeat`);
  return { min, max, repeat };
}

/** The size of the uncertainty channel. */
export function channelSize(parameters: readonly ParameterRange[]): number {
  return parameters.reduce((sum, { repeat }) => sum + repeat, 0);
}

/** One value for each parameter, spread over the signals of the uncertainty channel. */
export function perChannel<T>(parameters: readonly ParameterRange[], values: readonly T[]): T[] {
  return parameters.flatMap(({ repeat }, i) => range(repeat).map(() => values[i]));
}

/** Validates an uncertain system, given as an LFT or by affine dependence. */
export function parseUncertain(input: unknown, name = "system"): Lft {
  const fields = parseFields(input, name);
  const entries = Array.from(parseList(fields.parameters, "parameters", "ranges { min, max }"));
  const parameters = entries.map((entry, i) => parseRange(entry, `parameters[${i}]`));
  const model = parseSystem(fields);
  if (isAffine(entries)) {
    const { system, ranks } = affineRealization(fields, entries);
    return { system, parameters: parameters.map((own, i) => ({ ...own, repeat: ranks[i] })), dt: model.dt };
  }
  const size = channelSize(parameters);
  if (size >= Math.min(model.inputs, model.outputs)) {
    throw invalid(
      `The parameters take the first ${plural(size, "input")} and ${plural(size, "output")}, and one more of each is needed, ` +
        `but the ${name} has ${model.inputs} and ${model.outputs}. For affine dependence, give each parameter its A, B, C or D.`,
    );
  }
  return { system: realize(model), parameters, dt: model.dt };
}

/** Validates an uncertain plant. `fewestMeasurements` is 0 where the state is fed back. */
export function parseUncertainPlant(input: unknown, fewestMeasurements = 1): LftPlant {
  const lft = parseUncertain(input, "plant");
  const { nmeas, ncon } = parseFields(input, "plant");
  const { rows, cols } = lftBlocks(lft).D11;
  if (rows < 1 + fewestMeasurements || cols < 2) {
    throw invalid(
      `nmeas and ncon cannot be met: besides the parameters' channel a plant needs outputs z and y and inputs w and u, but this one has ${plural(rows, "output")} and ${plural(cols, "input")} left.`,
    );
  }
  return {
    ...lft,
    nmeas: integer(fewestMeasurements, rows - 1)(nmeas, "nmeas, the number of measurements among the outputs,"),
    ncon: integer(1, cols - 1)(ncon, "ncon, the number of controls among the inputs,"),
  };
}

export function exportUncertain({ system, parameters, dt }: Lft): ExplicitLft {
  return { ...exportRealization(system, dt), parameters: parameters.map((own) => ({ ...own })) };
}

export function lftBlocks({ system: { A, B, C, D }, parameters }: Lft): LftBlocks {
  const [n, m] = [A.rows, channelSize(parameters)];
  const [p, q] = [D.rows - m, D.cols - m];
  return {
    A,
    B0: block(B, 0, 0, n, m),
    B1: block(B, 0, m, n, q),
    C0: block(C, 0, 0, m, n),
    C1: block(C, m, 0, p, n),
    D00: block(D, 0, 0, m, m),
    D01: block(D, 0, m, m, q),
    D10: block(D, m, 0, p, m),
    D11: block(D, m, m, p, q),
  };
}

/** Every corner of the box of parameters, the last parameter changing fastest. A range of one point counts once. */
export function corners(parameters: readonly ParameterRange[]): number[][] {
  const ends = parameters.map(({ min, max }) => (min < max ? [min, max] : [min]));
  requireWithin(ends.filter(({ length }) => length > 1).length, MAX_CORNER_PARAMETERS, "The number of parameters");
  return ends.reduce<number[][]>((heads, own) => heads.flatMap((head) => own.map((end) => [...head, end])), [[]]);
}

/** The system under w0 = diag(gains) z0 + v0, where v0 takes the place of w0. Null if that is not well posed. */
export function withLoop({ A, B, C, D }: Realization, gains: readonly number[]): WideRealization | null {
  const [n, m] = [A.rows, gains.length];
  const S = blocks([A, B], [C, D]);
  if (m === 0) return { A, B, C, D };
  const fed = build(m, S.cols, (i, j) => gains[i] * at(S, n + i, j));
  const closed = closeFeedback(S, block(S, 0, n, S.rows, m), block(fed, 0, n, m, m), fed);
  return closed && { ...fromSystemMatrix(closed.hi, n), low: fromSystemMatrix(closed.lo, n) };
}

/** The system from w1 to z1 at one value for each parameter. Null if it is not well posed there. */
export function frozen({ system, parameters }: Lft, values: readonly number[]): Realization | null {
  const m = channelSize(parameters);
  const closed = withLoop(system, perChannel(parameters, values));
  if (!closed) return null;
  const { A, B, C, D } = closed;
  const [states, outputs, inputs] = [range(A.rows), range(D.rows - m, m), range(D.cols - m, m)];
  return { A, B: select(B, states, inputs), C: select(C, outputs, states), D: select(D, outputs, inputs) };
}

/**
 * The same family of systems with every range made [-1, 1]: delta is its centre plus its half-width times the new
 * parameter. Null if the system is not well posed at the centre.
 */
export function centred<T extends Lft>(lft: T): T | null {
  const { system, parameters } = lft;
  const centres = parameters.map(({ min, max }) => min / 2 + max / 2);
  const radii = parameters.map(({ min, max }, i) => Math.max(max - centres[i], centres[i] - min));
  const closed = withLoop(system, perChannel(parameters, centres));
  if (!closed) return null;
  const factors = perChannel(parameters, radii);
  const widened = (X: Matrix): Matrix => build(X.rows, X.cols, (i, j) => at(X, i, j) * (factors[j] ?? 1));
  return {
    ...lft,
    system: { A: closed.A, B: widened(closed.B), C: closed.C, D: widened(closed.D) },
    parameters: parameters.map(({ repeat }) => ({ min: -1, max: 1, repeat })),
  };
}
