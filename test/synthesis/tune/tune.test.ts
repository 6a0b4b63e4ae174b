import { describe, expect, test } from "vitest";
import {
  closeLoop,
  delay,
  discretize,
  frequencyResponse,
  h2Norm,
  hinfNorm,
  mixedSensitivity,
  peakGain,
  poles,
  tune,
} from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { expectRejection } from "../../support/expect.js";
import { cases, lineAt } from "../../support/nonlinear.js";
import { rescaleStates, seeded } from "../../support/random.js";

const tf = (num, den) => ({ num, den, dt: 0 });
const lags = tf([1], [1, 3, 3, 1]);
const w1 = tf([0.5, 0.4], [1, 0.004]);
const process = mixedSensitivity(lags, { w1, w2: 0.05 });
const expectClose = (x, y, tolerance) => expect(Math.abs(x / y - 1)).toBeLessThan(tolerance);

/** The documented formula, as a transfer function. */
function pid([kp, ki, kd, tf], dt) {
  if (dt === 0) return { num: [kp * tf + kd, kp + ki * tf, ki], den: [tf, 1, 0], dt };
  const [p, i] = [kp + ki * dt, -kp];
  return { b: [p * (tf + dt) + kd, i * (tf + dt) - p * tf - 2 * kd, kd - i * tf], a: [tf + dt, -2 * tf - dt, tf], dt };
}

describe("the cases", () => {
  const plants = {
    "double-scroll-static-gain": cases["double-scroll-published-pid"].plant,
    "slipstick-blue-static-gain": cases["slipstick-blue-model"].plant,
    "oscillator-mixed-pi": cases["oscillator-mixed-pi"].plant,
  };
  test.each(Object.keys(plants))("%s, from its start and from none", async (id) => {
    const { centre, start, parameterBounds, hinfBound, expected } = cases[id];
    const terms = hinfBound && [
      { norm: "peak", outputs: [0], inputs: [0], centred: true },
      { norm: "hinf", outputs: [1, 2], inputs: [1], bound: hinfBound },
    ];
    for (const help of [{ start, ranges: parameterBounds }, {}]) {
      const design = await tune(plants[id], {
        structure: hinfBound ? "pi" : "gain",
        sector: lineAt(centre),
        terms,
        ...help,
      });
      expect(design).toMatchObject({ optimum: "local", stationary: true, warnings: [] });
      expectClose(design.upper, expected.optimum, 1e-6);
      if (hinfBound) expect(design.terms[1].value).toBeLessThanOrEqual(hinfBound);
    }
  });
});

