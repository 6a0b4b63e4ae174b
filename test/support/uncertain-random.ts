import { hinfNorm, type Uncertain } from "../../src/index.js";
import type { ExplicitStateSpace, StateSpace } from "../../src/model/types.js";
import { continuousSystem, discreteSystem, type Random } from "./random.js";

/** A random LFT with two disturbances and two outputs, whose channel has an energy gain of 1/2 or less. */
export function randomLft(random: Random, n: number, repeats: number[], dt: number): Uncertain<ExplicitStateSpace> {
  const m = repeats.reduce((sum, repeat) => sum + repeat, 0);
  const system = dt > 0 ? discreteSystem(random, n, m + 2, m + 2, 0.6) : continuousSystem(random, n, m + 2, m + 2, -1);
  const reach = 0.5 / hinfNorm(system).upper;
  return { ...system, parameters: repeats.map((repeat) => ({ min: -reach * random.uniform(), max: reach, repeat })) };
}

/** Stable at every constant parameter, and unstable when it alternates between its ends. */
export const SWITCHING: Uncertain<StateSpace> = {
  A: [
    [0, 1.2],
    [0, 0],
  ],
  B: [[1], [1]],
  C: [[1, 1]],
  dt: 1,
  parameters: [
    {
      min: 0,
      max: 1,
      A: [
        [0, -1.2],
        [1.2, 0],
      ],
    },
  ],
};
