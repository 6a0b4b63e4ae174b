import { describe, expect, test } from "vitest";
import { closeLoop, impulseResponse, peakGain, synthesizeL1 } from "../../../src/index.js";
import { range } from "../../../src/linalg/matrix.js";
import { padded } from "../../../src/linalg/polynomial.js";
import {
  polynomialMatchingPlant,
  polynomialMatrixDesign,
  polynomialSensitivityDesign,
} from "../../../src/methods/index.js";
import cases from "../../fixtures/polynomial.json";
import { expectRejection, expectSameNumbers, expectTight } from "../../support/expect.js";
import { discreteSystem, rescaleStates, seeded } from "../../support/random.js";

const impulse = (system, samples) => impulseResponse(system, { samples }).flat(2);

function sensitivityPlant({ A, B, C, D }) {
  const row = [1, D[0][0]];
  return { A, B: B.map(([x]) => [0, x]), C: [C[0], C[0]], D: [row, row], dt: 1, nmeas: 1, ncon: 1 };
}

describe("polynomialSensitivityDesign", () => {
  test("the example of section 2.12", async () => {
    const { G, plant, expected } = cases["siso-sensitivity"];
    const design = await polynomialSensitivityDesign(G);
    expectTight(design, 51, 1e-12);
    expectSameNumbers(design.sensitivity, expected.sensitivity, 1e-9);
    expectSameNumbers(impulse(closeLoop(plant, design.controller), 8), padded(expected.sensitivity, 8), 1e-9);
    expectSameNumbers(
      impulse(design.controller, 5).map((x) => -x),
      impulse(expected.controller, 5),
      1e-9,
    );
    expect(design.controller.A).toHaveLength(2);
  });

  test("random loops agree with the state-space design", async () => {
    for (const seed of range(10)) {
      const random = seeded(seed);
      const G = { ...discreteSystem(random, random.integer(1, 4), 1, 1, 0.7 + random.uniform()), D: [[0]] };
      const { upper } = await synthesizeL1(sensitivityPlant(G), { tolerance: 1e-7 });
      expectTight(await polynomialSensitivityDesign(rescaleStates(random, G, 3)), upper, 2e-7);
    }
  });

  test("integrators, feedthrough and no dynamics", async () => {
    expectTight(await polynomialSensitivityDesign({ b: [0, 1], a: [1, -1] }), 2);
    // The sensitivity is 1 at the zero 1/z = 0.5, and only has to start with a little more than nothing.
    expectTight(await polynomialSensitivityDesign({ b: [-0.5, 1], a: [1, 0.3] }), 1);
    const highGain = await polynomialSensitivityDesign({ b: [2] });
    expect(highGain).toMatchObject({ lower: 0, converged: false });
    expect(highGain.upper).toBeLessThan(1e-6);
    expectTight(await polynomialSensitivityDesign({ b: [0], a: [1, 0.5] }), 1);
  });

  test("refusals", async () => {
    await expectRejection(polynomialSensitivityDesign({ b: [0, 1, -2], a: [1, -2] }), "not-stabilizable", /mode at 2/);
    await expectRejection(polynomialSensitivityDesign({ num: [1], den: [1, 1], dt: 0 }), "unsupported", /continuous/);
    await expectRejection(polynomialSensitivityDesign(cases["siso-sensitivity"].plant), "invalid-input", /2 inputs/);
  });
});

describe("polynomialMatrixDesign", () => {
  test("the square example reaches its optimum with a short Q", async () => {
    const plant = polynomialMatchingPlant(cases["mimo-square"]);
    const { controller, upper } = await polynomialMatrixDesign(plant, { degree: 60 });
    expectSameNumbers(upper, cases["mimo-square"].expected.optimum, 1e-6);
    expectSameNumbers(peakGain(closeLoop(plant, controller)).upper, upper, 1e-8);
    expect((await polynomialMatrixDesign(plant, { degree: 0 })).upper).toBeGreaterThan(1.001 * upper);
  });

  test("random plants of every shape lie within the bounds of the state-space design", async () => {
    for (const seed of range(8)) {
      const random = seeded(seed);
      const [nz, nw, nmeas, ncon] = seed < 4 ? [2, 2, 2, 2] : range(4).map(() => random.integer(1, 2));
      const plant = { ...discreteSystem(random, random.integer(0, 3), nz + nmeas, nw + ncon, 1.2), nmeas, ncon };
      const best = await synthesizeL1(plant);
      const { upper } = await polynomialMatrixDesign(rescaleStates(random, plant, 3));
      expect(upper).toBeGreaterThanOrEqual(best.lower);
      expect(upper).toBeLessThanOrEqual(best.upper * (1 + 1e-4) + 1e-6);
    }
  });

  test("a control that reaches nothing, and a continuous plant", async () => {
    const plant = { A: [[0.5]], B: [[1, 0]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
    expectSameNumbers((await polynomialMatrixDesign(plant)).upper, 2, 1e-8);
    await expectRejection(polynomialMatrixDesign({ ...plant, dt: 0 }), "unsupported", /continuous/);
  });
});
