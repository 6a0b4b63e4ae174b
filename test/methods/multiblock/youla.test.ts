import { describe, expect, test } from "vitest";
import { closeLoop, frequencyResponse, h2Norm, impulseResponse, peakGain, poles } from "../../../src/index.js";
import {
  verifyDesign,
  youlaAffineMap,
  youlaClosedLoop,
  youlaController,
  youlaFactors,
} from "../../../src/methods/index.js";
import { expectError, expectSameNumbers, expectTight } from "../../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../../support/random.js";
import { expectNear, loopResponse, matchingPlant, OPTIMA, randomPlant, seeds } from "./plants.js";

const SCALAR = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
const FREQUENCIES = [0, 0.3, 1, 2.9];

const responseOf = (system) =>
  frequencyResponse(system, FREQUENCIES)
    .flat(2)
    .flatMap(({ re, im }) => [re, im]);
const isStable = (system) => poles(system).every(({ re, im }) => (system.dt > 0 ? Math.hypot(re, im) < 1 : re < 0));

function expectOrthonormal(vectors) {
  for (const x of vectors) {
    for (const y of vectors) {
      expect(x.reduce((sum, a, k) => sum + a.re * y[k].re + a.im * y[k].im, 0)).toBeCloseTo(Number(x === y), 8);
    }
  }
}

function expectInner({ U, V, inner }) {
  expect(inner).toBe(true);
  for (const X of frequencyResponse(U, FREQUENCIES)) expectOrthonormal(X[0].map((_, j) => X.map((row) => row[j])));
  for (const X of frequencyResponse(V, FREQUENCIES)) expectOrthonormal(X);
}

/** The controller of a random Q stabilises the plant itself and gives H + U Q V. */
function expectParameterizes(plant, factors, seed) {
  const [rows, cols] = [factors.Wu[0].length, factors.Wy.length];
  const random = seeded(seed);
  const Q = plant.dt > 0 ? discreteSystem(random, 2, rows, cols, 0.6) : continuousSystem(random, 2, rows, cols, -1);
  const copy = JSON.parse(JSON.stringify(factors));
  expect(copy).toEqual(factors);
  const loop = closeLoop(plant, youlaController(copy, Q));
  expect([loop, factors.H, factors.U, factors.V].every(isStable)).toBe(true);
  expectSameNumbers(responseOf(loop), responseOf(youlaClosedLoop(copy, Q)), 1e-8);
}

