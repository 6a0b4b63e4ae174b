import { describe, expect, test } from "vitest";
import {
  closeLoop,
  discretize,
  evaluateImplicitLaw,
  evaluateLaw,
  peakGain,
  simulate,
  simulateLaw,
  synthesizeL1,
  synthesizeStateFeedback,
  worstCaseInput,
} from "../../../src/index.js";
import { checkGenerators, checkVertices } from "../../../src/synthesis/state-feedback/certificate.js";
import { parseLaw } from "../../../src/synthesis/state-feedback/law.js";
import { parseStatePlant } from "../../../src/synthesis/state-feedback/plant.js";
import { expectError, expectRejection, expectSameNumbers } from "../../support/expect.js";
import { rescaleStates, seeded } from "../../support/random.js";
import { CASES, expectSound, peakOf, randomPlant, support, times } from "../../support/state-feedback.js";

const PAPER = CASES["direct-optimum"].plant;
const SCALAR = { A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1 };
const plantOf = (A, B, C, D, dt = 1, ncon = 1) => ({ A, B, C, D, dt, nmeas: 0, ncon });

function measured(plant) {
  const rows = plant.A.map((_, i) => plant.A.map((_, j) => Number(i === j)));
  return {
    ...plant,
    C: [...plant.C, ...rows],
    D: [...plant.D, ...rows.map(() => plant.D[0].map(() => 0))],
    nmeas: rows.length,
  };
}

