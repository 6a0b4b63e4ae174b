import { describe, expect, test } from "vitest";
import { impulseResponse, synthesizeTracking } from "../../../src/index.js";
import { expectRejection, expectSameNumbers } from "../../support/expect.js";
import { seeded } from "../../support/random.js";
import { expectNear, expectPlainData, failureOf, filterOf, fixture } from "./support.js";

const cases = fixture("fixed-order");
const PLANT = filterOf(cases["hp-infimum"].tf);
const STEP = { b: [1], a: [1, -1] };

/** The errors of the loop, run sample by sample from the controller's matrices. */
function errors({ b, a }, { A, B, C, D }, command, samples = 120) {
  const dot = (x, y) => x.reduce((sum, value, k) => sum + value * y[k], 0);
  const past = (p, signal, k) => p.reduce((sum, x, i) => (i > 0 && i <= k ? sum + x * signal[k - i] : sum), 0);
  const [u, y] = [[], []];
  let x = A.map(() => 0);
  return impulseResponse(command, { samples }).map(([[r]], k) => {
    const inputs = (output) => (D[0].length === 1 ? [r - output] : [r, output]);
    const control = (output) => dot(C[0], x) + dot(D[0], inputs(output));
    y[k] = (past(b, u, k) - past(a, y, k) + b[0] * control(0)) / (1 - b[0] * (control(1) - control(0)));
    u[k] = control(y[k]);
    x = A.map((row, i) => dot(row, x) + dot(B[i], inputs(y[k])));
    return Math.abs(r - y[k]);
  });
}

/** The plants with all of each error on one coefficient. */
function corners({ b, a }, numError, denError) {
  const moved = (p, error) =>
    [1, 2, 3, 4].flatMap((k) =>
      [error, -error].map((change) => Array.from({ length: p.length + 4 }, (_, i) => (p[i] ?? 0) + (i === k) * change)),
    );
  return moved(b, numError).flatMap((top) => moved(a, denError).map((bottom) => ({ b: top, a: bottom })));
}

async function checked(plant, options) {
  const design = await synthesizeTracking(plant, options);
  const { command = STEP, numError = 0, denError = 0 } = options;
  expectPlainData(design);
  expectNear(Math.max(...errors(plant, design.controller, command)), design.gain.upper);
  expect(design.gain.upper).toBeLessThanOrEqual(design.upper);
  const others = numError + denError > 0 ? corners(plant, numError, denError) : [];
  const worst = Math.max(...others.flatMap((other) => errors(other, design.controller, command, 40)));
  expect(worst).toBeLessThanOrEqual(design.upper * (1 + 1e-9));
  return design;
}

describe("Halpern and Polyak's examples", () => {
  test.each(["hp-table-eps-0", "hp-table-eps-0-01", "hp-table-eps-0-05"])("%s", async (id) => {
    const { orders, epsA, epsB, expected } = cases[id];
    for (const [k, order] of orders.entries()) {
      const design = await checked(PLANT, { degrees: { f: order, g: order }, numError: epsB, denError: epsA });
      expectNear(design.upper, expected.beta[k]);
      expectNear(design.gain.upper, expected.nominalPeak[k]);
      expectNear(design.margin, 1 - expected.mu[k]);
    }
  });

  test.each(["hp-order-3-eps-0", "hp-order-3-eps-0-01", "hp-order-3-eps-0-05", "hp-near-cancellation"])(
    "%s",
    async (id) => {
      const { tf, F, G, epsA, epsB, expected } = cases[id];
      const design = await checked(filterOf(tf), { degrees: { f: F, g: G }, numError: epsB, denError: epsA });
      const padded = (p, like) => like.map((_, k) => p[k] ?? 0);
      expectNear(design.upper, expected.beta);
      expectSameNumbers(padded(design.polynomials.f, expected.f), expected.f, 1e-6);
      expectSameNumbers(design.polynomials.g, expected.g, 1e-6);
      expectSameNumbers(padded(design.error.b, expected.errNum), expected.errNum, 1e-6);
      expectSameNumbers(padded(design.error.a, expected.errDen), expected.errDen, 1e-6);
    },
  );

  test.each(["hp-two-dof-eps-0", "hp-two-dof-eps-0-01", "hp-infimum"])("%s", async (id) => {
    const { system, F, G, S, epsA, epsB, expected } = cases[id];
    const options = { degrees: { f: F, g: G, s: S }, numError: epsB, denError: epsA };
    expectNear((await checked(PLANT, options)).upper, expected.beta);
    expectNear((await synthesizeTracking(system, options)).upper, expected.beta);
  });
});

