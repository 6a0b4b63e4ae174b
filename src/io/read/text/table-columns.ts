// What the columns of a block of numbers are, from their headings and their shape.
import { range } from "../../../linalg/matrix.js";
import type { Budget } from "../limits.js";
import { isDelayName, isUnderstood, NAMES, normalized, UNNAMED } from "../names.js";
import { shown, type Value } from "../value.js";
import { type Cell, isFailedNumber, isIndex, isNumber, notNumber, type Row, tableFault } from "./table-cells.js";

export type Field = [name: string, value: Value];

interface Column {
  /** The normalized heading, which may be empty. */
  readonly name: string;
  /** Without the empty cells at the end. */
  readonly cells: Cell[];
}

const COUNTER = /^(#|n|k|i|nr|no|idx|index|tap|sample|section|stage|biquad|row|unnamed0)$/;
const SETTINGS: readonly string[] = [...NAMES.sampleTime, ...NAMES.sampleRate];

export const isSectionName = (name: string): boolean => /^[ab][0-3]$/.test(name);
/** Without such a name, b0, b1, b2 are only the first taps of a row. */
export const isSectionPole = (name: string): boolean => /^a[0-3]$/.test(name);
export const isFieldName = (name: string): boolean => isUnderstood(name) || isDelayName(name);
export const isHeading = (name: string): boolean => isFieldName(name) || isSectionName(name) || COUNTER.test(name);

function columnsOf(data: Row[], header: Cell[], budget: Budget): Column[] {
  const width = data.reduce((most, { cells }) => Math.max(most, cells.length), header.length);
  budget.spend("numbers", width * data.length);
  budget.spend("rows", width);
  return range(width).flatMap((j) => {
    const name = normalized(`${header[j] ?? ""}`);
    const cells = data.map((row) => row.cells[j] ?? "");
    while (cells.at(-1) === "") cells.pop();
    if (cells.length === 0 && isFieldName(name)) throw tableFault(data[0].line, `the column ${shown(name)} is empty.`);
    return cells.length > 0 ? [{ name, cells }] : [];
  });
}

/** Whether the first column only labels or numbers the rows. Without a heading, it takes a few rows to tell. */
function startsWithLabels([first, ...others]: Column[], hasHeader: boolean): boolean {
  if (first.cells.every((cell) => !isNumber(cell) && !isFailedNumber(cell))) return true;
  if (!isIndex(first.cells)) return false;
  if (COUNTER.test(first.name)) return true;
  if (hasHeader) return others.length > 0 && others.length !== 5 && !isHeading(first.name);
  return (others.length === 6 && first.cells.length > 1) || (others.length === 1 && first.cells.length > 3);
}

function numbersOf({ cells }: Column, data: Row[], length = cells.length): number[] {
  for (let i = 0; i < length; i++) {
    if (isNumber(cells[i])) continue;
    throw cells[i] ? notNumber(data[i], cells[i]) : tableFault(data[i].line, "a number is missing.");
  }
  return cells as number[];
}

function matrixOf(columns: Column[], data: Row[]): Value {
  const numbers = columns.map((column) => numbersOf(column, data, data.length));
  return data.length === 1 ? numbers.flat() : data.map((_, i) => numbers.map((column) => column[i]));
}

/** Puts lists called b0 ... a2, or b1 ... a3, into the order of a section. */
export function sectionsFrom(named: [string, number[]][], line: number): Field {
  const sorted = [...named].sort(([x], [y]) => (x < y ? -1 : 1));
  if (!["a0,a1,a2,b0,b1,b2", "a1,a2,a3,b1,b2,b3"].includes(sorted.map(([name]) => name).join())) {
    throw tableFault(
      line,
      "a section needs each of b0, b1, b2, a0, a1, a2. Tools that leave out a0 differ in the signs of a1 and a2: " +
        "add a0, with the signs of the denominator a0 + a1/z + a2/z^2.",
    );
  }
  const lists = [...sorted.slice(3), ...sorted.slice(0, 3)].map(([, numbers]) => numbers);
  if (lists.some(({ length }) => length !== lists[0].length)) throw tableFault(line, "a section is incomplete.");
  return ["sos", lists[0].map((_, i) => lists.map((numbers) => numbers[i]))];
}

export function fieldsOfBlock(data: Row[], header: Cell[], budget: Budget): Field[] {
  const columns = columnsOf(data, header, budget);
  if (startsWithLabels(columns, header.length > 0)) columns.shift();
  if (columns.length === 0) throw tableFault(data[0].line, "the rows are numbered, but hold no coefficients.");

  const asField = (column: Column): Field => {
    const numbers = numbersOf(column, data);
    // A setting may be repeated in every row, unlike the gains of sections, which multiply.
    const isRepeated = SETTINGS.includes(column.name) && numbers.every((x) => x === numbers[0]);
    return [column.name, isRepeated ? numbers[0] : numbers.map((x) => [x])];
  };
  const known = columns.filter(({ name }) => isFieldName(name));
  if (columns.some(({ name }) => isSectionPole(name))) {
    const parts = columns.filter(({ name }) => isSectionName(name));
    const named = parts.map((column): [string, number[]] => [column.name, numbersOf(column, data, data.length)]);
    return [sectionsFrom(named, data[0].line), ...known.map(asField)];
  }
  if (known.length > 0) {
    const others = columns.filter((column) => !known.includes(column));
    const onlySettings = known.every(({ name }) => SETTINGS.includes(name)) && others.length > 0;
    return [...known.map(asField), ...(onlySettings ? [[UNNAMED, matrixOf(others, data)] as Field] : [])];
  }
  // Columns under other headings are left for --name to choose from.
  const names = new Set(columns.map(({ name }) => name));
  const isChoice = data.length > 1 && ![1, 6].includes(names.size) && names.size === columns.length && !names.has("");
  return isChoice ? columns.map(asField) : [[UNNAMED, matrixOf(columns, data)]];
}
