// The pieces of every generated C file: names, numbers, comments, tables and the frame around them.
import { describe, invalid, PeakgainError } from "../../errors.js";
import { type Check, oneOf } from "../../options.js";
import { commaLines, commentLines, indented } from "./text.js";

export type Precision = "float" | "double";

export const precisionCheck: Check<Precision> = oneOf("float", "double");

export const DEFAULT_PREFIX = "peakgain";
const MAX_PREFIX = 40;

/** Every name is the prefix, an underscore and a word, so a prefix cannot make a keyword. */
export const prefixCheck: Check<string> = (value, name) => {
  if (typeof value === "string" && /^[A-Za-z]\w*$/.test(value) && value.length <= MAX_PREFIX) return value;
  throw invalid(
    `${name} must be a letter and then letters, digits or underscores, at most ${MAX_PREFIX} in all, but it is ${describe(value)}.`,
  );
};

/** The valid prefix that is nearest to any text, such as a file's name. */
export function prefixFrom(text: string): string {
  const words = text.replace(/[^A-Za-z0-9]+/g, "_").replace(/^_|_$/g, "");
  return (/^[A-Za-z]/.test(words) ? words : `${DEFAULT_PREFIX}${words && "_"}${words}`).slice(0, MAX_PREFIX);
}

/** The number that a variable of this type holds. */
export function roundedTo(precision: Precision, x: number): number {
  const rounded = precision === "float" ? Math.fround(x) : x;
  if (Number.isFinite(rounded)) return rounded + 0;
  const cure = precision === "float" ? "Use double, or scale the system." : "Scale the system.";
  throw new PeakgainError("too-large", `The coefficient ${x} is beyond the range of a ${precision}. ${cure}`);
}

/** The fewest digits that give the float back. They keep clear of a tie, which a compiler could break the other way. */
function floatDigits(x: number): number {
  for (let digits = 1; ; digits++) {
    const decimal = Number(x.toPrecision(digits));
    if ([1 - 1e-15, 1 + 1e-15].every((nudge) => Math.fround(decimal * nudge) === x)) return decimal;
  }
}

/** A literal that a compiler reads as exactly `roundedTo(precision, x)`. */
export function cLiteral(x: number, precision: Precision): string {
  const value = roundedTo(precision, x);
  const digits = String(precision === "float" ? floatDigits(value) : value);
  return `${digits}${/[.e]/.test(digits) ? "" : ".0"}${precision === "float" ? "f" : ""}`;
}

/** A block comment. No text can close it, open another, form a trigraph or join two lines. */
export function cComment(paragraphs: readonly string[]): string[] {
  const lines = commentLines(paragraphs).map((line) =>
    line.replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, "$& ").replace(/\\$/, "\\."),
  );
  return lines.length === 1 ? [`/* ${lines[0]} */`] : ["/*", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"];
}

/** `declaration` is such as "static const double K_b[3]". C has no empty arrays, so there must be a value. */
export function cArray(declaration: string, values: readonly string[]): string[] {
  return [`${declaration} = {`, ...indented(commaLines(values)), "};"];
}

/** The same for two dimensions, or for an array of structures. */
export function cTable(declaration: string, rows: readonly (readonly string[])[]): string[] {
  const body = rows.flatMap((row) => `{${commaLines(row).join("\n ")}},`.split("\n"));
  return [`${declaration} = {`, ...indented(body), "};"];
}

export interface CFile {
  readonly prefix: string;
  /** The paragraphs of the opening comment. Any text is safe here. */
  readonly comment: readonly string[];
  /** Lines that a caller needs too. */
  readonly declarations: readonly string[];
  readonly definitions: readonly string[];
}

/** One file that is also its own header. */
export function cFile({ prefix, comment, declarations, definitions }: CFile): string {
  const usage =
    "Include this file in one source file, or compile it on its own. Other source files get the declarations alone " +
    `by defining ${prefix}_DECLARATIONS_ONLY before they include it.`;
  return [
    ...cComment([...comment, usage]),
    `#ifndef ${prefix}_DECLARED`,
    `#define ${prefix}_DECLARED`,
    "",
    ...declarations,
    "",
    "#endif",
    "",
    `#ifndef ${prefix}_DECLARATIONS_ONLY`,
    "",
    ...definitions,
    "",
    "#endif",
    "",
  ].join("\n");
}
