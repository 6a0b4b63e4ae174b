import { describe, expect, test } from "vitest";
import { rampSum, rampTargets } from "../../src/analysis/limits/ramp.js";
import { checkLimits, discretize, peakGain } from "../../src/index.js";
import { range } from "../../src/linalg/matrix.js";
import { Affine } from "../../src/solvers/affine.js";
import { LinearModel } from "../../src/solvers/builder.js";
import { expectEncloses, expectError } from "../support/expect.js";
import { rotationPlant } from "../support/hybrid.js";
import { tank } from "../support/limited-plants.js";
import { continuousSystem, discreteSystem, seeded } from "../support/random.js";
import { follow, randomHistory, sourcesOf } from "../support/saturating.js";

// x+ = x + u + w under u = -x / 2: the response of x is 1, 1/2, 1/4, ...
const sum = { A: [[1]], B: [[1]], C: [[1]], dt: 1 };
const half = { A: [], B: [], C: [[]], D: [[-0.5]], dt: 1 };
const base = {
  controls: [{ input: 0, max: 4 }],
  disturbances: [{ input: 0, max: 1 }],
  measurements: [{ output: 0 }],
  outputs: [{ output: 0, max: 5 }],
};
const peaks = (report) => report.signals.map(({ peak }) => Number(peak.toFixed(7)));
const check = (changes, options) => checkLimits(sum, half, { ...base, ...changes }, options);

describe("values that are known by hand", () => {
  test("peaks, shares and names", () => {
    const report = check({
      controls: [{ input: 0, max: 4, maxRate: 2, name: "valve", unit: "V" }],
      measurements: [{ output: 0, noise: 0.5, name: "gauge" }],
    });
    expect(peaks(report)).toEqual([2.5, 1.5, 1.75]);
    expect(report).toMatchObject({ verdict: "met", converged: true, rigorous: true });
    expectEncloses(report, 0.875);
    expect(report.signals[2]).toMatchObject({ name: "valve rate", unit: "V/s", kind: "rate", min: -2, max: 2 });
    expect(report.signals[0].shares.map(({ name, share }) => [name, share.toFixed(6)])).toEqual([
      ["disturbance 0", "0.800000"],
      ["gauge noise", "0.200000"],
    ]);
  });

  test("ranges around an operating point", () => {
    const report = check({
      controls: [{ input: 0, min: 0, max: 10, operatingPoint: 4 }],
      disturbances: [{ input: 0, min: 9, max: 15, operatingPoint: 10 }],
      outputs: [],
    });
    expect([report.signals[0].trough, report.signals[0].peak].map((x) => x.toFixed(7))).toEqual([
      "-1.0000000",
      "5.0000000",
    ]);
    expectEncloses(report, 5 / 4);
    expect(report.verdict).toBe("exceeded");
    expect(report.assumptions.join()).toMatch(/control 0 at 4 and disturbance 0 at 10/);
  });

  test("an initial state fades while the disturbance builds up, so their peaks do not add", () => {
    expect(peaks(check({ initialStates: 3 }))).toEqual([3, 1.5]);
    expect(peaks(check({ initialStates: [1.5] }))).toEqual([2, 1]);
    expect(peaks(check({ initialStates: 3, disturbances: [] }))).toEqual([3, 1.5]);
  });

  test("a slow reference leaves the error of a ramp, and the output follows it all the way", () => {
    const outputs = [...base.outputs, { output: 0, max: 200, absolute: true }];
    const report = check({ disturbances: [], references: [{ output: 0, max: 100, maxRate: 0.25 }], outputs });
    expect(peaks(report).map((x) => Number(x.toFixed(5)))).toEqual([0.5, 100, 0.25]);
  });

  test("a measured disturbance is cancelled, and the sign option negates the controller", () => {
    const limits = { ...base, disturbances: [{ input: 0, max: 1, measured: true }] };
    expect(peaks(checkLimits(sum, { ...half, D: [[0.5, 1]] }, limits, { sign: -1 }))).toEqual([0, 1]);
  });

  test("a delay is the same as one in the controller", () => {
    expect(peaks(check({}, { delay: 1 }))[0]).toBeCloseTo(peakGain({ b: [1], a: [1, -1, 0.5] }).upper, 6);
  });

  test("a continuous controller, with the rate of its output", () => {
    const limits = { ...base, controls: [{ input: 0, max: 4, maxRate: 10 }] };
    const [plant, controller] = [
      { A: [[0]], B: [[1]], C: [[1]], dt: 0 },
      { num: [-2], den: [1], dt: 0 },
    ];
    const report = checkLimits(plant, controller, limits);
    for (const [i, value] of [0.5 / 5, 1 / 4, 4 / 10].entries()) expectEncloses(report.signals[i].ratio, value, 1e-12);
    expect(report.converged).toBe(true);
    // The rate of u is 2 s / (s + 2) times w, which a ramp takes to 1 times its slope.
    const slow = checkLimits(plant, controller, { ...limits, disturbances: [{ input: 0, max: 1, maxRate: 0.1 }] });
    expectEncloses(slow.signals[2].ratio, 0.01, 1e-9);
    expect(slow.signals[2].peak).toBeLessThan(0.102);
    const noisy = { ...limits, measurements: [{ output: 0, noise: 1 }] };
    expectError(() => checkLimits(plant, controller, noisy), "unsupported", /no bound on control 0 rate/);
  });

  test("a state that nothing looks at may drift", () => {
    const plant = {
      A: [
        [1, 1],
        [0, 1],
      ],
      B: [[0], [1]],
      C: [[0, 1]],
      dt: 1,
    };
    const report = checkLimits(plant, half, base);
    expect(peaks(report)).toEqual([2, 1]);
    expect(report.assumptions.join()).toMatch(/states \(0\).*drift/);
  });
});

