import type { Realization } from "../engine/response.js";
import { invalid, PeakgainError, plural } from "../errors.js";
import { add, identity, largest, type Matrix, zeros } from "../linalg/matrix.js";
import { MAX_CHANNELS, MAX_STATES, requireWithin } from "./limits.js";
import { isList, parseMatrix } from "./parse-numbers.js";

function requireSize(actual: number, name: string, unit: string, expected: number, reason: string): void {
  if (actual !== expected) throw invalid(`${name} has ${plural(actual, unit)}, but it needs ${expected}: ${reason}.`);
}

function requireNoDescriptor(value: unknown, n: number, prefix: string): void {
  if (value === undefined || value === null) return;
  const E = parseMatrix(value, `${prefix}E`);
  if (E.rows === 0 || (E.rows === n && E.cols === n && largest(add(E, identity(n), -1)) === 0)) return;
  throw new PeakgainError(
    "unsupported",
    `${prefix}E is not the identity, and descriptor systems are not supported. If E is invertible, pass E\\A and E\\B.`,
  );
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

/** `prefix` names the argument in messages, as in "controller.". */
export function parseStateSpace(fields: Record<string, unknown>, prefix: string): Realization {
  if (isList(fields.A)) requireWithin(fields.A.length, MAX_STATES, "The number of states");
  const A = fields.A === undefined ? zeros(0, 0) : parseMatrix(fields.A, `${prefix}A`);
  const system =
    A.data.length === 0 && A.rows <= 1 ? parseStaticGain(fields, prefix) : parseDynamics(A, fields, prefix);
  if (system.D.data.length === 0) {
    throw invalid(`${prefix}${system.A.rows > 0 ? "B" : "D"} is empty, but a system needs an input and an output.`);
  }
  requireWithin(Math.max(system.D.rows, system.D.cols), MAX_CHANNELS, "The number of inputs or outputs");
  requireNoDescriptor(fields.E, system.A.rows, prefix);
  return system;
}
