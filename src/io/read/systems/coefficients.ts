// Second-order sections, and numbers whose name does not say whether they are taps, sections or two polynomials.
import { invalid, plural } from "../../../errors.js";
import { range, toRows } from "../../../linalg/matrix.js";
import { parseMatrix } from "../../../model/parse-numbers.js";
import { keyFor, NAMES, UNNAMED } from "../names.js";
import { type Struct, shown, Unreadable, type Value } from "../value.js";
import type { Fields } from "./candidate.js";
import { asMatrix, asNumbers, asVector, countOf, isVector, shapeOf } from "./shapes.js";

const SECTION = 6;
const A0 = 3;
/** The values of the option `name` that say what numbers without a name are. */
export const READINGS: readonly string[] = ["taps", "sos", "b", "num"];

function sectionRows(value: Value, name: string): number[][] {
  if (shapeOf(value)?.length !== 1 && !isVector(value)) return toRows(parseMatrix(asMatrix(value, name), "sos"));
  const numbers = asNumbers(value, name);
  if (numbers.length % SECTION !== 0) {
    const count = plural(numbers.length, "number");
    throw invalid(`${shown(name)} has ${count}, but each section needs six: b0, b1, b2, a0, a1, a2.`);
  }
  return range(numbers.length / SECTION).map((i) => numbers.slice(SECTION * i, SECTION * (i + 1)));
}

/** MATLAB's scale values go into the numerators: one gain, or one before each section and perhaps one after the last. */
export function sections(struct: Struct, value: Value, name: string): Fields {
  const sos = sectionRows(value, name);
  const key = keyFor(struct, NAMES.scale, name);
  const gains = key === undefined || sos.length === 0 ? [] : asNumbers(struct.get(key), key);
  if (gains.length > 1 && gains.length !== sos.length && gains.length !== sos.length + 1) {
    throw invalid(`${key} has ${gains.length} gains, but ${shown(name)} has ${plural(sos.length, "section")}.`);
  }
  for (const [k, gain] of gains.entries()) {
    const i = Math.min(k, sos.length - 1);
    sos[i] = sos[i].map((x, j) => (j < A0 ? gain * x : x));
  }
  return { sos };
}

function isTwoLists(value: Value): value is [Value, Value] {
  return Array.isArray(value) && value.length === 2 && shapeOf(value)?.length === 2;
}

/** Two lists, two rows or two columns. */
function pairIn(value: Value, name: string): unknown[] {
  if (isTwoLists(value)) return value.map((list) => asVector(list, name));
  const rows = toRows(parseMatrix(asMatrix(value, name), name));
  if (rows.length === 2) return rows;
  if (rows[0]?.length === 2) return [0, 1].map((j) => rows.map((row) => row[j]));
  throw invalid(`${shown(name)} is neither two rows nor two columns, so it is no numerator and denominator.`);
}

/** What numbers are by their shape alone. */
function readingOf(value: Value, name: string): "taps" | "sos" {
  const shape = shapeOf(value) ?? [];
  const isUneven = isTwoLists(value) && countOf(value[0]) !== countOf(value[1]);
  const isSixWide = shape.length <= 2 && shape.at(-1) === SECTION && !isUneven;
  const isOneLevel = shape.length < 2 || (shape[0] === 1 && !Array.isArray(value));
  const choices = [];
  if (isSixWide) {
    const numbers = asNumbers(value, name);
    if (isOneLevel && numbers[A0] === 0) return "taps";
    // The rows b and a of a filter of order five have the shape of two sections, but their 1 stands elsewhere.
    const mayBePair = shape[0] === 2 && numbers[SECTION] === 1 && (numbers[A0] !== 1 || numbers[SECTION + A0] !== 1);
    if (!isOneLevel && !mayBePair) return "sos";
    choices.push("--name sos for second-order sections");
  } else if (isOneLevel || (shape.length === 2 && shape.includes(1) && !isUneven)) return "taps";

  if (shape.length === 2 && shape.includes(2))
    choices.push("--name b for b and a in powers of 1/z", "--name num for num and den");
  const what = isUneven
    ? "two lists of numbers"
    : isOneLevel
      ? "one row of six numbers"
      : `a table of ${shape.join(" by ")} numbers`;
  choices.push("--name taps for FIR taps in reading order");
  throw invalid(
    `The file has ${what} and does not say what they are. Give ${choices.join(", or ")} (in code, the option name).`,
  );
}

/** `given` is one of `READINGS`. */
export function coefficients(struct: Struct, key: string, given?: string): Fields {
  const value = struct.get(key);
  if (value instanceof Unreadable) throw value.error;
  const name = key === UNNAMED ? "The list of numbers" : key;
  const reading = given ?? readingOf(value, name);
  if (reading === "sos") return sections(struct, value, name);
  if (reading === "taps" || (reading === "b" && isVector(value) && !isTwoLists(value)))
    return { b: asNumbers(value, name) };
  const [top, bottom] = pairIn(value, name);
  return reading === "b" ? { b: top, a: bottom } : { num: top, den: bottom };
}
