import { describe, expect, test } from "vitest";
import { closeLoop, peakGain, poles, simulate, synthesizeSuperstable } from "../../../src/index.js";
import { expectRejection } from "../../support/expect.js";
import { seeded } from "../../support/random.js";
import { expectNear, expectPlainData, failureOf, fixture, rowSum } from "./support.js";

const cases = fixture("superstability");

const times = (X, Y) => X.map((row) => Y[0].map((_, j) => row.reduce((sum, x, k) => sum + x * Y[k][j], 0)));
const transposed = (X) => X[0].map((_, j) => X.map((row) => row[j]));
const eye = (n) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => Number(i === j)));
const closed = ({ A, B, C }, K) => times(times(B, K), C).map((row, i) => row.map((x, j) => x + A[i][j]));
const margins = (A, dt) => A.map((row, i) => (dt > 0 ? 1 - rowSum(row) : Math.abs(row[i]) - row[i] - rowSum(row)));

/** The certificate bounds the margin of every gain, by the conditions that it states. */
function expectCertifies({ Y, margin }, systems, value) {
  const { A, dt } = systems[0];
  const parts = systems.map((_, k) => Y.slice(k * A.length, (k + 1) * A.length));
  const residuals = systems.map(({ B, C }, k) => times(times(transposed(B), parts[k]), transposed(C)).flat());
  const residual = residuals[0].map((_, j) => residuals.reduce((sum, entries) => sum + entries[j], 0));
  expect(Math.max(...residual.map(Math.abs))).toBeLessThan(1e-7);
  const peaks = Y.map((row) => Math.max(...row.map(Math.abs)));
  expect(rowSum(peaks)).toBeLessThanOrEqual(1 + 1e-12);
  if (dt === 0) expect(Y.map((row, r) => row[r % A.length])).toEqual(peaks);
  const entries = systems.flatMap((system) => system.A.flat());
  const trace = Y.flat().reduce((sum, y, k) => sum + y * entries[k], 0);
  expectNear(margin, (dt > 0 ? 1 : 0) - trace, 1e-9);
  expect(Math.abs(margin - value)).toBeLessThan(1e-6 * Math.max(1, Math.abs(value)));
}

/** The best margin, from the design or from the refusal, checked against its certificate. */
async function bestMargin(systems) {
  const outcome = await synthesizeSuperstable(systems).catch((error) => error);
  if (outcome instanceof Error) expect(outcome).toMatchObject({ code: "infeasible", message: /best margin/ });
  else {
    expectPlainData(outcome);
    const loops = systems.map((system) => closed(system, outcome.controller.D));
    expectNear(Math.min(...loops.flatMap((A) => margins(A, systems[0].dt))), outcome.margin, 1e-9);
    expect(outcome.gain.lower).toBeLessThanOrEqual(1 / outcome.margin);
  }
  const best = outcome.details ?? outcome;
  if (best.optimum !== null) expectCertifies(best.certificate, systems, best.margin);
  return best;
}

/** The box is invariant, row by row, and bounds the true gain. */
async function rejecting(plant, options = {}) {
  const design = await synthesizeSuperstable(plant, { objective: "disturbance", ...options });
  const loop = closeLoop(plant, design.controller);
  const { box } = design;
  loop.A.forEach((row, i) => {
    const weighted = row.map((x, j) => x * box[j]);
    const own = plant.dt > 0 ? box[i] : Math.abs(weighted[i]) - weighted[i];
    expect(rowSum(weighted) + rowSum(loop.B[i])).toBeLessThanOrEqual(own * (1 + 1e-12));
  });
  expectPlainData(design);
  expect(design.gain.lower).toBeLessThanOrEqual(design.upper);
  expectNear(peakGain(loop).upper, design.gain.upper);
  return design;
}

