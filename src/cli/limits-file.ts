// The file of limits and its flags, which check and synth --limits share.
import { Option } from "commander";
import type { Limits, LimitsReport } from "../analysis/limits/types.js";
import { invalid } from "../errors.js";
import { type CommonFlags, parseNumber } from "./common.js";
import { loadJson } from "./load.js";

export const DELAY: Option = new Option(
  "--delay <samples>",
  "whole samples from a measurement until the controller's answer acts",
).argParser(parseNumber);

/** The limits in a file. With --minimal the states are no longer those that the file speaks of. */
export async function loadLimits(file: string, { minimal }: CommonFlags): Promise<Limits> {
  const limits = (await loadJson(file)) as Limits | null;
  if (minimal && limits?.initialStates !== undefined)
    throw invalid("initialStates does not go with --minimal, which changes the plant's states.");
  return limits as Limits;
}

/** With --minimal, the numbers of the states that may drift are not those of the file, and are left out. */
export function inTermsOfFile<Report extends Pick<LimitsReport, "assumptions">>(
  report: Report,
  { minimal }: CommonFlags,
): Report {
  if (!minimal) return report;
  return {
    ...report,
    assumptions: report.assumptions.map((text) => text.replace(/^Some states \(.*?\)/, "Some states")),
  };
}
