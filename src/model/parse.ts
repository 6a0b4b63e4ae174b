import { describe, invalid } from "../errors.js";
import { isRecord, numberThat, positive } from "../options.js";
import { explicitStates } from "./descriptor.js";
import { fromDoubles, type Model, modelOf } from "./model.js";
import { parseFilter, parseTransferFunction } from "./parse-polynomials.js";
import { parseZeroPoleGain } from "./parse-roots.js";
import { parseDescriptor, parseStateSpace } from "./parse-state-space.js";

const FORMS = "{ A, B, C, D, dt }, { num, den, dt }, { b, a }, { sos } or { zeros, poles, gain, dt }";

/** Each kind with the fields that announce it. A complete description wins over stray fields of another kind. */
const KINDS = [
  { kind: "state-space", required: ["A", "B", "C"], optional: ["D"] },
  { kind: "transfer-function", required: ["num", "den"], optional: [] },
  { kind: "sections", required: ["sos"], optional: [] },
  { kind: "filter", required: ["b"], optional: ["a"] },
  { kind: "roots", required: ["zeros", "poles", "gain"], optional: [] },
] as const;

export type Kind = (typeof KINDS)[number]["kind"];

const sampleTime = numberThat((x) => x >= 0 && x < Infinity, "0 for continuous time or the sample time in seconds");

export function parseFields(system: unknown, name = "system"): Record<string, unknown> {
  if (!isRecord(system)) throw invalid(`The ${name} must be an object, but it is ${describe(system)}. Give ${FORMS}.`);
  return system;
}

export function kindOf(fields: Record<string, unknown>, name = "system"): Kind {
  const given = (field: string): boolean => fields[field] !== undefined;
  const match =
    KINDS.find(({ required }) => required.every(given)) ??
    KINDS.find(({ required, optional }) => required.some(given) || optional.some(given));
  if (!match) throw invalid(`The ${name} has none of the known forms. Give ${FORMS}.`);
  return match.kind;
}

/** Validates a system of any kind. With a `name`, messages say which argument is at fault. */
export function parseSystem(system: unknown, name?: string): Model {
  const fields = parseFields(system, name);
  const prefix = name ? `${name}.` : "";
  const kind = kindOf(fields, name);
  if (kind === "sections" || kind === "filter") {
    const dt = fields.dt === undefined ? 1 : positive(fields.dt, `${prefix}dt of a digital filter`);
    return modelOf(parseFilter(fields, prefix), dt);
  }
  const dt = sampleTime(fields.dt, `${prefix}dt`);
  if (kind === "transfer-function") return parseTransferFunction(fields, dt, prefix);
  if (kind === "roots") return modelOf(parseZeroPoleGain(fields, prefix), dt);
  const matrices = parseStateSpace(fields, prefix);
  const E = parseDescriptor(fields.E, matrices.A.rows, prefix);
  return modelOf(E ? explicitStates(E, matrices, prefix, dt > 0) : fromDoubles(matrices), dt);
}
