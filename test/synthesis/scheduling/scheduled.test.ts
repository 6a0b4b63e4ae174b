import { describe, expect, test } from "vitest";
import {
  atParameters,
  closeScheduledLoop,
  discretizeScheduled,
  hinfNorm,
  impulseResponse,
  peakGain,
  simulateScheduled,
  stepScheduled,
  synthesizeRobust,
  synthesizeScheduled,
  toStateSpace,
} from "../../../src/index.js";
import { augmentPlant, eqIteration, realizeScheduled } from "../../../src/methods/index.js";
import { Job } from "../../../src/solvers/job.js";
import { parseCentredPlant } from "../../../src/synthesis/robust/plant.js";
import { frozenBound } from "../../../src/synthesis/scheduled/synthesize.js";
import cases from "../../fixtures/scheduling.json";
import { expectError, expectRejection, expectSameNumbers } from "../../support/expect.js";
import { rescaleStates, seeded } from "../../support/random.js";
import {
  leftAfterSwitching,
  normalized,
  plainLoop,
  plainStep,
  randomPlant,
  samplePoints,
  switchedPeak,
} from "../../support/scheduling.js";

const scalar = {
  A: [[0]],
  B: [[1, 1]],
  C: [[1], [1]],
  dt: 1,
  nmeas: 1,
  ncon: 1,
  parameters: [{ min: 0, max: 3, A: [[1]] }],
};

/** Frozen and switching parameters keep to the bound, and every state of the loop dies out, hidden ones too. */
function expectGuarantee(plant, { controller, upper }, norm, horizon = 1500) {
  const random = seeded(1);
  const loops = samplePoints(plant, random).map((values) => plainLoop(plant, controller, values));
  for (const loop of loops)
    expect((norm === "peak" ? peakGain : hinfNorm)(loop, { tolerance: 1e-6 }).lower).toBeLessThanOrEqual(upper);
  if (norm === "peak") expect(switchedPeak(loops, random)).toBeLessThanOrEqual(upper);
  if (plant.dt > 0) expect(leftAfterSwitching(loops, random, horizon)).toBeLessThan(1e-6);
}

/** A plant in which u reaches no signal z0 and w0 no measurement at once. */
function affinePlant(random, shape) {
  const plant = randomPlant(random, shape);
  const r = shape.repeats.reduce((sum, repeat) => sum + repeat, 0);
  const [controls, measurements] = [plant.D[0].length - plant.ncon, plant.D.length - plant.nmeas];
  const isCut = (i, j) => (i < r && (j < r || j >= controls)) || (i >= measurements && (j < r || j >= controls));
  return { ...plant, D: plant.D.map((row, i) => row.map((x, j) => (isCut(i, j) ? 0 : x))) };
}

describe("the thesis' simple example", () => {
  const { plant } = cases.simple;

  test("the unstable copy is passed over, and the result stays above what stability allows", async () => {
    const design = await synthesizeScheduled(plant, { tolerance: 1e-2, timeLimit: 1e5 });
    expect(design.structure).toBe("traditional");
    expect(design.reason).toMatch(/reconstructing structure was passed over.*not proved stable/);
    expect(design.lower).toBeGreaterThan(0.329);
    expect(design.lower).toBeLessThanOrEqual(0.3296727);
    expect(design.upper).toBeGreaterThan(0.3296726);
    expect(design.upper).toBeLessThan(0.38);
    expectGuarantee(plant, design, "peak", 6000);
  }, 120_000);

  test("insisting on the copy is refused", async () => {
    await expectRejection(synthesizeScheduled(plant, { structure: "reconstructing" }), "unstable", /can diverge/);
  });
});

