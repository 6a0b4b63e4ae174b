import { describe, expect, test } from "vitest";
import { closeLoop, peakGain, poles, sectorTest } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { centreSector, simulateNonlinearLoop } from "../../src/methods/index.js";
import { expectError, expectSameNumbers, expectTight } from "../support/expect.js";
import { cases, doubleScroll, friction, lineAt, peaksOf, sectorOf } from "../support/nonlinear.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../support/random.js";

const holds = "asymptotically";
const lag = { num: [1], den: [1, 1], dt: 0 };
const published = cases["double-scroll-published-pid"];
const scroll = closeLoop(published.plant, published.controller);
const sorted = (system) =>
  poles(system)
    .sort((a, b) => b.re - a.re || b.im - a.im)
    .map(({ re, im }) => [re, im]);

function expectWithin(outputs, bounds) {
  for (const [i, peak] of peaksOf(outputs).entries()) expect(peak).toBeLessThanOrEqual(bounds[i]);
}

describe("the paper's examples", () => {
  test("the double scroll with the published PID", () => {
    const { expected, tolerance, system } = published;
    const sector = sectorOf(published.sector);
    const verdict = sectorTest(scroll, { sector, holds, slopeAtOrigin: 0 });
    expect(verdict).toMatchObject({ certified: true, locallyStable: true, gain: { rigorous: true } });
    expectTight(verdict.gain, expected.peakGain, tolerance);
    expect(verdict.loopGain).toBeCloseTo(expected.scaledLoopGain, 8);
    const circle = sectorTest(scroll, { sector, holds: "everywhere" });
    expect(circle.certified).toBe(true);
    expectTight(circle.gain, expected.hinfNorm, tolerance);
    expectSameNumbers(centreSector(scroll, sector).system.A, system.A, 1e-15);
    expectSameNumbers(sorted(published.plant), expected.openLoopEigenvalues, tolerance);
    const derivative = { num: [-0.796 * 940 + 0.097, -0.796 + 0.000352 * 940, 0.000352], den: [940, 1, 0], dt: 0 };
    expectTight(
      sectorTest(closeLoop(published.plant, derivative), { sector, holds }).gain,
      expected.peakGainWithDerivativeTerm,
      tolerance,
    );
  });

  test("its true sector leaves no stable centred loop", () => {
    const { sector, expected } = cases["double-scroll-true-sector-fails"];
    for (const where of [holds, "everywhere"]) {
      expect(sectorTest(scroll, { sector: sectorOf(sector), holds: where })).toEqual({
        certified: false,
        gain: null,
        loopGain: null,
        reason: expect.stringContaining(`pole at about ${expected.centredAbscissa.toFixed(7).slice(0, -1)}`),
      });
    }
  });

  test("it passes the circle test, and still has an equilibrium away from the origin, within the bound", () => {
    const { expected } = cases["double-scroll-nonlinearity"];
    const slopes = range(4000, 1).map((k) => doubleScroll([k, k, k].map((x) => x / 2000)).map((p) => (2000 * p) / k));
    expectSameNumbers(peaksOf(slopes), expected.sectorUpper, 1e-6);
    const initialState = [3.3, 0, -2.5, expected.equilibriumInput / 0.000352, 0];
    const { signalBound } = sectorTest(scroll, { sector: sectorOf(published.sector), holds, offset: 1, initialState });
    const { outputs } = simulateNonlinearLoop(scroll, {
      channels: 3,
      nonlinearity: doubleScroll,
      samples: 2000,
      step: 0.03,
      initialState,
    });
    expectSameNumbers(outputs.at(-1), expected.equilibrium, 1e-3);
    expectWithin(outputs, signalBound);
  });

  test("two attractors, or a limit cycle, around an unstable origin", () => {
    const { system, uncentredSystem, radius, centre, expected, tolerance } = cases["two-attractors-peak-gain"];
    const verdict = sectorTest(system, {
      sector: { lower: range(3).fill(-radius), upper: range(3).fill(radius) },
      holds,
    });
    expect(verdict.certified).toBe(true);
    expectTight(verdict.gain, expected.peakGain, tolerance);
    expectSameNumbers(centreSector(uncentredSystem, { lower: centre, upper: centre }).system.A, system.A, 1e-15);
    const channel = { A: uncentredSystem.A, B: [[1], [0], [0]], C: [[0, 0, 1]], dt: 0 };
    const { x3, x3ForAEqual8 } = cases["two-attractors-equilibria"].expected;
    for (const [a, end] of [[10, x3], [8, x3ForAEqual8], [-10]]) {
      const initialState = [0, 0, 0.01];
      const options = {
        sector: lineAt([[0.3]]),
        holds,
        offset: Math.abs(a),
        slopeAtOrigin: 10 * a + 0.3,
        initialState,
      };
      const { locallyStable, signalBound } = sectorTest(channel, options);
      const nonlinearity = ([q]) => [a * Math.tanh(10 * q) + 0.3 * q];
      const { outputs } = simulateNonlinearLoop(channel, {
        channels: 1,
        nonlinearity,
        samples: 1500,
        step: 0.01,
        initialState,
      });
      expect(locallyStable).toBe(false);
      expectWithin(outputs, signalBound);
      // The response is positive, so the attractor is at the bound.
      if (end) expectSameNumbers([outputs.at(-1), signalBound[0] - 0.01], [end, end], 1e-6);
    }
  });

  test("Chua's circuit is chaotic and bounded", () => {
    const { uncentredSystem, centre, expected, tolerance } = cases["chua-bibo"];
    const initialState = [5, -1, 20];
    const verdict = sectorTest(uncentredSystem, { sector: lineAt(centre), holds, offset: [8.3, 0, 0], initialState });
    expect([verdict.certified, verdict.loopGain]).toEqual([true, 0]);
    expectTight(verdict.gain, expected.peakGain, tolerance);
    expectSameNumbers(sorted(centreSector(uncentredSystem, lineAt(centre)).system), expected.eigenvalues, tolerance);
    const nonlinearity = ([q]) => [8.3 * Math.tanh(2 * q) + 2.075 * q, 0, 0];
    expectWithin(
      simulateNonlinearLoop(uncentredSystem, { channels: 3, nonlinearity, samples: 3000, step: 0.02, initialState })
        .outputs,
      verdict.signalBound,
    );
  });

  test.each(["gray", "blue"])("the %s drill string's model and friction", (colour) => {
    const scenario = cases[`slipstick-${colour}-model`];
    const { plant, expected, tolerance } = scenario;
    expectSameNumbers(sorted(plant)[0], expected.rightmostPole, tolerance);
    expect(sorted(plant).filter(([re]) => re > 0).length).toBe(expected.unstablePoles);
    expect(friction(scenario)(1e10) / 1e10).toBeCloseTo(expected.slopeAtInfinity, 7);
  });
});