describe("the direct design", () => {
  test.each([
    [1, 1, 1, 1, 2],
    [2, 2, 2, 1, 3],
    [3, 3, 1, 2, 2],
    [4, 3, 2, 1, 1],
    [5, 4, 1, 1, 1],
    [6, 5, 1, 2, 1],
  ])(
    "seed %i with %i states, %i disturbances, %i controls and %i outputs is no worse than the linear optimum",
    async (seed, n, nw, ncon, nz) => {
      const plant = randomPlant(seed, n, nw, ncon, nz);
      const design = await synthesizeStateFeedback(plant);
      expect(design).toMatchObject({ converged: true, law: { kind: "explicit" } });
      const linear = await synthesizeL1(measured(plant), { tolerance: 1e-4 });
      expect(design.upper).toBeLessThan(1.001 * linear.upper);
      expect(design.lower).toBeLessThanOrEqual(linear.upper);
      expectSound(plant, design);
    },
  );

  test.each([
    [
      "a state that no disturbance reaches",
      plantOf(
        [
          [1.2, 1],
          [0, 0.5],
        ],
        [
          [1, 1],
          [0, 0],
        ],
        [[1, 0]],
      ),
      1,
    ],
    [
      "a state that touches nothing",
      plantOf(
        [
          [1.2, 0],
          [0, 0],
        ],
        [
          [1, 1],
          [0, 0],
        ],
        [[1, 0]],
      ),
      1,
    ],
    [
      "a zero A",
      plantOf(
        [
          [0, 0],
          [0, 0],
        ],
        [
          [1, 0, 1],
          [0, 2, 0],
        ],
        [[1, 1]],
      ),
      3,
    ],
    ["a control that does nothing", plantOf([[0.5]], [[1, 0]], [[1]]), 2],
    [
      "two equal controls",
      plantOf(
        [[2]],
        [[1, 1, 1]],
        [[1], [0]],
        [
          [0, 0, 0],
          [0, 1, 1],
        ],
        1,
        2,
      ),
      2,
    ],
    [
      "an output that is all feedthrough",
      plantOf(
        [[2]],
        [[1, 1]],
        [[0], [1]],
        [
          [3, 0],
          [0, 0],
        ],
      ),
      3,
    ],
    [
      "a chain of integrators",
      plantOf(
        [
          [1, 1, 0],
          [0, 1, 1],
          [0, 0, 1],
        ],
        [
          [0, 0],
          [0, 0],
          [1, 1],
        ],
        [[1, 0, 0]],
      ),
      1,
    ],
    [
      "a slow mode out of reach",
      plantOf(
        [
          [0.99, 0],
          [1, 2],
        ],
        [
          [0.01, 0],
          [0, 1],
        ],
        [
          [1, 0],
          [0, 1],
        ],
      ),
      1,
    ],
  ])("%s", async (_, plant, optimum) => {
    const design = await synthesizeStateFeedback(plant);
    expect(design).toMatchObject({ converged: true, law: { kind: "explicit" } });
    expect(design.lower).toBeLessThanOrEqual(optimum);
    expectSameNumbers(design.upper, 1.0005 * optimum, 5e-4);
    expectSound(plant, design);
  });

  test.each([
    ["cancelled", plantOf([[0.5]], [[1, 1]], [[0.2]], [[0, 1]])],
    ["undisturbed", plantOf([[2]], [[0, 1]], [[1]])],
    ["empty", plantOf([[2]], [[1, 1]], [[0]])],
  ])("an output that is %s has an optimum of zero", async (_, plant) => {
    const design = await synthesizeStateFeedback(plant);
    expect(design.converged).toBe(true);
    expect(design.upper).toBeLessThan(1e-6);
    expectSound(plant, design);
  });

  test("units change nothing", async () => {
    const { plant, expected } = CASES["nonlinear-beats-linear"];
    const stretched = rescaleStates(
      seeded(2),
      { ...plant, C: plant.C.slice(0, 3), D: plant.D.slice(0, 3), nmeas: 0 },
      9,
    );
    const control = (rows, factor) => rows.map((row) => row.map((x, j) => factor * (j === 2 ? 1e7 * x : x)));
    const odd = {
      ...stretched,
      B: control(stretched.B, 1),
      C: stretched.C.map((row) => row.map((x) => 1e-8 * x)),
      D: control(stretched.D, 1e-8),
    };
    const design = await synthesizeStateFeedback(odd);
    expectSameNumbers(design.upper, 1.0005e-8 * expected.muNonlinear, 5e-4);
    expectSound(odd, design);
  });

  test("a tight box costs, and one that is too tight is refused", async () => {
    const design = await synthesizeStateFeedback(PAPER, { stateBox: [2, 9, 9] });
    expect(design).toMatchObject({ converged: true, stateBox: [2, 9, 9] });
    expect(design.lower).toBeGreaterThan(4.21);
    expectSound(PAPER, design);
    await expectRejection(synthesizeStateFeedback(PAPER, { stateBox: 0.9 }), "infeasible", /stateBox/);
  });

  test("a box that takes some steps to leave is refused, unless a shorter Euler step could keep to it", async () => {
    const mass = plantOf(
      [
        [0, 1],
        [0, 0],
      ],
      [
        [0, 0],
        [1, 1],
      ],
      [[1, 0]],
      undefined,
      0,
    );
    const sampled = { ...discretize({ ...mass, nmeas: undefined, ncon: undefined }, 0.1), nmeas: 0, ncon: 1 };
    await expectRejection(synthesizeStateFeedback(sampled, { stateBox: 0.15 }), "infeasible", /stateBox/);
    await expectRejection(synthesizeStateFeedback(SCALAR, { stateBox: 1 }), "infeasible", /room to spare/);
    await expectRejection(synthesizeStateFeedback(mass, { stateBox: 0.05 }), "inconclusive", /shorter step/);
    expectSound(mass, await synthesizeStateFeedback(mass, { stateBox: 0.05, eulerStep: 0.02 }));
  });

  test("a continuous law is continuous across sectors, and keeps its bound between steps", async () => {
    const plant = plantOf(
      [
        [0, 1],
        [1, 0],
      ],
      [
        [0, 0],
        [1, 1],
      ],
      [
        [1, 0],
        [0, 0],
      ],
      [
        [0, 0],
        [0, 0.5],
      ],
      0,
    );
    const design = await synthesizeStateFeedback(plant);
    const { law } = design;
    expect([law.kind, design.lower]).toEqual(["explicit", undefined]);
    expectSound(plant, design, { samples: 100 });
    for (const { vertices, gain } of law.sectors) {
      for (const v of vertices) expect(times(gain, law.vertices[v])[0]).toBeCloseTo(law.controls[v][0], 8);
    }
    const random = seeded(3);
    const disturbance = Array.from({ length: 60 }, (_, k) => Math.sign(Math.sin(0.25 * k) + 0.3 * random.normal()));
    const { outputs, states } = simulateLaw(plant, law, disturbance, { times: disturbance.map((_, k) => 0.23 * k) });
    expect(peakOf(outputs.flat())).toBeLessThanOrEqual(design.upper);
    expect(peakOf(states.map((x) => support(law.F, x)))).toBeLessThanOrEqual(1);
  });

  test("it reports progress, stops when aborted, and returns what it has at the time limit", async () => {
    const reports = [];
    const design = await synthesizeStateFeedback(PAPER, { onProgress: (progress) => reports.push(progress) });
    expect(reports.at(-1)).toEqual({ lower: design.lower, upper: design.upper });
    const controller = new AbortController();
    await expectRejection(
      synthesizeStateFeedback(PAPER, { signal: controller.signal, onProgress: () => controller.abort() }),
      "aborted",
      /aborted/,
    );
    const plant = randomPlant(7, 6, 2, 2, 3);
    const early = await synthesizeStateFeedback(plant, { timeLimit: 2 });
    expect(early).toMatchObject({ converged: false, reason: expect.stringMatching(/time/) });
    expectSound(plant, early, { width: 4 });
  });
});

