import { describe, expect, test } from "vitest";
import { peakGain } from "../../src/index.js";
import { toRows } from "../../src/linalg/matrix.js";
import { parseStateSpace } from "../../src/model/parse-state-space.js";
import cases from "../fixtures/continuous-norms.json";
import { expectEncloses, expectError, expectSameNumbers, expectTight } from "../support/expect.js";
import { hasModel, loadModel } from "../support/models.js";
import { plainAbsoluteIntegrals } from "../support/plain.js";
import { continuousSystem, rescaleStates, seeded } from "../support/random.js";

const lag = (zeta, w = 1) => ({ num: [w * w], den: [1, 2 * zeta * w, w * w], dt: 0 });
const lagGain = (zeta) => 1 / Math.tanh((Math.PI * zeta) / (2 * Math.sqrt(1 - zeta * zeta)));

describe("the recomputed cases", () => {
  for (const { id, model, system, horizon, norm, entries } of cases) {
    test.skipIf(model && !hasModel(model))(id, () => {
      const gain = peakGain(system ?? loadModel(model), { horizon });
      expectTight(gain, norm);
      expect(gain.rigorous).toBe(true);
      expectSameNumbers(gain.entries.lower, entries, 1e-9);
      expectSameNumbers(gain.entries.upper, entries, 1e-9);
    });
  }
});

describe("closed forms", () => {
  test.each([
    [0.9, 1],
    [0.3, 2 ** 20],
    [0.05, 2 ** -20],
    [1e-3, 1],
  ])("a lag with damping %f at %f rad/s", (zeta, w) => {
    expectTight(peakGain(lag(zeta, w)), lagGain(zeta), 1e-15);
  });

  test("a nonnegative response has its DC gain, however stiff or defective", () => {
    expectTight(peakGain({ zeros: [], poles: [-(2 ** -20), -1, -(2 ** 20)], gain: 1, dt: 0 }), 1);
    expectTight(peakGain({ zeros: [], poles: new Array(16).fill(-2), gain: 1, dt: 0 }), 2 ** -16);
    expectTight(peakGain({ num: [1], den: [3, 9, 9, 3], dt: 0 }), 1 / 3, 1e-15);
  });

  test("one change of sign, and feedthrough", () => {
    expectTight(peakGain({ num: [1, 0], den: [1, 2, 1], dt: 0 }), 2 / Math.E, 1e-15);
    expectTight(peakGain({ num: [1, -1], den: [1, 1], dt: 0 }), 3);
  });

  test("a response that only grazes zero", () => {
    // exp(-t) (1 + cos 8t)
    const system = {
      A: [
        [-1, 0, 0],
        [0, -1, 8],
        [0, -8, -1],
      ],
      B: [[1], [1], [0]],
      C: [[1, 1, 0]],
      dt: 0,
    };
    expectTight(peakGain(system), 1 + 1 / 65, 1e-15);
  });

  test("horizons, with integrators, oscillators and growth", () => {
    expectTight(peakGain({ num: [1], den: [1, 0], dt: 0 }, { horizon: 7 }), 7);
    expectTight(peakGain({ num: [1], den: [1, 0, 0, 0], dt: 0 }, { horizon: 300 }), 300 ** 3 / 6);
    expectTight(
      peakGain({ num: [1], den: [1, 0, 1], dt: 0 }, { horizon: 100 }),
      63 - Math.cos(100 - 31 * Math.PI),
      1e-15,
    );
    expectTight(peakGain({ num: [1], den: [1, -1], dt: 0 }, { horizon: 50 }), Math.expm1(50), 1e-15);
    expectTight(peakGain({ num: [1], den: [1, 1], dt: 0 }, { horizon: 1e-9 }), -Math.expm1(-1e-9), 1e-15);
    expectTight(peakGain(lag(0.3), { horizon: 1e12 }), lagGain(0.3), 1e-15);
  });

  test("long chains of integrators over a horizon", () => {
    const chain = (n) => ({ num: [1], den: [1, ...new Array(n).fill(0)], dt: 0 });
    expectTight(peakGain(chain(10), { horizon: 1 }), 1 / 3628800, 1e-15);
    expectTight(peakGain(chain(20), { horizon: 100 }), 1e40 / 2432902008176640000, 1e-15);
  });

  test("subnormal rates are taken as they are", () => {
    const tiny = (rows) => rows.map((row) => row.map((x) => x * Number.MIN_VALUE));
    const system = (A) => ({ A: tiny(A), B: tiny([[0], [100]]), C: [[1, 0]], dt: 0 });
    expectEncloses(
      peakGain(
        system([
          [-100, 3],
          [3333, -100],
        ]),
      ),
      300,
    );
    expectEncloses(
      peakGain(
        system([
          [-202, 1],
          [42621, -211],
        ]),
      ),
      100,
    );
    expectError(
      () =>
        peakGain(
          system([
            [-111, 8],
            [2900, -209],
          ]),
        ),
      "unstable",
      /imaginary axis/,
    );
  });

  test("no states, no path, and cancellation", () => {
    expect(peakGain({ D: [[1, -2]], dt: 0 })).toMatchObject({ lower: 3, upper: 3 });
    const twins = {
      A: [
        [-1, 0],
        [0, -1],
      ],
      B: [[1], [0]],
      C: [[0, 1]],
      dt: 0,
    };
    expect(peakGain(twins)).toMatchObject({ lower: 0, upper: 0, converged: true });
    expect(peakGain({ ...twins, B: [[1], [1]], C: [[1, -1]] })).toMatchObject({ lower: 0, converged: true });
  });
});

