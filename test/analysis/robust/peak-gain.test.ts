import { describe, expect, test } from "vitest";
import {
  atParameters,
  peakGain,
  simulate,
  toStateSpace,
  robustPeakGain as withDefaultLimit,
} from "../../../src/index.js";
import cases from "../../fixtures/robust.json";
import { expectEncloses, expectRejection, expectTight } from "../../support/expect.js";
import { continuousSystem, rescaleStates, seeded } from "../../support/random.js";
import { bruteGain, gridGain, gridOf, plainMember, randomLft, replay } from "../../support/uncertain.js";

/** No search here may end by the clock, however slow the machine. */
const robustPeakGain = (system, options = {}) => withDefaultLimit(system, { timeLimit: 1e4, ...options });

const thesis = cases.uncertain;
const lag = (min, max) => ({ A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min, max, A: [[1]] }] });
const VARIATIONS = ["constant", "arbitrary", { maxStep: [0.1] }, "dynamic"];

/** The worst case is admissible, and a plain simulation of it reaches the lower bound. */
function expectWitness(system, { lower, worstCase }, maxStep = system.parameters.map(() => Infinity)) {
  expect(replay(system, worstCase) / lower).toBeCloseTo(1, 5);
  expect(worstCase.input.flat().every((x) => Math.abs(x) <= 1)).toBe(true);
  const admissible = worstCase.parameters.every((values, k, all) =>
    system.parameters.every(
      ({ min, max }, i) =>
        min <= values[i] && values[i] <= max && Math.abs(values[i] - all[Math.max(0, k - 1)][i]) <= maxStep[i] + 1e-14,
    ),
  );
  expect(admissible).toBe(true);
}

/** The size of the state after the reported parameters have been repeated for a while. */
function growthUnder(system, cycle) {
  const members = cycle.map((values) => atParameters(system, values).A);
  let state = members[0].map((_, i) => 1 / (i + 1.5));
  for (let k = 0; k < 200 * cycle.length && Math.hypot(...state) < 1e9; k++) {
    state = members[k % cycle.length].map((row) => row.reduce((sum, x, j) => sum + x * state[j], 0));
  }
  return Math.hypot(...state);
}

describe("the thesis' example", () => {
  test("constant parameters are worst at a corner", async () => {
    const gain = await robustPeakGain(thesis, { tolerance: 1e-9 });
    expectTight(gain, 65.98865854633827, 1e-14);
    expect(gain.parameters).toEqual([0.5, 0.6]);
    expectWitness(thesis, gain, [0, 0]);
  });

  test("arbitrary variation", async () => {
    const gain = await robustPeakGain(thesis, { variation: "arbitrary", tolerance: 1e-8 });
    expectTight(gain, 73.12420377109831, 1e-10);
    expectWitness(thesis, gain);
  });

  test("a quarter of each range in a step", async () => {
    const maxStep = [0.15, 0.225];
    const gain = await robustPeakGain(thesis, { variation: { maxStep } });
    expectTight(gain, 66.96289530249271, 1e-10);
    expectWitness(thesis, gain, maxStep);
  });

  test("steps of nothing and of everything", async () => {
    expectTight(await robustPeakGain(thesis, { variation: { maxStep: [0, 0] } }), 65.98865854633827, 1e-14);
    expectTight(await robustPeakGain(thesis, { variation: { maxStep: [0.6, 0.9] } }), 73.12420377109831, 1e-10);
  });

  test("dynamic blocks", async () => {
    const gain = await robustPeakGain(thesis, { variation: "dynamic" });
    expectTight(gain, 86.81381100055799, 1e-13);
    expect(gain.spectralRadius).toBeCloseTo(0.352998670127949, 10);
  });
});

