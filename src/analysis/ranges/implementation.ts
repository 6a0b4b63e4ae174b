// The coefficients that a program would hold for a system, and the datapath that uses them.
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { requireWithin } from "../../model/limits.js";
import { type Model, realize, type Series } from "../../model/model.js";
import { kindOf, parseFields } from "../../model/parse.js";
import { parseDirectFilter, parseRatio, parseSections, withoutTrailingZeros } from "../../model/parse-polynomials.js";
import { oneOf } from "../../options.js";
import { cascadeDatapath, type Structure } from "./cascade-datapath.js";
import type { Datapath } from "./datapath.js";
import { longFilterDatapath } from "./long-filter-datapath.js";
import { stateSpaceDatapath } from "./state-space-datapath.js";

export type Implementation = { readonly dt: number } & (
  | { readonly kind: "sos" | "direct"; readonly sections: readonly Series[]; readonly structure: Structure }
  | { readonly kind: "state-space"; readonly matrices: Realization }
);

/** A longer filter b / a does not get a state matrix. */
const MAX_DENSE_ORDER = 48;
/** Every state is an output here, and under rounding an input too, so the work grows with their cube. */
const MAX_OBSERVED_STATES = 400;

export const structureCheck = oneOf<Structure>("df1", "df2", "df2t");

/** `model` is the validated form of `system`. */
export function implementationOf(system: unknown, model: Model, structure?: Structure): Implementation {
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
  const matrices = realize(model);
  requireWithin(matrices.A.rows, MAX_OBSERVED_STATES, "The number of states to find ranges for");
  return { dt: model.dt, kind: "state-space", matrices };
}

export function datapathOf(implementation: Implementation): Datapath {
  if (implementation.kind === "state-space") return stateSpaceDatapath(implementation.matrices, implementation.dt);
  const { sections, structure, dt } = implementation;
  const [{ b, a }] = sections;
  const isLong =
    implementation.kind === "direct" && (a.length === 1 || Math.max(a.length, b.length) > MAX_DENSE_ORDER + 1);
  return isLong ? longFilterDatapath(sections[0], structure, dt) : cascadeDatapath(sections, structure, dt);
}
