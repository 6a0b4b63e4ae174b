import { invalid } from "../../../errors.js";
import { requireRows } from "../limits.js";

/** UTF-16 shows by its byte-order mark, or by the zero half of each of its first letters. */
function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && !fourth)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second && !third) ? "utf-16be" : "utf-8";
}

export function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: encoding === "utf-8" }).decode(bytes);
  } catch {
    // In a legacy code page only titles and comments differ from ASCII, so any single-byte one will do.
    return new TextDecoder("windows-1252").decode(bytes).replace(/^ï»¿/, "").replaceAll("\x96", "-");
  }
}

/** Strict JSON can hold Unicode's line separators only within a string, where they end no line. */
function withEscapedSeparators(text: string): string {
  if (!/[\u2028\u2029]/.test(text)) return text;
  try {
    JSON.parse(text.replace(/^\ufeff/, ""));
    return text.replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
  } catch {
    return text;
  }
}

/** Undoes what editors, terminals, chat programs and web pages do to a text. Lines keep their numbers. */
export function cleaned(text: string): string {
  const result = withEscapedSeparators(text)
    .replace(/\r\r?\n|[\r\u2028\u2029]/g, "\n")
    .replace(/[\ufeff\u200b\u200e\u200f\u2060]|\cZ\n?$/g, "")
    .replace(/(?!\s)\p{Cc}\[[\d;]{0,20}m/gu, "")
    .replace(/[\u2010-\u2013\u2212]/g, "-")
    .replace(/[\u00a0\u2007\u2009\u202f\u3000]/g, " ")
    .replace(/^(```|~~~)\w* *$/gm, "");
  if (/[^\P{Cc}\s\x80-\x9f]/u.test(result)) {
    throw invalid(
      "The file is binary, but neither a MAT file of level 5 nor a NumPy file. In MATLAB or Octave, save it with -v7; " +
        "in a spreadsheet, as CSV.",
    );
  }
  let lines = 0;
  for (let at = result.indexOf("\n"); at >= 0; at = result.indexOf("\n", at + 1)) requireRows(++lines);
  if (result.trim() === "") throw invalid("The file is empty.");
  return result;
}
