// The polynomials of a system that was given by them, for what is better done without a realization.
import type { Model, Series } from "./model.js";
import { kindOf } from "./parse.js";
import { isList } from "./parse-numbers.js";
import { parseDirectFilter, parseRatio, parseSections, withoutTrailingZeros } from "./parse-polynomials.js";

/** A filter in descending powers of z: both polynomials at one length, and no common factor z. */
export function inPowersOfZ(filter: Series): Series {
  const [b, a] = [withoutTrailingZeros(filter.b), withoutTrailingZeros(filter.a)];
  const padded = (p: Float64Array): Float64Array => {
    const result = new Float64Array(Math.max(b.length, a.length));
    result.set(p);
    return result;
  };
  return { b: padded(b), a: padded(a) };
}

/** The factors, in descending powers of s or z, of a valid filter or of one entry of a transfer function. */
export function givenFactors(fields: Record<string, unknown>, { dt }: Model, output = 0, input = 0): Series[] {
  const kind = kindOf(fields);
  if (kind === "sections") return parseSections(fields.sos, "").map(inPowersOfZ);
  if (kind === "filter") return [inPowersOfZ(parseDirectFilter(fields, ""))];
  const entry = (value: unknown): unknown =>
    isList(value) && isList(value[0]) ? (value[output] as unknown[])[input] : value;
  const ratio = parseRatio(entry(fields.num), entry(fields.den), dt, "num", "den");
  return [dt > 0 ? inPowersOfZ(ratio) : ratio];
}