describe("the missile", () => {
  test("the thesis' peak design is stable once its copy is repaired", async () => {
    const { plant, F, L } = cases.missile;
    const gains = { F, L: L.map((row) => [...row, 0, 0]) };
    const { controller: auxiliary, upper } = await eqIteration(augmentPlant(plant), { taps: 21, ...gains });
    const { controller, repair } = await realizeScheduled(plant, auxiliary);
    expect(repair).toBe("observer");
    // The open loop grows as exp(2.26 t) under this switching.
    const parameters = Array.from({ length: 3000 }, (_, k) => [-1, k % 57 < 39 ? -1 : 1]);
    const { outputs } = simulateScheduled(plant, controller, { parameters, initialState: [1, -1, 0.1, 0] });
    expect(Math.abs(outputs.at(-1)[0])).toBeLessThan(1e-9);
    expectGuarantee(plant, { controller, upper }, "peak", 3000);
  }, 60_000);

  test("the hardest corner gives a lower bound, although some have poles at 1", async () => {
    const options = { structure: "reconstructing", tolerance: 0.05, timeLimit: 1e5 };
    const { plant } = cases.missile;
    const { controller, lower, upper } = await synthesizeScheduled(plant, options);
    const frozen = samplePoints(plant, seeded(1), 0).map((values) => plainLoop(plant, controller, values));
    const worst = Math.max(...frozen.map((loop) => peakGain(loop, { tolerance: 1e-6 }).lower));
    expect([lower > 1.27, lower <= worst, worst <= upper, upper < 2.01 * 1.05]).toEqual([true, true, true, true]);
  });

  test("the weight may be in companion form, with entries of 1e11", async () => {
    const plant = structuredClone(cases.missileHinf.plant);
    const weight = toStateSpace({ num: [9.678, 0.0269, 0, 0], den: [1, 12060, 1.136e7, 1.066e10], dt: 0 });
    for (const i of [0, 1, 2]) {
      plant.A[3 + i].splice(3, 3, ...weight.A[i]);
      [plant.B[3 + i][3], plant.C[3][3 + i]] = [weight.B[i][0], weight.C[0][i]];
    }
    const design = await synthesizeScheduled(plant, { norm: "hinf", structure: "reconstructing", tolerance: 0.05 });
    expect(design.infimum).toBeCloseTo(0.1570317, 6);
    expectGuarantee(plant, design, "hinf");
  }, 60_000);

  test.each([
    ["polytopic", undefined, 1.0011],
    ["reconstructing", "observer", 1.005],
    ["traditional", undefined, 1.005],
  ])(
    "the %s design reaches the energy gain 0.1570317",
    async (structure, repair, excess) => {
      const { plant } = cases.missileHinf;
      const design = await synthesizeScheduled(plant, { norm: "hinf", structure });
      expect(design.infimum).toBeCloseTo(0.1570317, 6);
      expect(design.upper).toBeLessThan(0.1570317 * excess);
      expect(design.repair).toBe(repair);
      expectGuarantee(plant, design, "hinf");
    },
    60_000,
  );

  test("the same from coordinates with entries of 1e9", async () => {
    const { infimum, structure } = await synthesizeScheduled(cases.missileHinf.rescaled, { norm: "hinf" });
    expect(structure).toBe("polytopic");
    expect(infimum).toBeCloseTo(0.1570317, 4);
  }, 60_000);
});

