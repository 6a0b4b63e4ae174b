import { describe, expect, test } from "vitest";
import {
  closeLoop,
  dcGain,
  delay,
  feedback,
  impulseResponse,
  minimal,
  mixedSensitivity,
  parallel,
  peakGain,
  poles,
  series,
  synthesizeL1,
} from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { expectError, expectSameNumbers, expectTight } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";
import { diagonal, times, valueAt } from "./reference.js";

const at = (system) => valueAt(system, 0.4, 1.1);
const sum = (X, Y, factor = 1) => X.map((row, i) => row.map((x, j) => x + factor * Y[i][j]));
const lag = (dt) => ({ num: [1], den: [1, 0.5], dt });

describe.each([0, 1, 2, 3, 4, 5])("random systems, with or without states (%i)", (seed) => {
  const random = seeded(seed + 1);
  const [p, q] = [random.integer(1, 3), random.integer(1, 3)];
  const system = (outputs, inputs) => discreteSystem(random, (seed + outputs) % 4, outputs, inputs, 1.2);
  const [G, H, K] = [system(p, q), system(p, q), system(q, p)];

  test("series multiplies, the first on the right, and parallel adds", () => {
    expectSameNumbers(at(series(G, K, 2, H)), times(at(H), sum(at(K), at(K)), at(G)), 1e-12);
    expectSameNumbers(at(parallel(G, H, G)), sum(at(H), at(G), 2), 1e-12);
  });

  test.each([-1, 1])("feedback with sign %i solves its algebraic loop", (sign) => {
    const T = at(feedback(G, K, { sign }));
    expectSameNumbers(sum(T, times(at(G), at(K), T), -sign), at(G), 1e-11);
  });

  test("a delay shifts the response with the fewest states", () => {
    const late = delay(G, 3);
    const response = impulseResponse(late, { samples: 8 });
    expect([late.A.length, ...new Set(response.slice(0, 3).flat(2))]).toEqual([G.A.length + 3 * Math.min(p, q), 0]);
    expectSameNumbers(response.slice(3), impulseResponse(G, { samples: 5 }), 1e-14);
  });

  test("the mixed-sensitivity plant closes to w1 S, w2 K S and w3 T", () => {
    const W = system(2, p);
    const { A, B, C, D, dt } = closeLoop(mixedSensitivity(G, { w1: W, w2: lag(1), w3: 3 }), K);
    const rows = (from, to) => at({ A, B, C: C.slice(from, to), D: D.slice(from, to), dt });
    const I = diagonal(range(2 * p).fill(1));
    const T = rows(2 + q).map((row) => row.map((x) => x / 3));
    const S = sum(I, T, -1);
    expectSameNumbers(times(at(G), at(K), S), T, 1e-10);
    expectSameNumbers(rows(0, 2), times(at(W), S), 1e-10);
    const each = range(q).map((i) => range(q).map((j) => [Number(i === j)]));
    expectSameNumbers(rows(2, 2 + q), times(at({ ...lag(1), num: each }), at(K), S), 1e-10);
  });
});

test("an algebraic loop without a solution is refused, and one that nearly has none is solved exactly", () => {
  expectError(() => feedback({ b: [-1, 1] }), "invalid-input", /not well posed/);
  const swap = {
    A: [],
    B: [],
    C: [[], []],
    D: [
      [0, 2],
      [0.5, 0],
    ],
    dt: 0,
  };
  expectError(() => feedback(swap, 1, { sign: 1 }), "invalid-input", /I - other.D/);
  expect(feedback({ b: [1 + 2 ** -20] }, 1 - 2 ** -20, { sign: 1 }).D).toEqual([[2 ** 40 + 2 ** 20]]);
});

test("mixed sample times and sizes are errors, but a static gain fits any time", () => {
  for (const connect of [series, parallel, feedback, (G, w1) => mixedSensitivity(G, { w1 })]) {
    expectError(() => connect(lag(0), lag(0.1)), "invalid-input", /sample times differ.*discretize/);
    expectError(() => connect(lag(0.2), lag(0.1)), "invalid-input", /is 0.2, but .* is 0.1/);
    expect(connect(lag(0), { b: [2] }).dt).toBe(0);
    expect(connect(lag(0.3), lag(0.1 + 0.2)).dt).toBe(0.3);
    expectError(() => connect(lag(1), discreteSystem(seeded(1), 1, 3, 2, 0.5)), "invalid-input", /2 inputs/);
  }
  expectError(() => series(), "invalid-input", /At least one/);
  expectError(() => series(lag(1), NaN), "invalid-input", /systems\[1\]/);
  expectError(() => delay(lag(0), 1), "invalid-input", /discretize/);
  expectError(() => delay(lag(1), 0.5), "invalid-input", /whole number/);
  expectError(() => delay(lag(1), 1e9), "too-large", /states/);
  expectError(() => mixedSensitivity(lag(1), {}), "invalid-input", /at least one/);
});

test("a connection keeps a cancelled unstable pole, until minimal is asked", () => {
  const chain = series({ num: [1], den: [1, -1], dt: 0 }, { num: [1, -1], den: [1, 2], dt: 0 });
  expect(poles(chain)[0]).toEqual({ re: 1, im: 0 });
  expectError(() => peakGain(chain), "unstable", /minimal/);
  expectSameNumbers(dcGain(minimal(chain)), 0.5, 1e-14);
});

test("a weighted plant that is stacked entry by entry needs minimal, and then has the same optimum", async () => {
  // [w1, -w1 G; 0, w2; 1, -G] for G = 1 / (z - 2) and w1 = z / (z - 0.5): the unstable pole is there twice.
  const stacked = {
    num: [
      [
        [1, 0],
        [-1, 0],
      ],
      [[0], [0.1]],
      [[1], [-1]],
    ],
    den: [
      [
        [1, -0.5],
        [1, -2.5, 1],
      ],
      [[1], [1]],
      [[1], [1, -2]],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const built = mixedSensitivity({ num: [1], den: [1, -2], dt: 1 }, { w1: { b: [1], a: [1, -0.5] }, w2: 0.1 });
  expect([poles(stacked).length, minimal(stacked).A.length, built.A.length]).toEqual([4, 2, 2]);
  // w1 S is 1 at infinity and 0 at z = 2, so it is at best 1 - 2 / z.
  for (const plant of [built, minimal(stacked)]) expectTight(await synthesizeL1(plant), 3, 1e-9);
});
