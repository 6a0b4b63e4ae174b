// minimal, zeros and toTransferFunction, on systems whose structure is known by construction.
import { describe, expect, test } from "vitest";
import { minimal, parallel, poles, series, toStateSpace, toTransferFunction, zeros } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { hasModel, loadModel } from "../support/models.js";
import { discreteSystem, rescaleStates, seeded } from "../support/random.js";
import { mismatch, mixed, withHiddenModes } from "./reference.js";

const SEEDS = range(25, 1);
const pair = (re, im) => [
  { re, im },
  { re, im: -im },
];
const repeated = (count, roots) => range(count).flatMap(() => roots);

function expectRoots(found, wanted, tolerance) {
  expect(found.length).toBe(wanted.length);
  for (const root of wanted) {
    const { re, im } = typeof root === "number" ? { re: root, im: 0 } : root;
    expect(Math.min(...found.map((z) => Math.hypot(z.re - re, z.im - im)))).toBeLessThan(tolerance);
  }
}

describe("minimal", () => {
  test.each(SEEDS)("finds Kalman's minimal part in any basis and any units (%i)", (seed) => {
    const random = seeded(seed);
    const sizes = [random.integer(1, 6), ...range(3).map(() => random.integer(0, 3))];
    const system = withHiddenModes(random, sizes, random.integer(1, 3), random.integer(1, 3), seed % 2);
    const small = minimal(rescaleStates(random, mixed(random, system), 6));
    expect(small.A.length).toBe(sizes[0]);
    expect(mismatch(system, small)).toBeLessThan(1e-8);
  });

  test.each(SEEDS)("gives a transfer matrix its degree, with entries 1e10 apart (%i)", (seed) => {
    const random = seeded(seed);
    const system = discreteSystem(random, random.integer(1, 5), 2, 3, 1.5);
    const { num, den } = toTransferFunction(system);
    const scaled = num.map((row, i) => row.map((p, j) => p.map((x) => x * 1e-5 ** i * 1e5 ** (j - 1))));
    const small = minimal({ num: scaled, den, dt: 1 });
    expect(small.A.length).toBe(system.A.length);
    expect(mismatch({ num: scaled, den, dt: 1 }, small)).toBeLessThan(1e-8);
  });

  test("keeps an entry that is 1e-10 of the others, where no scaling evens it out", () => {
    const matrix = {
      num: [
        [[1], [1]],
        [[1], [1e-10]],
      ],
      den: [
        [
          [1, 1],
          [1, 2],
        ],
        [
          [1, 3],
          [1, 4],
        ],
      ],
      dt: 0,
    };
    expect(minimal(matrix).A.length).toBe(4);
    expect(mismatch(matrix, minimal(mixed(seeded(1), matrix)))).toBeLessThan(1e-4);
    expectSameNumbers(toTransferFunction(toStateSpace(matrix)).num[1][1], [1e-10], 1e-15);
  });

  test.each([1, 2, 3, 4])("counts a complex pair that is repeated %i times", (count) => {
    const G = { zeros: [], poles: repeated(count, pair(-0.3, 2)), gain: 1, dt: 0 };
    const twice = parallel(G, G);
    const cancelled = { ...G, zeros: pair(-0.3, 2), poles: [...G.poles, -1] };
    for (const form of [(system) => system, (system) => mixed(seeded(count), system)]) {
      const systems = [G, twice, cancelled].map((system) => minimal(form(system)));
      expect(systems.map(({ A }) => A.length)).toEqual([2 * count, 2 * count, 2 * count - 1]);
      expect(mismatch(twice, systems[1])).toBeLessThan(1e-7);
    }
  });

  test("cancels a near pair only if the tolerance says so", () => {
    const near = { zeros: [2 + 1e-7], poles: [2, -1], gain: 1, dt: 0 };
    expect([minimal(near).A.length, minimal(near, { tolerance: 1e-5 }).A.length]).toEqual([2, 1]);
    expectError(() => minimal(near, { tolerance: 2 }), "invalid-input", /tolerance/);
  });

  test("leaves nothing of a system less itself, and leaves a minimal plant as it is", () => {
    const G = discreteSystem(seeded(3), 5, 2, 2, 1.1);
    expect(minimal(parallel(G, series(G, -1))).A).toEqual([]);
    expect(minimal({ ...G, nmeas: 1, ncon: 1 })).toEqual({ ...G, nmeas: 1, ncon: 1 });
  });

  test.skipIf(!hasModel("json/slicot-building.json"))("halves a public model beside itself", () => {
    const G = loadModel("json/slicot-building.json");
    expect([minimal(G).A.length, minimal(parallel(G, G)).A.length]).toEqual([48, 48]);
  });
});