function randomPlant(random, { n, ncon, nmeas, dt, noise = 0, weight = 0 }) {
  const A = random.rows(n, n).map((row, i) => row.map((x, j) => (0.8 * x) / n - (dt === 0 && i === j ? 0.9 : 0)));
  const C2 = nmeas === n ? eye(n) : random.rows(nmeas, n);
  const direct = (rows, w, u) => random.rows(rows, 2 + ncon).map((row) => row.map((x, j) => x * (j < 2 ? w : u)));
  const D = [...direct(2, 0.1, weight), ...direct(nmeas, noise, 0)];
  return { A, B: random.rows(n, 2 + ncon), C: [...random.rows(2, n), ...C2], D, dt, nmeas, ncon };
}

describe("the margin", () => {
  const ids = Object.keys(cases).filter((id) => /example-[12]-|dual-norm|companion|simultaneous/.test(id));
  test.each(ids)("%s", async (id) => {
    const { system, systems = [system], expected } = cases[id];
    const outcome = await bestMargin(systems);
    const margin = expected.sigma ?? expected.margin ?? 1 - expected.q;
    expectNear(outcome.margin, margin);
    expect("controller" in outcome).toBe(margin > 0);
  });

  test("a row that no control reaches is named", () =>
    expectRejection(synthesizeSuperstable(cases["ps-companion"].system), "infeasible", /No control acts on state 0/));

  test("random systems meet their dual bound, by the simplex and by the interior-point method", async () => {
    const random = seeded(3);
    for (let trial = 0; trial < 36; trial++) {
      const n = trial < 26 ? random.integer(1, 7) : random.integer(18, 24);
      const [dt, m] = [trial % 2, random.integer(1, Math.min(n, 6))];
      const C = trial % 3 === 0 ? eye(n) : random.rows(random.integer(1, Math.min(n, 6)), n);
      const { A } = randomPlant(random, { n, ncon: m, nmeas: 1, dt });
      const system = { A, B: random.rows(n, m), C, dt };
      const other = { ...system, A: A.map((row) => row.map((x) => x + (0.1 * random.normal()) / n)) };
      const outcome = await bestMargin(trial % 5 === 0 ? [system, other] : [system]);
      if (!outcome.controller) continue;
      const [pole] = poles({ ...system, A: closed(system, outcome.controller.D) });
      expect(dt > 0 ? Math.hypot(pole.re, pole.im) - 1 : pole.re).toBeLessThanOrEqual(1e-6 - outcome.margin);
    }
  });

  test.each([5, 20])("with %i states it does not depend on the units of u, y and time", async (n) => {
    const random = seeded(n);
    const { A } = randomPlant(random, { n, ncon: 3, nmeas: 3, dt: 0 });
    const system = { A, B: random.rows(n, 3), C: random.rows(3, n), dt: 0 };
    const units = [1e-9, 1, 1e7];
    const scaled = {
      A: A.map((row) => row.map((x) => 1e-6 * x)),
      B: system.B.map((row) => row.map((x, j) => x * units[j])),
      C: system.C.map((row, i) => row.map((x) => x / units[i])),
      dt: 0,
    };
    const [plain, odd] = await Promise.all(
      [system, scaled].map((s) => synthesizeSuperstable(s).catch((e) => e.details)),
    );
    expectNear(odd.margin, 1e-6 * plain.margin);
  });

  test("an unbounded margin gets a finite gain and a flag, and a limit bounds it", async () => {
    const system = { ...cases["ps-example-1-a"].system, B: eye(2), D: undefined };
    const free = await synthesizeSuperstable(system);
    expect(free).toMatchObject({ attained: false, optimum: null, reason: expect.stringMatching(/without end/) });
    expectNear(free.margin, 10);
    expect((await synthesizeSuperstable(system, { gainLimits: { max: 0 } })).attained).toBe(false);
    const limited = async (gainLimits) => (await synthesizeSuperstable(system, { gainLimits })).margin;
    expectNear(await limited({ min: -7, max: 7 }), 6);
    expectNear(await limited({ rowSum: 7 }), 2);
    expectNear(await limited({ columnSum: 7 }), 4);
    const diagonal = (x) => [
      [x, 0],
      [0, x],
    ];
    expectNear(await limited({ min: diagonal(-7), max: diagonal(null) }), 2);
    await expectRejection(limited({ rowSum: 1 }), "infeasible", /within gainLimits.*best margin is -4/);
    await expectRejection(limited({ min: 1, rowSum: 1 }), "infeasible", /all of gainLimits/);
  });

  test("feedthrough changes the gain and not the loop", async () => {
    const system = { A: [[2]], B: [[1]], C: [[1]], dt: 1 };
    const design = await synthesizeSuperstable({ ...system, D: [[1]] });
    expect([design.controller.D, design.attained]).toEqual([[[2]], true]);
    const singular = await synthesizeSuperstable({ ...system, D: [[0.5]] });
    expect(singular.attained).toBe(false);
    expectNear(singular.margin, 1);
  });
});

