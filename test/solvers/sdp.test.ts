import { describe, expect, test } from "vitest";
import { cholesky } from "../../src/engine/linalg.js";
import { symmetricSpectrum } from "../../src/engine/sdp.js";
import { hinfNorm } from "../../src/index.js";
import { add, build, dot, identity, product, range, scaled, transpose } from "../../src/linalg/matrix.js";
import { spectrum } from "../../src/linalg/spectrum.js";
import { AffineMatrix, SemidefiniteModel } from "../../src/methods/index.js";
import { expectError, expectRejection, expectSameMatrix, expectSameNumbers } from "../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../support/random.js";

const { blocks, blockDiagonal } = AffineMatrix;
const symmetricPart = (M) => add(M, transpose(M));
const matrixOf = (rows) => build(rows.length, rows[0].length, (i, j) => rows[i][j]);
const eigenvaluesOf = (M) => spectrum(M).map(({ re }) => re);

function expectMinimum(result, optimum, tolerance = 2e-7) {
  expect(result).toMatchObject({ status: "optimal", verified: true });
  expect(result.objective).toBeGreaterThan(optimum - 1e-9 * Math.abs(optimum));
  expect(result.objective).toBeLessThan(optimum + tolerance * Math.abs(optimum));
  expect(result.bound).toBeLessThan(optimum + 1e-9 * Math.abs(optimum));
  expect(result.bound).toBeGreaterThan(optimum - tolerance * Math.abs(optimum));
}

function boundedReal({ A, B, C, D, dt }) {
  const sdp = new SemidefiniteModel();
  const [X, gamma] = [sdp.symmetric("X", A.length), sdp.scalar("gamma")];
  const [Iw, Iz] = [gamma.timesIdentity(B[0].length), gamma.timesIdentity(C.length)];
  sdp.atLeast(X, 0);
  const top =
    dt === 0
      ? blocks([
          [X.times(A).plusTranspose(), X.times(B)],
          ["*", 0],
        ])
      : null;
  const change = top ?? X.congruence(blocks([[A, B]])).minus(blockDiagonal(X, Iw.times(0)));
  sdp.atMost(
    blocks([
      [change.minus(blockDiagonal(X.times(0), Iw)), "*"],
      [blocks([[C, D]]), Iz.times(-1)],
    ]),
    0,
  );
  return { sdp, gamma };
}

test.each([1, 2, 3, 7, 30])("the eigenvectors of a symmetric matrix of size %i rebuild it", (n) => {
  const random = seeded(n);
  const thin = random.matrix(n, 1);
  for (const M of [symmetricPart(random.matrix(n, n)), product(thin, transpose(thin)), scaled(identity(n), 1e-200)]) {
    const { values, vectors } = symmetricSpectrum(M);
    const diagonal = build(n, n, (i, j) => (i === j ? values.data[i] : 0));
    expectSameMatrix(product(transpose(vectors), diagonal, vectors), M, 1e-13);
    expectSameMatrix(product(transpose(vectors), vectors), identity(n), 1e-13);
  }
});

