// Scheduled controllers and laws of the state. They are not linear systems, so only JSON and C can hold them.

import { invalid, PeakgainError } from "../errors.js";
import { lawToC, readLaw, writeLaw } from "../io/law/public.js";
import { readLooseJson } from "../io/read/detect.js";
import { readStored } from "../io/read/stored.js";
import { readScheduled, scheduledToC, writeScheduled } from "../io/scheduled/public.js";
import { isRecord } from "../options.js";
import type { ScheduledController } from "../synthesis/scheduled/controller.js";
import type { Law } from "../synthesis/state-feedback/law.js";
import { cOptions, type OutputFlags, outputFormat } from "./output.js";
import { writeOutput } from "./save.js";

export type Nonlinear = ScheduledController | Law;

export const NONLINEAR_FORMATS = ["json", "c"] as const;

/** Loose JSON counts too, so that its reader can name the comment or the comma that it does not take. */
function kindIn(bytes: Uint8Array): unknown {
  for (const read of [readStored, readLooseJson]) {
    try {
      const value = read(bytes);
      const held = isRecord(value) && (value.controller ?? value.law ?? value);
      return isRecord(held) ? held.kind : undefined;
    } catch (error) {
      // What is not JSON may be a system in another format, and its reader has the last word.
      if (!(error instanceof PeakgainError)) throw error;
    }
  }
  return undefined;
}

/** The controller in a file from --out or --json, or null if the file holds something else. */
export function readNonlinear(bytes: Uint8Array): Nonlinear | null {
  const kind = kindIn(bytes);
  if (kind === "scheduled") return readScheduled(bytes);
  return kind === "explicit" || kind === "implicit" ? readLaw(bytes) : null;
}

export function writeNonlinear(controller: Nonlinear): string {
  return controller.kind === "scheduled" ? writeScheduled(controller) : writeLaw(controller);
}

export function requireSteps({ dt }: { dt: number }): void {
  if (dt === 0) throw invalid("C code needs a discrete controller. Design it with --sample T, or save it as .json.");
}

function nonlinearToC(controller: Nonlinear, options: Parameters<typeof scheduledToC>[1]): string {
  if (controller.kind !== "scheduled") return lawToC(controller, options);
  requireSteps(controller);
  return scheduledToC(controller, options);
}

/** `comment` is for generated code. Returns what to tell the user. */
export function saveNonlinear(controller: Nonlinear, out: string, flags: OutputFlags, comment: string): string[] {
  const isC = outputFormat(out, NONLINEAR_FORMATS) === "c";
  writeOutput(out, isC ? nonlinearToC(controller, { ...cOptions(out, flags), comment }) : writeNonlinear(controller));
  if (flags.precision !== "float") return [`Saved to ${out}.`];
  const warning = "Warning: the coefficients are rounded to float, which the bound does not cover.";
  if (flags.json) console.error(warning);
  return [warning, `Saved to ${out}.`];
}
