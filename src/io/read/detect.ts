// Tells a file's format from its content.
import { invalid } from "../../errors.js";
import { isMat, parseMat } from "./binary/mat.js";
import { NPY_MAGIC, parseNpy, parseNpz } from "./binary/npy.js";
import { Budget, requireFileSize } from "./limits.js";
import { cleaned, decode } from "./text/decode.js";
import { languageOf } from "./text/language.js";
import { PYTHON, parseJson, startOfJson } from "./text/literals.js";
import { MATLAB, withoutBlockComments } from "./text/matlab.js";
import { isOctaveText, parseOctaveText } from "./text/octave.js";
import { parseScript } from "./text/script.js";
import { parseTable } from "./text/table.js";
import type { Decimal } from "./text/table-cells.js";
import { damaged, plain, type Value } from "./value.js";

function parseText(text: string, decimal?: Decimal): Value {
  if (isOctaveText(text)) return parseOctaveText(text, new Budget());
  if (/^\s*<[?!a-z]/.test(text)) throw invalid("The file is XML or a web page, not a model.");
  const start = startOfJson(text);
  const isList = /^\[[\s\d[\]{.+/#%-]/.test(start);
  if (isList || start.startsWith("{")) {
    try {
      return parseJson(text, new Budget());
    } catch (error) {
      const mayBeCode = /^[[\s]*\{/.test(start) ? /\barray\(|\bnp\./.test(text) : true;
      if (!mayBeCode) throw error;
    }
  }
  const language = languageOf(text, isList);
  if (language === "table") return parseTable(text, new Budget(), decimal);
  if (language === "Python") return parseScript(text, PYTHON, new Budget());
  return parseScript(withoutBlockComments(text), MATLAB, new Budget());
}

function textOf(source: Uint8Array | string): string {
  requireFileSize(source.length);
  return cleaned(typeof source === "string" ? source : decode(source));
}

export function parseFile(source: Uint8Array | string, decimal?: Decimal): Value {
  requireFileSize(source.length);
  const budget = new Budget();
  const start = typeof source === "string" ? source.slice(0, 20) : String.fromCharCode(...source.subarray(0, 20));
  const isZip = start.startsWith("PK\x03\x04") || start.startsWith("PK\x05\x06");
  const hasMatTitle = /^MATLAB \d\.\d MAT-file/.test(start);
  if (typeof source !== "string") {
    if (isMat(source)) return parseMat(source, budget);
    if (hasMatTitle) throw damaged("the header of the MAT file is incomplete");
    if (isZip) return parseNpz(source, budget);
    if (start.startsWith(NPY_MAGIC)) return parseNpy(source, budget);
    if (start.startsWith("\x1f\x8b")) throw invalid("The file is packed with gzip. Unpack it first.");
  } else if (isZip || hasMatTitle || start.startsWith("NUMPY", 1)) {
    throw invalid("The file is binary, but it was read as text. Pass its bytes.");
  }
  return parseText(textOf(source), decimal);
}

/** The data in a JSON file of any content, read as leniently as a system is. */
export function readLooseJson(source: Uint8Array | string): unknown {
  return plain(parseJson(textOf(source), new Budget()));
}
