import { describe, expect, test } from "vitest";
import { peakGain, toStateSpace } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { fromRoots, padded } from "../../../src/linalg/polynomial.js";
import { entryProduct, entrySum } from "../../../src/linalg/polynomial-matrix.js";
import {
  leftFractionGain,
  leftFractionHankelValues,
  polynomialModularProduct,
  polynomialModularShift,
} from "../../../src/methods/index.js";
import cases from "../../fixtures/polynomial.json";
import { expectEncloses, expectError, expectSameNumbers, expectTight } from "../../support/expect.js";
import { discreteSystem, seeded } from "../../support/random.js";

const METHODS = ["division", "fft"];

const randomMatrix = (random, rows, cols, length) =>
  range(rows).map((i) => range(cols).map(() => range(length(i)).map(random.normal)));

/** The state of a system is the left fraction (z I - A)^-1 B. */
function stateFraction({ A, B }) {
  return { D: A.map((row, i) => row.map((x, j) => [-x, Number(i === j)])), N: B.map((row) => row.map((x) => [x])) };
}

/** A unimodular matrix, whose product with a row-reduced one is not row reduced. */
function unimodular(random, m) {
  const triangle = (side) =>
    range(m).map((i) => range(m).map((j) => (i === j ? [1] : side * (i - j) > 0 ? [random.integer(-2, 2), 1] : [])));
  return entryProduct(triangle(1), triangle(-1));
}

// C (z I - A)^-1 B + D of (4.12) with x3 eliminated: x3 = (-0.3 y1 + 0.1 y2 + u2) / (z + 0.9), less the feedthrough.
const strictlyProper = {
  D: [
    [
      [-0.66, -0.1, 1],
      [0.46, 0.6],
    ],
    [
      [-0.69, -0.6],
      [-0.31, 0.5, 1],
    ],
  ],
  N: [
    [[], [0.8]],
    [[0.9, 1], [-0.5]],
  ],
};
const feedthrough = cases["norm-state-space"].system.D.map((row) => row.map((x) => [x]));
const exact = { D: strictlyProper.D, N: entrySum(strictlyProper.N, entryProduct(strictlyProper.D, feedthrough), 1) };

describe.each(METHODS)("leftFractionGain by %s", (method) => {
  test.each([
    ["norm-fraction", cases["norm-fraction"]],
    ["norm-state-space", exact],
  ])("%s", (id, fraction) => {
    const { expected, system } = cases[id];
    const gain = leftFractionGain(fraction, { method });
    expectTight(gain, expected.norm, 1e-13);
    expectTight(peakGain(system), expected.norm, 1e-13);
    expectSameNumbers(gain.rows.upper, expected.row_norms, 1e-8);
  });

  test("the tail bounds hold where the printed inequality fails", () => {
    // All of the response lies in the tail of the first head, and the loose tolerance stops there.
    const late = [...padded([], 63), 1];
    const wide = leftFractionGain({ D: [[[-0.999, 1]]], N: [range(9).map(() => [1])] }, { method, tolerance: 0.99 });
    expect(wide.upper).toBeGreaterThanOrEqual(9000);
    expect(wide.lower).toBeLessThanOrEqual(9000);
    expectTight(leftFractionGain({ D: [[late]], N: [range(9).map(() => [1])] }, { method }), 9);
    for (const id of ["tail-bound-counterexample-wide", "tail-bound-counterexample-tall"]) {
      const { system, expected } = cases[id];
      const D = system.C.map((_, i) => system.C.map((_, j) => (i === j ? [0, 1] : [])));
      const fraction = { D, N: system.C.map(() => system.B[0].map((x) => [x])) };
      expectTight(leftFractionGain(fraction, { method }), expected.norm);
      expectSameNumbers(leftFractionHankelValues(fraction), padded(expected.hankel_singular_values, D.length), 1e-12);
    }
  });

  test("random fractions, reduced or not, at every tolerance", () => {
    for (const seed of range(24)) {
      const random = seeded(seed);
      const n = random.integer(1, 4);
      const system = discreteSystem(random, n, n, random.integer(1, 3), [0.3, 0.9, 0.99][seed % 3]);
      const { D, N } = stateFraction(system);
      const W = unimodular(random, n);
      const fraction = seed % 2 ? { D, N } : { D: entryProduct(W, D), N: entryProduct(W, N) };
      const C = range(n).map((i) => range(n).map((j) => Number(i === j)));
      const { upper } = peakGain({ A: system.A, B: system.B, C, dt: 1 }, { tolerance: 1e-13 });
      for (const tolerance of [0.9, 1e-3, 1e-8])
        expectTight(leftFractionGain(fraction, { method, tolerance }), upper, 1e-10);
    }
  });

  test("an ill-conditioned denominator gives wider bounds that still hold", () => {
    const D = fromRoots([{ re: 0.97, im: 0.01, multiplicity: 3 }]);
    const { lower, upper } = peakGain({ num: [1], den: [...D].reverse(), dt: 1 });
    const gain = leftFractionGain({ D, N: [1] }, { method });
    expect(gain.converged).toBe(false);
    expect(gain.lower).toBeLessThanOrEqual(lower);
    expect(gain.upper).toBeGreaterThanOrEqual(upper);
    expect(gain.upper - gain.lower).toBeLessThan(0.01 * upper);
  });

  test("constant and zero fractions", () => {
    expectTight(leftFractionGain({ D: [[[2]]], N: [[[3], [-1]]] }, { method }), 2);
    expect(leftFractionGain({ D: [0.5, 1], N: [0] }, { method })).toMatchObject({
      lower: 0,
      upper: 0,
      converged: true,
    });
  });
});

