// The short cuts of the peak gain, each against a route that does not take it.
import { describe, expect, test } from "vitest";
import { peakGain, signalRanges } from "../../src/index.js";
import { encloses, exactEntries } from "../support/exact.js";
import { expectError, expectTight } from "../support/expect.js";
import { discreteSystem, rescaleStates, seeded } from "../support/random.js";

const table = (rows, cols, value) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => value(i, j)));

function expectExact(system, options = {}) {
  const { entries, converged } = peakGain(system, options);
  for (const [i, row] of exactEntries(system, options.horizon).entries()) {
    for (const [j, value] of row.entries()) {
      expect(encloses({ lower: entries.lower[i][j], upper: entries.upper[i][j] }, value)).toBe(true);
    }
  }
  expect(converged).toBe(true);
}

function expectOverlap(first, second) {
  for (const [i, row] of first.entries.lower.entries()) {
    for (const [j, lower] of row.entries()) {
      expect(lower).toBeLessThanOrEqual(second.entries.upper[i][j]);
      expect(second.entries.lower[i][j]).toBeLessThanOrEqual(first.entries.upper[i][j]);
    }
  }
}

describe("a positive system", () => {
  function positive(random, dt) {
    const n = random.integer(2, 7);
    const sparse = () => (random.uniform() < 0.6 ? random.uniform() : 0);
    const flows = table(n, n, sparse).map((row) => row.map((x) => (0.9 * x) / (row.reduce((a, b) => a + b) || 1)));
    const A = flows.map((row, i) => row.map((x, j) => x - Number(dt === 0 && i === j)));
    const B = table(n, 2, (_, j) => (j === 0 ? sparse() : -sparse()));
    return { A, B, C: table(2, n, (i) => (i === 0 ? -sparse() : sparse())), D: random.rows(2, 2), dt };
  }

  /** The same system with every other state negated, which hides that it is positive. */
  function disguised({ A, B, C, ...rest }) {
    const sign = (k) => (k % 2 ? -1 : 1);
    return {
      A: A.map((row, i) => row.map((x, j) => sign(i + j) * x)),
      B: B.map((row, i) => row.map((x) => sign(i) * x)),
      C: C.map((row) => row.map((x, j) => sign(j) * x)),
      ...rest,
    };
  }

  test("has its exact sums, in any units", () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = seeded(seed);
      expectExact(rescaleStates(random, positive(random, 1), seed % 3 === 0 ? 8 : 0), { tolerance: 1e-15 });
    }
  });

  test("has the gain that the panels give", () => {
    for (let seed = 0; seed < 60; seed++) {
      const system = positive(seeded(seed), 0);
      const gain = peakGain(system);
      expect(gain.upper - gain.lower).toBeLessThanOrEqual(1e-15 * gain.upper);
      expectOverlap(gain, peakGain(disguised(system)));
    }
  });

  test("may be as slow as doubles allow", () => {
    expectTight(peakGain({ A: [[1 - 2 ** -50]], B: [[1]], C: [[1]], dt: 1 }), 2 ** 50);
    expectTight(peakGain({ b: [1], a: [1, -(1 - 2 ** -40)] }), 2 ** 40);
  });

  test("a rod of 300 cells passes on its share of the heat", () => {
    const A = table(300, 300, (i, j) => (i === j ? -2 : Number(Math.abs(i - j) === 1)));
    const rod = {
      A,
      B: table(300, 1, (i) => (i === 0 ? 301 : 0)),
      C: table(1, 300, (_, j) => Number(j === 299)),
      dt: 0,
    };
    expectTight(peakGain(rod, { tolerance: 1e-15 }), 1);
  });

  test("of many states keeps to a time limit that has passed", () => {
    const large = { A: table(400, 400, () => 0.002), B: table(400, 1, () => 1), C: table(1, 400, () => 1), dt: 1 };
    expectError(() => peakGain(large, { timeLimit: 1e-6 }), "inconclusive", /time limit/);
    expectTight(peakGain(large), 400 / (1 - 400 * 0.002), 1e-14);
  });

  test("an entry without a path is exactly its feedthrough", () => {
    const identity = table(2, 2, (i, j) => Number(i === j));
    const { entries } = peakGain({ A: table(2, 2, (i, j) => (i === j ? 0.5 : 0)), B: identity, C: identity, dt: 1 });
    expect([entries.lower[0][1], entries.upper[0][1]]).toEqual([0, 0]);
  });

  test.each([
    [1, (i, j) => (i === j ? 0.75 : 0.5)],
    [1, () => 0.5],
    [1, (i, j) => (i === j ? [0.5, 2][i] : 0)],
    [0, (i, j) => (i === j ? -1 : 2)],
    [0, (i, j) => (i === j ? -1 : 1)],
  ])("is refused if it is not stable, even in a hidden state (%#)", (dt, entry) => {
    expectError(() => peakGain({ A: table(2, 2, entry), B: [[1], [0]], C: [[1, 0]], dt }), "unstable", /pole/);
  });

  test("is not assumed where an input pushes both ways", () => {
    const A = table(2, 2, (i, j) => (i === j ? [0.5, 0.75][i] : 0));
    expectExact({ A, B: [[2], [-1]], C: [[1, 1]], D: [[0]], dt: 1 });
    expectExact({ A, B: [[1], [1]], C: [[2, -1]], D: [[0]], dt: 1 });
  });
});

