// The vertices of the set of parameter sequences of one length, with every range made [-1, 1].

import { range } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import type { Lft } from "../../model/uncertain.js";
import type { Check } from "../../options.js";
import { variationCheck } from "../robust/variation.js";

/** `maxStep` is the most that each parameter changes from one sample to the next. */
export type ParameterVariation = "constant" | "arbitrary" | { maxStep: number[] };

/** Each is one matrix inequality or more. */
const MAX_VERTICES = 20_000;
const SAME = 1e-13;

function requireFew(count: number): void {
  requireWithin(count, MAX_VERTICES, "The number of vertices of the set of parameter sequences");
}

/** Checks a variation, and gives each parameter's largest step in half-widths of its range. */
export function stepsCheck(lft: Lft): Check<number[]> {
  return (value, name) => {
    const variation = variationCheck(lft, "constant", "arbitrary")(value, name);
    if (typeof variation === "string") return lft.parameters.map(() => (variation === "constant" ? 0 : 2));
    return variation.maxStep.map((step, i) => {
      const { min, max } = lft.parameters[i];
      return step >= max - min ? 2 : (2 * step) / (max - min);
    });
  };
}

/**
 * For one parameter. A vertex is made of runs of full steps, each of which touches an end of the range, so its values
 * are whole steps away from the ends.
 */
export function rateLimitedVertices(step: number, length: number): number[][] {
  const levels = range(length)
    .flatMap((k) => [k * step - 1, 1 - k * step])
    .filter((x, k, all) => Math.abs(x) <= 1 + SAME && all.findIndex((other) => Math.abs(other - x) <= SAME) === k);
  let paths = levels.map((x) => ({ values: [x], anchored: Math.abs(x) === 1 }));
  for (let k = 1; k < length; k++) {
    const reach = (length - 1 - k) * step + SAME;
    paths = paths.flatMap(({ values, anchored }) =>
      levels.flatMap((x) => {
        const room = step - Math.abs(x - values[k - 1]);
        if (room < -SAME || (room > SAME && !anchored)) return [];
        const held = Math.abs(x) === 1 || (anchored && room <= SAME);
        return held || 1 - Math.abs(x) <= reach ? [{ values: [...values, x], anchored: held }] : [];
      }),
    );
    requireFew(paths.length);
  }
  return paths.map(({ values }) => values);
}

/** Each vertex is `[time][parameter]`. A parameter whose range is one point stays at 0. */
export function sequenceVertices({ parameters }: Lft, steps: readonly number[], length: number): number[][][] {
  const own = parameters.map(({ min, max }, i) =>
    min < max ? rateLimitedVertices(steps[i], length) : [range(length).fill(0)],
  );
  requireFew(own.reduce((count, vertices) => count * vertices.length, 1));
  return own.reduce<number[][][]>(
    (heads, vertices) => heads.flatMap((head) => vertices.map((path) => head.map((row, k) => [...row, path[k]]))),
    [range(length).map(() => [])],
  );
}
