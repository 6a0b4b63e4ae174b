import { Option } from "commander";
import { invalid } from "../../errors.js";
import type { System } from "../../model/types.js";
import type { JobOptions, Progress } from "../../solvers/job.js";
import type { Answer } from "../answer.js";
import type { BatchFlags } from "../batch.js";
import { parseNumber } from "../common.js";
import type { OutputFlags } from "../output.js";
import type { Drawing, PlotFlags } from "../plot/flag.js";

/** The flags of every kind of design, and those that only some kinds know. */
export type SynthFlags = BatchFlags & OutputFlags & PlotFlags & Record<string, unknown>;

export const MAX_ORDER: Option = new Option(
  "--max-order <states>",
  "the most states that the controller may have",
).argParser(parseNumber);

export const NORM: Option = new Option(
  "--norm <norm>",
  "what is minimised (default: peak); hinf with --robust or --scheduled (tolerance: 1e-3), energy-to-peak with --between-samples (1e-4)",
).choices(["peak", "hinf", "energy-to-peak"]);

/** Refuses a --norm that is neither the peak gain nor the `other` one that a kind of design knows. */
export function checkNorm({ norm = "peak" }: SynthFlags, other?: "hinf" | "energy-to-peak"): void {
  if (norm === "peak" || norm === other) return;
  throw invalid(`--norm ${norm} needs ${norm === "hinf" ? "--robust or --scheduled" : "--between-samples"}.`);
}

export interface Outcome extends Omit<Answer, "saves"> {
  /** Writes the file that --out names, and returns what to tell the user about it. */
  readonly save: () => string[];
  /** What --plot shows of the loop. */
  readonly panels: Drawing;
  /** Where the design's reports of progress are two bounds on one optimum: what that is, and the final bounds. */
  readonly optimum?: { readonly name: string; readonly bounds: Progress };
}

/** One kind of design behind `peakgain synth`. */
export interface DesignKind {
  /** The flag that chooses it. */
  readonly chosenBy: Option;
  /** The other flags that it understands, beyond the common ones. Kinds may share an option. */
  readonly options: Option[];
  /** Whether its result refers to the plant's states, whatever is measured. */
  readonly usesStates?: boolean;
  /** Refuses flags that are wrong whatever the file holds. */
  check?(flags: SynthFlags): void;
  /** `system` is as the file and the weights give it: --sample has not been applied. */
  design(system: System, flags: SynthFlags, job: JobOptions): Promise<Outcome>;
}
