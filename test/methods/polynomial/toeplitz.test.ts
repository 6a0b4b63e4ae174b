import { describe, expect, test } from "vitest";
import { synthesizeL1 } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { fromRoots, oneNorm, padded, polynomialProduct, polynomialSum } from "../../../src/linalg/polynomial.js";
import {
  blockToeplitzDistance,
  interpolationConditioning,
  polynomialMatchingExists,
  polynomialMatchingPlant,
  toeplitzDistance,
} from "../../../src/methods/index.js";
import cases from "../../fixtures/polynomial.json";
import { expectError, expectRejection, expectSameNumbers, expectTight } from "../../support/expect.js";
import { seeded } from "../../support/random.js";

describe("toeplitzDistance", () => {
  const { a, b, expected } = cases["siso-minimum-distance"];

  test("the example of section 2.10", async () => {
    const result = await toeplitzDistance(a, b, { tolerance: 1e-9 });
    expectTight(result, expected.optimum, 1e-7);
    expect(result).toMatchObject({ samples: expected.length, unstableRoots: 5 });
    const support = range(result.residual.length).filter((k) => Math.abs(result.residual[k]) > 1e-9);
    expect(support).toEqual(expected.support);
    expectSameNumbers(
      support.map((k) => result.residual[k]),
      expected.values,
      1e-6,
    );
    expectSameNumbers(polynomialSum(b, polynomialProduct(a, result.x), -1), result.residual, 1e-12);
  });

  test.each(expected.sections)("its section of length $k", async ({ k, d }) => {
    const { section, upper, converged } = await toeplitzDistance(a, b, { samples: k });
    expectSameNumbers([section, upper], [d, d], 1e-7);
    expect(converged).toBe(k >= 36);
  });

  test("with stable roots a section is no bound, and the error estimate is one", async () => {
    const symbol = polynomialProduct([-0.5, 1], [1, -0.8]);
    const short = await toeplitzDistance(symbol, [1, 2, 3, 4], { samples: 2 });
    expect(short.section).toBeLessThan(short.lower);
    expect(short.errorEstimate).toBeGreaterThanOrEqual(oneNorm(short.residual));
    expectTight(await toeplitzDistance(symbol, [1, 2, 3, 4]), 1 + 1 + 0.75 + 0.5);
  });

  test("no unstable root, roots on the circle, and no b", async () => {
    expectTight(await toeplitzDistance([1, -0.5], [1, 1]), 0);
    expectTight(await toeplitzDistance([1, -1], [1, 2, -0.5]), 2.5);
    expectTight(await toeplitzDistance([0, 0, 2], [1, -2, 3]), 3);
    expectTight(await toeplitzDistance([-0.5, 1], []), 0);
  });

  test("random problems in any units agree with the state-space design", async () => {
    for (const seed of range(12)) {
      const random = seeded(seed);
      const radius = () => (random.uniform() < 0.6 ? 0.9 * random.uniform() : 1.2 + random.uniform());
      const roots = range(random.integer(1, 3)).map(() => {
        const [size, angle] = [radius(), random.uniform() < 0.5 ? 0 : 3 * random.uniform()];
        return { re: size * Math.cos(angle), im: size * Math.sin(angle), multiplicity: random.integer(1, 2) };
      });
      const [U, H] = [fromRoots([{ re: -0.4, im: 0 }, ...roots]), range(random.integer(1, 8)).map(random.normal)];
      const { upper } = await synthesizeL1(polynomialMatchingPlant({ H, U, V: [1] }), { tolerance: 1e-7 });
      const unit = 10 ** random.integer(-8, 8);
      const result = await toeplitzDistance(
        U.map((x) => x * unit ** 2),
        H.map((x) => x * unit),
      );
      expectTight(result, upper * unit, 2e-7);
    }
  });

  test("bad input", async () => {
    await expectRejection(toeplitzDistance([0], [1]), "invalid-input", /zero polynomial/);
    await expectRejection(toeplitzDistance(a, b, { samples: 3 }), "invalid-input", /samples must be .* from 5/);
    await expectRejection(toeplitzDistance(a, b, { k: 3 }), "invalid-input", /Unknown option/);
    await expectRejection(toeplitzDistance(a, b, { signal: AbortSignal.abort() }), "aborted", /aborted/);
  });
});

