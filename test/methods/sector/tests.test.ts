import { describe, expect, test } from "vitest";
import { frequencyResponse, peakGain, sectorTest } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import {
  centreSector,
  iqcTest,
  loopTransformTest,
  peakGainFromHinf,
  polyhedralNorms,
  polyhedralTest,
  simulateNonlinearLoop,
} from "../../../src/methods/index.js";
import { expectError, expectRejection, expectSameNumbers, expectTight } from "../../support/expect.js";
import { cases, sectorOf } from "../../support/nonlinear.js";
import { continuousSystem, discreteSystem, seeded } from "../../support/random.js";

const lag = { num: [1], den: [1, 1], dt: 0 };
const dot = (x, y) => x.reduce((sum, value, j) => sum + value * y[j], 0);
const normOf = (M, x) => Math.max(...M.map((row) => Math.abs(dot(row, x))));
const evaluate = (pieces, q) => {
  const { slope, offset } = pieces.find(({ F, g }) => F.every((row, i) => dot(row, q) <= g[i]));
  return slope.map((row, i) => dot(row, q) + (offset?.[i] ?? 0));
};

/** The projection on x1 - x2 <= 3, x1 + x2 >= 0, x1 >= 0, x2 >= -1: the inside, four edges and three corners. */
const { L, b } = cases["projection-rho-0p499"];
const corner = (point, ...edges) => ({
  F: edges,
  g: edges.map((edge) => dot(edge, point)),
  slope: [
    [0, 0],
    [0, 0],
  ],
  offset: point,
});
const projection = [
  {
    F: L,
    g: b,
    slope: [
      [1, 0],
      [0, 1],
    ],
  },
  {
    F: [
      [-1, 1],
      [-1, -1],
    ],
    g: [-3, -1],
    slope: [
      [0.5, 0.5],
      [0.5, 0.5],
    ],
    offset: [1.5, -1.5],
  },
  {
    F: [
      [1, 0],
      [0, -1],
    ],
    g: [0, 0],
    slope: [
      [0, 0],
      [0, 1],
    ],
  },
  {
    F: [
      [1, 1],
      [-1, 1],
      [1, -1],
    ],
    g: [0, 0, 2],
    slope: [
      [0.5, -0.5],
      [-0.5, 0.5],
    ],
  },
  {
    F: [
      [0, 1],
      [-1, 0],
      [1, 0],
    ],
    g: [-1, -1, 2],
    slope: [
      [1, 0],
      [0, 0],
    ],
    offset: [0, -1],
  },
  corner([0, 0], [0, 1], [1, -1]),
  corner([1, -1], [-1, 1], [1, 0]),
  corner([2, -1], [-1, 0], [1, 1]),
];

function expectContraction(pieces, { T, S, offset }, size) {
  const random = seeded(1);
  const ratios = range(600).map((k) => {
    const q = random.rows(1, size)[0].map((x) => x * 10 ** (k % 6));
    expect(normOf(T, evaluate(pieces, q))).toBeLessThanOrEqual(normOf(S, q) + offset);
    return k % 6 === 5 ? normOf(T, evaluate(pieces, q)) / normOf(S, q) : 0;
  });
  return Math.max(...ratios);
}

