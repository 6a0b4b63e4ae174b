import { describe, expect, test } from "vitest";
import { poles, synthesizeL1 } from "../../src/index.js";
import { Job } from "../../src/solvers/job.js";
import { orderFloor } from "../../src/supply-chain/floor.js";
import {
  bullwhip,
  chainPlant,
  deadbeatGains,
  ellipsoidOrdering,
  energyRatio,
  optimalOrdering,
  orderingTradeoff,
  simulateChain,
  steadyState,
} from "../../src/supply-chain/index.js";
import { leastSwing } from "../../src/supply-chain/program.js";
import cases from "../fixtures/bullwhip.json";
import { expectEncloses, expectError, expectRejection, expectSameNumbers, expectTight } from "../support/expect.js";
import { seeded } from "../support/random.js";

const paper = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 1000, forecastError: 200, forecastDelay: 1 };
const lasting = { ...paper, perishRate: 0 };
const PERIODS = 1500;

/** The worst swings by simulation alone: the sums of the responses to each disturbance. */
function simulatedSwings(chain, policy, coupled) {
  const pulse = (at, size = 1) => Array.from({ length: PERIODS }, (_, k) => size * Number(k === at));
  const run = (demand, forecast) => simulateChain(chain, policy, demand, { forecast, meanDemand: 0 });
  const { demandDeviation, forecastError, forecastDelay } = chain;
  const size = demandDeviation + (coupled ? 0 : forecastError);
  const runs = [
    run(pulse(forecastDelay, size), pulse(0, size)),
    coupled ? run(pulse(-1), pulse(0, forecastError)) : run(pulse(0, forecastError), pulse(-1)),
  ];
  const total = (name) => runs.flatMap((own) => own[name]).reduce((sum, x) => sum + Math.abs(x), 0);
  return { order: total("order"), inventory: total("inventory") };
}

describe("a given policy", () => {
  test.each(cases.policies)("the cases, with a delay of $chain.forecastDelay", ({ chain, policy, plant, ...known }) => {
    const [box, coupled] = [bullwhip(chain, policy), bullwhip(chain, policy, { coupled: true })];
    expectTight(box.order, known.transientBullwhip);
    expectTight(box.inventory, known.inventoryPeak);
    expectTight(coupled.order, known.coupledTransientBullwhip);
    expectTight(coupled.inventory, known.coupledInventoryPeak);
    expect(box.ellipsoidBound / known.ellipsoidBound).toBeCloseTo(1, 8);
    expect(chainPlant(chain)).toEqual({ ...plant, disturbanceBox: [200, 1200] });
  });

  test.each([1, 2, 3, 4])("a random one with a memory %i agrees with simulation", (seed) => {
    const [[...weights]] = seeded(seed).rows(1, 12);
    const chain = { ...paper, backlogRate: 0.2 * seed, perishRate: 0.1 * (seed - 1), forecastDelay: seed };
    const policy = {
      state: [-0.3, -0.6, ...weights.splice(0, seed)],
      forecast: weights.pop(),
      pastDemand: weights.splice(0, 3),
      pastForecasts: weights,
    };
    for (const coupled of [false, true]) {
      const [found, known] = [bullwhip(chain, policy, { coupled }), simulatedSwings(chain, policy, coupled)];
      expectTight(found.order, known.order);
      expectTight(found.inventory, known.inventory);
      expect(found.ellipsoidBound).toBeNull();
    }
  });

  test("never changing the order leaves the swing to the inventory", () => {
    const idle = { state: [0, 0, 0], forecast: 0 };
    const { order, inventory, warnings } = bullwhip(paper, idle, { steady: { order: 5000, inventory: 8000 } });
    expect(order).toMatchObject({ upper: 0, converged: true });
    expectTight(inventory, 14000);
    expect(warnings).toEqual([expect.stringMatching(/inventory can swing by 14000 units.*steady 8000/)]);
    expectError(() => bullwhip(lasting, idle), "unstable", /does not settle.*pole at about 1\./);
  });

  test("the energy ratio is that of the worst sine", () => {
    const [{ chain, policy }] = cases.policies.slice(1);
    const ratios = energyRatio(chain, policy);
    const energy = (series) => series.slice(200, 600).reduce((sum, x) => sum + x * x, 0);
    for (const [name, forecast] of [["foreseen"], ["unforeseen", Array(610).fill(0)]]) {
      const sampled = Array.from({ length: 201 }, (_, j) => {
        const demand = Array.from({ length: 610 }, (_, k) => Math.cos((Math.PI * j * k) / 200));
        return energy(simulateChain(chain, policy, demand, { forecast, meanDemand: 0 }).order) / energy(demand);
      });
      expectEncloses(ratios[name], Math.max(...sampled), 1e-4);
    }
  });

  test.each([
    [{ backlogRate: 1 }, {}, /backlogRate must be at least 0 and below 1/],
    [{ perishRate: 10 }, {}, /perishRate/],
    [{ forecastDelays: 2 }, {}, /Unknown field "chain.forecastDelays"/],
    [{ forecastError: -1 }, {}, /forecastError/],
    [{ forecastDelay: 2 }, {}, /policy.state has 3 weights, but it needs 4/],
    [{}, { forecast: undefined }, /policy.forecast/],
    [{}, { pastDemand: [Number.NaN] }, /pastDemand\[0\]/],
  ])("%j with %j is refused", (chain, policy, message) => {
    const rule = { ...cases.policies[0].policy, ...policy };
    expectError(() => bullwhip({ ...paper, ...chain }, rule), "invalid-input", message);
  });
});

