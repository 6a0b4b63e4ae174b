// CSV and plain columns: finds the rows of coefficients among titles, headers, labels and settings.
import { invalid } from "../../../errors.js";
import type { Budget } from "../limits.js";
import { isUnderstood, NAMES, normalized, UNNAMED } from "../names.js";
import { Struct, shown, type Value } from "../value.js";
import {
  type Cell,
  type Decimal,
  isFailedNumber,
  isIndex,
  isNumber,
  notNumber,
  type Row,
  rowsOf,
  tableFault,
} from "./table-cells.js";
import {
  type Field,
  fieldsOfBlock,
  isFieldName,
  isHeading,
  isSectionName,
  isSectionPole,
  sectionsFrom,
} from "./table-columns.js";

/** A fraction with one word beside it is more likely a spoilt coefficient than a title. */
const WORD_AND_FRACTION = /^(\S+ [+-]?\d*[.,]\d+|[+-]?\d*[.,]\d+ \S+)$/;

const filled = ({ cells }: Row): Cell[] => cells.filter((cell) => cell !== "");
const labelOf = (row: Row): string => normalized(`${filled(row)[0]}`);

/** pandas heads its columns 0, 1, 2 and so on. */
function isCountingHeader(row: Row, following: Row | undefined): boolean {
  const cells = filled(row);
  if (!following || cells[0] !== 0 || !isIndex(cells)) return false;
  return cells.length === 6 || (row.cells[0] === "" && following.cells[0] === 0);
}

/** Whether a row only adds units or remarks to the names in the header above it. */
function isCaption(row: Row, header: Row): boolean {
  const [own, above] = [row, header].map((line) => filled(line).map((cell) => normalized(`${cell}`)));
  const isName = (name: string): boolean => isFieldName(name) || isSectionName(name);
  const namesColumns = above.filter(isName).length > 1 || (above.some(isName) && above.every(isHeading));
  return namesColumns && own.length <= above.length && !own.some(isName);
}

/** Refuses to take for a title what looks like a first row of `data` with a slip in it. */
function requireTitle(row: Row, data: Row): void {
  const cells = filled(row);
  const { length } = filled(data);
  const isLikeData = cells.length === length && length > 2 && cells.filter(isNumber).length >= length / 2;
  const isSpoilt = WORD_AND_FRACTION.test(`${cells[0]}`) && cells.length === length;
  if (!isLikeData && !isSpoilt) return;
  throw tableFault(row.line, `"${shown(`${cells[0]}`)}" is not a number. If the line is a title, put # before it.`);
}

class Table {
  private readonly fields = new Map<string, Value>();
  /** Rows such as "b0, 0.2" or "Section 1, ...", which are the data if no plain rows come. */
  private readonly labelled: Row[] = [];
  /** The last row before the data that holds no number, and the last one of any kind. */
  private header: Row | undefined;
  private title: Row | undefined;
  private data: Row[] = [];

  constructor(private readonly budget: Budget) {}

  add(row: Row, following: Row | undefined): void {
    const cells = filled(row);
    const [first] = cells;
    const hasBegun = this.data.length > 0;
    if (row.isComment) {
      // np.savetxt writes its header as a comment.
      const isHeader = !hasBegun && cells.length > 1 && cells.every((cell) => isHeading(normalized(`${cell}`)));
      if (isHeader) this.header = row;
    } else if (!isNumber(first)) this.addText(row, first, cells.slice(1));
    else if (!hasBegun && isCountingHeader(row, following)) this.header = { ...row, cells: row.cells.map(() => "") };
    else {
      if (!hasBegun && this.title) requireTitle(this.title, row);
      this.data.push(row);
    }
  }

  private addText(row: Row, label: string, rest: Cell[]): void {
    if (isFailedNumber(label)) throw notNumber(row, label);
    const name = normalized(label);
    const stray = rest.find((cell) => !isNumber(cell));
    if (isFieldName(name) && isNumber(rest[0])) {
      if (stray !== undefined && !(rest.length === 2 && /^(hz|s)$/i.test(`${stray}`))) throw notNumber(row, stray);
      this.set([name, rest.filter(isNumber)], row.line);
    } else if (this.data.length === 0) {
      this.title = row;
      if (rest.some(isNumber)) this.labelled.push(row);
      else if (!this.header || !isCaption(row, this.header)) this.header = row;
    } else if (isFieldName(name) && rest.length === 0 && this.header) {
      // The next block of a file with "Numerator:" and "Denominator:".
      this.closeBlock();
      this.header = row;
    } else if (`${row.cells}` !== `${this.header?.cells}`) throw notNumber(row, label);
  }

  private set([name, value]: Field, line: number): void {
    this.budget.spend("items", 1);
    if (this.fields.has(name)) throw tableFault(line, `${name === UNNAMED ? "a table" : shown(name)} is given twice.`);
    this.fields.set(name, value);
  }

  /** A header of one cell names the whole block. */
  private closeBlock(): void {
    const { data, header } = this;
    const isWide = filled(data[0]).length > 1;
    const title = header && filled(header).length === 1 && isWide ? labelOf(header) : undefined;
    const isName = title !== undefined && isUnderstood(title) && !NAMES.coefficients.some((name) => name === title);
    for (const [name, value] of fieldsOfBlock(data, title === undefined ? (header?.cells ?? []) : [], this.budget)) {
      this.set([isName ? title : name, value], data[0].line);
    }
    this.data = [];
    this.title = undefined;
  }

  /** Either a row for each of b0 ... a2, or labelled rows of numbers. A short one with a label unlike the others is a remark. */
  private closeLabelled(): void {
    const stem = (row: Row): string => labelOf(row).replace(/\d+/g, "0");
    const isLong = (row: Row): boolean => filled(row).length > 3;
    const rows = this.labelled.filter((row) => isLong(row) || stem(row).includes("0"));
    if (rows.length === 0) return;
    if (rows.some((row) => isSectionPole(labelOf(row)))) {
      const named = rows.map((row): [string, number[]] => {
        const [, ...cells] = filled(row);
        if (!cells.every(isNumber)) throw notNumber(row, cells.find((cell) => !isNumber(cell)) ?? "");
        return [labelOf(row), cells];
      });
      this.set(sectionsFrom(named, rows[0].line), rows[0].line);
      return;
    }
    const stray = rows.find((row) => !isLong(row) && stem(row) !== stem(rows[0]));
    if (stray) throw tableFault(stray.line, "the rows are labelled in more than one way.");
    if (this.header && this.header.line > rows[0].line) throw notNumber(this.header, filled(this.header).at(-1) ?? "");
    this.data = rows;
    this.closeBlock();
  }

  finish(): Struct {
    if (this.data.length > 0) this.closeBlock();
    else this.closeLabelled();
    if (this.fields.size > 0) return new Struct(this.fields);
    throw invalid("The file holds no system: it is not JSON, MATLAB or Python text, and has no rows of numbers.");
  }
}

export function parseTable(text: string, budget: Budget, decimal?: Decimal): Struct {
  const rows = rowsOf(text, budget, decimal);
  const table = new Table(budget);
  for (const [k, row] of rows.entries()) table.add(row, rows[k + 1]);
  return table.finish();
}
