import { describe, expect, test } from "vitest";
import {
  atParameters,
  discretize,
  discretizeUncertain,
  frequencyResponse,
  hinfNorm,
  impulseResponse,
  parallel,
  poles,
  series,
  simulateScheduled,
} from "../../src/index.js";
import {
  augmentPlant,
  eqIteration,
  quadraticScheduling,
  realizeScheduled,
  robustStateFeedback,
  robustYoula,
} from "../../src/methods/index.js";
import { realize } from "../../src/model/model.js";
import { parseSystem } from "../../src/model/parse.js";
import { parseCentredPlant } from "../../src/synthesis/robust/plant.js";
import { exportScheduled } from "../../src/synthesis/scheduled/controller.js";
import { realized } from "../../src/synthesis/scheduled/realize.js";
import cases from "../fixtures/scheduling.json";
import { expectRejection, expectSameNumbers } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";
import { leftAfterSwitching, plainLoop, plainStep, randomPlant, samplePoints } from "../support/scheduling.js";

const padded = (M, zeros) => M.map((row) => [...row, ...Array(zeros).fill(0)]);
const radiusOf = (system) => Math.max(...poles(system).map(({ re, im }) => Math.hypot(re, im)));
const gainOf = (F, dt) => ({ A: [], B: [], C: F.map(() => []), D: F, dt });

describe("the E-Q iteration of the thesis", () => {
  const { plant, F, L } = cases.simple;

  test("Table 5.1", async () => {
    const robust = await eqIteration(plant, { taps: 16, F, L });
    expect([robust.upper, robust.scales[0]]).toEqual([expect.closeTo(1.1505307, 6), expect.closeTo(0.1260637, 6)]);
    const measuring = await eqIteration(augmentPlant(plant), { taps: 16, F, L: padded(L, 1) });
    expect(measuring.values.slice(0, 2)).toEqual([expect.closeTo(0.3068361, 6), expect.closeTo(0.3062714, 6)]);
    const { plant: copying, scale } = cases.traditional;
    const fixed = await eqIteration(copying, { taps: 16, F: [...F, [0, 0, 0]], L: padded(L, 1), scale, iterations: 0 });
    // The case's value is for the given scale, and `upper` for the best scales of the same loop.
    expect(fixed.upper).toBeLessThanOrEqual(0.4157196);
    expect(fixed.upper).toBeGreaterThan(0.4157195 * (1 - 1e-4));
  }, 60_000);

  test("twice the taps lower the gain of the new structure, and hardly that of the robust one", async () => {
    const robust = await eqIteration(plant, { taps: 31, F, L });
    const measuring = await eqIteration(augmentPlant(plant), { taps: 31, F, L: padded(L, 1) });
    expect([robust.upper, measuring.upper]).toEqual([expect.closeTo(1.1504926, 6), expect.closeTo(0.2800258, 6)]);
  });

  const rateLimit = [{ norm: "peak", outputs: [3], inputs: [2], bound: 150 }];

  test.each([
    ["plant", "radius", 21, [], 3.603255],
    ["plant", "gain", 21, [], 5.015329],
    ["plant", "radius", 41, [], 1.494475],
    ["plant", "gain", 41, [], 2.172806],
    ["withRate", "radius", 21, rateLimit, 1.765777],
    ["withRate", "gain", 21, rateLimit, 2.145733],
    ["withRate", "radius", 41, rateLimit, 0.933746],
    ["withRate", "gain", 41, rateLimit, 0.873225],
  ])(
    "the missile's %s, for the %s with %i taps",
    async (name, objective, taps, terms, value) => {
      const { F, L, [name]: missile } = cases.missile;
      const { values, norms } = await eqIteration(augmentPlant(missile), {
        taps,
        F,
        L: padded(L, 2),
        objective,
        terms,
      });
      expect(Math.min(...values)).toBeCloseTo(value, 4);
      for (const { bound } of terms) expect(norms[3][2]).toBeLessThan(bound * (1 + 1e-6));
    },
    60_000,
  );

  test("bad options are named", async () => {
    await expectRejection(eqIteration(plant, {}), "invalid-input", /option taps/);
    await expectRejection(eqIteration(plant, { taps: 2, scale: [[0]] }), "invalid-input", /scale must be regular/);
    await expectRejection(
      eqIteration(plant, { taps: 2, terms: [{ norm: "h2", bound: 1 }] }),
      "invalid-input",
      /norm "peak"/,
    );
  });
});

