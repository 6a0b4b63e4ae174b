import { invalid, PeakgainError, plural } from "../../errors.js";
import { extents } from "../../geometry/polytope.js";
import { blocks, build, identity, largest, type Matrix, transpose, zeros } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import { realize } from "../../model/model.js";
import { parseFields, parseSystem } from "../../model/parse.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import { type Partitioned, partition } from "../../model/plant.js";
import { type Check, finite, integer, isRecord, nonnegative, parseOptions } from "../../options.js";
import { most, rowSums } from "./margins.js";

/** Limits on the static gain K. An entry with `min` equal to `max` is fixed, which gives K a structure. */
export interface GainLimits {
  /** The least for each entry: one number for all, or a matrix in which null is no limit. */
  min?: number | (number | null)[][];
  /** The most for each entry, in the same forms. */
  max?: number | (number | null)[][];
  /** The most for the sum of absolute values along each row. */
  rowSum?: number;
  /** The most for the sum of absolute values along each column. */
  columnSum?: number;
}

export interface Limits {
  readonly min: Matrix;
  readonly max: Matrix;
  readonly rowSum?: number;
  readonly columnSum?: number;
}

export interface StaticProblem {
  readonly plants: readonly Partitioned[];
  readonly dt: number;
  readonly limits: Limits | null;
  /** The scale of a margin: 1 in discrete time, and else the largest row sum of A. */
  readonly rate: number;
}

/** The most coefficients that a program may need: the entries of A times the entries of K that reach each. */
const MAX_COEFFICIENTS = 15_000_000;

/** Without w, a disturbance enters at every state. Without z, the cost is on the state. */
function parseStaticPlant(input: unknown, name?: string): Partitioned & { readonly dt: number } {
  const fields = parseFields(input, name ?? "plant");
  const model = parseSystem(fields, name);
  const whole = fields.nmeas === undefined && fields.ncon === undefined;
  const prefix = name ? `${name}.` : "";
  const nmeas = whole ? model.outputs : integer(0, model.outputs)(fields.nmeas, `${prefix}nmeas`);
  const ncon = whole ? model.inputs : integer(1, model.inputs)(fields.ncon, `${prefix}ncon`);
  let plant = partition(realize(model), nmeas, ncon);
  const n = plant.A.rows;
  if (n === 0) throw new PeakgainError("unsupported", "The plant has no states, so it has no margin to design for.");
  if (nmeas === 0) plant = { ...plant, C2: identity(n), D21: zeros(n, plant.B1.cols), D22: zeros(n, ncon) };
  if (plant.B1.cols === 0) {
    plant = { ...plant, B1: identity(n), D11: zeros(plant.C1.rows, n), D21: zeros(plant.C2.rows, n) };
  }
  if (plant.C1.rows === 0) plant = { ...plant, C1: identity(n), D11: zeros(n, plant.B1.cols), D12: zeros(n, ncon) };
  return { ...plant, dt: model.dt };
}

function parsePlants(input: unknown): (Partitioned & { readonly dt: number })[] {
  if (!Array.isArray(input)) return [parseStaticPlant(input)];
  if (input.length === 0) throw invalid("The list of plants is empty.");
  const plants = Array.from(input, (plant, k) => parseStaticPlant(plant, `plants[${k}]`));
  const shapes = plants.map(
    ({ A, D22, dt }) =>
      `${plural(A.rows, "state")}, ${plural(D22.cols, "control")}, ${plural(D22.rows, "measurement")} and dt = ${dt}`,
  );
  const odd = shapes.findIndex((shape) => shape !== shapes[0]);
  if (odd >= 0) throw invalid(`plants[${odd}] has ${shapes[odd]}, but plants[0] has ${shapes[0]}.`);
  return plants;
}

export function sizedMatrix(rows: number, cols: number): Check<Matrix> {
  return (value, name) => {
    const X = parseMatrix(value, name);
    if (X.rows === rows && X.cols === cols) return X;
    throw invalid(`${name} must be ${rows} by ${cols}, but it is ${X.rows} by ${X.cols}.`);
  };
}

/** The row sums of the weights on the entries of A, which are all 1 by default. */
export function parseWeights(value: unknown, n: number): number[] {
  const weights = value === undefined ? build(n, n, () => 1) : sizedMatrix(n, n)(value, "weights");
  for (const [k, x] of weights.data.entries()) nonnegative(x, `weights[${Math.floor(k / n)}][${k % n}]`);
  if (largest(weights) === 0) throw invalid("weights are all zero, so no entry of A is uncertain.");
  return rowSums(weights);
}

function parseLimits(value: unknown, rows: number, cols: number): Limits | null {
  if (value === undefined) return null;
  if (!isRecord(value)) throw invalid("gainLimits must be an object with min, max, rowSum or columnSum.");
  const entries = (limit: unknown, name: string, none: number): Matrix => {
    if (!Array.isArray(limit)) return build(rows, cols, () => (limit === undefined ? none : finite(limit, name)));
    const filled = limit.map((row) => (Array.isArray(row) ? row.map((x) => (x === null ? 0 : x)) : row));
    sizedMatrix(rows, cols)(filled, name);
    return build(rows, cols, (i, j) => limit[i][j] ?? none);
  };
  const sum: Check<number> = (x, name) => nonnegative(x, `gainLimits.${name}`);
  const given = parseOptions(value, { min: (x) => x, max: (x) => x, rowSum: sum, columnSum: sum });
  if (Object.keys(given).length === 0) return null;
  const [min, max] = [entries(given.min, "gainLimits.min", -Infinity), entries(given.max, "gainLimits.max", Infinity)];
  const k = min.data.findIndex((x, k) => x > max.data[k]);
  if (k >= 0) throw invalid(`gainLimits.min is above gainLimits.max at [${Math.floor(k / cols)}][${k % cols}].`);
  return { ...given, min, max };
}

export function parseStaticProblem(input: unknown, gainLimits: unknown): StaticProblem {
  const plants = parsePlants(input);
  const [{ dt, D22 }] = plants;
  const limits = parseLimits(gainLimits, D22.cols, D22.rows);
  if ((limits || plants.length > 1) && plants.some((plant) => largest(plant.D22) > 0)) {
    throw new PeakgainError(
      "unsupported",
      "With feedthrough from u to y the closed loop is not affine in K, so gainLimits and several plants cannot be met by a linear program.",
    );
  }
  const nonzeros = ({ data }: Matrix): number => data.filter((x) => x !== 0).length;
  const size = plants.reduce((sum, { A, B2, C2 }) => sum + nonzeros(B2) * nonzeros(C2) + 4 * A.data.length, 0);
  requireWithin(size, MAX_COEFFICIENTS, "The number of coefficients in the linear program");
  const rate = dt > 0 ? 1 : most(plants.flatMap(({ A }) => rowSums(A))) || 1;
  return { plants, dt, limits, rate };
}

export function feedsState({ C2, D21, D22 }: Partitioned): boolean {
  const isIdentity = C2.rows === C2.cols && C2.data.every((x, k) => x === Number(k % (C2.cols + 1) === 0));
  return isIdentity && largest(D21) === 0 && largest(D22) === 0;
}

/** For each entry of K, about how much a unit of it changes A. */
export function leverage({ plants }: StaticProblem): Matrix {
  const controls = extents(blocks(...plants.map(({ B2 }) => [B2])));
  const measurements = extents(transpose(blocks(plants.map(({ C2 }) => C2))));
  return build(controls.length, measurements.length, (i, j) => (controls[i] || 1) * (measurements[j] || 1));
}