describe.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])("random LFT %i", (seed) => {
  const random = seeded(100 + seed);
  const repeats = [[1], [1, 1], [2], [2, 1], [3]][seed % 5];
  const shape = { n: 1 + (seed % 4), p: 1 + (seed % 2), q: 1 + (seed % 3), repeats, radius: 0.3, size: 0.25 };
  const system = randomLft(random, shape);
  const given = rescaleStates(random, system, 8);
  const maxStep = system.parameters.map(({ min, max }) => (max - min) / 2);
  const [count, length] = repeats.length === 1 ? [5, 6] : [3, 4];

  test("each class of variation is bounded above brute force, and reached", async () => {
    const [constant, limited, arbitrary, dynamic] = [
      await robustPeakGain(given),
      await robustPeakGain(given, { variation: { maxStep }, tolerance: 5e-3 }),
      await robustPeakGain(given, { variation: "arbitrary" }),
      await robustPeakGain(given, { variation: "dynamic" }),
    ];
    for (const gain of [constant, limited, arbitrary, dynamic]) expect(gain.converged).toBe(true);
    expect(constant.upper).toBeGreaterThanOrEqual(gridGain(system, repeats.length === 1 ? 101 : 11, 60));
    expect(limited.upper).toBeGreaterThanOrEqual(bruteGain(system, count, length, maxStep));
    expect(arbitrary.upper).toBeGreaterThanOrEqual(bruteGain(system, count, length));
    expect(constant.lower).toBeLessThanOrEqual(limited.upper);
    expect(limited.lower).toBeLessThanOrEqual(arbitrary.upper);
    expect(arbitrary.lower).toBeLessThanOrEqual(dynamic.upper);
    expectWitness(
      system,
      constant,
      maxStep.map(() => 0),
    );
    expectWitness(system, arbitrary);
    expect(replay(system, limited.worstCase) / limited.lower).toBeCloseTo(1, 3);
  });
});

describe("worst cases inside the ranges", () => {
  // The pole is 0.9 - (delta - 0.3)^2.
  const bump = {
    A: [[0.81]],
    B: [[0.6, -1, 1]],
    C: [[1], [0], [1]],
    D: [
      [0, 0, 0],
      [1, 0, 0],
      [0, 0, 0],
    ],
    dt: 1,
    parameters: [{ min: -0.5, max: 1, repeat: 2 }],
  };

  test.each(VARIATIONS.slice(0, 3))("a repeated parameter, %j", async (variation) => {
    const gain = await robustPeakGain(bump, { variation });
    expectTight(gain, 10, 1e-13);
    expect(gain.worstCase.parameters.at(-2)[0]).toBeCloseTo(0.3, 2);
  });

  test("a narrow unstable stretch is found", async () => {
    const error = await robustPeakGain({ ...bump, A: [[0.910001]] }).catch((thrown) => thrown);
    expect(error.code).toBe("unstable");
    expect(plainMember({ ...bump, A: [[0.910001]] }, error.details.parameters[0])[0][0]).toBeGreaterThanOrEqual(1);
  });
});