describe("a response that outlasts most of its modes", () => {
  /** Slow rotations that drive, and are disturbed by, a fast dense part. */
  function twoSpeeds(random, n, radii, inputs) {
    const system = discreteSystem(random, n, 2, inputs, 0.5);
    const slow = (i, j) => {
      const angle = 0.3 + (i >> 1);
      return i >> 1 === j >> 1 ? radii[i >> 1] * (i === j ? Math.cos(angle) : (j - i) * Math.sin(angle)) : 0;
    };
    const m = 2 * radii.length;
    const A = table(n, n, (i, j) => (i < m ? (j < m ? slow(i, j) : 0) : system.A[i][j] / 2));
    return { ...system, A };
  }

  test.each([
    [8, [0.997], 1, 1e-9],
    [8, [0.997, 0.99], 2, 1e-4],
    [10, [0.996, 0.99, 0.97], 3, 1e-12],
  ])("has its exact sums, with %i states", (n, radii, inputs, tolerance) => {
    expectExact(twoSpeeds(seeded(n), n, radii, inputs), { tolerance });
  });

  test("agrees with the sum in double-double, which takes every state whole", () => {
    for (let seed = 1; seed <= 12; seed++) {
      const random = seeded(seed);
      const system = twoSpeeds(random, random.integer(8, 40), [0.9995, 0.998, 0.99], random.integer(1, 5));
      const options = seed % 3 === 0 ? { horizon: 9001 } : {};
      const precise = peakGain(system, { ...options, tolerance: 1e-15 });
      for (const tolerance of [1e-2, 1e-6, 1e-9]) {
        const gain = peakGain(system, { ...options, tolerance });
        expect(gain.converged).toBe(true);
        expectOverlap(gain, precise);
      }
    }
  });

  test("has the range of its gain", () => {
    const system = twoSpeeds(seeded(3), 12, [0.999], 1);
    const { outputs } = signalRanges(system, { inputRange: { min: -1, max: 1 } });
    const { entries } = peakGain(system, { tolerance: 1e-15 });
    for (const [i, { max }] of outputs.entries()) {
      expect(max).toBeGreaterThanOrEqual(entries.lower[i][0]);
      expect(max).toBeLessThan(entries.lower[i][0] * (1 + 1e-8));
    }
  });
});

test("long panels and single roots enclose what short panels and subdivision give", () => {
  for (let seed = 1; seed <= 40; seed++) {
    const random = seeded(seed);
    const n = 2 * random.integer(1, 6);
    const rates = table(1, n, () => 10 ** (2 * random.uniform()))[0];
    const dampings = table(1, n, () => 10 ** (-2 * random.uniform()))[0];
    const A = table(n, n, (i, j) => (i >> 1 === j >> 1 ? rates[i >> 1] * (i === j ? -dampings[i >> 1] : j - i) : 0));
    const system = { A, B: random.rows(n, 2), C: random.rows(2, n), dt: 0 };
    // At this tolerance neither short cut is allowed.
    const precise = peakGain(system, { tolerance: 1e-14 });
    expect(precise.upper - precise.lower).toBeLessThan(1e-11 * precise.upper);
    for (const tolerance of [1e-2, 1e-5, 1e-9]) {
      const gain = peakGain(system, { tolerance });
      expect(gain.converged).toBe(true);
      expectOverlap(gain, precise);
    }
  }
});
