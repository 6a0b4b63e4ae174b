import { describe, expect, test } from "vitest";
import { closeLoop, discretize, impulseResponse, sampledDataGain } from "../../src/index.js";
import {
  equivalentDiscretePlant,
  fastSampledGain,
  fastSampledPlant,
  griddedEnergyGain,
  sampledDataLpBound,
  sampledDataStability,
} from "../../src/methods/index.js";
import cases from "../fixtures/sampled-data.json";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { fiveMasses, observerController, randomPlant, rotationPlant, staticController } from "../support/hybrid.js";
import { continuousSystem, seeded } from "../support/random.js";

const HALF = staticController([[0.5]], 2);

/** The covariance of each group of `size` outputs of a discrete system, from its impulse response. */
function covariances(system, size, samples) {
  const response = impulseResponse(system, { samples });
  const inner = (i, j) => response.reduce((sum, Y) => sum + Y[i].reduce((part, x, l) => part + x * Y[j][l], 0), 0);
  return Array.from({ length: system.D.length / size }, (_, g) =>
    Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => inner(g * size + i, g * size + j))),
  );
}

function largestEigenvalue(Y) {
  let [v, value] = [Y.map((_, i) => 1 + i), 0];
  for (let k = 0; k < 300; k++) {
    const next = Y.map((row) => row.reduce((sum, x, j) => sum + x * v[j], 0));
    value = Math.hypot(...next);
    v = next.map((x) => x / value);
  }
  return value;
}

describe.each(cases.rotation)(
  "the rotation plant with a = $a",
  ({ a, radius, poles, fastSampled, l2Bound, peak, integral }) => {
    const plant = rotationPlant(a);

    test("stability", () => {
      const result = sampledDataStability(plant, HALF);
      expect(result.stable).toBe(true);
      expect(result.spectralRadius).toBeCloseTo(radius, 12);
      expectSameNumbers(
        result.poles.map(({ re, im }) => [re, im]),
        poles,
        1e-12,
      );
      expectSameNumbers(result.transition, closeLoop(discretize(plant, 2), HALF).A, 1e-12);
    });

    test("fast sampling", () => {
      expectSameNumbers(
        [1, 4, 16, 128].map((steps) => fastSampledGain(plant, HALF, steps).lower),
        fastSampled,
        1e-8,
      );
    });

    test("the Lp bound", () => {
      const bounds = [1, 2, Infinity].map((p) => sampledDataLpBound(plant, HALF, p, { tolerance: 1e-9 }).upper);
      expectSameNumbers(bounds, [integral, l2Bound, peak], 1e-8);
    });
  },
);

describe.each(cases.fiveMass)(
  "the five masses in the spatial norm $spatial",
  ({ spatial, radius, phases, lower, error, secondOrder }) => {
    const { plant, controller } = fiveMasses();

    test.each(phases.map((count, k) => [count, k]))("gridding with N = %d", (count, k) => {
      const paper = griddedEnergyGain(plant, controller, count, { spatial });
      expectSameNumbers(paper.lower, lower[k], 1e-10);
      expectSameNumbers(paper.upper - paper.lower, error[k], 1e-8);
      expectSameNumbers(
        griddedEnergyGain(plant, controller, count, { spatial, bound: "second-order" }).upper,
        secondOrder[k],
        1e-10,
      );
    });

    test("stability", () => {
      expect(sampledDataStability(plant, controller).spectralRadius).toBeCloseTo(radius, 12);
    });
  },
);

test.each([1, 2, 3, 4])(
  "the grids agree with the equivalent plant and with sampledDataGain on a random loop (%d)",
  (seed) => {
    const random = seeded(seed);
    const plant = randomPlant(random, continuousSystem(random, 3, 1, 1, 0.4).A);
    const controller = observerController(plant, 0.7);
    const loop = closeLoop(equivalentDiscretePlant(plant, 0.7, 6), controller);
    const groups = { max: 1, euclidean: plant.C.length - plant.nmeas };
    for (const [spatial, size] of Object.entries(groups)) {
      const discrete = Math.sqrt(Math.max(...covariances(loop, size, 400).map(largestEigenvalue)));
      expectSameNumbers(griddedEnergyGain(plant, controller, 6, { spatial }).lower, discrete, 1e-9);
      const gain = sampledDataGain(plant, controller, { norm: "energy-to-peak", spatial });
      for (const [phases, bound] of [
        [6, "operator"],
        [6, "second-order"],
        [2000, "second-order"],
      ]) {
        const grid = griddedEnergyGain(plant, controller, phases, { spatial, bound });
        expect(grid.lower).toBeLessThanOrEqual(gain.upper);
        expect(grid.upper).toBeGreaterThanOrEqual(gain.lower);
        if (phases > 6) expect(grid.lower / gain.upper).toBeCloseTo(1, 6);
      }
    }
  },
);

test("one step of fast sampling is the usual discretisation, and more approach the true gain", () => {
  const random = seeded(8);
  const plant = randomPlant(random, continuousSystem(random, 3, 1, 1, 0.2).A, { D11: true, D21: true });
  const [one, usual] = [fastSampledPlant(plant, 0.5, 1), discretize(plant, 0.5)];
  for (const field of ["A", "B", "C", "D"]) expectSameNumbers(one[field], usual[field], 1e-13);
  const controller = observerController(plant, 0.5);
  const ratio = fastSampledGain(plant, controller, 128).lower / sampledDataGain(plant, controller).upper;
  expect(ratio).toBeLessThanOrEqual(1);
  expect(ratio).toBeGreaterThan(0.99);
});

test("refusals", () => {
  const plant = rotationPlant(0.2);
  const [wild, strict] = [staticController([[9]], 2), { ...plant, D: undefined }];
  expect(sampledDataStability(plant, wild).stable).toBe(false);
  expectError(() => fastSampledGain(plant, wild, 4), "unstable", /sampled-data loop/);
  expectError(() => griddedEnergyGain(strict, wild, 4), "unstable", /sampled-data loop/);
  expectError(() => fastSampledPlant(plant, 2, 0.5), "invalid-input", /steps/);
  expectError(() => fastSampledPlant(plant, 2, 1e6), "too-large", /fewer steps/);
  expectError(() => sampledDataLpBound(plant, HALF, 0.5), "invalid-input", /p must be/);
  expectError(() => griddedEnergyGain(plant, HALF, 4), "unsupported", /D11/);
  expectError(() => griddedEnergyGain(strict, HALF, 1e9), "too-large", /phases/);
  expectError(
    () =>
      griddedEnergyGain(
        {
          ...strict,
          A: [
            [-1e4, 0],
            [0, -1],
          ],
        },
        HALF,
        2,
      ),
    "too-large",
    /more phases/,
  );
  expectError(
    () =>
      equivalentDiscretePlant(
        {
          ...plant,
          D: [
            [0, 0],
            [1, 0],
          ],
        },
        1,
        2,
      ),
    "unsupported",
    /anti-alias/,
  );
});
