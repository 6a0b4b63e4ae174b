// Plants with zeros on the unit circle.
import { expect, test } from "vitest";
import { closeLoop, discretize, synthesizeL1 } from "../../src/index.js";
import { absolute, add, largest } from "../../src/linalg/matrix.js";
import { realize } from "../../src/model/model.js";
import { parseSystem } from "../../src/model/parse.js";
import plants from "../fixtures/budget-plants.json";
import { expectAchieved } from "../support/designs.js";
import { expectEncloses, expectTight } from "../support/expect.js";
import { fiveMasses } from "../support/hybrid.js";
import { plainAbsoluteSums } from "../support/plain.js";
import { continuousSystem, seeded } from "../support/random.js";

/** y = w + u / (z - pole), and z is y, or y without w. */
const lag = (pole, direct) => ({
  A: [[pole]],
  B: [[0, 1]],
  C: [[1], [1]],
  D: [
    [direct, 0],
    [1, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
});

test.each([1, -1])("with a pole at %i, the least sensitivity is 2 and its complement's is 1", async (pole) => {
  // S starts with 1 and vanishes at the pole, where T = 1 - S is 1.
  for (const [direct, optimum] of [
    [1, 2],
    [0, 1],
  ]) {
    const design = await synthesizeL1(lag(pole, direct));
    expectTight(design, optimum);
    expectAchieved(lag(pole, direct), design);
  }
});

test("a pole just inside the circle can be cancelled, and the lower bound allows for it", async () => {
  expectTight(await synthesizeL1(lag(0.999, 0)), 0);
});

test("a double integrator's infimum of 1, which no controller attains, is approached", async () => {
  const plant = {
    A: [
      [1, 1],
      [0, 1],
    ],
    B: [
      [0, 0],
      [0, 1],
    ],
    C: [
      [1, 0],
      [1, 0],
    ],
    D: [
      [0, 0],
      [1, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const design = await synthesizeL1(plant, { tolerance: 1e-3 });
  expectTight(design, 1);
  expect(design.controller.A.length).toBeLessThanOrEqual(2);
});

test("an oscillator that w does not excite gives valid bounds and says why they are apart", async () => {
  // T is 1 at both poles, z = i and z = -i, and T = -1 / z^2 has nothing more.
  const plant = {
    A: [
      [0, 1],
      [-1, 0],
    ],
    B: [
      [0, 0],
      [0, 1],
    ],
    C: [
      [1, 0],
      [1, 0],
    ],
    D: [
      [0, 0],
      [1, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const design = await synthesizeL1(plant, { tolerance: 1e-2 });
  expectEncloses(design, 1);
  expect(design.upper).toBeLessThan(1.01);
  expect(design).toMatchObject({ converged: false, reason: expect.stringMatching(/unit circle/) });
  expectAchieved(plant, design, 1e5);
});

test("the suspension, with double zeros at 1 and -1, beats the published 1.276", async () => {
  const plant = discretize(plants.suspension, 1, { method: "tustin" });
  const design = await synthesizeL1(plant, { tolerance: 0.05 });
  expect(design.converged).toBe(true);
  expect(design.upper).toBeLessThan(1.25);
  // The loop keeps a pole within 2e-6 of those zeros, which is too slow for a simulation on arrays of rows.
  const loop = realize(parseSystem(closeLoop(plant, design.controller)));
  const peak = largest(add(absolute(loop.D), plainAbsoluteSums(loop, 4e6)));
  expect(Math.abs(peak - design.upper)).toBeLessThan(1e-7 * design.upper);
});

test("where z holds only velocities, the sum that each response must keep is paid for by both bounds", async () => {
  const plant = discretize(fiveMasses().plant, 0.5);
  const design = await synthesizeL1(plant, { tolerance: 5e-3 });
  expect(design.converged).toBe(true);
  expectAchieved(plant, design, 1e5);
});

test("random Tustin models get bounds within a few percent", async () => {
  const random = seeded(41);
  for (let trial = 0; trial < 6; trial++) {
    const system = continuousSystem(random, random.integer(1, 3), 3, 2, 0.3);
    const D = [
      [0, 0],
      [0, 0.3],
      [0, 0],
    ];
    const plant = discretize({ ...system, D, nmeas: 1, ncon: 1 }, 0.5, { method: "tustin" });
    const design = await synthesizeL1(plant, { tolerance: 0.03 });
    expect(design.converged).toBe(true);
    expectAchieved(plant, design, 1e5);
  }
});
