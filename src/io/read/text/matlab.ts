// The brackets, braces and quotes of MATLAB and Octave.

import { requireRows } from "../limits.js";
import { Grid, type Value } from "../value.js";
import { asGrid, concatenated, imaginary } from "./arithmetic.js";
import type { Dialect, Parser } from "./expression.js";

export const MATLAB_STRING = /'[^'\n]*'(?:'[^'\n]*'){0,99}|"[^"\n]*"/y;

function rowsUntil(close: string, parser: Parser): Value[][] {
  const { scanner } = parser;
  const start = scanner.at;
  const rows: Value[][] = [];
  let row: Value[] = [];
  for (scanner.skip(); !scanner.takeSign(close); scanner.skip()) {
    if (scanner.next === "") throw scanner.fault(`a bracket is never closed by ${close}`, start);
    if (scanner.takeSign(";") || scanner.takeSign("\n")) {
      if (row.length > 0) row = [];
      continue;
    }
    if (row.length === 0) requireRows(rows.push(row));
    row.push(parser.expression("row"));
    const spaced = scanner.skip();
    if (!scanner.takeSign(",") && !spaced && !`;\n${close}`.includes(scanner.next)) {
      throw scanner.expected(`a comma, a semicolon or ${close}`);
    }
  }
  return rows;
}

function isNumeric(rows: Value[][]): rows is (number | Grid)[][] {
  return rows.every((row) => row.every((item) => typeof item === "number" || item instanceof Grid));
}

function matrix(parser: Parser): Grid {
  const start = parser.scanner.at;
  const rows = rowsUntil("]", parser);
  if (!isNumeric(rows)) throw parser.scanner.fault("a matrix holds something other than numbers", start);
  const result = concatenated(rows, parser.budget);
  if (result) return result;
  const odd = rows.findIndex(({ length }) => length !== rows[0].length);
  const cause =
    odd < 0 || !rows.every((row) => row.every((item) => typeof item === "number"))
      ? "the blocks of a matrix do not fit together"
      : `the rows of a matrix differ in length: row 1 has ${rows[0].length} and row ${odd + 1} has ${rows[odd].length}`;
  throw parser.scanner.fault(cause, start);
}

/** A number in a cell is a matrix of its own, which keeps {1, 2} apart from [1, 2]. */
function cells(parser: Parser): Value {
  return rowsUntil("}", parser).map((row) => {
    parser.budget.spend("items", row.length);
    return row.map((item) => asGrid(item) ?? item);
  });
}

function enclosed(parser: Parser): Value | undefined {
  const { scanner } = parser;
  if (scanner.takeSign("[")) return matrix(parser);
  if (scanner.takeSign("{")) return cells(parser);
  if (!scanner.takeSign("(")) return scanner.take(MATLAB_STRING)?.slice(1, -1);
  scanner.skip(true);
  const value = parser.expression("parentheses");
  scanner.skip(true);
  if (!scanner.takeSign(")")) throw scanner.expected(")");
  return value;
}

export const MATLAB: Dialect = {
  language: "MATLAB",
  // The last is the prompt of MATLAB or Octave.
  gap: /[^\S\n]+|[%#].*|\.\.\..*\n?|(?<=^|\n)(?:>>|octave:\d+>)/y,
  constants: new Map<string, Value>([
    ["pi", Math.PI],
    ["eps", Number.EPSILON],
    ["true", true],
    ["false", false],
    ...["Inf", "inf"].map((name) => [name, Infinity] as const),
    ...["NaN", "nan"].map((name) => [name, Number.NaN] as const),
    ...["i", "j"].map((name) => [name, imaginary(1)] as const),
  ]),
  enclosed,
};

/** Blanks the lines from %{ to %}. Such blocks nest. */
export function withoutBlockComments(text: string): string {
  if (!/[%#]\{/.test(text)) return text;
  let depth = 0;
  const lines = text.split("\n").map((line) => {
    const mark = /^[%#]([{}])$/.exec(line.trim())?.[1];
    const isComment = depth > 0 || mark === "{";
    if (isComment && mark) depth += mark === "{" ? 1 : -1;
    return isComment ? "" : line;
  });
  return lines.join("\n");
}

const PRINTED_ROW = /(?: *[+-]?(?:\d+(?:\.\d+)?(?:e[+-]\d+)?|Inf|NaN)(?![^\s])){1,2000} *(?:\n|$)/y;
const PRINTED_SCALE = /1\.0+e[+-]\d+ \*/y;
const PRINTED_HEADING = /Columns? \d+(?: (?:through|and) \d+)?:?/y;

/** A matrix as the command window prints it below "A =": perhaps with a common factor, and in groups of columns. */
export function printedMatrix(parser: Parser): Grid {
  const { scanner } = parser;
  scanner.skip(true);
  const exponent = scanner.take(PRINTED_SCALE)?.slice(0, -2).split("e")[1];
  const scaled = (word: string): number => Number(exponent ? `${word}e${exponent}` : word);
  const groups: Grid[] = [];
  let end: number;
  do {
    scanner.skip(true);
    scanner.take(PRINTED_HEADING);
    scanner.skip(true);
    const rows: number[][] = [];
    for (let row = scanner.take(PRINTED_ROW); row; row = scanner.take(PRINTED_ROW)) {
      rows.push(row.trim().split(/ +/).map(scaled));
    }
    const group = rows.length > 0 && concatenated(rows, parser.budget);
    if (!group) throw scanner.expected("rows of numbers, all of one length");
    groups.push(group);
    end = scanner.text[scanner.at - 1] === "\n" ? scanner.at - 1 : scanner.at;
    scanner.skip(true);
  } while (scanner.sees(PRINTED_HEADING));
  scanner.at = end;
  const whole = concatenated([groups], parser.budget);
  if (!whole) throw scanner.fault("the groups of columns differ in height");
  return whole;
}
