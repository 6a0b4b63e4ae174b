import type { Command } from "commander";
import { type PeakGain, peakGain } from "../analysis/peak-gain.js";
import { worstCaseInput } from "../analysis/worst-case.js";
import { plural } from "../errors.js";
import { writeInputCsv } from "../io/write/csv.js";
import { type CommonFlags, EXIT, loadSystem, parseNumber, report, subcommand } from "./common.js";
import { requireWritable, writeOutput } from "./files.js";
import { directed, interval, table } from "./text.js";

interface NormFlags extends CommonFlags {
  horizon?: number;
  worstInput?: string;
}

/** More columns than this do not fit a terminal. */
const MAX_COLUMNS = 8;

function describeGain({ lower, upper, converged, entries }: PeakGain): string[] {
  const lines = [`Peak gain: ${interval(lower, upper)}`];
  lines.push(
    converged ? "Both bounds are proved, rounding included." : "Both bounds are proved, but they are wider than asked.",
  );
  const [first] = entries.upper;
  if (entries.upper.length * first.length === 1) return lines;
  if (first.length > MAX_COLUMNS) return [...lines, "For the gain from each input to each output, use --json."];
  const rows = entries.upper.map((row, i) => [`output ${i}`, ...row.map((gain) => directed(gain, 6, 1))]);
  return [...lines, "", ...table([["At most", ...first.map((_, j) => `input ${j}`)], ...rows])];
}

export function normCommand(): Command {
  return subcommand("norm", "bound the largest output for inputs within [-1, 1]", "1e-9")
    .option("--horizon <length>", "count only this many samples, or seconds in continuous time", parseNumber)
    .option("--worst-input <file>", "save the input that reaches the gain, as CSV")
    .action(async (file: string, flags: NormFlags) => {
      const { tolerance, timeLimit, horizon, worstInput } = flags;
      if (worstInput !== undefined) requireWritable(worstInput, file);
      const system = await loadSystem(file, flags);
      const gain = peakGain(system, { tolerance, timeLimit, horizon });
      report(gain, flags, () => describeGain(gain));
      if (worstInput === undefined) return;
      const worst = worstCaseInput(system, { tolerance, timeLimit, horizon });
      writeOutput(worstInput, writeInputCsv(worst.input, worst.times));
      if (!worst.converged) process.exitCode = EXIT.wide;
      if (flags.json) return;
      const reached = `output ${worst.output} to ${Number(worst.peak.toPrecision(10))}`;
      console.log(
        `\nSaved ${plural(worst.input.length, "row")} to ${worstInput}. At the last one they drive ${reached}.`,
      );
    });
}
