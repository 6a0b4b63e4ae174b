import { describe, expect, test } from "vitest";
import { closeLoop, hinfNorm, peakGain, synthesizeL1, synthesizeRobust } from "../../../src/index.js";
import { dot } from "../../../src/linalg/matrix.js";
import { eqIteration } from "../../../src/methods/index.js";
import { parsePlant } from "../../../src/model/plant.js";
import { Job } from "../../../src/solvers/job.js";
import { solveAtScales } from "../../../src/synthesis/robust/fixed-scale.js";
import { relax } from "../../../src/synthesis/robust/relaxation.js";
import { smallGain } from "../../../src/synthesis/robust/small-gain.js";
import cases from "../../fixtures/scheduling.json";
import { expectRejection } from "../../support/expect.js";
import { rescaleStates, seeded } from "../../support/random.js";
import { leftAfterSwitching, plainLoop, randomPlant, samplePoints, switchedPeak } from "../../support/scheduling.js";

const integrator = (width) => ({
  A: [[1]],
  B: [[1, 1]],
  C: [[1], [1]],
  dt: 1,
  nmeas: 1,
  ncon: 1,
  parameters: [{ min: -width, max: width, A: [[1]] }],
});
/** The searches get shares of the time limit, so a long one leaves only their counts of steps to end them. */
const unhurried = { tolerance: 1e-3, timeLimit: 1e5 };
const centredPlant = (seed, shape) => {
  const plant = randomPlant(seeded(seed), shape);
  return { ...plant, parameters: plant.parameters.map(({ repeat }) => ({ min: -1, max: 1, repeat })) };
};

/** The worst gain against r blocks, by summing the geometric series of the loop's norms. */
function gainOfNorms(norms, r, terms) {
  let peaks = norms.map(() => 0);
  for (let k = 0; k < terms; k++)
    peaks = norms.map((row) => row.reduce((sum, x, j) => sum + x * (j < r ? peaks[j] : 1), 0));
  return Math.max(...peaks.slice(r));
}

function gainBySeries({ parameters, ...plant }, controller) {
  const r = parameters.reduce((sum, { repeat }) => sum + repeat, 0);
  return gainOfNorms(peakGain(closeLoop(plant, controller)).entries.lower, r, 1000);
}

