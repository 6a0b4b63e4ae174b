import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { ROOT } from "../../support/models.js";

export const fixture = (name) => JSON.parse(readFileSync(`${ROOT}test/fixtures/${name}.json`, "utf8"));

export const filterOf = ({ num, den }) => ({ b: num, a: den });

export function expectNear(actual, expected, tolerance = 1e-6) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance * (Math.abs(expected) || 1),
  );
}

export function expectPlainData(result) {
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
}

export const failureOf = (promise) =>
  promise.then(
    () => null,
    (error) => error,
  );

export const rowSum = (row) => row.reduce((sum, x) => sum + Math.abs(x), 0);