describe("known optima", () => {
  test("the largest eigenvalue of many matrices, with the multipliers as its gradient", async () => {
    const random = seeded(1);
    const matrices = range(2000).map(() => symmetricPart(random.matrix(3, 3)));
    const sdp = new SemidefiniteModel();
    const t = sdp.scalar("t");
    const inequalities = matrices.map((M) => sdp.atMost(M, t));
    const result = await sdp.minimize(t);
    expectMinimum(result, Math.max(...matrices.flatMap(eigenvaluesOf)));
    const weighted = inequalities.reduce((sum, each, k) => sum + dot(matrixOf(result.dual(each)), matrices[k]), 0);
    expect(weighted).toBeCloseTo(result.objective, 5);
  });

  test("Lovasz's number of the pentagon", async () => {
    const sdp = new SemidefiniteModel();
    const t = sdp.scalar("t");
    const edge = (k) => symmetricPart(build(5, 5, (i, j) => Number(i === k && j === (k + 1) % 5)));
    const ones = AffineMatrix.of(build(5, 5, () => 1));
    sdp.atMost(
      range(5).reduce((sum, k) => sum.plus(sdp.scalar("x").times(edge(k))), ones),
      t,
    );
    expectMinimum(await sdp.minimize(t), Math.sqrt(5));
  });

  test("a dense program with a planted optimum and dependent variables", async () => {
    const [random, n] = [seeded(2), 12];
    const { vectors } = symmetricSpectrum(symmetricPart(random.matrix(n, n)));
    const part = (from, to) =>
      product(
        transpose(vectors),
        build(n, n, (i, j) => Number(i === j && i >= from && i < to)),
        vectors,
      );
    const [S, Z] = [part(0, 7), part(7, n)];
    const F = range(30).map(() => symmetricPart(random.matrix(n, n)));
    F.push(add(F[0], F[1]), scaled(F[2], 1e6));
    const sdp = new SemidefiniteModel();
    const shifted = F.map(() => sdp.scalar("y").minus(random.normal()));
    sdp.atLeast(
      shifted.reduce((sum, y, i) => sum.plus(y.times(F[i])), AffineMatrix.of(S)),
      0,
    );
    const objective = shifted.reduce((sum, y, i) => sum.plus(y, dot(F[i], Z)), AffineMatrix.of(1));
    const result = await sdp.minimize(objective, { absoluteTolerance: 1e-8, tolerance: 1e-15 });
    expectMinimum(result, 1);
  });

  test("the smallest ellipsoid around many points, as one family of blocks", async () => {
    const random = seeded(3);
    const sdp = new SemidefiniteModel();
    const X = sdp.symmetric("X", 3);
    const { vectors } = symmetricSpectrum(symmetricPart(random.matrix(3, 3)));
    for (const k of range(300)) {
      const plane = k < 3 ? build(3, 2, (i, j) => (j === 0 ? vectors.data[3 * k + i] : 0)) : random.matrix(3, 2);
      sdp.atMost(X.congruence(scaled(plane, 1 / Math.sqrt(dot(plane, plane)))), 1);
    }
    const result = await sdp.maximize(X.trace());
    expect(result.objective).toBeCloseTo(3, 6);
    expect(result.bound).toBeGreaterThan(result.objective);
  });

  test("skew, diagonal and full variables find the nearest matrix of their kind", async () => {
    const M = [
      [1, 3],
      [-1, 2],
    ];
    for (const [kind, nearest] of [
      [
        (sdp) => sdp.skew("V", 2),
        [
          [0, 2],
          [-2, 0],
        ],
      ],
      [
        (sdp) => sdp.diagonal("V", 2),
        [
          [1, 0],
          [0, 2],
        ],
      ],
      [
        (sdp) => sdp.symmetric("V", 2),
        [
          [1, 1],
          [1, 2],
        ],
      ],
      [(sdp) => sdp.matrix("V", 2, 2), M],
    ]) {
      const sdp = new SemidefiniteModel();
      const [V, W] = [kind(sdp), sdp.symmetric("W", 2)];
      sdp.atLeast(
        blocks([
          [W, V.minus(M)],
          ["*", 1],
        ]),
        0,
      );
      expectSameNumbers((await sdp.minimize(W.trace())).value(V), nearest, 1e-4);
    }
  });

  test("groups of variables that meet only in one scalar", async () => {
    const random = seeded(4);
    const sdp = new SemidefiniteModel();
    const t = sdp.scalar("t");
    const targets = range(4).map(() => symmetricPart(random.matrix(9, 9)));
    for (const M of targets) {
      const X = sdp.symmetric("X", 9);
      sdp.atLeast(X, M);
      sdp.atLeast(X, 0);
      sdp.atMost(X.trace(), t);
    }
    const positive = targets.map((M) => eigenvaluesOf(M).reduce((sum, x) => sum + Math.max(x, 0), 0));
    expectMinimum(await sdp.minimize(t), Math.max(...positive));
  });

  test.each([0, 3, 6])("the H-infinity norm, with states in units up to 10^%i apart", async (decades) => {
    for (const n of [1, 4, 10]) {
      const random = seeded(n + decades);
      for (const plain of [continuousSystem(random, n, 2, 3, -0.3), discreteSystem(random, n, 3, 1, 0.9)]) {
        const { sdp, gamma } = boundedReal(rescaleStates(random, plain, decades));
        expectMinimum(await sdp.minimize(gamma), hinfNorm(plain).lower);
      }
    }
  });

  test("a barely stable system still gets a verified bound", async () => {
    const system = continuousSystem(seeded(8), 8, 2, 2, -1e-3);
    const { sdp, gamma } = boundedReal(system);
    const ratio = (await sdp.minimize(gamma)).objective / hinfNorm(system).lower;
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(1 + 1e-4);
  });
});

