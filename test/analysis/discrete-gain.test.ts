import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { peakGain } from "../../src/index.js";
import cases from "../fixtures/discrete-norms.json";
import filters from "../fixtures/filters.json";
import { encloses, exactEntries, exactFilterGain, fixed, fromDigits } from "../support/exact.js";
import { expectEncloses, expectError, expectTight } from "../support/expect.js";
import { hasModel, loadModel } from "../support/models.js";
import { discreteSystem, rescaleStates, seeded } from "../support/random.js";

const seeds = fc.integer({ min: 0, max: 1e6 });
const tolerances = fc.constantFrom(1e-3, 1e-9, 1e-12, 1e-15);
const entry = ({ entries }, i, j) => ({ lower: entries.lower[i][j], upper: entries.upper[i][j] });
const siso = (A, B, C) => ({ A, B: B.map((x) => [x]), C: [C], D: [[0]], dt: 1 });
const square = (n, value) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => value(i, j)));

function expectExact(system, options) {
  const gain = peakGain(system, options);
  const exact = exactEntries(system, options.horizon);
  exact.forEach((row, i) => {
    for (const [j, value] of row.entries()) expect(encloses(entry(gain, i, j), value)).toBe(true);
  });
  const [norm] = exact.map((row) => row.reduce((sum, x) => sum + x)).sort((x, y) => Number(y - x));
  expect([encloses(gain, norm), gain.converged, gain.rigorous]).toEqual([true, true, true]);
}

describe.each([1e-9, 1e-15])("the recomputed cases at %f", (tolerance) => {
  for (const { id, model, system, digits, entries } of cases) {
    test.skipIf(model && !hasModel(model))(id, () => {
      const gain = peakGain(system ?? loadModel(model), { tolerance });
      expect([encloses(gain, fromDigits(digits), 75n), gain.converged, gain.rigorous]).toEqual([true, true, true]);
      entries.forEach((row, i) => {
        for (const [j, value] of row.entries()) {
          const { lower, upper } = entry(gain, i, j);
          expectEncloses({ lower, upper }, value);
          expect(upper - lower).toBeLessThanOrEqual(tolerance * value);
        }
      });
    });
  }
});

describe("against exact arithmetic", () => {
  test.each([
    [
      "random",
      150,
      (random) =>
        discreteSystem(
          random,
          random.integer(1, 6),
          random.integer(1, 3),
          random.integer(1, 5),
          0.05 + 0.85 * random.uniform(),
        ),
    ],
    ["nearly unstable", 12, (random) => discreteSystem(random, random.integer(1, 3), 1, random.integer(1, 2), 0.998)],
    ["badly scaled", 80, (random) => rescaleStates(random, discreteSystem(random, random.integer(2, 6), 2, 2, 0.9), 8)],
    [
      "sparse, far from normal and badly scaled",
      80,
      (random) => {
        const n = random.integer(2, 7);
        const sparse = (x) => (random.uniform() < 0.4 ? 0 : x);
        const A = square(n, (i, j) => (i === j ? sparse(0.9) : i < j ? sparse(30 * random.normal()) : 0));
        const { B, C, D } = discreteSystem(random, n, 2, 2, 0.5);
        return rescaleStates(
          random,
          { A, B: B.map((row) => row.map(sparse)), C: C.map((row) => row.map(sparse)), D, dt: 1 },
          8,
        );
      },
    ],
  ])("%s systems", (_, numRuns, make) => {
    fc.assert(
      fc.property(seeds, tolerances, (seed, tolerance) => expectExact(make(seeded(seed)), { tolerance })),
      { seed: 1, numRuns },
    );
  });

  test("finite horizons, stable or not", () => {
    fc.assert(
      fc.property(
        seeds,
        tolerances,
        fc.integer({ min: 1, max: 700 }),
        fc.constantFrom(0.5, 0.99, 1, 1.01, 1.3),
        (seed, tolerance, horizon, radius) =>
          expectExact(discreteSystem(seeded(seed), 1 + (seed % 5), 2, 1 + (seed % 3), radius), { tolerance, horizon }),
      ),
      { seed: 2, numRuns: 150 },
    );
  });

  test("filters in every form, whose conversion would round in doubles", () => {
    fc.assert(
      fc.property(seeds, tolerances, fc.constantFrom(undefined, 1, 7, 60, 300), (seed, tolerance, horizon) => {
        const random = seeded(seed);
        const section = (taps) => {
          const [lead, radius, angle] = [0.3 + random.uniform(), 0.95 * random.uniform(), Math.PI * random.uniform()];
          return {
            b: random.rows(1, taps)[0],
            a: [lead, -2 * lead * radius * Math.cos(angle), lead * radius * radius],
          };
        };
        const [first, second, long] = [section(3), section(3), section(random.integer(4, 90))];
        const forms = [
          [first, [first]],
          [{ num: first.b, den: first.a, dt: 0.1 }, [first]],
          [{ sos: [first, second].map(({ b, a }) => [...b, ...a]) }, [first, second]],
          [long, [long]],
          [{ b: long.b, a: [3] }, [{ b: long.b, a: [3] }]],
        ];
        for (const [system, sections] of forms) {
          const gain = peakGain(system, { tolerance, horizon });
          expect([encloses(gain, exactFilterGain(sections, horizon)), gain.converged]).toEqual([true, true]);
        }
      }),
      { seed: 3, numRuns: 60 },
    );
  });

  test.each(["butter12At05", "butter16At1"])("the companion form of %s", (name) => {
    for (const horizon of [undefined, 200]) {
      const gain = peakGain(filters[name], { tolerance: 1e-15, horizon });
      expect([encloses(gain, exactFilterGain([filters[name]], horizon)), gain.converged]).toEqual([true, true]);
    }
  });
});

