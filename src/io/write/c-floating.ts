// The step of a system in float or double. Each form is run as it was given, since a conversion would round.
import { type Implementation, implementationOf, monic } from "../../analysis/ranges/implementation.js";
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { type Matrix, range, toRows } from "../../linalg/matrix.js";
import { mapMatrices } from "../../linalg/realization.js";
import type { Series } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { cArray, cLiteral, cTable, type Precision, roundedTo } from "./c-source.js";
import { cLoop, type Step } from "./c-step.js";

type Code = Pick<Step, "memory" | "notes" | "definitions" | "body">;

interface Style {
  readonly prefix: string;
  readonly type: Precision;
}

/** A matrix with at least this many entries, of which at most this share is not zero, is stored without its zeros. */
const SPARSE = { entries: 100, share: 0.25 };

/** The coefficients that the code holds. */
export function floatingImplementation(system: System, precision: Precision): Implementation {
  const given = implementationOf(system, parseSystem(system));
  const rounded = (values: Float64Array): Float64Array => values.map((x) => roundedTo(precision, x));
  if (given.kind !== "state-space") {
    return { ...given, sections: given.sections.map(monic).map(({ b, a }) => ({ b: rounded(b), a: rounded(a) })) };
  }
  if (given.dt === 0 && given.matrices.A.rows > 0) {
    throw invalid("C code runs sample by sample, but dt is 0. Sample the system first, with discretize or --sample.");
  }
  return { ...given, matrices: mapMatrices(given.matrices, (X) => ({ ...X, data: rounded(X.data) })) };
}

function literals(values: ArrayLike<number>, type: Precision): string[] {
  return Array.from(values, (x) => cLiteral(x, type));
}

/** The tables of a matrix, and the statements that add row i of its product with `vector` to `sum`. */
function product(name: string, X: Matrix, vector: string, type: Precision): { tables: string[]; add: string[] } {
  const values = X.data.filter((x) => x !== 0);
  if (values.length === 0) return { tables: [], add: [] };
  const rows = toRows(X);
  if (X.data.length < SPARSE.entries || values.length > SPARSE.share * X.data.length) {
    return {
      tables: cTable(
        `static const ${type} ${name}[${X.rows}][${X.cols}]`,
        rows.map((row) => literals(row, type)),
      ),
      add: cLoop("j", X.cols, [`sum += ${name}[i][j] * ${vector}[j];`]),
    };
  }
  const columns = rows.map((row) => range(X.cols).filter((j) => row[j] !== 0));
  const starts = [0];
  for (const [i, row] of columns.entries()) starts.push(starts[i] + row.length);
  return {
    tables: [
      `/* ${name} without its zeros: row i has the entries from start[i] up to start[i + 1]. */`,
      ...cArray(`static const ${type} ${name}[${values.length}]`, literals(values, type)),
      ...cArray(`static const unsigned short ${name}_column[${values.length}]`, columns.flat().map(String)),
      ...cArray(`static const size_t ${name}_start[${starts.length}]`, starts.map(String)),
    ],
    add: [
      `for (size_t k = ${name}_start[i]; k < ${name}_start[i + 1]; k++) {`,
      `  sum += ${name}[k] * ${vector}[${name}_column[k]];`,
      "}",
    ],
  };
}

function stateSpace(matrices: Realization, { prefix, type }: Style): Code {
  const n = matrices.A.rows;
  const [A, B, C, D] = (["A", "B", "C", "D"] as const).map((name, k) =>
    product(`${prefix}_${name}`, matrices[name], k % 2 === 0 ? "x" : "input", type),
  );
  const sums = (target: string, count: number, statements: string[]): string[] =>
    cLoop("i", count, [`${type} sum = 0;`, ...statements, `${target}[i] = sum;`]);
  return {
    memory: n,
    notes: [
      n > 0
        ? "A step computes output = C x + D input, and then x = A x + B input."
        : "A step computes output = D input.",
    ],
    definitions: [A, B, C, D].flatMap(({ tables }) => tables),
    body: [
      ...(n > 0 ? [`${type} next[${n}];`] : []),
      ...sums("output", matrices.D.rows, [...C.add, ...D.add]),
      ...sums("next", n, [...A.add, ...B.add]),
      ...cLoop("i", n, ["x[i] = next[i];"]),
    ],
  };
}

function cascade(sections: readonly Series[], { prefix, type }: Style): Code {
  const rows = sections.map(({ b, a }) => literals([...b, ...a], type));
  return {
    memory: 2 * sections.length,
    notes: ["It runs sections {b0, b1, b2, 1, a1, a2} in transposed direct form II, as sosfilt does."],
    definitions: cTable(`static const ${type} ${prefix}_sos[${rows.length}][6]`, rows),
    body: [
      `${type} signal = input[0];`,
      ...cLoop("k", sections.length, [
        `const ${type} *c = ${prefix}_sos[k];`,
        `const ${type} y = c[0] * signal + x[2 * k];`,
        "x[2 * k] = c[1] * signal - c[4] * y + x[2 * k + 1];",
        "x[2 * k + 1] = c[2] * signal - c[5] * y;",
        "signal = y;",
      ]),
      "output[0] = signal;",
    ],
  };
}

function direct({ b, a }: Series, { prefix, type }: Style): Code {
  const order = Math.max(b.length, a.length) - 1;
  const table = (name: string, values: ArrayLike<number>): string[] =>
    cArray(`static const ${type} ${prefix}_${name}[${values.length}]`, literals(values, type));
  const padded = range(order + 1).map((k) => b[k] ?? 0);
  return {
    // The last entry stays 0, so that the last state needs no statement of its own.
    memory: order + 1,
    notes: ["It runs b / a, in ascending powers of 1/z, in transposed direct form II, as lfilter does."],
    definitions: [...table("b", padded), ...(a.length > 1 ? table("a", a) : [])],
    body: [
      `const ${type} u = input[0];`,
      `const ${type} y = ${prefix}_b[0] * u + x[0];`,
      ...cLoop("k", order, [`x[k] = x[k + 1] + ${prefix}_b[k + 1] * u;`]),
      ...cLoop("k", a.length - 1, [`x[k] -= ${prefix}_a[k + 1] * y;`]),
      "output[0] = y;",
    ],
  };
}

export function floatingStep(implementation: Implementation, prefix: string, type: Precision): Step {
  const style = { prefix, type };
  if (implementation.kind === "state-space") {
    const { matrices } = implementation;
    return { type, inputs: matrices.D.cols, outputs: matrices.D.rows, ...stateSpace(matrices, style) };
  }
  const { kind, sections } = implementation;
  return { type, inputs: 1, outputs: 1, ...(kind === "sos" ? cascade(sections, style) : direct(sections[0], style)) };
}