describe("a PID on process plants", () => {
  test.each([
    ["three lags", lags, 0.4, 1],
    ["an integrator", tf([1], [1, 1, 0]), 0.5, 1],
    ["an unstable pole", tf([1], [0.2, 0.8, -1]), 1, 1],
    ["an inverse response", tf([-2, 1], [1, 3, 3, 1]), 0.1, 1],
    ["hours and a gain of 5000", tf([5000], [2e7, 21_000, 1]), 4e-4, 1e3],
    ["a fast resonance with a negative gain", tf([-1e4], [1e-3, 1.01, 20, 1e4]), 20, 1],
  ])("%s: no neighbour is better", async (_, G, bandwidth, gain) => {
    for (const dt of [0, 0.1 / bandwidth]) {
      const weights = { w1: tf([0.5, bandwidth], [1, 0.02 * bandwidth]), w2: 0.05 * gain };
      const plant = dt ? discretize(mixedSensitivity(G, weights), dt) : mixedSensitivity(G, weights);
      const { upper, parameters, stationary } = await tune(plant, { structure: "pid" });
      const cost = (x) => peakGain(closeLoop(plant, pid(x, dt)), { tolerance: 1e-8 }).upper;
      expect(stationary).toBe(true);
      expectClose(cost(parameters), upper, 1e-7);
      const random = seeded(1);
      for (const _ of range(6))
        expect(cost(parameters.map((x) => x * (1 + 0.003 * random.normal())))).toBeGreaterThan(upper * (1 - 1e-6));
    }
  });

  test("the same seed gives the same result, and other seeds and units the same optimum", async () => {
    const options = { structure: "pid", starts: 3 };
    const first = await tune(process, options);
    expect(await tune(process, options)).toEqual(JSON.parse(JSON.stringify(first)));
    expectClose((await tune(rescaleStates(seeded(1), process, 8), { ...options, seed: 9 })).upper, first.upper, 1e-6);
  });

  test("dead time under a bound on the sensitivity", async () => {
    const G = delay(discretize(tf([2], [5, 1]), 0.1), 10);
    const plant = mixedSensitivity(G, { w1: { b: [0.1], a: [1, -0.999], dt: 0.1 }, w3: 1 });
    const terms = [
      { norm: "peak", outputs: [0] },
      { norm: "hinf", outputs: [1], bound: 1.05 },
    ];
    const { controller, terms: norms } = await tune(plant, { structure: "pi", terms });
    expect(norms).toEqual(
      terms.map(({ norm, outputs }) => ({ norm, outputs, inputs: [0], value: expect.any(Number) })),
    );
    const grid = frequencyResponse(
      closeLoop(plant, controller),
      range(300).map((k) => k / 100),
    );
    const peak = Math.max(...grid.map(([, [{ re, im }]]) => Math.hypot(re, im)));
    expect(peak).toBeLessThanOrEqual(norms[1].value);
    expect(norms[1].value).toBeLessThanOrEqual(1.05);
    expectClose(peak, 1.05, 1e-4);
  });

  test("minDecay holds the movable modes, and not the weight's", async () => {
    const { controller, decay, warnings } = await tune(process, { structure: "pid", minDecay: 0.6 });
    const rates = poles(closeLoop(process, controller))
      .map(({ re }) => -re)
      .sort((a, b) => a - b);
    expectClose(rates[0], 0.004, 1e-9);
    expect(rates[1]).toBeGreaterThanOrEqual(0.6);
    expectClose(decay, 0.6, 1e-5);
    expect(warnings.join()).toMatch(/held at minDecay/);
  });

  test("the default decay rate gives way to a slow zero", async () => {
    const { minDecay, decay } = await tune(mixedSensitivity(tf([1, 1e-3], [1, 2, 1]), { w3: 1, w1: 1 }), {
      structure: "pi",
      starts: 4,
    });
    expect(minDecay <= decay && decay < 1e-3).toBe(true);
  });

  test("ranges limit and fix parameters, and a start need not stabilise", async () => {
    const { parameters } = await tune(process, {
      structure: "pid",
      start: [-1, 5, 0, 0.1],
      ranges: [[null, 1], null, null, [0.1, 0.1]],
    });
    expect([parameters[0], parameters[3]]).toEqual([1, 0.1]);
  });

  test("the filter does not turn into a second integrator of huge gains", async () => {
    const plant = mixedSensitivity(tf([1], [1, 1]), { w1: tf([1], [1, 0.002, 1e-6]), w2: 0.1 });
    const { parameters, warnings } = await tune(plant, { structure: "pid", starts: 4 });
    expect(parameters[3]).toBeCloseTo(5, 9);
    expect(warnings.join()).toMatch(/tf is at its default largest/);
  });

  test("an optimum at infinite gain is said to be so", async () => {
    const { warnings } = await tune(mixedSensitivity(tf([1], [1, 1]), { w1: tf([1], [1, 0.01]) }), {
      structure: "pi",
      starts: 2,
    });
    expect(warnings.join()).toMatch(/at infinity/);
  });
});

