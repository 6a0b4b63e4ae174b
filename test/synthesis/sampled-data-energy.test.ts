import { expect, test } from "vitest";
import { synthesizeSampledData } from "../../src/index.js";
import { griddedEnergyDesign, griddedEnergyGain, sampledDataStability } from "../../src/methods/index.js";
import { parsePlant } from "../../src/model/plant.js";
import { leastLargestDeviation } from "../../src/synthesis/sampled-data/energy/least-variance.js";
import { expectEncloses, expectRejection, expectSameNumbers } from "../support/expect.js";
import { fiveMasses, OSCILLATOR } from "../support/hybrid.js";
import { continuousSystem, rescaleStates, seeded } from "../support/random.js";

const scalar = (a, B, C) => ({ A: [[a]], B: [B], C: C.map((c) => [c]), dt: 0, nmeas: 1, ncon: 1 });

/** The design, after its upper bound has been found again on a grid of phases. */
async function checkedDesign(plant, dt, options = {}) {
  const design = await synthesizeSampledData(plant, dt, { norm: "energy-to-peak", ...options });
  expect(design.converged).toBe(true);
  const grid = griddedEnergyGain(plant, design.controller, 200, { spatial: options.spatial, bound: "second-order" });
  expect(grid.lower).toBeLessThanOrEqual(design.upper * (1 + 1e-9));
  expect(grid.lower).toBeGreaterThanOrEqual(design.upper * (1 - 1e-3));
  return design;
}

test.each([
  ["max", 0.7797406054608282, 0.7797411406887621, 0.7796844970115826],
  ["euclidean", 0.8635284923427794, 0.863528706063501, 0.8621566004648687],
])("an unstable oscillator, by the %s size", async (spatial, below, above, onGrid) => {
  const { lower, upper } = await checkedDesign(OSCILLATOR, 0.6, { spatial, tolerance: 1e-6 });
  expect(lower).toBeLessThanOrEqual(above);
  expect(upper).toBeGreaterThanOrEqual(below);
  for (const method of ["lmi", "kalman"]) {
    const design = await griddedEnergyDesign(OSCILLATOR, 0.6, 8, { spatial, method });
    expectSameNumbers(
      [design.level, griddedEnergyGain(OSCILLATOR, design.controller, 8, { spatial }).lower],
      [onGrid, onGrid],
      1e-6,
    );
  }
});

test.each([1, 2, 3, 4, 5, 6])(
  "random plant %i, in any units and with D22, beside the paper's inequalities",
  async (seed) => {
    const random = seeded(seed);
    const [nmeas, ncon, dt] = [random.integer(1, 2), random.integer(1, 2), [0.01, 0.3, 1][seed % 3]];
    const system = continuousSystem(random, random.integer(1, 4), 2 + nmeas, 2 + ncon, 0.2);
    const plant = { ...system, D: system.D.map((row) => row.map((x, j) => (j < 2 ? 0 : x))), nmeas, ncon };
    const spatial = seed % 2 ? "max" : "euclidean";
    const design = await checkedDesign(rescaleStates(random, plant, 4), dt, { spatial });
    const paper = await griddedEnergyDesign(plant, dt, 100, { spatial });
    expect(design.lower).toBeLessThanOrEqual(paper.upper);
    expectSameNumbers(paper.level, design.upper, 2e-2);
  },
);

test("the five masses", async () => {
  const { plant, controller } = fiveMasses();
  expect((await checkedDesign(plant, controller.dt)).upper).toBeLessThan(1);
});

test("an integrator keeps what one period adds, and a plant out of reach its own gain", async () => {
  expectEncloses(await checkedDesign(scalar(0, [1, 1], [1, 1]), 4), 2, 1e-12);
  for (const plant of [scalar(-1, [1, 0], [1, 1]), scalar(-1, [1, 1], [1, 0])]) {
    expectEncloses(await checkedDesign(plant, 1), Math.SQRT1_2, 1e-12);
  }
});