describe("the implicit law", () => {
  test.each([
    [1, 10, 2, 2, 3],
    [2, 10, 1, 1, 1],
    [3, 20, 1, 3, 2],
  ])("seed %i with %i states is as good as the linear optimum", async (seed, n, nw, ncon, nz) => {
    const plant = measured(randomPlant(seed, n, nw, ncon, nz));
    const design = await synthesizeStateFeedback(plant);
    expect(design).toMatchObject({ law: { kind: "implicit" }, reason: expect.stringMatching(/more than 6 states/) });
    const linear = await synthesizeL1(plant, { tolerance: 1e-4 });
    expect(design.upper).toBeLessThan(1.001 * linear.upper);
    expectSound(plant, design, { width: 6 });
    const { input } = worstCaseInput(closeLoop(plant, linear.controller), { horizon: 80 });
    const peak = peakOf(simulateLaw(plant, design.law, input).outputs.flat());
    expect(peak).toBeLessThanOrEqual(design.upper);
    expect(peak).toBeGreaterThan(0.9 * design.upper);
    const initialState = design.law.generators[0].map((x) => 5 * x);
    const { outputs } = simulateLaw(plant, design.law, input, { initialState });
    expect(peakOf(outputs.flat())).toBeLessThanOrEqual(5 * design.upper);
  });

  test("a given controller converts past the facet limit, at its own gain", async () => {
    const plant = measured(randomPlant(4, 4, 1, 1, 2, 0.8));
    const from = { A: [[0.5]], B: [[0.02, 0, 0, 0.01]], C: [[1]], D: [[0, 0.01, 0, 0]], dt: 1 };
    const design = await synthesizeStateFeedback(plant, { from, maxFacets: 30 });
    expect(design).toMatchObject({ law: { kind: "implicit" }, reason: expect.stringMatching(/maxFacets = 30/) });
    expectSameNumbers(design.upper, peakGain(closeLoop(plant, from)).upper, 1e-3);
    expectSound(plant, design);
  });
});

describe("the checks see a wrong law", () => {
  test("a vertex control or a gain that is off", async () => {
    const { law, upper } = await synthesizeStateFeedback(PAPER);
    const check = (changed) => checkVertices(parseStatePlant(PAPER), parseLaw({ ...law, ...changed }));
    expect(check({}).upper).toBe(upper);
    const [first, ...rest] = law.sectors;
    expect(
      check({ sectors: [{ ...first, gain: [first.gain[0].map((x) => x + 0.1)] }, ...rest] }).contraction,
    ).toBeGreaterThan(1);
    expect(check({ F: law.F.map((row) => row.map((x) => x / 2)) }).upper).toBeCloseTo(2 * upper, 6);
    expectError(() => check({ sectors: rest }), "invalid-input", /do not cover/);
  });

  test("a generator whose control is off", () => {
    const law = (u) => parseLaw({ kind: "implicit", dt: 1, generators: [[2], [0.1]], controls: [[u], [-0.2]] });
    const check = (u) => checkGenerators(parseStatePlant(SCALAR), law(u), { disturbed: 1, rate: 0.5 });
    expect(check(-4)).toMatchObject({ upper: expect.closeTo(2.1, 12), contraction: 0.5 });
    expect(check(-3.8).contraction).toBeCloseTo(2, 12);
  });
});

