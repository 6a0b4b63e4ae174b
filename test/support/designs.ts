import { expect } from "vitest";
import { closeLoop, poles, simulate, worstCaseInput } from "../../src/index.js";
import { discreteSystem } from "./random.js";

/** Checks a design by simulation, which shares nothing with the search or the proof. */
export function expectAchieved(plant, design, horizon = 4000) {
  const loop = closeLoop(plant, design.controller);
  expect(poles(loop).every(({ re, im }) => Math.hypot(re, im) < 1)).toBe(true);
  const { input, output } = worstCaseInput(loop, { horizon });
  const peak = simulate(loop, input).at(-1)[output];
  expect(Math.abs(peak - design.upper)).toBeLessThanOrEqual(1e-7 * design.upper + 1e-10);
  expect(design.lower).toBeLessThanOrEqual(design.upper);
}

export function randomPlant(random, radius, sizes = [0, 0, 0, 0].map(() => random.integer(1, 3))) {
  const [nz, nw, nmeas, ncon] = sizes;
  const plant = { ...discreteSystem(random, random.integer(1, 4), nz + nmeas, nw + ncon, radius), nmeas, ncon };
  const kept = [0, 1, 2, 3].map(() => random.uniform() < 0.6);
  plant.D = plant.D.map((row, i) => row.map((x, j) => (kept[2 * Number(i >= nz) + Number(j >= nw)] ? x : 0)));
  return plant;
}
