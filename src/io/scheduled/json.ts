// The stored form of a scheduled controller. docs/designs/scheduling.md describes it.
import { describe, invalid } from "../../errors.js";
import { isRecord } from "../../options.js";
import { exportScheduled, parseSolvable, type ScheduledController } from "../../synthesis/scheduled/controller.js";
import { readStored } from "../read/stored.js";
import { writeJson } from "../write/json.js";

/**
 * A scheduled controller as the text of a JSON file, marked with the format and its version. Every number reads back
 * exactly.
 *
 * @example
 * const gain = { A: [], B: [], C: [[], []], D: [[0, 1], [2, 0]], dt: 1, parameters: [{ min: -1, max: 1, repeat: 1 }] };
 * const controller = { kind: "scheduled", ...gain, ranges: [{ min: 0, max: 10 }] };
 * JSON.parse(writeScheduled(controller)); // => { format: "peakgain", version: 1, ...controller }
 */
export function writeScheduled(controller: ScheduledController): string {
  return writeJson(exportScheduled(parseSolvable(controller)));
}

/**
 * The scheduled controller in a JSON file, given as its bytes or its text: one from `writeScheduled`, or a whole design
 * as `--json` prints it.
 *
 * @example
 * const gain = { A: [], B: [], C: [[], []], D: [[0, 1], [2, 0]], dt: 1, parameters: [{ min: -1, max: 1 }] };
 * const text = JSON.stringify({ kind: "scheduled", ...gain, ranges: [{ min: 0, max: 10 }] });
 * stepScheduled(readScheduled(text), null, [3], [10]).u; // => [6]
 */
export function readScheduled(source: Uint8Array | ArrayBuffer | string): ScheduledController {
  const value = readStored(source);
  if (!isRecord(value)) throw invalid(`The file must hold a scheduled controller, but it holds ${describe(value)}.`);
  return exportScheduled(parseSolvable(isRecord(value.controller) ? value.controller : value));
}
