import { describe, expect, test } from "vitest";
import { instance } from "../../src/engine/instance.js";
import { DESIGN, MEASURE } from "../../src/engine/kernels.js";
import { peakGain } from "../../src/index.js";
import { build, toRows } from "../../src/linalg/matrix.js";
import { compressionNorm, fastLiftingConstants, fastLiftingGain } from "../../src/methods/index.js";
import cases from "../fixtures/lifting.json";
import { expectEncloses, expectError, expectSameNumbers, expectTight } from "../support/expect.js";
import { rotated } from "../support/hybrid.js";
import { continuousSystem, rescaleStates, seeded } from "../support/random.js";

const { compression, damper } = cases;
const SCHEMES = ["input", "kernel"].flatMap((approximation) => [0, 1, 2, 3].map((order) => ({ approximation, order })));
const COMPRESSIONS = ["staircase", "piecewise-linear"];

function expectOverlap(bounds, reference) {
  expect(bounds.lower).toBeLessThanOrEqual(reference.upper);
  expect(bounds.upper).toBeGreaterThanOrEqual(reference.lower);
}

function expectDigits(value, printed, digits) {
  expect(Math.abs(value - printed)).toBeLessThanOrEqual(10 ** -digits);
}

describe("the published tables", () => {
  test.each(compression.tables)("the compression operator, $approximation", (table) => {
    table.subintervals.forEach((subintervals, k) => {
      const options = { approximation: table.approximation, subintervals, balance: false };
      const result = compressionNorm(compression.system, compression.horizon, options);
      expectSameNumbers(result.estimate, table.estimate[k], 1e-11);
      expectSameNumbers(result.errorBound, table.errorBound[k], 1e-11);
      expectDigits(result.estimate, table.printed[k], 4);
      expectEncloses(result, compression.norm);
    });
  });

  test.each(cases.coefficients)("the coefficients of order $order", ({ order, alphas, printed }) => {
    alphas.forEach((alpha, k) => {
      expectSameNumbers(fastLiftingConstants({ approximation: "input", order, alpha }).coefficients, printed[k], 1e-13);
    });
  });

  test.each(cases.constants)("the error constants of $approximation approximation", (table) => {
    table.orders.forEach((order, i) => {
      table.alphas.forEach((alpha, k) => {
        const { errorConstant } = fastLiftingConstants({ approximation: table.approximation, order, alpha });
        expectSameNumbers(errorConstant, table.values[i][k], 1e-12);
        expectDigits(errorConstant, table.printed[i][k], 4);
      });
    });
  });

  test.each(damper.tables)("the damper, $approximation approximation of order $order", (table) => {
    const { approximation, order, printed = {} } = table;
    table.subintervals.forEach((subintervals, k) => {
      const options = { approximation, order, subintervals, truncation: 80, tailStep: 2, balance: false };
      const result = fastLiftingGain(damper.system, options);
      expectSameNumbers(result.estimate, table.estimate[k], 1e-12);
      expectSameNumbers(result.errorBound, table.errorBound[k], 1e-10);
      expectSameNumbers(result.tailBound, damper.tailBound, 1e-10);
      for (const [field, values] of Object.entries(printed)) expectDigits(result[field], values[k], 8);
      expectEncloses(result, damper.norm);
    });
  });

  test("cubic kernels beat the Runge-Kutta baseline on its own grids", () => {
    [400, 2000].forEach((subintervals, k) => {
      const { estimate } = fastLiftingGain(damper.system, { truncation: 80, subintervals });
      expect(100 * Math.abs(estimate - damper.norm)).toBeLessThan(Math.abs(damper.rungeKutta[k] - damper.norm));
    });
  });
});

describe("orders of convergence, against peakGain", () => {
  const system = continuousSystem(seeded(5), 4, 2, 2, -0.3);
  const horizon = 6;
  const truth = peakGain(system, { horizon, tolerance: 1e-12 });

  function expectOrder(enclose, order) {
    const [coarse, fine] = [200, 1600].map(enclose);
    const distance = ({ lower, upper }) => Math.max(upper - truth.lower, truth.upper - lower);
    expectOverlap(coarse, truth);
    expectOverlap(fine, truth);
    expect(Math.log2(distance(coarse) / distance(fine)) / 3).toBeGreaterThan(order - 0.05);
    expect(Math.log2(coarse.errorBound / fine.errorBound) / 3).toBeLessThan(order + 0.2);
  }

  test.each(SCHEMES)("$approximation approximation of order $order", (scheme) => {
    expectOrder((subintervals) => fastLiftingGain(system, { ...scheme, horizon, subintervals }), scheme.order + 1);
  });

  test.each(COMPRESSIONS)("the compression operator, %s", (approximation) => {
    const order = COMPRESSIONS.indexOf(approximation) + 1;
    expectOrder((subintervals) => compressionNorm(system, horizon, { approximation, subintervals }), order);
  });
});

