import { describe, invalid } from "../../errors.js";
import { parseSystem } from "../../model/parse.js";
import type { Plant, System } from "../../model/types.js";
import { type Check, integer, nonnegative, oneOf, parseOptions } from "../../options.js";
import { contentOf } from "./content.js";
import { parseFile } from "./detect.js";
import { chooseSystem } from "./systems/choose.js";
import { withDelays } from "./systems/delays.js";
import { parametersOf } from "./systems/parameters.js";
import { channelCount, sampleTimeOf } from "./systems/settings.js";
import { plain, Struct } from "./value.js";

/** The options of `readSystem`. */
export interface ReadOptions {
  /** The system or variable to take from a file with several, such as "G", "design.K" or "plants[1]". */
  name?: string;
  /** The sample time, if the file has none: 0 for continuous time. */
  dt?: number;
  /** How many of the last outputs are measured, if the file does not say. */
  nmeas?: number;
  /** How many of the last inputs are controls, if the file does not say. */
  ncon?: number;
  /** The decimal mark of a table, if its numbers leave it open. */
  decimal?: "point" | "comma";
}

const text: Check<string> = (value, name) => {
  if (typeof value === "string" && value !== "") return value;
  throw invalid(`${name} must be the name of a variable, but it is ${describe(value)}.`);
};

function defined(fields: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

/** The fields beside a system that other functions understand: its name, uncertain parameters, and what to design for. */
function extras({ fields }: Struct): Record<string, unknown> {
  const name = fields.get("name");
  const records = (key: string): unknown => {
    const value = fields.get(key);
    if (value instanceof Struct) return [plain(value)];
    return Array.isArray(value) && value[0] instanceof Struct ? plain(value) : undefined;
  };
  return {
    name: typeof name === "string" && name !== "" ? name : undefined,
    parameters: parametersOf(fields.get("parameters") ?? null),
    ...Object.fromEntries(["terms", "templates"].map((key) => [key, records(key)])),
  };
}

/** `readSystem` for a caller that needs a plant, and so prefers one where the file can be read either way. */
export function readPreferring(wantsPlant: boolean, source: unknown, options?: ReadOptions): System | Plant {
  const checks = { name: text, dt: nonnegative, nmeas: integer(0), ncon: integer(0), decimal: oneOf("point", "comma") };
  const { name, dt, nmeas, ncon, decimal } = parseOptions(options, checks);
  const found = chooseSystem(parseFile(contentOf(source), decimal), name, wantsPlant || (nmeas ?? ncon) !== undefined);
  const { scope } = found;
  if (scope.struct.fields.get("kind") === "scheduled") {
    throw invalid(
      "The file holds a scheduled controller, which is not a fixed system. Read it with readScheduled; scheduledToC, or synth --scheduled with a .c file, writes its C code.",
    );
  }
  const fields = found.fields();
  const system = defined({ ...fields, dt: sampleTimeOf(scope, fields, dt) });
  const model = parseSystem(system);
  const rest = defined({
    nmeas: channelCount("nmeas", scope, fields, model, nmeas),
    ncon: channelCount("ncon", scope, fields, model, ncon),
    ...extras(scope.struct),
  });
  return { ...withDelays(system as unknown as System, scope, model), ...rest };
}

/**
 * The system or plant in a file, given as its bytes or its text.
 *
 * The format is told from the content: a MAT file of level 5, NumPy's .npz or .npy, JSON, MATLAB, Octave or Python
 * text, which is parsed and never run, or a table of FIR taps or second-order sections. Numbers are taken exactly as
 * stored. Whatever the file leaves open, such as which of two systems is meant or whether it is continuous, is an error
 * that names the option that settles it. docs/reference/file-formats.md lists the names understood and the limits.
 *
 * @example
 * readSystem("A = -2; B = 1; C = [3]; % a lag", { dt: 0 }); // => { A: [[-2]], B: [[1]], C: [[3]], D: [[0]], dt: 0 }
 * readSystem("tap;value\n0;0,25\n1;0,75"); // => { b: [0.25, 0.75] }
 */
export function readSystem(source: Uint8Array | ArrayBuffer | string, options?: ReadOptions): System | Plant {
  return readPreferring(false, source, options);
}