describe("instability", () => {
  // A is [0 a; 0 0] at one end and [0 0; a 0] at the other, and its poles are at most a / 2 in between.
  const switching = (a, B = [[1], [1]]) => ({
    A: [
      [0, a],
      [0, 0],
    ],
    B,
    C: [[1, 0]],
    dt: 1,
    parameters: [
      {
        min: 0,
        max: 1,
        A: [
          [0, -a],
          [a, 0],
        ],
      },
    ],
  });

  test.each(VARIATIONS)("of a frozen system names the parameters, %j", async (variation) => {
    await expectRejection(robustPeakGain(lag(-0.5, 1), { variation }), "unstable", /parameters \[1\].*pole at about 1/);
  });

  test.each([
    ["driven", [[1], [1]]],
    ["hidden", [[0], [0]]],
  ])("under switching alone names a sequence, when the mode is %s", async (_, B) => {
    const system = switching(1.2, B);
    expect((await robustPeakGain(system)).converged).toBe(true);
    const error = await robustPeakGain(system, { variation: "arbitrary" }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "unstable", message: expect.stringMatching(/repeat the sequence/) });
    expect(growthUnder(system, error.details.parameters)).toBeGreaterThan(1e6);
  });

  test("on the very edge", async () => {
    await expectRejection(robustPeakGain(switching(1), { variation: "arbitrary" }), "unstable", /by about 1\./);
  });

  test("is prevented by a rate limit", async () => {
    const gain = await robustPeakGain(switching(1.2), { variation: { maxStep: [0.25] }, tolerance: 0.01 });
    expect(gain.converged).toBe(true);
    expectEncloses(gain, gain.worstCase.peak, 1e-11);
  });

  test("under dynamic blocks alone", async () => {
    // The loop's 1-norm is 0.18 times the sum of 0.9^k |cos(k pi / 4)|, which is 1.13.
    const c = 0.9 * Math.SQRT1_2;
    const parameters = [
      {
        min: -0.18,
        max: 0.18,
        A: [
          [1, 0],
          [0, 0],
        ],
      },
    ];
    const system = {
      ...switching(0),
      A: [
        [c, c],
        [-c, c],
      ],
      parameters,
    };
    expect((await robustPeakGain(system, { variation: "arbitrary" })).converged).toBe(true);
    await expectRejection(robustPeakGain(system, { variation: "dynamic" }), "unstable", /spectral radius/);
  });

  test("under dynamic blocks says when it has split a parameter", async () => {
    const A = [
      [0.6, 0.6],
      [-0.6, 0.6],
    ];
    const system = { ...switching(0), parameters: [{ min: -1, max: 1, A }] };
    await expectRejection(robustPeakGain(system, { variation: "dynamic" }), "unstable", /several independent blocks/);
  });

  test.each(VARIATIONS)("of a loop that is not well posed, %j", async (variation) => {
    const D = [
      [4, 1],
      [1, 0],
    ];
    const system = { D, dt: 1, parameters: [{ min: -1, max: 0.3 }] };
    await expectRejection(robustPeakGain(system, { variation }), "unstable", /not well posed at .*\[0.25\]/);
  });
});

describe("special systems", () => {
  test.each(VARIATIONS)("a slow lag, %j", async (variation) => {
    expectTight(await robustPeakGain(lag(0.9, 0.999), { variation }), 1000, 1e-12);
  });

  test.each(VARIATIONS)("no states, one point, and no gain, %j", async (variation) => {
    const matrix = { D: [[1, -2]], dt: 1, parameters: [{ min: -3, max: 1, D: [[0, 1]] }] };
    expectTight(await robustPeakGain(matrix, { variation }), 6);
    expectTight(await robustPeakGain(lag(0.5, 0.5), { variation }), 2);
    expectTight(await robustPeakGain({ ...lag(0, 0.5), C: [[0]] }, { variation }), 0);
  });

  // The denominator is (1 - p q)^6 - delta q^6. For delta >= 0 the response is positive, so the gain is 1 over its sum.
  test.each([0, 1])("a narrow filter in companion form, with %i of its coefficient in the parameter", async (share) => {
    const p = 1 - 2 ** -5;
    const a = [1, -6 * p, 15 * p ** 2, -20 * p ** 3, 15 * p ** 4, -6 * p ** 5, p ** 6];
    const filter = toStateSpace({ b: [0, 1], a });
    const last = filter.A.map((row, i) => row.map((_, j) => Number(i === 5 && j === 0)));
    const nominal = share * filter.A[5][0];
    filter.A[5][0] -= nominal;
    const system = { ...filter, parameters: [{ min: nominal - 2 ** -33, max: nominal + 2 ** -32, A: last }] };
    for (const variation of ["constant", "arbitrary", "dynamic"]) {
      expectTight(await robustPeakGain(system, { variation }), 2 ** 32 / 3, 1e-12);
    }
  });

  test("no parameters", async () => {
    expectTight(await robustPeakGain({ b: [1], a: [1, 0.5], parameters: [] }, { variation: "arbitrary" }), 2);
  });

  test("continuous time", async () => {
    const random = seeded(5);
    const small = (rows, cols) => random.rows(rows, cols).map((row) => row.map((x) => 0.1 * x));
    const parameters = [
      { min: 1, max: 2, A: small(3, 3) },
      { min: -1, max: 3, B: small(3, 2), C: small(2, 3) },
    ];
    const system = { ...continuousSystem(random, 3, 2, 2, -1), parameters };
    const gain = await robustPeakGain(system);
    const sampled = Math.max(...gridOf(system, 5).map((values) => peakGain(atParameters(system, values)).lower));
    expect(gain).toMatchObject({ converged: true });
    expect(gain.upper).toBeGreaterThanOrEqual(sampled);
    const { input, times, output } = gain.worstCase;
    expect(simulate(atParameters(system, gain.parameters), input, { times }).at(-1)[output]).toBeCloseTo(gain.lower, 4);
    expect((await robustPeakGain(system, { variation: "dynamic" })).lower).toBeGreaterThan(gain.lower);
    await expectRejection(robustPeakGain(system, { variation: "arbitrary" }), "unsupported", /discrete/);
  });
});

