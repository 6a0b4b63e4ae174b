import { describe, expect, test } from "vitest";
import { closeLoop, discretize, impulseResponse, simulate } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import {
  quantizedInterpolation,
  quantizedPeak,
  quantizedPlant,
  quantizeSignal,
  simulateQuantized,
} from "../../../src/methods/index.js";
import cases from "../../fixtures/quantized.json";
import { expectEncloses, expectError, expectRejection, expectSameNumbers, expectTight } from "../../support/expect.js";

const scalar = { A: [[-1.8]], B: [[0.5]], C: [[3]], dt: 1 };
const second = cases["example-2"];
const continuous = cases.intersample.tf;
const digital = { ...cases.intersample.controller, dt: cases.intersample.sampleTime };
const impulse = (system, samples) => impulseResponse(system, { samples }).flat(2);
const peakOf = (rows) => Math.max(...rows.flat().map(Math.abs));

test("the four quantizers and their errors", () => {
  const signal = [-0.75, -0.25, -0.1, 0, 0.25, 0.6];
  const expected = {
    round: [[-1, -0.5, 0, 0, 0.5, 0.5], -0.25],
    floor: [[-1, -0.5, -0.5, 0, 0, 0.5], 0],
    ceil: [[-0.5, 0, 0, 0, 0.5, 1], -0.5],
    midrise: [[-0.75, -0.25, -0.25, 0.25, 0.25, 0.75], -0.25],
  };
  for (const [quantizer, [readings, min]] of Object.entries(expected)) {
    expect(quantizeSignal(signal, { step: 0.5, quantizer })).toEqual({ readings, errors: [{ min, max: min + 0.5 }] });
  }
  expect(quantizeSignal([[0.49999999999999994, 7]], { step: [1, 5] }).readings).toEqual([[0, 5]]);
  expect(quantizeSignal([1e300], { step: 1e-50 }).readings).toEqual([1e300]);
  expectError(() => quantizeSignal([1, Number.NaN], { step: 1 }), "invalid-input", /signal\[1\]/);
});

test("the generalized plant, and the discretisation of equation (1)", () => {
  expect(quantizedPlant(scalar, { step: 2 })).toEqual(cases["example-1"].plant);
  const { tf, sampleTime, expected } = cases.discretisation;
  expectSameNumbers(impulse(discretize(tf, sampleTime), 6), impulse({ b: expected.num, a: expected.den }, 6), 1e-12);
});

describe("quantizedInterpolation", () => {
  test("the scalar plant gets the static gain -a / (b c)", async () => {
    const { expected } = cases["example-1"];
    const design = await quantizedInterpolation(scalar);
    expectTight(design, 1.8, 1e-14);
    expect(design.controller.A).toEqual([]);
    expectSameNumbers([design.controller.D, design.response], [expected.K, expected.phi], 1e-12);
  });

  test.each(["example-2", "example-2-exact"])("%s", async (id) => {
    const { tf, expected } = cases[id];
    const design = await quantizedInterpolation(tf);
    expectTight(design, expected.mu, 1e-12);
    expectSameNumbers(design.response, expected.phi, 1e-9);
    expectSameNumbers(impulse(design.controller, 12), impulse(expected.controller, 12), 1e-9);
    expectSameNumbers([design.dual[1], design.dual[6]], [1, -1], 1e-9);
    expect(peakOf(design.dual)).toBeLessThanOrEqual(1);
  });

  test("the printed optimum belongs to a mistyped pole", async () => {
    const { tf, expected } = cases["example-2-mistyped-pole"];
    expectTight(await quantizedInterpolation(tf), expected.mu, 1e-9);
  });

  test("poles on the circle, repeated poles, delays and feedthrough", async () => {
    expectTight(await quantizedInterpolation({ b: [0, 1], a: [1, -1] }), 1);
    for (const degree of [3, 20]) {
      const design = await quantizedInterpolation({ b: [0, 1], a: [1, -2, 1] }, { degree });
      expectSameNumbers([design.lower, design.upper], [1, (degree + 1) / (degree - 1)], 1e-9);
      expect(design.converged).toBe(false);
    }
    // Sampling a double integrator puts a zero at -1, which the controller must not cancel.
    expectTight(
      await quantizedInterpolation(discretize({ num: [1], den: [1, 0, 0], dt: 0 }, 0.1), { tolerance: 0.1 }),
      1,
    );
    // The response 3 t - 4 t^3 has the value 1 and the slope 0 at t = 1 / 2.
    expectTight(await quantizedInterpolation({ b: [0, 1], a: [1, -4, 4] }), 7, 1e-12);
    expectTight(await quantizedInterpolation({ b: [0, 0, 0, 1], a: [1, -2] }), 8, 1e-12);
    const direct = await quantizedInterpolation({ b: [1], a: [1, -2] });
    expectTight(direct, 2, 1e-12);
    expect(direct.controller.D).toEqual([[0]]);
    expect(await quantizedInterpolation({ b: [1], a: [1, 0.5] })).toMatchObject({
      upper: 0,
      converged: true,
      response: [],
    });
    await expectRejection(quantizedInterpolation(second.tf, { degree: 1 }), "invalid-input", /degree .* from 2/);
  });
});

