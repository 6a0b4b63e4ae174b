import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { afterEach, describe, expect, test, vi } from "vitest";
import {
  closeLoop,
  configure,
  discretize,
  impulseResponse,
  peakGain,
  synthesizeL1,
  toStateSpace,
} from "../../src/index.js";
import { parsePlant } from "../../src/model/plant.js";
import { Job } from "../../src/solvers/job.js";
import { certify, lowerBound } from "../../src/synthesis/l1/certificate.js";
import { estimateCost, matchingProblem } from "../../src/synthesis/l1/matching.js";
import { solveRecursive, solveShort } from "../../src/synthesis/l1/recursive.js";
import { ToeplitzPair } from "../../src/synthesis/l1/toeplitz.js";
import { stabilizingGains } from "../../src/synthesis/stabilize.js";
import { youlaFactors } from "../../src/synthesis/youla.js";
import optima from "../fixtures/optima.json";
import { expectAchieved, randomPlant } from "../support/designs.js";
import { expectEncloses, expectRejection, expectSameNumbers, expectTight } from "../support/expect.js";
import { compleib, hasModel, loadModel, ROOT } from "../support/models.js";
import { discreteSystem, rescaleStates, seeded } from "../support/random.js";
import { solveLinearProgram } from "../support/simplex.js";

const x29 = optima.find(({ id }) => id === "x29-optimum").plant;

/** For a stable plant: the least norm of P11 + P12 Q P21 over Q with a few taps, with no Riccati equation. */
async function plainOptimum(plant, taps, samples) {
  const P = impulseResponse(plant, { samples });
  const [nz, nw] = [P[0].length - plant.nmeas, P[0][0].length - plant.ncon];
  const cells = P.flatMap((_, k) =>
    P[0].slice(0, nz).flatMap((row, i) => row.slice(0, nw).map((_, j) => ({ k, i, j }))),
  );
  const columns = [];
  for (let tap = 0; tap < taps; tap++) {
    for (let a = nw; a < nw + plant.ncon; a++) {
      for (let b = nz; b < nz + plant.nmeas; b++) {
        const effect = ({ k, i, j }) =>
          P.slice(0, Math.max(0, k - tap + 1)).reduce((sum, p, l) => sum + p[i][a] * P[k - tap - l][b][j], 0);
        columns.push(cells.map((cell, row) => [row, effect(cell)]).filter(([, value]) => Math.abs(value) > 1e-11));
      }
    }
  }
  const free = columns.length;
  columns.push(
    ...cells.flatMap(({ i }, row) =>
      [-1, 1].map((sign) => [
        [row, sign],
        [cells.length + i, 1],
      ]),
    ),
  );
  columns.push(P[0].slice(0, nz).map((_, i) => [cells.length + i, -1]));
  const targets = cells.map(({ k, i, j }) => -P[k][i][j]);
  const starts = [0];
  for (const column of columns) starts.push(starts.at(-1) + column.length);
  const { x } = await solveLinearProgram(
    {
      cost: new Float64Array(columns.length).fill(1, -1),
      lower: new Float64Array(columns.length).fill(-100, 0, free),
      upper: new Float64Array(columns.length).fill(Infinity).fill(100, 0, free),
      rowLower: Float64Array.from([...targets, ...new Array(nz).fill(-Infinity)]),
      rowUpper: Float64Array.from([...targets, ...new Array(nz).fill(0)]),
      matrix: {
        starts: Int32Array.from(starts),
        indices: Int32Array.from(columns.flat(), ([row]) => row),
        values: Float64Array.from(columns.flat(), ([, value]) => value),
      },
    },
    new Job({}),
  );
  return x.at(-1);
}