describe("the matrix problem of section 3.7", () => {
  const { H, U, V, expected } = cases["mimo-square"];

  test("Table 3.1", async () => {
    const { degree_q, norm } = cases["mimo-square-table"].expected;
    for (const degree of degree_q) {
      expectSameNumbers((await blockToeplitzDistance({ H, U, V }, { degree })).upper, norm[degree], 1e-6);
    }
  });

  test("a long section and the plant of shift registers reach the optimum", async () => {
    const { upper, E } = await blockToeplitzDistance({ H, U, V }, { degree: 90 });
    expectSameNumbers(upper, expected.optimum, 1e-6);
    expectSameNumbers(
      E.map((row) => row.map((entry) => padded(entry, 5))),
      expected.E,
      1e-4,
    );
    expectTight(await synthesizeL1(polynomialMatchingPlant({ H, U, V })), expected.optimum, 1e-9);
  });

  test("the relaxation is below the optimum only if epsilon is large enough", async () => {
    const at = (epsilon) => blockToeplitzDistance({ H, U, V }, { degree: 8, epsilon });
    const none = await at(0);
    expectSameNumbers(none.estimate, none.upper, 1e-8);
    expect((await at(1e-4)).estimate).toBeGreaterThan(expected.optimum);
    expect((await at(1e3)).estimate).toBeLessThanOrEqual(expected.optimum * (1 + 1e-9));
  });

  test("a multiblock problem with a long H", async () => {
    // The rows cost |1 - q| + 0.5 and |q|, which meet at 0.75.
    const problem = { H: [[[1, 0, 0, 0.5]], [[0]]], U: [[[1]], [[1]]], V: [1] };
    expectSameNumbers((await blockToeplitzDistance(problem, { degree: 0 })).upper, 0.75, 1e-9);
    await expectRejection(blockToeplitzDistance(problem), "invalid-input", /degree/);
    await expectRejection(blockToeplitzDistance({ ...problem, U: [1] }, { degree: 0 }), "invalid-input", /rows of U/);
  });

  test("existence", () => {
    expect(polynomialMatchingExists({ U, V })).toEqual({ guaranteed: true, angles: { U: [], V: [] } });
    const pair = { re: Math.cos(1), im: Math.sin(1) };
    const repeated = fromRoots([
      { ...pair, multiplicity: 3 },
      { re: 1, im: 0, multiplicity: 2 },
      { re: -0.999, im: 0 },
    ]);
    expectSameNumbers(polynomialMatchingExists({ U: repeated }).angles.U, [0, 1], 1e-6);
    const factor = fromRoots([pair]);
    const dropping = U.map((row, i) => row.map((entry) => (i === 0 ? polynomialProduct(entry, factor, [1e9]) : entry)));
    expectSameNumbers(polynomialMatchingExists({ U, V: dropping }).angles.V, [1], 1e-9);
    expect(polynomialMatchingExists({ U: [...dropping, [[1], [0, 1]]] }).guaranteed).toBe(true);
    expect(polynomialMatchingExists({ U: [U[0]], V: [V[0], V[0]] }).angles).toEqual({ U: null, V: null });
  });
});

test("the conditioning of section 2.11", () => {
  const { roots, length, expected, tolerance } = cases.conditioning;
  const { vandermonde, toeplitz } = interpolationConditioning(roots, length);
  expectSameNumbers([vandermonde / expected.vandermonde, toeplitz / expected.toeplitz], [1, 1], tolerance);
  for (const [longer, value] of Object.entries(expected.toeplitz_at_length)) {
    expectSameNumbers(interpolationConditioning(roots, Number(longer)).toeplitz, value, tolerance);
  }
  // The fourth roots of unity give orthogonal rows.
  expectSameNumbers(interpolationConditioning([1, -1, { re: 0, im: 1 }, { re: 0, im: -1 }], 8).vandermonde, 1, 1e-12);
  expect(interpolationConditioning([0.5, 0.5], 5).vandermonde).toBeNull();
  expectError(() => interpolationConditioning([{ re: 0, im: 1 }], 5), "invalid-input", /conjugate/);
  expectError(() => interpolationConditioning(roots, 10), "invalid-input", /length/);
});
