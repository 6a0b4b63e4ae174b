import { describe, expect, test } from "vitest";
import { h2Norm, hinfNorm, parallel, series, toTransferFunction } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { diagonal, mixed, rotation, times, valueAt } from "../../model/reference.js";
import { expectEncloses, expectError, expectTight } from "../../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../../support/random.js";

const SEEDS = range(12, 1);
const ROUNDED = 4 * Number.EPSILON;
const transposed = (X) => X[0].map((_, j) => X.map((row) => row[j]));

/** By the power method on the real form of the response. */
function gainAt(system, frequency) {
  const angle = frequency * system.dt;
  const G = system.dt > 0 ? valueAt(system, Math.cos(angle), Math.sin(angle)) : valueAt(system, 0, frequency);
  const square = times(transposed(G), G);
  let power = square;
  for (const _ of range(40)) {
    const trace = power.reduce((sum, row, k) => sum + row[k], 0);
    power = times(power, power).map((row) => row.map((x) => x / trace / trace));
  }
  const traceOf = (X) => X.reduce((sum, row, k) => sum + row[k], 0);
  return Math.sqrt(traceOf(times(square, power)) / traceOf(power));
}

/** The sum of the squares of the Markov parameters in fixed point with 400 fractional bits, and so without rounding. */
function exactEnergy({ A, B, C, D }, terms) {
  const wide = (X) => X.map((row) => row.map(inFixedPoint));
  const product = (X, Y) =>
    X.map((row) => Y[0].map((_, j) => row.reduce((sum, x, k) => sum + x * Y[k][j], 0n) >> 400n));
  const squares = (X) => X.flat().reduce((sum, x) => sum + x * x, 0n);
  const [step, output] = [wide(A), wide(C)];
  let [state, energy] = [wide(B), squares(wide(D))];
  for (const _ of range(terms)) [state, energy] = [product(step, state), energy + squares(product(output, state))];
  return energy;
}

const inFixedPoint = (x) => BigInt(x * 2 ** 400);

describe("h2Norm", () => {
  test.each(SEEDS)("encloses the exact sum of squares, in any units (%i)", (seed) => {
    const random = seeded(seed);
    const given = discreteSystem(random, random.integer(1, 6), random.integer(1, 3), random.integer(1, 3), 0.9);
    const system = rescaleStates(random, given, 8);
    const { lower, upper, converged, rigorous } = h2Norm(system, { tolerance: 1e-13 });
    const energy = exactEnergy(system, 600);
    const encloses = inFixedPoint(lower) ** 2n <= energy && energy <= inFixedPoint(upper) ** 2n;
    expect([encloses, converged, rigorous]).toEqual([true, true, true]);
  });

  test.each(SEEDS)("of a continuous system whose Gramian is the identity is the size of C (%i)", (seed) => {
    const random = seeded(seed);
    const n = random.integer(2, 12);
    const whole = (rows, cols) => random.rows(rows, cols).map((row) => row.map((x) => Math.round(1000 * x)));
    const [S, B, C] = [whole(n, n), whole(n, 2), whole(3, n)];
    // A + A' + B B' = 0 holds exactly, as all the entries are whole numbers or halves.
    const A = times(B, transposed(B)).map((row, i) => row.map((x, j) => 1000 * (S[i][j] - S[j][i]) - x / 2));
    expectTight(h2Norm({ A, B, C, dt: 0 }), Math.hypot(...C.flat()), ROUNDED);
  });

  test("counts a discrete feedthrough, has no factor of dt, and refuses a continuous feedthrough", () => {
    expectTight(h2Norm({ A: [[0.5]], B: [[3]], C: [[1]], D: [[2]], dt: 0.01 }), 4, ROUNDED);
    expectTight(h2Norm({ A: [], B: [], C: [[]], D: [[3, 4]], dt: 1 }), 5);
    expectError(() => h2Norm({ num: [1, 0], den: [1, 1], dt: 0 }), "invalid-input", /infinite.*D is not zero/);
  });

  test("of a long filter", () => {
    // A run of N ones through 1 / (1 - 1/2z) rises as 2 - 2^-k, and then halves at each step.
    expectTight(h2Norm({ b: new Array(20000).fill(1), a: [1, -0.5] }), Math.sqrt(80000 - 8 + 8 / 3), ROUNDED);
  });
});