describe("known optima", () => {
  test.each(optima)("$id", async ({ plant, lower, upper }) => {
    const design = await synthesizeL1(plant);
    expect(design).toMatchObject({ converged: true, rigorous: false, controller: { dt: plant.dt } });
    expect(design.lower).toBeLessThanOrEqual(upper);
    expect(design.upper).toBeGreaterThanOrEqual(lower);
    expect(design.controller.A.length).toBeLessThanOrEqual(20);
    expectAchieved(plant, design);
    expect(JSON.parse(JSON.stringify(design))).toEqual(design);
  });

  test("Example I (a) is exactly 176/225, to 1e-9 if asked", async () => {
    expectTight(await synthesizeL1(optima[0].plant, { tolerance: 1e-9 }), 176 / 225, 1e-14);
  });

  test("one block: the least sensitivity of 1 / (z - p) is 1 + p", async () => {
    // S(infinity) = 1 and S(p) = 0, which 1 - p / z meets most cheaply.
    const plant = {
      A: [[3]],
      B: [[0, 1]],
      C: [[1], [1]],
      D: [
        [1, 0],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    expectTight(await synthesizeL1(plant), 4);
  });

  test("a control that must balance a constant load", async () => {
    // The level of a tank stays bounded only if u / 2 = w on average, and z holds u / 3.
    const plant = {
      A: [[1]],
      B: [[-1, 0.5]],
      C: [[0.25], [0], [1]],
      D: [
        [0, 0],
        [0, 1 / 3],
        [0, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    expectTight(await synthesizeL1(plant), 2 / 3);
  });

  test.skipIf(!hasModel("json/compleib-dis5.json")).each([
    ["dis5", 2.7578],
    ["rea4", 0.31651],
    ["psm", 0.7223],
  ])("compleib-%s, which defeats plain scaled-Q", async (name, optimum) => {
    const plant = compleib(name);
    const design = await synthesizeL1(plant, { tolerance: 1e-3 });
    expect(design.converged).toBe(true);
    expect(Math.abs(design.upper / optimum - 1)).toBeLessThan(1e-3);
    expectAchieved(plant, design, 1e5);
  });

  test.skipIf(!hasModel("json/compleib-rea1.json"))("the chemical reactor", async () => {
    const plant = discretize(loadModel("json/compleib-rea1.json"), 0.1);
    const design = await synthesizeL1(plant);
    expectTight(design, 1.322578, 4e-7);
    expectAchieved(plant, design);
  });
});

describe("random plants of every shape, with singular D12 and D21, D22 and redundant channels", () => {
  test("stable ones are no worse than, and near, a plain linear program", async () => {
    const random = seeded(21);
    let near = 0;
    for (let trial = 0; trial < 40; trial++) {
      const plant = randomPlant(
        random,
        0.3,
        [0, 0, 0, 0].map(() => random.integer(1, 2)),
      );
      const [design, plain] = [await synthesizeL1(plant), await plainOptimum(plant, 14, 40)];
      expect(design.converged).toBe(true);
      expect(design.lower).toBeLessThanOrEqual(plain * (1 + 1e-7) + 1e-7);
      if (plain <= design.upper * 1.01 + 1e-6) near++;
    }
    expect(near).toBeGreaterThanOrEqual(30);
  });

  test("unstable ones converge, and units do not change the answer", async () => {
    const random = seeded(22);
    for (let trial = 0; trial < 60; trial++) {
      const plant = randomPlant(random, 0.5 + random.uniform());
      const design = await synthesizeL1(plant);
      expect(design.converged).toBe(true);
      expectAchieved(plant, design);
      const { B, C, D, ...rest } = rescaleStates(random, plant, 6);
      const unit = (count, last) =>
        Array.from({ length: count }, (_, k) => (k < count - last ? 1 : 10 ** (12 * random.uniform() - 6)));
      const [outputs, inputs] = [unit(C.length, plant.nmeas), unit(B[0].length, plant.ncon)];
      const scale = (X, rows, cols) => X.map((row, i) => row.map((x, j) => x * (rows[i] ?? 1) * (cols[j] ?? 1)));
      const other = await synthesizeL1({
        ...rest,
        B: scale(B, [], inputs),
        C: scale(C, outputs, []),
        D: scale(D, outputs, inputs),
      });
      expect(Math.abs(other.upper - design.upper)).toBeLessThanOrEqual(1.1e-6 * design.upper + 1e-8);
      expect(other.lower).toBeLessThanOrEqual(design.upper + 1e-12);
    }
  });
});

describe("degenerate plants", () => {
  test("a second control removes the zero that limits the first", async () => {
    // z = w + (1 - 2/z) u1 + (1 - 3/z) u2, and y = w: together the controls can cancel w.
    const plant = {
      A: [[0]],
      B: [[0, -2, -3]],
      C: [[1], [0]],
      D: [
        [1, 1, 1],
        [1, 0, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 2,
    };
    const design = await synthesizeL1(plant);
    expect(design).toMatchObject({ lower: 0, converged: true });
    expect(design.upper).toBeLessThan(1e-11);
  });

  test.each([1, 2 ** -32, 2 ** 40])("a state in units of %f hides no control", async (e) => {
    const first = {
      A: [[0.25]],
      B: [[-e, e, 0]],
      C: [[2 / e], [1 / e]],
      D: [
        [0, 0, -1],
        [1, 0, 1],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 2,
    };
    expectTight(await synthesizeL1(first), 2);
    const second = {
      A: [
        [0.25, 0.25 * e],
        [0, 0.25],
      ],
      B: [
        [e, e, 2 * e],
        [1, 1, 0],
      ],
      C: [
        [1 / e, 1],
        [0, 1],
      ],
      D: [
        [0, 1, 1],
        [1, 2, 1],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 2,
    };
    const design = await synthesizeL1(second);
    expect(design).toMatchObject({ lower: 0, converged: true });
    expect(design.upper).toBeLessThan(1e-10);
  });

  test("a companion form of a fast-sampled plant neither hides the gap nor keeps it open", async () => {
    // z = (G (w + u), 0.3 u) and y = G (w + u) - 0.1 w, for G = 0.1^5 / (z - 0.9)^5.
    const designs = [];
    for (const G of [
      { num: [1e-5], den: [1, -4.5, 8.1, -7.29, 3.2805, -0.59049], dt: 1 },
      { zeros: [], poles: new Array(5).fill(0.9), gain: 1e-5, dt: 1 },
    ]) {
      const { A, B, C } = toStateSpace(G);
      const plant = {
        A,
        B: B.map(([b]) => [b, b]),
        C: [C[0], C[0].map(() => 0), C[0]],
        D: [
          [0, 0],
          [0, 0.3],
          [-0.1, 0],
        ],
        dt: 1,
        nmeas: 1,
        ncon: 1,
      };
      const design = await synthesizeL1(plant);
      expect(design.upper - design.lower).toBeLessThanOrEqual(1.01e-6 * design.upper);
      designs.push(design);
    }
    expectSameNumbers(designs[0].upper, designs[1].upper, 2e-6);
  });

  test("states that nothing sees do not disturb the design", async () => {
    const plant = {
      A: [
        [0.125, -0.4375],
        [0, 0.5],
      ],
      B: [
        [0.125, -0.25],
        [1.375, 0],
      ],
      C: [
        [0, 0],
        [0, 0],
      ],
      D: [
        [1.5, -1.375],
        [-0.375, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    expect((await synthesizeL1(plant)).upper).toBeLessThan(1e-12);
  });

  test("two controls that differ by 2^-28 still count as two", async () => {
    const e = 2 ** -28;
    const design = await synthesizeL1({
      A: [
        [0, 0, 0],
        [0, -0.375, -0.625],
        [0, -0.25, 0.75],
      ],
      B: [
        [0, 0, -1.625, -1.625, 0],
        [0, 0, 0, -0.75 * e, 0],
        [0, -0.5, 1.875, 1.875, -0.125],
      ],
      C: [
        [0, 1.875, 0],
        [-2, -2, 0],
        [-2, 0, 0],
        [0, -1.875, 0],
      ],
      D: [
        [-0.875, 0, 0, -0.25 * e, 1.875],
        [0, 0, 0, 0, -1.5],
        [0, -1.25, -1.25, -1.25, 0],
        [0.125, -1, 0.25, 0.25, -1.875],
      ],
      dt: 1,
      nmeas: 2,
      ncon: 3,
    });
    expect(design.lower).toBe(0);
    // Without the difference the optimum is 7/18; with it, 0, which gains of 2^28 reach only roughly.
    expect(design.upper).toBeLessThan(0.01);
  });

  test("controls with no effect leave the open loop's gain", async () => {
    expectTight(await synthesizeL1({ A: [[0.5]], B: [[1, 0]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 }), 2);
  });

  test("no states", async () => {
    // max(|1 + k|, |k|) is least at k = -1/2.
    expectTight(
      await synthesizeL1({
        D: [
          [1, 1],
          [0, 1],
          [1, 0],
        ],
        dt: 1,
        nmeas: 1,
        ncon: 1,
      }),
      0.5,
    );
  });

  test("an optimum that D22 puts at an infinite gain is approached", async () => {
    const plant = {
      D: [
        [1, 1],
        [0, 1],
        [1, 2],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    const design = await synthesizeL1(plant);
    expectTight(design, 0.5);
    expectSameNumbers(peakGain(closeLoop(plant, design.controller)).upper, design.upper, 1e-9);
  });
});

describe("the two forms of the program", () => {
  const problemOf = (input) => {
    const plant = parsePlant(input);
    return matchingProblem(youlaFactors(plant, stabilizingGains(plant)), 1e-10);
  };

  test.each(optima.slice(0, 3))("each closes the gap on $id", async ({ plant, upper }) => {
    const problem = problemOf(plant);
    // The longer program starts from the vertex of the shorter.
    const pair = new ToeplitzPair(problem, new Job({}));
    expect(estimateCost(problem, (await pair.solve(4, 1e-9)).q)).toBeGreaterThanOrEqual(upper * (1 - 1e-7));
    for (const { q, G } of [await pair.solve(40, 1e-9), await solveRecursive(problem, 40, 1e-9, new Job({}))]) {
      expectSameNumbers([lowerBound(certify(problem, G)), estimateCost(problem, q)], [upper, upper], 1e-7);
    }
  });

  test.each([
    ["many states", 14, 3, 1, 40],
    ["many channels", 3, 7, 3, 8],
  ])(
    "the recursive form brackets the optimum of the Toeplitz form with %s",
    async (_, states, channels, controls, taps) => {
      const problem = problemOf({
        ...discreteSystem(seeded(27), states, channels, channels, 0.4),
        nmeas: controls,
        ncon: controls,
      });
      const [simplex, interior] = [
        await new ToeplitzPair(problem, new Job({})).solve(taps, 1e-9),
        await solveRecursive(problem, 200, 1e-9, new Job({})),
      ].map(({ q, G }) => [lowerBound(certify(problem, G)), estimateCost(problem, q)]);
      expectSameNumbers(interior[0], interior[1], 1e-7);
      expect(interior[0]).toBeLessThanOrEqual(simplex[1]);
      expect(interior[1]).toBeGreaterThanOrEqual(simplex[0]);
      expectSameNumbers(interior[1], simplex[1], 1e-2);
    },
  );

  test("taps far shorter than the response leave a narrower gap in the short form", async () => {
    const problem = problemOf(x29);
    const [plain, short] = [
      await solveRecursive(problem, 19, 1e-6, new Job({})),
      await solveShort(problem, 19, new Job({})),
    ].map(({ q, G }) => ({ lower: lowerBound(certify(problem, G)), upper: estimateCost(problem, q) }));
    expect(short.lower).toBeGreaterThan(plain.lower);
    expectEncloses(short, optima[3].upper);
    expect(short.upper - short.lower).toBeLessThan(0.7 * (plain.upper - plain.lower));
  });

  test("the certificate is a lower bound whatever the multipliers", () => {
    const random = seeded(23);
    const problem = problemOf(optima[2].plant);
    const bounds = Array.from({ length: 200 }, () =>
      lowerBound(certify(problem, random.matrix(random.integer(1, 6), 4))),
    );
    expect(Math.max(...bounds)).toBeLessThanOrEqual(optima[2].upper);
    expect(Math.max(...bounds)).toBeGreaterThan(10);
  });
});

describe("HiGHS", () => {
  // A lag behind an input delay of 60 samples: many states and a short response.
  const disturbance = seeded(24).rows(1, 61)[0];
  const unit = (k) => disturbance.map((_, j) => Number(j === k));
  const plant = {
    A: disturbance.map((_, i) => unit(i + 1).fill(i === 0 ? 0.3 : 0, 0, 1)),
    B: disturbance.map((x, i) => [i < 30 ? x : 0, Number(i === 60)]),
    C: [unit(0), unit(-1), unit(0)],
    D: [
      [0, 0],
      [0, 0.3],
      [30, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  afterEach(() => configure({ highsWasm: undefined }));

  test("comes from the bytes or the place that is configured", async () => {
    const file = pathToFileURL(`${ROOT}node_modules/highs/build/highs.wasm`);
    for (const highsWasm of [readFileSync(file), file]) {
      configure({ highsWasm });
      expect((await synthesizeL1(plant)).converged).toBe(true);
    }
    configure({ highsWasm: "absent.wasm" });
    await expectRejection(synthesizeL1(plant), "solver-failed", /from absent.wasm/);
    expect(process.exitCode).toBeUndefined();
  });

  test("is loaded for such a plant, says so if it cannot be, and tries again", async () => {
    configure({ highsWasm: new Uint8Array(4) });
    await expectRejection(synthesizeL1(plant), "solver-failed", /HiGHS could not be loaded.*configure/);
    configure({ highsWasm: undefined });
    const design = await synthesizeL1(plant);
    expect(design.converged).toBe(true);
    expectAchieved(plant, design);
  });
});

describe("control of the search", () => {
  test("progress is reported as bounds that only close", async () => {
    const seen = [];
    const design = await synthesizeL1(x29, { onProgress: (progress) => seen.push(progress) });
    expect(seen.length).toBeGreaterThan(2);
    seen.slice(1).forEach(({ lower, upper }, k) => {
      expect(lower >= seen[k].lower && upper <= seen[k].upper).toBe(true);
    });
    expect(seen.at(-1).upper).toBeLessThanOrEqual(design.lower * (1 + 1e-6));
  });

  test("an abort rejects, before the start or from a timer during a long solve", async () => {
    await expectRejection(synthesizeL1(x29, { signal: AbortSignal.abort() }), "aborted", /aborted/);
    const large = { ...discreteSystem(seeded(25), 25, 8, 8, 1.05), nmeas: 3, ncon: 3 };
    await expectRejection(synthesizeL1(large, { signal: AbortSignal.timeout(20) }), "aborted", /aborted/);
    expect((await synthesizeL1(x29)).converged).toBe(true);
  });

  test.each([
    ["many rounds", x29, {}],
    ["a limit on the order", x29, { maxOrder: 4, tolerance: 1e-3 }],
  ])("a slow machine gives the same design: %s", async (_, plant, options) => {
    const designWith = async (step) => {
      let time = 0;
      const clock = vi.spyOn(performance, "now").mockImplementation(() => (time += step));
      return await synthesizeL1(plant, { ...options, timeLimit: 1e6 }).finally(() => clock.mockRestore());
    };
    expect(await designWith(60)).toEqual(await designWith(0));
  });

  test("a time limit that ends during the set-up is inconclusive", async () => {
    const large = { ...discreteSystem(seeded(26), 300, 2, 2, 0.99), nmeas: 1, ncon: 1 };
    await expectRejection(synthesizeL1(large, { timeLimit: 0.01 }), "inconclusive", /time limit/);
  });

  test("at the time limit the verified design so far is returned", async () => {
    const design = await synthesizeL1(optima[2].plant, { timeLimit: 1e-6 });
    expect(design).toMatchObject({ converged: false, reason: expect.stringMatching(/time limit/) });
    expectEncloses(design, optima[2].upper);
    expectAchieved(optima[2].plant, design);
  });
});

describe("refusals", () => {
  const c = Math.SQRT1_2;
  // The modes 0.5 and 1.25, in a rotated basis in which no entry is zero.
  const A = [
    [0.875, -0.375],
    [-0.375, 0.875],
  ];
  const plant = {
    A,
    B: [
      [1, 1],
      [0, 0],
    ],
    C: [
      [1, 0],
      [1, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  test.each([
    [
      {
        ...plant,
        B: [
          [1, c],
          [0, c],
        ],
      },
      "not-stabilizable",
      /mode at 1.25/,
    ],
    [
      {
        ...plant,
        C: [
          [1, 0],
          [c, c],
        ],
      },
      "not-detectable",
      /mode at 1.25/,
    ],
    [
      {
        ...plant,
        A: [
          [0, 1],
          [-1, 0],
        ],
        B: [
          [1, 0],
          [0, 0],
        ],
      },
      "not-stabilizable",
      /mode at 0 ± 1i/,
    ],
    [
      {
        ...plant,
        A: [
          [0.5, 0],
          [1, 1],
        ],
      },
      "not-detectable",
      /mode at 1,/,
    ],
    [{ ...plant, dt: 0 }, "unsupported", /discretize\(plant, dt\)/],
    [{ ...plant, nmeas: 2 }, "invalid-input", /nmeas.* from 1 to 1, but it is 2/],
    [{ ...plant, ncon: 0 }, "invalid-input", /ncon/],
    [{ b: [1] }, "invalid-input", /nmeas and ncon/],
  ])("%#: %j", (input, code, message) => expectRejection(synthesizeL1(input), code, message));

  test("options", async () => {
    await expectRejection(synthesizeL1(plant, { horizon: 5 }), "invalid-input", /Unknown option "horizon"/);
    await expectRejection(synthesizeL1(plant, { signal: 1 }), "invalid-input", /AbortSignal/);
  });
});
