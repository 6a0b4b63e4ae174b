import { describe, expect, test } from "vitest";
import { decayBranches, minimaxStep } from "../../../src/engine/gradients.js";
import { closeLoop, discretize, h2Norm, hinfNorm, mixedSensitivity, peakGain, poles } from "../../../src/index.js";
import { build, identity, range, rowVector, scaled, toRows } from "../../../src/linalg/matrix.js";
import { fromSystemMatrix } from "../../../src/linalg/realization.js";
import { exportRealization } from "../../../src/model/convert.js";
import { parsePlant } from "../../../src/model/plant.js";
import { LinearModel } from "../../../src/solvers/builder.js";
import { parseTerms } from "../../../src/synthesis/terms.js";
import { branchesOf } from "../../../src/synthesis/tune/measure.js";
import { problemOf } from "../../../src/synthesis/tune/setting.js";
import cases from "../../fixtures/mixed-synthesis.json";
import { expectSameNumbers } from "../../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../../support/random.js";

const NORMS = { peak: peakGain, hinf: hinfNorm, h2: h2Norm };

function setUp(given, structure, norm) {
  const plant = parsePlant(given);
  const problem = problemOf({ plant, structure, terms: parseTerms([{ norm }], plant.D11.rows, plant.D11.cols, {}) });
  const { family } = problem;
  const closed = (x) => closeLoop(given, exportRealization(fromSystemMatrix(family.gain(x).K, family.order), plant.dt));
  return { problem, family, closed };
}

/** Each branch as [value, ...gradient]. */
function summed(branches, count) {
  return toRows(branches).map(([, ...row]) => {
    const total = row.slice(0, count + 1);
    for (let k = count + 1; k < row.length; k += count + 1)
      for (let j = 0; j <= count; j++) total[j] += Math.sign(row[k]) * row[k + j];
    return total;
  });
}

const highest = (rows) => rows.reduce((best, row) => (row[0] > best[0] ? row : best));

function differences(f, x, step) {
  return x.map((value, j) => {
    const [below, above] = [-1, 1].map((side) => f(x.with(j, value * (1 + side * step))));
    return (above - below) / (2 * step);
  });
}

/** Against the proved norms, which share no code with these kernels. The gradient is taken in log |x|. */
function expectMatch(plant, structure, norm, x, step = 1e-6) {
  const { problem, family, closed } = setUp(plant, structure, norm);
  const [value, ...gradient] = highest(summed(branchesOf(norm, problem.terms[0].loop, family.gain(x)), x.length));
  const exact = (at) => NORMS[norm](closed(at), { tolerance: 1e-13 }).lower;
  expect(Math.abs(value / exact(x) - 1)).toBeLessThan(2e-8);
  expectSameNumbers([value, gradient.map((slope, j) => slope * x[j])], [value, differences(exact, x, step)], 1e-5);
}

