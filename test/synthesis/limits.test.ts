import { describe, expect, test } from "vitest";
import { assess } from "../../src/analysis/limits/assess.js";
import { parseSpecification } from "../../src/analysis/limits/parse.js";
import { checkLimits, discretize, synthesizeL1, synthesizeWithinLimits } from "../../src/index.js";
import { realize } from "../../src/model/model.js";
import { parseSystem } from "../../src/model/parse.js";
import { Job } from "../../src/solvers/job.js";
import { steadyRatio } from "../../src/synthesis/limits/steady.js";
import { expectEncloses, expectRejection } from "../support/expect.js";
import { heaters, levitation, motor, spring, tank } from "../support/limited-plants.js";
import { seeded } from "../support/random.js";
import { follow, randomHistory } from "../support/saturating.js";

const sampled = ({ plant, limits, dt }) => ({ plant: discretize(plant, dt), limits, dt });
const changed = (example, changes) => ({ ...example, limits: { ...example.limits, ...changes } });
const scaled = (entries, factor) => entries.map((entry) => ({ ...entry, max: factor * entry.max }));

/** Every worst case and a random history, through the loop with real saturation. */
function expectNoSaturation({ plant, limits, dt }, design, delay) {
  const random = randomHistory(seeded(1), limits, dt, 600, plant.dt > 0 ? 1 : 4);
  for (const history of [random, ...design.signals.map(({ worstCase }) => worstCase)]) {
    const { wasClipped, highest, lowest } = follow(plant, design.controller, limits, history, { delay });
    expect(wasClipped).toBe(false);
    for (const [i, { min, max, trough, peak, worstCase }] of design.signals.entries()) {
      expect([min, trough, lowest[i], highest[i], peak, max].every((x, k, all) => k === 0 || all[k - 1] <= x)).toBe(
        true,
      );
      if (history === worstCase)
        expect(Math.min(peak - highest[i], lowest[i] - trough)).toBeLessThan(0.01 * (peak - trough));
    }
  }
}

describe("a design that meets its limits never saturates", () => {
  const setpoint = { output: 0, max: 0.02, maxRate: 0.05 };
  test.each([
    ["a motor between the samples", motor, {}, true],
    ["a discrete motor with a delay and few states", sampled(motor), { delay: 1, maxOrder: 3, tolerance: 0.03 }, true],
    ["a spring with a rate limit and a delay", spring, { delay: 1 }, true],
    ["an unstable plant with an offset control", levitation, {}, true],
    ["two heaters as a transfer matrix", sampled(heaters), { tolerance: 0.01 }, true],
    ["a tank with a one-sided demand", tank, {}, false],
    ["the tank with an integrator", sampled(tank), { integral: true, tolerance: 0.03 }, true],
    ["an initial state", changed(sampled(levitation), { initialStates: [0.0005, 0.01] }), {}, false],
    ["a reference with a rate limit", changed(sampled(spring), { references: [setpoint] }), {}, false],
  ])("%s", async (_, example, options, converges) => {
    const { plant, limits, dt } = example;
    const design = await synthesizeWithinLimits(plant, limits, { dt, ...options });
    expect(design.verdict).toBe("met");
    expect(design.controller.A.length).toBeLessThanOrEqual(options.maxOrder ?? Infinity);
    expect(design.lower).toBeLessThanOrEqual(design.upper);
    expect(design.lower).toBeGreaterThan(0.6 * design.upper);
    if (converges) expect(design.converged).toBe(true);
    expect(JSON.parse(JSON.stringify(design))).toEqual(design);
    expect(checkLimits(plant, design.controller, limits, { delay: options.delay }).upper).toBeCloseTo(design.upper, 6);
    expectNoSaturation(example, design, options.delay);
  });
});

test("it is the l1 design of the plant scaled by hand", async () => {
  const { A, B, C, dt } = discretize(motor.plant, motor.dt);
  const byHand = {
    A,
    B: B.map(([voltage, load]) => [0.05 * load, 0, voltage]),
    C: [C[0].map((x) => x / 0.05), C[1].map((x) => x / 5), [0, 0, 0], C[0]],
    D: [
      [0, 0, 0],
      [0, 0, 0],
      [0, 0, 1 / 12],
      [0, 0.001, 0],
    ],
    dt,
    nmeas: 1,
    ncon: 1,
  };
  const design = await synthesizeWithinLimits({ A, B, C, dt }, motor.limits);
  expect(design.converged).toBe(true);
  expect(design.upper / (await synthesizeL1(byHand)).upper).toBeCloseTo(1, 5);
});