describe("plants that nobody chose", () => {
  test.each([
    ["direct", 3, { n: 2, repeats: [1, 1], nmeas: 3, nz: 2 }],
    ["observer", 41, { n: 2, repeats: [2], nmeas: 2 }],
    [undefined, 3, { n: 2, repeats: [1], nw: 2, nz: 2 }],
  ])(
    "the peak design with the repair %s is no worse than the robust one",
    async (repair, seed, shape) => {
      const plant = randomPlant(seeded(seed), { ...shape, strength: 0.1 });
      const design = await synthesizeScheduled(plant, { tolerance: 1e-2 });
      expect(design.repair).toBe(repair);
      expect(design.lower).toBeLessThanOrEqual(design.upper);
      expect(design.upper).toBeLessThanOrEqual((await synthesizeRobust(plant, { tolerance: 1e-2 })).upper);
      expectGuarantee(plant, design, "peak");
    },
    120_000,
  );

  test.each([0, 1])("the quadratic structures rank as their conditions do (dt %i)", async (dt) => {
    const random = seeded(5 + dt);
    const plant = affinePlant(random, { repeats: [1, 2], nw: 2, nz: 2, dt, strength: 0.15 });
    const polytopic = await synthesizeScheduled(plant, { norm: "hinf" });
    const traditional = await synthesizeScheduled(plant, { norm: "hinf", structure: "traditional" });
    expect(polytopic.structure).toBe("polytopic");
    expect(polytopic.infimum).toBeLessThanOrEqual(traditional.infimum * (1 + 1e-6));
    for (const design of [polytopic, traditional]) expectGuarantee(plant, design, "hinf");
    const rescaled = await synthesizeScheduled(rescaleStates(random, plant, 5), { norm: "hinf" });
    expect(rescaled.infimum / polytopic.infimum).toBeCloseTo(1, 4);
  });

  test.each([1, 2, 3, 4, 5, 6])("rational dependence keeps to the energy gain (seed %i)", async (seed) => {
    const plant = randomPlant(seeded(seed), {
      n: seed % 4,
      repeats: [2, 1],
      nz: 2,
      nmeas: 1 + (seed % 3),
      dt: seed % 2,
    });
    expectGuarantee(plant, await synthesizeScheduled(plant, { norm: "hinf", tolerance: 1e-2 }), "hinf");
  });

  test("a controller that could not solve its own equations gets a lag", async () => {
    const random = seeded(126);
    const shape = { n: random.integer(0, 4), repeats: [1, 1], nw: random.integer(1, 2), nz: random.integer(1, 2) };
    const sizes = { nmeas: random.integer(1, 3), ncon: random.integer(1, 2) };
    const plant = randomPlant(random, { ...shape, ...sizes, dt: 0, strength: 0.15 });
    const design = await synthesizeScheduled(plant, { norm: "hinf" });
    expect(design.reason).toMatch(/output lags/);
    expectGuarantee(plant, design, "hinf");
  });

  test("with the state measured, scheduling is no worse than a fixed gain", async () => {
    const plant = randomPlant(seeded(1), { repeats: [1, 2], nw: 2, nz: 2, nmeas: 0, strength: 0.1 });
    const design = await synthesizeScheduled(plant, { norm: "hinf" });
    expect(design.upper).toBeLessThanOrEqual((await synthesizeRobust(plant, { norm: "hinf" })).upper);
    expectGuarantee(plant, design, "hinf");
  });

  test("an optimum of zero still gets a true bound", async () => {
    const plant = randomPlant(seeded(107), { n: 1, repeats: [2], nmeas: 3, ncon: 2 });
    const design = await synthesizeScheduled(plant, { structure: "reconstructing" });
    expect(design.upper).toBeLessThan(1e-8);
    expectGuarantee(plant, design, "peak");
  });

  test.each([
    [1e-3, 0, "direct"],
    [1e-11, 0, undefined],
    [3e-12, 0.5, undefined],
  ])("two sensors that differ by %d of w are only subtracted if that leaves digits", async (faint, unseen, repair) => {
    const D = [
      [0, 1, unseen, 0, 0],
      [0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0],
      [0, faint, 0, 0, 0],
    ];
    const parameters = [{ min: -1, max: 1 }];
    const plant = {
      A: [[0.5]],
      B: [[1, 0, 0, 1, 1]],
      C: [[0.3], [1], [1], [1]],
      D,
      dt: 1,
      nmeas: 2,
      ncon: 1,
      parameters,
    };
    const designing = synthesizeScheduled(plant, { structure: "reconstructing" });
    if (!repair) return expectRejection(designing, "unsupported", /too faintly/);
    expect((await designing).repair).toBe(repair);
    expectGuarantee(plant, await designing, "peak");
  });

  test("a stable copy with nothing to correct it runs in open loop", async () => {
    // The parameter acts on an actuator lag that the disturbance does not reach.
    const lag = {
      min: 0.1,
      max: 0.6,
      A: [
        [0, 0],
        [0, 1],
      ],
    };
    const plant = {
      A: [
        [1.1, 1],
        [0, 0],
      ],
      B: [
        [1, 0],
        [0, 1],
      ],
      C: [
        [1, 0],
        [1, 0],
      ],
      dt: 1,
      nmeas: 1,
      ncon: 1,
      parameters: [lag],
    };
    const design = await synthesizeScheduled(plant, { structure: "reconstructing" });
    expect(design.repair).toBe("none");
    expect(design.upper).toBeCloseTo(2.1, 3);
  });
});

