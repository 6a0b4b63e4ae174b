import { describe, expect, test } from "vitest";
import { rateLimitedVertices } from "../../src/analysis/robust-star/vertices.js";
import { atParameters, robustStarNorm, starNorm } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { nominal, uncertain } from "../fixtures/robust.json";
import cases from "../fixtures/robust-sdp.json";
import { expectRejection, expectSameNumbers } from "../support/expect.js";
import { continuousSystem, rescaleStates, seeded } from "../support/random.js";
import { randomLft, SWITCHING } from "../support/uncertain-random.js";

const times = (M, x) => M.map((row) => row.reduce((sum, entry, j) => sum + entry * x[j], 0));
const transposed = (M) => M[0].map((_, j) => M.map((row) => row[j]));

/** The most that one direction of the output reaches along these parameters, newest first, for inputs of length 1. */
function reached(system, sequence, direction) {
  const [first, ...rest] = sequence.map((values) => atParameters(system, values));
  let [row, sum] = [times(transposed(first.C), direction), Math.hypot(...times(transposed(first.D), direction))];
  for (const { A, B } of rest) [row, sum] = [times(transposed(A), row), sum + Math.hypot(...times(transposed(B), row))];
  return sum;
}

describe("the thesis' example", () => {
  test.each([
    [{}, cases.star.gainBoundFromCornersOnly],
    [{ multipliers: "full" }, cases.star.gainBound],
    [{ lyapunov: "per-corner" }, cases.dependent.gainBoundOneXPerCorner],
    [{ variation: "constant" }, cases.dependent.gainBound[0]],
  ])("%j", async (options, expected) => {
    const { upper, gainBound } = await robustStarNorm(uncertain, options);
    expectSameNumbers([gainBound, upper * Math.SQRT2], [expected, expected], 2e-6);
  });

  test("a limit on the rate", async () => {
    const options = { variation: { maxStep: cases.dependent.maxStep[1] }, tolerance: 1e-3 };
    expectSameNumbers((await robustStarNorm(uncertain, options)).gainBound, cases.dependent.gainBound[1], 1e-3);
  }, 60_000);

  test("a quadratic ellipsoid under arbitrary variation", async () => {
    const options = { variation: { maxStep: cases.dependent.maxStep[2] }, lyapunov: { degree: 2 }, tolerance: 1e-3 };
    expectSameNumbers((await robustStarNorm(uncertain, options)).gainBound, cases.dependent.gainBound[2], 1e-3);
  });

  test("the vertices of rate-limited sequences", () => {
    const counts = cases.vertices.maxStep.map((step) => [1, 2, 3, 4].map((n) => rateLimitedVertices(step, n).length));
    expect(counts).toEqual(cases.vertices.counts);
  });
});

test("without uncertainty it is the star norm of the Lyapunov equations", async () => {
  const fixed = { ...uncertain, parameters: [0.5, 0.6].map((value) => ({ min: value, max: value })) };
  const continuous = continuousSystem(seeded(1), 4, 2, 3, -0.2);
  const noState = { D: [[3, 4]], dt: 1 };
  for (const [system, same] of [
    [{ ...nominal, parameters: [] }, nominal],
    [fixed, atParameters(uncertain, [0.5, 0.6])],
    [{ ...continuous, parameters: [] }, continuous],
    [{ ...noState, parameters: [] }, noState],
  ]) {
    for (const multipliers of ["auto", "full"]) {
      const ratio = (await robustStarNorm(system, { multipliers })).upper / starNorm(same).lower;
      expect(ratio).toBeGreaterThan(1);
      expect(ratio).toBeLessThan(1 + 1e-5);
    }
  }
});

