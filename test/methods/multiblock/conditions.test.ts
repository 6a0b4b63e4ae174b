import { describe, expect, test } from "vitest";
import { at } from "../../../src/linalg/matrix.js";
import { polynomialProduct } from "../../../src/linalg/polynomial.js";
import {
  interpolationConditions,
  l1OptimumExists,
  nullChains,
  youlaController,
  youlaFactors,
} from "../../../src/methods/index.js";
import { taylorCoefficients } from "../../../src/methods/multiblock/taylor.js";
import { realize } from "../../../src/model/model.js";
import { parseSystem } from "../../../src/model/parse.js";
import { expectError, expectSameNumbers } from "../../support/expect.js";
import { seeded } from "../../support/random.js";
import { innerProduct, loopResponse, matchingPlant, OPTIMA, randomPlant, seeds } from "./plants.js";

const times = (a, b) => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });
const plus = (a, b) => ({ re: a.re + b.re, im: a.im + b.im });
const ZERO = { re: 0, im: 0 };
const close = (re, im, multiplicity) => ({ re: expect.closeTo(re, 9), im: expect.closeTo(im, 9), multiplicity });
const summary = (chains) => chains.map(({ order }) => order);

/** A matrix of polynomials in 1/z, as a transfer matrix. */
function polynomialMatrix(entries) {
  const length = Math.max(...entries.flat().map((p) => p.length));
  const padded = (p) => Array.from({ length }, (_, k) => p[k] ?? 0);
  return { num: entries.map((row) => row.map(padded)), den: padded([1]), dt: 1 };
}

/** The first Taylor coefficients of a polynomial, by repeated division. */
function taylor(p, point, count) {
  let rest = p.map((re) => ({ re, im: 0 }));
  return Array.from({ length: count }, () => {
    for (let k = rest.length - 2; k >= 0; k--) rest[k] = plus(rest[k], times(point, rest[k + 1]));
    const [value = ZERO, ...quotient] = rest;
    rest = quotient;
    return value;
  });
}

function expectAnnihilated(entries, point, { order, vectors }) {
  for (const row of entries) {
    const series = row.map((p) => taylor(p, point, order));
    const size = Math.max(
      ...row.flatMap((p, j) => p.map((x) => Math.abs(x) * Math.hypot(vectors[0][j].re, vectors[0][j].im))),
    );
    for (let k = 0; k < order; k++) {
      const terms = vectors.slice(0, k + 1).flatMap((x, lag) => x.map((entry, j) => times(series[j][k - lag], entry)));
      const { re, im } = terms.reduce(plus);
      expect(Math.hypot(re, im)).toBeLessThan(1e-9 * Math.max(size, 1));
    }
  }
}

