import { expect, test } from "vitest";
import { impulseResponse, peakGain, starNorm, toStateSpace } from "../../../src/index.js";
import cases from "../../fixtures/robust.json";
import { expectError, expectTight } from "../../support/expect.js";
import { continuousSystem, discreteSystem, rescaleStates, seeded } from "../../support/random.js";

/** The definition for two outputs, by sums over the impulse response and searches by thirds. */
function plainStarNorm(system, radius) {
  const [D, ...rest] = impulseResponse(system, { samples: 400 });
  const gram = (G) => [0, 1, 3].map((k) => G[k >> 1].reduce((sum, x, j) => sum + x * G[k & 1][j], 0));
  const least = (f, low, high) => {
    let [a, b] = [low, high];
    for (let k = 0; k < 70; k++) {
      const [x, y] = [(2 * a + b) / 3, (a + 2 * b) / 3];
      [a, b] = f(x) < f(y) ? [a, y] : [x, b];
    }
    return f((a + b) / 2);
  };
  const [N, terms] = [gram(D), rest.map(gram)];
  const at = (lambda) => {
    const M = [0, 1, 2].map((e) => terms.reduceRight((sum, term) => sum / lambda + term[e], 0) / (1 - lambda));
    const top = (t) => {
      const [a, b, c] = M.map((x, e) => x / t + N[e] / (1 - t));
      return (a + c) / 2 + Math.hypot((a - c) / 2, b);
    };
    return least(top, 0, 1);
  };
  return Math.sqrt(least(at, radius ** 2, 1));
}

test("the thesis' example", () => {
  const norm = starNorm(cases.nominal);
  expectTight(norm, 24.297623450259877, 1e-12);
  expect(norm.gainBound).toBeCloseTo(34.362028616792074, 7);
  expect(norm.lambda).toBeCloseTo(0.0774728, 4);
});

test.each([1, 2, 3, 4])("a random system %i in bad units", (seed) => {
  const random = seeded(seed);
  const system = discreteSystem(random, 2 * seed, 2, seed, 0.6);
  const norm = starNorm(rescaleStates(random, system, 10));
  expectTight(norm, plainStarNorm(system, 0.6), 1e-12);
  expect(norm.gainBound).toBeGreaterThan(peakGain(system).upper);
});

test("continuous time is the limit of fast sampling", () => {
  const system = continuousSystem(seeded(7), 4, 2, 2, -0.5);
  const dt = 1e-7;
  const A = system.A.map((row, i) => row.map((x, j) => Number(i === j) + dt * x));
  const fast = starNorm({ ...system, A, B: system.B.map((row) => row.map((x) => dt * x)), dt });
  const norm = starNorm(system);
  expect(fast.converged).toBe(true);
  expectTight(norm, fast.upper, 1e-6);
});

test.each([
  ["a first-order lag is exact", { b: [3], a: [1, 0.9] }, 30],
  ["a slow one", { b: [1], a: [1, 2 ** -30 - 1] }, 2 ** 30],
  ["a continuous one", { num: [1e-100], den: [1, 1e5], dt: 0 }, 1e-105],
  ["a huge one", { num: [1e200], den: [1, 1e-5], dt: 0 }, 1e205],
  ["a matrix has its largest singular value", { D: [[3, 4]], dt: 0 }, 5],
  ["a delay", { b: [0, 2] }, 2],
  ["a delay in states", { A: [[0]], B: [[1]], C: [[2]], dt: 1 }, 2],
  ["nothing", { A: [[0.5]], B: [[1]], C: [[0]], dt: 1 }, 0],
])("%s", (_, system, value) => expectTight(starNorm(system), value, 1e-14));

test("an FIR filter agrees with its states", () => {
  const filter = { b: seeded(3).rows(1, 12)[0] };
  expectTight(starNorm(filter), starNorm(toStateSpace(filter)).upper, 1e-9);
});

test("a slow state that nothing drives still limits the rate", () => {
  const A = [
    [0, 0],
    [0, 0.8],
  ];
  expectTight(starNorm({ A, B: [[1], [0]], C: [[1, 0]], dt: 1 }), 1 / 0.6, 1e-14);
});

test("a narrow filter has the same norm as a polynomial and as sections", () => {
  const pole = 1 - 2 ** -7;
  const a = [1, -6 * pole, 15 * pole ** 2, -20 * pole ** 3, 15 * pole ** 4, -6 * pole ** 5, pole ** 6];
  const sections = starNorm({ sos: Array(3).fill([1, 0, 0, 1, -2 * pole, pole ** 2]) });
  expect(sections.converged).toBe(true);
  expectTight(starNorm({ b: [1], a }), sections.upper, 1e-9);
});

test("an unstable system is refused", () => expectError(() => starNorm({ b: [1], a: [1, -1] }), "unstable", /pole/));
