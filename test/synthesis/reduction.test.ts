import { describe, expect, test } from "vitest";
import { quadraticModel, smoothedSums } from "../../src/engine/tuning.js";
import { closeLoop, discretize, peakGain, synthesizeL1 } from "../../src/index.js";
import { add, block, rowVector, zeros } from "../../src/linalg/matrix.js";
import { markovParameters } from "../../src/linalg/sequence.js";
import optima from "../fixtures/optima.json";
import { expectAchieved, randomPlant } from "../support/designs.js";
import { expectEncloses, expectRejection, expectSameNumbers, expectTight } from "../support/expect.js";
import { hasModel, loadModel } from "../support/models.js";
import { seeded } from "../support/random.js";

const known = (name) => optima.find(({ id }) => id === `${name}-optimum`);

describe("low order by default", () => {
  test.each([
    ["example-1b", 3],
    ["x29", 6],
  ])("%s needs at most order %i", async (name, order) => {
    const { plant, upper } = known(name);
    for (const tolerance of [1e-4, 1e-6]) {
      const design = await synthesizeL1(plant, { tolerance });
      expectTight(design, upper, 1e-7);
      expect(design.controller.A.length).toBeLessThanOrEqual(order);
      expectSameNumbers(peakGain(closeLoop(plant, design.controller)).upper, design.upper, 1e-8);
    }
  });

  test("a looser tolerance buys fewer states", async () => {
    const { plant } = known("example-2");
    const orders = [];
    for (const tolerance of [1e-6, 1e-3, 3e-2])
      orders.push((await synthesizeL1(plant, { tolerance })).controller.A.length);
    expect(orders[1]).toBeLessThan(orders[0]);
    expect(orders[2]).toBeLessThanOrEqual(2);
  });
});

describe("maxOrder", () => {
  test("gives the true cost of its controller, the bound for all orders, and the reason for the gap", async () => {
    const { plant, upper } = known("example-1b");
    const costs = [];
    for (const maxOrder of [1, 2, 3]) {
      const design = await synthesizeL1(plant, { maxOrder });
      expect(design.controller.A.length).toBeLessThanOrEqual(maxOrder);
      expectSameNumbers(design.lower, upper, 1e-6);
      expectAchieved(plant, design);
      expect(design.reason).toEqual(
        maxOrder < 3 ? expect.stringMatching(/limited to \d.*order 3 reaches 1.00262/) : undefined,
      );
      costs.push(design.upper / upper - 1);
    }
    // Truncation alone leaves 2.6% and 0.14%.
    expect(costs[0]).toBeLessThan(0.017);
    expect(costs[1]).toBeLessThan(7.5e-4);
  });

  test("a static gain is as good as the best on a fine grid", async () => {
    const random = seeded(31);
    for (let trial = 0; trial < 5; trial++) {
      const plant = randomPlant(random, 0.7, [2, 2, 1, 1]);
      const costOf = (gain) => {
        try {
          return peakGain(closeLoop(plant, { b: [gain] })).upper;
        } catch {
          return Infinity;
        }
      };
      const grid = Math.min(...Array.from({ length: 201 }, (_, k) => costOf((k - 100) / 50)));
      const design = await synthesizeL1(plant, { maxOrder: 0 });
      expect(design.controller.A).toEqual([]);
      expect(design.upper).toBeLessThanOrEqual(grid * 1.001);
    }
  });

  test("an order at which nothing stabilises is inconclusive, and the message names one that does", async () => {
    // No constant gain stabilises 1 / (z - 2)^2, whose poles keep their sum of 4.
    const plant = {
      A: [
        [2, 1],
        [0, 2],
      ],
      B: [
        [0, 0],
        [1, 1],
      ],
      C: [
        [1, 0],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    await expectRejection(synthesizeL1(plant, { maxOrder: 0 }), "inconclusive", /order 0.*lowest order found is 1/);
    await expectRejection(synthesizeL1(plant, { maxOrder: 1.5 }), "invalid-input", /maxOrder/);
  });

  test.skipIf(!hasModel("json/compleib-rea1.json"))("two states take the chemical reactor to within 4%", async () => {
    const plant = discretize(loadModel("json/compleib-rea1.json"), 0.1);
    const design = await synthesizeL1(plant, { maxOrder: 2, tolerance: 1e-3 });
    expectEncloses(design, 1.322578);
    expect(design.upper).toBeLessThan(1.04 * 1.322578);
    expectAchieved(plant, design);
  });
});

test.each([0, 0.2])("the kernel's gradient with a threshold of %f is that of differences", (threshold) => {
  // The loop changes by L p' R: here p_ba adds signal b, as R puts it out, to input a of L.
  const random = seeded(32);
  const L = { A: random.matrix(3, 3), B: random.matrix(3, 2), C: random.matrix(2, 3), D: random.matrix(2, 2) };
  const [samples, signals, response] = [6, random.matrix(6, 2), random.matrix(6, 2)];
  const thresholds = rowVector(Float64Array.of(threshold, threshold));
  const sequences = { signals, response, thresholds, totals: zeros(2, 4), shares: rowVector(Float64Array.of(1, 1)) };
  const { gradients } = quadraticModel(L, sequences, 0.1, 1);
  const markov = markovParameters(L, samples);
  for (let p = 0; p < 4; p++) {
    const change = zeros(samples, 2);
    change.data.forEach((_, place) => {
      for (let lag = 0, k = place >> 1; lag <= k; lag++)
        change.data[place] += markov.data[4 * lag + 2 * (place % 2) + (p % 2)] * signals.data[2 * (k - lag) + (p >> 1)];
    });
    const [up, down] = [1e-7, -1e-7].map((step) => smoothedSums(add(response, change, step), thresholds, 2, 0.1));
    expectSameNumbers([...block(gradients, 0, p, 2, 1).data], [...up.map((sum, i) => (sum - down[i]) / 2e-7)], 1e-6);
  }
});
