// A system as MATLAB variables, and those as a script.
import type { Complex } from "../../model/types.js";
import { commentLines, indented, wrapped } from "./text.js";
import type { Form, Variables } from "./variables.js";

export interface Numeric {
  readonly size: readonly [number, number];
  readonly re: readonly (readonly number[])[];
  readonly im?: readonly (readonly number[])[];
}

/** A matrix, or a cell array of matrices. */
export type MatlabValue = Numeric | { readonly cells: Numeric[][] };

function matrix(re: number[][], columns = re[0].length): Numeric {
  return { size: [re.length, columns], re };
}

function column(roots: Complex[]): Numeric {
  const isComplex = roots.some(({ im }) => im !== 0);
  return {
    size: [roots.length, 1],
    re: roots.map(({ re }) => [re]),
    im: isComplex ? roots.map(({ im }) => [im]) : undefined,
  };
}

function mapValues<T>(fields: Record<string, T>, convert: (value: T) => MatlabValue): Record<string, MatlabValue> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, convert(value)]));
}

function coefficients({ kind, fields }: Form): Record<string, MatlabValue> {
  switch (kind) {
    case "state-space":
      return { ...mapValues(fields, (X) => matrix(X, X[0]?.length ?? 0)), B: matrix(fields.B, fields.D[0].length) };
    case "transfer-matrix":
      return mapValues(fields, (table) => ({ cells: table.map((row) => row.map((p) => matrix([p]))) }));
    case "sections":
      return { sos: matrix(fields.sos) };
    case "roots":
      return { z: column(fields.zeros), p: column(fields.poles), k: matrix([[fields.gain]]) };
    default:
      return mapValues<number[]>(fields, (p) => matrix([p]));
  }
}

export function matlabVariables(variables: Variables): Record<string, MatlabValue> {
  const scalars = { Ts: variables.dt, ...variables.partition };
  return { ...coefficients(variables), ...mapValues(scalars, (x) => matrix([[x]])) };
}

function numericText({ size, re, im }: Numeric): string {
  if (size[0] * size[1] === 0) return "[]";
  const entry = (x: number, y = 0): string => (y === 0 ? `${x}` : `${x}${y > 0 ? "+" : ""}${y}i`);
  const rows = re.map((row, i) => wrapped(row.map((x, j) => entry(x, im?.[i][j]))).join(" ...\n    "));
  if (rows.length > 1) return ["[", ...indented(rows), "]"].join("\n");
  return size[1] === 1 ? rows[0] : `[${rows[0]}]`;
}

function valueText(value: MatlabValue): string {
  if (!("cells" in value)) return numericText(value);
  return ["{", ...indented(value.cells.map((row) => row.map(numericText).join(", "))), "}"].join("\n");
}

/** Filters need no toolbox, so they get no object. */
function lastLine({ kind, fields }: Form): string {
  switch (kind) {
    case "state-space":
      return fields.E ? "sys = dss(A, B, C, D, E, Ts);" : "sys = ss(A, B, C, D, Ts);";
    case "roots":
      return "sys = zpk(z, p, k, Ts);";
    case "filter":
      return "% Run it with filter(b, a, x).";
    case "sections":
      return "% Run it with sosfilt(sos, x).";
    default:
      return "sys = tf(num, den, Ts);";
  }
}

export function writeMatlab(variables: Variables, comment: readonly string[]): string {
  // "%{" on a line of its own would open a block comment. The space after the mark prevents that.
  return [
    ...commentLines(comment).map((line) => `% ${line}`.trimEnd()),
    ...Object.entries(matlabVariables(variables)).map(([name, value]) => `${name} = ${valueText(value)};`),
    lastLine(variables),
    "",
  ].join("\n");
}
