// A system in the form in which it was given, checked and as plain numbers, so that a file rounds nothing.
import { range, toRows } from "../../linalg/matrix.js";
import type { Model } from "../../model/model.js";
import { kindOf, parseFields, parseSystem } from "../../model/parse.js";
import { isList, parseMatrix, parseVector } from "../../model/parse-numbers.js";
import type { Complex } from "../../model/types.js";
import { integer } from "../../options.js";

type Rows = number[][];

export type Form =
  | { kind: "state-space"; fields: { A: Rows; B: Rows; C: Rows; D: Rows; E?: Rows } }
  | { kind: "transfer-function"; fields: { num: number[]; den: number[] } }
  | { kind: "transfer-matrix"; fields: { num: Rows[]; den: Rows[] } }
  | { kind: "filter"; fields: { b: number[]; a: number[] } }
  | { kind: "sections"; fields: { sos: Rows } }
  | { kind: "roots"; fields: { zeros: Complex[]; poles: Complex[]; gain: number } };

export type Variables = Form & { dt: number; partition: { nmeas?: number; ncon?: number } };

const list = (value: unknown): number[] => Array.from(parseVector(value, ""), (x) => x + 0);
const rows = (value: unknown): Rows => toRows(parseMatrix(value ?? [], ""));
const isNested = (value: unknown): value is unknown[][] => isList(value) && isList(value[0]);

function stateSpace(fields: Record<string, unknown>, { inputs, outputs }: Model): Form {
  const [A, B, C, E] = [fields.A, fields.B, fields.C, fields.E].map(rows);
  const D = fields.D === undefined ? range(outputs).map(() => range(inputs).fill(0)) : rows(fields.D);
  if (!A[0]?.length) return { kind: "state-space", fields: { A: [], B: [], C: D.map(() => []), D } };
  const isIdentity = E.every((row, i) => row.every((x, j) => x === Number(i === j)));
  return { kind: "state-space", fields: { A, B, C, D, ...(!isIdentity && { E }) } };
}

function transferFunction({ num, den }: Record<string, unknown>, { inputs, outputs }: Model): Form {
  if (!isNested(num)) return { kind: "transfer-function", fields: { num: list(num), den: list(den) } };
  const table = (value: unknown): Rows[] =>
    range(outputs).map((i) => range(inputs).map((j) => list(isNested(value) ? value[i][j] : value)));
  return { kind: "transfer-matrix", fields: { num: table(num), den: table(den) } };
}

function roots(value: unknown): Complex[] {
  return Array.from(value as ArrayLike<Complex | number>, (root) =>
    typeof root === "number" ? { re: root + 0, im: 0 } : { re: root.re + 0, im: root.im + 0 },
  );
}

function formOf(fields: Record<string, unknown>, model: Model): Form {
  const kind = kindOf(fields);
  switch (kind) {
    case "state-space":
      return stateSpace(fields, model);
    case "transfer-function":
      return transferFunction(fields, model);
    case "filter":
      return { kind, fields: { b: list(fields.b), a: list(fields.a ?? [1]) } };
    case "sections":
      return { kind, fields: { sos: rows(fields.sos) } };
    case "roots":
      return { kind, fields: { zeros: roots(fields.zeros), poles: roots(fields.poles), gain: Number(fields.gain) } };
  }
}

export function variablesOf(system: unknown): Variables {
  const fields = parseFields(system);
  const model = parseSystem(fields);
  const { nmeas, ncon } = fields;
  const partition = {
    ...(nmeas !== undefined && { nmeas: integer(0, model.outputs)(nmeas, "nmeas") }),
    ...(ncon !== undefined && { ncon: integer(0, model.inputs)(ncon, "ncon") }),
  };
  return { ...formOf(fields, model), dt: model.dt, partition };
}