describe("realization", () => {
  test("Definition 4.4 gives the thesis' response, with poles outside the circle, and is refused", async () => {
    const { plant } = cases.simple;
    const { firstRowsOfA, firstRowsOfB, C, D, delta, w1, z1 } = cases.simulation;
    const shifts = Array.from({ length: 28 }, (_, i) => C[0].map((_, j) => Number(j === i + 3)));
    const K = { A: [...firstRowsOfA, ...shifts], B: [...firstRowsOfB, ...shifts.map(() => [0, 0])], C, D, dt: 1 };
    const copy = { A: plant.A, B: plant.B.map(([w0, , u]) => [w0, 0, u]), C: [plant.C[0]], dt: 1 };
    const centred = parseCentredPlant(plant);
    const [auxiliary, estimator] = [K, copy].map((system) => realize(parseSystem(system)));
    const controller = exportScheduled({ ...realized(auxiliary, estimator, centred), ranges: centred.ranges });
    const { outputs } = simulateScheduled(plant, controller, {
      parameters: delta.map((x) => [x]),
      input: w1.map((x) => [x]),
    });
    expectSameNumbers(outputs, z1, 1e-7);
    expect([0, 1].map((x) => radiusOf(plainLoop(plant, controller, [x])))).toEqual(
      [1.0405125, 1.1812749].map((x) => expect.closeTo(x, 6)),
    );
    await expectRejection(realizeScheduled(plant, K), "unstable", /not proved stable/);
  });

  const cut = (plant, isCut) => ({ ...plant, D: plant.D.map((row, i) => row.map((x, j) => (isCut(i, j) ? 0 : x))) });
  const base = (seed, shape) => randomPlant(seeded(seed), { repeats: [1, 1], ...shape });
  const measured = base(2, { nmeas: 2 });
  measured.C[4] = [0, 0, 0];
  measured.D[4] = [0, 0, 1, 0];
  const unreached = cut(base(3, { nw: 2 }), (i, j) => i < 2 && (j === 2 || j === 3));
  unreached.A = [
    [0.5, 0.2, 0],
    [0.1, -0.3, 0],
    [1, 1, 0.9],
  ];
  for (const i of [0, 1]) [unreached.B[i][2], unreached.B[i][3], unreached.C[i][2]] = [0, 0, 0];

  test.each([
    ["D21 has full column rank", base(1, { nmeas: 2 }), "reconstructing"],
    ["w1 is measured", measured, "reconstructing"],
    ["w1 does not reach z0", unreached, "reconstructing"],
    ["w1 shows in y a sample later", cut(base(4, { nmeas: 2 }), (i, j) => j === 2 && i !== 2), "reconstructing"],
    ["the controller copies the parameters", base(5, { nw: 2 }), "traditional"],
  ])("from rest the loop is that of the augmented plant, where %s", async (_, plant, structure) => {
    const random = seeded(9);
    const augmented = augmentPlant(plant, { structure });
    const { A, B, C } = discreteSystem(random, 2, augmented.ncon, augmented.nmeas, 0.5);
    const K = { A, B, C: C.map((row) => row.map((x) => 0.1 * x)), D: C.map(() => B[0].map(() => 0)), dt: 1 };
    const { controller } = await realizeScheduled(plant, K, { structure });
    const parameters = Array.from({ length: 25 }, () => [0, 1].map(() => -0.5 + 2 * random.uniform()));
    const input = random.rows(25, plant.D[0].length - 3);
    let [x, xK] = [
      [0, 0, 0],
      [0, 0],
    ];
    const expected = parameters.map((values, k) => {
      const unit = values.map((value) => value - 0.5);
      const u = plainStep(
        { ...K, parameters: [] },
        xK,
        B[0].map(() => 0),
        [],
      ).output;
      const { state, output } = plainStep(augmented, x, [...input[k], ...u], [...unit, ...unit]);
      [x, xK] = [state, plainStep({ ...K, parameters: [] }, xK, output.slice(1), []).state];
      return output[0];
    });
    expectSameNumbers(simulateScheduled(plant, controller, { parameters, input }).outputs, expected, 1e-9);
  });

  test("what y does not reveal cannot be rebuilt", async () => {
    await expectRejection(realizeScheduled(base(5, { nw: 2 }), gainOf([[0, 0, 0]], 1)), "unsupported", /do not reveal/);
    await expectRejection(realizeScheduled(measured, gainOf([[0]], 1)), "invalid-input", /nmeas = 4/);
  });
});