describe("the steady state", () => {
  test("deadbeat gains", () => {
    const rates = { backlogRate: 0.25, perishRate: 0.5 };
    const { inventory, pipeline, order, poles, ...rest } = steadyState(
      rates,
      { ...deadbeatGains(rates), forecast: 4 },
      100,
    );
    expectSameNumbers([inventory, pipeline, order], [150, 700 / 3, 175], 1e-14);
    expect(Math.hypot(poles[0].re, poles[0].im)).toBeLessThan(1e-7);
    expect(rest).toEqual({ stable: true, positive: true });
  });

  test("example 1", () => {
    const found = steadyState({ backlogRate: 0.2, perishRate: 0 }, { inventory: 0.5, pipeline: 0.6, forecast: 3 }, 100);
    const [{ re, im }] = found.poles;
    expectSameNumbers([found.inventory, found.pipeline, found.order], [250, 125, 100], 1e-14);
    expect(Math.hypot(re, im)).toBeCloseTo(0.6, 12);
  });

  test.each([
    [0.5, 0.6, true],
    [2, 0.6, false],
    [0.1, 2.5, false],
    [-0.1, 0.5, false],
  ])("the gains %f and %f have the poles of their matrix", (inventory, pipeline, stable) => {
    const found = steadyState({ backlogRate: 0.2, perishRate: 0 }, { inventory, pipeline, forecast: 3 }, 100);
    const A = [
      [1, 0.8],
      [-inventory, 0.2 - pipeline],
    ];
    const known = poles({ A, B: [[1], [0]], C: [[1, 0]], dt: 1 });
    expectSameNumbers(found.poles.map(Object.values), known.map(Object.values), 1e-14);
    expect(found.stable).toBe(stable);
    expectSameNumbers([found.pipeline, found.order], [125, 100], 1e-14);
  });
});