describe("special shapes", () => {
  test("a million taps, alone and over a short denominator", () => {
    const b = Float64Array.from({ length: 1_000_000 }, (_, k) => (k % 7) + 1);
    const total = b.reduce((sum, x) => sum + x);
    expectTight(peakGain({ b: b.map((x, k) => (k % 2 ? -x : x)) }, { tolerance: 1e-15 }), total);
    expectTight(peakGain({ b, a: [1, -0.75] }, { tolerance: 1e-15 }), 4 * total);
    expectTight(peakGain({ num: b, den: b.map((_, k) => Number(k === 0)), dt: 1 }), total);
  });

  test("a pole of multiplicity 20", () => {
    expectTight(peakGain({ zeros: [], poles: new Array(20).fill(0.875), gain: 1, dt: 1 }), 8 ** 20);
  });

  test("a delay line, and integrators over a horizon", () => {
    const unit = (k) => Array.from({ length: 40 }, (_, i) => Number(i === k));
    expectTight(
      peakGain(
        siso(
          square(40, (i, j) => (i === j + 1 ? 0.125 : 0)),
          unit(0),
          unit(39),
        ),
      ),
      2 ** -117,
    );
    expectTight(peakGain({ b: [1], a: [1, -2, 1] }, { horizon: 100_000 }), (100_000 * 100_001) / 2);
  });

  test("no states, and entries with no path, are exact", () => {
    const exact = { converged: true, rigorous: true };
    expect(
      peakGain({
        D: [
          [1, -2],
          [0, 0.5],
        ],
        dt: 1,
      }),
    ).toEqual({
      ...exact,
      lower: 3,
      upper: 3,
      entries: {
        lower: [
          [1, 2],
          [0, 0.5],
        ],
        upper: [
          [1, 2],
          [0, 0.5],
        ],
      },
    });
    const { entries } = peakGain({
      A: [
        [0.5, 0],
        [0, 0.5],
      ],
      B: [
        [1, 0],
        [0, 1],
      ],
      C: [[1, 0]],
      dt: 1,
    });
    expect([entries.lower[0][1], entries.upper[0][1]]).toEqual([0, 0]);
  });

  test("a gain of zero by cancellation converges", () => {
    const gain = peakGain(
      siso(
        [
          [0.9, 0],
          [0, 0.9],
        ],
        [1, 1],
        [1, -1],
      ),
    );
    expect(gain).toMatchObject({ lower: 0, converged: true });
    expect(gain.upper).toBeLessThan(1e-25);
  });

  test.each([1e-290, 1e290])("a gain of %f", (size) => {
    expectTight(peakGain(siso([[0.5]], [size], [0.5])), size);
  });

  test("a transfer matrix is the largest row sum of its entries", () => {
    expectTight(
      peakGain({
        num: [
          [[1], [3]],
          [[1], [0]],
        ],
        den: [
          [
            [1, 0.5],
            [1, 0],
          ],
          [[1, -0.75], [1]],
        ],
        dt: 1,
      }),
      5,
    );
  });
});

