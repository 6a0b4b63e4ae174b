// Brings values into the shapes that a system's fields have. What fits no shape is left for the validation to name.
import { describe, invalid, plural } from "../../../errors.js";
import { isRecord } from "../../../options.js";
import { Grid, plain, product, Struct, shown, Unreadable, type Value } from "../value.js";

/** Old model objects keep each matrix in a cell of its own, and Octave each polynomial in an object. */
function unwrapped(value: Value): Value {
  if (value instanceof Struct && value.type === "tfpoly") return value.fields.get("poly") ?? value;
  const row = Array.isArray(value) && value.length === 1 ? value[0] : undefined;
  const item = Array.isArray(row) && row.length === 1 ? row[0] : undefined;
  const isWrapped = item instanceof Grid || item instanceof Unreadable || (item instanceof Struct && item.type);
  return isWrapped ? unwrapped(item) : value;
}

/** The lengths of a value's first few levels, or undefined if it is not made of numbers. Entries are not touched. */
export function shapeOf(given: Value | undefined): readonly number[] | undefined {
  const shape: number[] = [];
  let value = given === undefined ? undefined : unwrapped(given);
  for (; Array.isArray(value) && value.length > 0; value = value[0]) shape.push(value.length);
  if (Array.isArray(value)) return [...shape, 0];
  return typeof value === "number" ? shape : value instanceof Grid ? [...shape, ...value.shape] : undefined;
}

export function countOf(value: Value | undefined): number | undefined {
  const shape = shapeOf(value);
  return shape && product(shape);
}

/** Whether a value is a row, a column or a flat list of more than one number. */
export function isVector(value: Value | undefined): boolean {
  const shape = shapeOf(value);
  return shape !== undefined && product(shape) > 1 && shape.includes(product(shape));
}

function requireReal(data: unknown, name: string): void {
  if (Array.isArray(data)) for (const item of data) requireReal(item, name);
  else if (isRecord(data) && "im" in data)
    throw invalid(`${shown(name)} is complex, but a system's coefficients must be real.`);
}

function real(value: Value, name: string): unknown {
  const data = plain(unwrapped(value));
  requireReal(data, name);
  return data;
}

function isFlat(data: unknown): data is unknown[] {
  return Array.isArray(data) && !data.some(Array.isArray);
}

/** A scalar, a single row or a single column as a flat list. */
function flattened(data: unknown): unknown {
  if (!Array.isArray(data)) return typeof data === "number" || isRecord(data) ? [data] : data;
  if (data.length === 1 && isFlat(data[0])) return data[0];
  return data.every((row) => isFlat(row) && row.length <= 1) ? data.flat() : data;
}

export function asVector(value: Value, name: string): unknown {
  return flattened(real(value, name));
}

export function asRoots(value: Value): unknown {
  return flattened(plain(unwrapped(value)));
}

export function asNumbers(value: Value, name: string): number[] {
  const list = [real(value, name)].flat(Infinity);
  const stray = list.findIndex((x) => !Number.isFinite(x));
  if (stray >= 0) throw invalid(`${shown(name)} must hold finite numbers only, but it has ${describe(list[stray])}.`);
  return list as number[];
}

/** The number in a value of one entry. Anything else is returned as it is. */
export function asScalar(value: Value, name: string): unknown {
  const data = asVector(value, name);
  return Array.isArray(data) && data.length === 1 ? data[0] : data;
}

/** Checked before a matrix is allocated by the length of its first row. */
function requireEvenRows(data: unknown, name: string): void {
  if (!Array.isArray(data) || !Array.isArray(data[0])) return;
  const { length } = data[0];
  const odd = data.findIndex((row) => !Array.isArray(row) || row.length !== length);
  if (odd < 0) return;
  const found = Array.isArray(data[odd]) ? `has ${plural(data[odd].length, "number")}` : `is ${describe(data[odd])}`;
  throw invalid(`${shown(name)}[${odd}] ${found}, but ${shown(name)}[0] has ${length}.`);
}

/** Rows of numbers. A flat list becomes a row or a column, whichever fits the `rows` and `cols` that are known. */
export function asMatrix(value: Value, name: string, rows?: number, cols?: number): unknown {
  const data = real(value, name);
  if (typeof data === "number") return [[data]];
  requireEvenRows(data, name);
  // savemat stores every flat array as a single row.
  const isStoredRow = value instanceof Grid && value.shape.length === 2 && value.shape[0] === 1;
  const list = isStoredRow ? flattened(data) : data;
  if (!isFlat(list) || list.length === 0) return data;
  const fits = (height: number, width: number): boolean => (rows ?? height) === height && (cols ?? width) === width;
  const [isRow, isColumn] = [fits(1, list.length), fits(list.length, 1)];
  if (isRow && (isStoredRow || !isColumn || list.length === 1)) return [list];
  if (isColumn && !isRow) return list.map((x) => [x]);
  if (isStoredRow) return data;
  const problem = isRow ? "may be a row or a column" : "fits the other sizes neither as a row nor as a column";
  throw invalid(`${shown(name)} is a flat list of ${list.length}, which ${problem}. Write it as a list of rows.`);
}

/** One polynomial, or a table of them by output and input. Rows of numbers are one output each, as from ss2tf. */
export function asPolynomials(given: Value, name: string, columnIsOne: boolean): unknown {
  const value = unwrapped(given);
  const isCell = (entry: Value): boolean => typeof entry === "object";
  if (Array.isArray(value) && value.every(Array.isArray) && value.some((row) => row.some(isCell))) {
    return value.map((row) => row.map((entry) => asVector(entry, name)));
  }
  const data = real(value, name);
  const isTable = Array.isArray(data) && data.length > 1 && data.every(isFlat);
  if (!isTable) return flattened(data);
  if (data[0].length > 1) return data.map((row) => [row]);
  if (columnIsOne) return flattened(data);
  throw invalid(
    `${shown(name)} is a column, which may be one polynomial or a gain for each output. Write it as a row.`,
  );
}