describe("hinfNorm", () => {
  test.each(SEEDS)("is reached at its frequency, and nowhere passed, in any units (%i)", (seed) => {
    const random = seeded(seed);
    const sizes = [random.integer(1, 6), random.integer(1, 3), random.integer(1, 3)];
    const system =
      seed % 2 ? { ...discreteSystem(random, ...sizes, 0.97), dt: 0.25 } : continuousSystem(random, ...sizes, -0.05);
    const norm = hinfNorm(rescaleStates(random, system, 8));
    expectTight(norm, gainAt(system, norm.frequency ?? 1e14), 1e-11);
    const grid = range(150).map((k) => (seed % 2 ? (4 * Math.PI * k) / 149 : Math.tan(k / 96)));
    expect(Math.max(...grid.map((frequency) => gainAt(system, frequency)))).toBeLessThan(norm.upper * (1 + 1e-11));
  });

  test.each([0.5, 1e-3, 1e-6, 1e-9])("finds a resonance with damping %d, which a grid would miss", (damping) => {
    const system = { num: [2 ** 20], den: [1, 2048 * damping, 2 ** 20], dt: 0 };
    const norm = hinfNorm(system);
    expectTight(norm, 1 / (2 * damping * Math.sqrt(1 - damping ** 2)), ROUNDED);
    expect(Math.abs(norm.frequency / 1024 - Math.sqrt(1 - 2 * damping ** 2))).toBeLessThan(1e-4 * damping + 1e-15);
    expectTight(h2Norm(system), Math.sqrt(256 / damping), ROUNDED);
  });

  test("tells apart two peaks that differ by 1e-7", () => {
    const band = (gain, w) => ({ num: [gain * w * 0.01, 0], den: [1, w * 0.01, w * w] });
    const [first, second] = [band(1, 1), band(1 + 1e-7, 300)];
    const matrix = {
      num: [
        [first.num, [0]],
        [[0], second.num],
      ],
      den: [
        [first.den, [1]],
        [[1], second.den],
      ],
      dt: 0,
    };
    for (const system of [matrix, mixed(seeded(1), matrix)]) {
      expectTight(hinfNorm(system), 1 + 1e-7, 1e-9);
      expect(hinfNorm(system).frequency).toBeCloseTo(300, 2);
    }
  });

  test("of an all-pass system, whose curve is flat", () => {
    const Q = rotation(seeded(2), 9);
    const part = (rows, from, to) => rows.map((row) => row.slice(from, to));
    const [top, bottom] = [Q.slice(0, 3), Q.slice(3)];
    const lossless = { A: part(top, 0, 3), B: part(top, 3), C: part(bottom, 0, 3), D: part(bottom, 3), dt: 1 };
    // A pole lies 2e-5 from the circle, so the rounding of Q moves the norm by 1e-11.
    expectTight(hinfNorm(lossless), 1, 1e-10);
    expectTight(hinfNorm({ num: [1, -2, 30, -4], den: [1, 2, 30, 4], dt: 0 }), 1);
  });

  test("at the ends of the axis, and without states", () => {
    expect(hinfNorm({ num: [3, 1], den: [1, 1], dt: 0 }).frequency).toBeNull();
    expect(hinfNorm({ b: [1], a: [1, 0.5], dt: 0.5 }).frequency).toBe(2 * Math.PI);
    expectTight(hinfNorm({ b: [3, -1], a: [1, 0.5] }), 8);
    expectTight(
      hinfNorm({
        A: [],
        B: [],
        C: [[], []],
        D: [
          [3, 0],
          [4, 5],
        ],
        dt: 0,
      }),
      Math.sqrt(45),
      ROUNDED,
    );
  });

  test("of a long filter with taps of both signs", () => {
    const b = range(3000).map((k) => Math.cos((Math.PI * k) / 2) * 0.99 ** k);
    expectTight(hinfNorm({ b }), (1 - 0.99 ** 3000) / (1 - 0.99 ** 2), 1e-12);
  });
});

describe("both norms", () => {
  test.each([20, 30, 45])("see a pole that a zero cancels to %i bits", (bits) => {
    const gap = 2 ** -bits;
    // (s + 2 gap) / (s + gap) is 2 at rest, however close the two are.
    expectTight(hinfNorm({ num: [1, 2 * gap], den: [1, gap], dt: 0 }), 2);
    expectTight(hinfNorm({ b: [1, 2 * gap - 1], a: [1, gap - 1] }), 2);
    // At 45 bits the resonance spans too few doubles for the bounds to meet.
    (bits < 45 ? expectTight : expectEncloses)(hinfNorm({ num: [1, 3 * gap, 1], den: [1, gap, 1], dt: 0 }), 3);
    expectTight(h2Norm({ b: [1, 2 * gap - 1], a: [1, gap - 1] }), Math.sqrt(1 + gap / (2 - gap)), ROUNDED);
    // What is left of two lags that nearly cancel: gap / ((s + 1) (s + 1 + gap)).
    const rest = { A: diagonal([-1, -1 - gap]), B: [[1], [1]], C: [[1, -1]], dt: 0 };
    expectEncloses(h2Norm(rest), gap / Math.sqrt(2 * (1 + gap) * (2 + gap)), ROUNDED);
    expectTight(hinfNorm(rest), gap / (1 + gap), ROUNDED);
  });

  test("of a Butterworth filter of order 20, as poles and as a polynomial", () => {
    const poles = range(10).flatMap((k) => {
      const angle = (Math.PI * (2 * k + 1)) / 40;
      return [1, -1].map((side) => ({ re: -Math.sin(angle), im: side * Math.cos(angle) }));
    });
    const roots = { zeros: [], poles, gain: 1, dt: 0 };
    for (const system of [roots, toTransferFunction(roots)]) {
      expectTight(hinfNorm(system), 1, 1e-9);
      expectTight(h2Norm(system), Math.sqrt(1 / (40 * Math.sin(Math.PI / 40))), 1e-9);
    }
  });

  test.each([h2Norm, hinfNorm])(
    "%o is near 0 for a system less itself, and scales to the ends of the range",
    (norm) => {
      const G = discreteSystem(seeded(7), 4, 2, 2, 0.9);
      const nothing = norm(parallel(G, series(G, -1)));
      expect([nothing.lower, nothing.upper < 1e-10, nothing.converged]).toEqual([0, true, true]);
      for (const gain of [2 ** -600, 2 ** 600]) expectTight(norm(series(G, gain)), gain * norm(G).upper, 1e-9);
      expectError(() => norm({ b: [1e308], a: [1, -0.99] }), "too-large", /1e308/);
    },
  );

  test.each([h2Norm, hinfNorm])("%o refuses what is unstable, marginal or misspelt", (norm) => {
    for (const den of [
      [1, -1e-9],
      [1, 0],
      [1, 0, 1],
    ])
      expectError(() => norm({ num: [1], den, dt: 0 }), "unstable", /pole/);
    expectError(() => norm({ b: [1], a: [1, 1] }), "unstable", /pole at about -1/);
    expectError(() => norm({ b: [1] }, { horizon: 3 }), "invalid-input", /Unknown option/);
  });
});
