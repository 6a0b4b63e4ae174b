import { describe, expect, test } from "vitest";
import {
  closeLoop,
  discretize,
  peakGain,
  sampledDataGain,
  synthesizeL1,
  synthesizeSampledData,
} from "../../src/index.js";
import { fastSampledPlant } from "../../src/methods/index.js";
import { expectEncloses, expectRejection } from "../support/expect.js";
import { OSCILLATOR, randomPlant, rotated, rotationPlant, simulateToEnd } from "../support/hybrid.js";
import { hasModel, loadModel } from "../support/models.js";
import { continuousSystem, seeded } from "../support/random.js";

const INTEGRATOR = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };

/** Designs, and confirms the cost by simulating the loop. */
async function designed(plant, dt, options = {}) {
  const design = await synthesizeSampledData(plant, dt, options);
  expect(design).toMatchObject({ converged: true, controller: { dt } });
  expect(design.upper - design.lower).toBeLessThanOrEqual((options.tolerance ?? 1e-2) * design.upper);
  const { worstCase, output } = sampledDataGain(plant, design.controller);
  const reached = simulateToEnd(plant, design.controller, worstCase)[output];
  expect(reached / design.upper).toBeCloseTo(1, 5);
  expect(reached).toBeGreaterThanOrEqual(design.lower * (1 - 1e-6));
  return design;
}

async function expectNoWorseThanPlain(plant, dt, design) {
  const plain = await synthesizeL1(discretize(plant, dt));
  expect(design.upper).toBeLessThanOrEqual(sampledDataGain(plant, plain.controller).upper);
  expect(design.lower).toBeGreaterThanOrEqual(plain.lower);
}

describe("the papers' plants", () => {
  test.each([3, 1.5, 0.9, 0.5, 0.2])("the rotation plant with a = %d", async (a) => {
    await expectNoWorseThanPlain(rotationPlant(a), 2, await designed(rotationPlant(a), 2));
  });

  test("the unstable oscillator, to 1e-4, against an even grid", async () => {
    const design = await designed(OSCILLATOR, 0.6, { tolerance: 1e-4 });
    await expectNoWorseThanPlain(OSCILLATOR, 0.6, design);
    const even = await synthesizeL1(fastSampledPlant(OSCILLATOR, 0.6, 8), { tolerance: 1e-3 });
    expect(even.lower).toBeLessThanOrEqual(design.upper);
    expect(even.upper).toBeGreaterThan(0.98 * design.lower);
    expect(sampledDataGain(OSCILLATOR, even.controller).upper).toBeGreaterThanOrEqual(design.lower);
  });
});

for (const [name, dt] of [
  ["he1", 0.5],
  ["rea1", 0.1],
  ["psm", 0.1],
]) {
  const file = `json/compleib-${name}.json`;
  test.skipIf(!hasModel(file))(
    `compleib-${name}`,
    async () => {
      await designed(loadModel(file), dt);
    },
    120_000,
  );
}

test("no controller can answer the last period's disturbance, and a deadbeat one leaves no more", async () => {
  expectEncloses(await synthesizeSampledData(INTEGRATOR, 0.5, { tolerance: 1e-6 }), 0.5, 1e-12);
});

test.each([1, 2, 3, 4])("a random plant with noise at the sampler (%d)", async (seed) => {
  const random = seeded(seed);
  const A =
    seed < 4
      ? continuousSystem(random, 2, 1, 1, 0.3).A
      : rotated(random, [
          [-1000, 1],
          [0, -1],
        ]);
  const plant = randomPlant(random, A, { D11: true, D21: true });
  await designed(plant, 0.5);
});

test("D22 changes the controller and not the optimum", async () => {
  const plant = { ...OSCILLATOR, D: [...OSCILLATOR.D.slice(0, 2), [0, 0, 0.3]] };
  const design = await synthesizeSampledData(plant, 0.6);
  expectEncloses(design, (await synthesizeSampledData(OSCILLATOR, 0.6, { tolerance: 1e-4 })).upper, 1e-4);
  expect(peakGain(closeLoop(discretize(plant, 0.6), design.controller)).lower).toBeLessThanOrEqual(design.upper);
});

