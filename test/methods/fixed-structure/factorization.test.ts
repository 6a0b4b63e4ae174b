import { expect, test } from "vitest";
import { feedback, frequencyResponse, peakGain } from "../../../src/index.js";
import {
  bestFirFactors,
  factorizationBound,
  factorizationFeedback,
  firFactors,
  positiveSystemGain,
} from "../../../src/methods/index.js";
import { expectError, expectRejection, expectSameNumbers } from "../../support/expect.js";
import { discreteSystem, rescaleStates, seeded } from "../../support/random.js";
import { expectNear, expectPlainData, failureOf, fixture } from "../../synthesis/fixed-structure/support.js";

const cases = fixture("factorization");

/** At z = -1, where everything is real, G (I + D) or (I + D) G has to be N. */
function expectFactors(system, { N, D, side, direct }) {
  const G = frequencyResponse(system, [Math.PI])[0].map((row) => row.map(({ re }) => re));
  const at = (taps, first) =>
    taps.reduce((S, X, k) => S.map((row, i) => row.map((x, j) => x - (-1) ** k * X[i][j])), first);
  const M = at(
    D,
    D[0].map((row, i) => row.map((_, j) => Number(i === j))),
  );
  const [X, Y] = side === "right" ? [G, M] : [M, G];
  const product = X.map((row) => Y[0].map((_, j) => row.reduce((sum, x, k) => sum + x * Y[k][j], 0)));
  expectSameNumbers(product, at(N, direct ?? G.map((row) => row.map(() => 0))), 1e-7);
}

test.each(["factorization-example-1", "factorization-example-2"])("%s", async (id) => {
  const { system, transfer, expected } = cases[id];
  const [num, den] = ["num", "den"].map((part) => transfer.map((row) => row.map((entry) => entry[part])));
  for (const form of [system, { num, den, dt: 1 }]) {
    for (const [method, wanted] of [
      ["common", expected.method2],
      ["columns", expected.method3],
    ]) {
      const outcome = await (async () => factorizationBound(firFactors(form, { method })))().catch((error) => error);
      const { normN, normD } = outcome.details ?? outcome;
      expectSameNumbers([normN, normD], [wanted.normN, wanted.normD], 1e-8);
      if (wanted.bound === null) expect(outcome.code).toBe("inconclusive");
      else {
        const values = [wanted.bound, wanted.entrywiseBound, expected.gain];
        expectSameNumbers([outcome.bound, outcome.entrywise, outcome.gain.upper], values, 1e-8);
      }
    }
  }
});

test.each([1, 2])("factorization-example-%i-best-factorization", async (k) => {
  const { system, taps, expected } = cases[`factorization-example-${k}-best-factorization`];
  for (const [i, bound] of expected.bounds.entries()) {
    const found = bestFirFactors(system, { taps: taps[i] });
    if (bound === null) await expectRejection(found, "inconclusive", /more taps/);
    else {
      const result = factorizationBound(await found);
      expectNear(result.bound, bound);
      expect(result.upper).toBeGreaterThanOrEqual(expected.gain * (1 - 1e-8));
    }
  }
});

test("factorization-example-3", () => {
  const { N, D, K, expected } = cases["factorization-example-3"];
  const result = factorizationBound({ N, D }, { feedback: K });
  expectPlainData(result);
  const values = [expected.normN, expected.normDK, expected.bound, expected.gain];
  expectSameNumbers([result.normN, result.normD, result.bound, result.gain.upper], values, 1e-8);
  const first = [
    [-0.375, 0.05],
    [-0.3, 0],
    [-0.375, -0.15],
    [-0.4, 0],
  ];
  const second = [
    [0, -0.6],
    [0.075, -0.75],
    [0, -0.8],
    [-0.025, -0.75],
  ];
  const corners = [first.map((row) => [row, [0, -0.75]]), second.map((row) => [[-0.375, 0], row])];
  const sums = corners.map((list) => list.map((gain) => factorizationBound({ N, D }, { feedback: gain }).normD));
  expectSameNumbers(sums, expected.rowSumsAtCorners, 1e-8);
});

test("factorization-example-3-optimal", async () => {
  const { plant, N, D, expected } = cases["factorization-example-3-optimal"];
  const design = await factorizationFeedback(plant, { factors: { N, D }, gamma: 10 });
  expectPlainData(design);
  expectSameNumbers([design.bound, design.normD], [expected.bestBound, expected.smallestRowSums[0]], 1e-8);
  expect((await factorizationFeedback(plant)).upper).toBeLessThanOrEqual(design.upper * (1 + 1e-9));
  await expectRejection(factorizationFeedback(plant, { gamma: 3 }), "inconclusive", /above gamma/);
  await expectRejection(factorizationFeedback(plant, { factors: { N, D: N } }), "invalid-input", /do not multiply/);
});

