// Text that goes into generated code, in any language.
import { describe, invalid } from "../../errors.js";
import type { Check } from "../../options.js";

/** The columns that a line may fill, after its indentation or comment mark. */
const WIDTH = 110;

export const textCheck: Check<string> = (value, name) => {
  if (typeof value === "string") return value;
  throw invalid(`${name} must be text, but it is ${describe(value)}.`);
};

/** One line that cannot end a line comment or hide what follows: breaks and invisible characters become spaces. */
function singleLine(text: string): string {
  return text.replace(/[\p{C}\p{Z}]+/gu, " ").trim();
}

/** The words, with a space between them, on as few lines as hold them. */
export function wrapped(words: readonly string[]): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < WIDTH) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Lines for a comment. Each paragraph is wrapped, and a blank line parts it from the next. */
export function commentLines(paragraphs: readonly string[]): string[] {
  return paragraphs
    .map(singleLine)
    .filter((paragraph) => paragraph !== "")
    .flatMap((paragraph, k) => [...(k > 0 ? [""] : []), ...wrapped(paragraph.split(" "))]);
}

/** Items with commas between them, wrapped. */
export function commaLines(items: readonly string[]): string[] {
  return wrapped(items.map((item, k) => (k < items.length - 1 ? `${item},` : item)));
}

export function indented(lines: readonly string[], indent = "  "): string[] {
  return lines.map((line) => line && indent + line);
}
