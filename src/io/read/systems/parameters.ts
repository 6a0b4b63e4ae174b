// The ranges of uncertain parameters that a file keeps beside a system.
import { plain, Struct, type Value } from "../value.js";

const MATRICES = ["A", "B", "C", "D"];

/** A range may hold matrices for affine dependence, which are then no system of their own. */
export function isRange(value: Value): value is Struct {
  return value instanceof Struct && value.fields.has("min") && value.fields.has("max");
}

/** MATLAB has no 1 by 1 matrix that is not a number, and fills the unused fields of a struct array with []. */
function fieldsOf({ fields }: Struct): Record<string, unknown> {
  const entries = Array.from(fields).flatMap(([key, field]): [string, unknown][] => {
    const value = plain(field);
    const items: unknown[] = [value].flat(2);
    if (items.length === 0) return [];
    if (items.length > 1 || typeof items[0] !== "number") return [[key, value]];
    return [[key, MATRICES.includes(key) ? [items] : items[0]]];
  });
  return Object.fromEntries(entries);
}

/** The list in a field `parameters`. Undefined if that is something else, such as a struct of physical constants. */
export function parametersOf(value: Value): unknown[] | undefined {
  const items = Array.isArray(value) ? value.flat() : isRange(value) ? [value] : [];
  if (!(items[0] instanceof Struct)) return undefined;
  return items.map((item) => (item instanceof Struct ? fieldsOf(item) : plain(item)));
}
