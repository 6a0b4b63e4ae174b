import type { Realization } from "../engine/response.js";
import { invalid, plural } from "../errors.js";
import { add, identity, largest, type Matrix, zeros } from "../linalg/matrix.js";
import { MAX_CHANNELS, MAX_STATES, requireWithin } from "./limits.js";
import { isList, parseMatrix } from "./parse-numbers.js";

function requireSize(actual: number, name: string, unit: string, expected: number, reason: string): void {
  if (actual !== expected) throw invalid(`${name} has ${plural(actual, unit)}, but it needs ${expected}: ${reason}.`);
}

/** E, unless it is missing, empty or the identity. */
export function parseDescriptor(value: unknown, n: number, prefix: string): Matrix | undefined {
  if (value === undefined || value === null) return undefined;
  const E = parseMatrix(value, `${prefix}E`);
  if (E.data.length === 0) return undefined;
  requireSize(E.rows, `${prefix}E`, "row", n, "one for each row of A");
  requireSize(E.cols, `${prefix}E`, "column", n, "one for each row of A");
  return largest(add(E, identity(n), -1)) === 0 ? undefined : E;
}

function parseStaticGain(fields: Record<string, unknown>, prefix: string): Realization {
  for (const name of ["B", "C"]) {
    if (fields[name] !== undefined && parseMatrix(fields[name], prefix + name).data.length > 0) {
      throw invalid(
        `${prefix}A is ${fields.A === undefined ? "missing" : "empty"}, but ${prefix}${name} is not empty.`,
      );
    }
  }
  if (fields.D === undefined) throw invalid(`${prefix}D is missing: a system with no states takes its sizes from D.`);
  const D = parseMatrix(fields.D, `${prefix}D`);
  return { A: zeros(0, 0), B: zeros(0, D.cols), C: zeros(D.rows, 0), D };
}

function parseDynamics(A: Matrix, fields: Record<string, unknown>, prefix: string): Realization {
  requireSize(A.cols, `${prefix}A`, "column", A.rows, "it must be square");
  const B = parseMatrix(fields.B, `${prefix}B`);
  requireSize(B.rows, `${prefix}B`, "row", A.rows, "one for each row of A");
  const C = parseMatrix(fields.C, `${prefix}C`);
  requireSize(C.cols, `${prefix}C`, "column", A.rows, "one for each row of A");
  if (fields.D === undefined) return { A, B, C, D: zeros(C.rows, B.cols) };
  const D = parseMatrix(fields.D, `${prefix}D`);
  requireSize(D.rows, `${prefix}D`, "row", C.rows, "one for each row of C");
  requireSize(D.cols, `${prefix}D`, "column", B.cols, "one for each column of B");
  return { A, B, C, D };
}

/** A, B, C and D as they are given, whatever E is. `prefix` names the argument in messages, as in "controller.". */
export function parseStateSpace(fields: Record<string, unknown>, prefix: string): Realization {
  if (isList(fields.A)) requireWithin(fields.A.length, MAX_STATES, "The number of states");
  const A = fields.A === undefined ? zeros(0, 0) : parseMatrix(fields.A, `${prefix}A`);
  const system =
    A.data.length === 0 && A.rows <= 1 ? parseStaticGain(fields, prefix) : parseDynamics(A, fields, prefix);
  if (system.D.data.length === 0) {
    throw invalid(`${prefix}${system.A.rows > 0 ? "B" : "D"} is empty, but a system needs an input and an output.`);
  }
  requireWithin(Math.max(system.D.rows, system.D.cols), MAX_CHANNELS, "The number of inputs or outputs");
  return system;
}
