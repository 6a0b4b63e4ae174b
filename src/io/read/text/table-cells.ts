// Splits a table into cells and reads their numbers, as spreadsheets of any locale write them.
import { dsvFormat } from "d3-dsv";
import { invalid, type PeakgainError } from "../../../errors.js";
import type { Budget } from "../limits.js";
import { shown } from "../value.js";

export type Decimal = "point" | "comma";
/** An empty cell is the empty text. */
export type Cell = number | string;

export interface Row<T = Cell> {
  readonly line: number;
  readonly cells: T[];
  readonly isComment: boolean;
}

/** A spreadsheet's errors, such as #VALUE! or #####, are no comments. */
const COMMENT = /^\s*(#(?![A-Z/0]+[!?]|N\/A|#{1,20}[,;\t])|%|\/\/)[#%]*/;
const STARTS_WITH_NUMBER = /^[\s",;|']*[+-]?[.,]?\d/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const FRACTION = {
  comma: /^[+-]?(\d{1,3}([. ']\d{3}){1,9}|\d*),\d+(e[+-]?\d+)?$/i,
  point: /^[+-]?(\d{1,3}([, ']\d{3}){1,9}|\d*)\.\d+(e[+-]?\d+)?$/i,
};
const THOUSANDS = {
  comma: /^[+-]?[1-9]\d{0,2}([. ']\d{3}){1,9}(?!\d)/,
  point: /^[+-]?[1-9]\d{0,2}([, ']\d{3}){1,9}(?!\d)/,
};
/** Reads as a whole number in one locale and as a fraction in another. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const SETTING = /^([A-Za-z][\w ]{0,30}?) ?[=:] {0,9}([+-]?[\d.,]{0,40}\d(?:[eE][+-]?\d+)?)(?: ?(?:Hz|s))?[;,\t]*$/;
const DATE = /^\d{1,4}([-./])\d\d?\1\d{2,4}/;
const FAILED_NUMBER = /^([(+-]?[.,]?\d\S*|\S{1,2}[.,]\d\S*|[+-]?(nan|inf(inity)?)|n\/a|#[A-Z/0#]+[!?]?)$/i;
const CHOICE = "Give --decimal comma or --decimal point (in code, the option decimal).";
/** Stands for any run of blanks. */
const BLANKS = " ";

export function tableFault(line: number, cause: string): PeakgainError {
  return invalid(`The file, line ${line}, cannot be read as a table of coefficients: ${cause}`);
}

export function notNumber(row: Row, cell: Cell): PeakgainError {
  return tableFault(row.line, `"${shown(`${cell}`)}" is not a number.`);
}

export function isNumber(cell: Cell | undefined): cell is number {
  return typeof cell === "number";
}

/** Whether a text was meant as a number, unlike a title such as "48 kHz low-pass" or a date. */
export function isFailedNumber(text: string): boolean {
  return FAILED_NUMBER.test(text.slice(0, 80)) && !DATE.test(text);
}

export function isIndex(cells: Cell[]): boolean {
  const [first] = cells;
  return (first === 0 || first === 1) && cells.every((cell, k) => cell === first + k);
}

/** Whether lines such as 0,25 each hold one number rather than two. */
function isColumnWithCommas(data: string[], header: string | undefined): boolean {
  if (!data.every((line) => /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i.test(line))) return false;
  if (header !== undefined && /^[^\s,]*, ?[^\s,]+$/.test(header)) return false;
  if (data.length === 1 && !/^[+-]?0,/.test(data[0])) return false;
  const mayBeNumbered = data.length === 1 || isIndex(data.map((line) => Number.parseInt(line, 10)));
  if (!mayBeNumbered && data.some((line) => /^[+-]?0,|,0\d|e|^[^,]*$/i.test(line))) return true;
  throw invalid(`The file has lines such as ${shown(data[0])}, which may be one number or two. ${CHOICE}`);
}

/** The delimiter of the rows from the first number on. A single column gets one that does not occur in it. */
function delimiterOf(lines: string[], decimal?: Decimal): string {
  const stated = /^"?sep=(.)/.exec(lines[0])?.[1];
  if (stated) return stated;
  const content = lines.filter((line) => /[^\s,;]/.test(line) && !COMMENT.test(line) && !SETTING.test(line.trim()));
  const first = content.findIndex((line) => STARTS_WITH_NUMBER.test(line));
  // Quoted cells hide their commas, and a delimiter at the end of a line separates nothing.
  const whole = content.slice(Math.max(first, 0)).map((line) =>
    withoutRemark(line)
      .replace(/"[^"]*"/g, '""')
      .trim(),
  );
  const data = whole.map((line) => line.replace(/[,;]$/, ""));
  const some = (pattern: RegExp): boolean => data.some((line) => pattern.test(line));

  if (some(/;/)) return ";";
  if (some(/\|/)) return "|";
  if (some(/\t/) && !some(/,\t/)) return some(/\d +[+-]?\d*\.\d/) ? BLANKS : "\t";
  if (!some(/,/)) {
    if (first >= 0 && some(/\d +[+-]?\.?\d/)) return BLANKS;
    return [",", ";"].find((sign) => whole.some((line) => line.endsWith(sign))) ?? (first < 0 ? BLANKS : "\t");
  }
  if (decimal === "point") return ",";
  if (some(/\d +[+-]?\d/) && !some(/, |,\d*\./)) return BLANKS;
  const isColumn = decimal === "comma" ? !some(/,[^,]*,|"/) : isColumnWithCommas(data, content[first - 1]);
  return isColumn ? ";" : ",";
}

function withoutRemark(line: string): string {
  return line.replace(/\s(#|%|\/\/) .*/, "");
}

function splitter(delimiter: string): (line: string) => string[] {
  const format = dsvFormat(delimiter);
  return (line) => {
    const setting = SETTING.exec(line.trim());
    if (setting && !(delimiter === "," && setting[2].includes(","))) return setting.slice(1);
    if (line.trimEnd().endsWith(":")) return [line];
    if (delimiter !== BLANKS) {
      return line.includes('"')
        ? format.parseRows(line.replace(/(^|[,;|]) {1,99}"/g, '$1"'))[0]
        : line.split(delimiter);
    }
    // A title such as "48 kHz low-pass" stays in one piece.
    return /^\s*\d+ \p{L}{2}/u.test(line) ? [line] : line.trim().replace(/;$/, "").split(/\s+/);
  };
}

/** The decimal mark that the cells agree on. */
function decimalOf(rows: Row<string>[], delimiter: string): Decimal {
  const find = (test: (cell: string) => boolean): { line: number; cell: string } | undefined => {
    const row = rows.find(({ cells, isComment }) => !isComment && cells.some(test));
    return row && { line: row.line, cell: shown(row.cells.find(test) ?? "") };
  };
  const [comma, point] = [FRACTION.comma, FRACTION.point].map((pattern) =>
    find((cell) => pattern.test(cell) && !EITHER.test(cell)),
  );
  if (comma && point) {
    throw tableFault(Math.max(comma.line, point.line), `${comma.cell} and ${point.cell} have different decimal marks.`);
  }
  if (comma || point) return comma ? "comma" : "point";
  const doubtful = find((cell) => EITHER.test(cell) && (cell.includes(",") || delimiter === ";"));
  if (doubtful) throw tableFault(doubtful.line, `${doubtful.cell} may be a fraction or a whole number. ${CHOICE}`);
  return "point";
}

function cellOf(text: string, decimal: Decimal): Cell {
  const ungrouped = text.replace(THOUSANDS[decimal], (digits) => digits.replace(/[^\d+-]/g, ""));
  if (decimal === "comma" && ungrouped.includes(".")) return text;
  const digits = decimal === "comma" ? ungrouped.replace(",", ".") : ungrouped;
  return NUMBER.test(digits) ? Number(digits.replace(/d/i, "e")) : text;
}

/** A spreadsheet marks a number that it holds as text with an apostrophe, or as ="0.5". */
function unquoted(cell: string): string {
  const text = cell.trim();
  return /^=?['"]/.test(text) ? text.replace(/^=?['"]|['"]$/g, "") : text;
}

/** The rows that are not blank. A line such as "Ts = 0.01" gives two cells. */
export function rowsOf(text: string, budget: Budget, given?: Decimal): Row[] {
  // This turns the wide digits of East Asian keyboards into plain ones.
  const lines = text.replace(/[\uff01-\uff5e]/g, (sign) => sign.normalize("NFKC")).split("\n");
  const delimiter = delimiterOf(lines, given);
  const split = splitter(delimiter);
  const rows: Row<string>[] = [];
  for (const [k, line] of lines.entries()) {
    if (!/[^\s,;]/.test(line) || /^"?sep=/.test(line)) continue;
    const isComment = COMMENT.test(line);
    const parts = split(isComment ? line.replace(COMMENT, "") : withoutRemark(line));
    // A cell is held twice as text and once as a number.
    budget.spend("numbers", 3 * parts.length);
    const cells = parts.map(unquoted);
    if (cells.some((cell) => cell !== "")) rows.push({ line: k + 1, cells, isComment });
  }
  const decimal = given ?? decimalOf(rows, delimiter);
  return rows.map(({ line, cells, isComment }) => ({
    line,
    cells: cells.map((cell) => cellOf(cell, decimal)),
    isComment,
  }));
}
