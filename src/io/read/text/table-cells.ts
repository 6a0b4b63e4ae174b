// Splits a table into cells and reads their numbers, as spreadsheets of any locale write them.
import { dsvFormat } from "d3-dsv";
import { invalid, type PeakgainError } from "../../../errors.js";
import { shown } from "../value.js";

export type Decimal = "point" | "comma";
/** An empty cell is the empty text. */
export type Cell = number | string;

export interface Row {
  readonly line: number;
  readonly cells: Cell[];
  readonly isComment: boolean;
}

const COMMENT = /^(#(?![A-Z/0]+[!?]|N\/A|##)|%|\/\/)+/;
const STARTS_WITH_NUMBER = /^[\s",;|']*[+-]?[.,]?\d/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const COMMA_NUMBER = /^[+-]?(\d{1,3}([. ']\d{3}){1,9}|\d*),\d+(e[+-]?\d+)?$/i;
const POINT_NUMBER = /^[+-]?(\d{1,3}([, ']\d{3}){1,9}|\d*)\.\d+(e[+-]?\d+)?$/i;
/** Reads as a whole number in one locale and as a fraction in another. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const SETTING = /^([A-Za-z][\w ]{0,30}?) *[=:] *([+-]?[\d.,]*\d(?:[eE][+-]?\d+)?)(?: ?(?:Hz|s))?[;,\t]*$/;
const CHOICE = "Give --decimal comma or --decimal point (in code, the option decimal).";

export function tableFault(line: number, cause: string): PeakgainError {
  return invalid(`The file, line ${line}, cannot be read as a table of coefficients: ${cause}`);
}

function isCounting(numbers: number[]): boolean {
  return (numbers[0] === 0 || numbers[0] === 1) && numbers.every((x, k) => x === numbers[0] + k);
}

export function isIndex(cells: Cell[]): boolean {
  return cells.every((cell) => typeof cell === "number") && isCounting(cells);
}

/** Whether lines such as 0,25 each hold one number rather than two. */
function isColumnWithCommas(data: string[], header: string | undefined): boolean {
  if (!data.every((line) => /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i.test(line))) return false;
  if (header !== undefined && /^[^\s,]*, ?[^\s,]+$/.test(header)) return false;
  const counts = data.length > 1 && isCounting(data.map((line) => Number.parseInt(line, 10)));
  if (!counts && data.length > 1 && data.some((line) => /^[+-]?0,|,0\d|e|^[^,]*$/i.test(line))) return true;
  if (data.length === 1 && !/^[+-]?0,/.test(data[0])) return false;
  throw invalid(`The file has lines such as ${shown(data[0])}, which may be one number or two. ${CHOICE}`);
}

/** A blank stands for any run of blanks. */
function delimiterOf(lines: string[], decimal?: Decimal): string {
  const stated = /^"?sep=(.)/.exec(lines[0])?.[1];
  if (stated) return stated;
  const content = lines.filter((line) => !COMMENT.test(line) && !SETTING.test(line.trim()) && /[^\s,;]/.test(line));
  const first = content.findIndex((line) => STARTS_WITH_NUMBER.test(line));
  // Quoted cells hide their commas, and a delimiter at the end of a line separates nothing.
  const sample = content.slice(Math.max(first, 0)).map((line) => line.replace(/"[^"]*"/g, '""').trim());
  const data = sample.map((line) => line.replace(/[,;]$/, ""));
  const found = [";", "\t", "|"].find((sign) => data.some((line) => line.includes(sign)));
  if (found === "\t" && data.some((line) => /,\t|\d +[+-]?\d*\.\d/.test(line)))
    return data.some((line) => /,\s/.test(line)) ? "," : " ";
  if (found) return found;
  if (!data.some((line) => line.includes(","))) {
    if (data.some((line) => line.includes(" ")) && first >= 0) return " ";
    return [",", ";"].find((sign) => sample.some((line) => line.endsWith(sign))) ?? "\t";
  }
  if (decimal === "point") return ",";
  if (data.some((line) => /\d +[+-]?\d/.test(line)) && !data.some((line) => /, |,\d*\./.test(line))) return " ";
  const isColumn =
    decimal === "comma" ? !data.some((line) => /,.*,|"/.test(line)) : isColumnWithCommas(data, content[first - 1]);
  return isColumn ? ";" : ",";
}

/** The decimal mark that the cells agree on. */
function decimalOf(rows: { line: number; cells: string[] }[], delimiter: string): Decimal {
  const find = (test: (cell: string) => boolean): { line: number; cell: string } | undefined => {
    const row = rows.find(({ cells }) => cells.some(test));
    return row && { line: row.line, cell: row.cells.find(test) ?? "" };
  };
  const comma = find((cell) => cell.includes(",") && COMMA_NUMBER.test(cell) && !EITHER.test(cell));
  const point = find((cell) => POINT_NUMBER.test(cell) && !EITHER.test(cell));
  if (comma && point) {
    throw tableFault(
      Math.max(comma.line, point.line),
      `${shown(comma.cell)} and ${shown(point.cell)} have different decimal marks.`,
    );
  }
  if (comma || point) return comma ? "comma" : "point";
  const doubtful = find((cell) => EITHER.test(cell) && (cell.includes(",") || delimiter === ";"));
  if (doubtful) throw tableFault(doubtful.line, `${doubtful.cell} may be a fraction or a whole number. ${CHOICE}`);
  return "point";
}

function cellOf(text: string, decimal: Decimal): Cell {
  if (decimal === "point" && NUMBER.test(text)) return Number(text.replace(/d/i, "e"));
  const [mark, groups] =
    decimal === "point"
      ? [".", /^[+-]?[1-9]\d{0,2}([, ']\d{3}){1,9}(?!\d)/]
      : [",", /^[+-]?[1-9]\d{0,2}([. ']\d{3}){1,9}(?!\d)/];
  const ungrouped = text.replace(groups, (digits) => digits.replace(/[^\d+-]/g, ""));
  const digits = ungrouped.replace(mark, ".");
  return NUMBER.test(digits) && (mark === "." || !ungrouped.includes(".")) ? Number(digits.replace(/d/i, "e")) : text;
}

/** The rows that are not blank. A line such as "Ts = 0.01" gives two cells. */
export function rowsOf(text: string, given?: Decimal): Row[] {
  const lines = text.split("\n");
  const delimiter = delimiterOf(lines, given);
  const format = dsvFormat(delimiter);
  const split = (line: string): string[] => {
    const setting = SETTING.exec(line.trim());
    if (setting && !(delimiter === "," && setting[2].includes(","))) return setting.slice(1);
    if (line.trimEnd().endsWith(":")) return [line];
    if (delimiter === " ") return line.trim().replace(/;$/, "").split(/\s+/);
    if (!line.includes('"')) return line.split(delimiter);
    return format.parseRows(line.replace(/(^|[,;|]) {1,99}"/g, '$1"'))[0];
  };
  const rows: { line: number; cells: string[]; isComment: boolean }[] = [];
  for (const [k, line] of lines.entries()) {
    const isComment = COMMENT.test(line.trimStart());
    const content = isComment ? line.trimStart().replace(COMMENT, "") : line.replace(/\s(#|%|\/\/) .*/, "");
    // A spreadsheet marks a number that it holds as text with an apostrophe.
    const cells = split(content).map((cell) => cell.trim().replace(/^['"](.*?)['"]?$/, "$1"));
    if (cells.some((cell) => /[^,;]/.test(cell)) && !/^"?sep=/.test(line)) rows.push({ line: k + 1, cells, isComment });
  }
  const decimal =
    given ??
    decimalOf(
      rows.filter(({ isComment }) => !isComment),
      delimiter,
    );
  return rows.map((row) => ({ ...row, cells: row.cells.map((cell) => cellOf(cell, decimal)) }));
}
