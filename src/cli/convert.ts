import type { Command } from "commander";
import { peakGain } from "../analysis/peak-gain.js";
import { invalid, PeakgainError } from "../errors.js";
import { writeSystem } from "../io/write/write-system.js";
import type { System } from "../model/types.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, subcommand } from "./common.js";
import { load, loadSystem } from "./load.js";
import { type Nonlinear, readNonlinear, saveNonlinear, writeNonlinear } from "./nonlinear-files.js";
import { checkOutput, inFloat, type OutputFlags, origin, saveSystem, withOutput } from "./output.js";
import { directed } from "./text.js";

/** An upper bound on the peak gain, or null unless the system is proved stable. */
function provedGain(system: System, { tolerance, timeLimit }: CommonFlags): string | null {
  try {
    return directed(peakGain(system, { tolerance, timeLimit }).upper, 7, 1);
  } catch (error) {
    if (error instanceof PeakgainError && ["unstable", "inconclusive"].includes(error.code)) return null;
    throw error;
  }
}

/** There is no loop to check, so the system is checked by itself. */
function checkInFloat(system: System, flags: CommonFlags): string {
  const rounded = inFloat(system);
  const before = provedGain(system, flags);
  if (before === null) {
    return "Warning: the coefficients are rounded to float. The system is not proved stable by itself, so check its loop with those.";
  }
  const after = provedGain(rounded, flags);
  if (after === null) {
    throw new PeakgainError(
      "inconclusive",
      "The system is stable, but with its coefficients rounded to float it is no longer proved so. Nothing was saved. " +
        "Use --precision double, or give a filter as second-order sections.",
    );
  }
  return `With the coefficients rounded to float, the peak gain is at most ${after}, against ${before} before.`;
}

function convertNonlinear(controller: Nonlinear, file: string, flags: CommonFlags & OutputFlags): Answer {
  const stray = (["sample", "minimal", "dt", "name", "nmeas", "ncon", "decimal"] as const).find(
    (name) => name in flags,
  );
  if (stray) {
    const what = controller.kind === "scheduled" ? "scheduled controller" : "law of the state";
    throw invalid(`--${stray} is for a linear system, but the file holds a ${what}.`);
  }
  const { out } = flags;
  const save = (): string[] =>
    out === undefined ? [] : saveNonlinear(controller, out, flags, origin(file, controller));
  return { result: JSON.parse(writeNonlinear(controller)), lines: [], saves: [save] };
}

async function run(file: string, flags: CommonFlags & OutputFlags): Promise<Answer> {
  const { out, json, precision } = flags;
  if (out === undefined && !json) throw invalid("Give --out with the file to write, or --json to print the system.");
  checkOutput(flags, file);
  const nonlinear = await load(file, readNonlinear);
  if (nonlinear) return convertNonlinear(nonlinear, file, flags);
  const system = await loadSystem(file, flags);
  const finding = precision === "float" ? checkInFloat(system, flags) : undefined;
  const save = (): string[] => (out === undefined ? [] : saveSystem(system, out, flags, origin(file, system), finding));
  return { result: json ? JSON.parse(writeSystem(system)) : {}, lines: [], saves: [save] };
}

export function convertCommand(): Command {
  const description = "save a system, a plant or a controller in another format, or as C code";
  return withOutput(subcommand("convert", description, "1e-9"), "system").action(answering(run));
}