describe("values and gradients", () => {
  test("the rows of the double scroll", () => {
    const { parameters, expected, tolerance } = cases["double-scroll-gradient"];
    const { plant, centre } = cases["double-scroll-published-pid"];
    const A = plant.A.map((row, i) => row.map((x, j) => x + plant.B[i][j] * centre[j][j]));
    const { problem, family } = setUp({ ...plant, A }, "pi", "peak");
    const rows = summed(branchesOf("peak", problem.terms[0].loop, family.gain(parameters)), 2);
    expectSameNumbers(
      rows.map(([sum]) => sum),
      expected.rowSums,
      1e-8,
    );
    expectSameNumbers(
      rows.map((row) => row.slice(1)),
      expected.rowGradients,
      tolerance,
    );
  });

  test.each(["peak", "hinf", "h2"])("%s on random loops with feedthrough, in any units", (norm) => {
    for (const seed of range(6)) {
      const random = seeded(seed);
      const system = seed % 2 ? discreteSystem(random, 4, 4, 3, 0.8) : continuousSystem(random, 4, 4, 3, -0.5);
      if (norm === "h2" && system.dt === 0) for (const row of system.D) row.splice(0, 2, 0, 0);
      const plant = { ...rescaleStates(random, system, 4), nmeas: 2, ncon: 1 };
      expectMatch(plant, { order: 1 }, norm, [-0.5, ...range(5).map(() => 0.01 * random.normal())], 1e-5);
    }
  });

  const lags = { num: [1], den: [1, 3, 3, 1], dt: 0 };
  const doublePole = { num: [0.5, 1, 0.5], den: [1, 0.002, 1e-6], dt: 0 };
  const weighted = mixedSensitivity(lags, { w1: { num: [0.5, 0.2], den: [1, 1e-4], dt: 0 }, w2: 0.01 });
  const ringing = mixedSensitivity({ num: [1], den: [1, 0.02, 1], dt: 0 }, { w3: 1 });
  const delayed = mixedSensitivity({ b: [...range(90).fill(0), 1] }, { w1: 1 });
  test.each([
    ["a stiff loop", weighted, "pid", [1.5, 0.01, 0.8, 1e-3]],
    ["a weight with a double pole", mixedSensitivity(lags, { w1: doublePole }), "pi", [0.7, 0.3]],
    ["a loop that rings", ringing, "pd", [0.5, 0.003, 0.1]],
    [
      "fine sampling",
      discretize(mixedSensitivity(lags, { w1: { num: [0.5, 0.2], den: [1, 0.05], dt: 0 } }), 0.005),
      "pid",
      [1.5, 0.6, 0.8, 0.05],
    ],
    ["pulses in a long delay line", delayed, "gain", [0.4]],
  ])("%s", (_, plant, structure, x) => {
    for (const norm of ["peak", "hinf"]) expectMatch(plant, structure, norm, x, 1e-5);
  });

  test.each([0, 0.1])("the decay rate at dt = %d", (dt) => {
    const plant = mixedSensitivity(dt ? discretize(lags, dt) : lags, { w1: 1 });
    const { problem, family, closed } = setUp(plant, "pid", "peak");
    const x = [4, 1.5, 0.3, 0.1];
    const growth = (at) => Math.max(...poles(closed(at)).map(({ re, im }) => (dt ? Math.log(Math.hypot(re, im)) : re)));
    const [value, ...gradient] = highest(summed(decayBranches(problem.dynamics[0], family.gain(x), -100), 4));
    expectSameNumbers(
      [value, gradient.map((slope, j) => slope * x[j])],
      [growth(x), differences(growth, x, 1e-5)],
      1e-6,
    );
  });
});

test("a step without curvature is the optimum of its linear program, and its multipliers balance", async () => {
  for (const seed of range(8)) {
    const random = seeded(seed);
    const [count, kinks] = [random.integer(1, 5), random.integer(0, 6)];
    const groups = [0, 0, 0, 1, 1];
    const rows = random.matrix(groups.length * (1 + kinks), 1 + count);
    const program = {
      rows,
      layout: build(groups.length, 2, (i, j) => (j ? kinks : groups[i])),
      weights: rowVector(Float64Array.of(1, 3)),
      H: scaled(identity(count), 1e-12),
      lower: build(1, count, () => -1),
      upper: build(1, count, () => 0.5),
    };
    const { step, tops, multipliers } = minimaxStep(program, 1e-11);
    const lp = new LinearModel();
    const d = lp.vector("d", count, { min: -1, max: 0.5 });
    const affine = toRows(rows).map(([c, ...a]) => d.reduce((sum, x, j) => sum.plus(x, a[j]), d[0].times(0).plus(c)));
    const branches = groups.map((_, i) =>
      affine[i * (1 + kinks)].plus(lp.norm1(affine.slice(i * (1 + kinks) + 1, (i + 1) * (1 + kinks)))),
    );
    const cost = lp.max(branches.slice(0, 3)).plus(lp.max(branches.slice(3)), 3);
    expect(tops.data[0] + 3 * tops.data[1]).toBeCloseTo((await lp.minimize(cost)).value(cost), 7);
    for (const j of range(count).filter((j) => Math.abs(step.data[j] + 0.25) < 0.749))
      expect(toRows(rows).reduce((sum, row, i) => sum + multipliers.data[i] * row[1 + j], 0)).toBeCloseTo(0, 5);
  }
});
