// The flags --w1, --w2 and --w3, which make a plant of a bare system.
import { existsSync } from "node:fs";
import { type Command, Option } from "commander";
import { invalid, PeakgainError } from "../errors.js";
import { readSystem } from "../io/read/read-system.js";
import { discretize } from "../model/discretize.js";
import { mixedSensitivity, type SensitivityWeights } from "../model/mixed-sensitivity.js";
import { realize } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import type { System } from "../model/types.js";
import type { CommonFlags } from "./common.js";
import { loadUnsampled } from "./load.js";
import { givenWeights, type OutputFlags, WEIGHT_NAMES } from "./output.js";
import { requireWritable } from "./save.js";

type Name = keyof SensitivityWeights;
type Flags = CommonFlags & OutputFlags;

const WEIGHED: Record<Name, string> = { w1: "S", w2: "K S", w3: "T" };
const VARIABLE = /^(?!(?:s|z|pi)$)[A-Za-z][\w.[\]]*$/;
const FILE = /\.(mat|json|np[yz]|m|py|csv|txt)$/i;
const HELP = `
A weight is a number, a formula such as "(s + 2) / (s + 0.01)" or "z / (z - 0.9)", MATLAB text such as
"tf([1 2], [1 0.01])", "makeweight(100, 1, 0.5)" or "diag([1 10])", a file, file:name, or a variable of the
system's file.`;

export function withWeights(command: Command): Command {
  const signals = { w1: "error r - G u", w2: "control u", w3: "output G u" };
  for (const name of WEIGHT_NAMES) {
    const description = `for a bare system G: the weight on the ${signals[name]}, which is ${WEIGHED[name]} r`;
    command.addOption(new Option(`--${name} <weight>`, description));
  }
  return command.addHelpText("after", HELP);
}

/** `dt` is the sample time that z stands for. A plain number or matrix is a static gain. */
function fromFormula(text: string, dt: number): System {
  const read = (value: string, options: { dt?: number }): System =>
    readSystem(`% MATLAB\ns = tf('s'); z = tf('z', ${dt || -1}); weight = ${value};`, { name: "weight", ...options });
  const formula = `(${text.replace(/;\s*$/, "")})`;
  try {
    return read(`ss(${formula})`, { dt });
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
  }
  try {
    return read(formula, {});
  } catch (cause) {
    const fault = cause instanceof PeakgainError && /as MATLAB data: (.*?)\.(?: |$)/.exec(cause.message)?.[1];
    throw fault ? invalid(`It is neither a file nor a formula: ${fault}.${HELP.replaceAll("\n", " ")}`) : cause;
  }
}

/** The file that a weight is in, and its name there. Undefined for a formula. */
function placeOf(text: string, source: string): { file: string; name?: string } | undefined {
  if (text === "-" || existsSync(text) || FILE.test(text)) return { file: text };
  const [, file, name] = /^(.+):([^:]+)$/.exec(text) ?? [];
  if (file && (existsSync(file) || FILE.test(file))) return { file, name };
  return VARIABLE.test(text) ? { file: source, name: text } : undefined;
}

/** The files that the weights are in, other than the system's own. */
export function weightFiles(flags: Flags): string[] {
  return WEIGHT_NAMES.flatMap((name) => placeOf(flags[name] ?? "", "")?.file || []);
}

async function loadWeight(text: string, source: string, dt: number, flags: Flags): Promise<System> {
  const place = placeOf(text, source);
  if (!place) return fromFormula(text, flags.sample ?? dt);
  const { file, name } = place;
  if (file === "-" && source === "-") throw invalid("Standard input is read only once, so put the weight in a file.");
  if (flags.out !== undefined) requireWritable(flags.out, file);
  try {
    return await loadUnsampled(file, { name, decimal: flags.decimal });
  } catch (error) {
    // As for the system, --dt is for a file that states no sample time.
    if (flags.dt === undefined || !(error instanceof PeakgainError)) throw error;
    return loadUnsampled(file, { name, decimal: flags.decimal, dt: flags.dt });
  }
}

/** The sample time of a system with states. A static gain has none. */
function timeOf(system: System): number | undefined {
  const model = parseSystem(system);
  return realize(model).A.rows > 0 ? model.dt : undefined;
}

export interface Weighted {
  readonly system: System;
  /** --sample, unless a discrete weight has made it necessary to apply it already. */
  readonly sample: number | undefined;
  readonly lines: string[];
}

/** The mixed-sensitivity plant of the system that was read from `source`, or without weights the system itself. */
export async function weighted(system: System, source: string, flags: Flags): Promise<Weighted> {
  const { sample } = flags;
  const given = givenWeights(flags);
  if (given.length === 0) return { system, sample, lines: [] };
  if ("nmeas" in system || "ncon" in system)
    throw invalid(`--${given[0]} takes the system from u to y alone, but this is a plant with nmeas and ncon.`);
  const { dt } = parseSystem(system);
  const weights: [Name, System][] = [];
  for (const name of given) {
    const weight = await loadWeight(flags[name] ?? "", source, dt, flags).catch((cause: unknown) => {
      if (!(cause instanceof PeakgainError)) throw cause;
      throw new PeakgainError(
        cause.code,
        `--${name} ${flags[name]}: ${cause.message.replace(/, as --name asks \([^)]*\)/, "")}`,
        { cause },
      );
    });
    if (dt > 0 && timeOf(weight) === 0)
      throw invalid(
        `--${name} is continuous, but the system has dt = ${dt}. Give a discrete weight, such as "z / (z - 0.9)".`,
      );
    weights.push([name, weight]);
  }
  const discrete = dt === 0 && weights.find(([, weight]) => timeOf(weight));
  if (discrete && sample === undefined)
    throw invalid(`--${discrete[0]} is discrete, but the system is continuous. Give --sample T.`);
  const ready = (part: System): System => (discrete && sample && timeOf(part) === 0 ? discretize(part, sample) : part);
  const stack = given.map((name) => `${name} ${WEIGHED[name]}`).join("; ");
  return {
    system: mixedSensitivity(ready(system), Object.fromEntries(weights.map(([name, weight]) => [name, ready(weight)]))),
    sample: discrete ? undefined : sample,
    lines: [`The gain is that of [${stack}]. The controller's input y is the error r - G u.`],
  };
}
