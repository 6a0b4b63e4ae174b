// Families of random plants for the l1 benchmarks.
import type { Plant } from "../src/index.js";
import { discreteSystem, seeded } from "../test/support/random.js";

/** As many disturbances as outputs, and as many controls as measurements. */
export function fourBlock(seed: number, states: number, outputs = 2, controls = 1): Plant {
  const channels = outputs + controls;
  return { ...discreteSystem(seeded(seed), states, channels, channels, 0.9), nmeas: controls, ncon: controls };
}

/** The same with one more state, which w drives and z sees, but which u cannot move. */
export function withFixedPole(plant: Plant, pole: number): Plant {
  const { A, B, C } = plant;
  return {
    ...plant,
    A: [...A.map((row) => [...row, 0]), [...A.map(() => 0), pole]],
    B: [...B, [1, 0.5, 0]],
    C: C.map((row, i) => [...row, 0.1 * (i + 1)]),
  };
}