describe("the peak gain", () => {
  test("the thesis' example, whose integrator leaves no inner factors", async () => {
    const { plant } = cases.simple;
    const { controller, lower, upper, converged, scales } = await synthesizeRobust(plant, unhurried);
    expect(converged).toBe(true);
    expect(lower).toBeLessThan(1.1504926);
    expect(upper).toBeLessThan(1.1505307 * 1.0001);
    expect(scales[0]).toBeCloseTo(0.12606, 3);
    expect(gainBySeries(plant, controller) / upper).toBeCloseTo(1, 7);
  }, 120_000);

  test("an integrator with an uncertain pole has the gain 1 / (1 - width)", async () => {
    const { controller, lower, upper, converged, margin } = await synthesizeRobust(integrator(0.75));
    expect(controller.A).toEqual([]);
    expect([lower <= 4, upper >= 4, converged]).toEqual([true, true, true]);
    expect(margin).toBeCloseTo(4 / 3, 3);
  });

  test("with three blocks, the bounds enclose an optimum found by brute force", async () => {
    // The loop is H0 + H1 / z + u Q v. Taps of Q after the second only add to every norm, so two numbers decide.
    const random = seeded(5);
    const entries = (count, size) => Array.from({ length: count }, () => size * (2 * random.uniform() - 1));
    const [u, v, b, c] = [0, 1, 2, 3].map(() => entries(4, 0.5));
    const H0 = u.map((_, i) => entries(4, 0.15).map((x, j) => x + 2 * u[i] * v[j]));
    const cost = (q0, q1) => {
      const norm = (x, i, j) => Math.abs(x + u[i] * q0 * v[j]) + Math.abs(c[i] * b[j] + u[i] * q1 * v[j]);
      const norms = H0.map((row, i) => row.map((x, j) => norm(x, i, j)));
      return gainOfNorms(norms, 3, 200);
    };
    let best = { q0: 0, q1: 0, value: Infinity };
    for (let step = 0.25; step > 1e-5; step /= 4) {
      const { q0, q1 } = best;
      for (let i = -16; i <= 16; i++) {
        for (let j = -16; j <= 16; j++) {
          const value = cost(q0 + i * step, q1 + j * step);
          if (value < best.value) best = { q0: q0 + i * step, q1: q1 + j * step, value };
        }
      }
    }
    const plant = {
      A: [[0]],
      B: [[...b, 0]],
      C: [...c, 0].map((x) => [x]),
      D: [...H0.map((row, i) => [...row, u[i]]), [...v, 0]],
      dt: 1,
      nmeas: 1,
      ncon: 1,
      parameters: [0, 1, 2].map(() => ({ min: -1, max: 1 })),
    };
    const { lower, upper, converged } = await synthesizeRobust(plant, { ...unhurried, tolerance: 0.1 });
    expect(converged).toBe(true);
    expect(lower).toBeLessThanOrEqual(best.value);
    expect(upper).toBeGreaterThan(best.value * (1 - 1e-4));
  });

  test.each([
    [7, { nw: 2, strength: 0.1 }, 1e-3],
    [5, { repeats: [1, 1] }, 1e-2],
  ])(
    "the bounds meet, and no finite Q beats the lower one (seed %i)",
    async (seed, shape, tolerance) => {
      const plant = centredPlant(seed, shape);
      const progress = [];
      const design = await synthesizeRobust(plant, {
        ...unhurried,
        tolerance,
        onProgress: (bounds) => progress.push(bounds),
      });
      expect(design.converged).toBe(true);
      expect(gainBySeries(plant, design.controller) / design.upper).toBeCloseTo(1, 7);
      expect(progress.length).toBeGreaterThan(0);
      for (const { lower, upper } of progress)
        expect([lower <= design.upper, upper >= design.lower]).toEqual([true, true]);
      const finite = await eqIteration(plant, { taps: 12, iterations: 3 });
      expect(finite.upper).toBeGreaterThanOrEqual(design.lower);
    },
    60_000,
  );

  test("every cut holds for every loop, and no box's bound is above a loop inside it", async () => {
    const random = seeded(8);
    const [plant, job] = [parsePlant(centredPlant(5, { repeats: [1, 1], nw: 2, nz: 2, strength: 0.02 })), new Job({})];
    const drawn = () => ({ signals: [0, 1].map(() => 0.2 * 10 ** random.normal()), gain: 10 * 10 ** random.normal() });
    const steps = [];
    for (let k = 0; k < 12; k++) steps.push(await solveAtScales(plant, drawn(), 1e-6, job));
    const open = await solveAtScales(plant, { signals: [Infinity, 0.3], inputs: [0.1, 0], gain: 10 }, 1e-6, job);
    const cuts = await Promise.all([...steps, open].map((step) => step.cut()));
    for (const [k, { weights, least }] of cuts.entries()) {
      const sums = steps.map(({ norms }) => dot(weights, norms) / least);
      expect(Math.min(...sums)).toBeGreaterThan(1 - 1e-8);
      if (k < steps.length) expect(sums[k]).toBeLessThan(1 + 1e-5);
    }
    const loops = steps.flatMap(({ norms }) => smallGain(norms) ?? []);
    expect(loops.length).toBeGreaterThan(3);
    for (const reference of loops) {
      for (const box of [
        [0.9, 1.2],
        [0, 1],
        [1, Infinity],
      ].map(([min, max]) => [
        { min, max },
        { min: 0.5, max: 1.1 },
      ])) {
        expect((await relax(cuts, reference, box, job)).gain).toBeLessThan(1 + 1e-7);
      }
    }
  }, 60_000);

  test.each([1, 2, 3])(
    "sequences of parameters stay within the bound, from any state (seed %i)",
    async (seed) => {
      const random = seeded(seed);
      const plant = randomPlant(random, { n: 2, repeats: [2, 1, 1], nz: 2, nmeas: seed, ncon: 2, strength: 0.03 });
      const design = await synthesizeRobust(seed === 2 ? rescaleStates(random, plant, 5) : plant, { tolerance: 1e-2 });
      expect(design).not.toHaveProperty("lower");
      const loops = samplePoints(plant, random).map((values) => plainLoop(plant, design.controller, values));
      expect(switchedPeak(loops, random)).toBeLessThanOrEqual(design.upper);
      expect(leftAfterSwitching(loops, random, 1500)).toBeLessThan(1e-6);
    },
    60_000,
  );

  test("the scales move on from where the E-Q iteration stalls, whatever the units of the channel and of z", async () => {
    const plant = centredPlant(7, { nw: 2, strength: 0.1 });
    const [rows, columns] = [
      [1e7, 1e-5, 1],
      [1e-7, 1, 1, 1],
    ];
    const scaled = (M, left, right) => M.map((row, i) => row.map((x, j) => x * (left[i] ?? 1) * (right[j] ?? 1)));
    const other = {
      ...plant,
      B: scaled(plant.B, [], columns),
      C: scaled(plant.C, rows, []),
      D: scaled(plant.D, rows, columns),
    };
    const options = { ...unhurried, tolerance: 1e-4 };
    const [first, second] = [await synthesizeRobust(plant, options), await synthesizeRobust(other, options)];
    expect([first.converged, second.converged]).toEqual([true, true]);
    expect(first.upper).toBeLessThan((await eqIteration(plant, { taps: 20 })).upper);
    expect(second.upper / first.upper / 1e-5).toBeCloseTo(1, 3);
  }, 60_000);

  test("without uncertainty it is the l1 design", async () => {
    const plant = randomPlant(seeded(4), { repeats: [], nw: 2, nz: 2 });
    const [robust, nominal] = [await synthesizeRobust(plant), await synthesizeL1(plant)];
    expect([robust.lower <= nominal.upper, robust.upper >= nominal.lower, robust.converged]).toEqual([
      true,
      true,
      true,
    ]);
    expect((await synthesizeRobust(integrator(0))).upper).toBeCloseTo(1, 4);
  });

  test("a short time limit gives a true bound or says so", async () => {
    const plant = centredPlant(3, { repeats: [1, 1, 1], strength: 0.02 });
    const design = await synthesizeRobust(plant, { timeLimit: 0.3 }).catch((error) => error);
    if (design instanceof Error) expect(design).toMatchObject({ code: "inconclusive" });
    else expect(gainBySeries(plant, design.controller)).toBeLessThanOrEqual(design.upper);
  });
});

