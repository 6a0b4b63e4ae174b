// Telling by their frequency responses whether two realizations are the same system, to within a tolerance on their entries.
import type { Realization } from "../engine/response.js";
import { type Responses, responseSensitivity, stateResponse } from "../engine/systems.js";
import type { Splitting } from "./invariant-subspaces.js";
import { add, at, identity, type Matrix, range, rowVector } from "./matrix.js";
import { type Complex, modulus } from "./spectrum.js";
import { triangulated } from "./state-scaling.js";

/** The first-order estimates of the errors are counted this many times. */
const MARGIN = 100;

/** The response at some frequencies, where `error` includes what a change of the entries by `tolerance` can do. */
export function probe(given: Realization, frequencies: Matrix, discrete: boolean, tolerance: number): Responses {
  const { system, form } = triangulated(given, "A");
  const response = stateResponse(system, form, frequencies, discrete, { absolute: 0, relative: 1e-4 });
  return {
    ...response,
    error: add(response.error, responseSensitivity(system, form, frequencies, discrete), tolerance),
  };
}

/** One for each cluster of poles: near it, but clear of any that lies on the boundary. */
export function probeFrequencies({ subspaces }: Splitting, discrete: boolean): Matrix {
  const rate = (pole: Complex): number =>
    discrete ? Math.min(2.7, Math.hypot(Math.log(modulus(pole)), Math.atan2(pole.im, pole.re))) : modulus(pole);
  return rowVector(Float64Array.from(subspaces, ({ poles }) => 1.0837 * (Math.max(...poles.map(rate)) || 1)));
}

/** Entry by entry and at each frequency. With a `floor`, a difference below that share of the entry's peak passes too. */
export function agree(first: Responses, second: Responses, floor: number): boolean {
  const { re, im, error } = first;
  return range(re.cols).every((entry) => {
    const indices = range(re.rows)
      .map((k) => k * re.cols + entry)
      .filter((k) => Number.isFinite(re.data[k]));
    const peak = Math.max(...indices.map((k) => Math.hypot(re.data[k], im.data[k])));
    return indices.every((k) => {
      const difference = Math.hypot(re.data[k] - second.re.data[k], im.data[k] - second.im.data[k]);
      return difference <= MARGIN * (error.data[k] + second.error.data[k]) + floor * peak;
    });
  });
}

/** False if the response shows a pole at this eigenvalue of A, by doubling where the distance to it is halved. */
export function isCancelled(system: Realization, pole: Complex, tolerance: number): boolean {
  const centred = { ...system, A: add(system.A, identity(system.A.rows), -pole.re) };
  const distance = Math.max(1e-6, Math.sqrt(tolerance));
  const nearby = Float64Array.of(distance, 2 * distance).map((share) => Math.abs(pole.im) + share * modulus(pole));
  const { re, im, error } = probe(centred, rowVector(nearby), false, tolerance);
  return range(re.cols).every((entry) => {
    const change = Math.hypot(at(re, 0, entry) - at(re, 1, entry), at(im, 0, entry) - at(im, 1, entry));
    return !(change > 1e-2 * Math.hypot(at(re, 1, entry), at(im, 1, entry)) + at(error, 0, entry));
  });
}
