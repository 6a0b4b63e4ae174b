import { describe, expect, test } from "vitest";
import { synthesizeL1 } from "../../src/index.js";
import { add, build, dot, largest, withRows } from "../../src/linalg/matrix.js";
import { staticGain } from "../../src/linalg/realization.js";
import { overRows, sandwich } from "../../src/linalg/sequence.js";
import { spectrum } from "../../src/linalg/spectrum.js";
import { parsePlant } from "../../src/model/plant.js";
import { Job } from "../../src/solvers/job.js";
import { certify, lowerBound } from "../../src/synthesis/l1/certificate.js";
import { matchingProblem } from "../../src/synthesis/l1/matching.js";
import { solveOneBlock } from "../../src/synthesis/one-block/solve.js";
import { scalePlant } from "../../src/synthesis/plant-scaling.js";
import { stabilizingGains } from "../../src/synthesis/stabilize.js";
import { youlaFactors } from "../../src/synthesis/youla.js";
import { expectEncloses } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";

const scalar = (x) => build(1, 1, () => x);
const ONE = staticGain(scalar(1));

/** The all-pass factor with a zero at 1/z = a. */
function allPass(a) {
  const s = Math.sqrt(1 - a * a);
  return { A: scalar(a), B: scalar(s), C: scalar(s), D: scalar(-a) };
}

describe("solveOneBlock", () => {
  test.each([0, 0.5, -0.9, 0.9999])("one zero at %d puts H's value there into the first sample", async (a) => {
    const H = build(3, 1, (k) => [1, 2, -0.5][k]);
    const { response, cost, optimal } = await solveOneBlock(allPass(a), ONE, H, new Job({}));
    expect(optimal).toBe(true);
    expect(response.rows).toBe(1);
    expect(cost).toBeCloseTo(Math.abs(1 + 2 * a - 0.5 * a * a), 10);
  });

  test("a zero that U and V share counts twice, and a slow one makes the response long", async () => {
    // The value 0 and the slope -1 at a: the cheapest pair of samples is 0 and the k that minimises (1 + a^k) / k a^k.
    const a = 0.999;
    const H = build(2, 1, (k) => [a, -1][k]);
    const { response, cost } = await solveOneBlock(allPass(a), allPass(a), H, new Job({}));
    const costs = Array.from({ length: 5000 }, (_, k) => (1 + a ** k) / (k * a ** (k - 1)));
    expect(cost / Math.min(...costs)).toBeCloseTo(1, 8);
    expect(response.rows).toBe(costs.indexOf(Math.min(...costs)) + 1);
  });

  test("without zeros the closed loop vanishes", async () => {
    const { cost, q } = await solveOneBlock(ONE, ONE, scalar(3), new Job({}));
    expect([cost, ...q.data]).toEqual([0, -3]);
  });

  test.each(Array.from({ length: 24 }, (_, seed) => seed))("random plant %d", async (seed) => {
    const random = seeded(seed + 1);
    const [n, nz, nw] = [random.integer(1, 6), random.integer(1, 3), random.integer(1, 3)];
    const plant = { ...discreteSystem(random, n, nz + nw, nw + nz, 1.3), nmeas: nw, ncon: nz };
    if (seed % 2 && n >= nz) plant.D = plant.D.map((row) => row.map((x, j) => (j < nw ? x : 0)));
    const parsed = parsePlant(plant);
    const units = scalePlant(parsed, spectrum(parsed.A));
    const problem = matchingProblem(youlaFactors(units, stabilizingGains(units)), 1e-13);
    const { U, V, H, unit, tail } = problem;
    const { response, q, G, cost, optimal } = await solveOneBlock(U, V, H, new Job({}));
    expect(optimal).toBe(true);
    const samples = Math.max(H.rows, q.rows + tail);
    const reached = add(withRows(H, samples), sandwich(U, q, V, samples));
    expect(largest(add(reached, withRows(response, samples), -1))).toBeLessThan(1e-9);
    if (unit * cost < 1e-9) return;
    expect(overRows(G, nz, "max").reduce((sum, level) => sum + level)).toBeCloseTo(1, 9);
    expect(dot(withRows(G, H.rows), H) / cost).toBeCloseTo(1, 9);
    expect(lowerBound(certify(problem, G)) / (unit * cost)).toBeCloseTo(1, 7);
    if (seed < 8) expectEncloses(await synthesizeL1(plant, { tolerance: 1e-4 }), unit * cost, 1e-9);
  });
});
