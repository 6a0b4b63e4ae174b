import { describe, invalid, plural } from "../errors.js";
import { type Matrix, zeros } from "../linalg/matrix.js";

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function parseList(value: unknown, name: string, of: string): ArrayLike<unknown> {
  if (!isList(value)) throw invalid(`${name} must be a list of ${of}, but it is ${describe(value)}.`);
  return value;
}

function copyNumbers(list: ArrayLike<unknown>, target: Float64Array, offset: number, name: () => string): void {
  for (let k = 0; k < list.length; k++) {
    const value = list[k];
    if (typeof value !== "number" || !Number.isFinite(value)) {
      throw invalid(`${name()}[${k}] must be a finite number, but it is ${describe(value)}.`);
    }
    target[offset + k] = value;
  }
}

export function parseVector(value: unknown, name: string): Float64Array {
  const list = parseList(value, name, "numbers");
  const vector = new Float64Array(list.length);
  copyNumbers(list, vector, 0, () => name);
  return vector;
}

export function parseMatrix(value: unknown, name: string): Matrix {
  const rows = parseList(value, name, "rows");
  const cols = rows.length > 0 && isList(rows[0]) ? rows[0].length : 0;
  const matrix = zeros(rows.length, cols);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) throw invalid(`${name}[${i}] must be a row of numbers, but it is ${describe(row)}.`);
    if (row.length !== cols)
      throw invalid(`${name}[${i}] has ${plural(row.length, "number")}, but ${name}[0] has ${cols}.`);
    copyNumbers(row, matrix.data, i * cols, () => `${name}[${i}]`);
  }
  return matrix;
}