describe("other structures and norms", () => {
  test("the user's function reaches the preset's optimum, and its own errors pass through", async () => {
    const ranges = [
      [0, 10],
      [0, 10],
      [0, 10],
      [0.01, 1],
    ];
    const own = await tune(process, { structure: (x) => pid(x, 0), ranges, starts: 2 });
    expectClose(own.upper, (await tune(process, { structure: "pid", starts: 2 })).upper, 1e-6);
    const structure = () => {
      throw new RangeError("mine");
    };
    await expect(tune(process, { structure, start: [1] })).rejects.toThrow(RangeError);
  });

  test("a second order beats the PID, from any seed, although it must cancel the weight's slow pole", async () => {
    for (const seed of [1, 2])
      expectClose((await tune(process, { structure: { order: 2 }, starts: 4, seed })).upper, 0.784, 1e-3);
  });

  test("a deadbeat optimum on a kink meets the bound for all controllers", async () => {
    const plant = {
      A: [
        [2, 1],
        [0.5, 0],
      ],
      B: [
        [1, 1],
        [0, 0],
      ],
      C: [
        [1, 0],
        [1, 0],
        [0, 1],
      ],
      dt: 1,
      nmeas: 2,
      ncon: 1,
    };
    const { upper, lower, parameters } = await tune(plant, { structure: "gain", lowerBound: true });
    expect(lower).toBeLessThanOrEqual(upper);
    expect([upper, lower, ...parameters].map((x) => x.toFixed(3))).toEqual(["1.000", "1.000", "-2.000", "-1.000"]);
    expectClose(upper, 1, 1e-6);
  });

  test("H2 finds the regulator of the Riccati equation", async () => {
    const plant = {
      A: [
        [0, 1],
        [0, 0],
      ],
      B: [
        [1, 0, 0],
        [0, 1, 1],
      ],
      C: [
        [1, 0],
        [0, 0],
        [1, 0],
        [0, 1],
      ],
      D: [
        [0, 0, 0],
        [0, 0, 1],
        [0, 0, 0],
        [0, 0, 0],
      ],
      dt: 0,
      nmeas: 2,
      ncon: 1,
    };
    const { parameters, upper, controller } = await tune(plant, {
      structure: "gain",
      terms: [{ norm: "h2", weight: 3 }],
    });
    expect(parameters.map((x) => x.toFixed(2))).toEqual(["-1.00", "-1.41"]);
    expectClose(upper, 3 * 8 ** 0.25, 1e-6);
    expectClose(upper, 3 * h2Norm(closeLoop(plant, controller)).upper, 1e-12);
  });

  test("a strictly proper controller of the plant's order reaches the LQG optimum", async () => {
    const plant = {
      A: [[1]],
      B: [[1, 0, 1]],
      C: [[1], [0], [1]],
      D: [
        [0, 0, 0],
        [0, 0, 1],
        [0, 1, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    const structure = { order: 1, strictlyProper: true };
    const { upper, controller } = await tune(plant, { structure, terms: [{ norm: "h2" }] });
    // Both Riccati equations have this solution.
    const X = 1 + Math.SQRT2;
    expectClose(upper, Math.sqrt(X + X ** 3), 1e-6);
    expect(controller.D).toEqual([[0]]);
  });

  test("a decentralised PI, and integrators on the side with fewer channels", async () => {
    const column = {
      num: [
        [[12.8], [-18.9]],
        [[6.6], [-19.4]],
      ],
      den: [
        [
          [16.7, 17.7, 1],
          [63, 24, 1],
        ],
        [
          [76, 17.9, 1],
          [43, 17.4, 1],
        ],
      ],
      dt: 0,
    };
    const weights = { w1: tf([0.5, 0.05], [1, 5e-4]), w2: 0.5 };
    const plant = mixedSensitivity(column, weights);
    const design = await tune(plant, {
      structure: {
        type: "pi",
        pattern: [
          [1, 0],
          [0, 1],
        ],
      },
      terms: [{ norm: "hinf" }],
      starts: 4,
    });
    expect(design.names).toEqual(["kp[0][0]", "kp[1][1]", "ki[0][0]", "ki[1][1]"]);
    expect(design.parameters.map(Math.sign)).toEqual([1, -1, 1, -1]);
    expectClose(design.upper, hinfNorm(closeLoop(plant, design.controller)).upper, 1e-8);
    const wide = mixedSensitivity({ num: [column.num[0]], den: [column.den[0]], dt: 0 }, weights);
    const {
      controller,
      parameters: [kp0, kp1, ki0, ki1],
    } = await tune(wide, { structure: "pi", starts: 2 });
    const [[[first], [second]]] = frequencyResponse(controller, [1]);
    expect([controller.A.length, first.re, second.re, -first.im, -second.im]).toEqual(
      [1, kp0, kp1, ki0, ki1].map((x) => expect.closeTo(x, 10)),
    );
  });

  test("bounds alone ask for any point within them", async () => {
    const { upper, terms } = await tune(process, {
      structure: "pid",
      terms: [
        { norm: "hinf", bound: 0.75 },
        { norm: "peak", bound: 1.6 },
      ],
      starts: 3,
    });
    expect([upper, terms[0].value <= 0.75, terms[1].value <= 1.6]).toEqual([0, true, true]);
  });

  test("a plant without states", async () => {
    const plant = {
      A: [],
      B: [],
      C: [],
      D: [
        [1, 1],
        [0, 0.5],
        [1, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    };
    const { upper, decay } = await tune(plant, { structure: "gain" });
    expect([upper.toFixed(6), decay]).toEqual(["0.333333", null]);
  });
});

describe("failures", () => {
  test("no feasible point is inconclusive, and names the nearest", async () => {
    await expectRejection(
      tune(process, { structure: "pi", starts: 2, terms: [{ norm: "hinf", bound: 0.1 }] }),
      "inconclusive",
      /terms\[0\] at [\d.]+ for a bound of 0.1/,
    );
    await expectRejection(
      tune(mixedSensitivity(tf([1], [1, 0, -1]), { w1: 1 }), { structure: "gain" }),
      "inconclusive",
      /None stabilises/,
    );
    await expectRejection(
      tune(process, { structure: "pi", minDecay: 2, starts: 2 }),
      "inconclusive",
      /decay rate of 0.[\d]+ for a minDecay of 2/,
    );
  });

  test("a mode that no controller moves is named", async () => {
    await expectRejection(
      tune(mixedSensitivity(lags, { w1: tf([1], [1, 0]) }), { structure: "pi" }),
      "not-detectable",
      /mode at 0.*weight/,
    );
    const stuck = { A: [[2]], B: [[1, 0]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
    await expectRejection(tune(stuck, { structure: "gain" }), "not-stabilizable", /mode at 2/);
  });

  test("the time limit leaves a verified design, and a signal aborts", async () => {
    const reports = [];
    const design = await tune(process, {
      structure: { order: 6 },
      start: range(49).map((k) => (k % 8 ? 0.01 : k < 48 ? -1 - k / 48 : 0.1)),
      starts: 2000,
      timeLimit: 0.2,
      onProgress: (report) => reports.push(report),
    });
    expect([design.stationary, design.warnings[0], reports.at(-1).upper]).toEqual([
      false,
      "The time limit was reached.",
      design.upper,
    ]);
    expectClose(peakGain(closeLoop(process, design.controller)).upper, design.upper, 1e-8);
    await expectRejection(
      tune(process, { structure: { order: 6 }, signal: AbortSignal.timeout(20) }),
      "aborted",
      /aborted/,
    );
  });

  test.each([
    [{}, /structure must be/],
    [{ structure: "lead" }, /one of "gain"/],
    [{ structure: { type: "pi", order: 1 } }, /either a type/],
    [{ structure: { pattern: [[0]] } }, /nothing to tune/],
    [{ structure: { order: 1, pattern: [[1]] } }, /2 rows and 2 columns/],
    [{ structure: "pid", start: [1] }, /4 parameters: kp, ki, kd, tf/],
    [{ structure: "pd", start: [1, 1, 0] }, /tf must be positive/],
    [
      {
        structure: "pi",
        ranges: [
          [0, 1],
          [0, 0],
        ],
      },
      /never decays/,
    ],
    [{ structure: "gain", ranges: [[1, 0]] }, /reversed/],
    [{ structure: "gain", ranges: [[0, NaN]] }, /ranges\[0\]\[1\]/],
    [{ structure: "gain", ranges: [[0, 1]], start: [2] }, /outside ranges/],
    [{ structure: () => lags }, /needs start or ranges/],
    [{ structure: () => ({ b: [1], a: [1, 0.5] }), start: [1] }, /dt is 1/],
    [{ structure: () => 5, start: [1] }, /structure\(parameters\)/],
    [{ structure: "pi", terms: [] }, /terms is empty/],
    [{ structure: "pi", terms: [{ norm: "peak", centred: true }] }, /needs a sector/],
    [{ structure: "pi", terms: [{ norm: "h2", outputs: [1] }] }, /strictlyProper/],
  ])("refuses %j", (options, message) => expectRejection(tune(process, options), "invalid-input", message));
});