describe("zeros and toTransferFunction", () => {
  test.each(SEEDS)("invent no leading terms in a dense basis (%i)", (seed) => {
    const random = seeded(seed);
    const n = random.integer(2, 7);
    const wanted = range(random.integer(0, n - 1)).map((k) => k - 2 + random.uniform() / 2);
    const given = { zeros: wanted, poles: range(n).map(() => -0.2 - 2 * random.uniform()), gain: 3, dt: 0 };
    const dense = rescaleStates(random, mixed(random, given), 4);
    const [{ num, den }, truth] = [toTransferFunction(dense), toTransferFunction(given)];
    expect([num.length, den[0]]).toEqual([wanted.length + 1, 1]);
    expectSameNumbers([num, den], [truth.num, truth.den], 1e-9);
    expectRoots(zeros(dense), wanted, 1e-7);
  });

  test("keep a leading term that is small but real", () => {
    const system = toStateSpace({ num: [1e-9, 1], den: [1, 3, 2], dt: 0 });
    expect(toTransferFunction(system)).toEqual({ num: [1e-9, 1], den: [1, 3, 2], dt: 0 });
    expectRoots(zeros(system), [-1e9], 1e-3);
  });

  test("give repeated complex poles their exact polynomial", () => {
    const system = toStateSpace({ zeros: [], poles: repeated(3, pair(-1, 1)), gain: 1, dt: 0 });
    expect(toTransferFunction(system)).toEqual({ num: [1], den: [1, 6, 18, 32, 36, 24, 8], dt: 0 });
    expectRoots(poles(system), repeated(3, pair(-1, 1)), 1e-14);
  });

  test("write a filter in descending powers of z, and a zero system as 0", () => {
    expect(toTransferFunction({ b: [2], a: [2, -1], dt: 0.1 })).toEqual({ num: [1, 0], den: [1, -0.5], dt: 0.1 });
    expect(toTransferFunction({ sos: [[1, 1, 0, 1, 0, 0.25]] }).num).toEqual([1, 1, 0]);
    expect(toTransferFunction({ A: [[2]], B: [[0]], C: [[1]], dt: 0 })).toEqual({ num: [0], den: [1], dt: 0 });
  });

  test("convert a system that is too large for exact arithmetic", () => {
    const system = discreteSystem(seeded(4), 60, 1, 1, 0.5);
    expect(mismatch(system, toTransferFunction(system))).toBeLessThan(1e-8);
  });

  test.each(SEEDS)("find the zeros of a tall or a wide system (%i)", (seed) => {
    const random = seeded(seed);
    const [p, q] = [
      [3, 2],
      [2, 3],
      [3, 1],
    ][seed % 3];
    const side = Math.min(p, q);
    const table = (own, other) => range(side).map((i) => range(side).map((j) => (i + j === 0 ? own : other(i, j))));
    const notch = { num: table([1, -2, 5], (i, j) => [Number(i === j)]), den: table([1, 0.2, 0.5], () => [1]), dt: 1 };
    const G = discreteSystem(random, random.integer(2, 6), p, q, 0.9);
    const system = rescaleStates(random, mixed(random, p > q ? series(notch, G) : series(G, notch)), 5);
    expectRoots(zeros(system), pair(1, 2), 1e-7);
  });

  test("find a transmission zero that no entry has", () => {
    // The determinant is (1 - s) / ((s + 1)^2 (s + 3)).
    const matrix = {
      num: [
        [[1], [2]],
        [[1], [1]],
      ],
      den: [
        [
          [1, 1],
          [1, 3],
        ],
        [
          [1, 1],
          [1, 1],
        ],
      ],
      dt: 0,
    };
    expectRoots(zeros(matrix), [1], 1e-12);
  });
});
