// The stored form of a law. docs/state-feedback.md describes it.
import { describe, invalid } from "../../errors.js";
import { toRows } from "../../linalg/matrix.js";
import { isRecord } from "../../options.js";
import { type Law, type ParsedLaw, parseLaw } from "../../synthesis/state-feedback/law.js";
import { cleaned, decode } from "../read/text/decode.js";
import { FORMAT, VERSION } from "../stored-format.js";
import { writeJson } from "../write/json.js";

/** The fields that make up a law, and no others. */
function plainLaw(law: ParsedLaw): Law {
  const timing = law.dt > 0 ? { dt: law.dt } : { dt: law.dt, eulerStep: law.eulerStep };
  if (law.form === "rows") return { kind: "implicit", ...timing, X: toRows(law.X), U: toRows(law.U) };
  const [points, controls] = [toRows(law.points), toRows(law.controls)];
  if (law.form === "generators") return { kind: "implicit", ...timing, generators: points, controls };
  const gains = toRows({ rows: law.sectors.length * law.ncon, cols: law.states, data: law.gains });
  const sectors = law.sectors.map((sector, s) => ({ ...sector, gain: gains.slice(s * law.ncon, (s + 1) * law.ncon) }));
  return { kind: "explicit", ...timing, F: toRows(law.F), vertices: points, controls, sectors };
}

/**
 * A law as the text of a JSON file, marked with the format and its version. Every number reads back exactly.
 *
 * @example
 * const law = { kind: "implicit", dt: 1, X: [[2]], U: [[1]] };
 * JSON.parse(writeLaw(law)); // => { format: "peakgain", version: 1, ...law }
 */
export function writeLaw(law: Law): string {
  return writeJson(plainLaw(parseLaw(law)));
}

function textOf(source: unknown): string {
  if (typeof source === "string") return cleaned(source);
  if (ArrayBuffer.isView(source))
    return cleaned(decode(new Uint8Array(source.buffer, source.byteOffset, source.byteLength)));
  if (source instanceof ArrayBuffer) return textOf(new Uint8Array(source));
  throw invalid(`The file must be given as its bytes or its text, but it is ${describe(source)}.`);
}

/**
 * The law in a JSON file, given as its bytes or its text: one from `writeLaw`, or a whole design as `--json` prints it.
 *
 * @example
 * const law = readLaw('{ "format": "peakgain", "version": 1, "kind": "implicit", "dt": 1, "X": [[2]], "U": [[1]] }');
 * evaluateImplicitLaw(law, [1])[0].toFixed(6); // => "-2.000000"
 */
export function readLaw(source: Uint8Array | ArrayBuffer | string): Law {
  const text = textOf(source);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw invalid(`The file is not valid JSON: ${(error as SyntaxError).message.replace(/[^\x20-\x7e]+/g, " ")}`);
  }
  if (isRecord(value) && value.format === FORMAT && value.version !== VERSION) {
    throw invalid(
      `The file's format version is ${describe(value.version)}, but this release reads version ${VERSION}. Update peakgain.`,
    );
  }
  return plainLaw(parseLaw(isRecord(value) && isRecord(value.law) ? value.law : value));
}