describe("statuses", () => {
  const lyapunov = (pole, margin) => {
    const sdp = new SemidefiniteModel();
    const X = sdp.symmetric("X", 2);
    const A = [
      [0.5, 100],
      [0, pole],
    ];
    return { sdp, X, A, decay: sdp.atMost(X.congruence(A), X.minus(margin)), positive: sdp.atLeast(X, 0) };
  };

  test("a feasibility problem returns a point that passes a Cholesky test", async () => {
    const { sdp, X, A, decay } = lyapunov(0.99, 0);
    const result = await sdp.minimize(0);
    const value = matrixOf(result.value(X));
    expect(cholesky(add(value, product(transpose(matrixOf(A)), value, matrixOf(A)), -1))).not.toBeNull();
    expect(result.margin(decay)).toBeGreaterThan(0);
  });

  test.each([0, 1])("an infeasible problem has a certificate and no values (margin %i)", async (margin) => {
    const { sdp, X, A, decay, positive } = lyapunov(1.01, margin);
    const result = await sdp.minimize(margin === 0 ? 0 : X.trace());
    expect(result).toMatchObject({ status: "infeasible", verified: false, bound: null });
    expectError(() => result.value(X), "infeasible", /No point/);
    const [Z, W] = [decay, positive].map((each) => matrixOf(result.dual(each)));
    expectSameMatrix(add(Z, W), product(matrixOf(A), Z, transpose(matrixOf(A))), 1e-8);
    expect(Math.min(...eigenvaluesOf(Z))).toBeGreaterThan(-1e-12);
  });

  test.each([
    ["unbounded", (sdp, x) => sdp.atMost(x, 1)],
    ["unbounded", () => {}],
    ["unbounded", (sdp, x) => sdp.atLeast(x.plus(sdp.scalar("y")), 1)],
    [
      "infeasible",
      (sdp) =>
        sdp.atLeast(
          [
            [1, 2],
            [2, 1],
          ],
          0,
        ),
    ],
    ["stalled", (sdp, x) => [sdp.atMost(x, 1), sdp.atLeast(x, 1)]],
  ])("%s, and not verified", async (status, constrain) => {
    const sdp = new SemidefiniteModel();
    const x = sdp.scalar("x");
    constrain(sdp, x);
    const result = await sdp.minimize(x);
    expect(result).toMatchObject({ status, verified: false });
    expect(() => result.objective).toThrow();
    expect(result.unverifiedValue(x)[0][0]).not.toBeNaN();
  });

  test("an infimum that is not attained is approached from inside", async () => {
    const sdp = new SemidefiniteModel();
    const x = sdp.scalar("x");
    sdp.atLeast(
      blocks([
        [x, 1],
        [1, sdp.scalar("y")],
      ]),
      0,
    );
    const { objective } = await sdp.minimize(x);
    expect(objective).toBeGreaterThan(0);
    expect(objective).toBeLessThan(1e-6);
  });

  test("the time limit and the signal end a long solve", async () => {
    const { sdp, gamma } = boundedReal(continuousSystem(seeded(1), 45, 2, 2, -1));
    const result = await sdp.minimize(gamma, { timeLimit: 1e-3 });
    expect(result).toMatchObject({ status: "stopped", verified: false });
    expectError(() => result.objective, "inconclusive", /time limit/);
    await expectRejection(sdp.minimize(gamma, { signal: AbortSignal.timeout(1) }), "aborted", /aborted/);
  });
});

