import { describe, expect, test } from "vitest";
import { closeLoop, peakGain, synthesizeFixedOrder, synthesizeL1 } from "../../../src/index.js";
import { equalizedPerformance } from "../../../src/methods/index.js";
import { expectRejection, expectSameNumbers } from "../../support/expect.js";
import { discreteSystem, rescaleStates, seeded } from "../../support/random.js";
import { expectNear, expectPlainData, failureOf, filterOf, fixture } from "./support.js";

const cases = fixture("fixed-order");
const { plant: PLANT } = cases["clr-example-order-1"];

async function checked(plant, options) {
  const design = await synthesizeFixedOrder(plant, options);
  const gain = peakGain(closeLoop(plant, design.controller));
  expectPlainData(design);
  expect(design.controller.A.length).toBe(design.order);
  expect(gain.lower).toBeLessThanOrEqual(design.upper);
  expectNear(design.gain.upper, gain.upper, 1e-5);
  expectNear(peakGain(design.closedLoop).upper, gain.upper, 1e-5);
  expectNear(equalizedPerformance(design.closedLoop).upper, design.upper, 1e-5);
  return design;
}

function randomPlant(random, n, ncon, nmeas, feedthrough = 0) {
  const system = discreteSystem(random, n, 4 + nmeas, 4 + ncon, 0.5 + random.uniform());
  const D = system.D.map((row, i) => row.map((x, j) => (i >= 4 && j >= 4 ? feedthrough * x : x)));
  return { ...system, D, nmeas, ncon };
}

describe("Chen, Lagoa and Ray's example", () => {
  test("clr-example-order-1", async () => {
    const { expected } = cases["clr-example-order-1"];
    const design = await checked(PLANT, { order: 1 });
    const { A, B, D } = design.controller;
    expectNear(design.upper, expected.mu);
    expectNear(design.gain.upper, expected.l1);
    expectSameNumbers(design.closedLoop.den, expected.closedLoopDen, 1e-6);
    const filter = [D[0][0], B[0][0] - A[0][0] * D[0][0], 1, -A[0][0]];
    expectSameNumbers(filter, [...expected.controller.num, ...expected.controller.den], 1e-6);
  });

  test.each(["clr-example-all-orders", "clr-example-literal-delay"])("%s", async (id) => {
    const { plant, orders, expected } = cases[id];
    for (const [k, order] of orders.entries()) {
      if (expected.mu[k] !== null) expectNear((await checked(plant, { order })).upper, expected.mu[k], 1e-6);
      else {
        const least = new RegExp(`least order that works is ${order + 1}\\.`);
        await expectRejection(synthesizeFixedOrder(plant, { order }), "infeasible", least);
      }
    }
    if (expected.muOrder30) expectNear((await checked(plant, { order: 30 })).upper, expected.muOrder30);
  });

  test("clr-published-controller", () => {
    const { controller, expected } = cases["clr-published-controller"];
    const loop = closeLoop(PLANT, { ...filterOf(controller), dt: PLANT.dt });
    expectNear(equalizedPerformance(loop).upper, expected.mu);
    expectNear(peakGain(loop).upper, expected.l1);
  });

  test("clr-example-common-denominator", async () => {
    const { degrees, expected } = cases["clr-example-common-denominator"];
    const [none, low, high] = degrees.map(([num, den]) => ({ degrees: { num, den } }));
    await expectRejection(synthesizeFixedOrder(PLANT, none), "infeasible", /degrees 5 and 0/);
    const designs = [await checked(PLANT, low), await checked(PLANT, high)];
    expectSameNumbers(
      designs.map(({ upper }) => upper),
      expected.mu.slice(1),
      1e-6,
    );
    expect(designs.map(({ order }) => order)).toEqual([1, 4]);
  });
});

test("with one control or one measurement, both formulations and the closed loop's own polynomials agree", async () => {
  const random = seeded(21);
  for (let trial = 0; trial < 8; trial++) {
    const [n, wide] = [random.integer(1, 4), random.integer(1, 3)];
    const plant = randomPlant(random, n, trial % 2 ? wide : 1, trial % 2 ? 1 : wide, trial % 3);
    const design = await checked(rescaleStates(random, plant, 5), { order: n });
    expect(design.order).toBeLessThanOrEqual(n);
    expectNear(equalizedPerformance(closeLoop(plant, design.controller)).upper, design.upper);
    expectNear((await checked(plant, { degrees: { num: 2 * n, den: 2 * n } })).upper, design.upper);
  }
});