test("factorization-proposition-3", async () => {
  const { plant, gamma, expected } = cases["factorization-proposition-3"];
  const design = await factorizationFeedback(plant, { gamma, method: "closed-form" });
  expectSameNumbers([design.upper, design.gain.lower], [expected.gain, expected.gain], 1e-8);
  await expectRejection(
    factorizationFeedback(plant, { gamma: 2, method: "closed-form" }),
    "inconclusive",
    /bound is 3,/,
  );
});

test("every method factors random systems on both sides, and every bound is above the gain", async () => {
  const random = seeded(9);
  for (let trial = 0; trial < 12; trial++) {
    const [n, p, q] = [random.integer(1, 6), random.integer(1, 3), random.integer(1, 3)];
    const system = rescaleStates(random, discreteSystem(random, n, p, q, 0.25), 4);
    if (trial % 3 === 0) system.B = system.B.map((row) => row.map(() => row[0]));
    const { upper } = peakGain(system);
    for (const side of ["right", "left"]) {
      const best = await bestFirFactors(system, { taps: 14, side });
      for (const factors of [
        best,
        ...["deadbeat", "common", "columns"].map((method) => firFactors(system, { method, side })),
      ]) {
        expectFactors(system, factors);
        const outcome = await (async () => factorizationBound(factors))().catch((error) => error);
        if (outcome instanceof Error)
          expect([outcome.code, outcome.details.normD >= 1]).toEqual(["inconclusive", true]);
        else expectNear(outcome.gain.upper, upper);
      }
      expectNear(factorizationBound(best).bound, upper, 1e-3);
    }
  }
});

test("static feedback on random systems keeps to its bound", async () => {
  const random = seeded(10);
  let solved = 0;
  for (let trial = 0; trial < 12; trial++) {
    const system = { ...discreteSystem(random, 3, random.integer(2, 3), random.integer(1, 3), 1.2), D: undefined };
    const design = await factorizationFeedback(system).catch((error) => expect(error.code).toBe("inconclusive"));
    if (!design?.controller) continue;
    const gain = peakGain(feedback(system, design.controller, { sign: 1 }));
    expectNear(design.gain.upper, gain.upper);
    expect(gain.lower).toBeLessThanOrEqual(design.upper);
    solved++;
  }
  expect(solved).toBeGreaterThan(8);
});

test("the bound is exact for a finite or a nonnegative response", () => {
  expectNear(factorizationBound({ N: [[[1, -2]], [[3, 0]]], D: [], direct: [[-1, 0]] }).upper, 7, 1e-12);
  const system = {
    A: [
      [0, 1],
      [0.25, 0.5],
    ],
    B: [[0], [1]],
    C: [
      [1, 2],
      [3, 0.5],
    ],
    dt: 1,
  };
  const result = factorizationBound(firFactors(system, { method: "common" }));
  expect(result.exact).toBe(true);
  expectSameNumbers([result.upper, positiveSystemGain(system).gain, peakGain(system).upper], [14, 14, 14], 1e-9);
});

test("refusals", async () => {
  const scalar = { A: [[0.5]], B: [[1]], C: [[1]], dt: 1 };
  expectError(() => positiveSystemGain({ ...scalar, A: [[-0.5]] }), "inconclusive", /A has a negative/);
  expectError(() => positiveSystemGain({ ...scalar, A: [[1]] }), "unstable", /pole at 1/);
  expectError(() => factorizationBound(firFactors({ b: [0, 1], a: [1, -1.2, 0.36] })), "inconclusive", /gain 1.56/);
  expectError(
    () => factorizationBound({ N: [[[1]]], D: [[[1, 2]]] }),
    "invalid-input",
    /factors.D\[0\] must be 1 by 1/,
  );
  expectError(() => firFactors({ ...scalar, dt: 0 }), "unsupported", /continuous/);
  await expectRejection(bestFirFactors(scalar), "invalid-input", /taps/);
  await expectRejection(factorizationFeedback({ ...scalar, D: [[1]] }), "unsupported", /feedthrough/);
  const hidden = {
    A: [
      [0.5, 0],
      [0, 2],
    ],
    B: [[1], [0]],
    C: [[1, 1]],
    dt: 1,
  };
  expect(await failureOf(factorizationFeedback(hidden))).toMatchObject({ code: "not-stabilizable" });
});