describe("state feedback for the energy gain", () => {
  test.each([
    [1, 1],
    [2, 0],
    [3, 1],
    [4, 0],
  ])("every frozen gain is below the bound, which is near the infimum (seed %i, dt %i)", async (seed, dt) => {
    const random = seeded(seed);
    const plant = randomPlant(random, { repeats: [1, 2], nw: 2, nz: 2, nmeas: 0, dt, strength: 0.1 });
    const { controller, upper, infimum } = await synthesizeRobust(plant, { norm: "hinf" });
    expect(upper / infimum).toBeLessThan(1.0011);
    const loops = samplePoints(plant, random).map((values) => plainLoop(plant, controller, values));
    for (const loop of loops) expect(hinfNorm(loop).lower).toBeLessThanOrEqual(upper);
    if (dt > 0) expect(leftAfterSwitching(loops, random, 1500)).toBeLessThan(1e-6);
    const rescaled = await synthesizeRobust(rescaleStates(random, plant, 5), { norm: "hinf" });
    expect(rescaled.infimum / infimum).toBeCloseTo(1, 4);
  });

  test("the last outputs may be the state itself", async () => {
    const { upper, controller } = await synthesizeRobust(integrator(0.5), { norm: "hinf" });
    expect(upper / 2).toBeGreaterThanOrEqual(1);
    expect(upper / 2).toBeLessThan(1.0011);
    expect(controller.D[0][0]).toBeCloseTo(-1, 2);
  });
});

test("refusals name their cause", async () => {
  const plant = integrator(0.5);
  await expectRejection(synthesizeRobust(integrator(1.25)), "infeasible", /tolerates 80\.0% of each range/);
  await expectRejection(synthesizeRobust(integrator(1.25), { norm: "hinf" }), "infeasible", /one Lyapunov matrix/);
  await expectRejection(synthesizeRobust({ ...plant, B: [[1, 0]] }), "not-stabilizable", /mode at 1/);
  await expectRejection(synthesizeRobust({ ...plant, dt: 0 }), "unsupported", /discretizeUncertain/);
  await expectRejection(synthesizeRobust(cases.simple.plant, { norm: "hinf" }), "unsupported", /set nmeas to 0/);
  await expectRejection(synthesizeRobust({ ...plant, parameters: undefined }), "invalid-input", /parameters/);
  await expectRejection(synthesizeRobust(plant, { norm: "h2" }), "invalid-input", /norm must be/);
  await expectRejection(synthesizeRobust(plant, { signal: AbortSignal.abort() }), "aborted", /aborted/);
});
