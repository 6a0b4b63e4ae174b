// CSV and plain columns: finds the coefficients among titles, headers, labels and running numbers.
import { invalid } from "../../../errors.js";
import { range } from "../../../linalg/matrix.js";
import type { Budget } from "../limits.js";
import { isDelayName, isUnderstood, normalized, UNNAMED } from "../names.js";
import { Struct, shown, type Value } from "../value.js";
import { type Cell, type Decimal, isIndex, type Row, rowsOf, tableFault } from "./table-cells.js";

/** A cell that was meant as a number, unlike a title such as "48 kHz low-pass" or a date. */
const FAILED_NUMBER =
  /^(?!\d{1,4}([-./])\d\d?\1\d{2,4})([(+-]?[.,]?\d\S*|[+-]?(nan|inf(inity)?)|n\/a|#[A-Z/0#]+[!?]?)$/i;
const COUNTER = /^(|#|n|k|i|nr|no|idx|index|tap|sample|section|stage|biquad|row|unnamed0)$/;
const SECTION = /^[ab][0-3]$/;

const isNumber = (cell: Cell): cell is number => typeof cell === "number";
const filled = ({ cells }: Row): Cell[] => cells.filter((cell) => cell !== "");

function notNumber(row: Row, cell: Cell): Error {
  return tableFault(row.line, `"${shown(`${cell}`)}" is not a number.`);
}

/** The columns, each without the empty cells at its end. */
function columnsOf(data: Row[], budget: Budget): Cell[][] {
  const width = data.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  budget.spend("numbers", width * data.length);
  return range(width).map((j) => {
    const column = data.map(({ cells }) => cells[j] ?? "");
    while (column.at(-1) === "") column.pop();
    return column;
  });
}

function numbersOf(column: Cell[], data: Row[], length = column.length): number[] {
  const gap = range(length).find((i) => !isNumber(column[i]));
  if (gap === undefined) return column as number[];
  throw column[gap] ? notNumber(data[gap], column[gap]) : tableFault(data[gap].line, "a number is missing.");
}

function rowsFrom(columns: Cell[][], data: Row[]): Value {
  const numbers = columns.map((column) => numbersOf(column, data, data.length));
  if (numbers.length === 1) return numbers[0].map((x) => [x]);
  return data.length === 1 ? numbers.flat() : data.map((_, i) => numbers.map((column) => column[i]));
}

/** Puts columns called b0 ... a2, or b1 ... a3, into the order of a section. */
function sectionsFrom(named: Map<string, number[]>, line: number): Value {
  const keys = [...named.keys()].filter((key) => SECTION.test(key)).sort();
  const [a, b] = ["a", "b"].map((letter) => keys.filter((key) => key[0] === letter));
  if (a.length !== 3 || b.length !== 3) {
    throw tableFault(
      line,
      "a section needs all of b0, b1, b2, a0, a1, a2. Tools that leave out a0 differ in the signs of a1 and a2: " +
        "add a0, with the signs of the denominator a0 + a1/z + a2/z^2.",
    );
  }
  const columns = [...b, ...a].map((key) => named.get(key) ?? []);
  if (columns.some(({ length }) => length !== columns[0].length))
    throw tableFault(line, "the columns differ in length.");
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}

function addField(fields: Map<string, Value>, name: string, value: Value, line: number): void {
  if (fields.has(name)) throw tableFault(line, `"${shown(name)}" is given twice.`);
  fields.set(name, value);
}

/** Reads a block of numbers. Columns that the header gives a meaning go into `fields`, and the rest is returned. */
function readBlock(data: Row[], header: Cell[], fields: Map<string, Value>, budget: Budget): Value | undefined {
  const all = columnsOf(data, budget).map((cells, j) => ({ cells, name: normalized(`${header[j] ?? ""}`) }));
  const columns = all.filter(({ cells }) => cells.length > 0);
  const [first] = columns;
  const isLabels = first.cells.every((cell) => !isNumber(cell) && !FAILED_NUMBER.test(cell));
  const isCounted =
    header.length > 0
      ? COUNTER.test(first.name) || !(isUnderstood(first.name) || SECTION.test(first.name) || columns.length === 6)
      : (columns.length === 7 && data.length > 1) || (columns.length === 2 && data.length > 3);
  if (columns.length > 1 && (isLabels || (isCounted && isIndex(first.cells)))) columns.shift();

  const meaningful = columns.filter(({ name }) => isUnderstood(name) || isDelayName(name) || SECTION.test(name));
  const isSections = meaningful.some(({ name }) => SECTION.test(name) && name[0] === "a");
  if (
    !isSections &&
    (meaningful.every(({ name }) => SECTION.test(name)) ||
      (columns.length > 1 && meaningful.length === 1 && header.length === 1))
  ) {
    const names = new Set(columns.map(({ name }) => name));
    const isNamed =
      data.length > 1 && names.size === columns.length && ![1, 6].includes(columns.length) && !names.has("");
    if (!isNamed)
      return rowsFrom(
        columns.map(({ cells }) => cells),
        data,
      );
    for (const { name, cells } of columns) addField(fields, name, numbersOf(cells, data), data[0].line);
    return undefined;
  }
  const named = new Map<string, number[]>();
  for (const { name, cells } of meaningful) addField(named, name, numbersOf(cells, data), data[0].line);
  if (isSections) addField(fields, "sos", sectionsFrom(named, data[0].line), data[0].line);
  for (const [name, numbers] of named) {
    // A setting may be repeated in every row, unlike the gains of sections, which multiply.
    const isSetting = /^(ts|dt|fs|sampl)/.test(name) && numbers.every((x) => x === numbers[0]);
    if (!SECTION.test(name)) addField(fields, name, isSetting ? numbers[0] : numbers, data[0].line);
  }
  return undefined;
}

/** pandas heads its columns 0, 1, 2 and so on. */
function isCountingHeader(row: Row, following: Row | undefined): boolean {
  const cells = filled(row);
  if (!following || cells[0] !== 0 || !isIndex(cells)) return false;
  return cells.length === 6 || (row.cells[0] === "" && following.cells[0] === 0);
}

class Table {
  readonly fields = new Map<string, Value>();
  /** Rows such as "b0, 0.2" or "Section 1, ...", which are the data if no plain rows come. */
  private readonly labelled: Row[] = [];
  private header: Row | undefined;
  private data: Row[] = [];
  private unnamed: Value | undefined;

  constructor(private readonly budget: Budget) {}

  add(row: Row, following: Row | undefined): void {
    const [first, ...rest] = filled(row);
    if (row.isComment) {
      const isHeader = rest.length > 0 && this.data.length === 0 && !this.header;
      const names = filled(row).map((cell) => normalized(`${cell}`));
      if (isHeader && names.every((name) => isUnderstood(name) || SECTION.test(name) || COUNTER.test(name)))
        this.header = row;
    } else if (isNumber(first)) {
      if (this.data.length === 0 && isCountingHeader(row, following))
        this.header = { ...row, cells: row.cells.map(() => "") };
      else if (
        this.data.length === 0 &&
        rest.length > 0 &&
        !rest.some(isNumber) &&
        !this.header &&
        !rest.some((cell) => FAILED_NUMBER.test(`${cell}`))
      )
        return;
      else this.data.push(row);
    } else if (FAILED_NUMBER.test(first)) throw notNumber(row, first);
    else this.addText(row, first, rest);
  }

  private addText(row: Row, label: string, rest: Cell[]): void {
    const name = normalized(label);
    const hasNumbers = rest.length > 0 && rest.every(isNumber);
    const hasMeaning = isUnderstood(name) || isDelayName(name);
    const isCounter = name === "k" || name === "tap";
    if (hasMeaning && !isCounter && isNumber(rest[0])) {
      const stray = rest.find((cell) => !isNumber(cell));
      if (stray !== undefined && !(rest.length === 2 && /^(hz|s)$/i.test(`${stray}`))) throw notNumber(row, stray);
      addField(this.fields, name, rest.filter(isNumber), row.line);
    } else if (this.data.length === 0) {
      if (hasNumbers) this.labelled.push(row);
      else if (rest.some(isNumber) && this.labelled.length > 0)
        throw notNumber(row, rest.find((cell) => !isNumber(cell)) ?? "");
      else this.header = row;
    } else if (hasMeaning && rest.length === 0 && this.header) {
      // The next block of a file with "Numerator:" and "Denominator:".
      this.closeBlock();
      this.header = row;
    } else if (`${row.cells}` !== `${this.header?.cells}`) throw notNumber(row, label);
  }

  private closeBlock(): void {
    const { data, header } = this;
    const [title, ...others] = header ? filled(header).map((cell) => normalized(`${cell}`)) : [];
    const isTitle = title !== undefined && others.length === 0;
    const value = readBlock(data, isTitle ? [] : (header?.cells ?? []), this.fields, this.budget);
    if (value !== undefined && isTitle && isUnderstood(title) && !/^(coef|taps?$|filter|fir)/.test(title))
      addField(this.fields, title, value, data[0].line);
    else if (value !== undefined && this.unnamed !== undefined)
      throw tableFault(data[0].line, "a second table starts here.");
    else this.unnamed ??= value;
    this.data = [];
  }

  finish(): Value {
    const { labelled } = this;
    const sections = labelled.filter((row) => SECTION.test(normalized(`${filled(row)[0]}`)));
    if (this.data.length > 0) this.closeBlock();
    else if (sections.some((row) => /^a/i.test(`${filled(row)[0]}`))) {
      const named = new Map<string, number[]>();
      for (const row of labelled)
        addField(named, normalized(`${filled(row)[0]}`), filled(row).filter(isNumber), row.line);
      if (sections.length < labelled.length)
        throw tableFault(labelled[0].line, "the labels must be b0, b1, b2, a0, a1, a2.");
      this.fields.set("sos", sectionsFrom(named, sections[0].line));
    } else {
      // The rows of one table have labels that differ only in their numbers.
      const stem = (row: Row): string => `${filled(row)[0]}`.replace(/\d+/g, "0");
      const last = labelled.at(-1);
      this.data = labelled.filter((row) => last && stem(row).includes("0") && stem(row) === stem(last));
      const stray = labelled.find((row) => stem(row).includes("0") && stem(row) !== (last && stem(last)));
      if (stray) throw tableFault(stray.line, "the rows are labelled in more than one way.");
      if (this.data.length > 0) this.closeBlock();
    }
    if (this.unnamed !== undefined) this.fields.set(UNNAMED, this.unnamed);
    if (this.fields.size > 0) return new Struct(this.fields);
    throw invalid("The file holds no system: it is not JSON, MATLAB or Python text, nor a table of numbers.");
  }
}

export function parseTable(text: string, budget: Budget, decimal?: Decimal): Value {
  const rows = rowsOf(text, decimal);
  const table = new Table(budget);
  for (const [k, row] of rows.entries()) table.add(row, rows[k + 1]);
  return table.finish();
}
