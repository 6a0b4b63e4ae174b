import { describe, expect, test } from "vitest";
import * as main from "../../src/index.js";
import { readSystem, toC, writeSystem } from "../../src/io/index.js";
import { range } from "../../src/linalg/matrix.js";
import * as methods from "../../src/methods/index.js";
import { expectEncloses, expectError, expectSameNumbers, expectTight } from "../support/expect.js";
import { continuousSystem, discreteSystem, seeded } from "../support/random.js";
import { diagonal, mismatch, rotation, times } from "./reference.js";

const { h2Norm, peakGain, poles, signalRanges, toStateSpace } = main;

/** Weierstrass' form: the system beside a chain of algebraic states, of which the outputs see the last. */
function withChain({ A, B, C, D, dt }, index) {
  const n = A.length;
  const size = n + index;
  const square = (entry) => range(size).map((i) => range(size).map((j) => entry(i, j)));
  return {
    E: square((i, j) => Number(i < n ? i === j : j === i + 1)),
    A: square((i, j) => (i < n && j < n ? A[i][j] : Number(i === j))),
    B: range(size).map((i) => B[i] ?? B[0].map(() => 1)),
    C: C.map((row) => range(size).map((j) => row[j] ?? Number(j === size - 1))),
    D,
    dt,
  };
}

function transformed({ E, A, B, C, ...rest }, P, Q) {
  return { ...rest, E: times(P, E, Q), A: times(P, A, Q), B: times(P, B), C: times(C, Q) };
}

function unimodular(random, n) {
  const triangle = (side) =>
    range(n).map((i) => range(n).map((j) => (i === j ? 1 : side * (i - j) > 0 ? random.integer(-1, 1) : 0)));
  return times(triangle(1), triangle(-1));
}

/** With few bits, so that integer changes of basis round nothing. */
function coarse(system) {
  const cut = (X) => X.map((row) => row.map((x) => Math.round(256 * x) / 256));
  return { ...system, A: cut(system.A), B: cut(system.B), C: cut(system.C), D: cut(system.D) };
}

const stable = (random, n, discrete) =>
  discrete ? discreteSystem(random, n, 2, 2, 0.8) : continuousSystem(random, n, 2, 2, -0.5);

describe("the explicit form", () => {
  test.each([0, 1, 2, 3])("of index %i is exact, so the proofs carry over", (index) => {
    for (const seed of range(8)) {
      const random = seeded(10 * seed + index);
      const finite = coarse(stable(random, random.integer(1, 5), seed % 2));
      const n = finite.A.length + index;
      const system = transformed(withChain(finite, index), unimodular(random, n), unimodular(random, n));
      // The last algebraic state is minus the sum of the inputs.
      const truth = peakGain({ ...finite, D: finite.D.map((row) => row.map((x) => x - Number(index > 0))) });
      const gain = peakGain(system);
      expect([poles(system).length, gain.rigorous]).toEqual([finite.A.length, true]);
      expect(Math.max(gain.lower, truth.lower)).toBeLessThanOrEqual(Math.min(gain.upper, truth.upper));
      expect(mismatch(system, toStateSpace(system))).toBeLessThan(1e-9);
    }
  });

  test.each([1, 2, 3])("of index %i survives the rounding of a singular E, but is then no proof", (index) => {
    for (const seed of range(12)) {
      const random = seeded(100 * seed + index);
      const finite = stable(random, random.integer(1, 6), seed % 2);
      const n = finite.A.length + index;
      const given = withChain(finite, index);
      const system = transformed(given, rotation(random, n), rotation(random, n));
      const gain = peakGain(system);
      expect([poles(system).length, gain.rigorous]).toEqual([finite.A.length, false]);
      expectEncloses(gain, peakGain(given).upper, 1e-8);
      expect([signalRanges(system).rigorous, main.reduce(system, { order: 9 }).rigorous]).toEqual([false, false]);
      if (system.dt === 0) continue;
      expect(h2Norm(system).rigorous).toBe(false);
      expect(main.fixedPointFormats(system, { wordLength: 32 }).warnings[0]).toMatch(/E was eliminated/);
    }
  });

  test("keeps a pole that is fast but real, whatever the units of the equations", () => {
    // 1 / (1e-14 s + 1) + 1 / (s + 1), with the second equation times 1e12.
    const system = { E: diagonal([1e-14, 1e12]), A: diagonal([-1, -1e12]), B: [[1], [1e12]], C: [[1, 1]], dt: 0 };
    expectSameNumbers(
      poles(system).map(({ re }) => Math.log10(-re)),
      [0, 14],
      1e-12,
    );
    expectTight(h2Norm(system), Math.sqrt(0.5e14 + 0.5 + 2), 1e-14);
  });

  test("of a large mass matrix is close, and says so", () => {
    const random = seeded(5);
    const finite = stable(random, 120, true);
    const E = random.rows(120, 120);
    const gain = peakGain({ ...finite, E, A: times(E, finite.A), B: times(E, finite.B) });
    expect(gain.rigorous).toBe(false);
    expectEncloses(gain, peakGain(finite).upper, 1e-8);
  });

  test("does not exist for a derivative, a prediction or a singular pencil", () => {
    const system = {
      E: [
        [0, 1],
        [0, 0],
      ],
      A: diagonal([1, 1]),
      B: [[0], [1]],
      C: [[1, 0]],
      dt: 0,
    };
    expectError(() => peakGain(system), "invalid-input", /improper/);
    expectError(() => peakGain({ ...system, dt: 1 }), "invalid-input", /not causal/);
    expectError(() => peakGain({ ...system, A: diagonal([1, 0]) }), "invalid-input", /zero for every s/);
    expectError(() => peakGain({ ...system, E: [[1]] }), "invalid-input", /E has 1 row/);
    expect(toStateSpace({ E: [[0]], A: [[-2]], B: [[1]], C: [[3]], dt: 0 })).toMatchObject({ A: [], D: [[1.5]] });
  });
});

