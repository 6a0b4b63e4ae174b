import { describe, expect, test } from "vitest";
import {
  cholesky,
  closeFeedback,
  exponential,
  lyapunovFactor,
  multiply,
  qr,
  riccati,
  solve,
  stabilizingGain,
  svd,
} from "../../src/engine/linalg.js";
import { add, build, identity, largest, product, scaled, transpose, zeros } from "../../src/linalg/matrix.js";
import { modulus, spectrum } from "../../src/linalg/spectrum.js";
import { parseMatrix } from "../../src/model/parse-numbers.js";
import { expectSameMatrix } from "../support/expect.js";
import { plainExponential, plainLyapunov, plainProduct, plainRiccati, plainSolve } from "../support/plain.js";
import { seeded, withRadius } from "../support/random.js";

const random = seeded(1);
const matrix = (rows) => parseMatrix(rows, "matrix");
const gram = (Z) => plainProduct(transpose(Z), Z);

test("products of every shape at the edges of the tiles", () => {
  for (const rows of [0, 1, 3, 4, 5, 17, 131]) {
    for (const inner of [0, 1, 2, 7, 260]) {
      for (const cols of [1, 2, 3, 4, 9, 22]) {
        const [A, B] = [random.matrix(rows, inner), random.matrix(inner, cols)];
        expectSameMatrix(multiply(A, B), plainProduct(A, B), 1e-14);
      }
    }
  }
});

test("products of triangular, banded and block diagonal factors", () => {
  const patterns = [
    (i, j) => i <= j,
    (i, j) => i > j,
    (i, j) => Math.abs(i - j) <= 2,
    (i, j) => i >> 3 === j >> 3,
    () => false,
  ];
  const masked = (rows, cols, keeps) => build(rows, cols, (i, j) => (keeps(i, j) ? random.normal() : 0));
  for (const [rows, inner, cols] of [
    [23, 21, 22],
    [50, 64, 47],
    [133, 270, 261],
  ]) {
    for (const left of patterns) {
      for (const right of patterns.slice(0, rows > 100 ? 2 : 5)) {
        const [A, B] = [masked(rows, inner, left), masked(inner, cols, right)];
        expectSameMatrix(multiply(A, B), plainProduct(A, B), 1e-14);
      }
    }
  }
});

test("LU solves systems of every size at the edges of its blocks", () => {
  for (const n of [1, 2, 3, 4, 5, 8, 9, 42]) {
    for (const cols of [1, 4, 11]) {
      const [A, B] = [random.matrix(n, n), random.matrix(n, cols)];
      expectSameMatrix(solve(A, B), plainSolve(A, B), 1e-11);
    }
  }
});

test("LU solves, pivots, and reports a singular matrix", () => {
  const [A, B] = [random.matrix(23, 23), random.matrix(23, 5)];
  expectSameMatrix(solve(A, B), plainSolve(A, B), 1e-12);
  expectSameMatrix(
    solve(
      matrix([
        [0, 1],
        [1, 0],
      ]),
      matrix([[2], [3]]),
    ),
    matrix([[3], [2]]),
    0,
  );
  expect(
    solve(
      matrix([
        [1, 2],
        [2, 4],
      ]),
      identity(2),
    ),
  ).toBeNull();
});

test("Cholesky factors a definite matrix and refuses any other", () => {
  const A = gram(random.matrix(20, 13));
  expectSameMatrix(gram(transpose(cholesky(A))), A, 1e-14);
  expect(
    cholesky(
      matrix([
        [1, 2],
        [2, 1],
      ]),
    ),
  ).toBeNull();
});

test("pivoted QR finds the rank", () => {
  const A = plainProduct(random.matrix(30, 5), random.matrix(5, 12));
  const { Q, R } = qr(A, 1e-12, 99, Infinity);
  expectSameMatrix(gram(Q), identity(5), 1e-14);
  expectSameMatrix(plainProduct(Q, R), A, 1e-13);
  expect(qr(A, 0, 3, Infinity).Q.cols).toBe(3);
});

test.each([
  [9, 4],
  [4, 9],
  [15, 15],
])("the SVD of a %i by %i matrix", (rows, cols) => {
  const A = random.matrix(rows, cols);
  const { U, values, V } = svd(A);
  const rank = Math.min(rows, cols);
  expectSameMatrix(gram(U), identity(rank), 1e-13);
  expectSameMatrix(gram(V), identity(rank), 1e-13);
  expectSameMatrix(
    product(
      U,
      build(rank, rank, (i, j) => (i === j ? values.data[i] : 0)),
      transpose(V),
    ),
    A,
    1e-13,
  );
  expect([...values.data]).toEqual([...values.data].sort((a, b) => b - a));
});