describe("any loop", () => {
  test("a certified sector is stable at its corners, and the signals keep to their bounds", () => {
    for (const seed of range(12)) {
      const random = seeded(seed);
      const k = random.integer(1, 3);
      const plain =
        seed % 2 ? discreteSystem(random, 3, k + 1, k + 1, 0.7) : continuousSystem(random, 3, k + 1, k + 1, -1);
      for (const row of plain.D.slice(0, k)) row.fill(0, 0, k);
      const width = 0.9 / peakGain(plain).upper;
      const sector = {
        lower: range(k).map(() => -width * random.uniform()),
        upper: range(k).map(() => width * random.uniform()),
      };
      const initialState = random.rows(1, 3)[0];
      const verdict = sectorTest(plain, { sector, holds, offset: 0.5, inputBound: 2, initialState });
      expect(verdict.certified).toBe(true);
      expect(sectorTest(rescaleStates(random, plain, 6), { sector, holds }).loopGain).toBeCloseTo(verdict.loopGain, 7);
      const corner = () => range(k).map((i) => sector[random.uniform() < 0.5 ? "lower" : "upper"][i]);
      expect(sectorTest(plain, { sector, holds, slopeAtOrigin: corner() }).locallyStable).toBe(true);
      const nonlinearity = (q) => corner().map((slope, i) => slope * q[i] + 0.5 * Math.sign(q[i]));
      const run = { channels: k, nonlinearity, samples: 300, initialState, input: (t) => [2 * Math.sign(Math.sin(t))] };
      expectWithin(simulateNonlinearLoop(plain, plain.dt ? run : { ...run, step: 0.05 }).outputs, verdict.signalBound);
    }
  });

  test("the bound is reached by a positive loop", () => {
    const system = { A: [[0.5]], B: [[1, 2]], C: [[1], [3]], dt: 1 };
    const { signalBound } = sectorTest(system, {
      sector: { lower: [0], upper: [0.25] },
      holds,
      offset: 1,
      inputBound: 1,
    });
    expect(signalBound[0]).toBeGreaterThanOrEqual(12);
    expectSameNumbers(signalBound, [12, 36], 1e-8);
  });

  test("the edge of stability is not certified, in either test", () => {
    for (const where of [holds, "everywhere"]) {
      const verdicts = [1 - 1e-7, 1, 2].map((upper) =>
        sectorTest(lag, { sector: { lower: [0], upper: [upper] }, holds: where }),
      );
      expect(verdicts.map(({ certified, gain }) => [certified, gain === null])).toEqual([
        [true, false],
        [false, false],
        [false, true],
      ]);
    }
  });

  test("feedthrough is centred exactly, and may leave the loop ill posed", () => {
    const direct = {
      A: [],
      B: [],
      C: [],
      D: [
        [0.5, 1],
        [0, 0.25],
      ],
      dt: 0,
    };
    expectTight(sectorTest(direct, { sector: { lower: [1, 2], upper: [1, 2] }, holds }).gain, 5);
    expect(sectorTest(direct, { sector: { lower: [1], upper: [3] }, holds }).reason).toMatch(/not well posed/);
  });

  test("a hidden unstable mode is never certified", () => {
    const hidden = {
      A: [
        [-1, 0],
        [0, 1],
      ],
      B: [[1], [0]],
      C: [[1, 0]],
      dt: 0,
    };
    for (const where of [holds, "everywhere"])
      for (const system of [hidden, { ...hidden, B: [[0], [0]] }])
        expect(sectorTest(system, { sector: { lower: [0], upper: [0.1] }, holds: where }).gain).toBeNull();
  });

  test("a chain of nonlinearities without a cycle passes at any gain", () => {
    const chain = {
      num: [
        [[0], [1e6]],
        [[0], [0]],
      ],
      den: [1, 1],
      dt: 0,
    };
    expect(sectorTest(chain, { sector: { lower: [-1, -1], upper: [1, 1] }, holds }).loopGain).toBeLessThan(1e-5);
  });

  const sector = { lower: [0], upper: [0.5] };
  test.each([
    [{ sector }, /holds must be one of/],
    [{ holds }, /sector must be an object/],
    [{ holds, sector: { lower: [1], upper: [0] } }, /lower\[0\] is 1, which is above/],
    [{ holds, sector: { lower: [0, 0], upper: [1, 1] } }, /2 channels, but the loop has only 1/],
    [{ holds, sector: { lower: [], upper: [] } }, /empty/],
    [{ holds, sector: { lower: [0] } }, /sector.upper must be a list/],
    [{ holds, sector: { lower: [0], upper: [Infinity] } }, /upper\[0\]/],
    [{ holds, sector, initialState: [1] }, /also needs offset/],
    [{ holds, sector, offset: [1, 2] }, /offset has 2 numbers/],
    [{ holds, sector, offset: 0, initialState: [1, 2] }, /has 1 state/],
    [{ holds: "everywhere", sector, offset: 1 }, /bounds no amplitude/],
  ])("refuses %j", (options, message) => expectError(() => sectorTest(lag, options), "invalid-input", message));

  test("refuses a plant whose controller is missing", () =>
    expectError(() => sectorTest(published.plant, { sector, holds }), "invalid-input", /closeLoop/));
});