describe("disturbance rejection", () => {
  test.each(Object.keys(cases).filter((id) => /reject|scaled/.test(id)))("%s", async (id) => {
    const { plant, expected } = cases[id];
    expectNear((await rejecting(plant)).upper, expected.JRowwise);
    expectNear((await rejecting(plant, { bound: "ratio" })).upper, expected.J);
    if (expected.JScaled) expectNear((await rejecting(plant, { bound: "scaled" })).upper, expected.JScaled);
  });

  test("a simulated state stays in the box", async () => {
    const { plant } = cases["ps-reject-discrete"];
    const { controller, box } = await rejecting(plant);
    const input = seeded(1).rows(400, 2);
    const states = simulate(
      closeLoop(plant, controller),
      input.map((w) => w.map(Math.sign)),
    );
    expect(Math.max(...states.flat().map(Math.abs))).toBeLessThanOrEqual(box[0]);
  });

  test("on random plants the bounds are in order, and a little noise changes little", async () => {
    const random = seeded(11);
    let solved = 0;
    for (let trial = 0; trial < 22; trial++) {
      const n = trial < 20 ? random.integer(2, 5) : 18;
      const shape = {
        n,
        ncon: random.integer(1, Math.min(n - 1, 4)),
        nmeas: n,
        dt: trial % 2,
        weight: +(trial % 3 === 0),
      };
      const plant = randomPlant(random, shape);
      if (await failureOf(synthesizeSuperstable(plant))) continue;
      const [ratio, rows, scaled] = await Promise.all(
        ["ratio", "rows", "scaled"].map((bound) => rejecting(plant, { bound })),
      );
      expect(rows.upper).toBeLessThanOrEqual(ratio.upper * (1 + 1e-6));
      expect(scaled.upper).toBeLessThanOrEqual(rows.upper * (1 + 1e-6));
      const noisy = { ...plant, D: plant.D.map((row, i) => (i === 2 ? [1e-9, ...row.slice(1)] : row)) };
      if (rows.attained) expectNear((await rejecting(noisy)).upper, rows.upper, 1e-4);
      solved++;
    }
    expect(solved).toBeGreaterThan(12);
  });

  test("the scaled bound does not depend on the units of the states", async () => {
    const { plant, expected } = cases["ps-scaled-discrete"];
    const units = [1e-6, 1, 1e5];
    const odd = {
      ...plant,
      A: plant.A.map((row, i) => row.map((x, j) => (x * units[j]) / units[i])),
      B: plant.B.map((row, i) => row.map((x) => x / units[i])),
      C: plant.C.slice(0, 3).map((row) => row.map((x, j) => x * units[j])),
      D: undefined,
      nmeas: 0,
    };
    expectNear(
      (await synthesizeSuperstable(odd, { objective: "disturbance", bound: "scaled" })).upper,
      expected.JScaled,
    );
    await expectRejection(synthesizeSuperstable(odd, { objective: "disturbance" }), "infeasible", /choice of states/);
  });

  test("a state that no disturbance reaches keeps a margin", async () => {
    const A = [
      [0.5, 0],
      [0, 2],
    ];
    const plant = { A, B: eye(2), C: [[1, 0]], dt: 1, nmeas: 0, ncon: 1 };
    for (const bound of ["rows", "scaled"]) {
      const design = await synthesizeSuperstable(plant, { objective: "disturbance", bound });
      expect(design.attained).toBe(true);
      expectNear(design.upper, 2);
      expect(design.margin).toBeGreaterThan(0.1);
    }
  });

  test("an optimum at infinite gain is flagged", async () => {
    const integrator = (noise) => ({
      A: [[0]],
      B: [[1, 0, 1]],
      C: [[1], [1]],
      D: [
        [0, 0, 0],
        [0, noise, 0],
      ],
      dt: 0,
      nmeas: 1,
      ncon: 1,
    });
    expect(await rejecting(integrator(0))).toMatchObject({ attained: false, optimum: 0 });
    for (const bound of ["rows", "ratio"]) {
      const design = await rejecting(integrator(0.1), { bound });
      expect(design.attained).toBe(false);
      expectNear(design.upper, 0.1, 1e-3);
    }
  });
});