test("the worst ramp is that of a linear program", async () => {
  const random = seeded(5);
  for (let trial = 0; trial < 30; trial++) {
    const h = Float64Array.from(range(40), (k) =>
      k % 7 === 3 ? 0 : Math.cos(trial * k * 0.1) + 0.3 * random.normal(),
    );
    let age = 0;
    const ages = h.map((_, k) => (age += k % 5 === 1 ? 0 : random.uniform()));
    const [low, high, rate] = [trial % 3 ? -random.uniform() : 0, random.uniform(), 10 ** random.normal() / 5];
    const firstStep = [0, 0.1, 100][trial % 3];
    const lp = new LinearModel();
    const w = lp.vector("w", h.length, { min: low, max: high });
    for (const [k, value] of w.entries())
      lp.atMost(lp.abs(value.minus(w[k + 1] ?? 0)), k + 1 < h.length ? rate * (ages[k + 1] - ages[k]) : firstStep);
    const { objective } = await lp.maximize(Affine.dot(h, w));
    expect(rampSum(h, ages, rate, rampTargets(h, ages, { low, high, rate }), h.length, firstStep)).toBeCloseTo(
      objective,
      7,
    );
  }
});

/** A random plant with a weak controller, and limits with the features that the bits of the seed choose. */
function randomCase(seed, isDiscrete) {
  const random = seeded(seed);
  const dt = isDiscrete ? 0.5 : [0.2, 1][seed % 2];
  const plant = isDiscrete ? { ...discreteSystem(random, 3, 2, 3, 0.8), dt } : continuousSystem(random, 3, 2, 3, -1);
  plant.D[0] = [0, 0, plant.D[0][2]];
  const K = { ...discreteSystem(random, 1, 2, 2, 0.5), dt };
  const weak = (rows) => rows.map((row) => row.map((x) => (0.4 * x) / peakGain(K).upper / peakGain(plant).upper));
  const span = () =>
    seed & 2 ? { min: 3 - random.uniform(), max: 5, operatingPoint: 3 } : { max: 1 + random.uniform() };
  const rate = () => (seed & 4 ? { maxRate: 10 ** (0.5 * random.normal()) } : {});
  const limits = {
    controls: [
      { input: 1, ...span(), maxRate: 1 },
      { input: 0, max: 2 },
    ],
    disturbances: [
      { input: 2, ...span(), ...rate() },
      { input: 0, max: 0.5, filter: { num: [1], den: [0.7, 1], dt: 0 }, measured: true },
      { output: 1, ...span() },
    ],
    references: [{ output: 0, ...span(), ...rate() }],
    measurements: [{ output: 0, noise: 0.2 }],
    outputs: [
      { output: 0, ...span() },
      { output: 1, min: -1, max: 3 },
    ],
    ...(seed & 8 ? { initialStates: [20 * random.uniform(), 0, 10] } : {}),
  };
  return { random, plant, controller: { ...K, C: weak(K.C), D: weak(K.D) }, limits, delay: seed % 3, dt };
}