test("with several of each, the level falls with the order towards the unrestricted optimum", async () => {
  const random = seeded(22);
  for (let trial = 0; trial < 4; trial++) {
    const plant = randomPlant(random, random.integer(1, 4), random.integer(2, 3), random.integer(2, 3), trial % 2);
    const { lower } = await synthesizeL1(plant, { tolerance: 1e-3 });
    const [low, high] = [await checked(plant, { order: 2 }), await checked(plant, { order: 8 })];
    const strict = await checked(plant, { order: 2, strict: true });
    expect([low.attained, high.attained, strict.order <= 2]).toEqual([true, true, true]);
    expect(strict.upper).toBeGreaterThanOrEqual(low.upper * (1 - 1e-6));
    expect(low.upper).toBeGreaterThanOrEqual(high.upper * (1 - 1e-6));
    expect(high.upper).toBeGreaterThanOrEqual(lower * (1 - 1e-9));
    expect(high.upper).toBeLessThan(1.1 * lower + 1e-9);
  }
});

test("repeated poles, hidden stable modes and odd units", async () => {
  const diagonal = (poles) => poles.map((pole, i) => poles.map((_, j) => (i === j ? pole : 0)));
  const B = [
    [1, 1e6, 0],
    [1, 0, 1e-6],
    [0, 0, 0],
  ];
  const C = [
    [1, 1, 1],
    [1e-5, 0, 1e-5],
    [0, 1e4, 0],
  ];
  const design = await checked({ A: diagonal([2, 2, 0.5]), B, C, dt: 1, nmeas: 2, ncon: 2 }, { order: 0 });
  expectNear(design.upper, 2);
});

test.each([1, 2])("a plant without states, with %i of each channel", async (size) => {
  const plant = { ...randomPlant(seeded(size), 0, size, size), A: [], B: [], C: [] };
  const design = await checked(plant, { order: 0 });
  expectNear(design.upper, (await synthesizeL1(plant)).upper, 1e-5);
});

test("an optimum of zero counts as reached", async () => {
  const plant = { ...discreteSystem(seeded(8), 0, 4, 4, 1), nmeas: 2, ncon: 2 };
  const design = await synthesizeFixedOrder(plant, { order: 1 });
  expect(design.attained).toBe(true);
  expect(design.upper).toBeLessThan(1e-12);
});

test("so does one where z sees nothing but the controls", async () => {
  const { A, B, C, D } = discreteSystem(seeded(3), 3, 3, 4, 0.3);
  C[0].fill(0);
  D[0][0] = 0;
  const design = await synthesizeFixedOrder({ A, B, C, D, dt: 1, nmeas: 2, ncon: 3 }, { order: 1 });
  expect(design.attained).toBe(true);
  expect(design.upper).toBeLessThan(1e-12);
});

test("an optimum at infinite gain gets a finite controller and a flag", async () => {
  const plant = {
    A: [[2]],
    B: [[1, 1]],
    C: [[1], [1]],
    D: [
      [0, 0],
      [0, 0.5],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const design = await synthesizeFixedOrder(plant, { order: 0 });
  expect(design).toMatchObject({ attained: false, reason: expect.stringMatching(/infinite gain/) });
  expectNear(design.upper, 1);
});

test("the order that a refusal names works, and the one below does not", async () => {
  const plant = { ...discreteSystem(seeded(5), 6, 3, 3, 2.5), D: undefined };
  for (const [size, strict] of [
    [1, false],
    [2, true],
  ]) {
    const attempt = (order) =>
      failureOf(synthesizeFixedOrder({ ...plant, nmeas: size, ncon: size }, { order, strict }));
    const error = await attempt(0);
    const least = Number(/works is (\d+)/.exec(error.message)[1]);
    expect(error.code).toBe(strict ? "inconclusive" : "infeasible");
    expect([await attempt(least), (await attempt(least - 1)).code]).toEqual([null, error.code]);
  }
});

const hidden = { A: [[2]], B: [[1, 0, 0]], C: [[1], [1], [1]], dt: 1 };

test.each([
  [{ ...hidden, nmeas: 1, ncon: 1 }, { order: 1 }, "not-stabilizable", /mode at 2/],
  [{ ...hidden, nmeas: 2, ncon: 2 }, { order: 1 }, "not-stabilizable", /mode at 2/],
  [{ ...hidden, B: [[0, 0, 0]], nmeas: 2, ncon: 2 }, { order: 1 }, "not-stabilizable", /mode at 2/],
  [{ ...PLANT, dt: 0 }, { order: 1 }, "unsupported", /continuous/],
  [PLANT, undefined, "invalid-input", /order is missing/],
  [PLANT, { order: 1.5 }, "invalid-input", /order must be a whole number/],
  [PLANT, { order: 1, strict: 1 }, "invalid-input", /true or false/],
  [PLANT, { order: 1, degrees: { num: 5, den: 5 } }, "invalid-input", /one or the other/],
  [PLANT, { degrees: { num: 4, den: 5 } }, "invalid-input", /at most degrees.num/],
  [PLANT, { order: 1, signal: AbortSignal.abort() }, "aborted", /aborted/],
])("refusal %#", (plant, options, code, message) =>
  expectRejection(synthesizeFixedOrder(plant, options), code, message),
);
