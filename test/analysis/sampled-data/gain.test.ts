import { describe, expect, test } from "vitest";
import {
  closeLoop,
  discretize,
  mixedSensitivity,
  peakGain,
  sampledDataGain,
  toStateSpace,
} from "../../../src/index.js";
import cases from "../../fixtures/sampled-data.json";
import { expectEncloses, expectError, expectTight } from "../../support/expect.js";
import {
  fiveMasses,
  integralOfPulse,
  observerController,
  randomPlant,
  rotated,
  rotationPlant,
  simulateToEnd,
  staticController,
  steppedGains,
} from "../../support/hybrid.js";
import { continuousSystem, rescaleStates, seeded } from "../../support/random.js";

const HALF = staticController([[0.5]], 2);
const NORMS = ["peak", "integral", "energy-to-peak"] as const;

/** x' = a x + w + u, with z = x + weight u and y = x + noise w. */
function scalarPlant(a, weight = 0, noise = 0) {
  return {
    A: [[a]],
    B: [[1, 1]],
    C: [[1], [1]],
    D: [
      [0, weight],
      [noise, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  };
}

function expectConfirmed(plant, controller, gain) {
  const { worstCase } = gain;
  expect(Math.max(...[worstCase.input, worstCase.atSamples ?? []].flat(2).map(Math.abs))).toBe(1);
  const reached = simulateToEnd(plant, controller, worstCase)[gain.output];
  expect(reached / worstCase.peak).toBeCloseTo(1, 8);
  expect(reached).toBeLessThanOrEqual(gain.upper);
  expect(reached).toBeGreaterThan(gain.lower * (1 - 1e-7));
}

describe("the papers' examples", () => {
  test.each(cases.rotation)("the rotation plant with a = $a", ({ a, peak, peakPhase, integral, integralPhase }) => {
    const plant = rotationPlant(a);
    const gain = sampledDataGain(plant, HALF);
    expectTight(gain, peak, 1e-9);
    expect(gain.upper - gain.lower).toBeLessThanOrEqual(1e-7 * gain.upper);
    expect(gain.phase).toBeCloseTo(peakPhase, 2);
    expectConfirmed(plant, HALF, gain);
    expect(JSON.parse(JSON.stringify(gain))).toEqual(gain);

    const second = sampledDataGain(plant, HALF, { norm: "integral" });
    expectTight(second, integral, 1e-9);
    expect(second.phase).toBeCloseTo(integralPhase, 2);
    expect(integralOfPulse(plant, HALF, second.worstCase, 400, 70) / integral).toBeCloseTo(1, 4);
  });

  test.each(cases.fiveMass)("the five masses in the spatial norm $spatial", ({ spatial, norm }) => {
    const { plant, controller } = fiveMasses();
    expectTight(sampledDataGain(plant, controller, { norm: "energy-to-peak", spatial }), norm, 1e-12);
  });
});

describe("gains known in closed form", () => {
  test("a deadbeat loop around an integrator, and its left limit", () => {
    // u = -x / h leaves only the last period's disturbance at a sample, and x(t) = (1 - t / h) x_k + the new part.
    const controller = staticController([[-2]], 0.5);
    expectTight(sampledDataGain(scalarPlant(0), controller), 0.5);
    expectTight(sampledDataGain(scalarPlant(0), controller, { norm: "integral" }), 0.75);
    expectTight(sampledDataGain(scalarPlant(0), controller, { norm: "energy-to-peak" }), Math.SQRT1_2, 1e-15);
    // With z = x + u, the old part is -(1 + t / h) x_k, which grows until the next sample.
    const gain = sampledDataGain(scalarPlant(0, 1), controller);
    expectTight(gain, 1.5);
    expect(gain.phase).toBe(0.5);
    expectConfirmed(scalarPlant(0, 1), controller, gain);
  });

  test.each([1, 5, 8, 10, 15])("a deadbeat loop around a pole at %d", (a) => {
    const growth = Math.exp(a);
    const gain = sampledDataGain(scalarPlant(a), staticController([[(-a * growth) / (growth - 1)]], 1));
    expectEncloses(gain, (growth - 1) / a, 1e-15 * growth);
    // The controller cancels the growth, which magnifies every rounding by as much.
    expect(1 - gain.lower / gain.upper).toBeLessThanOrEqual(Math.max(1e-7, 1e-10 * growth * Number(a > 8)));
  });

  test("noise at the sampler is an input of its own", () => {
    // x_(k+1) = -0.25 v_k + the integral of w, whatever w is at the instant.
    const [plant, controller] = [scalarPlant(0, 0, 0.25), staticController([[-1]], 1)];
    const gain = sampledDataGain(plant, controller);
    expectTight(gain, 1.25);
    expectConfirmed(plant, controller, gain);
    expectTight(peakGain(closeLoop(discretize(plant, 1), controller)), 0.75);
  });

  test("a plant without states, with D22", () => {
    const plant = {
      A: [],
      B: [],
      C: [[], []],
      D: [
        [1, 2],
        [3, 0.5],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    const controller = staticController([[-1]], 0.1);
    expectTight(sampledDataGain(plant, controller), 1 + (2 * 3) / 1.5);
    const filtered = {
      ...plant,
      D: [
        [1, 2],
        [0, 0.5],
      ],
    };
    expectTight(sampledDataGain(filtered, { b: [1], a: [1, 0.2] }, { norm: "integral" }), 1);
  });

  test("D22 closes the same loop as in the discretised plant", () => {
    const plant = rotationPlant(0.5);
    const through = {
      ...plant,
      D: [
        [1, 0],
        [0, -2],
      ],
    };
    const gain = sampledDataGain(through, HALF);
    expectEncloses(gain, sampledDataGain(plant, staticController([[0.25]], 2), { tolerance: 1e-9 }).upper, 1e-9);
  });

  test.each([1e-3, 1, 300])("without feedback the gains are the continuous ones, for h = %d", (h) => {
    const random = seeded(5);
    const { A, B, C, D } = continuousSystem(random, 4, 3, 3, -0.4);
    const plant = { A, B, C, D: [D[0], D[1], [0, 0, 0]], dt: 0, nmeas: 1, ncon: 1 };
    const { upper } = peakGain(plant).entries;
    const off = staticController([[0]], h);
    expectTight(sampledDataGain(plant, off), Math.max(upper[0][0] + upper[0][1], upper[1][0] + upper[1][1]), 1e-9);
    expectTight(
      sampledDataGain(plant, off, { norm: "integral" }),
      Math.max(upper[0][0] + upper[1][0], upper[0][1] + upper[1][1]),
      1e-9,
    );
    expectTight(sampledDataGain(scalarPlant(-2), off, { norm: "energy-to-peak" }), 0.5);
  });

  test("a gain of zero converges", () => {
    const cancelling = {
      A: [
        [-1, 0],
        [0, -1],
      ],
      B: [
        [1, 1],
        [1, 1],
      ],
      C: [
        [1, -1],
        [1, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    for (const plant of [
      cancelling,
      {
        ...cancelling,
        B: [
          [0, 1],
          [0, 1],
        ],
      },
    ]) {
      for (const norm of NORMS)
        expect(sampledDataGain(plant, staticController([[-0.3]], 1), { norm })).toMatchObject({
          lower: 0,
          converged: true,
        });
    }
  });
});

describe("against a plain simulation", () => {
  const triangular = (random, poles) =>
    rotated(
      random,
      poles.map((pole, i) => poles.map((_, j) => (i === j ? pole : j > i ? random.normal() : 0))),
    );
  const kinds = {
    stable: (random) => continuousSystem(random, 4, 1, 1, -0.5).A,
    unstable: (random) => continuousSystem(random, 3, 1, 1, 1).A,
    singular: (random) => triangular(random, [0, 0, -1]),
    stiff: (random) => triangular(random, [-1000, -40, 0.3]),
    oscillating: (random) =>
      rotated(random, [
        [-20, 300, 0],
        [-300, -20, 0],
        [0, 1, 0.2],
      ]),
  };

  test.each(Object.keys(kinds))("%s plants with noise and feedthrough", (kind) => {
    const random = seeded(kind.length);
    const plant = randomPlant(random, kinds[kind](random), { D11: true, D21: true });
    const controller = observerController(plant, 1);
    const gain = sampledDataGain(plant, controller);
    expect(gain.converged).toBe(true);
    expectConfirmed(plant, controller, gain);
    const { peak } = steppedGains(plant, controller, 300, 30);
    expect(peak).toBeLessThanOrEqual(gain.upper);
    expect(peak).toBeGreaterThan(0.99 * gain.lower);
  });

  test.each(Object.keys(kinds))("%s plants in the other norms, and in bad units", (kind) => {
    const random = seeded(100 + kind.length);
    const plant = randomPlant(random, kinds[kind](random));
    const controller = observerController(plant, 1);
    const gains = NORMS.map((norm) => sampledDataGain(plant, controller, { norm }));
    const stepped = [
      integralOfPulse(plant, controller, gains[1].worstCase, 400, 60),
      steppedGains(plant, controller, 300, 30).energy,
    ];
    stepped.forEach((value, k) => {
      expect(value).toBeLessThanOrEqual(gains[k + 1].upper);
      expect(value).toBeGreaterThan(0.99 * gains[k + 1].lower);
    });
    const [odd, oddController] = [rescaleStates(random, plant, 12), rescaleStates(random, controller, 12)];
    NORMS.forEach((norm, k) => {
      expectTight(sampledDataGain(odd, oddController, { norm }), gains[k].lower, 1e-7);
    });
  });

  test("a loop of a hundred thousand periods", () => {
    const controller = { num: [-1, 0.9999], den: [1, -1], dt: 1e-4 };
    const closed = { num: [1, 0], den: [1, 2, 1], dt: 0 };
    const gain = sampledDataGain(scalarPlant(-1), controller);
    expectTight(gain, peakGain(closed).upper, 2e-4);
    expect(gain.lower).toBeGreaterThan(
      peakGain(closeLoop(discretize(scalarPlant(-1), 1e-4), controller)).lower * (1 - 1e-7),
    );
  });

  test("a fast-sampled controller as a polynomial, whose realization is ill-conditioned", () => {
    const plant = {
      A: [
        [0, 1],
        [-1, -2],
      ],
      B: [
        [0, 0],
        [1, 1],
      ],
      C: [
        [1, 0],
        [-1, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    // These roots make every coefficient exact, so both forms are the same controller.
    const [zeros, poles] = [
      [1, 2, 3],
      [0, 4, 16],
    ].map((rates) => rates.map((rate) => 1 - rate / 1024));
    const expanded = ([a, b, c]) => [1, -(a + b + c), a * b + a * c + b * c, -a * b * c];
    const polynomial = { num: expanded(zeros).map((x) => 4 * x), den: expanded(poles), dt: 1 / 1024 };
    for (const norm of NORMS) {
      const cascade = sampledDataGain(plant, { zeros, poles, gain: 4, dt: 1 / 1024 }, { norm, tolerance: 1e-8 });
      expectTight(sampledDataGain(plant, polynomial, { norm }), cascade.lower, 1e-8);
      expect(cascade.converged).toBe(true);
    }
  });

  test("a mixed-sensitivity plant, whose sampler can be fooled at every instant", () => {
    const plant = mixedSensitivity({ num: [1], den: [1, 1], dt: 0 }, { w1: { num: [1], den: [1, 0.5], dt: 0 } });
    const controller = toStateSpace({ num: [1, -0.8], den: [1, -1], dt: 0.2 });
    const gain = sampledDataGain(plant, controller);
    // The integrator follows the samples of w, which may be the opposite of w in between: twice the weight's gain.
    expect(gain.lower).toBeGreaterThan(4 * (1 - 1e-7));
    expect(gain.converged).toBe(true);
    expectConfirmed(plant, controller, gain);
  });

  test.each([2, 4, 8])("an exact change of basis by shears of %d leaves the gains inside the bounds", (shear) => {
    const [plant, controller] = [rotationPlant(0.25), staticController([[0.5]], 2)];
    const sheared = structuredClone(plant);
    for (const i of [0, 1]) {
      for (const M of [sheared.A, sheared.B]) M[i] = M[i].map((x, j) => x + shear * M[1 - i][j]);
      for (const row of [...sheared.A, ...sheared.C]) row[1 - i] -= shear * row[i];
    }
    for (const norm of ["peak", "integral"]) {
      const { upper } = sampledDataGain(plant, controller, { norm, tolerance: 1e-10 });
      expectEncloses(sampledDataGain(sheared, controller, { norm }), upper, 1e-10);
    }
  });

  test("units of w, z and time do not matter", () => {
    const { A, B, C, D } = rotationPlant(0.2);
    const [w, z, time] = [1e-170, 1e120, 1e6];
    const plant = {
      A: A.map((row) => row.map((x) => x * time)),
      B: B.map(([b1, b2]) => [b1 * w * time, b2 * time]),
      C: [C[0].map((x) => x * z), C[1]],
      D: [[w * z, 0], D[1]],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    expectTight(sampledDataGain({ ...plant, D: [[1e200, 0], D[1]] }, staticController([[0.5]], 2 / time)), 1e200);
    expectTight(sampledDataGain(plant, staticController([[0.5]], 2 / time)), cases.rotation[4].peak * w * z, 1e-9);
  });
});

describe("limits and refusals", () => {
  const plant = rotationPlant(0.2);

  test("any tolerance or time limit gives true bounds", () => {
    const { peak } = cases.rotation[4];
    for (const tolerance of [0.5, 1e-3, 1e-10]) expectTight(sampledDataGain(plant, HALF, { tolerance }), peak, 1e-9);
    for (const options of [{ timeLimit: 1e-9 }, { tolerance: 1e-16 }]) {
      const gain = sampledDataGain(plant, HALF, options);
      expectEncloses(gain, peak, 1e-9);
      expect(gain.converged).toBe(false);
    }
  });

  test("an unstable loop is named by its pole", () => {
    expectError(() => sampledDataGain(scalarPlant(0), staticController([[-3]], 1)), "unstable", /pole at about -2 /);
    expectError(() => sampledDataGain(scalarPlant(0), staticController([[0]], 1)), "unstable", /pole at about 1 /);
    expectError(() => sampledDataGain(rotationPlant(0), staticController([[0]], 1)), "unstable", /unit circle/);
    expectError(() => sampledDataGain(scalarPlant(1000), HALF), "too-large", /overflows/);
    expectError(() => sampledDataGain(scalarPlant(-1e30), HALF), "too-large", /too fast/);
  });

  test("what has no finite gain is refused with its cure", () => {
    for (const norm of ["integral", "energy-to-peak"])
      expectError(() => sampledDataGain(scalarPlant(-1, 0, 1), HALF, { norm }), "unsupported", /anti-alias filter/);
    expectError(() => sampledDataGain(plant, HALF, { norm: "energy-to-peak" }), "unsupported", /D11/);
    expectError(() => sampledDataGain(plant, HALF, { spatial: "euclidean" }), "unsupported", /energy-to-peak/);
  });

  test("bad input", () => {
    const refuses = (action, message) => expectError(action, "invalid-input", message);
    refuses(() => sampledDataGain(discretize(plant, 2), HALF), /must be continuous/);
    refuses(() => sampledDataGain(plant, { ...HALF, dt: 0 }), /controller.dt is 0/);
    refuses(() => sampledDataGain(plant, staticController([[1, 2]], 1)), /2 inputs/);
    refuses(() => sampledDataGain(plant, undefined), /controller/);
    refuses(() => sampledDataGain(plant, HALF, { norm: "h2" }), /norm must be one of/);
    refuses(() => sampledDataGain(plant, HALF, { grid: 3 }), /Unknown option/);
    refuses(
      () =>
        sampledDataGain(
          {
            ...plant,
            D: [
              [1, 0],
              [0, 2],
            ],
          },
          HALF,
        ),
      /not well posed/,
    );
  });
});