describe("simulation", () => {
  test.each([1, 0])("under a linear law it is that of the closed loop, with dt = %i", (dt) => {
    const plant = measured(
      plantOf(
        [
          [0.1, 1],
          [-0.5, -0.4],
        ],
        [
          [1, 0],
          [0.3, 1],
        ],
        [[1, 2]],
        [[0.5, 0.7]],
        dt,
      ),
    );
    const K = [[-0.2, -0.3]];
    const law = { kind: "implicit", dt, eulerStep: 0.1, X: [[0.2, 0.3]], U: [[1]] };
    const disturbance = seeded(1).rows(20, 1);
    const options = dt ? {} : { times: disturbance.map((_, k) => 0.3 * k) };
    const { outputs, states, controls } = simulateLaw(plant, law, disturbance, options);
    expectSameNumbers(outputs, simulate(closeLoop(plant, { D: K, dt }), disturbance, options), 1e-8);
    expectSameNumbers(
      controls,
      states.map((x) => times(K, x)),
      1e-12,
    );
  });
});

test("refusals name their cause", async () => {
  const refuses = (plant, options, code, message) =>
    expectRejection(synthesizeStateFeedback(plant, options), code, message);
  const stuck = (pole, dt) =>
    plantOf(
      [
        [pole, 0],
        [0, 2],
      ],
      [
        [1, 0],
        [1, 1],
      ],
      [[1, 1]],
      undefined,
      dt,
    );
  await refuses(stuck(1.5, 1), {}, "not-stabilizable", /mode at 1.5/);
  await refuses(stuck(0.5, 0), {}, "not-stabilizable", /mode at 0.5/);
  await refuses(stuck(0.9, 1), { contraction: 0.5 }, "infeasible", /contraction 0.5.*mode at 0.9/);
  await refuses({ ...PAPER, nmeas: 2 }, {}, "invalid-input", /not x itself/);
  await refuses({ ...SCALAR, ncon: undefined }, {}, "invalid-input", /ncon/);
  await refuses({ num: [1], den: [1, 2], dt: 1 }, {}, "invalid-input", /state-space form/);
  await refuses({ D: [[1, 1]], dt: 1, nmeas: 0, ncon: 1 }, {}, "invalid-input", /no states/);
  await refuses(PAPER, { stateBox: [1, 2] }, "invalid-input", /stateBox has 2 numbers/);
  await refuses(PAPER, { stateBox: [1, 2, -1] }, "invalid-input", /stateBox\[2\]/);
  await refuses(PAPER, { from: { b: [1] } }, "invalid-input", /from has 1 input/);
  await refuses(SCALAR, { from: { b: [0] } }, "unstable", /pole at about 2/);
  await refuses(SCALAR, { from: { b: [-1.5] }, contraction: 0.4 }, "infeasible", /above 0.5/);
  await refuses(SCALAR, { from: { b: [-1.5] }, stateBox: 1 }, "infeasible", /leaves stateBox/);
  await refuses(SCALAR, { eulerStep: 0.1 }, "invalid-input", /continuous time/);
  await refuses(SCALAR, { lambda: 0.9 }, "invalid-input", /Unknown option/);

  const design = await synthesizeStateFeedback(SCALAR);
  for (const evaluate of [evaluateLaw, evaluateImplicitLaw]) {
    expect(evaluate(design.law, new Float32Array(1))).toEqual([0]);
    expectError(() => evaluate(design.law, [1, 2]), "invalid-input", /x has 2 numbers/);
    expectError(() => evaluate(design.law, [Number.NaN]), "invalid-input", /x\[0\]/);
    expectError(() => evaluate(design.law, [1.7e308]), "too-large", /overflows/);
    expectError(() => evaluate(design, [1]), "invalid-input", /its field law/);
    expectError(() => evaluate(null, [1]), "invalid-input", /must be an object/);
  }
  expectError(() => simulateLaw(PAPER, design.law, [1]), "invalid-input", /law has 1 state/);
  expectError(() => simulateLaw({ ...SCALAR, dt: 2 }, design.law, [1]), "invalid-input", /law.dt is 1/);
  expectError(() => simulateLaw(SCALAR, design.law, [[1, 1]]), "invalid-input", /1 disturbance/);
});
