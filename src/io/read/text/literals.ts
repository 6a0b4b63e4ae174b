// JSON as people type it, and the Python literals that contain it: lists, tuples, dicts and strings.

import type { Budget } from "../limits.js";
import { Struct, shown, type Value } from "../value.js";
import { type Dialect, NAME, Parser } from "./expression.js";
import { Scanner } from "./scanner.js";

/** Word processors turn straight quotes into curly ones. */
const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", "“": '”“"', "”": '”"', "„": "“”", "‘": "’'" };
const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

function string({ scanner }: Parser): string | undefined {
  const { text, at: start } = scanner;
  const closing = CLOSING_QUOTES[scanner.next];
  if (!closing) return undefined;
  let end = start + 1;
  for (; !closing.includes(text[end] ?? "\n"); end += text[end] === "\\" ? 2 : 1) {
    if ((text[end] ?? "\n") === "\n") throw scanner.fault("a quote is never closed");
  }
  scanner.at = end + 1;
  return text
    .slice(start + 1, end)
    .replace(/\\(u[\da-fA-F]{4}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    );
}

/** NumPy prints a list with blanks for commas. A mixture of the two is a slip. */
function list(parser: Parser): Value[] {
  const { scanner } = parser;
  const items: Value[] = [];
  let commas = parser.dialect.language === "JSON" ? true : undefined;
  for (scanner.skip(true); !scanner.takeSign("]"); scanner.skip(true)) {
    items.push(parser.expression("row"));
    const spaced = scanner.next !== "," && scanner.skip(true);
    if (scanner.next === "]") continue;
    commas ??= scanner.next === ",";
    if (commas ? !scanner.takeSign(",") : !spaced || scanner.next === "") throw scanner.expected("a comma or ]");
  }
  return items;
}

function dict(parser: Parser): Struct {
  const { scanner } = parser;
  const result = new Struct();
  parser.commaList("}", () => {
    parser.budget.spend("items", 1);
    const key = string(parser) ?? scanner.take(NAME);
    if (key === undefined) throw scanner.expected("a name or }");
    if (result.fields.has(key)) throw scanner.fault(`"${shown(key)}" is given twice`);
    scanner.skip(true);
    if (!scanner.takeSign(":")) throw scanner.expected("a colon");
    scanner.skip(true);
    result.fields.set(key, parser.expression("parentheses"));
  });
  return result;
}

function tuple(parser: Parser): Value {
  const items: Value[] = [];
  let isTuple = true;
  parser.commaList(")", () => {
    items.push(parser.expression("parentheses"));
    parser.scanner.skip(true);
    isTuple = items.length > 1 || parser.scanner.next === ",";
  });
  return isTuple ? items : items[0];
}

function enclosed(parser: Parser): Value | undefined {
  if (parser.scanner.takeSign("[")) return list(parser);
  if (parser.scanner.takeSign("{")) return dict(parser);
  return parser.scanner.takeSign("(") ? tuple(parser) : string(parser);
}

const WORDS: [string, Value][] = [
  ["true", true],
  ["True", true],
  ["false", false],
  ["False", false],
  ["null", null],
  ["None", null],
  ["NaN", Number.NaN],
  ["nan", Number.NaN],
  ["Infinity", Infinity],
  ["inf", Infinity],
];

export const PYTHON: Dialect = {
  language: "Python",
  // The last two are the prompts of Python and IPython.
  gap: /\\\n|#.*|(?<=^|\n)(?:>>>|\.\.\.(?= )|(?:In |Out)\[\d+\]:| {3,}\.\.\.:)|[^\S\n]+/y,
  constants: new Map([...WORDS, ["pi", Math.PI]]),
  enclosed,
};

const JSON_DIALECT: Dialect = {
  language: "JSON",
  gap: /[^\S\n]+|\/\/.*|#.*|\/\*[\s\S]*?\*\//y,
  constants: new Map(WORDS),
  enclosed,
};

/** The first few letters of a text, after any blanks and comments of JSON. */
export function startOfJson(text: string): string {
  const scanner = new Scanner(text, JSON_DIALECT.gap, "");
  scanner.skip(true);
  return text.slice(scanner.at, scanner.at + 100);
}

export function parseJson(text: string, budget: Budget): Value {
  const parser = new Parser(text, JSON_DIALECT, budget);
  const { scanner } = parser;
  scanner.skip(true);
  const value = parser.expression("top");
  while (scanner.skip(true) || scanner.takeSign(";") || scanner.takeSign(","));
  if (scanner.next !== "") throw scanner.expected("the end of the file");
  return value;
}