describe("quadratic performance", () => {
  const { plant } = cases.missileHinf;
  const frozenLoops = async ({ auxiliary }) => {
    const { controller } = await realizeScheduled(plant, auxiliary);
    return samplePoints(plant, seeded(1)).map((values) => plainLoop(plant, controller, values));
  };

  test.each(["diagonal", "general"])(
    "Table 5.2 with the multiplier %s",
    async (multipliers) => {
      const design = await quadraticScheduling(plant, { multipliers, tolerance: 0.02 });
      expect(design.infimum).toBeCloseTo(0.1570317, 6);
      expect(design.upper).toBeLessThan(0.169);
      for (const loop of await frozenLoops(design)) expect(hinfNorm(loop).lower).toBeLessThanOrEqual(design.upper);
    },
    60_000,
  );

  test("Corollary 4.6 stabilises", async () => {
    const loops = await frozenLoops(await quadraticScheduling(plant, { objective: "stability" }));
    expect(Math.max(...loops.flatMap((loop) => poles(loop).map(({ re }) => re)))).toBeLessThan(0);
  });

  test("Corollary 4.5: with the parameters at the input, the convex conditions lose nothing", async () => {
    const own = randomPlant(seeded(2), { repeats: [1, 1], nw: 2, nz: 2, dt: 0, strength: 0.03 });
    for (const i of [0, 1]) [own.C[i], own.D[i][2], own.D[i][3]] = [[0, 0, 0], 0, 0];
    const [full, diagonal] = [
      await quadraticScheduling(own),
      await quadraticScheduling(own, { multipliers: "diagonal" }),
    ];
    expect(full.infimum).toBeLessThanOrEqual(diagonal.infimum * (1 + 1e-6));
    expect(full.upper / full.infimum).toBeLessThan(1.0011);
  });

  test("an index for passivity is met at every frequency, and one that cannot be is refused", async () => {
    const lag = {
      A: [[0]],
      B: [[1, 1]],
      C: [[1]],
      D: [[0.1, 0]],
      dt: 0,
      nmeas: 0,
      ncon: 1,
      parameters: [{ min: 1, max: 3, A: [[1]] }],
    };
    const passive = [
      [0, -1],
      [-1, 0],
    ];
    const { F } = await robustStateFeedback(lag, { objective: passive, tolerance: 0.1 });
    expect(F[0][0]).toBeLessThan(-3);
    const values = frequencyResponse({ A: [[3 + F[0][0]]], B: [[1]], C: [[1]], D: [[0.1]], dt: 0 }, [0, 1, 100]);
    expect(values.flat(2).every(({ re }) => re > 0)).toBe(true);
    await expectRejection(
      robustStateFeedback({ ...lag, D: [[-0.1, 0]] }, { objective: passive }),
      "inconclusive",
      /not met/,
    );
    await expectRejection(
      robustStateFeedback(lag, {
        objective: [
          [1, 0],
          [0, -1],
        ],
      }),
      "invalid-input",
      /Rp >= 0/,
    );
    await expectRejection(robustStateFeedback(lag, { objective: [[1]] }), "invalid-input", /2 by 2/);
  });

  test("Corollary 3.6 stabilises under switching", async () => {
    const random = seeded(3);
    const own = randomPlant(random, { repeats: [2, 1], nmeas: 0, strength: 0.2 });
    const { F } = await robustStateFeedback(own, { objective: "stability" });
    const loops = samplePoints(own, random).map((values) => plainLoop(own, gainOf(F, 1), values));
    expect(leftAfterSwitching(loops, random, 3000)).toBeLessThan(1e-6);
  });
});

