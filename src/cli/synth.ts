import type { Command } from "commander";
import { invalid } from "../errors.js";
import { writeJson } from "../io/write/json.js";
import type { Plant } from "../model/types.js";
import type { Progress } from "../solvers/job.js";
import { type L1Design, synthesizeL1 } from "../synthesis/l1/synthesize.js";
import { type CommonFlags, loadSystem, report, subcommand } from "./common.js";
import { requireWritable, writeOutput } from "./files.js";
import { interval } from "./text.js";

interface SynthFlags extends CommonFlags {
  out?: string;
}

/** Replaces the line of progress on a terminal. */
function showStatus(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

function describeDesign({ lower, upper, controller, reason }: L1Design, out: string | undefined): string[] {
  return [
    `Optimal peak gain: ${interval(lower, upper)}`,
    ...(reason ? [`The bounds hold, but they are wider than asked. ${reason}`] : []),
    `Controller: order ${controller.A.length}, sample time ${controller.dt}, connected as u = K y. It keeps to the upper bound.`,
    out ? `Saved to ${out}.` : "To save it, give --out K.json.",
  ];
}

export function synthCommand(): Command {
  return subcommand(
    "synth",
    "design the controller with the smallest peak gain, for a plant with nmeas and ncon",
    "1e-6",
  )
    .option("--out <file>", "save the controller as JSON")
    .action(async (file: string, flags: SynthFlags) => {
      const { tolerance, timeLimit, out } = flags;
      if (out !== undefined) {
        if (!/\.json$/i.test(out)) throw invalid(`--out must name a .json file, but it is "${out}".`);
        requireWritable(out, file);
      }
      const plant = (await loadSystem(file, flags)) as Plant;
      const onProgress = ({ lower, upper }: Progress): void => showStatus(`Optimum so far: ${interval(lower, upper)}`);
      const design = await synthesizeL1(plant, { tolerance, timeLimit, onProgress }).finally(() => showStatus(""));
      if (out !== undefined) writeOutput(out, writeJson(design.controller));
      report(design, flags, () => describeDesign(design, out));
    });
}
