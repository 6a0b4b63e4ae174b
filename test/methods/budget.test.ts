import { describe, expect, test } from "vitest";
import { discretize, synthesizeL1 } from "../../src/index.js";
import {
  budgetFailureBound,
  budgetFailureRates,
  budgetTradeoff,
  firBudgetDesign,
  quasiRobustProgram,
  youlaFactors,
} from "../../src/methods/index.js";
import curves from "../fixtures/budget-curves.json";
import plants from "../fixtures/budget-plants.json";
import { expectEncloses, expectError, expectRejection, expectSameNumbers, expectTight } from "../support/expect.js";
import { seeded } from "../support/random.js";

/** e = W d + P u, z = (e, u) and y = e, with P and W as cascades of first-order sections. */
function arbitraryPlant() {
  const sections = [curves.arbitrary.P, curves.arbitrary.W].flatMap((system, part) => {
    const [zeros, poles] = [system.zeros, system.poles].map((roots) => roots.toSorted((a, b) => a - b));
    return poles.map((pole, k) => ({ part, pole, gain: pole - zeros[k] }));
  });
  const error = sections.map(({ gain }) => gain);
  return {
    A: sections.map(({ part, pole }, i) =>
      sections.map((from, j) => (i === j ? pole : j < i && from.part === part ? from.gain : 0)),
    ),
    B: sections.map(({ part }) => [part, 1 - part]),
    C: [error, error.map(() => 0), error],
    D: [
      [1, 1],
      [0, 1],
      [1, 1],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
}

const openLoop = (plant) => youlaFactors(plant, { F: [plant.A.map(() => 0)], L: plant.A.map(() => [0]) });
const FACTORS = {
  arbitrary: () => openLoop(arbitraryPlant()),
  suspension: () => openLoop(discretize(plants.suspension, 1, { method: "tustin" })),
  // Deadbeat on the two states of the plant itself.
  multiblock: () => youlaFactors(plants.multiblock, { F: [[-10.5, 5, 0, 0]], L: [[-79 / 30], [-4 / 15], [0], [0]] }),
};

describe("the paper's trade-off curves", () => {
  test.each(["suspension", "multiblock"])("%s", async (name) => {
    const { taps, samples, fullCost, curve } = curves[name];
    const factors = FACTORS[name]();
    const points = await budgetTradeoff(
      factors,
      curve.map(([budget]) => budget),
      { taps, samples, draws: 2000 },
    );
    for (const [k, [budget, cost, shared]] of curve.entries()) {
      const { levels, failureRates, ...point } = points[k];
      expectSameNumbers([point.cost, point.ratio * fullCost], [cost, cost], 1e-6);
      expectSameNumbers(Math.max(...levels.map((row) => row.reduce((sum, level) => sum + level))), cost, 1e-6);
      expect(point.upper).toBeGreaterThanOrEqual(cost * (1 - 1e-6));
      expect(Math.max(...failureRates.instant.flat())).toBeLessThan(
        budgetFailureBound(samples, budget).binomial + 0.03,
      );
      expectSameNumbers(
        (await firBudgetDesign(factors, { taps, samples, budget, thresholds: "shared" })).cost,
        shared,
        1e-6,
      );
    }
  });

  test("the system of order 40", async () => {
    const { taps, samples, fullCost, curve } = curves.arbitrary;
    const points = await budgetTradeoff(
      FACTORS.arbitrary(),
      curve.map(([budget]) => budget),
      { taps, samples, draws: 1 },
    );
    for (const [k, [, cost]] of curve.entries())
      expectSameNumbers([points[k].cost, points[k].ratio * fullCost], [cost, cost], 1e-6);
    expectTight(await synthesizeL1(arbitraryPlant(), { tolerance: 1e-3 }), 922.98368, 1e-8);
  });

  test("the suspension's printed 1.25 leaves out the later samples", async () => {
    const design = await firBudgetDesign(FACTORS.suspension(), { taps: 40, samples: 60 });
    expectSameNumbers(design.cost, curves.suspension.fullCost, 1e-6);
    expectEncloses(design.gain, 1.276082, 1e-4);
    expect(design.upper).toBe(design.gain.upper);
  });

  test("a box limits Q, and the sizes must be given", async () => {
    const { Q } = await firBudgetDesign(FACTORS.multiblock(), { taps: 3, samples: 10, box: 2 });
    expect(Math.max(...Q.flat(2).map(Math.abs))).toBeCloseTo(2, 9);
    await expectRejection(firBudgetDesign(FACTORS.multiblock(), { taps: 3 }), "invalid-input", /taps and samples/);
  });
});

describe("failures", () => {
  test.each(curves.bounds)("the bounds for %i samples and a budget of %f", (samples, budget, binomial, stirling) => {
    const bounds = budgetFailureBound(samples, budget);
    expectSameNumbers([bounds.binomial, bounds.stirling], [binomial, stirling], 1e-10);
  });

  test("a budget past the samples never fails, and one of 0 may always", () => {
    expect([budgetFailureBound(5, 9).binomial, budgetFailureBound(5, 0).binomial]).toEqual([0, 1]);
  });

  test("the estimate agrees with a count of all sign sequences, and repeats with its seed", () => {
    const b = [3, -1, 2, 1, -2, 1];
    const counts = [0, 0];
    for (let bits = 0; bits < 64; bits++) {
      const fails = b.map(
        (_, k) => Math.abs(b.slice(0, k + 1).reduce((y, h, l) => y + ((bits >> (k - l)) & 1 ? h : -h), 0)) > 6,
      );
      counts[0] += fails.at(-1) / 64;
      counts[1] += fails.includes(true) / 64;
    }
    const rates = budgetFailureRates({ b }, [[6]], 6, { draws: 100_000, seed: 7 });
    expect(rates.instant[0][0]).toBeCloseTo(counts[0], 2);
    expect(rates.window[0][0]).toBeCloseTo(counts[1], 2);
    expect(budgetFailureRates({ b }, [[6]], 6, { draws: 100_000, seed: 7 })).toEqual(rates);
    expectError(() => budgetFailureRates({ b }, [[6, 6]], 6), "invalid-input", /levels must have 1 row of 1/);
  });
});

describe("quasiRobustProgram", () => {
  test("equals the program that lists every extreme perturbation", async () => {
    const random = seeded(61);
    const limits = { min: [-5, -5, -5], max: [5, 5, 5] };
    for (let trial = 0; trial < 5; trial++) {
      const [[c], A, deviations] = [
        random.rows(1, 3),
        random.rows(2, 3),
        random.rows(2, 3).map((row) => row.map(Math.abs)),
      ];
      const { value } = await quasiRobustProgram({ c, A, deviations, b: [1, 2], budgets: [1.5, 1.5], ...limits });
      const orders = [
        [1, 0.5, 0],
        [1, 0, 0.5],
        [0.5, 1, 0],
        [0, 1, 0.5],
        [0.5, 0, 1],
        [0, 0.5, 1],
      ];
      const extremes = orders.flatMap((shares) =>
        [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => shares.map((x, j) => ((bits >> j) & 1 ? x : -x))),
      );
      const rows = A.flatMap((row, i) => extremes.map((shares) => row.map((x, j) => x + shares[j] * deviations[i][j])));
      const b = rows.map((_, k) => (k < extremes.length ? 1 : 2));
      const listed = { c, A: rows, deviations: rows.map(() => [0, 0, 0]), b, budgets: b.map(() => 0), ...limits };
      expectSameNumbers(value, (await quasiRobustProgram(listed)).value, 1e-8);
    }
  });

  test("names what is wrong", async () => {
    const program = { c: [1], A: [[1]], deviations: [[2]], b: [-1], budgets: [1] };
    await expectRejection(quasiRobustProgram(program), "infeasible", /constraints/);
    await expectRejection(quasiRobustProgram({ ...program, lower: [0] }), "invalid-input", /"program.lower"/);
    await expectRejection(
      quasiRobustProgram({ ...program, deviations: [[-1]] }),
      "invalid-input",
      /deviations\[0\]\[0\]/,
    );
    await expectRejection(
      quasiRobustProgram({ ...program, budgets: [1, 1] }),
      "invalid-input",
      /budgets must have one entry/,
    );
  });
});