describe("polyhedral norms", () => {
  test.each(["projection-rho-0p499", "projection-rho-0p434"])("%s", (id) => {
    const { system, T, S, sector, polyhedralSystem, expected, tolerance } = cases[id];
    const verdict = polyhedralTest(system, { T, S });
    expect([verdict.certified, verdict.gain.rigorous]).toEqual([expected.biboCertified, true]);
    expectTight(verdict.gain, expected.peakGain, tolerance);
    expectSameNumbers([verdict.system.B, verdict.system.C], [polyhedralSystem.B, polyhedralSystem.C], 1e-15);
    const circle = sectorTest(system, { sector: sectorOf(sector), holds: "everywhere" });
    expect(circle.certified).toBe(expected.circleTestPassed);
    expect(circle.loopGain).toBeCloseTo(expected.circleHinfNorm, 8);
  });

  test("the construction finds the paper's T, for the box and for its S", async () => {
    const { T, S } = cases["projection-rho-0p499"];
    const canonical = (M) => M.map((row) => row.map((x) => x * Math.sign(row[1]))).sort((x, y) => x[0] - y[0]);
    for (const options of [{}, { S }]) {
      const norms = await polyhedralNorms(projection, options);
      expectSameNumbers(canonical(norms.T), canonical(T), 1e-7);
      expect(expectContraction(projection, norms, 2)).toBeCloseTo(1, 3);
    }
  });

  test("random maps on the orthants of three dimensions, one of them flat", async () => {
    for (const seed of [1, 2]) {
      const random = seeded(seed);
      const pieces = range(8).map((k) => ({
        F: range(3).map((i) => range(3).map((j) => (i === j ? ((k >> i) & 1) * 2 - 1 : 0))),
        g: [0, 0, 0],
        slope: random.rows(3, 3).map((row, i) => row.map((x) => (seed === 2 && i === 1 ? 0 : 100 * x))),
        offset: random.rows(1, 3)[0],
      }));
      expect(expectContraction(pieces, await polyhedralNorms(pieces), 3)).toBeGreaterThan(0.8);
    }
  });

  test("a saturation is bounded, so any stable loop passes", async () => {
    const clip = [
      { F: [[1], [-1]], g: [1, 1], slope: [[1]] },
      { F: [[-1]], g: [-1], slope: [[0]], offset: [1] },
      { F: [[1]], g: [-1], slope: [[0]], offset: [-1] },
      { F: [[0]], g: [-1], slope: [[0.5]] },
    ];
    const { T, S, offset } = await polyhedralNorms(clip);
    expectContraction(clip, { T, S, offset }, 1);
    expect(polyhedralTest({ ...lag, num: [50] }, { T, S }).certified).toBe(true);
  });

  test("a tall T takes any left inverse", () => {
    const options = { T: [[1], [2]], S: [[1]] };
    expectTight(polyhedralTest(lag, options).gain, 0.6, 1e-15);
    expectTight(polyhedralTest(lag, { ...options, leftInverse: [[0, 0.5]] }).gain, 0.5);
  });

  test("refusals", async () => {
    const { system, S } = cases["projection-rho-0p499"];
    expectError(
      () =>
        polyhedralTest(system, {
          T: [
            [1, 2],
            [2, 4],
          ],
          S,
        }),
      "invalid-input",
      /independent/,
    );
    expectError(() => polyhedralTest(system, { S }), "invalid-input", /T must be/);
    await expectRejection(polyhedralNorms(projection, { S: [[1, 1]] }), "invalid-input", /independent/);
    await expectRejection(polyhedralNorms([{ F: [[1, 1]], g: [0], slope: [[1]] }]), "invalid-input", /do not fit/);
  });
});

