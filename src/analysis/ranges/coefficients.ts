// The filter that ships: its coefficients rounded to words, and how far that moves its response.
import { PeakgainError } from "../../errors.js";
import { blocks, type Matrix, rowVector, shifted } from "../../linalg/matrix.js";
import { mapMatrices } from "../../linalg/realization.js";
import { difference } from "../../model/difference.js";
import { isSeries, type Model, modelOf, type Series, statesOf } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { filterForm } from "../../model/parse-polynomials.js";
import type { ExplicitStateSpace, Filter } from "../../model/types.js";
import type { Request } from "../enclosure.js";
import { gainOf } from "../peak-gain.js";
import { type Implementation, monic, systemOf } from "./implementation.js";
import { type FixedPointFormat, formatAt, leastMsb } from "./word.js";

/** What rounding the coefficients does to a system. */
export interface RoundedCoefficients {
  /** The system with rounded coefficients. All formats and errors are proved for this one. */
  system: Filter | ExplicitStateSpace;
  /** The format of each field of `system`. All the coefficients of a filter share one; a[0] is 1 and is not stored. */
  formats: Record<string, FixedPointFormat>;
  /** An upper bound on the peak gain after rounding. */
  gain: number;
  /** An upper bound on the peak gain before rounding. */
  originalGain: number;
  /** An upper bound on the peak gain of the difference: the most that the outputs differ for inputs within [-1, 1]. */
  deviation: number;
}

export function roundedTo(values: Float64Array, { lsb }: FixedPointFormat): Float64Array {
  return values.map((x) => Math.sign(x) * shifted(Math.round(shifted(Math.abs(x), -lsb)), lsb) + 0);
}

/** The finest format that holds all the values once they are rounded. */
export function formatFor(values: Float64Array, bits: number): FixedPointFormat {
  const extent = (of: Float64Array): number =>
    leastMsb({ min: of.reduce((x, y) => Math.min(x, y), 0), max: of.reduce((x, y) => Math.max(x, y), 0) }, bits);
  const msb = extent(values);
  if (msb === -Infinity) return formatAt(0, bits);
  if (msb === Infinity) throw new PeakgainError("too-large", "A coefficient is above 1e300. Scale the system.");
  return formatAt(Math.max(msb, extent(roundedTo(values, formatAt(msb, bits)))), bits);
}

/**
 * Moves powers of two between the numerators until the peak gain up to each section is within a factor of two of the
 * whole filter's. That changes no response, and it keeps exact zeros such as those of [1, -2, 1].
 */
function spreadGain(sections: readonly Series[], request: Request): Series[] {
  const rough = { ...request, tolerance: 1e-3 };
  const gains = sections.map(
    (_, k) => gainOf(parseSystem({ sos: sections.slice(0, k + 1).map(({ b, a }) => [...b, ...a]) }), rough).lower,
  );
  const whole = gains[gains.length - 1];
  const lifts = gains.map((gain) => (whole > 0 && gain > 0 ? Math.trunc(Math.log2(whole) - Math.log2(gain)) : 0));
  return sections.map(({ b, a }, k) => ({ b: b.map((x) => shifted(x, lifts[k] - (lifts[k - 1] ?? 0))), a }));
}

function round(
  original: Implementation,
  bits: number,
  request: Request,
): [Implementation, Record<string, FixedPointFormat>] {
  if (original.kind === "state-space") {
    const { matrices } = original;
    const formatOf = (X: Matrix): FixedPointFormat => formatFor(X.data, bits);
    const formats = {
      A: formatOf(matrices.A),
      B: formatOf(matrices.B),
      C: formatOf(matrices.C),
      D: formatOf(matrices.D),
    };
    return [
      { ...original, matrices: mapMatrices(matrices, (X) => ({ ...X, data: roundedTo(X.data, formatOf(X)) })) },
      formats,
    ];
  }
  const spread = (original.sections.length > 1 ? spreadGain(original.sections, request) : original.sections).map(monic);
  const format = formatFor(blocks(spread.flatMap(({ b, a }) => [rowVector(b), rowVector(a.subarray(1))])).data, bits);
  const sections = spread.map(({ b, a }) => ({ b: roundedTo(b, format), a: roundedTo(a, format).fill(1, 0, 1) }));
  return [{ ...original, sections }, original.kind === "sos" ? { sos: format } : { b: format, a: { ...format } }];
}

/** For filters too long for `difference`: B/A - b/a = (B - b) / A + (b / a) (a - A) / A, with a[0] = A[0] = 1. */
function longDeviation(original: Series, shipped: Series, originalGain: number, request: Request): number {
  const { b, a } = monic(original);
  const overShipped = (numerator: Float64Array): number =>
    gainOf(modelOf(filterForm(numerator, shipped.a), 1), request).upper;
  const mass = (p: Float64Array): number => p.reduce((sum, x) => sum + Math.abs(x), 0);
  // Dividing by a[0] and subtracting each round once.
  const rounding =
    4 * Number.EPSILON * (mass(b) + originalGain * mass(a.subarray(1))) * overShipped(Float64Array.of(1));
  const [db, da] = [b.map((x, k) => shipped.b[k] - x), a.map((x, k) => shipped.a[k] - x)];
  return (1 + 1e-9) * (overShipped(db) + originalGain * overShipped(da) + rounding);
}

function deviationOf(
  original: Implementation,
  shipped: Implementation,
  models: Model[],
  originalGain: number,
  request: Request,
): number {
  const [before, after] = models.map(({ parts }) => parts[0].form);
  if (original.kind === "direct" && shipped.kind === "direct" && (isSeries(before) || isSeries(after))) {
    return longDeviation(original.sections[0], shipped.sections[0], originalGain, request);
  }
  return gainOf(modelOf(difference(statesOf(after), statesOf(before)), 1), { ...request, entrywise: false }).upper;
}

/** `original` is the implementation of `given`. */
export function roundCoefficients(
  given: Model,
  original: Implementation,
  bits: number,
  request: Request,
): [Implementation, RoundedCoefficients] {
  // Where the model is in one piece, the deviation also covers the rounding of its conversion to state-space form.
  const before = given.parts.length === 1 ? given : parseSystem(systemOf(original));
  const originalGain = gainOf(before, request).upper;
  const [shipped, formats] = round(original, bits, request);
  const system = systemOf(shipped);
  const after = parseSystem(system);
  try {
    const gain = gainOf(after, request).upper;
    const deviation = deviationOf(original, shipped, [before, after], originalGain, { ...request, tolerance: 1e-4 });
    return [shipped, { system, formats, gain, originalGain, deviation }];
  } catch (error) {
    if (!(error instanceof PeakgainError && error.code === "unstable")) throw error;
    const cure = original.kind === "direct" ? "Use more bits, or second-order sections." : "Use more bits.";
    const message = `The system is stable, but with its coefficients rounded to ${bits} bits it is not. ${cure}`;
    throw new PeakgainError("unstable", `${message} ${error.message.split(". ")[0]}.`, { cause: error });
  }
}
