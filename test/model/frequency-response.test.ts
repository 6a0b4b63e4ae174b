import { expect, test } from "vitest";
import { dcGain, frequencyResponse, stepResponse } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../support/random.js";
import { valueAt } from "./reference.js";

test.each(range(8, 1))("the response is that of plain elimination, in any units (%i)", (seed) => {
  const random = seeded(seed);
  const system =
    seed % 2 ? { ...discreteSystem(random, seed, 2, 3, 1.3), dt: 0.1 } : continuousSystem(random, seed, 2, 3, 1);
  const scaled = rescaleStates(random, system, 8);
  const [response] = frequencyResponse(scaled, [7]);
  const plain = seed % 2 ? valueAt(system, Math.cos(0.7), Math.sin(0.7)) : valueAt(system, 0, 7);
  const parts = ["re", "im"].flatMap((part) => response.map((row) => row.map((z) => z[part])));
  expectSameNumbers(
    parts,
    plain.map((row) => row.slice(0, 3)),
    1e-10,
  );
  expectSameNumbers(
    dcGain(scaled),
    valueAt(system, seed % 2, 0)
      .slice(0, 2)
      .map((row) => row.slice(0, 3)),
    1e-10,
  );
});

test("a response keeps its digits where it has rolled off to 1e-60, and beside a repeated resonance", () => {
  const size = (system, frequency) =>
    frequencyResponse(system, [frequency]).map(([[{ re, im }]]) => Math.hypot(re, im));
  const binomial = [1, 10, 45, 120, 210, 252, 210, 120, 45, 10, 1];
  expectSameNumbers(size({ num: [1], den: binomial, dt: 0 }, 1e6), (1 + 1e12) ** -5, 1e-10);
  // (s^2 + s / 256 + 1)^3, whose coefficients are exact.
  const d = 2 ** -8;
  const den = [1, 3 * d, 3 + 3 * d * d, 6 * d + d ** 3, 3 + 3 * d * d, 3 * d, 1];
  expectSameNumbers(size({ num: [1], den, dt: 0 }, 1), 2 ** 24, 1e-10);
});

test("a long filter needs no state matrix", () => {
  const [[[{ re, im }]]] = frequencyResponse({ b: new Array(5000).fill(1) }, [0.01]);
  expectSameNumbers(Math.hypot(re, im), Math.abs(Math.sin(25) / Math.sin(0.005)), 1e-10);
});

test("a pole on the axis is an error unless it is cancelled", () => {
  expectError(
    () => frequencyResponse({ num: [1], den: [1, 0, 4], dt: 0 }, [1, 2]),
    "invalid-input",
    /frequencies\[1\]/,
  );
  expectError(() => dcGain({ b: [1], a: [1, -1] }), "unstable", /pole at 1/);
  expect(dcGain({ num: [3, 0], den: [1, 2, 0], dt: 0 })).toEqual([[1.5]]);
});

test("a step response starts at D and follows its closed form", () => {
  const times = [0, 0.5, 3, 40];
  const wanted = times.map((t) => 2 - Math.exp(-t));
  expectSameNumbers(stepResponse({ num: [1, 2], den: [1, 1], dt: 0 }, { times }), wanted, 1e-13);
  expectSameNumbers(
    stepResponse({ num: [1], den: [1, 0, 0], dt: 0 }, { times }),
    times.map((t) => (t * t) / 2),
    1e-13,
  );
  expect(stepResponse({ b: [1], a: [1, -0.5] }, { samples: 3 }).flat(2)).toEqual([1, 1.5, 1.75]);
});