test("gains of zero", async () => {
  const noState = {
    D: [
      [0, 1],
      [0, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
  for (const plant of [noState, scalar(1, [0, 1], [1, 1]), scalar(1, [1, 1], [0, 1])]) {
    const design = await synthesizeSampledData(plant, 1, { norm: "energy-to-peak" });
    expect(design).toMatchObject({ lower: 0, upper: 0, converged: true });
    expect(sampledDataStability(plant, design.controller).stable).toBe(true);
  }
});

test("a repeated control and a repeated measurement change nothing", async () => {
  const B = OSCILLATOR.B.map((row) => [...row, 2 * row[2]]);
  const D = [...OSCILLATOR.D, [0, 0, 0]].map((row) => [...row, 2 * row[2]]);
  const doubled = { ...OSCILLATOR, B, C: [...OSCILLATOR.C, [3, 0]], D, nmeas: 2, ncon: 2 };
  expectEncloses(await checkedDesign(doubled, 0.6), 0.779741, 1e-6);
});

test("an integrator that w misses has no stable Kalman filter, and the inequalities take over", async () => {
  const D = [
    [0, 0],
    [0, 0.1],
    [0, 0],
  ];
  const plant = {
    A: [
      [0, 0],
      [1, -1],
    ],
    B: [
      [0, 1],
      [1, 0],
    ],
    C: [
      [0, 1],
      [0, 0],
      [0, 1],
    ],
    D,
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
  await expectRejection(griddedEnergyDesign(plant, 0.5, 4, { method: "kalman" }), "unsupported", /"lmi"/);
  expect((await checkedDesign(plant, 0.5)).upper).toBeLessThan(Math.SQRT1_2);
});

test("any weights give a true lower bound, and the best ones the optimum", () => {
  // With x' = x + w + u, z = (x, u) and u = -k x, the variances are 1 and k^2 times 1 / (2 k - k^2). Both are 1 at k = 1.
  const plant = parsePlant({
    ...scalar(1, [1, 1], [1, 0, 1]),
    D: [
      [0, 0],
      [0, 1],
      [0, 0],
    ],
    dt: 1,
  });
  const number = (x) => ({ rows: 1, cols: 1, data: Float64Array.of(x) });
  const gains = { F: number(-0.3), L: number(-0.3) };
  const bound = (...weights) => leastLargestDeviation(plant, gains, weights.map(number), 0);
  for (const [q, r] of [
    [1, 0],
    [1, 1],
    [3, 1e-9],
    [1e-4, 7],
  ]) {
    const exact = Math.sqrt((q + Math.sqrt(q * q + 4 * q * r)) / 2 / (q + r));
    expect(bound(q, r)).toBeLessThanOrEqual(exact);
    expect(bound(q, r)).toBeGreaterThan(exact * (1 - 1e-10));
  }
  // A solver that fails leaves no weights.
  expect(bound(0, 0)).toBeCloseTo(bound(1, 1), 12);
  expect(bound(0, 1)).toBeLessThan(1e-9);
});

test("two controls that fast sampling makes nearly redundant", async () => {
  const A = [
    [0.3, 0],
    [0.128, -0.227],
  ];
  const B = [
    [0, 0.508, -0.684],
    [0.585, -0.608, 0.253],
  ];
  const C = [
    [0.711, -0.549],
    [-0.224, -0.386],
    [0.168, -0.318],
  ];
  const { lower, upper } = await checkedDesign({ A, B, C, dt: 0, nmeas: 2, ncon: 2 }, 0.003);
  expect(lower).toBeLessThan(upper);
});

test("an integrator that w misses, sampled too fast for the inequalities", async () => {
  const A = [
    [0, 0, 0],
    [0.444, -0.424, -0.015],
    [0.289, -0.293, -0.697],
  ];
  const B = [
    [0, -0.034, -0.289],
    [-0.445, 0.63, 0.752],
    [-0.914, 0.322, -0.838],
  ];
  const C = [
    [0.474, 0.671, -0.358],
    [0.179, 0.097, 0.144],
    [0.226, -0.754, -0.007],
  ];
  const D = [
    [0, 0.603, 0.066],
    [0, 0, 0],
    [0, 0, 0],
  ];
  const { lower, upper } = await checkedDesign({ A, B, C, D, dt: 0, nmeas: 2, ncon: 2 }, 0.003);
  expect(lower).toBeLessThan(upper);
});

test("refusals", async () => {
  const design = (plant, options) => synthesizeSampledData(plant, 1, { norm: "energy-to-peak", ...options });
  await expectRejection(design(scalar(1, [1, 0], [1, 1])), "not-stabilizable", /exp\(pole dt\)/);
  await expectRejection(design(scalar(1, [1, 1], [1, 0])), "not-detectable", /no measurement/);
  await expectRejection(
    design({
      ...scalar(1, [1, 1], [1, 1]),
      D: [
        [1, 0],
        [0, 0],
      ],
    }),
    "unsupported",
    /D11/,
  );
  await expectRejection(
    design({
      ...scalar(1, [1, 1], [1, 1]),
      D: [
        [0, 0],
        [1, 0],
      ],
    }),
    "unsupported",
    /D21/,
  );
  await expectRejection(design(OSCILLATOR, { maxOrder: 1 }), "unsupported", /maxOrder is 1/);
});

test("at the time limit there is still a stabilising controller", async () => {
  const design = await synthesizeSampledData(OSCILLATOR, 0.6, { norm: "energy-to-peak", timeLimit: 1e-9 });
  expect(design).toMatchObject({ converged: false, reason: expect.stringMatching(/time limit/) });
  expectEncloses(design, 0.779741);
  expect(sampledDataStability(OSCILLATOR, design.controller).stable).toBe(true);
});
