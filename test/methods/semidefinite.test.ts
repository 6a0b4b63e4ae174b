import { describe, expect, test } from "vitest";
import { cholesky } from "../../src/engine/linalg.js";
import { atParameters, hinfNorm, impulseResponse, robustPeakGain } from "../../src/index.js";
import { add, build, product, range, transpose } from "../../src/linalg/matrix.js";
import { quadraticTest, robustHeadBound, robustTailBound } from "../../src/methods/index.js";
import { uncertain } from "../fixtures/robust.json";
import cases from "../fixtures/robust-sdp.json";
import { expectRejection, expectSameNumbers } from "../support/expect.js";
import { continuousSystem, discreteSystem, seeded } from "../support/random.js";
import { randomLft, SWITCHING } from "../support/uncertain-random.js";

const head = async (last, options = {}) => (await robustHeadBound(uncertain, { last, ...options })).upper;
const tail = async (last, options = {}) => (await robustTailBound(uncertain, { last, ...options })).upper;
const matrixOf = (rows) => build(rows.length, rows[0].length, (i, j) => rows[i][j]);

describe("the thesis' example", () => {
  test("the heads of Table 2.2", async () => {
    const { upper, terms } = await robustHeadBound(uncertain, { last: 5 });
    const upTo = (last) =>
      Math.max(...[0, 1].map((i) => terms.slice(0, last + 1).reduce((sum, G) => sum + G[i][0] + G[i][1], 0)));
    expectSameNumbers([...range(6).map(upTo), upper], [...cases.head, cases.head[5]], 1e-6);
  });

  test.each([0, 1, 2, 3, 4, 5])("the tail of Table 2.2 after %i", async (last) => {
    expectSameNumbers(await tail(last), cases.tail[last], 2e-6);
  });

  test.each([
    ["shared", "a", [1, 5]],
    ["nested", "b", [1, 5]],
    ["block-diagonal", "c", [1, 5]],
    ["repeated", "d", [1, 5]],
    ["fixed-last", "eLastOnly", [1, 5]],
    ["fixed", "eAll", [1, 5]],
  ])("Table 2.3: %s", async (multipliers, row, lasts) => {
    for (const [k, last] of lasts.entries()) {
      expectSameNumbers(await head(last, { multipliers }), cases.reductions[row][k], 2e-6);
    }
  });

  test("varying parameters", async () => {
    const variation = "arbitrary";
    expectSameNumbers(await head(2, { variation }), cases.varying.headSdp[2], 2e-6);
    expectSameNumbers(await tail(0, { variation }), cases.varying.tailSdp[0], 2e-6);
    expectSameNumbers(await tail(1, { variation }), cases.varying.tailSdp[1], 2e-6);
    expectSameNumbers(await head(5, { variation, multipliers: "none" }), cases.varying.headByCorners[5], 1e-9);
    for (const last of range(3)) {
      expectSameNumbers(await tail(last, { variation, multipliers: "none" }), cases.varying.tailByCorners[last], 2e-6);
    }
    const limited = await head(1, { variation: { maxStep: [0.15, 0.225] } });
    expect(limited).toBeGreaterThan(cases.head[1] + 0.1);
    expect(limited).toBeLessThan(cases.varying.headSdp[1] - 0.1);
  });
});

test.each([[[2]], [[1, 1]]])(
  "head and tail bound the worst gain, and each term its entry (repeats %j)",
  async (repeats) => {
    const random = seeded(11);
    const system = randomLft(random, 3, repeats, 1);
    const { upper, terms } = await robustHeadBound(system, { last: 2 });
    const total = upper + (await robustTailBound(system, { last: 2, tolerance: 1e-3 })).upper;
    const { lower } = await robustPeakGain(system, { tolerance: 1e-2 });
    expect(total).toBeGreaterThan(lower);
    expect(total).toBeLessThan(1.5 * lower);
    for (const _ of range(30)) {
      const values = system.parameters.map(({ min, max }) => min + (max - min) * random.uniform());
      const response = impulseResponse(atParameters(system, values), { samples: 3 }).flat(2);
      expect(Math.max(...response.map((entry, k) => Math.abs(entry) - terms.flat(2)[k]))).toBeLessThan(0);
    }
  },
);

describe("quadraticTest", () => {
  test.each([continuousSystem, discreteSystem])("without parameters it is the bounded real lemma", async (make) => {
    const system = make(seeded(2), 4, 2, 1, make === discreteSystem ? 0.8 : -0.5);
    const { lower } = hinfNorm(system);
    expectSameNumbers((await quadraticTest(system, { objective: "gain" })).upper, lower, 1e-6);
    const index = (level) => [
      [-(level ** 2), 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ];
    expect((await quadraticTest(system, { objective: index(1.001 * lower) })).certified).toBe(true);
    expect(await quadraticTest(system, { objective: index(0.999 * lower) })).toEqual({ certified: false });
  });

  test.each([0, 1])("the Lyapunov function falls inside the box too (dt %i)", async (dt) => {
    const random = seeded(5);
    const system = randomLft(random, 3, [2, 1], dt);
    const X = matrixOf((await quadraticTest(system)).X);
    const { upper } = await quadraticTest(system, { objective: "gain" });
    for (const _ of range(20)) {
      const frozen = atParameters(
        system,
        system.parameters.map(({ min, max }) => min + (max - min) * random.uniform()),
      );
      const XA = product(X, matrixOf(frozen.A));
      const fall =
        dt > 0
          ? add(X, product(transpose(matrixOf(frozen.A)), XA), -1)
          : build(3, 3, (i, j) => -XA.data[3 * i + j] - XA.data[3 * j + i]);
      expect(cholesky(fall)).not.toBeNull();
      expect(hinfNorm(frozen).lower).toBeLessThan(upper);
    }
  });

  test("a system that switching makes unstable is not certified", async () => {
    const system = SWITCHING;
    for (const multipliers of ["auto", "full"])
      expect(await quadraticTest(system, { multipliers })).toEqual({ certified: false });
  });
});

test("refusals", async () => {
  await expectRejection(robustHeadBound(uncertain, {}), "invalid-input", /last must be/);
  await expectRejection(robustTailBound({ ...uncertain, dt: 0 }, { last: 1 }), "invalid-input", /discrete/);
  await expectRejection(tail(1, { multipliers: "nested" }), "invalid-input", /multipliers must be/);
  await expectRejection(head(1, { multipliers: "none" }), "invalid-input", /needs variation/);
  await expectRejection(head(12, { variation: "arbitrary" }), "too-large", /limit is/);
  await expectRejection(tail(40), "too-large", /signals in a multiplier/);
  await expectRejection(head(5, { timeLimit: 1e-9 }), "inconclusive", /time limit/);
  await expectRejection(quadraticTest(uncertain, { objective: [[1]] }), "invalid-input", /size 4/);
});
