// The system in a file, as the flags ask for it.
import { invalid, PeakgainError, plural } from "../errors.js";
import { readLooseJson } from "../io/read/detect.js";
import { readPreferring } from "../io/read/read-system.js";
import { withoutMark } from "../io/stored-format.js";
import { isAffine } from "../model/affine.js";
import { toStateSpace } from "../model/convert.js";
import { discretize } from "../model/discretize.js";
import { minimal } from "../model/minimal.js";
import { parseFields } from "../model/parse.js";
import type { System } from "../model/types.js";
import type { CommonFlags } from "./common.js";
import { readInput } from "./files.js";

export interface Needs {
  /** Whether a plant given by its blocks wins over the file's other systems. */
  readonly wantsPlant?: boolean;
  /** What refers to the system's states, if anything does. --minimal must then leave them as they are. */
  readonly statesFor?: (system: System) => string | undefined;
}

/** Parses a file's bytes, with its name in any message. */
export async function load<T>(file: string, parse: (bytes: Uint8Array) => T): Promise<T> {
  try {
    return parse(await readInput(file));
  } catch (error) {
    if (!(error instanceof PeakgainError) || error.message.startsWith("Cannot read")) throw error;
    const name = file === "-" ? "Standard input" : file;
    const rest = /^The file([ ,].*)/s.exec(error.message)?.[1] ?? `: ${error.message}`;
    throw new PeakgainError(error.code, name + rest, { cause: error });
  }
}

function withoutHiddenModes(system: System, statesFor: string | undefined): System {
  // The numbers of inputs and outputs stay, and so does whatever else the file says about them.
  const { A, B, C, D, E, num, den, b, a, sos, zeros, poles, gain, ...rest } = parseFields(system);
  if (Array.isArray(rest.parameters) && isAffine(rest.parameters))
    throw invalid("--minimal changes the states, to which the matrices of the file's parameters refer. Leave it out.");
  const reduced = minimal(system);
  if (statesFor === undefined) return { ...rest, ...reduced };
  const dropped = toStateSpace(system).A.length - reduced.A.length;
  if (dropped === 0) return system;
  throw invalid(
    `--minimal drops ${plural(dropped, "mode")} and so changes the states, to which ${statesFor} refers. ` +
      "Leave it out, or save the new states with peakgain convert --minimal and work on that file.",
  );
}

/** The system as the file gives it, or with --minimal its minimal form. */
export async function loadUncertain(file: string, flags: CommonFlags, needs: Needs = {}): Promise<System> {
  const { name, dt, nmeas, ncon, decimal } = flags;
  const { wantsPlant = false, statesFor } = needs;
  const system = await load(file, (bytes) => readPreferring(wantsPlant, bytes, { name, dt, nmeas, ncon, decimal }));
  return flags.minimal ? withoutHiddenModes(system, statesFor?.(system)) : system;
}

export function hasParameters(system: System): boolean {
  return parseFields(system).parameters !== undefined;
}

/** The same for a command that knows no uncertain parameters. Its answer would hold for one value of them at best. */
export async function loadUnsampled(file: string, flags: CommonFlags, needs?: Needs): Promise<System> {
  const system = await loadUncertain(file, flags, needs);
  if (!hasParameters(system)) return system;
  throw invalid(
    "The file has uncertain parameters, which this command would ignore. Use peakgain robust or peakgain synth, or leave them out.",
  );
}

/** The data in a JSON file that holds no system, such as a problem's limits. Comments and trailing commas are allowed. */
export function loadJson(file: string): Promise<unknown> {
  return load(file, (bytes) => withoutMark(readLooseJson(bytes)));
}

export function sampled(system: System, { sample }: CommonFlags): System {
  return sample === undefined ? system : discretize(system, sample);
}

export async function loadSystem(file: string, flags: CommonFlags, needs?: Needs): Promise<System> {
  return sampled(await loadUnsampled(file, flags, needs), flags);
}
