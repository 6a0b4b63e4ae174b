// The stored form of a law. docs/designs/state-feedback.md describes it.
import { toRows } from "../../linalg/matrix.js";
import { isRecord } from "../../options.js";
import { type Law, type ParsedLaw, parseLaw } from "../../synthesis/state-feedback/law.js";
import { readStored } from "../read/stored.js";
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

/**
 * The law in a JSON file, given as its bytes or its text: one from `writeLaw`, or a whole design as `--json` prints it.
 *
 * @example
 * const law = readLaw('{ "format": "peakgain", "version": 1, "kind": "implicit", "dt": 1, "X": [[2]], "U": [[1]] }');
 * evaluateImplicitLaw(law, [1])[0].toFixed(6); // => "-2.000000"
 */
export function readLaw(source: Uint8Array | ArrayBuffer | string): Law {
  const value = readStored(source);
  return plainLaw(parseLaw(isRecord(value) && isRecord(value.law) ? value.law : value));
}