test.each(["ps-llr-integrator", "ps-llr-example-1"])("%s", async (id) => {
  const { system, alpha, expected } = cases[id];
  const design = await synthesizeSuperstable(system, { objective: "regulator", alpha });
  const K = design.controller.D;
  expect(design.attained).toBe(expected.attained);
  expectNear(design.optimum, expected.J, 1e-9);
  expectNear(design.upper, expected.J);
  expectNear(design.upper, (1 + alpha * rowSum(K[0])) / Math.min(...margins(closed(system, K), 0)), 1e-9);
});

describe("the radius", () => {
  const { system, weights, expected } = cases["ps-robust-radius"];
  const uneven = [
    [3, 1],
    [0.5, 0],
  ];

  test.each([
    [weights, expected.gamma],
    [uneven, 6 / 4.5],
  ])("the worst matrix at the radius has no margin left: %#", async (weights, value) => {
    const { controller, radius } = await synthesizeSuperstable(system, { objective: "radius", weights });
    const worst = closed(system, controller.D).map((row, i) =>
      row.map((x, j) => x + radius * weights[i][j] * (i === j || x >= 0 ? 1 : -1)),
    );
    expectNear(radius, value);
    expectNear(Math.min(...margins(worst, 0)), 0, 1e-12);
  });

  test("a row without weights stays superstable", async () => {
    const design = await synthesizeSuperstable(system, { objective: "radius", weights: [uneven[0], [0, 0]] });
    expectNear(design.radius, 1.5);
    expect(design).toMatchObject({ attained: false, reason: expect.stringMatching(/margin is zero/) });
    expect(design.margin).toBeGreaterThan(0);
  });
});

const { system } = cases["ps-example-1-a"];
const { plant } = cases["ps-reject-discrete"];

test.each([
  [[], {}, "invalid-input", /empty/],
  [[system, plant], {}, "invalid-input", /plants\[1\] has 3 states/],
  [[system, { ...system, A: 1 }], {}, "invalid-input", /plants\[1\]\.A/],
  [{ ...system, ncon: 1 }, {}, "invalid-input", /nmeas/],
  [system, { alpha: 1 }, "invalid-input", /"regulator" only/],
  [system, { objective: "speed" }, "invalid-input", /objective/],
  [system, { gainLimits: 3 }, "invalid-input", /gainLimits/],
  [system, { gainLimits: { min: 2, max: 1 } }, "invalid-input", /above/],
  [system, { gainLimits: { max: [[1]] } }, "invalid-input", /1 by 2/],
  [system, { objective: "radius", weights: eye(2).map((row) => row.map((x) => -x)) }, "invalid-input", /weights\[0\]/],
  [system, { signal: AbortSignal.abort() }, "aborted", /aborted/],
  [{ ...system, D: [[1], [0]] }, { gainLimits: { max: 1 } }, "unsupported", /feedthrough/],
  [plant, { objective: "disturbance", bound: "scaled" }, "unsupported", /state feedback/],
  [cases["ps-companion"].system, { objective: "disturbance", bound: "scaled" }, "infeasible", /any units/],
  [{ b: [1] }, {}, "unsupported", /no states/],
])("refusal %#", (input, options, code, message) =>
  expectRejection(synthesizeSuperstable(input, options), code, message),
);
