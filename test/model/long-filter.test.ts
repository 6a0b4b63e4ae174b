import { expect, test } from "vitest";
import { simulate } from "../../src/index.js";

/** Whole numbers from -500 to 500, whose sums of products are exact in doubles. */
const wholeNumbers = (length, seed) => Array.from({ length }, (_, k) => Math.round(500 * Math.sin(seed * k * k + 1)));
const exactAt = (b, input, k) => b.reduce((sum, tap, age) => (age <= k ? sum + tap * input[k - age] : sum), 0);

test.each([
  [1025, 300_000],
  [4096, 70_000],
  [40_000, 20_000],
  [300_000, 300_000],
])("a filter of %i taps on %i samples has the sums of the definition", (taps, samples) => {
  const [b, input] = [wholeNumbers(taps, 1), wholeNumbers(samples, 2)];
  const output = simulate({ b }, input).flat();
  const largest = 500 * b.reduce((sum, tap) => sum + Math.abs(tap), 0);
  const worst = output.reduce((most, y) => Math.max(most, Math.abs(y - Math.round(y))), 0);
  expect([output.length, worst < 1e-15 * largest]).toEqual([samples, true]);
  for (let part = 0; part <= 50; part++) {
    const k = Math.floor(((samples - 1) * part) / 50);
    expect(output[k]).toBeCloseTo(exactAt(b, input, k), 4);
  }
});

test("a long filter may have a denominator, and numbers of any size", () => {
  // This is the sum of the last 19999 inputs.
  const b = Array.from({ length: 20_000 }, (_, k) => 1e300 * (k === 0 ? 1 : k === 19_999 ? -1 : 0));
  const output = simulate({ b, a: [1, -1] }, new Array(30_000).fill(1e-300)).flat();
  for (const k of [0, 7, 19_998, 29_999]) expect(output[k]).toBeCloseTo(Math.min(k + 1, 19_999), 8);
});

test("a short filter is summed directly, however long the input", () => {
  const [b, input] = [wholeNumbers(1024, 1), wholeNumbers(300_000, 2)];
  expect(simulate({ b }, input).every(([y]) => Number.isInteger(y))).toBe(true);
});