test.each([
  [[1, 1], {}],
  [[2], {}],
  [[1, 1], { lyapunov: "per-corner" }],
  [[2], { lyapunov: { degree: 1 } }],
  [[1], { lyapunov: { degree: 3 } }],
])("no sequence of parameters passes the bound: repeats %j, %j", async (repeats, options) => {
  const random = seeded(repeats.length + 7);
  const system = randomLft(random, 2, repeats, 1);
  const { upper } = await robustStarNorm(system, { ...options, tolerance: 1e-4 });
  const draw = () =>
    system.parameters.map(({ min, max }) => [min, max, min + (max - min) * random.uniform()][random.integer(0, 2)]);
  const worst = Math.max(...range(60).map((k) => reached(system, range(15).map(draw), [Math.cos(k), Math.sin(k)])));
  expect(worst).toBeLessThan(upper);
  expect(worst).toBeGreaterThan(0.7 * upper);
});

test.each([0, 1])("it bounds each frozen system, and units do not matter (dt %i)", async (dt) => {
  const random = seeded(3);
  const system = randomLft(random, 3, [2, 1], dt);
  const { upper } = await robustStarNorm(system);
  for (const _ of range(10)) {
    const values = system.parameters.map(({ min, max }) => min + (max - min) * random.uniform());
    expect(starNorm(atParameters(system, values)).lower).toBeLessThan(upper);
  }
  expectSameNumbers((await robustStarNorm(rescaleStates(random, system, 5))).upper, upper, 1e-5);
});

test.each([
  [1e100, 1e160],
  [1e-200, 1],
  [1e200, 1e-200],
])("an input of size %d and an output of size %d", async (b, c) => {
  const lag = { A: [[0]], B: [[b]], C: [[c]], dt: 1, parameters: [{ min: -0.75, max: 0.5, A: [[1]] }] };
  expectSameNumbers((await robustStarNorm(lag)).upper, 4 * b * c, 2e-6);
});

test("a repeated parameter whose worst value is inside its range", async () => {
  // 1 - delta^2, which is 0 at both corners.
  const bump = {
    D: [
      [0, 1, 0],
      [0, 0, 1],
      [-1, 0, 1],
    ],
    dt: 1,
    parameters: [{ min: -1, max: 1, repeat: 2 }],
  };
  expectSameNumbers((await robustStarNorm(bump)).upper, 1, 1e-5);
  await expectRejection(robustStarNorm(bump, { lyapunov: "per-corner" }), "unsupported", /repeated parameter/);
});

test("a system that only switching makes unstable has a bound only for slow parameters", async () => {
  const system = SWITCHING;
  await expectRejection(robustStarNorm(system), "inconclusive", /may be unstable when its parameters vary/);
  const { upper } = await robustStarNorm(system, { variation: { maxStep: [0.1] }, tolerance: 1e-3 });
  expect(upper).toBeGreaterThan(starNorm(atParameters(system, [0.5])).lower);
});

test("refusals", async () => {
  const lag = (max, dt = 1) => ({ A: [[-0.5]], B: [[1]], C: [[1]], dt, parameters: [{ min: 0, max, A: [[1]] }] });
  const singular = {
    D: [
      [1, 1],
      [1, 0],
    ],
    dt: 1,
    parameters: [{ min: -3, max: 2 }],
  };
  await expectRejection(robustStarNorm(lag(2)), "unstable", /parameters \[2\]/);
  await expectRejection(robustStarNorm(singular), "unstable", /not well posed at the parameters \[1\]/);
  await expectRejection(robustStarNorm(lag(0.1, 0), { lyapunov: { degree: 2 } }), "unsupported", /discrete/);
  await expectRejection(robustStarNorm(lag(1), { variation: "dynamic" }), "invalid-input", /variation must be/);
  await expectRejection(robustStarNorm(lag(1), { lyapunov: { degree: 0 } }), "invalid-input", /lyapunov.degree/);
  await expectRejection(robustStarNorm(lag(1), { signal: AbortSignal.abort() }), "aborted", /aborted/);
  await expectRejection(robustStarNorm(lag(1), { timeLimit: 1e-9 }), "inconclusive", /time limit/);
});
