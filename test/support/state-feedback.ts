// Checks of a law that share no code with its design: plain arrays, and only the public evaluators.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { evaluateImplicitLaw, evaluateLaw } from "../../src/index.js";
import { ROOT } from "./models.js";
import { discreteSystem, seeded } from "./random.js";

export const CASES = JSON.parse(readFileSync(`${ROOT}test/fixtures/state-feedback.json`, "utf8"));

export const dot = (a, b) => a.reduce((sum, x, j) => sum + x * b[j], 0);
export const times = (M, x) => M.map((row) => dot(row, x));
export const peakOf = (values) => values.reduce((peak, x) => Math.max(peak, Math.abs(x)), 0);
export const support = (points, direction) => peakOf(times(points, direction));

export function randomPlant(seed, n, nw, ncon, nz, radius = 1.1) {
  return { ...discreteSystem(seeded(seed), n, nz, nw + ncon, radius), nmeas: 0, ncon };
}

/** One step of the plant, or of its Euler system. */
export function stepper({ A, B, C, D, nmeas, ncon }, eulerStep) {
  const nz = C.length - nmeas;
  const step = (x, d, u) => {
    const change = A.map((row, i) => dot(row, x) + dot(B[i], [...d, ...u]));
    return {
      next: eulerStep ? x.map((value, i) => value + eulerStep * change[i]) : change,
      z: C.slice(0, nz).map((row, i) => dot(row, x) + (D ? dot(D[i], [...d, ...u]) : 0)),
    };
  };
  const nw = B[0].length - ncon;
  const corners = Array.from({ length: 2 ** nw }, (_, bits) =>
    Array.from({ length: nw }, (_, k) => ((bits >> k) & 1 ? 1 : -1)),
  );
  return { step, corners };
}

/** The note's check, with every corner of the disturbance and the control that `evaluateLaw` gives. */
export function vertexCheck(plant, law) {
  const { step, corners } = stepper(plant, law.eulerStep);
  let [contraction, peak] = [0, 0];
  for (const vertex of law.vertices) {
    for (const d of corners) {
      const { next, z } = step(vertex, d, evaluateLaw(law, vertex));
      contraction = Math.max(contraction, support(law.F, next));
      peak = Math.max(peak, peakOf(z));
    }
  }
  return { contraction, peak };
}

/**
 * The largest |z| that a beam search over the corners of the disturbance finds, with random paths among the worst ones.
 * It also gives the largest share of the box that a state uses.
 */
export function searchWorstCase(plant, { law, stateBox }, { samples = 25, width = 24, evaluate = evaluateLaw } = {}) {
  const { step, corners } = stepper(plant, law.eulerStep);
  const random = seeded(1);
  let beam = [plant.A.map(() => 0)];
  let [peak, used] = [0, 0];
  for (let k = 0; k < samples; k++) {
    const children = beam.flatMap((x) => {
      const u = evaluate(law, x);
      return corners.map((d) => step(x, d, u));
    });
    for (const { next, z } of children) {
      peak = Math.max(peak, peakOf(z));
      used = Math.max(used, peakOf(next.map((value, i) => value / stateBox[i])));
    }
    const scored = children.map(({ next, z }) => ({ next, score: peakOf(z) * (0.2 + random.uniform()) }));
    beam = scored
      .sort((a, b) => b.score - a.score)
      .slice(0, width)
      .map(({ next }) => next);
  }
  return { peak, used };
}

/** Everything that a design promises. Returns the peak that the search reached. */
export function expectSound(plant, design, search = {}) {
  const { law, upper, contraction } = design;
  expect(JSON.parse(JSON.stringify(design))).toEqual(design);
  expect(contraction).toBeLessThan(1);
  const { peak, used } = searchWorstCase(plant, design, search);
  expect(peak).toBeLessThanOrEqual(upper);
  expect(used).toBeLessThanOrEqual(1);
  if (law.kind === "explicit") {
    const found = vertexCheck(plant, law);
    expect(found.peak).toBeLessThanOrEqual(upper);
    expect(found.contraction).toBeLessThanOrEqual(contraction);
    expect(searchWorstCase(plant, design, { width: 4, evaluate: evaluateImplicitLaw }).peak).toBeLessThanOrEqual(upper);
  }
  return peak;
}

export function determinant(rows) {
  if (rows.length === 0) return 1;
  const minor = (j) => rows.slice(1).map((row) => row.filter((_, k) => k !== j));
  return rows[0].reduce((sum, x, j) => sum + (j % 2 ? -x : x) * determinant(minor(j)), 0);
}

/** The sum of the volumes of the cones over the simplices. */
export function volume(points, simplices) {
  const factorial = simplices[0].vertices.reduce((product, _, k) => product * (k + 1), 1);
  return (
    simplices.reduce((sum, { vertices }) => sum + Math.abs(determinant(vertices.map((v) => points[v]))), 0) / factorial
  );
}