describe("expressions", () => {
  test("agree with plain arithmetic", async () => {
    const random = seeded(5);
    const sdp = new SemidefiniteModel();
    const [V, s, M] = [sdp.matrix("V", 3, 2), sdp.scalar("s"), random.matrix(3, 2)];
    sdp.atLeast(
      blocks([
        [s.timesIdentity(3), V.minus(M)],
        ["*", s.timesIdentity(2)],
      ]),
      0,
    );
    const result = await sdp.minimize(s.plus(0));
    const [L, R] = [random.matrix(4, 2), random.matrix(3, 4)];
    const whole = AffineMatrix.product(L, V.T, R);
    const expected = product(L, transpose(matrixOf(result.value(V))), R);
    expectSameMatrix(matrixOf(result.value(whole)), expected, 1e-13);
    expect(result.scalar(whole.trace())).toBeCloseTo(dot(expected, identity(4)), 12);
    expect(result.scalar(whole.block(1, 2, 1, 1))).toBeCloseTo(expected.data[6], 12);
    expect(result.scalar(V.T.block(1, 2, 1, 1).times(3))).toBeCloseTo(3 * M.data[5], 6);
  });

  test("mistakes are named", async () => {
    const sdp = new SemidefiniteModel();
    const [X, K] = [sdp.symmetric("X", 2), sdp.matrix("K", 1, 2)];
    for (const [action, message] of [
      [
        () =>
          sdp.atMost(
            X.times([
              [0, 1],
              [0, 0],
            ]),
            0,
          ),
        /not symmetric/,
      ],
      [
        () =>
          sdp.atMost(X, [
            [0, 1],
            [0, 0],
          ]),
        /not symmetric/,
      ],
      [() => sdp.atMost(K, 0), /1 by 2, not square/],
      [() => X.times(X), /not linear/],
      [() => X.plus(K), /no sum/],
      [() => X.times(K.times(0)), /do not fit/],
      [
        () =>
          X.plus([
            [1, Number.NaN],
            [0, 0],
          ]),
        /\[0\]\[1\]/,
      ],
      [() => blocks([[X, K]]), /block \[0\]\[1\] is 1 by 2/],
      [
        () =>
          blocks([
            [X, "*"],
            ["*", X],
          ]),
        /across the diagonal/,
      ],
      [() => X.block(1, 0, 2, 1), /rows must be/],
      [() => X.plus(new SemidefiniteModel().symmetric("Y", 2)), /two semidefinite models/],
      [
        () =>
          sdp.atMost(
            X.times([
              [1e200, 0],
              [0, 1e200],
            ]).times([
              [1e200, 0],
              [0, 1e200],
            ]),
            0,
          ),
        /not finite/,
      ],
    ]) {
      expectError(action, "invalid-input", message);
    }
    expectError(() => sdp.symmetric("P", 200), "too-large", /5000 variables/);
    await expectRejection(sdp.minimize(X), "invalid-input", /must be a scalar/);
    await expectRejection(sdp.minimize(0, { gap: 1 }), "invalid-input", /Unknown option/);
  });
});

test("entries that are rounded zeros do not mislead the scaling", async () => {
  const sdp = new SemidefiniteModel();
  const [X, t] = [sdp.symmetric("X", 2), sdp.scalar("t")];
  sdp.atLeast(X, [
    [2, 1e-90],
    [1e-90, 1e-120],
  ]);
  sdp.atLeast(X.block(1, 1, 1, 1), 1);
  sdp.atMost(
    X.congruence([
      [1, 1e-70],
      [1e-60, 2],
    ]).plus([
      [1e-100, 1e-80],
      [1e-80, 1e-110],
    ]),
    t,
  );
  const result = await sdp.minimize(t);
  expectMinimum(result, 4);
  expect(result.iterations).toBeLessThan(20);
});
