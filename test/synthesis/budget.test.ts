import { describe, expect, test } from "vitest";
import { budgetedGain, closeLoop, impulseResponse, peakGain, simulate, synthesizeL1 } from "../../src/index.js";
import plants from "../fixtures/budget-plants.json";
import { commandIn, printedBounds } from "../support/command.js";
import { randomPlant } from "../support/designs.js";
import { expectEncloses, expectError, expectRejection, expectSameNumbers, expectTight } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";

/** The largest output that inputs reach by spending their budgets where the response is largest. */
function simulatedPeak(system, budget, samples = 400) {
  const response = impulseResponse(system, { samples });
  const peaks = response[0].map((_, i) => {
    const input = response.map(() => budget.map(() => 0));
    budget.forEach((total, j) => {
      const ranked = response.map((h, k) => [h[i][j], k]).sort(([a], [b]) => Math.abs(b) - Math.abs(a));
      ranked.forEach(([h, k], rank) => {
        input[samples - 1 - k][j] = Math.sign(h) * Math.max(0, Math.min(1, total - rank));
      });
    });
    return simulate(system, input).at(-1)[i];
  });
  return Math.max(...peaks);
}

describe("budgetedGain", () => {
  test("is reached by simulation on random systems", () => {
    const random = seeded(51);
    for (let trial = 0; trial < 30; trial++) {
      const system = discreteSystem(random, random.integer(1, 5), 2, 3, 0.9);
      const budget = [0.3, 1, 40].map((size) => (trial % 2 ? Math.ceil(size * 3) : size * 3 * random.uniform()));
      expectTight(budgetedGain(system, budget), simulatedPeak(system, budget), 1e-12);
    }
  });

  test("a geometric response, a late echo, a huge budget and a zero system", () => {
    expectTight(budgetedGain({ b: [1], a: [1, -0.999] }, 1000), (1 - 0.999 ** 1000) / 0.001, 1e-12);
    expectTight(budgetedGain({ b: [1, 1, ...new Array(5000).fill(0), 3] }, [2]), 4);
    expectTight(budgetedGain({ b: [1], a: [1, -0.5] }, 1e12), 2);
    expect(budgetedGain({ b: [0] }, 1)).toMatchObject({ lower: 0, converged: true });
  });

  test.each([
    [{ b: [1] }, [1, 2], "invalid-input", /one entry for each of 1 disturbance/],
    [{ b: [1] }, [0], "invalid-input", /budget\[0\] must be a positive/],
    [{ b: [1] }, undefined, "invalid-input", /budget.*missing/],
    [{ b: [1], a: [1, -2] }, 1, "unstable", /pole/],
    [{ num: [1], den: [1, 1], dt: 0 }, 1, "unsupported", /discretize/],
  ])("refuses %j with %j", (system, budget, code, message) =>
    expectError(() => budgetedGain(system, budget), code, message),
  );
});

describe("synthesizeL1 with a budget", () => {
  const { run } = commandIn("budget");

  test("finds the optimum of the multiblock example, and shows what it costs without the budget", async () => {
    const design = await synthesizeL1(plants.multiblock, { budget: [3.4, 3.4] });
    expectTight(design, 53.60457647, 2e-9);
    const loop = closeLoop(plants.multiblock, design.controller);
    expectSameNumbers(simulatedPeak(loop, [3.4, 3.4]), design.upper, 1e-9);
    expectEncloses(design.gain, peakGain(loop).upper, 1e-9);
    expect(design.gain.lower).toBeGreaterThan(71.1146);
  });

  test("a budget that is never spent gives the l1 optimum", async () => {
    expectTight(await synthesizeL1(plants.multiblock, { budget: 1000, tolerance: 1e-5 }), 71.114613, 1e-8);
  });

  test("on random plants it converges, and the l1 design never beats its lower bound", async () => {
    const random = seeded(52);
    for (let trial = 0; trial < 10; trial++) {
      const plant = randomPlant(random, 0.6, [2, 2, 1, 1]);
      const budget = [1 + 2 * random.uniform(), 4 * random.uniform()];
      const design = await synthesizeL1(plant, { budget, tolerance: 1e-3 });
      expect(design.converged).toBe(true);
      expectSameNumbers(simulatedPeak(closeLoop(plant, design.controller), budget, 3000), design.upper, 1e-8);
      const plain = await synthesizeL1(plant, { tolerance: 1e-3 });
      expect(budgetedGain(closeLoop(plant, plain.controller), budget).upper).toBeGreaterThanOrEqual(design.lower);
    }
  });

  test("needs one entry for each disturbance", () =>
    expectRejection(synthesizeL1(plants.multiblock, { budget: [1] }), "invalid-input", /each of 2 disturbances/));

  test("the command takes --budget and --max-order", () => {
    const result = run(["synth", "-", "--budget", "3.4,3.4", "--max-order", "1"], plants.multiblock);
    expect(result.status).toBe(3);
    expectEncloses(printedBounds(result), 53.604577);
    expect(result.stdout).toMatch(/Without the budget.*\n.*limited to 1.*\nController: order 1/);
  });
});