describe("leftFractionHankelValues", () => {
  test("the example of section 4.5, whose fraction here has one common root", () => {
    const expected = cases["norm-state-space"].expected.hankel_singular_values;
    expectSameNumbers(leftFractionHankelValues(exact), [...expected, 0], 1e-10);
    expect(leftFractionHankelValues({ D: [2], N: [1] })).toEqual([]);
  });

  test("an eightfold root, for which the observer form is no basis", () => {
    const D = fromRoots([{ re: 31 / 32, im: 0, multiplicity: 8 }]);
    // The squares of the values sum to those of the Hankel matrix, which has sample k in k places.
    let [sample, squares] = [1, 0];
    for (let k = 8; k < 5000; k++) [sample, squares] = [(sample * (31 / 32) * k) / (k - 7), squares + k * sample ** 2];
    expectSameNumbers(Math.hypot(...leftFractionHankelValues({ D, N: [1] })), Math.sqrt(squares), 1e-9);
    for (const method of METHODS) expectEncloses(leftFractionGain({ D, N: [1] }, { method, tolerance: 0.95 }), 32 ** 8);
  });

  test("bad fractions are refused", () => {
    for (const method of [leftFractionHankelValues, leftFractionGain]) {
      expectError(() => method({ D: [1, 0.5], N: [1] }), "unstable", /root at about -2/);
      expectError(() => method({ D: [0.5, 1], N: [0, 0, 1] }), "invalid-input", /improper/);
      expectError(() => method({ D: [[[1], [1]]], N: [1] }), "invalid-input", /columns of D/);
      expectError(() => method({ D: [0.5, Number.NaN], N: [1] }), "invalid-input", /D\[1\]/);
      expectError(() => method(toStateSpace({ b: [1] })), "invalid-input", /D\[0\]\[0\] must be a list/);
      const singular = [
        [[1, 1], [2]],
        [
          [0, 1, 1],
          [0, 2],
        ],
      ];
      expectError(() => method({ D: singular, N: [[[1]], [[1]]] }), "invalid-input", /singular/);
    }
    expectError(() => leftFractionGain(exact, { method: "dft" }), "invalid-input", /method/);
  });
});

describe("modular arithmetic", () => {
  const evened = (R) => R.map((row) => row.map((entry) => padded(entry, 12)));

  test("the shift and the product agree with exact long division", () => {
    const { N, D, k, expected } = cases["modular-shift"];
    expectSameNumbers(evened(polynomialModularShift(N, D, k)), evened(expected.remainder), 1e-12);
    const product = cases["modular-product"];
    const remainder = polynomialModularProduct(product.A, product.B, product.D);
    expectSameNumbers(evened(remainder), evened(product.expected.remainder), 1e-12);
  });

  test("D Q + R leaves R, with unequal row degrees, constant rows and a D that is not reduced", () => {
    for (const seed of range(30)) {
      const random = seeded(seed);
      const [m, cols] = [random.integer(1, 3), random.integer(1, 3)];
      const degrees = range(m).map((i) => random.integer(i === 0 ? 1 : 0, 3));
      const W = seed % 2 ? unimodular(random, m) : range(m).map((i) => range(m).map((j) => [Number(i === j)]));
      const reduced = randomMatrix(random, m, m, (i) => degrees[i] + 1);
      for (const i of range(m)) reduced[i][i][degrees[i]] += 6;
      const D = entryProduct(W, reduced);
      const R = entryProduct(
        W,
        randomMatrix(random, m, cols, (i) => degrees[i]),
      );
      const P = entrySum(
        R,
        entryProduct(
          D,
          randomMatrix(random, m, cols, () => 4),
        ),
        1,
      );
      expectSameNumbers(evened(polynomialModularShift(P, D, 0)), evened(R), 1e-9);
      const B = randomMatrix(random, cols, 2, () => 3);
      const divided = polynomialModularShift(entryProduct(R, B), D, 0);
      expectSameNumbers(evened(polynomialModularProduct(P, B, D)), evened(divided), 1e-8);
      const shifted = R.map((row) => row.map((entry) => [0, 0, 0, ...entry]));
      expectSameNumbers(evened(polynomialModularShift(R, D, 3)), evened(polynomialModularShift(shifted, D, 0)), 1e-9);
    }
  });

  test("limits and bad input", () => {
    expect(polynomialModularShift([1], [1, 0, 1], 1_000_002)).toEqual([[[-1, 0]]]);
    expect(polynomialModularShift([1, 2], [3], 1)).toEqual([[[0]]]);
    expectError(() => polynomialModularShift([1], [-2, 1], 2000), "too-large", /overflows/);
    expectError(() => polynomialModularShift([1], [1, 1], 1e12), "too-large", /operations/);
    expectError(() => polynomialModularShift([1], [1, 1], -1), "invalid-input", /^k must/);
    expectError(() => polynomialModularProduct([[[1], [1]]], [1], [1, 1]), "invalid-input", /columns of A/);
  });
});