describe("quantizedPeak", () => {
  test.each(["printed-controller", "observer-baseline"])("%s", (id) => {
    const { tf, controller, delta = 0.5, expected } = cases[id];
    expectTight(quantizedPeak(tf, controller, { step: delta }), (expected.mu * delta) / 2, 1e-9);
  });

  test("a one-sided error gives a one-sided range", () => {
    const [, positive, , , , , negative] = second.expected.phi;
    const range = (quantizer) =>
      quantizedPeak(second.tf, second.expected.controller, { step: 0.5, quantizer }).outputs[0];
    expectSameNumbers(Object.values(range("floor")), [0.5 * negative, 0.5 * positive], 1e-8);
    expectSameNumbers(Object.values(range("ceil")), [-0.5 * positive, -0.5 * negative], 1e-8);
  });

  test("between the samples", () => {
    const { delta, expected } = cases.intersample;
    const peak = quantizedPeak(continuous, digital, { step: delta });
    expectTight(peak, expected.peak, 1e-8);
    expectEncloses(peak.atSamples, cases["example-2-exact"].expected.peak, 1e-9);
    const printed = { ...cases["printed-controller"].controller, dt: 0.2 };
    expectTight(quantizedPeak(continuous, printed, { step: delta }), expected.peakWithPrintedController, 1e-8);
  });

  test("two outputs with a one-sided error agree with a fine grid of phases", () => {
    const system = {
      A: [
        [0.1, 4],
        [-4, 0.1],
      ],
      B: [[0], [1]],
      C: [
        [1, 0],
        [0.5, 2],
      ],
      dt: 0,
    };
    const [K, step] = [{ A: [], B: [], C: [[]], D: [[1, -0.9]], dt: 0.3 }, [0.2, 0.05]];
    const { outputs } = quantizedPeak(system, K, { step, quantizer: "floor" });
    const plant = quantizedPlant(discretize(system, K.dt), { step });
    const grid = range(60, 1).map((k) => {
      const { A, B } = discretize(system, (k * K.dt) / 60);
      const times = (X) => system.C.map((row) => X[0].map((_, j) => row[0] * X[0][j] + row[1] * X[1][j]));
      const later = {
        ...plant,
        C: [...times(A), ...system.C],
        D: [...times(B).map(([x]) => [0, 0, x]), ...plant.D.slice(2)],
      };
      const response = impulseResponse(closeLoop(later, K), { samples: 400 });
      return [0, 1].map((i) => 2 * response.flatMap((sample) => sample[i]).reduce((sum, x) => sum + Math.max(0, x), 0));
    });
    for (const i of [0, 1]) {
      const reached = Math.max(...grid.map((peaks) => peaks[i]));
      expect(outputs[i].max).toBeGreaterThanOrEqual(reached);
      expect(outputs[i].max).toBeLessThan(1.001 * reached);
    }
  });

  test("refusals", () => {
    expectError(() => quantizedPeak(scalar, { b: [-1.2] }, { step: 1 }), "unstable", /-3.6.*no minus sign/);
    expectError(() => quantizedPeak(scalar, digital, { step: 1 }), "invalid-input", /controller.dt is 0.2/);
    expectError(() => quantizedPeak(continuous, continuous, { step: 1 }), "invalid-input", /controller.dt is 0/);
    expectError(() => quantizedPeak(scalar, second.plant, { step: 1 }), "invalid-input", /takes 2 to 2/);
    expectError(() => quantizedPeak({ b: [1] }, { b: [1] }, { step: 1 }), "invalid-input", /not well posed/);
  });
});

describe("simulateQuantized", () => {
  const start = { step: 0.5, samples: 6000, initialState: [0.3, -0.2] };

  test.each([
    ["round", false],
    ["ceil", false],
    ["ceil", true],
    ["floor", true],
    ["midrise", false],
  ])("%s, offset removed: %s, comes close to its bound and keeps to it", (quantizer, removeOffset) => {
    const sensor = { step: 0.5, quantizer, removeOffset };
    const bound = quantizedPeak(continuous, digital, sensor);
    const { outputs, controls } = simulateQuantized(continuous, digital, { ...start, ...sensor, substeps: 8 });
    expect(peakOf(outputs.slice(8 * 300))).toBeLessThanOrEqual(bound.upper);
    expect(peakOf(outputs.slice(8 * 300))).toBeGreaterThan(0.9 * bound.upper);
    expect(peakOf(controls.slice(300))).toBeLessThanOrEqual(peakOf(bound.controls.map(Object.values)));
  });

  test("the signals satisfy the equations of the loop", () => {
    const options = { step: 0.5, quantizer: "floor" };
    const run = simulateQuantized(continuous, digital, { ...options, removeOffset: true, samples: 30, substeps: 3 });
    const atSamples = run.outputs.filter((_, k) => k % 3 === 0);
    expect(quantizeSignal(atSamples, options).readings).toEqual(run.readings);
    expectSameNumbers(
      run.controls,
      simulate(
        digital,
        run.readings.map(([v]) => v + 0.25),
      ),
      1e-12,
    );
    const held = run.controls.flatMap((u) => [u, u, u]);
    expectSameNumbers(run.outputs, simulate(continuous, held, { times: run.times }), 1e-9);
  });

  test("refusals", () => {
    const run = (system, K, options) => () => simulateQuantized(system, K, { step: 1, samples: 5, ...options });
    expectError(run({ b: [1] }, { b: [0.5] }), "unsupported", /Delay the control/);
    expectError(run(scalar, { b: [1] }, { initialState: [1, 2] }), "invalid-input", /1 state/);
    expectError(run(scalar, { b: [1] }, { substeps: 2 }), "invalid-input", /continuous/);
    expectError(run(scalar, { b: [1] }, { samples: undefined }), "invalid-input", /samples/);
    expectError(run(scalar, { b: [0] }, { samples: 2000, initialState: [1] }), "too-large", /overflows/);
  });
});
