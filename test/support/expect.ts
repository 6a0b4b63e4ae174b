import { expect } from "vitest";
import { PeakgainError } from "../../src/index.js";
import { add, largest } from "../../src/linalg/matrix.js";

export function expectError(action, code, message) {
  let caught: unknown;
  try {
    action();
  } catch (error) {
    caught = error;
  }
  expect(caught).toBeInstanceOf(PeakgainError);
  expect(caught).toMatchObject({ code, message: expect.stringMatching(message) });
}

export async function expectRejection(promise, code, message) {
  await expect(promise).rejects.toBeInstanceOf(PeakgainError);
  await expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
}

export function expectSameMatrix(actual, expected, tolerance) {
  expect([actual.rows, actual.cols]).toEqual([expected.rows, expected.cols]);
  expect(largest(add(actual, expected, -1))).toBeLessThanOrEqual(tolerance * largest(expected));
}

export function expectSameNumbers(actual, expected, tolerance) {
  const [x, y] = [actual, expected].map((nested) => Float64Array.from([nested].flat(Infinity)));
  expectSameMatrix({ rows: 1, cols: x.length, data: x }, { rows: 1, cols: y.length, data: y }, tolerance);
}

/** `accuracy` is how well the reference itself is known, relative to its size. */
export function expectEncloses({ lower, upper }, value, accuracy = 0) {
  expect(lower).toBeLessThanOrEqual(value * (1 + accuracy));
  expect(upper).toBeGreaterThanOrEqual(value * (1 - accuracy));
}

export function expectTight(bounds, value, accuracy = 0) {
  expectEncloses(bounds, value, accuracy);
  expect(bounds.converged).toBe(true);
}