describe("youlaFactors", () => {
  test.each(seeds(8))("are inner for random discrete plant %d in bad units", (seed) => {
    const plant = rescaleStates(seeded(seed), randomPlant(seed), 5);
    const factors = youlaFactors(plant);
    expectInner(factors);
    expectParameterizes(plant, factors, seed);
  });

  test.each(seeds(8))("for random continuous plant %d they are inner unless D12 is zero", (seed) => {
    const plant = rescaleStates(seeded(seed), { ...randomPlant(seed), dt: 0 }, 3);
    const factors = youlaFactors(plant);
    if (seed % 2) expectInner(factors);
    else expect(factors.inner).toBe(false);
    expectParameterizes(plant, factors, seed);
  });

  test.each([1e-6, 1, 1e6])("the double integrator gets its LQR and Kalman gains, on a time scale of %d", (w) => {
    const plant = {
      A: [
        [0, w],
        [0, 0],
      ],
      B: [
        [0, 0, 0],
        [w, 0, w],
      ],
      C: [
        [1, 0],
        [0, 0],
        [1, 0],
      ],
      D: [
        [0, 0, 0],
        [0, 0, 1],
        [0, 1, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    const factors = youlaFactors(plant);
    expectSameNumbers(factors.F, [[-1, -Math.SQRT2]], 1e-8);
    expectSameNumbers(factors.L, [[-Math.SQRT2 * w], [-w]], 1e-8);
    expectNear(h2Norm(youlaClosedLoop(factors, [0])).upper ** 2, 6 * Math.SQRT2 * w, 1e-7);
  });

  test("given gains are used as they are, also one alone", () => {
    const factors = youlaFactors(SCALAR, { F: [[-1.5]], L: [[-2.25]] });
    expect(factors).toMatchObject({ F: [[-1.5]], L: [[-2.25]], Wu: [[1]], Wy: [[1]], inner: false });
    expect(factors.V).toEqual({ A: [[-0.25]], B: [[1]], C: [[1]], D: [[0]], dt: 1 });
    expectParameterizes(SCALAR, factors, 1);
    expect(youlaFactors(SCALAR, { L: [[-1.5]] })).toMatchObject({ F: youlaFactors(SCALAR).F, L: [[-1.5]] });
    const continuous = { ...SCALAR, dt: 0 };
    expectParameterizes(continuous, youlaFactors(continuous, { F: [[-3]], L: [[-5]] }), 2);
  });

  test("redundant, useless and static plants, and a zero on the circle", () => {
    const doubled = { ...SCALAR, B: [[1, 1, -1e5]], ncon: 2 };
    expect(youlaFactors(doubled).U.D[0]).toHaveLength(1);
    const still = {
      A: [],
      B: [],
      C: [],
      D: [
        [3, 2],
        [1, 0.5],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    const others = [matchingPlant([[1, 1]], [[0]]), matchingPlant([[1]], [[1, 1]])];
    for (const plant of [doubled, still, { ...still, dt: 0 }, ...others])
      expectParameterizes(plant, youlaFactors(plant), 3);
  });

  test("refusals", () => {
    expectError(() => youlaFactors(SCALAR, { F: [[-0.5]] }), "unstable", /A \+ B2 F .* 1.5/);
    expectError(() => youlaFactors({ ...SCALAR, dt: 0 }, { L: [[-2]] }), "unstable", /A \+ L C2/);
    expectError(() => youlaFactors(SCALAR, { F: [[1, 2]] }), "invalid-input", /F must be 1 by 1/);
    expectError(() => youlaFactors(SCALAR, { K: [[1]] }), "invalid-input", /Unknown option/);
    const stuck = {
      A: [
        [3, 0],
        [0, 7],
      ],
      B: [
        [1, 1],
        [1, 0],
      ],
      C: [
        [1, 1],
        [1, 1],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    expectError(() => youlaFactors(stuck), "not-stabilizable", /mode at 7,/);
    expectError(
      () =>
        youlaFactors({
          ...stuck,
          B: stuck.C,
          C: [
            [1, 1],
            [0, 1],
          ],
        }),
      "not-detectable",
      /mode at 3,/,
    );
  });
});

describe("the parameter", () => {
  test.each(seeds(6))("the affine map of random plant %d gives the controller's own closed loop", (seed) => {
    const plant = randomPlant(seed + 50);
    const factors = youlaFactors(plant);
    const { unknowns, offset, weights } = youlaAffineMap(factors, { taps: 3, samples: 12 });
    const random = seeded(seed);
    const taps = [0, 1, 2].map(() => random.rows(plant.ncon, plant.nmeas));
    const q = taps.flat(2);
    expect(q).toHaveLength(unknowns);
    const predicted = weights.flat(2).map((row, k) => row.reduce((sum, x, m) => sum + x * q[m], offset.flat(2)[k]));
    expectSameNumbers(loopResponse(plant, youlaController(factors, taps), 12), predicted, 1e-9);
    expectSameNumbers(impulseResponse(youlaClosedLoop(factors, q), { samples: 12 }), predicted, 1e-9);
  });

  test("by default the map covers the whole response", () => {
    const factors = youlaFactors(OPTIMA["example-2-optimum"].plant);
    const { offset, weights } = youlaAffineMap(factors, { taps: 2 });
    const row = offset.flatMap((sample, k) => sample[0].map((x, j) => Math.abs(x + weights[k][0][j][1])));
    const { entries } = peakGain(youlaClosedLoop(factors, [0, 1]));
    expectNear(
      row.reduce((sum, x) => sum + x),
      entries.upper[0][0] + entries.upper[0][1],
      1e-8,
    );
  });

  test("refusals", () => {
    const factors = youlaFactors(SCALAR, { F: [[-2]], L: [[-2]] });
    expectError(() => youlaController(factors, { b: [1], a: [1, -1] }), "unstable", /Q must be stable/);
    expectError(() => youlaController(factors, [[[1, 2]]]), "invalid-input", /Q\[0\] must be 1 by 1/);
    expectError(() => youlaController(factors, []), "invalid-input", /at least one tap/);
    expectError(() => youlaController(factors, { b: [1, 1], dt: 2 }), "invalid-input", /Q.dt/);
    expectError(() => youlaController(SCALAR, [1]), "invalid-input", /result of youlaFactors/);
    const direct = youlaFactors(
      {
        ...SCALAR,
        D: [
          [0, 0],
          [0, 1],
        ],
      },
      { F: [[-2]], L: [[-2]] },
    );
    expectError(() => youlaController(direct, [-1]), "invalid-input", /infinite/);
    expectError(() => youlaAffineMap(factors, {}), "invalid-input", /taps/);
    expectError(() => youlaAffineMap(factors, { taps: 1e6 }), "too-large", /weights/);
    const continuous = youlaFactors({ ...SCALAR, dt: 0 });
    expectError(() => youlaAffineMap(continuous, { taps: 2 }), "unsupported", /continuous/);
    expectError(() => youlaClosedLoop(continuous, [1, 2]), "invalid-input", /not taps/);
  });
});

describe("verifyDesign", () => {
  test("bounds the gain in discrete and in continuous time", () => {
    expectTight(verifyDesign(SCALAR, { b: [-1.75] }), 4 / 3, 1e-15);
    const verified = verifyDesign({ ...SCALAR, dt: 0 }, { num: [-6], den: [1], dt: 0 });
    expectTight(verified, 0.25);
    expect(verified.closedLoop.A).toEqual([[-4]]);
  });

  test("refuses a controller that cancels the unstable pole, although z does not show it", () => {
    const outputDisturbance = {
      ...SCALAR,
      B: [[0, 1]],
      D: [
        [1, 0],
        [1, 0],
      ],
    };
    expectError(() => verifyDesign(outputDisturbance, { b: [-0.1, 0.2] }), "unstable", /does not stabilise.* 2\./);
    expectError(() => verifyDesign(SCALAR, { b: [1] }, { horizon: 3 }), "invalid-input", /Unknown option/);
  });
});
