// The upper bounds on their own, where no good lower bound can hide a fault in them.
import { expect, test } from "vitest";
import { boxBound } from "../../../src/analysis/robust/box-bound.js";
import { firstCells, graphOf, halved, withVertices } from "../../../src/analysis/robust/cells.js";
import { varyingOf } from "../../../src/analysis/robust/family.js";
import { proveLevel } from "../../../src/analysis/robust/level-proof.js";
import { firstBounds } from "../../../src/analysis/robust/start.js";
import { atParameters, peakGain, robustPeakGain } from "../../../src/index.js";
import { centred, parseUncertain } from "../../../src/model/uncertain.js";
import { Job } from "../../../src/solvers/job.js";
import { seeded } from "../../support/random.js";
import { gridOf, randomLft, replay } from "../../support/uncertain.js";

const SEEDS = Array.from({ length: 12 }, (_, k) => k);

function drawn(seed, radius) {
  const random = seeded(500 + seed);
  const repeats = [[1], [2], [1, 1], [3], [2, 1], [1, 2]][seed % 6];
  const shape = { n: 1 + (seed % 4), p: 1 + (seed % 2), q: 1 + (seed % 3), repeats, radius, size: 0.4 * (1 - radius) };
  return { random, system: randomLft(random, shape) };
}

test.each(SEEDS)("the bound on a box holds, and its error is of second order: %i", (seed) => {
  const { system } = drawn(seed, 0.8);
  // Every third system is taken as a continuous one, which goes the other way to its bound.
  if (seed % 3 === 2)
    Object.assign(system, { dt: 0, A: system.A.map((row, i) => row.map((x, j) => x - Number(i === j))) });
  const errors = [0.1, 0.01].map((share) => {
    const parameters = system.parameters.map((own) => ({ ...own, max: own.min + share * (own.max - own.min) }));
    const accuracy = { tolerance: 1e-9, reached: 0, deadline: Infinity };
    const { upper } = boxBound(centred(parseUncertain({ ...system, parameters })), accuracy);
    const gains = gridOf({ parameters }, 4).map((values) => peakGain(atParameters(system, values)).lower);
    return upper / Math.max(...gains) - 1;
  });
  expect(Math.min(...errors)).toBeGreaterThanOrEqual(0);
  expect(errors[1]).toBeLessThan(errors[0] / 30);
});

test.each(SEEDS)("no level below a simulated peak is proved, whatever the cells: %i", async (seed) => {
  const { random, system } = drawn(seed, 0.5);
  const maxStep = system.parameters.map(({ min, max }, i) => (max - min) * [1, 0.25, 0.13, 0][(seed + 2 * i) % 4]);
  const { worstCase } = await robustPeakGain(system, { variation: { maxStep }, tolerance: 0.02 });
  const level = replay(system, worstCase) * (1 - 1e-8);
  const lft = parseUncertain(system);
  const varying = varyingOf(centred(lft), lft.parameters, maxStep);
  const job = new Job({});
  const { box } = firstBounds(centred(lft), job);
  let cells = firstCells(varying);
  for (let round = 0; round < 7; round++) {
    const levels = { level, alarm: level * (1 - 1e-8) };
    expect(await proveLevel(varying, graphOf(varying, cells), box, levels, job)).toHaveProperty("steps");
    const split = (cell) =>
      random.uniform() < 0.8 ? halved(varying, cell, random.integer(0, maxStep.length - 1)) : [cell];
    cells = withVertices(varying, cells.flatMap(split));
  }
});
