import { expect, test } from "vitest";
import { hinfNorm, impulseResponse, parallel, poles, reduce, series, toStateSpace } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { diagonal, mismatch, mixed } from "../../model/reference.js";
import { expectError, expectSameNumbers } from "../../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../../support/random.js";

const SEEDS = range(10, 1);

function largestRowSum(first, second, samples) {
  const [x, y] = [first, second].map((system) => impulseResponse(system, { samples }));
  const rowSum = (i) => x.reduce((sum, X, k) => X[i].reduce((total, h, j) => total + Math.abs(h - y[k][i][j]), sum), 0);
  return Math.max(...x[0].map((_, i) => rowSum(i)));
}

test.each(SEEDS)("the error bound is the peak of the error, in any units (%i)", (seed) => {
  const random = seeded(seed);
  const system = discreteSystem(random, 8, random.integer(1, 3), random.integer(1, 3), 0.9);
  const order = random.integer(0, 6);
  const small = reduce(rescaleStates(random, system, 8), { order });
  const error = largestRowSum(system, small, 3000);
  expect([small.A.length, small.rigorous, small.D]).toEqual([order, true, system.D]);
  expect(small.errorBound).toBeGreaterThan(error * (1 - 1e-9));
  expect(small.errorBound).toBeLessThan(error * 1.002);
});

test.each(SEEDS)("a continuous truncation lies between Glover's bounds (%i)", (seed) => {
  const system = continuousSystem(seeded(seed), 7, 2, 2, -0.2);
  const small = reduce(system, { order: 3 });
  const tail = small.hankelSingularValues.slice(3);
  const error = hinfNorm(parallel(system, series(small, -1)));
  expect(error.upper).toBeGreaterThan(tail[0]);
  expect(error.lower).toBeLessThan(Math.min(2 * tail.reduce((sum, x) => sum + x), Math.SQRT2 * small.errorBound));
});

test("Hankel singular values over twelve decades are those that the system was built with", () => {
  const values = [1, 1e-3, 1e-6, 1e-9, 1e-12];
  const b = values.map(Math.sqrt);
  const A = values.map((x, i) => values.map((y, j) => (-b[i] * b[j]) / (x + y)));
  const found = reduce({ A, B: b.map((x) => [x]), C: [b], dt: 0 }, { order: 2 }).hankelSingularValues;
  expectSameNumbers(
    found.map((x, k) => x / values[k]),
    [1, 1, 1, 1, 1],
    1e-3,
  );
  expectSameNumbers(found, values, 1e-13);
});

test("unstable poles stay, and the bound is then for the stable part and no proof", () => {
  const parts = { A: diagonal([2, 1, 0.5, 0.25]), B: [[1], [1], [1], [1]], C: [[1, 1, 1, 1e-3]], dt: 1 };
  const small = reduce(mixed(seeded(1), parts), { order: 3 });
  expectSameNumbers(
    poles(small).map(({ re }) => re),
    [2, 1, 0.5],
    1e-3,
  );
  expect([small.rigorous, small.errorBound < 1e-3]).toEqual([false, true]);
  expect(largestRowSum(parts, small, 12)).toBeLessThan(small.errorBound);
  expectError(() => reduce(parts, { order: 1 }), "invalid-input", /2 poles that must stay/);
});

test("a filter, a transfer matrix and a plant are reduced too", () => {
  const fir = { b: range(60).map((k) => 0.5 ** k) };
  expect(reduce(fir, { order: 1 }).errorBound).toBeLessThan(1e-14);
  const matrix = {
    num: [
      [[1], [2]],
      [[3], [6]],
    ],
    den: [3, -1],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const small = reduce(matrix, { order: 1 });
  expect(small).toMatchObject({ nmeas: 1, ncon: 1, rigorous: true });
  expect(Math.max(small.errorBound, mismatch(matrix, small))).toBeLessThan(1e-13);
});

test("a system that is small enough comes back as it is", () => {
  const system = discreteSystem(seeded(1), 3, 1, 1, 0.9);
  expect(reduce(system, { order: 5 })).toMatchObject({ ...toStateSpace(system), errorBound: 0 });
  expectError(() => reduce(system, {}), "invalid-input", /order/);
});

test("repeated resonances over three decades get a bound, if only a coarse one", () => {
  const pairs = [
    [3, -1.9e-4, 3.24e-3],
    [2, -3e-3, 5.66e-3],
    [2, -7.8e-3, 1.25e-2],
    [2, -0.123, 1.83],
  ];
  const roots = pairs.flatMap(([count, re, im]) => range(2 * count).map((k) => ({ re, im: k % 2 ? im : -im })));
  const { errorBound, hankelSingularValues } = reduce({ zeros: [], poles: roots, gain: 1, dt: 0 }, { order: 8 });
  expect(errorBound).toBeGreaterThan(hankelSingularValues[8]);
  expect(errorBound).toBeLessThan(200 * hankelSingularValues[8]);
});
