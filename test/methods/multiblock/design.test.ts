import { describe, expect, test } from "vitest";
import {
  Affine,
  LinearModel,
  multiblockL1,
  supportStructure,
  youlaAffineMap,
  youlaFactors,
} from "../../../src/methods/index.js";
import { expectError, expectRejection, expectSameNumbers } from "../../support/expect.js";
import { rescaleStates, seeded } from "../../support/random.js";
import {
  expectNear,
  expectTrueCost,
  innerProduct,
  loopResponse,
  matchingPlant,
  OPTIMA,
  randomPlant,
  seeds,
} from "./plants.js";

const method = "delay-augmentation";
const EXAMPLE = OPTIMA["example-1b-optimum"].plant;
const FOUR_BLOCK = OPTIMA["example-2-optimum"].plant;

describe("one-block", () => {
  test.each(seeds(10))("random plant %d has the finite closed loop that is reported", async (seed) => {
    const plant = randomPlant(seed, 0);
    const design = await multiblockL1(plant, { method: "one-block", tolerance: 1e-7 });
    expect(design.converged).toBe(true);
    if (design.upper < 1e-9) return;
    expectTrueCost(plant, design);
    const response = loopResponse(plant, design.controller, design.response.length);
    expectSameNumbers(response, design.response, 1e-7);
    expectNear(innerProduct(design.dual, response), design.upper, 1e-7);
  });

  test("a triple zero and a delay", async () => {
    const plant = matchingPlant([[1]], [[0, -0.125, 0.75, -1.5, 1]]);
    const shifted = matchingPlant([[1, 0, 0, 0, 0, 16]], [[0, -0.125, 0.75, -1.5, 1]]);
    expectNear((await multiblockL1(plant, { method: "one-block" })).upper, 1, 1e-9);
    const exact = await multiblockL1(shifted, { method: "one-block" });
    const finite = await multiblockL1(shifted, { method: "scaled-q", N: 60 });
    expectNear(exact.upper, finite.upper, 1e-7);
    expectNear(exact.lower, finite.lower, 1e-7);
  });

  test("a plant with no states, and one whose best Q would need an infinite gain", async () => {
    const plant = {
      A: [],
      B: [],
      C: [],
      D: [
        [3, 2],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    expectSameNumbers((await multiblockL1(plant, { method: "one-block" })).controller.D, [[-1.5]], 1e-12);
    const sensitivity = {
      ...plant,
      D: [
        [1, 1],
        [1, 1],
      ],
    };
    const design = await multiblockL1(sensitivity, { method: "one-block" });
    expect(design.upper).toBeLessThan(1e-3);
    expect(design.lower).toBe(0);
  });
});

describe("multiblock", () => {
  test.each(seeds(12))("on random plant %d the methods bound one optimum", async (seed) => {
    const plant = randomPlant(seed + 100);
    const reference = await multiblockL1(plant, { method: "scaled-q", N: 25 });
    expectTrueCost(plant, reference);
    let previous = [0, 0];
    for (const N of [0, 2, 6]) {
      const design = await multiblockL1(plant, { method, N });
      const { lower } = await multiblockL1(plant, { method: "fme", N });
      expectTrueCost(plant, design);
      expect(Math.max(lower, design.lower)).toBeLessThanOrEqual(reference.upper);
      expect(design.upper).toBeGreaterThanOrEqual(reference.lower);
      expect(design.lower).toBeGreaterThanOrEqual(previous[0] * (1 - 1e-8));
      expect(lower).toBeGreaterThanOrEqual(previous[1] * (1 - 1e-8));
      previous = [design.lower, lower];
      const { rows, columns } = design.leading;
      const lead = (response) => response.map((sample) => rows.map((i) => columns.map((j) => sample[i][j])));
      const reached = lead(loopResponse(plant, design.controller, design.response.length)).flat(2);
      const errors = lead(design.response)
        .flat(2)
        .map((x, k) => Math.abs(x - reached[k]));
      expect(Math.max(...errors)).toBeLessThan(1e-6 * design.upper);
    }
  });

  test("scaled-Q's cutting planes reach the optimum of the program with every sample", async () => {
    const { unknowns, offset, weights } = youlaAffineMap(youlaFactors(FOUR_BLOCK), { taps: 4 });
    const lp = new LinearModel();
    const q = lp.vector("q", unknowns);
    const row = (i) => offset.flatMap((sample, k) => sample[i].map((h, j) => Affine.dot(weights[k][i][j], q).plus(h)));
    const { objective } = await lp.minimize(lp.rowSumNorm([row(0), row(1)]));
    expectNear((await multiblockL1(FOUR_BLOCK, { method: "scaled-q", N: 4 })).upper, objective, 1e-7);
  });

  test("FME converges on a four-block problem, more slowly than delay augmentation", async () => {
    const lower = async (name, N) => (await multiblockL1(FOUR_BLOCK, { method: name, N })).lower;
    expect(await lower("fme", 6)).toBeLessThan(0.9 * (await lower(method, 6)));
    expectNear(await lower("fme", 24), 71.1146126, 1e-5);
  });

  test("units and redundant channels change nothing", async () => {
    const { B, C, D } = EXAMPLE;
    const redundant = {
      ...EXAMPLE,
      B: B.map(([w, u]) => [w, 1e6 * u, -3e-3 * u]),
      C: [C[0], C[1], C[2].map((x) => 1e-6 * x), C[2]],
      D: [D[0], D[1], D[2].map((x) => 1e-6 * x), D[2]].map(([w]) => [w, 0, 0]),
      ncon: 2,
      nmeas: 2,
    };
    const plant = rescaleStates(seeded(1), redundant, 6);
    const design = await multiblockL1(plant, { method, N: 4, leadingRows: [1] });
    expectNear(design.lower, 0.9988880933, 1e-8);
    expectNear(design.upper, 1.015665873, 1e-8);
    expectNear((await multiblockL1(plant, { method: "fmv", N: 4 })).upper, 1.0563909098, 1e-8);
    expectNear((await multiblockL1(plant, { method: "fme", N: 4 })).lower, 0.9952240865, 1e-8);
  });

  test("a leading row with a zero on the circle is passed over, as in section 7.3", async () => {
    const plant = matchingPlant(
      [[1], [1]],
      [
        [-1, 1],
        [-0.5, 1],
      ],
    );
    expect((await multiblockL1(plant, { method, N: 3 })).leading.rows).toEqual([1]);
    await expectRejection(multiblockL1(plant, { method, N: 3, leadingRows: [0] }), "unsupported", /other leadingRows/);
    const neither = matchingPlant(
      [[1], [1]],
      [
        [-1, 1],
        [1, 1],
      ],
    );
    await expectRejection(multiblockL1(neither, { method: "reordering" }), "unsupported", /every choice/);
    const [fme, fmv] = [
      await multiblockL1(neither, { method: "fme", N: 9 }),
      await multiblockL1(neither, { method: "fmv", N: 9 }),
    ];
    expectNear(fme.lower, 1, 1e-8);
    expectNear(fmv.upper, 1, 1e-8);
  });

  test("with a zero on the circle only scaled-Q gives a controller", async () => {
    const plant = matchingPlant([[1, 3]], [[1, 1]]);
    await expectRejection(multiblockL1(plant, { method: "one-block" }), "unsupported", /unit circle/);
    const design = await multiblockL1(plant, { method: "scaled-q", N: 10 });
    expect(design).toMatchObject({ lower: 0, converged: false, reason: expect.stringMatching(/unit circle/) });
    expectNear(design.upper, 2, 1e-6);
  });
});

describe("limits and refusals", () => {
  test.each([
    [undefined, "invalid-input", /method must be one of/],
    [{ method: "fmv" }, "invalid-input", /needs the option N/],
    [{ method: "fmv", N: 3, maxN: 5 }, "invalid-input", /does not take the option maxN/],
    [{ method: "fmv", N: 3, horizon: 5 }, "invalid-input", /Unknown option "horizon"/],
    [{ method: "scaled-q", N: 0 }, "invalid-input", /N must be a whole number of at least 1/],
    [{ method: "reordering", N: 5, maxN: 4 }, "invalid-input", /maxN is 4/],
    [{ method, N: 1, leadingRows: [2] }, "invalid-input", /leadingRows\[0\]/],
    [{ method, N: 1, leadingRows: [0, 1] }, "invalid-input", /one index for each independent control/],
    [{ method, N: 1, leadingRows: [1, 1] }, "invalid-input", /twice/],
    [{ method: "one-block" }, "unsupported", /U is 2 by 1/],
    [{ method, N: 1e9 }, "too-large", /interpolation conditions/],
    [{ method: "reordering", N: 1e9 }, "too-large", /interpolation conditions/],
    [{ method: "fmv", N: 1e9 }, "too-large", /Lower N/],
    [{ method: "scaled-q", N: 1e9 }, "too-large", /Lower N/],
    [{ method, N: 1, signal: AbortSignal.abort() }, "aborted", /aborted/],
  ])("%j", (options, code, message) => expectRejection(multiblockL1(EXAMPLE, options), code, message));

  test("plants that the methods are not for", async () => {
    await expectRejection(multiblockL1({ ...EXAMPLE, dt: 0 }, { method, N: 1 }), "unsupported", /continuous/);
    await expectRejection(multiblockL1(matchingPlant([[1, 1]], [[0]]), { method, N: 1 }), "unsupported", /No control/);
  });

  test("reordering can be aborted, and at its time limit returns the best so far", async () => {
    const controller = new AbortController();
    const aborted = { method: "reordering", signal: controller.signal, onProgress: () => controller.abort() };
    await expectRejection(multiblockL1(FOUR_BLOCK, aborted), "aborted", /aborted/);
    const design = await multiblockL1(FOUR_BLOCK, {
      method: "reordering",
      timeLimit: 1.5,
      onProgress: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500),
    });
    expect(design).toMatchObject({ converged: false, reason: "The time limit was reached." });
    expectTrueCost(FOUR_BLOCK, design);
  });

  test("supportStructure takes solutions of one plant", async () => {
    const [two, four] = await Promise.all([EXAMPLE, FOUR_BLOCK].map((plant) => multiblockL1(plant, { method, N: 3 })));
    expect(supportStructure([two])).toMatchObject({ lengths: [[5], [4]], dominant: null });
    expectError(() => supportStructure([]), "invalid-input", /at least one/);
    expectError(() => supportStructure([two, four]), "invalid-input", /one plant/);
    expectError(() => supportStructure([{ ...two, leading: 1 }]), "invalid-input", /solutions\[0\]/);
  });
});
