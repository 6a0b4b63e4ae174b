import { describe, expect, test } from "vitest";
import { atParameters, impulseResponse, parallel, peakGain, series, toLft } from "../../src/index.js";
import {
  gainAtSamples,
  lftInverse,
  lftProduct,
  lftSum,
  markovLft,
  smallGainTest,
  truncatedGain,
} from "../../src/methods/index.js";
import cases from "../fixtures/robust.json";
import { expectError, expectSameNumbers, expectTight } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";
import { gridGain, randomLft, replay } from "../support/uncertain.js";

const random = seeded(11);
const lft = (p, q, repeats) => randomLft(random, { n: 2, p, q, repeats, radius: 0.5, size: 0.2 });
const response = (system) => impulseResponse(system, { samples: 6 });

describe("LFT algebra", () => {
  const first = lft(2, 3, [2, 1]);
  const values = [0.3, -0.2];

  test.each(cases.lfts)("the LFTs of appendix B.7", ({ system, delta, entry }) => {
    expectSameNumbers(
      delta.map((value) => atParameters(system, [value]).A[1][0]),
      entry,
      1e-14,
    );
  });

  test("sums and products, with separate or shared parameters", () => {
    const [addend, factor] = [lft(2, 3, [1, 3]), lft(3, 1, [1, 2])].map((own) => ({
      ...own,
      parameters: own.parameters.map(({ repeat }, i) => ({ ...first.parameters[i], repeat })),
    }));
    for (const [parameters, others] of [
      ["separate", [0.1, 0.4]],
      ["shared", values],
    ]) {
      const all = parameters === "shared" ? values : [...values, ...others];
      const sum = parallel(atParameters(first, values), atParameters(addend, others));
      expectSameNumbers(response(atParameters(lftSum(first, addend, { parameters }), all)), response(sum), 1e-13);
      const chain = series(atParameters(factor, others), atParameters(first, values));
      expectSameNumbers(response(atParameters(lftProduct(first, factor, { parameters }), all)), response(chain), 1e-13);
    }
  });

  test("the inverse undoes the system", () => {
    const square = lft(2, 2, [1, 2]);
    const both = series(atParameters(square, values), atParameters(lftInverse(square), values));
    expectSameNumbers(response(both).slice(0, 3), [1, 0, 0, 1, ...Array(8).fill(0)], 1e-11);
  });

  test.each([0, 1, 4])("Markov parameter %i", (k) => {
    expectSameNumbers(atParameters(markovLft(first, k), values).D, response(atParameters(first, values))[k], 1e-13);
    const parameters = random.rows(k + 1, 2);
    const input = parameters.map((_, time) => [0, Number(time === 0), 0]);
    const { D } = atParameters(markovLft(first, k, { variation: "arbitrary" }), parameters.toReversed().flat());
    expect(D[1][1]).toBeCloseTo(replay(first, { parameters, input, output: 1 }), 12);
  });

  test("a plant stays a plant", () => {
    const plant = {
      ...discreteSystem(random, 1, 2, 2, 0.5),
      nmeas: 1,
      ncon: 1,
      parameters: [{ min: 0, max: 1, A: [[1]] }],
    };
    expect(toLft(plant)).toMatchObject({ nmeas: 1, ncon: 1, parameters: [{ min: 0, max: 1, repeat: 1 }] });
    expect(atParameters(toLft(plant), [0])).toEqual({ ...plant, parameters: undefined });
  });

  test("misfits are refused", () => {
    expectError(() => lftSum(first, lft(2, 2, [1])), "invalid-input", /sizes do not fit/);
    expectError(() => lftSum(first, lft(2, 3, [1, 1]), { parameters: "shared" }), "invalid-input", /parameter 0 has/);
    expectError(() => lftSum(first, { ...first, dt: 2 }), "invalid-input", /sample times differ/);
    expectError(() => lftInverse(first), "invalid-input", /square/);
    expectError(
      () => lftInverse({ D: [[0]], dt: 1, parameters: [{ min: 1, max: 2, D: [[1]] }] }),
      "invalid-input",
      /singular/,
    );
  });
});