describe("options", () => {
  test.each([
    [{ variation: "slow" }, /variation must be/],
    [{ variation: { maxStep: [1] } }, /maxStep has 1 number, but there are 2 parameters/],
    [{ variation: { maxStep: [1, -1] } }, /maxStep\[1\]/],
    [{ horizon: 3 }, /Unknown option/],
  ])("%j is refused", (options, message) => expectRejection(robustPeakGain(thesis, options), "invalid-input", message));

  const hard = randomLft(seeded(4), { n: 8, p: 1, q: 1, repeats: [1, 1, 1], radius: 0.95, size: 0.02 });
  const options = { variation: { maxStep: [0.1, 0.1, 0.1] }, tolerance: 1e-9 };

  test("the time limit leaves bounds that hold", async () => {
    const gain = await robustPeakGain(hard, { ...options, timeLimit: 1e-9 });
    expect(gain.converged).toBe(false);
    expect(gain.upper).toBeGreaterThan(gridGain(hard, 2, 300));
  });

  test("a search reports and can be aborted", async () => {
    const controller = new AbortController();
    const stopping = {
      variation: { maxStep: [0.1, 0.1] },
      signal: controller.signal,
      onProgress: () => controller.abort(),
    };
    await expectRejection(robustPeakGain(thesis, stopping), "aborted", /aborted/);
  });
});

describe("two copies of a system that are subtracted", () => {
  const twins = (pole, slope, dt = 1) => ({
    A: [
      [pole, 0],
      [0, pole],
    ],
    B: [[0.3], [0.1]],
    C: [[0.1, -0.3]],
    dt,
    parameters: [
      {
        min: -0.2,
        max: 0.2,
        A: [
          [1, 0],
          [0, slope],
        ],
      },
    ],
  });

  test.each(["constant", "arbitrary", { maxStep: [0.1] }])(
    "have the gain 0 with the variation %j",
    async (variation) => {
      expect(await robustPeakGain(twins(0.5, 1), { variation })).toMatchObject({ lower: 0, upper: 0, converged: true });
    },
  );

  test("have the gain 0 in continuous time", async () => {
    expect(await robustPeakGain(twins(-1, 1, 0))).toMatchObject({ lower: 0, upper: 0, converged: true });
  });

  test("must still be stable", () => expectRejection(robustPeakGain(twins(0.9, 1)), "unstable", /0\.2/));

  test("do not cancel if they agree only at the centre, or have a parameter each", async () => {
    expectEncloses(await robustPeakGain(twins(0.5, 0.5)), 0.03 * (1 / 0.3 - 1 / 0.4), 1e-12);
    const parameters = [0, 1].map((k) => ({
      min: -0.2,
      max: 0.2,
      A: [
        [1 - k, 0],
        [0, k],
      ],
    }));
    expectEncloses(await robustPeakGain({ ...twins(0.5, 1), parameters }), 0.03 * (1 / 0.3 - 1 / 0.7), 1e-12);
  });

  test("do not cancel under dynamic blocks, which act on each copy apart", async () => {
    expect((await robustPeakGain(twins(0.5, 1), { variation: "dynamic" })).lower).toBeGreaterThan(0.05);
  });
});
