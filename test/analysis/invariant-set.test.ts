import { describe, expect, test } from "vitest";
import { closeLoop, invariantSet, peakGain, simulate } from "../../src/index.js";
import { expectRejection, expectSameNumbers } from "../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../support/random.js";
import { CASES, dot, support, times } from "../support/state-feedback.js";

const sumOfAbsolutes = (row) => row.reduce((sum, x) => sum + Math.abs(x), 0);
const leftTimes = (row, M) =>
  M[0].map((_, j) =>
    dot(
      row,
      M.map((entries) => entries[j]),
    ),
  );

/** The gauge of the largest set by its definition: the worst output at every later step, against its bound. */
function gaugeByDefinition({ A, B, C, D }, bounds, contraction, x, steps = 600) {
  return Math.max(
    ...C.map((first, i) => {
      let [row, left, gauge] = [first, bounds[i] - sumOfAbsolutes(D[i]), 0];
      for (let k = 0; k < steps; k++) {
        gauge = Math.max(gauge, Math.abs(dot(row, x)) / left);
        left -= sumOfAbsolutes(leftTimes(row, B)) / contraction;
        row = leftTimes(row, A).map((entry) => entry / contraction);
      }
      return gauge;
    }),
  );
}

describe("the largest set", () => {
  test.each([
    [1, 1],
    [2, 1],
    [3, 0.97],
    [6, 1],
    [12, 0.99],
  ])("of %i states at contraction %f, in any units", async (n, contraction) => {
    const random = seeded(n);
    const system = rescaleStates(random, discreteSystem(random, n, 2, 2, 0.85), 6);
    const outputBound = [2, 3].map((factor) => factor * peakGain(system).upper);
    const { F } = await invariantSet(system, { outputBound, contraction });
    const points = random.rows(20, n).map((row) => row.map((x, j) => x / Math.abs(system.C[0][j])));
    const ratios = points.map((x) => Math.max(...times(F, x)) / gaugeByDefinition(system, outputBound, contraction, x));
    expectSameNumbers(
      ratios,
      points.map(() => 1),
      1e-9,
    );
  });

  test("of the paper's deadbeat loop at its exact gain has five pairs of rows", async () => {
    const { plant, controller, expected } = CASES["polytope-exact-controller"];
    const { F } = await invariantSet(closeLoop(plant, controller), {
      outputBound: expected.muLambda,
      contraction: 0.99,
    });
    expect(F).toHaveLength(10);
    expectSameNumbers(
      F[0],
      [1, -2.5, 2, 0, 0].map((x) => x / expected.Gamma[0]),
      1e-12,
    );
  });

  test("is unbounded along a mode that no output shows, and needs no disturbance", async () => {
    const hidden = {
      A: [
        [0.5, 0],
        [1, 0.9],
      ],
      B: [[0], [0]],
      C: [[2, 0]],
      dt: 1,
    };
    expect((await invariantSet(hidden)).F).toEqual([
      [2, 0],
      [-2, 0],
    ]);
    expect((await invariantSet({ ...hidden, C: [[0, 0]] })).F).toEqual([]);
  });

  test("of a slow oscillation has many rows", async () => {
    const [c, s] = [0.9995 * Math.cos(0.02), 0.9995 * Math.sin(0.02)];
    const system = {
      A: [
        [c, s],
        [-s, c],
      ],
      B: [[0], [1e-4]],
      C: [[1, 0]],
      D: [[0]],
      dt: 1,
    };
    const { F } = await invariantSet(system);
    expect(F.length).toBeGreaterThan(200);
    for (const x of seeded(1).rows(10, 2)) expect(support(F, x)).toBeCloseTo(gaugeByDefinition(system, [1], 1, x), 9);
  });

  test("of a continuous system holds a trajectory from its boundary", async () => {
    const random = seeded(4);
    const system = continuousSystem(random, 3, 1, 1, -0.5);
    const { F, eulerStep } = await invariantSet(system, { outputBound: 1.1 * peakGain(system).upper });
    expect(eulerStep).toBeGreaterThan(0);
    for (const direction of random.rows(50, 3)) {
      const x = direction.map((entry) => entry / support(F, direction));
      const facet = F.find((row) => dot(row, x) > 1 - 1e-12);
      expect(dot(facet, times(system.A, x)) + sumOfAbsolutes(leftTimes(facet, system.B))).toBeLessThan(1e-9);
    }
    const input = Array.from({ length: 200 }, () => Math.sign(random.normal()));
    const gauges = simulate({ ...system, C: F, D: undefined }, input, { times: input.map((_, k) => 0.7 * k) });
    expect(Math.max(...gauges.flatMap((row) => Math.max(...row)))).toBeLessThanOrEqual(1);
  });
});

test("refusals name their cause", async () => {
  const lag = { A: [[0.5]], B: [[1]], C: [[1]], dt: 1 };
  await expectRejection(invariantSet(lag, { outputBound: 1.9 }), "infeasible", /output 0 .* at least (2|1\.9999)/);
  await expectRejection(
    invariantSet(lag, { outputBound: 9, contraction: 0.4 }),
    "infeasible",
    /contraction must be above 0.5/,
  );
  await expectRejection(invariantSet({ ...lag, A: [[1]] }), "unstable", /pole at about 1/);
  await expectRejection(invariantSet({ ...lag, dt: 0 }), "unstable", /pole at about 0.5/);
  await expectRejection(invariantSet({ ...lag, A: [[-4]], dt: 0 }, { eulerStep: 1 }), "invalid-input", /below 0.5/);
  await expectRejection(invariantSet(lag, { eulerStep: 1 }), "invalid-input", /continuous time/);
  await expectRejection(invariantSet(lag, { outputBound: [1, 2] }), "invalid-input", /outputBound has 2 numbers/);
  await expectRejection(invariantSet(lag, { contraction: 1.1 }), "invalid-input", /contraction/);
  await expectRejection(invariantSet(lag, { bound: 1 }), "invalid-input", /Unknown option/);
  await expectRejection(invariantSet({ D: [[1]], dt: 1 }), "invalid-input", /no states/);
  await expectRejection(invariantSet(lag, { signal: AbortSignal.abort() }), "aborted", /aborted/);
});