describe("head and tail", () => {
  test.each([0, 1])("table 2.1, row %i", (k) => {
    const { table21 } = cases;
    for (const tail of ["hankel", "star"]) {
      const found = truncatedGain(cases.nominal, { last: [2, 6][k], tail });
      expect(found.head).toBeCloseTo(table21.head[k], 10);
      expect(found.tail / table21[`${tail}Tail`][k]).toBeCloseTo(1, 6);
      expect(found.upper).toBeCloseTo(table21[`${tail}Upper`][k], 8);
    }
  });

  test.each([1, 2, 3])("every bound holds on a random system %i", (seed) => {
    const system = discreteSystem(seeded(seed), 4, 3, seed, 0.8);
    const [hankel, star, best] = ["hankel", "star", "best"].map(
      (tail) => truncatedGain(system, { last: 3, tail }).upper,
    );
    expect(best).toBeGreaterThan(peakGain(system).upper);
    expect(best).toBeLessThanOrEqual(Math.min(hankel, star) * (1 + 1e-8));
  });
});

test("samples give a lower bound, and the termwise value is not one", () => {
  const { lower, parameters, termwise } = gainAtSamples(cases.uncertain, cases.samples, { last: 5 });
  expect(termwise).toBeCloseTo(72.27699512501059, 10);
  expect(peakGain(atParameters(cases.uncertain, parameters), { horizon: 6 }).lower).toBeCloseTo(64.9324854803348, 7);
  expect(lower).toBeCloseTo(peakGain(atParameters(cases.uncertain, parameters)).lower, 7);
  expect(lower).toBeLessThan(gridGain(cases.uncertain, 2, 30));
  expectError(
    () => gainAtSamples(cases.uncertain, [[0, 1]]),
    "invalid-input",
    /samples\[0\]\[1\] is 1, which is outside/,
  );
});

describe("the small-gain test", () => {
  test("takes the worst row of each block", () => {
    const system = discreteSystem(seeded(2), 3, 6, 6, 0.5);
    const M = peakGain(system, { tolerance: 1e-12 }).entries.upper;
    const joined = (i) => [M[i][0] + M[i][1], M[i][2] + M[i][3] + M[i][4] + M[i][5]];
    const radii = [0, 1].flatMap((i) =>
      [2, 3, 4, 5].map((k) => {
        const [[a, b], [c, d]] = [joined(i), joined(k)];
        return (a + d) / 2 + Math.sqrt(((a - d) / 2) ** 2 + b * c);
      }),
    );
    const { stable, spectralRadius, scales, gain } = smallGainTest(system, [2, 4]);
    expect([stable, gain]).toEqual([false, undefined]);
    expectTight(spectralRadius, Math.max(...radii), 1e-11);
    const weighted = M.map((_, i) => (joined(i)[0] * scales[0] + joined(i)[1] * scales[1]) / scales[i < 2 ? 0 : 1]);
    expect(Math.max(...weighted)).toBeCloseTo(spectralRadius.upper, 7);
  });

  test("closes on a reducible matrix, and gives the gain", () => {
    const D = [
      [0.5, 1e6, 0],
      [0, 0.5, 1],
      [1, 0, 0],
    ];
    const { stable, spectralRadius, gain } = smallGainTest({ D, dt: 1 }, [1, 1]);
    expect(stable).toBe(true);
    expectTight(spectralRadius, 0.5);
    expectTight(gain, 4e6);
  });

  test("reproduces the thesis' value without centring", () => {
    const widen = (row) => row.map((x, j) => x * ([0.5, 0.6][j] ?? 1));
    const { B, D } = cases.uncertain;
    expectTight(
      smallGainTest({ ...cases.uncertain, B: B.map(widen), D: D.map(widen) }, [1, 1]).gain,
      107.15228853627745,
      1e-13,
    );
  });

  test("a spectral radius of 1 is left open", () => expect(smallGainTest({ b: [0.5, 0.5] }, [1]).stable).toBeNull());
});
