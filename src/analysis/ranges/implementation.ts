// The coefficients that a program would hold for a system, and the datapath that uses them.
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { exportRealization } from "../../model/convert.js";
import { requireWithin } from "../../model/limits.js";
import { type Model, realize, type Series } from "../../model/model.js";
import { kindOf, parseFields } from "../../model/parse.js";
import { parseDirectFilter, parseRatio, parseSections, withoutTrailingZeros } from "../../model/parse-polynomials.js";
import type { ExplicitStateSpace, Filter } from "../../model/types.js";
import { oneOf } from "../../options.js";
import { cascadeDatapath } from "./cascade-datapath.js";
import type { Datapath } from "./datapath.js";
import { longFilterDatapath } from "./long-filter-datapath.js";
import { cascadeProgram, type FilterStructure, type Program, stateSpaceProgram } from "./program.js";
import { stateSpaceDatapath } from "./state-space-datapath.js";

export type Implementation = { readonly dt: number } & (
  | { readonly kind: "sos" | "direct"; readonly sections: readonly Series[]; readonly structure: FilterStructure }
  | { readonly kind: "state-space"; readonly matrices: Realization }
);

/** A longer filter b / a does not get a state matrix. */
const MAX_DENSE_ORDER = 48;
/** Every state is an output here, and under rounding an input too, so the work grows with their cube. */
const MAX_OBSERVED_STATES = 400;

export const structureCheck = oneOf<FilterStructure>("df1", "df2", "df2t");

/** `model` is the validated form of `system`. */
export function implementationOf(system: unknown, model: Model, structure?: FilterStructure): Implementation {
  const fields = parseFields(system);
  const kind = kindOf(fields);
  const common = { dt: model.dt, structure: structure ?? "df2t" };
  if (kind === "sections") return { ...common, kind: "sos", sections: parseSections(fields.sos, "") };
  if (kind === "filter") return { ...common, kind: "direct", sections: [parseDirectFilter(fields, "")] };
  if (kind === "transfer-function" && model.dt > 0 && typeof (fields.num as unknown[])[0] === "number") {
    const { b, a } = parseRatio(fields.num, fields.den, model.dt, "num", "den");
    return { ...common, kind: "direct", sections: [{ b: withoutTrailingZeros(b), a: withoutTrailingZeros(a) }] };
  }
  if (structure)
    throw invalid("The option structure is for a digital filter given as { sos }, { b, a } or { num, den }.");
  return { dt: model.dt, kind: "state-space", matrices: realize(model) };
}

export function systemOf(implementation: Implementation): Filter | ExplicitStateSpace {
  const { dt } = implementation;
  if (implementation.kind === "state-space") return exportRealization(implementation.matrices, dt);
  const { sections } = implementation;
  if (implementation.kind === "sos") return { sos: sections.map(({ b, a }) => [...b, ...a]), dt };
  return { b: Array.from(sections[0].b), a: Array.from(sections[0].a), dt };
}

export function monic({ b, a }: Series): Series {
  return { b: b.map((x) => x / a[0]), a: a.map((x) => x / a[0]) };
}

/** Its signals are numbered as those of the datapath. */
export function programOf(implementation: Implementation): Program {
  return implementation.kind === "state-space"
    ? stateSpaceProgram(implementation.matrices)
    : cascadeProgram(implementation.sections, implementation.structure);
}

export function datapathOf(implementation: Implementation): Datapath {
  if (implementation.kind === "state-space") {
    requireWithin(implementation.matrices.A.rows, MAX_OBSERVED_STATES, "The number of states to find ranges for");
    return stateSpaceDatapath(implementation.matrices, implementation.dt);
  }
  const { sections, structure, dt } = implementation;
  const [{ b, a }] = sections;
  const isLong =
    implementation.kind === "direct" && (a.length === 1 || Math.max(a.length, b.length) > MAX_DENSE_ORDER + 1);
  return isLong ? longFilterDatapath(sections[0], structure, dt) : cascadeDatapath(sections, structure, dt);
}
