import { expect, test } from "vitest";
import { peakGain, simulate, worstCaseInput } from "../../src/index.js";
import filters from "../fixtures/filters.json";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { continuousSystem, discreteSystem, seeded } from "../support/random.js";

const random = seeded(12);

test.each([
  ["discrete", discreteSystem(random, 6, 3, 2, 0.97), undefined],
  ["discrete and unstable", discreteSystem(random, 4, 2, 3, 1.1), 60],
  ["an ill-conditioned filter", filters.butter16At1, undefined],
  ["a long filter", { b: random.rows(1, 400)[0], a: [1, 0.9] }, undefined],
  [
    "a discrete transfer matrix",
    {
      num: [
        [[1], [1, 2]],
        [[3], [1, 0]],
      ],
      den: [1, 0.6],
      dt: 1,
    },
    undefined,
  ],
  ["continuous", continuousSystem(random, 6, 3, 2, -0.1), undefined],
  ["continuous and unstable", continuousSystem(random, 4, 2, 3, 0.5), 7.3],
  [
    "a continuous transfer matrix",
    {
      num: [
        [[1], [1, 2, -1]],
        [[3], [1, 0]],
      ],
      den: [1, 0.6, 4],
      dt: 0,
    },
    undefined,
  ],
  ["a continuous gain", { D: [[1, -2]], dt: 0 }, undefined],
])("%s: the simulated input reaches the gain", (_, system, horizon) => {
  const worst = worstCaseInput(system, { horizon });
  const { input, times, peak, output } = worst;
  const gain = peakGain(system, { horizon });
  const response = simulate(system, input, { times });
  expect(worst.converged).toBe(true);
  expect(input.flat().every((x) => Math.abs(x) <= 1)).toBe(true);
  expectSameNumbers(response.at(-1)[output], peak, 1e-9);
  expectSameNumbers(peak, gain.lower, 1e-9);
  expect(Math.max(...response.flat().map(Math.abs))).toBeLessThanOrEqual(gain.upper * (1 + 1e-12));
  if (horizon) expect(times ? times.at(-1) : input.length).toBe(horizon);
  expect(JSON.parse(JSON.stringify(worst))).toEqual(worst);
});

test("an output of one's choice", () => {
  const system = discreteSystem(random, 3, 3, 2, 0.5);
  for (const [output, row] of peakGain(system).entries.upper.entries()) {
    expectSameNumbers(worstCaseInput(system, { output }).peak, row[0] + row[1], 1e-9);
  }
  expectError(() => worstCaseInput(system, { output: 3 }), "invalid-input", /output .* from 0 to 2/);
});

test("a lag switches every half period, counted back from the horizon", () => {
  const { times, input } = worstCaseInput({ num: [1], den: [1, 0.2, 1.01], dt: 0 }, { horizon: 10 });
  expectSameNumbers(times, [0, 10 - 3 * Math.PI, 10 - 2 * Math.PI, 10 - Math.PI, 10], 1e-12);
  expect(input).toEqual([[-1], [1], [-1], [1], [0]]);
});

test("an input that is too long to return asks for a horizon", () => {
  expectError(() => worstCaseInput({ b: [1], a: [1, -0.9999999] }), "too-large", /shorter horizon/);
});

test("an input that the time limit cut short says so, and an overflow is an error", () => {
  const short = worstCaseInput({ b: [1], a: [1, -0.99999] }, { timeLimit: 1e-6 });
  expect([short.converged, short.peak < 99_999]).toEqual([false, true]);
  expectError(
    () => worstCaseInput({ A: [[1]], B: [[1e154]], C: [[1e154]], dt: 1 }, { horizon: 4 }),
    "too-large",
    /1e308/,
  );
});

test("where doubles cannot hold the switching times, the peak is what the input does reach", () => {
  const stiff = {
    A: [
      [-1e-6, 0, 0],
      [0, -1e8, 1e9],
      [0, -1e9, -1e8],
    ],
    B: [[1e-6], [0], [1e9]],
    C: [[1, 1, 0]],
    dt: 0,
  };
  const { input, times, peak, converged } = worstCaseInput(stiff);
  expect([simulate(stiff, input, { times }).at(-1)[0], converged]).toEqual([peak, false]);
});