describe("multipliers", () => {
  test("a sector as an IQC", () => {
    const { system, Psi: psi, P, expected, tolerance } = cases["iqc-sector-multiplier"];
    const augmented = iqcTest(system, { psi, P });
    expect([augmented.certified, augmented.system.D.length]).toEqual([expected.l2Certified, 4]);
    expectTight(augmented.gain, expected.hinfAugmented, tolerance);
    expectTight(loopTransformTest(system, { psi, holds: "everywhere" }).gain, expected.hinfTransformed, tolerance);
    expectTight(
      loopTransformTest(system, { psi, holds: "asymptotically" }).gain,
      expected.peakGainTransformed,
      tolerance,
    );
  });

  test.each([0, 1])(
    "a full dynamic psi at dt = %d gives the quotient of the formula, and the IQC the same verdict",
    (dt) => {
      const verdicts = range(6).map((seed) => {
        const random = seeded(seed);
        const draw = (size) =>
          dt ? discreteSystem(random, 2, size, size, 0.3) : continuousSystem(random, 2, size, size, -2);
        const shrunk = (system, factor) => ({ ...system, C: system.C.map((row) => row.map((x) => 0.08 * x * factor)) });
        const G = { ...shrunk(draw(1), 4), D: [[0.3 * seed]] };
        const psi = {
          ...shrunk(draw(2), 0.5),
          D: [
            [1, 0.1],
            [-0.2, 1.1],
          ],
        };
        const verdict = loopTransformTest(G, { psi, holds: "everywhere" });
        const [[[g]], M, [[found]]] = [G, psi, verdict.system].map((system) => frequencyResponse(system, [0.7])[0]);
        const [top, bottom] = M.map(([x, y]) =>
          Math.hypot(x.re * g.re - x.im * g.im + y.re, x.re * g.im + x.im * g.re + y.im),
        );
        expect(Math.hypot(found.re, found.im)).toBeCloseTo(top / bottom, 10);
        expect(iqcTest(G, { psi }).certified).toBe(verdict.certified);
        return verdict.certified;
      });
      expect(new Set(verdicts).size).toBe(2);
    },
  );

  test("a P that is not diagonal", () => {
    // (q - p) (p + q / 2) >= 0 is the sector from -1/2 to 1.
    const options = {
      psi: [
        [1, 0],
        [0, 1],
      ],
      P: [
        [0.5, 0.25],
        [0.25, -1],
      ],
    };
    expect([0.99, 1.01, -1.99, -2.01].map((gain) => iqcTest({ ...lag, num: [gain] }, options).certified)).toEqual([
      true,
      false,
      true,
      false,
    ]);
  });

  test("what the theorem assumes is checked", () => {
    const psi = [
      [0.5, 0],
      [0, 1],
    ];
    expect(iqcTest({ ...lag, den: [1, -1] }, { psi }).reason).toMatch(/The system is unstable/);
    expectError(
      () =>
        iqcTest(lag, {
          psi: [
            [0.5, 0],
            [1, 1],
          ],
        }),
      "invalid-input",
      /positive definite in q/,
    );
    expectError(
      () =>
        iqcTest(lag, {
          psi,
          P: [
            [1, 0],
            [0, 1],
          ],
        }),
      "invalid-input",
      /negative definite in p/,
    );
    const dynamic = (num) => ({
      num: [
        [[1, 1], [0]],
        [num, [1, 1]],
      ],
      den: [1, 1],
      dt: 0,
    });
    expectError(() => iqcTest(lag, { psi: dynamic([2]) }), "invalid-input", /positive definite in q/);
    expectError(() => iqcTest(lag, { psi: { ...dynamic([0]), den: [1, -1] } }), "invalid-input", /psi is unstable/);
    expectError(() => loopTransformTest(lag, { psi: [[1]], holds: "everywhere" }), "invalid-input", /all of one size/);
    expectError(
      () => loopTransformTest(lag, { psi: { ...dynamic([0]), dt: 1 }, holds: "everywhere" }),
      "invalid-input",
      /sample times/,
    );
  });
});

test("centring follows the formula with feedthrough, and takes a sector of matrices", () => {
  const { system, centre, radius } = centreSector(
    { A: [[-1]], B: [[2]], C: [[3]], D: [[0.25]], dt: 0 },
    { lower: [[1]], upper: [[3]] },
  );
  expect([system, centre, radius]).toEqual([{ A: [[23]], B: [[4]], C: [[6]], D: [[0.5]], dt: 0 }, [[2]], [[1]]]);
  expectError(() => centreSector(lag, { lower: [[1]], upper: [[0]] }), "invalid-input", /semidefinite/);
});

test("the peak gain lies between the multiples of the H-infinity norm", () => {
  for (const seed of range(8)) {
    const random = seeded(seed);
    const sizes = range(3).map(() => random.integer(1, 3));
    const system = seed % 2 ? discreteSystem(random, ...sizes, 0.9) : continuousSystem(random, ...sizes, -0.1);
    const [{ lower, upper }, gain] = [peakGainFromHinf(system), peakGain(system)];
    expect(lower <= gain.upper && gain.lower <= upper).toBe(true);
  }
});

test("the simulation follows a known solution, and says when it diverges", () => {
  const integrator = { num: [1], den: [1, 0], dt: 0 };
  const run = { channels: 1, samples: 101, step: 0.01, initialState: [1] };
  expect(simulateNonlinearLoop(integrator, { ...run, nonlinearity: ([q]) => [-q * q] }).outputs[100][0]).toBeCloseTo(
    0.5,
    9,
  );
  expectError(
    () => simulateNonlinearLoop(integrator, { ...run, step: 1, nonlinearity: ([q]) => [10 * q] }),
    "too-large",
    /diverges/,
  );
  expectError(
    () => simulateNonlinearLoop(integrator, { ...run, nonlinearity: () => [] }),
    "invalid-input",
    /must be 1/,
  );
});