describe("eigenvalues", () => {
  test("their powers add up to the traces of the powers", () => {
    const A = withRadius(random.matrix(40, 40), 1);
    const poles = spectrum(A);
    for (let k = 1, P = A; k <= 6; k++, P = plainProduct(P, A)) {
      const trace = P.data.reduce((sum, x, at) => (at % 41 === 0 ? sum + x : sum), 0);
      const sum = poles.reduce(
        (total, pole) => total + modulus(pole) ** k * Math.cos(k * Math.atan2(pole.im, pole.re)),
        0,
      );
      expect(sum).toBeCloseTo(trace, 10);
    }
  });

  test("a cyclic shift, on which the plain shifts make no progress", () => {
    const poles = spectrum(build(12, 12, (i, j) => Number(j === (i + 1) % 12)));
    expect(poles).toHaveLength(12);
    for (const pole of poles) expect(modulus(pole)).toBeCloseTo(1, 13);
  });
});

describe("the exponential", () => {
  test.each([1e-4, 0.01, 0.05, 0.3, 4])("agrees with the Taylor series at size %f", (size) => {
    const A = scaled(random.matrix(9, 9), size);
    expectSameMatrix(exponential(A), plainExponential(A), 1e-12);
  });

  test.each([10, 100, 1000])("of a matrix whose powers are far smaller than its norm of %f", (size) => {
    // Its square is the identity, exactly. Any scaling and squaring loses about the cube of the size here.
    const A = matrix([
      [size, size + 1],
      [1 - size, -size],
    ]);
    expectSameMatrix(exponential(A), add(scaled(identity(2), Math.cosh(1)), A, Math.sinh(1)), 1e-16 * size ** 3);
  });

  test("keeps the digits of a slow mode beside a fast one, and of a decayed one", () => {
    const E = exponential(
      matrix([
        [-1e12, 1],
        [0, -1],
      ]),
    );
    expect(E.data[3] / Math.exp(-1)).toBeCloseTo(1, 13);
    expect(exponential(matrix([[-300]])).data[0] / Math.exp(-300)).toBeCloseTo(1, 11);
  });
});

test("the Lyapunov factor, and its refusal of an unstable matrix", () => {
  const [A, C] = [withRadius(random.matrix(11, 11), 0.99), random.matrix(2, 11)];
  expectSameMatrix(gram(lyapunovFactor(A, C, 40)), plainLyapunov(A, C), 1e-11);
  expect(lyapunovFactor(scaled(A, 1.02), C, 40)).toBeNull();
});

describe("the Riccati equation", () => {
  const shift = build(5, 5, (i, j) => (j === i + 1 ? 1.5 : 0));
  test.each([
    ["regular", withRadius(random.matrix(5, 5), 1.4), random.matrix(4, 2)],
    ["with a singular A", shift, random.matrix(4, 2)],
    [
      "with a singular D'D",
      withRadius(random.matrix(5, 5), 1.4),
      plainProduct(random.matrix(4, 1), random.matrix(1, 2)),
    ],
    ["with both singular", shift, zeros(4, 2)],
  ])("%s", (_, A, D) => {
    const [B, C] = [random.matrix(5, 2), random.matrix(4, 5)];
    const { F, Z, W, residual } = riccati(A, B, C, D, stabilizingGain(A, B), 2);
    expectSameMatrix(gram(Z), plainRiccati({ A, B, C, D }), 1e-9);
    expectSameMatrix(add(gram(plainProduct(D, W)), gram(product(Z, B, W))), identity(2), 1e-12);
    expect(largest(residual)).toBeLessThan(1e-11);
    expect(Math.max(...spectrum(add(A, plainProduct(B, F))).map(modulus))).toBeLessThan(1);
  });
});

test("feedback keeps what is left when its terms cancel", () => {
  // -1.5 + 1 / (1 - fl(1/3)), where fl(1/3) is 2^-54 / 3 below a third.
  const { hi } = closeFeedback(matrix([[-1.5]]), matrix([[1]]), matrix([[1 / 3]]), matrix([[1]]));
  expect(hi.data[0] / (-0.75 * 2 ** -54)).toBeCloseTo(1, 12);
});