describe("other systems", () => {
  test.each([1, 2, 3, 4, 5, 6])("every scheme encloses peakGain on any grid (%d)", (seed) => {
    const random = seeded(seed);
    const draw = (abscissa) =>
      rescaleStates(random, continuousSystem(random, seed, random.integer(1, 3), random.integer(1, 3), abscissa), 6);
    const [stable, unstable] = [draw(-0.2), draw(seed % 2)];
    const [whole, start] = [peakGain(stable), peakGain(unstable, { horizon: 2 })];
    for (const subintervals of [1, 2, 7, 128, 129, 1000]) {
      for (const scheme of SCHEMES) {
        const options = { ...scheme, subintervals, alpha: random.uniform() };
        expectOverlap(fastLiftingGain(stable, { ...options, truncation: 10 }), whole);
        expectOverlap(fastLiftingGain(unstable, { ...options, horizon: 2 }), start);
      }
      for (const approximation of COMPRESSIONS)
        expectOverlap(compressionNorm(unstable, 2, { approximation, subintervals }), start);
    }
    const chosen = fastLiftingGain(stable);
    expectOverlap(chosen, whole);
    expect(chosen.converged).toBe(true);
  });

  test.each([1, 2, 3, 4])("a realization far from normal, whose powers lose digits (%d)", (seed) => {
    const random = seeded(seed);
    const coupled = (size) => {
      const A = toRows(build(4, 4, (i, j) => (i === j ? -0.5 - random.uniform() : j > i ? size * random.normal() : 0)));
      return { A: rotated(random, A), B: random.rows(4, 1), C: random.rows(1, 4), dt: 0 };
    };
    const system = coupled(60);
    for (const subintervals of [3000, 300_000]) {
      for (const horizon of [10, undefined])
        expectOverlap(fastLiftingGain(system, { horizon, subintervals }), peakGain(system, { horizon }));
    }
    expectError(() => fastLiftingGain(coupled(5000), { horizon: 10 }), "inconclusive", /ill-conditioned/);
  });

  test("a polynomial response is integrated exactly, through its three roots", () => {
    // (t - 1)(t - 2)(t - 3)
    const cubic = { num: [-6, 11, -12, 6], den: [1, 0, 0, 0, 0], dt: 0 };
    for (const approximation of ["input", "kernel"])
      expectSameNumbers(fastLiftingGain(cubic, { approximation, horizon: 4, subintervals: 1 }).estimate, 5, 1e-12);
  });

  test("defective, stiff, static and silent systems", () => {
    expectTight(fastLiftingGain({ zeros: [], poles: new Array(8).fill(-2), gain: 1, dt: 0 }), 2 ** -8);
    expectTight(fastLiftingGain({ zeros: [], poles: [-1, -1024], gain: 1024, dt: 0 }, { tolerance: 1e-6 }), 1);
    const gain = { A: [], B: [], C: [[]], D: [[1, -2]], dt: 0 };
    expectTight(fastLiftingGain(gain), 3);
    expectTight(compressionNorm(gain, 1), 3);
    expectTight(fastLiftingGain({ A: [[-1]], B: [[0]], C: [[1]], dt: 0 }), 0);
    expectTight(compressionNorm({ num: [1], den: [1, 0], dt: 0 }, 3), 3);
  });

  test.each([2 ** -40, 2 ** 40])("time may run %d times as fast", (w) => {
    expectTight(fastLiftingGain({ num: [w * w], den: [1, 0.6 * w, w * w], dt: 0 }), damper.norm, 1e-15);
  });

  test("a million subintervals take no more memory than a thousand", () => {
    const enclose = (subintervals) => fastLiftingGain(damper.system, { truncation: 100, subintervals });
    enclose(1000);
    const bytes = () => instance(DESIGN).memory.buffer.byteLength + instance(MEASURE).memory.buffer.byteLength;
    const before = bytes();
    expect(before).toBeLessThan(8e6);
    const result = enclose(1e6);
    expect(bytes()).toBe(before);
    expectTight(result, damper.norm);
    expectSameNumbers(result.estimate, damper.norm, 1e-12);
  });
});

describe("limits and refusals", () => {
  const lag = { num: [1], den: [1, 1], dt: 0 };

  test("a tolerance out of reach gives true bounds", () => {
    const result = fastLiftingGain(damper.system, { tolerance: 1e-15 });
    expectEncloses(result, damper.norm);
    expect(result.converged).toBe(false);
    expect(result.upper - result.lower).toBeLessThan(1e-10);
  });

  test("the time limit ends a grid that is too long", () => {
    expectError(() => fastLiftingGain(lag, { subintervals: 1e9, timeLimit: 0.02 }), "inconclusive", /timeLimit/);
  });

  test("bad input", () => {
    expectError(() => fastLiftingGain({ num: [1], den: [1, -1], dt: 0 }), "unstable", /pole/);
    expectError(() => fastLiftingGain({ num: [1], den: [1, 0], dt: 0 }), "unstable", /pole/);
    expectError(() => fastLiftingGain({ b: [1] }), "unsupported", /continuous/);
    expectError(() => fastLiftingGain(lag, { order: 4 }), "invalid-input", /order/);
    expectError(() => fastLiftingGain(lag, { alpha: 2 }), "invalid-input", /alpha/);
    expectError(() => fastLiftingGain(lag, { horizon: 1, truncation: 2 }), "invalid-input", /no tail/);
    expectError(() => fastLiftingGain(damper.system, { tailStep: 0.1 }), "invalid-input", /tailStep/);
    expectError(() => fastLiftingGain(lag, { truncation: 1e4, subintervals: 1 }), "too-large", /Raise subintervals/);
    expectError(() => compressionNorm(lag, 0), "invalid-input", /horizon/);
    expectError(() => compressionNorm(lag, 1, { order: 1 }), "invalid-input", /order/);
    expectError(() => compressionNorm({ num: [1], den: [1, -1], dt: 0 }, 1000), "too-large", /./);
  });
});
