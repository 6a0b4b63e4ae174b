import { describe, expect, test } from "vitest";
import {
  closeLoop,
  discretize,
  impulseResponse,
  peakGain,
  synthesizeQuantized,
  toStateSpace,
} from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { quantizedInterpolation, quantizedPlant, simulateQuantized } from "../../src/methods/index.js";
import cases from "../fixtures/quantized.json";
import { commandIn } from "../support/command.js";
import { expectRejection, expectSameNumbers, expectTight } from "../support/expect.js";
import { discreteSystem, rescaleStates, seeded } from "../support/random.js";

const scalar = { A: [[-1.8]], B: [[0.5]], C: [[3]], dt: 1 };
const second = cases["example-2"];

function unstableSystem(random, p, m) {
  const system = discreteSystem(random, random.integer(Math.max(p, m), 3), p, m, 1.1 + 0.5 * random.uniform());
  return { ...system, D: undefined };
}

/** The peak of the real loop once a small start has died out. */
function settledPeak(system, design, options, size) {
  const initialState = system.A.map((_, k) => size * Math.sin(k + 1));
  const { outputs } = simulateQuantized(system, design.controller, { ...options, samples: 4000, initialState });
  return Math.max(...outputs.slice(3000).flat().map(Math.abs));
}

/** The peak for errors from 0 to a step, summed from the loop's impulse response. */
function oneSidedPeak(system, controller, step) {
  const response = impulseResponse(closeLoop(quantizedPlant(system, { step }), controller), { samples: 3000 });
  const part = (i, sign) => response.flatMap((sample) => sample[i]).reduce((sum, x) => sum + Math.max(0, sign * x), 0);
  return 2 * Math.max(...system.C.flatMap((_, i) => [part(i, 1), part(i, -1)]));
}