describe("random systems", () => {
  test("agree with the midpoint rule, entry by entry", () => {
    const random = seeded(9);
    for (let trial = 0; trial < 24; trial++) {
      const horizon = trial % 2 ? 0.1 + 5 * random.uniform() : undefined;
      const system = {
        ...continuousSystem(random, random.integer(1, 7), 2, 2, horizon ? random.normal() : -0.7),
        D: [
          [0, 0],
          [0, 0],
        ],
      };
      const reference = toRows(plainAbsoluteIntegrals(parseStateSpace(system, ""), horizon ?? 40, 200_000));
      const gain = peakGain(system, { horizon });
      expect(gain.converged).toBe(true);
      expectSameNumbers(gain.entries.upper, reference, 1e-6);
    }
  });

  test("keep their gain when states are scaled by up to 1e8, or time is", () => {
    const random = seeded(10);
    for (let trial = 0; trial < 150; trial++) {
      const system = continuousSystem(random, random.integer(2, 8), 2, 2, -0.2);
      if (trial % 2)
        system.A = system.A.map((row, i) => row.map((x, j) => (i === j ? -1 - 0.01 * (i % 3) : j === i + 1 ? x : 0)));
      const { lower, upper } = peakGain(system);
      const faster = (X) => X.map((row) => row.map((x) => 1e7 * x));
      for (const other of [rescaleStates(random, system, 8), { ...system, A: faster(system.A), B: faster(system.B) }]) {
        expectTight(peakGain(other), (lower + upper) / 2, (upper - lower) / upper + 1e-13);
      }
    }
  });
});

test("what is out of reach is still enclosed", () => {
  const gain = peakGain(lag(1e-9), { timeLimit: 0.02 });
  expectEncloses(gain, lagGain(1e-9));
  expect(gain.converged).toBe(false);
});

test.each([
  ["a growing mode", { num: [1], den: [1, -2], dt: 0 }, /pole at about 2 /],
  ["an integrator", { num: [1], den: [1, 1, 0], dt: 0 }, /pole at about 0 /],
  ["an oscillator", { num: [1], den: [1, 1, 4, 4], dt: 0 }, /± 2i/],
  ["a large dense system", continuousSystem(seeded(11), 70, 1, 1, 1e-3), /imaginary axis/],
  [
    "a hidden mode",
    {
      A: [
        [-1, 0],
        [0, 3],
      ],
      B: [[1], [0]],
      C: [[1, 1]],
      dt: 0,
    },
    /pole at about 3 .*minimal/,
  ],
])("unstable is proved for %s", (_, system, message) => {
  expectError(() => peakGain(system), "unstable", message);
});

test("repeated resonances spread over three decades converge at any time scale", () => {
  const pairs = [
    [-1.9e-4, 3.24e-3, 3],
    [-3e-3, 5.66e-3, 2],
    [-7.8e-3, 1.25e-2, 2],
    [-0.123, 1.83, 2],
  ];
  const [slow, fast] = [1, 128].map((speed) => {
    const poles = pairs.flatMap(([re, im, count]) =>
      Array.from({ length: 2 * count }, (_, k) => ({ re: speed * re, im: speed * im * (-1) ** k })),
    );
    return peakGain({ zeros: [], poles, gain: speed ** poles.length, dt: 0 });
  });
  expect([slow.converged, fast.converged]).toEqual([true, true]);
  expectEncloses(slow, (fast.lower + fast.upper) / 2);
});
