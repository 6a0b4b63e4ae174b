// The playground's own simulations, against what the library proves by other means.
import { describe, expect, test } from "vitest";
import { loopTraces } from "../../playground/threads/loop-traces.js";
import { worstCaseTraces } from "../../playground/threads/worst-case-traces.js";
import {
  checkLimits,
  closeLoop,
  discretize,
  type Limits,
  peakGain,
  sampledDataGain,
  simulate,
  toStateSpace,
} from "../../src/index.js";

const SYSTEM = {
  A: [
    [-1, 2],
    [-2, -0.5],
  ],
  B: [
    [1, 0.5],
    [0.3, -1],
  ],
  C: [
    [1, 0],
    [0.2, 1],
  ],
  D: [
    [0.1, 0.2],
    [0.4, 0.3],
  ],
  dt: 0,
};
const DT = 0.3;
const controller = toStateSpace({ b: [-0.4, 0.1], a: [1, -0.2], dt: DT });

const SPECIFICATIONS: Record<string, Limits> = {
  "noise and a reference": {
    controls: [{ input: 0, max: 2 }],
    disturbances: [{ input: 1, max: 1 }],
    references: [{ output: 0, max: 0.5 }],
    measurements: [{ output: 0, noise: 0.2 }],
    outputs: [
      { output: 0, max: 3 },
      { output: 1, max: 3 },
    ],
  },
  "operating points, and a disturbance at an output": {
    controls: [{ input: 0, min: 0, max: 10, operatingPoint: 4 }],
    disturbances: [
      { input: 0, min: 2, max: 5, operatingPoint: 3 },
      { output: 1, max: 0.3 },
    ],
    measurements: [{ output: 1, noise: 0 }],
    outputs: [{ output: 1, min: 15, max: 30, operatingPoint: 20 }],
  },
  "a rate limit": {
    controls: [{ input: 0, max: 2 }],
    disturbances: [{ input: 1, max: 1, maxRate: 0.7 }],
    measurements: [{ output: 0 }],
    outputs: [{ output: 1, max: 3 }],
  },
};

describe.each([
  ["continuous", SYSTEM],
  ["discrete", discretize(SYSTEM, DT)],
] as const)("a %s plant", (_, system) => {
  test.each(Object.entries(SPECIFICATIONS))("with %s reaches each signal's worst case", (_name, limits) => {
    for (const delay of [0, 2]) {
      for (const [k, { worstCase, peak, trough }] of checkLimits(system, controller, limits, {
        delay,
      }).signals.entries()) {
        const values = loopTraces({ system, limits, delay, controller, worstCase }).controlled[k];
        expect(values.at(-1)).toBeCloseTo(worstCase.value, 3);
        expect(values.every((value) => trough - 1e-9 <= value && value <= peak + 1e-9)).toBe(true);
      }
    }
  });

  test.each([0.5, -0.4, -1])("under a gain of %d reaches the peak gain", (gain) => {
    const plant = { ...system, nmeas: 1, ncon: 1 };
    const K = toStateSpace({ b: [gain / 2], dt: DT });
    const { upper } = system.dt === 0 ? sampledDataGain(plant, K) : peakGain(closeLoop(plant, K));
    expect(loopTraces({ plant, controller: K }).controlled[0].at(-1)).toBeCloseTo(upper, 2);
  });

  test("shows the noise and the reference that the sampler sees", () => {
    const limits = SPECIFICATIONS["noise and a reference"];
    const [{ worstCase }] = checkLimits(system, controller, limits).signals;
    const { disturbances } = loopTraces({ system, limits, delay: 0, controller, worstCase });
    expect(disturbances.map((values) => Math.abs(values[0]))).toEqual(
      [1, 0.5, 0.2].map((size) => expect.closeTo(size, 9)),
    );
  });

  test("without control responds as the plant alone", () => {
    const traces = loopTraces({ plant: { ...system, nmeas: 1, ncon: 1 }, controller });
    const input = Array.from(traces.disturbances[0], (w) => [w, 0]);
    const alone = simulate(system, input, system.dt === 0 ? { times: [...traces.times] } : {});
    expect(Math.max(...alone.map(([z], k) => Math.abs(z - traces.uncontrolled[0][k])))).toBeLessThan(1e-9);
  });
});

test("a peak just before a sample is reached", () => {
  // The feedback pulls z back as soon as it acts, so z is largest at the end of a period.
  const plant = {
    A: [[0]],
    B: [[1, 1]],
    C: [[1], [1]],
    D: [
      [0, 0.5],
      [0, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
  const K = toStateSpace({ b: [-1], dt: 1 });
  const { phase, upper } = sampledDataGain(plant, K);
  expect(phase).toBe(1);
  expect(loopTraces({ plant, controller: K }).controlled[0].at(-1)).toBeCloseTo(upper, 3);
});

test("a continuous impulse response is drawn at its own times", () => {
  const { impulseTimes, impulses } = worstCaseTraces({ num: [2], den: [1, 2, 5], dt: 0 }, 1, {});
  expect(impulseTimes.length).toBeGreaterThan(1000);
  expect(
    Math.max(...impulseTimes.map((t, k) => Math.abs(impulses[0][k] - Math.exp(-t) * Math.sin(2 * t)))),
  ).toBeLessThan(1e-12);
});

test("a plot too long for a page is refused", () => {
  expect(() => worstCaseTraces({ b: [1], a: [1, -0.5] }, 1, { horizon: 9e6 })).toThrow("at most 2000000 samples");
});
