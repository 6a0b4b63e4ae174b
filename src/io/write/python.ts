// A system as a Python module for python-control.
import { range } from "../../linalg/matrix.js";
import { toStateSpace } from "../../model/convert.js";
import type { Complex, ExplicitStateSpace } from "../../model/types.js";
import { commaLines, commentLines, indented } from "./text.js";
import type { Variables } from "./variables.js";

type Nested = number | readonly Nested[];

/** With a point or an exponent, since numpy keeps a list of whole numbers as integers. */
function float(x: number): string {
  return /[.e]/.test(`${x}`) ? `${x}` : `${x}.0`;
}

function listOf(items: string[], isNested = false): string {
  const lines = isNested ? items.flatMap((item) => `${item},`.split("\n")) : commaLines(items);
  return isNested || lines.length > 1 ? ["[", ...indented(lines, "    "), "]"].join("\n") : `[${lines.join("")}]`;
}

function literal(value: Nested): string {
  return typeof value === "number" ? float(value) : listOf(value.map(literal), Array.isArray(value[0]));
}

function arrays(fields: Record<string, Nested>): string[] {
  return Object.entries(fields).map(([name, value]) => `${name} = np.array(${literal(value)})`);
}

function roots(values: Complex[]): string {
  const entry = ({ re, im }: Complex): string => (im === 0 ? float(re) : `${float(re)}${im > 0 ? "+" : ""}${im}j`);
  return `np.array(${listOf(values.map(entry))})`;
}

function stateSpace({ A, B, C, D }: Omit<ExplicitStateSpace, "dt">): string[] {
  const empty = ["A = np.zeros((0, 0))", `B = np.zeros((0, ${D[0].length}))`, `C = np.zeros((${D.length}, 0))`];
  return [...(A.length > 0 ? arrays({ A, B, C }) : empty), ...arrays({ D }), "sys = control.ss(A, B, C, D, dt)"];
}

function statements(variables: Variables): string[] {
  const { kind, fields, dt } = variables;
  switch (kind) {
    case "state-space":
      // python-control has no descriptor systems.
      return stateSpace(fields.E ? toStateSpace({ ...fields, dt }) : fields);
    case "transfer-function":
      return [...arrays(fields), "sys = control.tf(num, den, dt)"];
    case "transfer-matrix":
      return [`num = ${literal(fields.num)}`, `den = ${literal(fields.den)}`, "sys = control.tf(num, den, dt)"];
    case "filter": {
      // At one length, powers of 1/z and descending powers of z give the same ratio.
      const padded = (p: number[]): number[] => range(Math.max(fields.b.length, fields.a.length)).map((k) => p[k] ?? 0);
      return [...arrays({ b: padded(fields.b), a: padded(fields.a) }), "sys = control.tf(b, a, dt)"];
    }
    case "sections":
      // python-control has no sections either, and one long polynomial would lose their accuracy.
      return [...arrays(fields), ...stateSpace(toStateSpace({ ...fields, dt }))];
    case "roots": {
      const { zeros, poles, gain } = fields;
      return [`z = ${roots(zeros)}`, `p = ${roots(poles)}`, `k = ${float(gain)}`, "sys = control.zpk(z, p, k, dt=dt)"];
    }
  }
}

export function writePython(variables: Variables, comment: readonly string[]): string {
  // Python takes a file's encoding from a comment in its first two lines, so the caller's text must come later.
  return [
    "import control",
    "import numpy as np",
    "",
    ...commentLines(comment).map((line) => `# ${line}`.trimEnd()),
    `dt = ${variables.dt}`,
    ...Object.entries(variables.partition).map(([name, count]) => `${name} = ${count}`),
    ...statements(variables),
    "",
  ].join("\n");
}
