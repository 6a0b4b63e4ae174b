import { describe, expect, test } from "vitest";
import { synthesizeMultiObjective } from "../../src/index.js";
import { formulationSizes, scaledQDesign, scaledQLowerBound, youlaFactors } from "../../src/methods/index.js";
import { frozen, siso, sizes } from "../fixtures/multi-objective.json";

const expectNear = (value, wanted, tolerance) => expect(Math.abs(value / wanted - 1)).toBeLessThan(tolerance);

describe("the thesis' l1/H-infinity example", () => {
  const factors = youlaFactors(siso.plant, siso.youla);
  const terms = [
    { norm: "peak", outputs: [0] },
    { norm: "hinf", outputs: [1], bound: 2.4 },
  ];

  test.each([
    ["cuts", 1],
    ["cuts", 3],
    ["cuts", 20],
    ["cuts", 40],
    ["cuts", 60],
    ["sdp", 3],
    ["sdp", 20],
  ])("by %s at N = %i", async (method, N) => {
    const design = await scaledQDesign(factors, { terms, taps: N + 1, method });
    expectNear(design.upper, siso.upper[N], 1e-6);
    expect(design.terms[1].value).toBeLessThanOrEqual(2.4);
    expect(design.Q).toHaveLength(N + 1);
  });

  test.each(["cuts", "sdp"])("one tap is too few for %s, which proves nothing", async (method) => {
    await expect(scaledQDesign(factors, { terms, taps: 1, method })).rejects.toMatchObject({
      code: "inconclusive",
      message: /more taps/,
    });
  });

  test.each([20, 40, 60])("the lower bound at N = %i", async (N) => {
    expectNear((await scaledQLowerBound(factors, { terms, taps: N + 1, qBound: 10 })).lower, siso.lower[N], 1e-5);
  });

  test("both forms agree on H2 terms, wide and tall channels and corridors, above the proved bound", async () => {
    const plant = {
      A: [
        [0, 1],
        [-0.3, 1.2],
      ],
      B: [
        [1, 0, 0],
        [0, 0.5, 1],
      ],
      C: [
        [1, 0],
        [0, 0],
        [1, 0],
      ],
      D: [
        [0, 0, 0],
        [0, 0, 1],
        [0, 0.4, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    const deadbeat = youlaFactors(plant, { F: [[0.3, -1.2]], L: [[-1.2], [-1.14]] });
    const specification = {
      terms: [
        { norm: "h2", outputs: [0], weight: 2 },
        { norm: "hinf", inputs: [1] },
        { norm: "peak", outputs: [1], weight: 0.3 },
      ],
      templates: [{ output: 0, input: 1, lower: [-0.1], upper: [1.3] }],
    };
    const [cuts, sdp] = await Promise.all(
      ["cuts", "sdp"].map((method) => scaledQDesign(deadbeat, { ...specification, taps: 6, method })),
    );
    expectNear(cuts.upper, sdp.upper, 1e-6);
    const best = await synthesizeMultiObjective(plant, { ...specification, tolerance: 1e-2 });
    expect(best.lower).toBeLessThanOrEqual(sdp.upper);
    expect(best.lower).toBeGreaterThan(0.95 * sdp.upper);
  });
});

test("both forms agree on a 2x2 plant whose deadbeat factors leave rounding for zeros", async () => {
  // biome-ignore format: one row of a matrix is not worth a line
  const [A, B, C, D, F, L] = [
    [[0, 0, 1, 0], [0, 0, 0, 1], [-0.9, 0.3, 1.2, 0.5], [0.2, -0.4, -0.6, 0.7]],
    [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
    [[0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]],
    [[0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]],
    [[0.9, -0.3, -1.2, -0.5], [-0.2, 0.4, 0.6, -0.7]],
    [[-1.2, -0.5], [0.6, -0.7], [-0.24, -1.25], [0.94, 0.21]],
  ];
  const factors = youlaFactors({ A, B, C, D, dt: 1, nmeas: 2, ncon: 2 }, { F, L });
  const terms = [
    { norm: "peak", outputs: [0, 1] },
    { norm: "hinf", outputs: [2, 3], bound: 3 },
  ];
  for (const method of ["cuts", "sdp"])
    expectNear((await scaledQDesign(factors, { terms, taps: 3, method })).upper, 2.487752, 1e-6);
});

describe("scaled-Q with a bound on Q", () => {
  const factors = youlaFactors(frozen.plant, frozen.youla);
  const terms = [{ norm: "peak" }];

  test.each([10, 20, 40, 80])("at N = %i", async (N) => {
    const options = { terms, taps: N + 1, qBound: 100 };
    const [design, bound] = [await scaledQDesign(factors, options), await scaledQLowerBound(factors, options)];
    expectNear(design.upper, frozen.upper[N], 1e-6);
    expectNear(bound.lower, frozen.lower[N], 1e-6);
    expect([design.qBoundActive, bound.qBoundActive]).toEqual([N > 10, true]);
    // As printed, (3.5) forces the closed loop to zero after sample N, which can only raise the cost.
    const zero = [...new Array(N + 1).fill(null), 0];
    const templates = [{ output: 0, input: 0, excitation: [1, 0], lower: zero, upper: zero }];
    expectNear((await scaledQDesign(factors, { ...options, templates })).upper, frozen.printed[N], 1e-6);
  });

  test("without it the cost is lower than where the two bounds meet", async () => {
    const design = await scaledQDesign(factors, { terms, taps: 81 });
    expectNear(design.upper, frozen.unbounded, 1e-6);
    expect(design.qBoundActive).toBe(false);
  });

  test("missing options are named", async () => {
    await expect(scaledQDesign(factors, { terms })).rejects.toThrow(/taps/);
    await expect(scaledQLowerBound(factors, { terms, taps: 3 })).rejects.toThrow(/qBound/);
  });
});

test.each(Object.entries(sizes))("the sizes of the three formulations: %s", (name, wanted) => {
  const [kind, N] = name.split("_N");
  const size = kind === "siso" ? 1 : 2;
  const found = formulationSizes({
    states: 2 * size,
    controls: size,
    measurements: size,
    outputs: size,
    inputs: size,
    taps: Number(N) + 1,
  });
  const printed = ({ states, unknowns, rows }) => ({ states, unknowns_in_X: unknowns, lmi_size: rows });
  expect({ HHB98: printed(found.hindi), S00: printed(found.scherer), R06: printed(found.rieber) }).toEqual(wanted);
});