test("the robust Youla factors give the closed loop at every parameter", async () => {
  const random = seeded(6);
  const plant = randomPlant(random, { repeats: [2, 1], nw: 2, nz: 2, nmeas: 2 });
  const Q = { ...discreteSystem(random, 2, 1, 2, 0.6), D: [[0.05, -0.1]] };
  const { H, U, V, controller } = await robustYoula(plant, { Q });
  const points = samplePoints(plant, random);
  const loops = points.map((values) => plainLoop(plant, controller, values));
  for (const [k, values] of points.entries()) {
    const [h, u, v] = [H, U, V].map((factor) =>
      atParameters(
        factor,
        values.map((x) => x - 0.5),
      ),
    );
    expect(Math.max(...[h, u, v].map(radiusOf))).toBeLessThan(1);
    const [formed, closed] = [parallel(h, series(v, Q, u)), loops[k]].map((loop) =>
      impulseResponse(loop, { samples: 25 }),
    );
    expectSameNumbers(formed, closed, 1e-9);
  }
  expect(leftAfterSwitching(loops, random, 3000)).toBeLessThan(1e-6);
  await expectRejection(robustYoula(plant, { Q: { b: [1] } }), "invalid-input", /Q must be 1 by 2/);
});

describe("LFTs and their sampling", () => {
  const { airframe, printedFit } = cases;
  const totalError = (fit, system, dt, values) =>
    values.reduce((sum, point) => {
      const [own, exact] = [atParameters(fit, point), discretize(atParameters(system, point), dt)];
      const [x, y] = [own, exact].map(({ A, B, C, D }) => [A, B, C, D].flat(2));
      return x.reduce((more, entry, k) => more + Math.abs(entry - y[k]), sum);
    }, 0);
  const axis = Array.from({ length: 11 }, (_, k) => (k - 5) / 5);
  const grid = axis.flatMap((Z) => axis.map((M) => [Z, M]));

  test("appendix B.7", () => {
    for (const { plant, deltas, a21 } of cases.lfts) {
      expectSameNumbers(
        deltas.map((delta) => atParameters(plant, [delta]).A[1][0]),
        a21,
        1e-12,
      );
    }
  });

  test.each([
    ["affine", 0.1723947, 0.1723948],
    ["rational", 0, 0.00135],
  ])("the %s fit of the missile", async (method, least, most) => {
    const fit = await discretizeUncertain(airframe, 0.01, { method });
    expect(fit.error.total).toBeCloseTo(totalError(fit, airframe, 0.01, grid), 10);
    expect([fit.error.total > least, fit.error.total < most]).toEqual([true, true]);
  });

  test("the thesis' printed fit has the error 0.141, not 0.018", () => {
    const part = (rows, cols) => rows.map((i) => cols.map((j) => printedFit[i][j]));
    const fit = {
      A: part([0, 1], [0, 1]),
      B: part([0, 1], [2, 3, 4]),
      C: [...part([2, 3], [0, 1]), ...airframe.C],
      D: [...part([2, 3], [2, 3, 4]), [0, 0, 0], [0, 0, 0]],
      dt: 0.01,
      parameters: airframe.parameters.map(({ min, max }) => ({ min, max })),
    };
    expect(totalError(fit, airframe, 0.01, grid)).toBeCloseTo(0.1413191, 6);
  });

  test.each(["affine", "rational"])("the %s fit keeps ranges, partition and what does not vary", async (method) => {
    const zero = [0, 0, 0];
    const plant = {
      A: [[0, 1, 0], [0, -1, 0], zero],
      B: [
        [0, 0],
        [0, 1],
        [1, 0],
      ],
      C: [
        [1, 0, 0],
        [0, 1, 1],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
      parameters: [
        { min: 100, max: 110, A: [zero, [-1, 0, 0], zero] },
        { min: 2, max: 2, C: [[0, 1, 0], zero] },
      ],
    };
    const fit = await discretizeUncertain(plant, 0.01, { method, points: 5 });
    expect(fit).toMatchObject({
      nmeas: 1,
      ncon: 1,
      parameters: [
        { min: 100, max: 110 },
        { min: 2, max: 2 },
      ],
    });
    expect(totalError(fit, plant, 0.01, [[101.3, 2]])).toBeLessThan(1e-4);
    expect(atParameters(fit, [107, 2]).A[2]).toEqual([0, 0, 1]);
    await expectRejection(discretizeUncertain(fit, 0.01), "invalid-input", /discrete already/);
  });
});
