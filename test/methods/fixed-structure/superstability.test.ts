import { describe, expect, test } from "vitest";
import { closeLoop, impulseResponse, peakGain, synthesizeFixedOrder } from "../../../src/index.js";
import {
  Affine,
  equalizedPerformance,
  LinearModel,
  mostSuperstableMember,
  nearestSuperstableMatrix,
  nearestSuperstablePolynomial,
  superstability,
  superstabilizeSiso,
} from "../../../src/methods/index.js";
import { expectError, expectRejection } from "../../support/expect.js";
import { discreteSystem, seeded } from "../../support/random.js";
import {
  expectNear,
  expectPlainData,
  failureOf,
  filterOf,
  fixture,
  rowSum,
} from "../../synthesis/fixed-structure/support.js";

const cases = { ...fixture("fixed-order"), ...fixture("superstability") };
const marginOf = (A, dt) => superstability({ A, B: A, C: A, dt }).margin;

describe("equalized performance", () => {
  test.each(Object.keys(cases).filter((id) => /clr-level|all-pole/.test(id)))("%s", (id) => {
    const { tf, system, expected } = cases[id];
    for (const form of [filterOf(tf), system]) {
      expectNear(equalizedPerformance(form).upper, expected.mu ?? expected.gamma, 1e-9);
      expectNear(peakGain(form).upper, expected.l1, 1e-9);
    }
  });

  test("hp-lemma-1-exponent", () => {
    const { tf, pastOutputs, expected } = cases["hp-lemma-1-exponent"];
    const { envelope } = equalizedPerformance(filterOf(tf), { past: Math.max(...pastOutputs), samples: 4 });
    const y = [...pastOutputs];
    for (let k = 2; k < 6; k++) y[k] = -tf.den[2] * y[k - 2];
    expect([envelope.flat(), y.slice(2)]).toEqual([expected.bound, expected.response]);
  });

  test("the envelope holds under any past and any input, and the impulse response keeps to its bound", () => {
    const random = seeded(2);
    for (let trial = 0; trial < 20; trial++) {
      const [b, tail] = random.rows(2, 4);
      const a = [1, ...tail.map((x) => (0.9 * x) / rowSum(tail))];
      const { envelope, impulsePeak } = equalizedPerformance({ b, a }, { past: 500, samples: 40 });
      const y = [0, 0, 0, 0].map(() => 500 * Math.sign(random.normal()));
      for (const [bound] of envelope) {
        const free = -a.slice(1).reduce((sum, x, i) => sum + x * y[y.length - 1 - i], 0);
        y.push(free + Math.sign(free) * rowSum(b));
        expect(Math.abs(y.at(-1))).toBeLessThanOrEqual(bound);
      }
      expect(Math.max(...impulseResponse({ b, a }, { samples: 40 }).flat(2).map(Math.abs))).toBeLessThanOrEqual(
        impulsePeak,
      );
    }
  });

  test("a row's different denominators are multiplied, and a long filter needs no states", () => {
    const den = [
      [
        [1, -0.25],
        [1, 0.25],
      ],
      [
        [2, -1],
        [2, -1],
      ],
    ];
    const { levels } = equalizedPerformance({
      num: [
        [[1], [1]],
        [[2], [4]],
      ],
      den,
      dt: 1,
    });
    expectNear(levels[0], 2.5 / (1 - 0.0625), 1e-12);
    expectNear(levels[1], 6, 1e-12);
    expectNear(equalizedPerformance({ b: Array(5000).fill(1), a: [2, 1] }).upper, 5000, 1e-9);
  });

  test("a stable system that is not superstable is inconclusive", () => {
    expectError(() => equalizedPerformance({ b: [1], a: [1, -1.2, 0.36] }), "inconclusive", /gap is -0.56/);
    expectError(() => equalizedPerformance({ b: [1] }, { past: 1 }), "invalid-input", /samples/);
  });
});

test("the three boxes are in order above the true gain, and a scaling is found where the plain test fails", () => {
  const random = seeded(4);
  for (let trial = 0; trial < 12; trial++) {
    const system = discreteSystem(random, 4, 2, 2, 1);
    const dt = trial % 2;
    const A = system.A.map((row, i) => row.map((x, j) => (0.8 * x) / rowSum(row) - (dt === 0 && i === j ? 1 : 0)));
    const { bounds, radius, margin } = superstability({ ...system, A, dt });
    const levels = [peakGain({ ...system, A, dt }).lower, bounds.scaled.upper, bounds.rows.upper, bounds.ratio.upper];
    for (let k = 1; k < 4; k++) expect(levels[k - 1]).toBeLessThanOrEqual(levels[k] * (1 + 1e-9));
    expectNear(radius, margin / 4);
  }
  const skewed = {
    A: [
      [0.5, 100],
      [0, 0.5],
    ],
    B: [[1], [0]],
    C: [[1, 0]],
    dt: 1,
  };
  const result = superstability(skewed);
  expectPlainData(result);
  expect(result).toMatchObject({ superstable: false, radius: null, bounds: { rows: null, ratio: null } });
  expectNear(result.bounds.scaled.upper, 2);
  expect(
    superstability({
      ...skewed,
      A: [
        [0.6, 0.6],
        [-0.6, 0.6],
      ],
    }).bounds.scaled,
  ).toBeNull();
});

