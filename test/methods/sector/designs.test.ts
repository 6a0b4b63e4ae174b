import { expect, test } from "vitest";
import { closeLoop, hinfNorm, sectorTest } from "../../../src/index.js";
import {
  bestSectors,
  loopTransformTest,
  simulateNonlinearLoop,
  tuneNonlinearLoop,
} from "../../../src/methods/index.js";
import { expectRejection } from "../../support/expect.js";
import { cases, friction, peaksOf, sectorOf } from "../../support/nonlinear.js";

const oscillator = cases["oscillator-mixed-pi"];
const pi = { structure: "pi", ranges: oscillator.parameterBounds, starts: 3 };

test("the drill string's best sectors cover its friction, and its slip-stick keeps to the bound", async () => {
  const scenario = cases["slipstick-blue-model"];
  const { plant, nominalSpeed, gamma } = scenario;
  const { start, parameterBounds: ranges, expected } = cases["slipstick-blue-static-gain"];
  const { slopeAtInfinity } = scenario.expected;
  const [wide, far] = await bestSectors(plant, {
    structure: "gain",
    start,
    ranges,
    centres: [-2.79, -6],
    slopeAtInfinity,
  });
  expect(wide.radius * expected.optimum).toBeCloseTo(1, 4);
  expect([wide.covers, far.radius > wide.radius]).toEqual([true, true]);

  const loop = closeLoop(plant, wide.design.controller);
  const holds = "asymptotically";
  expect(sectorTest(loop, { sector: wide.sector, holds }).certified).toBe(true);
  const phi = friction(scenario);
  const offset = 2 * (gamma[1] + gamma[2]);
  const initialState = loop.A.map((_, i) => (i === 0 ? -nominalSpeed : 0));
  const { signalBound } = sectorTest(loop, { sector: { lower: [-1], upper: [-0.95] }, holds, offset, initialState });
  const run = { channels: 1, nonlinearity: ([q]) => [phi(q)], samples: 6000, step: 0.002, initialState };
  const { outputs } = simulateNonlinearLoop(loop, run);
  expect(peaksOf(outputs)[0]).toBeLessThan(signalBound[0]);
  // Bounded is not convergent: the bit still sticks, and only a small disturbance dies out.
  expect(Math.min(...outputs.slice(3000).flat())).toBeLessThan(-0.9 * nominalSpeed);
  const nudged = simulateNonlinearLoop(loop, { ...run, initialState: initialState.map((x) => x / 100) }).outputs;
  expect(peaksOf(nudged.slice(-1000))[0]).toBeLessThan(0.5 * peaksOf(nudged)[0]);
});

test("the best sector within a bound on performance", async () => {
  const { plant, hinfBound, expected } = oscillator;
  const [point, hopeless] = await bestSectors(plant, { ...pi, hinfBound, centres: [0.5, 1e4] });
  expect(point.radius * expected.optimum).toBeCloseTo(1, 4);
  expect(hopeless).toMatchObject({
    radius: 0,
    sector: null,
    design: null,
    reason: expect.stringMatching(/No feasible point/),
  });
});

test("the procedure stops at the circle test if that passes, and keeps to tau", async () => {
  const design = await tuneNonlinearLoop(oscillator.plant, {
    ...pi,
    tau: 0.2,
    everywhere: { lower: [0], upper: [1] },
    asymptotically: { lower: [0], upper: [0.1] },
  });
  expect(design).toMatchObject({ certified: true, holds: "everywhere", attempts: [{ certified: true }] });
  const { A, B, C } = closeLoop(oscillator.plant, design.controller);
  const performance = hinfNorm({ A, B: B.map((row) => row.slice(1)), C: C.slice(1), dt: 0 });
  expect(performance.upper / design.nominal.upper).toBeCloseTo(1.2, 5);
});

test("the double scroll needs the asymptotic sector", async () => {
  const { plant, sector } = cases["double-scroll-published-pid"];
  const everywhere = sectorOf(cases["double-scroll-true-sector-fails"].sector);
  const design = await tuneNonlinearLoop(plant, {
    structure: "pid",
    starts: 4,
    everywhere,
    asymptotically: sectorOf(sector),
  });
  expect(design.attempts.map(({ certified }) => certified)).toEqual([false, true]);
  expect([design.holds, design.nominal]).toEqual(["asymptotically", null]);
  expect(design.upper).toBeLessThan(cases["double-scroll-published-pid"].expected.peakGain);
});

test("a multiplier in place of a sector", async () => {
  const { plant, hinfBound, expected } = oscillator;
  const sector = await tuneNonlinearLoop(plant, {
    ...pi,
    hinfBound,
    asymptotically: {
      psi: [
        [2, 0],
        [-0.5, 1],
      ],
    },
  });
  expect(sector.upper / expected.optimum).toBeCloseTo(2, 4);
  const psi = {
    num: [
      [[1, 4], [0]],
      [[-0.5], [1, 1]],
    ],
    den: [1, 1],
    dt: 0,
  };
  const dynamic = await tuneNonlinearLoop(plant, { ...pi, hinfBound, everywhere: { psi } });
  const verdict = loopTransformTest(closeLoop(plant, dynamic.controller), { psi, holds: "everywhere" });
  expect(dynamic.certified).toBe(verdict.certified);
  expect(dynamic.loopGain).toBeCloseTo(verdict.gain.upper, 7);
});

test("refusals", async () => {
  const { plant } = oscillator;
  await expectRejection(tuneNonlinearLoop(plant, pi), "invalid-input", /give everywhere/);
  await expectRejection(bestSectors(plant, pi), "invalid-input", /centres/);
  await expectRejection(bestSectors(plant, { ...pi, centres: [0], tau: 1, hinfBound: 1 }), "invalid-input", /not both/);
  await expectRejection(bestSectors(plant, { ...pi, centres: [0], channels: 2, tau: 1 }), "invalid-input", /has none/);
});