describe("the best policy", () => {
  const rows = cases.tradeoffs.flatMap(({ chain, limits, optima }) =>
    limits.map((limit, k) => [chain, limit, optima[k]]),
  );

  test.each(rows)("%j within %f", async (chain, inventoryLimit, optimum) => {
    const solving = optimalOrdering(chain, { inventoryLimit });
    if (optimum === null) return expectRejection(solving, "infeasible", /moves it by up to 380 /);
    const best = await solving;
    expectTight(best, optimum, 1e-9);
    expect(best.degenerate).toBe(optimum === 0);
    expect(simulatedSwings(chain, best.policy, false).inventory).toBeLessThanOrEqual(inventoryLimit * (1 + 1e-13));
  });

  test.each([
    [{ backlogRate: 0.7, forecastDelay: 3 }, true],
    [{ backlogRate: 0.6, perishRate: 0 }, true],
    [{ backlogRate: 0.5, perishRate: 0.02 }, false],
    [{ forecastError: 3000, perishRate: 1 }, true],
    [{ backlogRate: 0, perishRate: 1, forecastDelay: 2 }, false],
    [{ backlogRate: 0, perishRate: 1 - 1e-9 }, true],
    [{ demandDeviation: 1e-20, forecastError: 0 }, false],
  ])("the trade-off for %j falls, and simulation confirms it", async (changes, coupled) => {
    const chain = { ...paper, ...changes };
    const curve = await orderingTradeoff(chain, { coupled, points: 4 });
    expect(curve[0].converged).toBe(true);
    curve.forEach(({ inventoryLimit, lower, upper, policy }, k) => {
      const { order, inventory } = simulatedSwings(chain, policy, coupled);
      expectEncloses({ lower, upper: upper + 1e-12 * chain.demandDeviation }, order, 1e-12);
      expect(upper - lower).toBeLessThanOrEqual(1e-4 * upper);
      expect(inventory).toBeLessThanOrEqual(inventoryLimit * (1 + 1e-9) + 1e-12 * chain.demandDeviation);
      expect(upper).toBeLessThan(curve[k - 1]?.lower ?? Infinity);
    });
  });

  test.each([
    [{ backlogRate: 0.5 }, false],
    [{ backlogRate: 0.5, forecastDelay: 3 }, true],
    [{ perishRate: 0 }, false],
    [{ perishRate: 0, demandDeviation: 150 }, true],
  ])("the proof of the lower bound for %j is tight, and holds for any weights", async (changes, coupled) => {
    const [random, chain] = [seeded(3), { ...paper, ...changes }];
    const { policy } = await optimalOrdering(chain, { inventoryLimit: 450, coupled });
    const { order, inventory } = simulatedSwings(chain, policy, coupled);
    const question = { chain, coupled, limit: inventory };
    const least = await leastSwing({ ...question, horizon: 64 }, new Job({}));
    expect(least).toBeLessThanOrEqual(order);
    expect(least).toBeGreaterThan(order * (1 - 1e-6));
    const floors = Array.from({ length: 2000 }, () => orderFloor(question, random.rows(2, 5)));
    expect(Math.max(...floors)).toBeLessThanOrEqual(order);
    const steady = chain.demandDeviation + (coupled ? 0 : 400) - chain.perishRate * inventory;
    expect(orderFloor(question, [Array(5).fill(NaN), Array(5).fill(Infinity)])).toBeCloseTo(steady, 6);
  });

  test("a misspelt field of a policy is refused", () => {
    const policy = { state: [0, 0, 0], forecast: 0, pastDemands: [1] };
    expectError(() => bullwhip(paper, policy), "invalid-input", /"policy.pastDemands"/);
  });

  test("goods that hardly perish are as those that last", async () => {
    expectTight(await optimalOrdering({ ...paper, perishRate: 1e-9 }, { inventoryLimit: 500 }), 1488.8888888, 1e-8);
  });

  test("meets the l1 design that weighs the two swings", async () => {
    const chain = { ...paper, backlogRate: 0.5, forecastDelay: 2 };
    const { B, C, D, ...plant } = chainPlant(chain);
    const inBox = (row) => [200 * row[0], 1200 * row[1], row[2]];
    const weighted = (rows) => rows.map((row, i) => row.map((x) => (i === 1 ? 4 * x : x)));
    const design = await synthesizeL1({ ...plant, B: B.map(inBox), C: weighted(C), D: weighted(D.map(inBox)) });
    expectEncloses(await optimalOrdering(chain, { inventoryLimit: design.upper / 4 }), design.upper, 1e-5);
  });

  test("without a limit it says that nothing is gained, or finds the floor", async () => {
    const idle = await optimalOrdering(paper);
    expect(idle).toMatchObject({ upper: 0, degenerate: true, policy: { state: [0, 0, 0], forecast: 0 } });
    expect(idle.warnings).toEqual([expect.stringMatching(/never to change the order/)]);
    expectTight(await optimalOrdering(lasting), 1400);
    expectTight(await optimalOrdering(lasting, { coupled: true }), 1000);
  });
});

describe("the paper's design", () => {
  test.each(cases.figure2)("figure 2 at $backlogRate, $perishRate", async ({ gammas, ...rates }) => {
    for (const [k, lambda] of [0.1, 0.3, 0.6, 0.8, 0.85].entries()) {
      const chain = { ...paper, ...rates };
      const { gamma, degenerate, upper, policy } = await ellipsoidOrdering(chain, { lambda });
      expect(degenerate).toBe(gammas[k] === 0);
      expect(Math.abs(gamma - gammas[k])).toBeLessThanOrEqual(1e-6 * gammas[k]);
      expect(simulatedSwings(chain, policy, false).order).toBeLessThanOrEqual(upper);
    }
  });

  test.each([0, 200, 500, 1000])("figures 3 and 4 for a forecast error of %i", async (forecastError) => {
    const { upper, inventory } = await ellipsoidOrdering({ ...paper, forecastError }, { lambda: 0.01 });
    expect(upper).toBe(0);
    expectTight(inventory, 10000 + 20 * forecastError);
  });

  test.each([0.01, 0.1, 0.3, 0.5, 0.8, undefined])("goods that last, at lambda %s", async (lambda) => {
    const { gamma, order, policy, upper } = await ellipsoidOrdering(lasting, { lambda });
    expect(gamma).toBeCloseTo(Math.SQRT2, 6);
    expectEncloses(order, 1400, 1e-8);
    expect(bullwhip(lasting, policy).ellipsoidBound).toBeLessThanOrEqual(upper);
  });
});