describe.each([
  ["discrete", true, range(16)],
  ["continuous", false, [1, 2, 6, 8, 11, 15]],
])("a random %s plant", (_, isDiscrete, seeds) => {
  test.each(seeds)("with the features %i reaches its bounds and never passes them", (seed) => {
    const { random, plant, controller, limits, delay, dt } = randomCase(seed, isDiscrete);
    const report = checkLimits(plant, controller, limits, { delay });
    const isGridded = !isDiscrete && seed >= 4;
    const accuracy = isGridded ? 0.02 : (seed & 12) === 12 ? 0.01 : 1e-5;
    const sources = sourcesOf(limits);
    const run = (history) => follow(plant, controller, limits, history, { delay, saturates: false });
    for (const [i, { worstCase, peak, trough, ratio, shares }] of report.signals.entries()) {
      const width = peak - trough;
      const reached = run(worstCase).last[i];
      expect(Math.abs(reached - worstCase.value)).toBeLessThan(1e-5 * width);
      expect(Math.min(peak - reached, reached - trough)).toBeLessThan(accuracy * width);
      expect(Math.min(peak - reached, reached - trough)).toBeGreaterThan(-1e-12 * width);
      expect(ratio.lower).toBeGreaterThan((1 - accuracy) * ratio.upper);
      expect(ratio.lower).toBeLessThanOrEqual(ratio.upper);
      expect(shares.reduce((total, { share }) => total + share, 0)).toBeCloseTo(1, 12);
      for (const [j, { min, max, maxRate, operatingPoint }] of sources.entries()) {
        const column = worstCase.input.map((row) => row[j]);
        expect(column.every((x) => min <= x && x <= max)).toBe(true);
        const steps = column.map((x, k) => Math.abs(x - (column[k - 1] ?? operatingPoint)));
        if (maxRate) expect(steps.every((step) => step <= maxRate * dt * (isDiscrete ? 1 : 0.25) + 1e-12)).toBe(true);
      }
    }
    const { highest, lowest } = run(randomHistory(random, limits, dt, 400, isDiscrete ? 1 : 8));
    expect(report.signals.every(({ peak, trough }, i) => trough <= lowest[i] && highest[i] <= peak)).toBe(true);
  });
});

test("a coarse grid encloses what a fine one finds", () => {
  for (const seed of [9, 13]) {
    const { plant, controller, limits, delay } = randomCase(seed, false);
    const [coarse, fine] = [0.9, 1e-2].map((tolerance) => checkLimits(plant, controller, limits, { delay, tolerance }));
    for (const [i, { ratio }] of fine.signals.entries()) {
      expect(coarse.signals[i].ratio.upper).toBeGreaterThanOrEqual(ratio.lower);
      expect(coarse.signals[i].ratio.lower).toBeLessThanOrEqual(ratio.upper);
    }
  }
});

describe("a loop with a long memory", () => {
  // Its time constant is 2000 samples. The response to w is positive, so the worst w stays at its end.
  const slow = { A: [[0.9995]], B: [[0.0005]], C: [[1]], dt: 1 };
  const limits = { ...base, disturbances: [{ input: 0, max: 1, maxRate: 0.01 }], initialStates: 0.5 };

  test.each([
    ["discrete", slow],
    ["continuous", { A: [[-0.0005]], B: [[0.0005]], C: [[1]], dt: 0 }],
  ])("has valid bounds when there is no time, if %s", (_, plant) => {
    const [level] = checkLimits(plant, { b: [0], dt: 1 }, limits, { timeLimit: 1e-9 }).signals;
    expectEncloses(level.ratio, 1 / 5);
    expect(level.peak).toBeLessThan(2);
    expect(level.worstCase.times.at(-1)).toBeLessThanOrEqual(2049);
  });

  test("is followed to its end when there is time", () => {
    const report = checkLimits(slow, { b: [0] }, limits, { tolerance: 1e-3, timeLimit: 1e4 });
    expectEncloses(report, 1 / 5);
    expect(report.converged).toBe(true);
  });

  test("a disturbance that drifts for longer than the loop is followed still breaks the limit", () => {
    const report = check({ disturbances: [{ input: 0, max: 3, maxRate: 1e-9 }] }, { timeLimit: 1e-9 });
    expectEncloses(report, 6 / 5);
    expect(report.verdict).toBe("exceeded");
  });

  test("the search for the worst ramp stops at its deadline", () => {
    const ages = Float64Array.from(range(2e4));
    const ringing = ages.map((k) => Math.cos(k / 2) * 0.9999 ** k);
    expect(rampTargets(ringing, ages, { low: -1, high: 1, rate: 1e-5 }, 0) === null).toBe(true);
  });
});