describe("x+ = x + u + w, whose optima are known by hand", () => {
  const sum = { A: [[1]], B: [[1]], C: [[1]], dt: 1 };
  const limits = {
    controls: [{ input: 0, max: 100, name: "u" }],
    disturbances: [{ input: 0, max: 1 }],
    measurements: [{ output: 0 }],
    outputs: [{ output: 0, max: 1.5, name: "x" }],
  };

  test.each([0, 1, 3])("a delay of %i lets as many more samples of w through", async (delay) => {
    const design = await synthesizeWithinLimits(sum, limits, { delay });
    expectEncloses(design, (1 + delay) / 1.5);
    expect([design.converged, design.conflict]).toEqual([true, delay > 0 ? ["x"] : undefined]);
  });

  test("a measured disturbance leaves only the control's ratio", async () => {
    const design = await synthesizeWithinLimits(sum, {
      ...limits,
      disturbances: [{ input: 0, max: 1, measured: true }],
    });
    expectEncloses(design, 0.01);
    expect(design.inputs).toEqual(["measurement 0", "disturbance 0"]);
  });

  test("a one-sided load takes the control's room on one side only", async () => {
    const oneSided = { ...limits, disturbances: [{ input: 0, min: 0, max: 1 }], outputs: [] };
    for (const [min, ratio] of [
      [-4, 0.25],
      [-0.5, 2],
    ]) {
      const design = await synthesizeWithinLimits(sum, {
        ...oneSided,
        controls: [{ input: 0, min, max: 1, name: "u" }],
      });
      expectEncloses(design, ratio);
      expect(design.lower).toBeGreaterThan(0.99 * ratio);
      expect(design.conflict).toEqual(ratio > 1 ? ["u"] : undefined);
    }
  });

  test("a control that only has to balance the load is proved optimal", async () => {
    const loose = { ...limits, controls: [{ input: 0, max: 1.1 }], outputs: [{ output: 0, max: 5 }] };
    const design = await synthesizeWithinLimits(sum, loose, { tolerance: 1e-3 });
    expectEncloses(design, 1 / 1.1);
    expect(design.lower).toBeCloseTo(1 / 1.1, 5);
    expect(design.converged).toBe(true);
  });

  test("a start beyond a limit is impossible", async () => {
    const design = await synthesizeWithinLimits(sum, { ...limits, initialStates: 3 });
    expectEncloses(design, 2);
    expect([design.converged, design.conflict]).toEqual([true, ["x"]]);
  });
});

test("an impossible task names its conflict, and the factors say how far to shrink the disturbances", async () => {
  const { plant } = sampled(motor);
  const shrunk = (factor) => ({
    ...motor.limits,
    disturbances: scaled(motor.limits.disturbances, 5 / factor),
    measurements: [{ output: 0, noise: 0.001 / factor }],
  });
  const design = (limits) => synthesizeWithinLimits(plant, limits, { tolerance: 1e-3 });
  const first = await design(shrunk(1));
  expect(first).toMatchObject({ verdict: "impossible", conflict: ["angle", "current"] });
  expect((await design({ ...shrunk(1), controls: [{ input: 0 }] })).verdict).toBe("impossible");
  expect((await design(shrunk(0.99 * first.lower))).verdict).toBe("impossible");
  expect(checkLimits(plant, first.controller, shrunk(1.000001 * first.upper)).verdict).toBe("met");
});

test("an integrator on the limited one of two measurements removes the error under a constant load", async () => {
  const { plant, limits, dt } = changed(sampled(motor), {
    measurements: [
      { output: 1, noise: 0.1 },
      { output: 0, noise: 0.001 },
    ],
    outputs: [motor.limits.outputs[0]],
  });
  const { controller } = await synthesizeWithinLimits(plant, limits, { integral: true, tolerance: 0.1 });
  const input = new Array(1000).fill([0.05, 0, 0]);
  const { last } = follow(plant, controller, limits, { times: input.map((_, k) => k * dt), input });
  expect(Math.abs(last[0])).toBeLessThan(1e-10);
  expect(last[1]).toBeCloseTo(2, 8);
});

test("a candidate that happens to integrate gives no bound for the controllers that do not", async () => {
  // An integrator takes u to -w, twice its limit, while no control at all keeps every limit.
  const plant = { A: [[0]], B: [[1]], C: [[1]], dt: 1 };
  const specification = parseSpecification(plant, {
    controls: [{ input: 0, max: 0.5 }],
    disturbances: [{ input: 0, max: 1 }],
    measurements: [{ output: 0 }],
    outputs: [{ output: 0, max: 10 }],
  });
  const K = realize(parseSystem({ b: [-0.5], a: [1, -1] }));
  const assessment = assess(specification, { K, dt: 1, delay: 0 }, { tolerance: 1e-6, deadline: Infinity });
  const bound = (integral) =>
    steadyRatio({ specification, dt: 1, delay: 0, integral }, assessment, [0, 1], new Job({}));
  expect(await bound([])).toBeLessThanOrEqual(0.1);
  expect(await bound([0])).toBeCloseTo(2, 5);
});

test("refusals name the cause", async () => {
  const { plant, limits } = levitation;
  await expectRejection(synthesizeWithinLimits(plant, limits), "invalid-input", /sample time/);
  await expectRejection(
    synthesizeWithinLimits(discretize(plant, 0.01), limits, { dt: 1 }),
    "invalid-input",
    /dt = 0.01/,
  );
  const dead = {
    ...plant,
    B: [
      [0, 0],
      [0, 1],
    ],
  };
  await expectRejection(synthesizeWithinLimits(dead, limits, { dt: 0.01 }), "not-stabilizable", /more inputs controls/);
  const signal = AbortSignal.abort();
  await expectRejection(synthesizeWithinLimits(plant, limits, { dt: 0.01, signal }), "aborted", /aborted/);
});
