import { describe, expect, test } from "vitest";
import { inFloat } from "../../src/cli/output.js";
import { closeLoop, dcGain, discretize, peakGain, poles, simulate, synthesizeL1 } from "../../src/index.js";
import { expectRejection } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";

// Inputs: a load, noise, the control. Outputs: the position and the control, both weighted, and the measurement.
const spring = discretize(
  {
    A: [
      [0, 1],
      [-20, -1],
    ],
    B: [
      [0, 0, 0],
      [4, 0, 2],
    ],
    C: [
      [20, 0],
      [0, 0],
      [1, 0],
    ],
    D: [
      [0, 0, 0],
      [0, 0, 0.1],
      [0, 0.001, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 1,
  },
  0.02,
);

/** The loop from w to the measurements. */
const measured = (plant, controller) => {
  const twice = (rows) => [...rows.slice(-plant.nmeas), ...rows.slice(-plant.nmeas)];
  return closeLoop({ ...plant, C: twice(plant.C), D: twice(plant.D) }, controller);
};

function expectIntegrators({ A, B }, integrated) {
  for (const [k, measurement] of integrated.entries()) {
    const state = A.length - integrated.length + k;
    expect(A[state]).toEqual(A.map((_, j) => Number(j === state)));
    expect(B[state]).toEqual(B[0].map((_, j) => Number(j === measurement)));
  }
}

describe("integral action", () => {
  test("reaches the optimum that is known by hand", async () => {
    // z = y = w + u one sample later. The response starts with 1 and must sum to 0, so its norm is at least 2.
    const plant = { A: [[0]], B: [[0, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
    const D = [
      [1, 0],
      [1, 0],
    ];
    const design = await synthesizeL1({ ...plant, D }, { integral: true });
    expect(design.converged).toBe(true);
    expect(design.lower).toBeLessThanOrEqual(2);
    expect(design.upper).toBeGreaterThanOrEqual(2);
  });

  test.each([undefined, 2])("leaves no steady-state error with maxOrder %s, also in float", async (maxOrder) => {
    const design = await synthesizeL1(spring, { integral: true, maxOrder, tolerance: 0.05 });
    expect(design.converged).toBe(true);
    expect(design.controller.A.length).toBeLessThanOrEqual(maxOrder ?? 10);
    expect(design.upper / peakGain(closeLoop(spring, design.controller)).upper).toBeCloseTo(1, 8);
    expect(design.lower).toBeGreaterThan(1.1 * (await synthesizeL1(spring)).upper);
    for (const controller of [design.controller, inFloat(design.controller)]) {
      expectIntegrators(controller, [0]);
      const loop = measured(spring, controller);
      for (const gain of dcGain(loop)[0]) expect(Math.abs(gain)).toBeLessThan(1e-14);
      // An integrator that is as slow as the peak gain would like takes thousands of samples.
      expect(Math.abs(simulate(loop, new Array(300).fill([1, 0])).at(-1)[0])).toBeLessThan(1e-9);
    }
  });

  test.each([1, 2, 3])("holds the chosen measurements of the random plant %i at zero", async (seed) => {
    const plant = { ...discreteSystem(seeded(seed), 3, 4, 4, 0.6 + 0.2 * seed), nmeas: 2, ncon: 2 };
    const integral = seed === 2 ? [1] : [0, 1];
    const { controller, lower, upper } = await synthesizeL1(plant, { integral, tolerance: 0.1 });
    expectIntegrators(controller, integral);
    const loop = measured(plant, controller);
    for (const { re, im } of poles(loop)) expect(Math.hypot(re, im)).toBeLessThan(1);
    for (const row of integral) for (const gain of dcGain(loop)[row]) expect(Math.abs(gain)).toBeLessThan(1e-10);
    expect(lower).toBeLessThanOrEqual(upper);
    expect(lower).toBeGreaterThan(0.9 * upper);
  });

  test("refuses what cannot be done, and says why", async () => {
    const velocity = { ...spring, C: [...spring.C.slice(0, 2), [0, 1]] };
    await expectRejection(synthesizeL1(velocity, { integral: true }), "not-stabilizable", /zero at DC/);
    await expectRejection(synthesizeL1({ ...spring, nmeas: 2 }, { integral: true }), "invalid-input", /its own/);
    await expectRejection(synthesizeL1(spring, { integral: [1] }), "invalid-input", /integral\[0\]/);
    await expectRejection(synthesizeL1(spring, { integral: true, maxOrder: 0 }), "invalid-input", /alone make it 1/);
    await expectRejection(synthesizeL1(spring, { integral: true, budget: 3 }), "unsupported", /budget/);
  });
});
