import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { closeLoop, impulseResponse, peakGain } from "../../../src/index.js";
import { discreteSystem, seeded } from "../../support/random.js";

export const fixture = (name) =>
  JSON.parse(readFileSync(new URL(`../../fixtures/${name}.json`, import.meta.url), "utf8"));

export const OPTIMA = Object.fromEntries(fixture("optima").map((optimum) => [optimum.id, optimum]));

export const seeds = (count) => Array.from({ length: count }, (_, k) => k + 1);

/** An unstable plant with D22, up to `spare` more z than u and w than y, and for even seeds a delay from u to z. */
export function randomPlant(seed, spare = 1) {
  const random = seeded(seed);
  const [ncon, nmeas] = [random.integer(1, 2), random.integer(1, 2)];
  const [nz, nw] = [ncon + random.integer(0, spare), nmeas + random.integer(0, spare)];
  const system = discreteSystem(random, random.integer(2, 4), nz + nmeas, nw + ncon, 1.2);
  const D = system.D.map((row, i) => row.map((x, j) => (seed % 2 === 0 && i < nz && j >= nw ? 0 : x)));
  return { ...system, D, nmeas, ncon };
}

/** z = H w + U u and y = w, for polynomials in 1/z, one of each for every output. Q is then the controller itself. */
export function matchingPlant(H, U) {
  const n = Math.max(...[...H, ...U].map((p) => p.length)) - 1;
  const taps = (p) => Array.from({ length: n }, (_, k) => p[k + 1] ?? 0);
  const states = Array.from({ length: 2 * n }, (_, k) => k);
  return {
    A: states.map((i) => states.map((j) => Number(i === j + 1 && i !== n))),
    B: states.map((i) => [Number(i === 0), Number(i === n)]),
    C: [...H.map((h, i) => [...taps(h), ...taps(U[i])]), states.map(() => 0)],
    D: [...H.map((h, i) => [h[0], U[i][0]]), [1, 0]],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
}

export function expectNear(actual, expected, tolerance) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(tolerance * Math.abs(expected));
}

export const loopResponse = (plant, controller, samples) => impulseResponse(closeLoop(plant, controller), { samples });

/** The design is plain data, and its cost is what the main entry finds for it. */
export function expectTrueCost(plant, design) {
  expect(JSON.parse(JSON.stringify(design))).toEqual(design);
  expectNear(peakGain(closeLoop(plant, design.controller)).upper, design.upper, 1e-7);
}

export function innerProduct(X, Y) {
  const y = Y.flat(2);
  return X.flat(2).reduce((sum, x, k) => sum + x * (y[k] ?? 0), 0);
}
