import { range } from "../linalg/matrix.js";
import { minimalRealization } from "../linalg/minimal.js";
import { rootsOf } from "../linalg/polynomial.js";
import { type Complex, leastStableFirst } from "../linalg/spectrum.js";
import { invariantZeros } from "../linalg/zeros.js";
import { MAX_STATES, requireWithin } from "./limits.js";
import { type Model, realize } from "./model.js";
import { kindOf, parseFields, parseSystem } from "./parse.js";
import { givenFactors } from "./parse-factors.js";
import { parseRoots } from "./parse-roots.js";
import type { System } from "./types.js";

/** The roots of a polynomial in descending powers. */
function numeratorRoots(b: Float64Array): Complex[] {
  requireWithin(b.length - 1, MAX_STATES, "The degree of the numerator");
  return rootsOf(Array.from(b).reverse());
}

function zerosOf(fields: Record<string, unknown>, model: Model): Complex[] {
  const kind = kindOf(fields);
  if (kind === "state-space") return invariantZeros(realize(model));
  if (model.parts.length > 1) return invariantZeros(minimalRealization(realize(model), model.dt > 0));
  if (kind === "roots") {
    const upper = fields.gain === 0 ? [] : parseRoots(fields.zeros, "zeros");
    return upper.flatMap(({ re, im }) => (im === 0 ? [{ re, im }] : range(2).map((k) => ({ re, im: k ? -im : im }))));
  }
  const numerators = givenFactors(fields, model).map(({ b }) => b);
  return numerators.some((b) => b.every((x) => x === 0)) ? [] : numerators.flatMap(numeratorRoots);
}

/**
 * The finite zeros, the least stable first. The system may have any numbers of inputs and outputs.
 *
 * For a state-space system they are the invariant zeros, at which [A - s I, B; C, D] loses rank; so a hidden mode may be
 * among them, and `zeros(minimal(system))` gives the transmission zeros. For a transfer matrix they are the transmission
 * zeros, and for a single transfer function or filter the roots of its numerator. The reduction is that of Emami-Naeini
 * and Van Dooren, "Computation of zeros of linear multivariable systems".
 *
 * @example
 * zeros({ A: [[-1]], B: [[1]], C: [[-3]], D: [[1]], dt: 0 }); // => [{ re: 2, im: 0 }]
 */
export function zeros(system: System): Complex[] {
  const model = parseSystem(system);
  const found = zerosOf(parseFields(system), model).map(({ re, im }) => ({ re: re + 0, im: im + 0 }));
  return leastStableFirst(found, model.dt > 0);
}
