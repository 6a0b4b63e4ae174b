import fc from "fast-check";
import { expect, test } from "vitest";
import { isExactlyStable } from "../../src/linalg/exact-stability.js";
import { components } from "../../src/linalg/graph.js";
import { around, lowerEnd, NOTHING, nextUp, sum, upperEnd } from "../../src/linalg/interval.js";
import { at, build } from "../../src/linalg/matrix.js";
import { exactly, over, toDoubleDouble } from "../../src/linalg/rational.js";
import { fixed } from "../support/exact.js";
import { continuousSystem, discreteSystem, seeded } from "../support/random.js";

const moderate = fc.double({ min: 1e-40, max: 1e40, noNaN: true }).chain((x) => fc.constantFrom(x, -x));

test("a quotient rounds to the double that division gives, with a rest that is good to 2^-104", () => {
  fc.assert(
    fc.property(moderate, moderate, (x, y) => {
      const [hi, lo] = toDoubleDouble(over(exactly(x), exactly(y)));
      expect(hi).toBe(x / y);
      const [error, whole] = [(fixed(hi) + fixed(lo)) * fixed(y) - fixed(x) * fixed(1), fixed(x) * fixed(1)];
      expect((error * error) << 208n <= whole * whole).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("interval sums hold the exact sum, and are exact where it is a double", () => {
  fc.assert(
    fc.property(fc.array(moderate, { maxLength: 20 }), (terms) => {
      const total = terms.map((x) => around(x, 0, 0, 0)).reduce(sum, NOTHING);
      const exact = terms.reduce((all, x) => all + fixed(x), 0n);
      expect(fixed(lowerEnd(total)) <= exact && exact <= fixed(upperEnd(total))).toBe(true);
    }),
    { seed: 2, numRuns: 500 },
  );
  const three = sum(around(1, 0, 0, 0), around(2, 0, 0, 0));
  expect([lowerEnd(three), upperEnd(three)]).toEqual([3, 3]);
});

test("nextUp moves to the neighbour", () => {
  expect([1, -1, 1.5, 0].map(nextUp)).toEqual([1 + 2 ** -52, -1 + 2 ** -53, 1.5 + 2 ** -52, Number.MIN_VALUE]);
});

test("the exact test of stability agrees with the eigenvalues, 1e-6 from the boundary", () => {
  const random = seeded(3);
  const verdict = ({ A, dt }) =>
    isExactlyStable(
      A.map((row) => row.map(exactly)),
      dt > 0,
      Infinity,
    );
  for (let trial = 0; trial < 120; trial++) {
    const [n, margin] = [random.integer(1, 9), trial % 2 ? 1e-6 : -1e-6];
    expect(verdict(discreteSystem(random, n, 1, 1, 1 + margin))).toBe(margin < 0);
    expect(verdict(continuousSystem(random, n, 1, 1, margin))).toBe(margin < 0);
  }
});

test("components put a matrix into block triangular form", () => {
  const random = seeded(4);
  for (let trial = 0; trial < 100; trial++) {
    const A = build(12, 12, () => Number(random.uniform() < 0.12));
    const groups = components(A);
    expect(groups.flat().sort((a, b) => a - b)).toEqual([...Array(12).keys()]);
    const below = groups.flatMap((rows, k) =>
      rows.flatMap((i) =>
        groups
          .slice(0, k)
          .flat()
          .map((j) => at(A, i, j)),
      ),
    );
    expect(below.filter(Boolean)).toEqual([]);
  }
  expect(components(build(3, 3, (i, j) => Number(i > j)))).toEqual([[2], [1], [0]]);
});