describe("running a controller", () => {
  const plant = randomPlant(seeded(1), { repeats: [2, 1], nz: 2, nmeas: 2 });
  plant.D = plant.D.map((row, i) => row.map((x, j) => (i >= 5 && j === 4 ? 0 : x)));
  const designing = synthesizeScheduled(plant, { norm: "hinf", tolerance: 0.1 });

  test("stepping by hand, the simulation and the closed loop agree", async () => {
    const controller = JSON.parse(JSON.stringify((await designing).controller));
    const random = seeded(2);
    const parameters = Array.from({ length: 40 }, () => [0, 1].map(() => -0.5 + 2 * random.uniform()));
    const [input, first] = [random.rows(40, 1), [1, -2, 3]];
    let [x, state] = [first, null];
    const steps = parameters.map((values, k) => {
      // Here y depends on u through the parameters, so the loop is iterated until it settles.
      let [open, control] = [null, { u: [0] }];
      for (let pass = 0; pass < 40; pass++) {
        open = plainStep(plant, x, [...input[k], ...control.u], values);
        control = stepScheduled(controller, state, open.output.slice(2), values);
      }
      [x, state] = [open.state, control.state];
      return { z: open.output.slice(0, 2), u: control.u };
    });
    const { outputs, controls } = simulateScheduled(plant, controller, { parameters, input, initialState: first });
    expectSameNumbers(
      outputs,
      steps.map(({ z }) => z),
      1e-9,
    );
    expectSameNumbers(
      controls,
      steps.map(({ u }) => u),
      1e-9,
    );
    const closed = atParameters(closeScheduledLoop(plant, controller), normalized(controller, parameters[0]));
    const responses = [closed, plainLoop(plant, controller, parameters[0])].map((loop) =>
      impulseResponse(loop, { samples: 20 }),
    );
    expectSameNumbers(responses[0], responses[1], 1e-9);
  });

  test("bad arguments are named", async () => {
    const { controller } = await designing;
    const step =
      (...args) =>
      () =>
        stepScheduled(...args);
    expectError(
      step(controller, null, [0, 0], [0, 1.6]),
      "invalid-input",
      /parameters\[1\] is 1.6, outside the range from -0.5 to 1.5/,
    );
    expectError(step(controller, null, [0], [0, 0]), "invalid-input", /y has 1 number, but there are 2 measurements/);
    expectError(step(controller, [0], [0, 0], [0, 0]), "invalid-input", /state has 1 number/);
    expectError(step(controller, null, [0, Number.NaN], [0, 0]), "invalid-input", /y\[1\]/);
    expectError(step(plant, null, [0, 0], [0, 0]), "invalid-input", /from synthesizeScheduled/);
    expectError(step({ ...controller, ranges: [] }, null, [0, 0], []), "invalid-input", /ranges/);
    expectError(step({ ...controller, dt: 0 }, null, [0, 0], [0, 0]), "invalid-input", /discretizeScheduled/);
    expectError(() => discretizeScheduled(controller, 1), "invalid-input", /discrete already/);
    expectError(() => simulateScheduled(plant, controller, {}), "invalid-input", /option parameters/);
    const other = { ...plant, parameters: plant.parameters.map((own) => ({ ...own, max: 1 })) };
    expectError(() => closeScheduledLoop(other, controller), "invalid-input", /is for the ranges -0.5 to 1.5/);
  });

  test("a sampled controller has the frozen controller's Tustin form", () => {
    const lag = {
      A: [[-2]],
      B: [[-1, 1]],
      C: [[1], [1]],
      D: [
        [0, 0],
        [0, 0],
      ],
      dt: 0,
      parameters: [{ min: -1, max: 1 }],
    };
    const sampled = discretizeScheduled({ kind: "scheduled", ...lag, ranges: [{ min: 1, max: 3 }] }, 0.5);
    expect(stepScheduled(sampled, [1], [0], [3]).state[0]).toBeCloseTo((1 - 0.75) / (1 + 0.75), 12);
    const unstable = { kind: "scheduled", ...lag, A: [[3.5]], ranges: [{ min: 1, max: 3 }] };
    expectError(() => discretizeScheduled(unstable, 0.5), "invalid-input", /pole at 2 \/ dt = 4/);
  });
});

test("an abort is seen while a corner is solved for the lower bound", async () => {
  // The start and the ends of the two corners make only three readings.
  let readings = 0;
  const signal = {
    addEventListener() {},
    get aborted() {
      return ++readings > 3;
    },
  };
  await expectRejection(frozenBound(parseCentredPlant(scalar), 1, new Job({ signal }), signal), "aborted", /aborted/);
});

test("refusals name their cause", async () => {
  const lost = { ...scalar, A: [[2]], parameters: [{ min: -2, max: 0, B: [[0, 1]] }] };
  await expectRejection(synthesizeScheduled(lost), "not-stabilizable", /mode at 2/);
  await expectRejection(synthesizeScheduled(scalar, { structure: "robust" }), "infeasible", /tolerates 66\.7%/);
  await expectRejection(
    synthesizeScheduled(scalar, { structure: "polytopic" }),
    "unsupported",
    /needs the norm "hinf"/,
  );
  await expectRejection(synthesizeScheduled({ ...scalar, dt: 0 }), "unsupported", /continuous/);
  await expectRejection(synthesizeScheduled(scalar, { order: 2 }), "invalid-input", /Unknown option/);
  await expectRejection(synthesizeScheduled(scalar, { signal: AbortSignal.abort() }), "aborted", /aborted/);
});
