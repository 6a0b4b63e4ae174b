// The flag --out and the flags that go with it.
import type { Command } from "commander";
import { invalid } from "../errors.js";
import { writeJson } from "../io/write/json.js";
import type { ExplicitStateSpace, Plant } from "../model/types.js";
import { requireWritable, writeOutput } from "./files.js";

export interface OutputFlags {
  out?: string;
}

export function withOutput(command: Command): Command {
  return command.option("--out <file>", "save the controller as JSON");
}

/** Refuses a target before any time is spent on what goes into it. */
export function checkOutput({ out }: OutputFlags, source: string): void {
  if (out === undefined) return;
  if (!/\.json$/i.test(out)) throw invalid(`--out must name a .json file, but it is "${out}".`);
  requireWritable(out, source);
}

/** `plant` is the discrete plant that the controller closes as u = K y. Returns what to tell the user. */
export function saveController(controller: ExplicitStateSpace, _plant: Plant, { out }: OutputFlags): string[] {
  if (out === undefined) return ["To save it, give --out K.json."];
  writeOutput(out, writeJson(controller));
  return [`Saved to ${out}.`];
}