test("an optimum of zero, and a plant without states", async () => {
  expect(await synthesizeSampledData({ ...INTEGRATOR, B: [[0, 1]] }, 1)).toMatchObject({ upper: 0, converged: true });
  // What the sampler sees of w says nothing of w between the samples.
  const direct = {
    A: [],
    B: [],
    C: [[], []],
    D: [
      [1, 1],
      [1, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
  const design = await synthesizeSampledData(direct, 1);
  expectEncloses(design, 1, 1e-12);
  expect(design.converged).toBe(true);
});

test("an order limit is kept, and explained where it costs", async () => {
  const [free, fixed] = await Promise.all(
    [undefined, 0].map((maxOrder) => synthesizeSampledData(rotationPlant(0.2), 2, { maxOrder })),
  );
  expect(fixed).toMatchObject({
    controller: { A: [] },
    converged: false,
    reason: expect.stringMatching(/order is limited to 0/),
  });
  expect(fixed.lower).toBeLessThanOrEqual(free.upper);
  expectEncloses(sampledDataGain(rotationPlant(0.2), fixed.controller), fixed.upper, 1e-7);
  const rigid = {
    A: [
      [0, 1],
      [0, 0],
    ],
    B: [
      [0, 0],
      [1, 1],
    ],
    C: [
      [1, 0],
      [1, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
  await expectRejection(synthesizeSampledData(rigid, 1, { maxOrder: 0 }), "inconclusive", /raise maxOrder/);
});

test("a sample time at which two poles alias is named as the cause", async () => {
  await expectRejection(
    synthesizeSampledData(rotationPlant(-0.1), Math.PI / 4),
    "not-stabilizable",
    /another sample time/,
  );
});

test("a triple integrator in a dense basis", async () => {
  const random = seeded(2);
  await designed(
    randomPlant(
      random,
      rotated(random, [
        [0, 1, 0],
        [0, 0, 1],
        [0, 0, 0],
      ]),
    ),
    0.5,
  );
});

test("a plant with more controls than outputs is told what helps", async () => {
  const plant = {
    ...OSCILLATOR,
    C: [
      [1, 0],
      [1, 0],
    ],
    D: [
      [0, 0.5, 0.4],
      [0, 0, 0],
    ],
    ncon: 2,
  };
  const { reason } = await synthesizeSampledData(plant, 0.6, { tolerance: 1e-9, timeLimit: 0.3 });
  expect(reason).toMatch(/add each control to z/);
});

test("progress, aborting and the time limit", async () => {
  const reports = [];
  const plant = rotationPlant(0.2);
  const design = await synthesizeSampledData(plant, 2, { onProgress: (report) => reports.push(report) });
  expect(reports.length).toBeGreaterThan(2);
  for (const report of reports) expectEncloses(report, (design.lower + design.upper) / 2, 1e-2);
  const abort = new AbortController();
  await expectRejection(
    synthesizeSampledData(plant, 2, { signal: abort.signal, onProgress: () => abort.abort() }),
    "aborted",
    /aborted/,
  );
  const hurried = await synthesizeSampledData(plant, 2, { timeLimit: 1e-3, tolerance: 1e-9 });
  expect(hurried).toMatchObject({ converged: false, reason: expect.stringMatching(/time limit/) });
  expectEncloses(hurried, design.lower, 1e-2);
});

test("refusals", async () => {
  await expectRejection(
    synthesizeSampledData(INTEGRATOR, 1, { spatial: "euclidean" }),
    "unsupported",
    /energy-to-peak/,
  );
  await expectRejection(synthesizeSampledData(INTEGRATOR, 0), "invalid-input", /sample time/);
  await expectRejection(synthesizeSampledData(discretize(INTEGRATOR, 1), 1), "invalid-input", /continuous/);
  await expectRejection(synthesizeSampledData(INTEGRATOR, 1, { grid: 4 }), "invalid-input", /Unknown option/);
  // Sampled once a turn, an undamped oscillator is out of the control's reach.
  await expectRejection(synthesizeSampledData(rotationPlant(0), Math.PI / 2), "not-stabilizable", /no control reaches/);
});