describe("synthesizeQuantized", () => {
  test("Example 1", async () => {
    const { delta, expected } = cases["example-1"];
    const design = await synthesizeQuantized(scalar, { step: delta });
    expectTight(design, expected.peak, 1e-12);
    expectSameNumbers(impulseResponse(design.controller, { samples: 3 }), [expected.K, 0, 0], 1e-5);
    expectSameNumbers(design.controls.map(Object.values), [-0.84, 0.84], 1e-5);
  });

  test.each(["example-2", "example-2-exact", "example-2-mistyped-pole"])("%s", async (id) => {
    const { tf, expected } = cases[id];
    expectTight(await synthesizeQuantized(tf, { step: 0.5 }), expected.mu / 4, 1e-9);
  });

  test("without its offset a one-sided quantizer costs what rounding does", async () => {
    for (const [quantizer, offset] of Object.entries({ floor: 0.25, ceil: -0.25, midrise: 0, round: 0 })) {
      const design = await synthesizeQuantized(second.tf, { step: 0.5, quantizer, removeOffset: true });
      expectTight(design, second.expected.peak, 1e-9);
      expect(design.offset).toEqual([offset]);
    }
  });

  test("with its offset, the controller balances the two signs", async () => {
    // The response -x t + x t^2 is 1 at t = -1 / 1.8.
    expectTight(await synthesizeQuantized(scalar, { step: 1, quantizer: "floor" }), 1.8 ** 2 / 2.8, 1e-12);
    const design = await synthesizeQuantized(second.tf, { step: 0.5, quantizer: "ceil" });
    expect(design).toMatchObject({ converged: true, offset: [0] });
    expect(design.upper).toBeLessThan(0.676);
    expect(design.lower).toBeGreaterThan(second.expected.peak);
  });

  test("single loops in any units agree with interpolation", async () => {
    for (const seed of range(8)) {
      const random = seeded(seed);
      const system = unstableSystem(random, 1, 1);
      const step = 10 ** random.integer(-9, 9);
      const { upper } = await quantizedInterpolation(system, { tolerance: 1e-8 });
      expectTight(await synthesizeQuantized(rescaleStates(random, system, 4), { step }), (upper * step) / 2, 1e-8);
    }
  });

  test.each([
    [2, 2, "round"],
    [2, 2, "floor"],
    [1, 2, "ceil"],
    [2, 1, "round"],
    [2, 1, "floor"],
  ])("%i outputs and %i controls with %s keep the real loop within the bound", async (p, m, quantizer) => {
    for (const seed of range(2, 10 * p + m)) {
      const system = unstableSystem(seeded(seed), p, m);
      const options = { step: [0.1, 0.7].slice(0, p), quantizer };
      const design = await synthesizeQuantized(system, { ...options, tolerance: 1e-5 });
      const reference =
        quantizer === "round"
          ? peakGain(closeLoop(quantizedPlant(system, { step: options.step }), design.controller)).upper
          : oneSidedPeak(system, design.controller, options.step);
      expectSameNumbers(design.upper, reference, 1e-7);
      expect(design.lower).toBeLessThanOrEqual(design.upper);
      if (quantizer === "round" || p <= m) expect(design.converged).toBe(true);
      else expect(design.converged || /one sign/.test(design.reason)).toBe(true);
      expect(settledPeak(system, design, options, 0.1)).toBeLessThanOrEqual(design.upper * (1 + 1e-9));
    }
  });

  test("integrators", async () => {
    const motor = discretize({ num: [5], den: [1, 5, 0], dt: 0 }, 0.05);
    expectTight(await synthesizeQuantized(motor, { step: 0.1, tolerance: 1e-4 }), 0.05, 1e-12);
    expectTight(await synthesizeQuantized(motor, { step: 0.1, quantizer: "floor", tolerance: 1e-4 }), 0.1, 1e-12);
    const mass = discretize({ num: [1], den: [1, 0, 0], dt: 0 }, 0.1);
    const design = await synthesizeQuantized(mass, { step: 2, tolerance: 0.03 });
    expectTight(design, 1);
    const { outputs } = simulateQuantized(mass, design.controller, { step: 2, quantizer: "midrise", samples: 4000 });
    expect(Math.max(...outputs.flat().map(Math.abs))).toBeLessThanOrEqual(design.upper);
  });

  test("poles and zeros on the circle beside unstable poles", async () => {
    // The response is 1 at t = 1 and t = 1 / 2, which 2 t - t^k meets ever more nearly as k grows.
    const drifting = await synthesizeQuantized({ b: [0, 1], a: [1, -3, 2] }, { step: 2, tolerance: 1e-4 });
    expectTight(drifting, 3, 1e-9);
    const tustin = { b: [0, 1, 1], a: [1, -2] };
    const oneSided = await synthesizeQuantized(tustin, { step: 2, quantizer: "floor", tolerance: 1e-4 });
    expect(oneSided.converged).toBe(true);
    expectSameNumbers(oneSided.upper, oneSidedPeak(toStateSpace(tustin), oneSided.controller, 2), 1e-7);
  });

  test.each(["round", "floor"])("maxOrder with %s", async (quantizer) => {
    const free = await synthesizeQuantized(second.tf, { step: 0.5, quantizer });
    const limited = await synthesizeQuantized(second.tf, { step: 0.5, quantizer, maxOrder: 1 });
    expect(limited.controller.A.length).toBeLessThanOrEqual(1);
    expect(limited).toMatchObject({ converged: false, reason: expect.stringMatching(/order/) });
    expect(limited.upper).toBeGreaterThan(free.upper);
    expectSameNumbers(limited.lower, free.lower, 1e-6);
  });

  test("two axes as a transfer matrix, with encoders of different steps", async () => {
    const axes = {
      num: [
        [[1], [0.3]],
        [[-0.2], [1]],
      ],
      den: [1, -1],
      dt: 1,
    };
    expectTight(await synthesizeQuantized(axes, { step: [0.1, 0.4], quantizer: "floor", tolerance: 1e-4 }), 0.4, 1e-12);
  });

  test("a stable system needs no control", async () => {
    for (const system of [{ b: [1, 2], a: [1, -0.5] }, { b: [3] }]) {
      const design = await synthesizeQuantized(system, { step: 1, quantizer: "floor" });
      expect(design).toMatchObject({ lower: 0, upper: 0, converged: true, controller: { A: [], D: [[0]] } });
    }
  });

  test("feedthrough gets a controller that waits one sample", async () => {
    const system = { A: [[2]], B: [[1]], C: [[2]], D: [[1]], dt: 1 };
    const design = await synthesizeQuantized(system, { step: 2 });
    expectTight(design, 2, 1e-12);
    expect(design.controller.D).toEqual([[0]]);
    expect(settledPeak(system, design, { step: 2 }, 0.3)).toBeLessThanOrEqual(design.upper);
  });

  test("progress gives bounds on the peak itself, and an abort is seen", async () => {
    const reports = [];
    const options = { step: 0.5, quantizer: "ceil" };
    const design = await synthesizeQuantized(second.tf, { ...options, onProgress: (report) => reports.push(report) });
    expect(reports.length).toBeGreaterThan(0);
    for (const { lower, upper } of reports) expect(lower <= design.upper && upper >= design.lower).toBe(true);
    await expectRejection(synthesizeQuantized(scalar, { ...options, signal: AbortSignal.abort() }), "aborted", /abort/);
  });

  test.each([
    [scalar, undefined, "invalid-input", /step is missing/],
    [scalar, { step: 0 }, "invalid-input", /step must be a positive number/],
    [scalar, { step: [1, 2] }, "invalid-input", /each of 1 output/],
    [scalar, { step: 1, quantizer: "ceiling" }, "invalid-input", /"ceil"/],
    [scalar, { step: 1, delta: 1 }, "invalid-input", /Unknown option "delta"/],
    [{ ...scalar, dt: 0 }, { step: 1 }, "unsupported", /discretize/],
    [{ ...scalar, B: [[0]] }, { step: 1 }, "not-stabilizable", /-1.8/],
    [{ ...scalar, C: [[0]] }, { step: 1, quantizer: "floor" }, "not-detectable", /-1.8/],
  ])("refusal %#", (system, options, code, message) =>
    expectRejection(synthesizeQuantized(system, options), code, message),
  );
});

describe("peakgain synth --quantizer", () => {
  const { run, read } = commandIn("quantized");

  test("prints the peak at and between the samples, and saves the controller", () => {
    const flags = ["--sample", "0.2", "--quantizer", "floor", "--step", "0.5", "--remove-offset", "--out", "K.json"];
    const { status, stdout } = run(["synth", "-", ...flags], cases.intersample.tf);
    expect(status).toBe(0);
    expect(stdout).toMatch(/at the samples: 0\.53418\d* to 0\.53418/);
    expect(stdout).toContain("u = K (q(y) + [0.25])");
    expect(stdout).toMatch(/Between the samples, y stays within 0\.551[45]/);
    expect(JSON.parse(read("K.json")).dt).toBe(0.2);
  });

  test("needs a step, and a system without a partition", () => {
    expect(run(["synth", "-", "--quantizer", "round"], scalar)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--step/),
    });
    const { status, stderr } = run(["synth", "-", "--quantizer", "round", "--step", "1,2"], second.plant);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/nmeas and ncon/) });
  });
});