describe("growth and extreme magnitudes", () => {
  const ones = (count) => new Array(count).fill(1);

  test("rounding noise that an unstable denominator amplifies is not taken for response", () => {
    const h = ones(20).map((_, k) => k + 1);
    const b = [...h, 0].map((x, k) => x - 2 * (h[k - 1] ?? 0));
    expectEncloses(peakGain({ b, a: [49, -98] }, { horizon: 200 }), 210 / 49, 1e-15);
  });

  test.each([
    [{ b: ones(100), a: [1, -2] }, 200],
    [{ b: ones(1000), a: [1, -1.1] }, 1000],
    [{ b: [1], a: [1, -1e10] }, 2],
    [{ b: [1], a: [1, -1e30] }, 3],
    [{ b: [1], a: [1, -1000] }, 39],
  ])("fast growth over a horizon, case %#", (filter, horizon) => {
    const gain = peakGain(filter, { horizon });
    expect([encloses(gain, exactFilterGain([filter], horizon)), gain.converged]).toEqual([true, true]);
  });

  test("a bound survives a change of basis that leaves the range of doubles", () => {
    const filter = {
      b: [
        -0.26747494832486207, 1.911044911269995, -3.3465470710123544, -11.096581406566644, 47.595444349328595,
        -42.81404550927248, -43.339627175276576, 45.87928958862588, -21.571898594010985, -25.80572158652268,
      ],
      a: [3, -31.004395655458346, 134.10604583001702, -279.0395608991251, 243],
    };
    expect(encloses(peakGain(filter, { horizon: 173 }), exactFilterGain([filter], 173))).toBe(true);
  });

  test("a nearly real pair of poles is not made real", () => {
    const poles = [1, -1].map((sign) => ({ re: 1, im: sign * 2e-14 }));
    expectEncloses(
      peakGain({ zeros: [], poles, gain: 1, dt: 1 }, { horizon: 3e7, tolerance: 1e-14 }),
      449999954999987.5,
    );
    expectTight(peakGain({ zeros: [], poles: [{ re: 0.5, im: 1e-17 }], gain: 1, dt: 1 }), 2);
  });

  test("an attempt that overflows leaves no NaN", () => {
    expectEncloses(
      peakGain(
        siso(
          [
            [0.2, 0, 0],
            [0, 0.5, 1e100],
            [0, 0, 0.5],
          ],
          [1, 1e150, 1e150],
          [1e150, 1e-150, 1e-150],
        ),
      ),
      1.25e150,
      1e-15,
    );
  });

  test("what doubles cannot hold is refused, without a false verdict", () => {
    expectError(() => peakGain({ b: ones(20), a: [1e200, -1e200, 1e-200] }), "too-large", /differ by more than 1e300/);
    expectError(() => peakGain(siso([[1e308]], [1], [1]), { horizon: 3 }), "inconclusive", /grows too large/);
  });
});

describe("limits of work", () => {
  const slow = siso([[2 ** -36 - 1]], [1], [1]);

  test("a response that is out of reach gives the bounds so far", () => {
    for (const options of [{}, { timeLimit: 0.01 }]) {
      const gain = peakGain(slow, options);
      expect([encloses(gain, fixed(2 ** 36)), gain.converged, gain.rigorous]).toEqual([true, false, true]);
    }
  });

  test("with no time for a proof the answer is inconclusive", () => {
    expectError(
      () => peakGain(discreteSystem(seeded(7), 200, 1, 1, 0.99), { timeLimit: 1e-6 }),
      "inconclusive",
      /time limit/,
    );
  });

  test("a stable pole too near the circle is not called unstable", () => {
    expectError(() => peakGain(siso([[2 ** -53 - 1]], [1], [1])), "inconclusive", /too close to the boundary/);
  });
});

describe("unstable is proved", () => {
  const ones = new Array(30).fill(1);
  test.each([
    ["a growing mode", { b: [1], a: [1, -1.5] }, /pole at about 1.5 /],
    ["an integrator", { b: [1], a: [1, -1] }, /pole at about 1 /],
    ["an oscillator", { b: [1], a: [1, 0, 1] }, /0 ± 1i/],
    ["a pole one unit in the last place outside", siso([[1 + 2 ** -52]], [1], [1]), /unit circle/],
    [
      "a cyclic shift",
      siso(
        square(30, (i, j) => Number(j === (i + 1) % 30)),
        ones,
        ones,
      ),
      /unit circle/,
    ],
    ["a large dense system", discreteSystem(seeded(8), 80, 1, 1, 1.001), /unit circle/],
    ["a filter that rounding its coefficients has ruined", filters.butter16At02, /unit circle/],
    ["a long numerator", { b: new Array(500).fill(1), a: [1, -2] }, /pole at about 2 /],
    [
      "a mode with no path",
      siso(
        [
          [0.5, 0],
          [0, 2],
        ],
        [1, 1],
        [1, 0],
      ),
      /pole at about 2 .*minimal/,
    ],
    ["a cancelled mode", { b: [1, -2], a: [1, -2.5, 1] }, /pole at about 2 .*minimal/],
  ])("%s", (_, system, message) => {
    expectError(() => peakGain(system), "unstable", message);
  });
});
