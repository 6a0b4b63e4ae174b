// What goes with a system's coefficients: its sample time and the split of a plant's channels.
import { describe, invalid } from "../../../errors.js";
import type { Model } from "../../../model/model.js";
import { integer, positive } from "../../../options.js";
import { keyFor, listed, NAMES, spellings } from "../names.js";
import { type Struct, shown, Unreadable } from "../value.js";
import type { Fields } from "./candidate.js";
import type { Scope } from "./choose.js";
import { asScalar, countOf } from "./shapes.js";

const ASK = "Give --dt 0 for continuous time, or --dt T for the sample time T (in code, the option dt).";
/** MATLAB's Ts = -1 and python-control's dt = True: discrete, with no period stated. */
const DISCRETE = -1;

/** The sample times that a struct states, each with its key. One that cannot be read gives way to the option. */
function statedTimes(struct: Struct, hasOption: boolean): [string, number][] {
  return spellings(struct, NAMES.sampleTime).flatMap((key): [string, number][] => {
    const value = struct.get(key);
    if (countOf(value) === 0 || (hasOption && value instanceof Unreadable)) return [];
    const time = asScalar(value, key);
    // Octave marks a static gain with -2.
    if (key === "tsam" && time === -2) return [];
    if (time === true || time === DISCRETE) return [[key, DISCRETE]];
    if (typeof time === "number" && time >= 0 && time < Infinity) return [[key, time]];
    if (hasOption && Array.isArray(time)) return [];
    throw invalid(
      `${shown(key)} must be 0 for continuous time or the sample time in seconds, but it is ${describe(time)}.`,
    );
  });
}

function agrees(stated: number, option: number): boolean {
  return stated === DISCRETE ? option > 0 : stated === option;
}

/** Whether the sample time may be there to discretise the matrices, rather than to describe them. */
function isForSampling(struct: Struct, fields: Fields): boolean {
  const sampledNames = fields.A ? ["ad", "phi"] : fields.num ? ["numd"] : [];
  return (struct.discretizes && !fields.b && !fields.sos) || spellings(struct, sampledNames).length > 0;
}

function filterTime(struct: Struct, option: number | undefined): number | undefined {
  const key = keyFor(struct, NAMES.sampleRate);
  const value = struct.get(key);
  if (option !== undefined || key === undefined || value instanceof Unreadable) return option;
  return 1 / positive(asScalar(value, key), `The sample rate ${shown(key)}`);
}

/** Undefined only for a digital filter, which needs none. */
export function sampleTimeOf({ struct }: Scope, fields: Fields, option: number | undefined): number | undefined {
  const stated = statedTimes(struct, option !== undefined);
  const said = listed(stated.map(([key, time]) => `${key} = ${time}`));
  const inDoubt = stated.some(([, time]) => time !== 0) && isForSampling(struct, fields);
  let dt = option;
  if (option !== undefined) {
    if (stated.length > 0 && !stated.some(([, time]) => agrees(time, option)) && !(inDoubt && option === 0)) {
      throw invalid(
        `The file has ${said}, which contradicts --dt ${option} (in code, the option dt). To sample a continuous system, use --sample.`,
      );
    }
  } else if (stated.some(([, time]) => time !== stated[0][1])) throw invalid(`The file has ${said}. ${ASK}`);
  else if (inDoubt)
    throw invalid(`The file has ${said}, but it also discretises a system, so this one may be continuous. ${ASK}`);
  else if (stated.length > 0) dt = stated[0][1] === DISCRETE ? 1 : stated[0][1];

  if (fields.b === undefined && fields.sos === undefined) {
    if (dt === undefined) throw invalid(`The file has no dt. ${ASK}`);
    return dt;
  }
  if (dt !== 0) return stated.length > 0 ? dt : filterTime(struct, dt);
  throw invalid(
    "The file holds a digital filter, in powers of 1/z, so its dt cannot be 0. For powers of s, call the coefficients num and den.",
  );
}

/** `nmeas` or `ncon`: from the plant's blocks, from a field beside the system or around it, or from the option. */
export function channelCount(
  name: "nmeas" | "ncon",
  scope: Scope,
  fields: Fields,
  { inputs, outputs }: Model,
  option?: number,
): number | undefined {
  const statedIn = (place: Scope | undefined): unknown => {
    const key = place && keyFor(place.struct, NAMES[name]);
    return place && key ? asScalar(place.struct.get(key), key) : undefined;
  };
  // Of several systems in a script, only one with enough channels can be the plant that nmeas and ncon are meant for.
  const isLarge = inputs > 1 && outputs > 1;
  const stated = fields[name] ?? statedIn(scope) ?? (scope.struct.type && isLarge ? statedIn(scope.outer) : undefined);
  if (stated === undefined) return option;
  const count = integer(0)(stated, name);
  if (option === undefined || option === count) return count;
  throw invalid(
    `The file has ${name} = ${count}, which contradicts --${name} ${option} (in code, the option ${name}).`,
  );
}