describe("the nearest superstable", () => {
  test("ps-nearest-matrix", async () => {
    const { A, dt, expected } = cases["ps-nearest-matrix"];
    const names = {
      frobenius: "euclidean",
      maxEntry: "largest-entry",
      maxRowSum: "row-sum",
      maxColumnSum: "column-sum",
    };
    for (const [name, norm] of Object.entries(names)) {
      expectNear((await nearestSuperstableMatrix(A, { dt, norm })).distance, expected[name]);
    }
  });

  test("ps-nearest-polynomial", () => {
    const { p, fixConstant, expected } = cases["ps-nearest-polynomial"];
    for (const [name, norm] of Object.entries({ norm1: "sum", norm2: "euclidean", normInf: "largest-entry" })) {
      expectNear(nearestSuperstablePolynomial(p, { fixConstant, norm }).distance, expected[name]);
    }
    expect(nearestSuperstablePolynomial([-1, 4], { margin: 1 }).polynomial).toEqual([-3, 2]);
  });

  test("matrix in closed form is the optimum of the linear program, and a projection", async () => {
    const random = seeded(6);
    for (let trial = 0; trial < 12; trial++) {
      const [n, dt, margin] = [random.integer(1, 4), trial % 2, 0.25 * (trial % 5)];
      const A = random.rows(n, n);
      const nearest = (norm) => nearestSuperstableMatrix(A, { dt, norm, margin });
      const lp = new LinearModel();
      const X = lp.matrix("X", n, n);
      for (const [i, row] of X.entries()) {
        lp.atMost(Affine.sum(row.map((x, j) => (dt === 0 && i === j ? x : lp.abs(x)))), dt - margin);
      }
      const change = Affine.addMatrices(X, A, -1);
      for (const [norm, size] of [
        ["largest-entry", lp.normInf(change.flat())],
        ["row-sum", lp.rowSumNorm(change)],
      ]) {
        expectNear((await nearest(norm)).distance, (await lp.minimize(size)).objective, 1e-8);
      }
      const { matrix } = await nearest("euclidean");
      const outwards = Affine.addMatrices(A, matrix, -1).flat();
      const reach = await lp.maximize(Affine.dot(outwards, Affine.addMatrices(X, matrix, -1).flat()));
      expectNear(reach.objective, 0, 1e-8);
      for (const found of [matrix, (await nearest("column-sum")).matrix]) {
        expect(marginOf(found, dt)).toBeGreaterThan(margin - 1e-12);
      }
    }
  });

  test("refusals", async () => {
    await expectRejection(nearestSuperstableMatrix([[1]]), "invalid-input", /dt must be/);
    await expectRejection(nearestSuperstableMatrix([[1, 2]], { dt: 0 }), "invalid-input", /square/);
    await expectRejection(nearestSuperstableMatrix([[1]], { dt: 1, margin: 2 }), "infeasible", /above 1/);
    expectError(() => nearestSuperstablePolynomial([]), "invalid-input", /empty/);
    expectError(() => nearestSuperstablePolynomial([1], { margin: 2, fixConstant: true }), "infeasible", /above 1/);
  });
});

describe("affine families", () => {
  test.each(["ps-example-1-a", "ps-example-1-b", "ps-example-2-b"])("state feedback is one: %s", async (id) => {
    const { system, expected } = cases[id];
    const family = [
      system.A,
      [
        [1, 0],
        [1, 0],
      ],
      [
        [0, 1],
        [0, 1],
      ],
    ];
    const result = await mostSuperstableMember(family, { dt: system.dt });
    expectNear(result.margin, expected.sigma ?? 1 - expected.q);
    expect(result).toMatchObject({ superstable: expected.superstabilisable, attained: true });
    expect(marginOf(result.member, system.dt)).toBe(result.margin);
  });

  test("a polynomial's constant term may turn negative, and a margin may have no end", async () => {
    const family = [[1, 2], [1]];
    const negative = await mostSuperstableMember(family, { ranges: [[-5, 1.5]] });
    expect(negative).toEqual({ parameters: [-5], member: [-4, 2], margin: 2, superstable: true, attained: true });
    expect(await mostSuperstableMember(family, { ranges: [[0, null]] })).toMatchObject({
      superstable: true,
      attained: false,
    });
    await expectRejection(mostSuperstableMember(family, { ranges: [] }), "invalid-input", /1 parameter/);
    await expectRejection(mostSuperstableMember(family, { ranges: [[1, 0]] }), "invalid-input", /reversed/);
    await expectRejection(mostSuperstableMember([[[1]]]), "invalid-input", /dt must be/);
  });
});

describe("designs for one input and one output", () => {
  const { a, b, plant, degrees, expected } = cases["ps-bezout-degrees"];

  test.each(["margin", "disturbance"])("ps-bezout-degrees for the %s", async (objective) => {
    const [swapped, right] = degrees.map(([num, den]) => ({ objective, degrees: { num, den } }));
    const error = await failureOf(superstabilizeSiso({ b, a }, swapped));
    expect(error).toMatchObject({ code: "infeasible", message: expect.stringMatching(/least that work/) });
    expectNear(1 - error.details.margin, expected.q[0]);
    const design = await superstabilizeSiso({ b, a }, right);
    expectPlainData(design);
    expectNear(1 - design.margin, expected.q[1]);
    expectNear(design.upper, expected.gamma[1]);
    expectNear(peakGain(closeLoop(plant, design.controller)).upper, design.gain.upper);
  });

  test("disturbance rejection is the fixed-order design", async () => {
    const system = { b: [0, 1, -2], a: [1, -2.5, 1.5] };
    const A = [
      [2.5, 1],
      [-1.5, 0],
    ];
    const same = {
      A,
      B: [
        [2.5, 1],
        [-1.5, -2],
      ],
      C: [
        [1, 0],
        [1, 0],
      ],
      D: [
        [1, 0],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    const design = await superstabilizeSiso(system, { objective: "disturbance", degrees: { num: 3, den: 3 } });
    expectNear(design.upper, (await synthesizeFixedOrder(same, { order: 3 })).upper);
    expectNear(peakGain(closeLoop(same, design.controller)).upper, design.gain.upper);
  });
});