test("the loop of Sivashankar and Khargonekar keeps a limit at the samples that it breaks between them", () => {
  const limits = { ...base, controls: [{ input: 1 }], measurements: [{ output: 1 }] };
  const plant = rotationPlant(0.2);
  const [between, at] = [plant, discretize(plant, 2)].map((system) => checkLimits(system, { b: [0.5], dt: 2 }, limits));
  expect([between.verdict, between.signals[0].peak.toFixed(4)]).toEqual(["exceeded", "8.7239"]);
  expect([at.verdict, at.signals[0].peak.toFixed(4)]).toEqual(["met", "2.4623"]);
});

test("the worst history makes a valve saturate exactly when the check says so", () => {
  for (const [gain, verdict] of [
    [-100, "met"],
    [-400, "exceeded"],
  ]) {
    const controller = { b: [gain], dt: 1 };
    const limits = { ...tank.limits, measurements: [{ output: 0, noise: 0.005 }] };
    const report = checkLimits(tank.plant, controller, limits);
    expect(report.verdict).toBe(verdict);
    expect(follow(tank.plant, controller, limits, report.signals[1].worstCase).wasClipped).toBe(verdict === "exceeded");
  }
});

test("a label is kept to one line of plain text", () => {
  const outputs = [{ output: 0, max: 5, name: "\u001b[32mtank\nle\u0301vel\u001b[0m\0", unit: " m " }];
  expect(check({ outputs }).signals[0]).toMatchObject({ name: "tank l\u00e9vel", unit: "m" });
});

describe("refusals", () => {
  test.each([
    [{ controls: [] }, /controls needs an entry/],
    [{ controls: { input: 0 } }, /controls must be a list/],
    [{ controls: [{ input: 1 }] }, /controls\[0\].input is 1, but the plant has 1 input, counted from 0/],
    [{ controls: [{ input: "0" }] }, /controls\[0\].input must be a finite number/],
    [{ controls: [{ max: 1 }] }, /controls\[0\].input is missing/],
    [{ controls: [{ input: 0 }, { input: 0 }] }, /input 0 twice/],
    [{ controls: [{ input: 0, min: 0, max: 10 }] }, /both sides of its operating point/],
    [{ controls: [{ input: 0, max: 10, operatingPoint: 4 }] }, /needs its min too/],
    [{ controls: [{ input: 0, maxrate: 1 }] }, /Unknown field "limits.controls\[0\].maxrate"/],
    [{ disturbances: [{ max: 1 }] }, /either the input/],
    [{ disturbances: [{ input: 0, min: 1, max: 2 }] }, /must contain its operating point/],
    [{ disturbances: [{ input: 0, max: -1 }] }, /must be positive/],
    [{ disturbances: [{ input: 0, max: 1, filter: { num: [1], den: [1, 0], dt: 0 } }] }, /must be stable/],
    [{ disturbances: [{ input: 0, max: 1, filter: { b: [1], a: [1, 0.5], dt: 2 } }] }, /filter.dt is 2/],
    [{ disturbances: [] }, /Nothing moves/],
    [{ outputs: [], controls: [{ input: 0 }] }, /Nothing is limited/],
    [{ outputs: [{ output: 0 }] }, /outputs\[0\].max is missing/],
    [{ measurements: [{ output: 0 }, { output: 0 }] }, /controller has 1 input .* give it 2/],
    [{ initialStates: [1, 2] }, /one for each of 1 state/],
  ])("%j", (changes, message) => expectError(() => check(changes), "invalid-input", message));

  test("a wrong sign is pointed out, and only then", () => {
    expectError(() => check({}, { sign: -1 }), "unstable", /pole at about 1.5 .* opposite sign/);
    expectError(() => checkLimits(sum, { b: [-3] }, base), "unstable", /unit circle\.$/);
    expectError(() => checkLimits({ ...sum, dt: 0 }, { b: [2], dt: 0.1 }, base), "unstable", /opposite sign/);
  });

  test("states of a transfer function, and a controller at another rate", () => {
    const limits = { ...base, initialStates: 1 };
    expectError(
      () => checkLimits({ num: [1], den: [1, -1], dt: 1 }, half, limits),
      "invalid-input",
      /given as A, B, C/,
    );
    expectError(() => checkLimits(sum, { b: [-0.5, 0.1], dt: 2 }, base), "invalid-input", /controller.dt is 2/);
  });
});