describe("nullChains", () => {
  const PAPER = [
    [[0.25, -1, 1], [0, -1, 1.5, 1], [0]],
    [[-0.125, 0.75, -1.5, 1], [0, -0.5, 1], [0]],
    [[0], [0], [0, 0, 1]],
  ];
  const HALF = { re: 0.5, im: 0 };

  test("the example of section 3.3", () => {
    const chains = nullChains(polynomialMatrix(PAPER), 0.5);
    expect(summary(chains)).toEqual([2, 1, 0]);
    for (const chain of chains) expectAnnihilated(PAPER, HALF, chain);
    const heads = chains.map(({ vectors }) => vectors[0].map(({ re }) => Math.abs(re)));
    expectSameNumbers(
      heads,
      [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      1e-12,
    );
    const series = taylorCoefficients(realize(parseSystem(polynomialMatrix(PAPER))), HALF, 3);
    expectSameNumbers(
      series.map((X) => at(X, 0, 1)),
      [0, 1.25, 3],
      1e-14,
    );
  });

  test("its left chains, its zero at the origin, and a point that is no zero", () => {
    const left = nullChains(polynomialMatrix(PAPER), 0.5, { side: "left" });
    expect(summary(left)).toEqual([2, 1, 0]);
    for (const chain of left)
      expectAnnihilated(
        [0, 1, 2].map((j) => PAPER.map((row) => row[j])),
        HALF,
        chain,
      );
    expect(summary(nullChains(polynomialMatrix(PAPER), 0))).toEqual([2, 1, 0]);
    expect(summary(nullChains(polynomialMatrix(PAPER), 0.3))).toEqual([0, 0, 0]);
  });

  test.each(seeds(12))("a hidden Smith form in bad units, seed %d", (seed) => {
    const random = seeded(seed);
    const point = seed % 2 ? { re: -0.4, im: 0 } : { re: 0.3, im: 0.6 };
    const factor = seed % 2 ? [0.4, 1] : [0.45, -0.6, 1];
    const orders = [0, 0, 0].map(() => random.integer(0, 3)).sort((a, b) => b - a);
    const [left, right, slope] = [0, 0, 0].map(() => random.rows(3, 3));
    const units = [1e-4, 1, 1e4];
    const entries = left.map((row, i) =>
      units.map((unit, j) => {
        const terms = orders.map((order, k) =>
          polynomialProduct([row[k] * unit * units[i]], [right[k][j], 0.3 * slope[k][j]], ...Array(order).fill(factor)),
        );
        return terms[0].map((_, power) => terms.reduce((sum, term) => sum + (term[power] ?? 0), 0));
      }),
    );
    const chains = nullChains(polynomialMatrix(entries), point);
    expect(summary(chains)).toEqual(orders);
    for (const chain of chains) expectAnnihilated(entries, point, chain);
  });

  test("refusals", () => {
    expectError(() => nullChains({ b: [1], a: [1, -2] }, 0.5), "invalid-input", /pole at the point/);
    expectError(
      () =>
        nullChains(
          polynomialMatrix([
            [
              [1, 1],
              [1, 1],
            ],
            [[2], [2]],
          ]),
          0.5,
        ),
      "invalid-input",
      /full rank/,
    );
    expectError(() => nullChains(polynomialMatrix([[[1, 1], [1]]]), 0.5), "invalid-input", /other side/);
    expectError(() => nullChains({ b: [1] }, { re: 1 }), "invalid-input", /point.im/);
    expectError(() => nullChains({ num: [1], den: [1, 1], dt: 0 }, 0), "unsupported", /continuous/);
  });
});

describe("interpolationConditions", () => {
  test("Example I has a delay and a zero in U, and the unstable pole in V", () => {
    const { zeros, zeroConditions, rankConditions } = interpolationConditions(OPTIMA["example-1a-optimum"].plant, {
      N: 5,
    });
    expect(zeros).toEqual({ U: [close(0, 0, 1), close(0.5, 0, 1)], V: [close(0.1, 0, 1)] });
    expect([zeroConditions.length, rankConditions.length]).toEqual([4, 5]);
  });

  test.each(seeds(10))("they are orthonormal, and any closed loop of random plant %d meets them", (seed) => {
    const plant = randomPlant(seed + 200);
    const { zeros, zeroConditions, rankConditions } = interpolationConditions(plant, { N: 2 });
    const [nz, nw] = [plant.C.length - plant.nmeas, plant.D[0].length - plant.ncon];
    const count = (list) => list.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
    expect(zeroConditions).toHaveLength(nw * count(zeros.U) + nz * count(zeros.V));
    expect(rankConditions).toHaveLength(2 * (nw * (nz - plant.ncon) + nz * (nw - plant.nmeas)));
    const conditions = [...zeroConditions, ...rankConditions];
    const random = seeded(seed);
    const controller = youlaController(
      youlaFactors(plant),
      [0, 1, 2].map(() => random.rows(plant.ncon, plant.nmeas)),
    );
    const response = loopResponse(plant, controller, Math.max(1, ...conditions.map(({ weights }) => weights.length)));
    const size = Math.sqrt(innerProduct(response, response));
    for (const [k, { weights, value }] of conditions.entries()) {
      expect((innerProduct(weights, response) - value) / size).toBeCloseTo(0, 8);
      expect(innerProduct(weights, weights)).toBeCloseTo(1, 9);
      if (k > 0) expect(innerProduct(weights, conditions[0].weights)).toBeCloseTo(0, 9);
    }
  });

  test("repeated and complex zeros that two rows share, and none that only one has", () => {
    const shared = polynomialProduct([0, 0, 1], [-0.5, 1], [-0.5, 1], [-0.5, 1], [0.45, -0.6, 1]);
    const U = [
      [0.2, 1],
      [1, 0.3],
    ].map((own) => polynomialProduct(shared, own));
    const plant = matchingPlant(
      [
        [1, 2],
        [0, 1],
      ],
      U,
    );
    const { zeros, zeroConditions } = interpolationConditions(plant);
    const sorted = [...zeros.U].sort((a, b) => a.multiplicity - b.multiplicity || a.im - b.im);
    expect(sorted).toEqual([close(0.3, -0.6, 1), close(0.3, 0.6, 1), close(0, 0, 2), close(0.5, 0, 3)]);
    expect(
      Math.max(...zeroConditions.flatMap(({ weights }) => weights.map((sample) => Math.abs(sample[1][0])))),
    ).toBeLessThan(1e-12);
    const factors = youlaFactors(plant);
    for (const zero of zeros.U) expect(summary(nullChains(factors.U, zero))).toEqual([zero.multiplicity]);
  });

  test("a row that has the zero once too often does not get its conditions alone", () => {
    const U = [polynomialProduct([-0.5, 1], [-0.5, 1]), [-0.5, 1]];
    const [{ weights }] = interpolationConditions(matchingPlant([[1], [1]], U)).zeroConditions;
    expectSameNumbers(
      weights
        .map((sample) => sample[1][0])
        .slice(0, 3)
        .map(Math.abs),
      [1, 0.5, 0.25].map((x) => x * Math.sqrt(0.75)),
      1e-9,
    );
  });

  test.each([2, 4, 6, 8])("for square plant %d they span the functionals of Corollary 3.2", (seed) => {
    const plant = randomPlant(seed, 0);
    const { zeros, zeroConditions } = interpolationConditions(plant);
    const { U, V } = youlaFactors(plant);
    const samples = Math.max(...zeroConditions.map(({ weights }) => weights.length));
    let checked = 0;
    for (const zero of [...zeros.U, ...zeros.V]) {
      for (const y of nullChains(U, zero, { side: "left" })) {
        for (const x of nullChains(V, zero).filter(({ order }) => order + y.order > 0)) {
          let power = { re: 1, im: 0 };
          const functional = Array.from({ length: samples }, (_, k) => {
            if (k > 0) power = times(power, zero);
            return y.vectors[0].map((a) => x.vectors[0].map((b) => times(times(a, b), power).re));
          });
          const inside = zeroConditions.reduce((sum, { weights }) => sum + innerProduct(weights, functional) ** 2, 0);
          expect(inside).toBeCloseTo(innerProduct(functional, functional), 7);
          checked++;
        }
      }
    }
    expect(checked).toBe(zeroConditions.length);
  });
});

describe("l1OptimumExists", () => {
  test("the paper's examples have an optimum", () => {
    for (const { plant } of Object.values(OPTIMA)) {
      expect(l1OptimumExists(plant)).toEqual({ guaranteed: true, zerosOnCircle: { U: [], V: [] } });
    }
  });

  test.each([1, 2, 3, 4])("a zero at -1 of multiplicity %d, as from Tustin's method", (multiplicity) => {
    const U = polynomialProduct([1, 0.3], ...Array(multiplicity).fill([1, 1]));
    expect(l1OptimumExists(matchingPlant([[1]], [U]))).toEqual({
      guaranteed: false,
      zerosOnCircle: { U: [close(-1, 0, multiplicity)], V: [] },
    });
  });

  test("a zero of one row is none of U, and one near the circle is not on it", () => {
    expect(
      l1OptimumExists(
        matchingPlant(
          [[1], [1]],
          [
            [-1, 1],
            [-0.5, 1],
          ],
        ),
      ).guaranteed,
    ).toBe(true);
    expect(
      l1OptimumExists(
        matchingPlant(
          [[1], [1]],
          [
            [-1, 1],
            [-2, 2],
          ],
        ),
      ).zerosOnCircle.U,
    ).toEqual([close(1, 0, 1)]);
    expect(l1OptimumExists(matchingPlant([[1]], [[-0.9999, 1]])).guaranteed).toBe(true);
  });

  test("an oscillator that w does not excite is a zero of V", () => {
    const plant = {
      A: [
        [0, 1],
        [-1, 0],
      ],
      B: [
        [0, 0],
        [0, 1],
      ],
      C: [
        [1, 0],
        [1, 0],
      ],
      D: [
        [0, 0],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    expect(l1OptimumExists(plant).zerosOnCircle).toEqual({ U: [], V: [close(0, 1, 1), close(0, -1, 1)] });
  });
});