test("the margin as the objective gives up error for robustness", async () => {
  const options = { degrees: { f: 3, g: 3 }, numError: 0.01, denError: 0.01 };
  const [fast, robust] = [await checked(PLANT, options), await checked(PLANT, { ...options, objective: "margin" })];
  expect(robust.margin).toBeGreaterThan(fast.margin + 0.01);
  expect(robust.upper).toBeGreaterThan(fast.upper);
});

test("random plants follow steps, ramps, sines and pulses, in any units", async () => {
  const random = seeded(7);
  const commands = [STEP, { b: [0, 1], a: [1, -2, 1] }, { b: [0, 0.3], a: [1, -1.9, 1] }, { b: [1, 2, 1] }];
  for (let trial = 0; trial < 32; trial++) {
    const n = random.integer(1, 4);
    const unit = 10 ** random.integer(-9, 9);
    const [b, a] = random.rows(2, n);
    const plant = { b: [0, ...b.map((x) => x * unit)], a: [1, ...a] };
    const degrees = { f: n + 1, g: n + 2, s: [undefined, 1, n + 4][trial % 3] };
    const errorBounds = trial % 5 === 0 ? { numError: 1e-4 * unit, denError: 1e-4 } : {};
    const design = await checked(plant, { degrees, command: commands[trial % 4], ...errorBounds });
    expect(design.controller.A.length).toBeLessThanOrEqual(Math.max(n + 3, degrees.s ?? 0));
  }
});

test("with feedthrough, no error at all needs an infinite gain", async () => {
  const design = await synthesizeTracking({ b: [2, 0.5], a: [1, -0.5] }, { degrees: { f: 1, g: 1 } });
  expect(design.attained).toBe(false);
  expect(design.upper).toBeLessThan(1e-6);
  expect(Math.max(...errors({ b: [2, 0.5], a: [1, -0.5] }, design.controller, STEP))).toBeLessThan(1e-6);
});

test("degrees that are too low name the least that work", async () => {
  const error = await failureOf(synthesizeTracking(PLANT, { degrees: { f: 0, g: 0 } }));
  expect(error).toMatchObject({ code: "infeasible", message: expect.stringMatching(/work are f = 2 and g = 2/) });
  expect(error.details.margin).toBeLessThan(0);
  await expectRejection(synthesizeTracking(PLANT, { degrees: { f: 1, g: 1 } }), "infeasible", /g = 2, .* of order 3/);
});

test.each([
  [{ b: [0, 1, -1], a: [1, -0.5] }, {}, "infeasible", /pole at 1 is a zero of the plant/],
  [{ b: [0, 1, -2], a: [1, -2.5, 1] }, {}, "not-stabilizable", /mode at 2/],
  [{ b: [0], a: [1, -0.5] }, {}, "infeasible", /zero of the plant/],
  [PLANT, { numError: 5 }, "infeasible", /smaller numError/],
  [PLANT, { degrees: undefined }, "invalid-input", /degrees must be/],
  [PLANT, { degrees: { f: 1 } }, "invalid-input", /degrees.g/],
  [PLANT, { degrees: { f: 1, g: 1, h: 1 } }, "invalid-input", /"h"/],
  [PLANT, { command: "sine" }, "invalid-input", /command must be one of/],
  [PLANT, { command: { b: [0] } }, "invalid-input", /command is zero/],
  [PLANT, { denError: -1 }, "invalid-input", /denError/],
  [PLANT, { signal: AbortSignal.abort() }, "aborted", /aborted/],
  [{ num: [1], den: [1, 1], dt: 0 }, {}, "unsupported", /continuous/],
  [{ A: [[0]], B: [[1, 1]], C: [[1]], dt: 1 }, {}, "unsupported", /one input and one output/],
])("refusal %#", (plant, options, code, message) =>
  expectRejection(synthesizeTracking(plant, { degrees: { f: 3, g: 3 }, ...options }), code, message),
);