describe("every function takes a descriptor system", () => {
  // 3 x1' = a x1 + x2 + w and 0 = u - x2, so that the explicit form has thirds, which doubles do not hold.
  const plantAt = (dt) => ({
    E: diagonal([3, 0]),
    A: [
      [dt ? 2 : -2, 1],
      [0, -1],
    ],
    B: [
      [1, 0],
      [0, 1],
    ],
    C: [
      [1, 0],
      [0, 1],
      [1, 0],
    ],
    D: [
      [0, 0],
      [0, 0],
      [0, 0],
    ],
    dt,
    nmeas: 1,
    ncon: 1,
  });
  const sisoAt = (dt) => ({ E: diagonal([3, 0]), A: plantAt(dt).A, B: [[0], [1]], C: [[1, 0]], dt });
  const [plant, siso] = [plantAt(1), sisoAt(1)];
  const K = { b: [-0.5] };
  /** The name, the system, the other arguments, and whether the result is proved for the thirds. */
  const calls = [
    ...["peakGain", "h2Norm", "signalRanges"].map((name) => [name, siso, [], true]),
    ["reduce", siso, [{ order: 0 }], true],
    ...["hinfNorm", "worstCaseInput", "minimal", "dcGain", "poles", "toTransferFunction"].map((name) => [
      name,
      siso,
      [],
    ]),
    ["zeros", { ...siso, D: [[1]] }, []],
    ["frequencyResponse", siso, [[1]]],
    ["impulseResponse", siso, [{ samples: 3 }]],
    ["stepResponse", sisoAt(0), [{ times: [1] }]],
    ["simulate", siso, [[[1], [2]]]],
    ["budgetedGain", siso, [[2]]],
    ["fixedPointFormats", siso, [{ wordLength: 16, coefficientBits: 16 }]],
    ...["series", "parallel", "feedback", "delay"].map((name) => [name, siso, [2]]),
    ["mixedSensitivity", siso, [{ w1: siso }]],
    ["discretize", { ...plantAt(0), nmeas: 0 }, [0.1]],
    ["closeLoop", plant, [K]],
    ["invariantSet", siso, [{ outputBound: 2 }]],
    ["sampledDataGain", plantAt(0), [K]],
    ["synthesizeL1", plant, [{ budget: 2 }]],
    ["synthesizeFixedOrder", plant, [{ order: 0 }]],
    ["synthesizeSuperstable", plant, [{ objective: "disturbance" }]],
    ["synthesizeStateFeedback", plant, []],
    ["synthesizeQuantized", siso, [{ step: 1 }]],
    ["synthesizeSampledData", plantAt(0), [1, { tolerance: 0.1 }]],
    ["synthesizeTracking", siso, [{ command: { b: [1], a: [1, -1] }, degrees: { f: 1, g: 1 } }]],
    ["verifyDesign", plant, [K]],
    ["superstability", siso, []],
    ["equalizedPerformance", siso, []],
    ["factorizationFeedback", siso, []],
    ["positiveSystemGain", siso, []],
  ];
  const functions = { ...main, ...methods };
  const numbersIn = (result) =>
    JSON.stringify(result)
      .match(/-?\d[\d.e+-]*/g)
      .map(Number);

  test.each(calls)("%s", async (name, system, rest, isProved = false) => {
    const call = (given) => functions[name](given, ...rest);
    const { E, ...fields } = system;
    const [result, explicit] = [await call(system), await call({ ...fields, ...toStateSpace(system) })];
    expectSameNumbers(numbersIn(result), numbersIn(explicit), 1e-8);
    expect(JSON.stringify(result).includes('"rigorous":true')).toBe(isProved);
  });

  test("and so does every writer", () => {
    for (const format of ["json", "mat", "m"]) expect(readSystem(writeSystem(plant, { format }))).toEqual(plant);
    expect(writeSystem(siso, { format: "py" })).toBe(writeSystem(toStateSpace(siso), { format: "py" }));
    expect(toC(siso)).toBe(toC(toStateSpace(siso)));
  });
});

test("only the functions that take a horizon suggest one, and all point to minimal", () => {
  const hidden = { A: diagonal([0.5, 2]), B: [[1], [0]], C: [[1, 1]], dt: 1 };
  for (const call of [peakGain, main.worstCaseInput]) expectError(() => call(hidden), "unstable", /minimal.*horizon/);
  const others = [
    h2Norm,
    main.hinfNorm,
    signalRanges,
    (system) => main.budgetedGain(system, [1]),
    (system) => main.fixedPointFormats(system, { wordLength: 16 }),
  ];
  for (const call of others) expectError(() => call(hidden), "unstable", /^(?!.*horizon).*pole at about 2 .*minimal/);
  expectTight(peakGain(main.minimal(hidden)), 2);
});
