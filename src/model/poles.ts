import { range } from "../linalg/matrix.js";
import { leastStableFirst, spectrum } from "../linalg/spectrum.js";
import { isSeries, type Model, realize, statesOf } from "./model.js";
import { parseSystem } from "./parse.js";
import type { Complex, System } from "./types.js";

function polesOf(model: Model): Complex[] {
  const { form } = model.parts[0];
  if (model.parts.length > 1 || !isSeries(form)) return spectrum(realize(model).A);
  const delays = range(form.b.length - form.a.length).map(() => ({ re: 0, im: 0 }));
  return [...spectrum(statesOf({ b: Float64Array.of(1), a: form.a }).A), ...delays];
}

/**
 * The eigenvalues of the system's state matrix, as `toStateSpace` gives it, the least stable first.
 *
 * @example
 * poles({ num: [1], den: [1, 2, 5], dt: 0 }); // => [{ re: -1, im: 2 }, { re: -1, im: -2 }]
 */
export function poles(system: System): Complex[] {
  const model = parseSystem(system);
  return leastStableFirst(polesOf(model), model.dt > 0);
}
