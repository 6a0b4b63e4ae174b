import { invalid, plural } from "../../errors.js";
import { nextUp } from "../../linalg/interval.js";
import { build, type Matrix, range } from "../../linalg/matrix.js";
import { exactly, minus, plus, type Rational, toDoubleDouble } from "../../linalg/rational.js";
import { exactProduct, exactRows, exactSolve } from "../../linalg/rational-matrix.js";
import { requireWithin } from "../../model/limits.js";
import { fromExact, isExact, type States, wholeStates } from "../../model/model.js";
import { parseFields, parseSystem } from "../../model/parse.js";
import { parseVector } from "../../model/parse-numbers.js";
import { type Check, oneOf, parseRecord } from "../../options.js";

/** Each p[i] lies between `lower[i] * q[i]` and `upper[i] * q[i]`, for the first inputs p and the first outputs q. */
export interface Sector {
  /** The least slope of each nonlinearity. */
  lower: number[];
  /** The largest slope of each. */
  upper: number[];
}

/** A sector within |p - centre q| <= radius |q|, whatever the rounding. */
export interface Disc {
  readonly centre: number[];
  readonly radius: number[];
}

/** Where a nonlinearity keeps to its sector: only for large arguments, or for all. */
export type SectorHolds = "asymptotically" | "everywhere";

export const holdsCheck: Check<SectorHolds> = oneOf("asymptotically", "everywhere");

const MAX_NONLINEARITIES = 64;

/** a - b, rounded up. */
function gap(a: number, b: number): number {
  const [hi, lo] = toDoubleDouble(minus(exactly(a), exactly(b)));
  return lo > 0 ? nextUp(hi) : hi;
}

export function requireChannels(count: number, name: string, outputs: number, inputs: number): void {
  if (count === 0) throw invalid(`${name} is empty. It needs an entry for each nonlinearity.`);
  requireWithin(count, MAX_NONLINEARITIES, "The number of nonlinearities");
  if (count > Math.min(outputs, inputs)) {
    const fewer = inputs < outputs ? plural(inputs, "input") : plural(outputs, "output");
    throw invalid(`${name} is for ${plural(count, "channel")}, but the loop has only ${fewer}.`);
  }
}

/** For a loop of this many `outputs` and `inputs`. */
export function sectorCheck(outputs: number, inputs: number): Check<Disc> {
  return (value, name) => {
    const ends = parseRecord(value, name, { lower: parseVector, upper: parseVector });
    const [lower, upper] = (["lower", "upper"] as const).map((end) => [...parseVector(ends[end], `${name}.${end}`)]);
    if (lower.length !== upper.length)
      throw invalid(`${name}.lower has ${plural(lower.length, "slope")}, but ${name}.upper has ${upper.length}.`);
    requireChannels(lower.length, name, outputs, inputs);
    const k = lower.findIndex((slope, i) => slope > upper[i]);
    if (k >= 0) throw invalid(`${name}.lower[${k}] is ${lower[k]}, which is above ${name}.upper[${k}], ${upper[k]}.`);
    const centre = lower.map((slope, i) => slope / 2 + upper[i] / 2 + 0);
    return { centre, radius: centre.map((c, i) => Math.max(gap(c, lower[i]), gap(upper[i], c))) };
  };
}

/** One realization of a system that has no controller left to connect. It says whether it is the system exactly. */
export function parseLoop(system: unknown): { states: States; dt: number } {
  const model = parseSystem(system);
  if (parseFields(system).ncon !== undefined)
    throw invalid("This is a plant, whose loop from y to u is open. Close it first: closeLoop(plant, controller).");
  const states = wholeStates(model);
  const isRounded = model.parts.length > 1 && Object.values(states.low ?? {}).some(({ data }) => data.some(Boolean));
  return { states: { ...states, approximate: isRounded || !isExact(model) }, dt: model.dt };
}

/**
 * The system with p = `slope` q + p' closed around its first channels, from p' and the other inputs to all outputs,
 * without rounding. Null if I - D slope is singular.
 */
export function withSlope(system: States, slope: Matrix): States | null {
  if (slope.data.every((x) => x === 0)) return system;
  const { A, B, C, D } = system.exact();
  const [n, k] = [A.length, slope.rows];
  const S = [...A.map((row, i) => [...row, ...B[i]]), ...C.map((row, i) => [...row, ...D[i]])];
  const into = exactProduct(
    S.map((row) => row.slice(n, n + k)),
    exactRows(slope),
  );
  const loop = range(k).map((i) => into[n + i].map((x, j) => minus(exactly(Number(i === j)), x)));
  const from = exactSolve(loop, S.slice(n, n + k));
  if (!from) return null;
  const closed = exactProduct(into, from).map((row, i) => row.map((x, j) => plus(x, S[i][j])));
  const [top, bottom] = [closed.slice(0, n), closed.slice(n)];
  const columns = (rows: typeof S, first: number, end?: number): typeof S => rows.map((row) => row.slice(first, end));
  const parts = { A: columns(top, 0, n), B: columns(top, n), C: columns(bottom, 0, n), D: columns(bottom, n) };
  return { ...fromExact(parts), approximate: system.approximate };
}

/** The system with its inputs and outputs replaced by these combinations of them, without rounding. */
export function combined(system: States, outputs: Rational[][], inputs: Rational[][]): States {
  const { A, B, C, D } = system.exact();
  const parts = {
    A,
    B: exactProduct(B, inputs),
    C: exactProduct(outputs, C),
    D: exactProduct(outputs, exactProduct(D, inputs)),
  };
  return { ...fromExact(parts), approximate: system.approximate };
}

/** `count` rows that pick the first entries out of `size`. */
export function picking(count: number, size: number): Matrix {
  return build(count, size, (i, j) => Number(i === j));
}
