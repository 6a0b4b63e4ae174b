import { describe, expect, test } from "vitest";
import { fourier, fourierOnGrid } from "../../src/engine/fourier.js";
import {
  closeLoop,
  frequencyResponse,
  impulseResponse,
  poles,
  simulate,
  synthesizeL1,
  synthesizeMultiObjective,
  tradeoffCurve,
} from "../../src/index.js";
import { add, largest } from "../../src/linalg/matrix.js";
import { siso } from "../fixtures/multi-objective.json";
import { commandIn } from "../support/command.js";
import { randomPlant } from "../support/designs.js";
import { discreteSystem, seeded } from "../support/random.js";

const { run } = commandIn("terms");
const T = { norm: "peak", outputs: [0] };
const S = { norm: "hinf", outputs: [1] };

/** The plant 1 / ((z - pole)(z - 0.5)), with a reference in, and its error, the control and the output out. */
const servo = (pole) => ({
  A: [
    [pole, 0],
    [1, 0.5],
  ],
  B: [
    [0, 1],
    [0, 0],
  ],
  C: [
    [0, -1],
    [0, 0],
    [0, 1],
    [0, -1],
  ],
  D: [
    [1, 0],
    [0, 1],
    [0, 0],
    [1, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
});
const effort = { norm: "peak", outputs: [1] };
const after = (samples, early, late) => [...new Array(samples).fill(early), late];

/** A term's norm by plain sums, or for one row or column by a grid of frequencies. */
function plainNorm(loop, { norm, outputs, inputs }) {
  if (norm === "hinf") {
    const grid = Array.from({ length: 4001 }, (_, k) => (Math.PI * k) / 4000);
    const size = (X) => Math.hypot(...outputs.flatMap((i) => inputs.flatMap((j) => [X[i][j].re, X[i][j].im])));
    return Math.max(...frequencyResponse(loop, grid).map(size));
  }
  const response = impulseResponse(loop, { samples: 3000 });
  const rows = outputs.map((i) => response.flatMap((X) => inputs.map((j) => Math.abs(X[i][j]))));
  return norm === "h2" ? Math.hypot(...rows.flat()) : Math.max(...rows.map((row) => row.reduce((a, b) => a + b)));
}

async function checkedDesign(plant, options) {
  const design = await synthesizeMultiObjective(plant, options);
  const loop = closeLoop(plant, design.controller);
  expect(poles(loop).every(({ re, im }) => Math.hypot(re, im) < 1)).toBe(true);
  let cost = 0;
  for (const [t, term] of design.terms.entries()) {
    const { bound = Infinity, weight = Number(bound === Infinity) } = options.terms[t];
    const value = plainNorm(loop, term);
    expect(value).toBeLessThanOrEqual(Math.min(bound, term.value * (1 + 1e-12) + 1e-12));
    expect(value).toBeGreaterThan(term.value * (1 - 1e-4) - 1e-9);
    cost += weight * term.value;
  }
  expect(design.upper).toBeCloseTo(cost, 9);
  expect(design.lower).toBeLessThanOrEqual(design.upper);
  for (const { output, input, lower = [null], upper = [null], excitation = [1] } of options.templates ?? []) {
    const at = (list, k) => list[Math.min(k, list.length - 1)];
    const signal = Array.from({ length: 2000 }, (_, k) =>
      loop.D[0].map((_, j) => (j === input ? at(excitation, k) : 0)),
    );
    const inside = (z, k) =>
      z[output] >= (at(lower, k) ?? -Infinity) - 2e-9 && z[output] <= (at(upper, k) ?? Infinity) + 2e-9;
    expect(simulate(loop, signal).every(inside)).toBe(true);
  }
  return design;
}

describe("known optima", () => {
  test("the thesis' example, with a controller of low order", async () => {
    const design = await checkedDesign(siso.plant, { terms: [T, { ...S, bound: 2.4 }] });
    expect(design.converged).toBe(true);
    expect(design.lower).toBeLessThan(siso.optimum);
    expect(design.controller.A.length).toBeLessThanOrEqual(4);
    const fine = await checkedDesign(siso.plant, { terms: [T, { ...S, bound: 2.4 }], tolerance: 1e-7 });
    expect([fine.lower.toFixed(6), fine.upper.toFixed(6)]).toEqual(["2.227478", "2.227478"]);
  });

  test.each(["hinf", "h2"])(
    "the least %s norm of the sensitivity is the product of the unstable poles",
    async (norm) => {
      const { lower, upper, converged } = await checkedDesign(siso.plant, { terms: [{ norm, outputs: [1] }] });
      expect([lower <= 2, upper >= 2, converged]).toEqual([true, true, true]);
    },
  );

  test("a single peak term is the l1 problem, by either route", async () => {
    const plant = { ...discreteSystem(seeded(5), 3, 3, 3, 1.2), nmeas: 1, ncon: 1 };
    const { upper } = await synthesizeL1(plant);
    for (const term of [
      { norm: "peak", weight: 3 },
      { norm: "peak", weight: 3, bound: 1e3 },
    ]) {
      const design = await checkedDesign(plant, { terms: [term, { norm: "h2", weight: 0 }] });
      expect([design.lower <= 3 * upper, design.upper > 3 * upper * (1 - 1e-6), design.converged]).toEqual([
        true,
        true,
        true,
      ]);
    }
  });

  test("an integrator fixes the error at z = 1, and the bound sees it", async () => {
    const design = await checkedDesign(servo(1), { terms: [T, { ...S, bound: 0.5 }] });
    expect(design.converged).toBe(true);
    expect(design.upper).toBeCloseTo(2, 3);
  });

  test.each([1, -1])("a zero at %i fixes the gain there, and the bound sees it", async (zero) => {
    // z = w + (1 - zero / z) u, and y = w.
    const plant = {
      A: [[0]],
      B: [[0, 1]],
      C: [[-zero], [0]],
      D: [
        [1, 1],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
    };
    const design = await checkedDesign(plant, { terms: [{ norm: "hinf" }] });
    expect([design.lower <= 1, design.lower > 0.9999, design.converged]).toEqual([true, true, true]);
  });

  test("a gain that no controller lowers at one frequency is proved at once", async () => {
    const plant = { ...discreteSystem(seeded(1), 3, 3, 3, 0.8), nmeas: 1, ncon: 1 };
    expect((await synthesizeMultiObjective(plant, { terms: [{ norm: "hinf" }] })).converged).toBe(true);
  });
});

test("on random plants and terms, no design of any kind beats the lower bound", async () => {
  const random = seeded(77);
  for (let trial = 0; trial < 10; trial++) {
    const plant = randomPlant(random, trial % 3 === 0 ? 1.2 : 0.5, [2, 2, random.integer(1, 2), random.integer(1, 2)]);
    const channels = [{ outputs: [0] }, { outputs: [1], inputs: [0] }, { inputs: [1] }];
    const terms = channels.map((channel) => ({ ...channel, norm: ["peak", "h2", "hinf"][random.integer(0, 2)] }));
    const options = { tolerance: trial === 2 || trial === 6 ? 0.1 : 0.01 };
    const free = await checkedDesign(plant, { terms, ...options });
    // The free design meets this bound, so it is a witness against the next design's lower bound, and the reverse.
    const bound = 1.02 * free.terms[0].value + 1e-6;
    const bounded = await checkedDesign(plant, { terms: [{ ...terms[0], bound }, ...terms.slice(1)], ...options });
    expect(bounded.lower).toBeLessThanOrEqual(free.terms[1].value + free.terms[2].value);
    expect(free.lower).toBeLessThanOrEqual(bounded.upper + bounded.terms[0].value);
    expect([free.converged, bounded.converged]).toEqual([true, true]);
  }
});

test.each([1, 5, 16, 100])("the fast transform of %i samples is the plain one", (samples) => {
  const X = seeded(samples).matrix(samples, 3);
  const [fast, plain] = [
    fourierOnGrid(X, 12),
    fourier(
      X,
      Array.from({ length: 17 }, (_, m) => (Math.PI * m) / 16),
    ),
  ];
  for (const part of ["re", "im"]) expect(largest(add(fast[part], plain[part], -1))).toBeLessThan(1e-11);
});

test("the units of z and of the weights do not matter", async () => {
  const { C, D } = siso.plant;
  const times = (X) => X.map((row, i) => row.map((x) => x * [1e-5, 1e6, 1e3][i]));
  const design = await synthesizeMultiObjective(
    { ...siso.plant, C: times(C), D: times(D) },
    {
      terms: [
        { ...T, weight: 1e9 },
        { ...S, bound: 2.4e6 },
      ],
    },
  );
  expect([design.lower <= 1e4 * siso.optimum, design.upper >= 1e4 * siso.optimum, design.converged]).toEqual([
    true,
    true,
    true,
  ]);
});

test.each([1, 2, 3])("channels that are 1e15 apart keep their bounds: plant %i", async (seed) => {
  const plant = { ...discreteSystem(seeded(seed), 2, 4, 3, 0.7), nmeas: 1, ncon: 1 };
  const terms = [
    { norm: "h2", outputs: [0], inputs: [0] },
    { norm: "peak", outputs: [1], inputs: [1] },
  ];
  const [z, w] = [
    [1e-8, 1e7, 1e12, 1],
    [1e8, 1e-7, 1],
  ];
  const times = (X, rows, cols) => X.map((row, i) => row.map((x, j) => x * (rows[i] ?? 1) * (cols[j] ?? 1)));
  const rescaled = { ...plant, B: times(plant.B, [], w), C: times(plant.C, z, []), D: times(plant.D, z, w) };
  const plain = await checkedDesign(plant, { terms, tolerance: 1e-3 });
  const { lower, upper, converged } = await synthesizeMultiObjective(rescaled, { terms, tolerance: 1e-3 });
  expect([lower <= plain.upper, upper >= plain.lower, converged]).toEqual([true, true, true]);
});

test("an optimum of zero is not overstated by rounding, and no tiny bound on it is refuted", async () => {
  // y gives w exactly, and u cancels it.
  const plant = {
    A: [[0.6]],
    B: [[0.7, 0.7]],
    C: [[1.3], [0.1]],
    D: [
      [0.3, 0.3],
      [0.9, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const design = await synthesizeMultiObjective(plant, { terms: [{ norm: "hinf" }, { norm: "peak" }] });
  expect(design).toMatchObject({ lower: 0, converged: true });
  const code = await synthesizeMultiObjective(plant, { terms: [{ norm: "h2", bound: 1e-19 }], timeLimit: 0.5 }).catch(
    (error) => error.code,
  );
  expect(code).not.toBe("infeasible");
});

describe("templates", () => {
  const step = { output: 2, input: 0 };

  test.each([
    ["overshoot and settling", 0.8, effort, { lower: after(8, 0, 0.95), upper: after(12, 1.05, 1.01) }],
    ["no overshoot with an integrator", 1, effort, { lower: after(8, 0, 0.95), upper: [1] }],
    ["deadbeat", 0.8, effort, { lower: after(5, null, 1), upper: [1] }],
    [
      "a pulse, under an H2 cost",
      0.5,
      { norm: "h2", outputs: [1] },
      { excitation: [2, 2, 0], lower: [null, null, null, 1, -0.5, -0.1], upper: after(6, 3, 0.1) },
    ],
    ["a late step", 0.8, effort, { excitation: [0, 0, 1], lower: after(10, 0, 0.95), upper: [1.05] }],
    ["a huge number for no limit", 0.8, effort, { lower: after(8, -1e9, 0.95), upper: after(3, 1e9, 1.05) }],
  ])("%s", async (_, pole, term, corridor) => {
    const design = await checkedDesign(servo(pole), {
      terms: [term],
      templates: [{ ...step, ...corridor }],
      tolerance: 1e-3,
    });
    expect([design.converged, design.lower > 0.1]).toEqual([true, true]);
  });

  test("zero as the only limit holds in small units too", async () => {
    const { C, D } = servo(0.8);
    const small = (X) => X.map((row, i) => row.map((x) => (i === 0 ? 1e-12 * x : x)));
    const options = {
      terms: [{ norm: "h2", outputs: [1] }],
      templates: [{ output: 0, input: 0, excitation: after(7, 1, 0), upper: after(6, null, 0) }],
      tolerance: 1e-2,
    };
    const plain = await checkedDesign(servo(0.8), options);
    const design = await synthesizeMultiObjective({ ...servo(0.8), C: small(C), D: small(D) }, options);
    expect([plain.lower > 0.01, design.upper >= plain.lower, design.lower <= plain.upper]).toEqual([true, true, true]);
  });

  test("a corridor that a spare control can meet leaves the lower bound tight", async () => {
    const plant = { ...discreteSystem(seeded(4), 2, 3, 3, 0.6), nmeas: 1, ncon: 2 };
    // The first sample of z0 is 1 whatever is done, and y shows w.
    [plant.D[0], plant.D[2], plant.C[2]] = [
      [1, 0, 0],
      [1, 0, 0],
      [0, 0],
    ];
    const templates = [{ output: 1, input: 0, excitation: [1, 0], lower: [0.5, -0.1] }];
    const design = await checkedDesign(plant, { terms: [{ norm: "h2", outputs: [0] }], templates, tolerance: 1e-2 });
    expect([design.converged, design.lower > 0.99]).toEqual([true, true]);
  });

  test("with no cost, any controller that meets them will do", async () => {
    const design = await checkedDesign(servo(0.8), {
      templates: [{ ...step, lower: after(6, -0.1, 0.9), upper: [1.1] }],
    });
    expect(design).toMatchObject({ lower: 0, upper: 0, converged: true });
    expect(design.templates[0].clearance).toBeGreaterThan(0);
  });

  test.each([
    ["a response before the delay", 0.8, { lower: [0, 0.5] }],
    ["an unstable pole without overshoot", 1.1, { lower: after(8, 0, 0.95), upper: [1.01] }],
  ])("%s is proved impossible", async (_, pole, corridor) => {
    const design = synthesizeMultiObjective(servo(pole), { terms: [effort], templates: [{ ...step, ...corridor }] });
    await expect(design).rejects.toMatchObject({
      code: "infeasible",
      message: expect.stringContaining("meets templates[0]."),
    });
  });
});

test("infeasible names the bounds in conflict, and only those", async () => {
  const conflict = (terms) =>
    synthesizeMultiObjective(siso.plant, { terms }).catch(({ code, message }) => `${code}: ${message}`);
  expect(await conflict([T, { ...S, bound: 1.99 }])).toMatch(/^infeasible.* meets terms\[1\]\./);
  const loose = { norm: "h2", outputs: [1], bound: 20 };
  expect(await conflict([{ ...T, bound: 2.22 }, loose, { ...S, bound: 2.4 }])).toMatch(
    /^infeasible.* meets terms\[0\] and terms\[2\] together/,
  );
  await checkedDesign(siso.plant, { terms: [{ ...T, bound: 2.23 }, loose, { ...S, bound: 2.4 }] });
  await checkedDesign(siso.plant, { terms: [T, { ...S, bound: 2.002 }], tolerance: 1e-2 });
});

test("maxOrder keeps every bound, and says what it costs", async () => {
  const templates = [{ output: 2, input: 0, lower: after(8, 0, 0.95), upper: after(12, 1.05, 1.01) }];
  const design = await checkedDesign(servo(0.8), { terms: [effort], templates, maxOrder: 6 });
  expect(design.controller.A.length).toBeLessThanOrEqual(6);
  expect(design.upper).toBeLessThan(1.5 * design.lower);
  expect(design.reason).toMatch(/order is limited/);
  await expect(synthesizeMultiObjective(siso.plant, { terms: [T, { ...S, bound: 2.4 }], maxOrder: 0 })).rejects.toThrow(
    /lowest order found/,
  );
});

test("the trade-off curve falls, from near the least bound to the free optimum", async () => {
  const curve = await tradeoffCurve(siso.plant, { terms: [T, S], points: 4, tolerance: 1e-2 });
  expect(curve).toHaveLength(4);
  expect(curve.every(({ upper, bound, terms }, k) => terms[1].value <= bound && !(upper > curve[k - 1]?.upper))).toBe(
    true,
  );
  expect(curve[0].bound).toBeLessThan(2.05);
  expect(curve[3].upper).toBeLessThan(2.03);
});

test("it reports progress, stops when aborted, and keeps to a time limit with valid bounds", async () => {
  const plant = { ...discreteSystem(seeded(6), 4, 6, 4, 0.7), nmeas: 2, ncon: 2 };
  const terms = [
    { norm: "peak", outputs: [0, 1] },
    { norm: "hinf", outputs: [2, 3] },
  ];
  const controller = new AbortController();
  const aborted = synthesizeMultiObjective(plant, {
    terms,
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  await expect(aborted).rejects.toMatchObject({ code: "aborted" });
  const design = await synthesizeMultiObjective(plant, { terms, tolerance: 1e-9, timeLimit: 0.5 });
  expect([design.converged, design.reason, design.lower <= 8.11023, design.upper >= 8.1069]).toEqual([
    false,
    "The time limit was reached.",
    true,
    true,
  ]);
});

test.each([
  [{}, /nothing to design for/],
  [{ terms: [{ norm: "l1" }] }, /terms\[0\]\.norm must be one of "peak"/],
  [{ terms: [{ weight: 1 }] }, /terms\[0\]\.norm/],
  [{ terms: [{ norm: "h2", outputs: [2] }] }, /terms\[0\]\.outputs\[0\] must be a whole number from 0 to 1/],
  [{ terms: [{ norm: "h2", outputs: [1, 1] }] }, /lists 1 twice/],
  [{ terms: [{ norm: "h2", limit: 1 }] }, /Unknown field "terms\[0\]\.limit"/],
  [{ terms: [{ norm: "h2", bound: 0 }] }, /bound must be a positive number/],
  [{ templates: [{ output: 0, input: 0, lower: [0, 2], upper: [1] }] }, /above its upper limit at sample 1/],
  [{ templates: [{ output: 0, input: 0 }] }, /limits nothing/],
  [{ templates: [{ output: 0, upper: [1] }] }, /templates\[0\]\.input/],
  [{ templates: [{ output: 0, input: 0, upper: [Number.NaN] }] }, /upper\[0\] must be a finite number/],
])("bad input %j is named", async (options, message) => {
  await expect(synthesizeMultiObjective(siso.plant, options)).rejects.toMatchObject({
    code: "invalid-input",
    message: expect.stringMatching(message),
  });
});

test("peakgain synth reads terms and templates from the file", () => {
  const templates = [{ output: 0, input: 0, lower: [null, null, 0], upper: [5] }];
  const file = JSON.stringify({ ...siso.plant, terms: [T, { ...S, bound: 2.4 }], templates });
  const { status, stdout } = run(["synth", "-"], file);
  const [lower, upper] = /cost: (\S+) to (\S+)/.exec(stdout).slice(1).map(Number);
  expect([status, lower <= siso.optimum, upper < siso.optimum + 1e-3]).toEqual([0, true, true]);
  expect(stdout).toMatch(/1: hinf .* 2\.4\n[\s\S]*Template 0: the response stays at least 1\./);
  expect(run(["synth", "-", "--order", "2"], file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("do not go with --order"),
  });
});
