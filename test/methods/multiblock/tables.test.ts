// The numerical examples of Diaz-Bobillo and Dahleh, against values recomputed with other software.
import { describe, expect, test } from "vitest";
import { closeLoop, hinfNorm, peakGain } from "../../../src/index.js";
import { multiblockL1, supportStructure } from "../../../src/methods/index.js";
import { expectEncloses, expectRejection } from "../../support/expect.js";
import { expectNear, expectTrueCost, fixture, OPTIMA } from "./plants.js";

const method = "delay-augmentation";
const X29 = OPTIMA["x29-optimum"].plant;
const rowSums = ({ entries }) => entries.upper.map((row) => row.reduce((sum, x) => sum + x));

describe.each(fixture("multiblock-tables"))("$id", ({ plant: id, tolerance, original, rows, ...table }) => {
  const { plant } = OPTIMA[id];
  const { leadingRows, leadingColumns } = table;
  const lines = [
    ...(original ? [{ ...original, order: { leadingRows: [0], leadingColumns: [0] } }] : []),
    ...rows.map((row) => ({ ...row, order: { leadingRows, leadingColumns } })),
  ];

  test.each(lines)("delay augmentation at N = $N", async ({ N, order, lower, upper, length, printed }) => {
    const design = await multiblockL1(plant, { method, N, ...order });
    expectNear(design.lower, lower, tolerance);
    // Only at N = 1 of Table 2 is the controller not unique. The smallest inactive row gives the printed bound.
    expectNear(design.upper, upper ?? 1.1602, upper ? tolerance : 5e-5);
    expect(design.lengths[order.leadingRows[0]][order.leadingColumns[0]]).toBe(length ?? printed.lengths[0]);
    expectTrueCost(plant, design);
    // The printed line for N = 15 belongs to no N.
    if (N !== 15) expect(design.controller.A.length).toBeLessThanOrEqual(printed.order);
  });

  test.each(rows.filter((row) => "fmv" in row))("FMV at N = $N", async ({ N, fmv, printed }) => {
    const solving = multiblockL1(plant, { method: "fmv", N });
    if (fmv === null) return expectRejection(solving, "infeasible", new RegExp(`ends by sample N = ${N}`));
    const design = await solving;
    expectNear(design.upper, fmv, tolerance);
    expect(design.response).toHaveLength(N + 1);
    expect(design.controller.A.length).toBeLessThanOrEqual(printed.fmv_order);
    expectTrueCost(plant, design);
  });

  test.each(rows.filter((row) => "fme" in row))("FME at N = $N", async ({ N, fme }) => {
    expectNear((await multiblockL1(plant, { method: "fme", N })).lower, fme, tolerance);
  });
});

test.each([
  ["example-1a-optimum", 60, 1e-7],
  ["example-1b-optimum", 60, 1e-7],
  ["example-2-optimum", 60, 1e-7],
  ["x29-optimum", 300, 1e-6],
  ["x29-optimum-tustin-weight", 120, 1e-2],
])("scaled-Q encloses %s with %d taps", { timeout: 60_000 }, async (id, N, tolerance) => {
  const { plant, lower, upper } = OPTIMA[id];
  const design = await multiblockL1(plant, { method: "scaled-q", N, tolerance });
  expect(design.converged).toBe(true);
  expect(design.lower).toBeLessThanOrEqual(upper);
  expect(design.upper).toBeGreaterThanOrEqual(lower);
});

test("Example I (a) is decided by its first row, with a controller of order 2", async () => {
  const { plant } = OPTIMA["example-1a-optimum"];
  const design = await multiblockL1(plant, { method: "reordering", leadingRows: [1], N: 2 });
  expectEncloses(design, 176 / 225);
  expect(design.converged).toBe(true);
  expect(design.controller.A).toHaveLength(2);
  expect(design.steps.map(({ N, leading }) => [N, ...leading.rows])).toEqual([
    [2, 1],
    [2, 0],
  ]);
  expectNear(rowSums(peakGain(closeLoop(plant, design.controller)))[1], 0.20404444448780387, 1e-6);
  expect(supportStructure(design.steps).dominant).toEqual({ rows: [0], columns: [0], kind: "total" });
});

test("reordering finds the third-order controller of Table 4", async () => {
  const design = await multiblockL1(OPTIMA["example-1b-optimum"].plant, { method: "reordering" });
  expect(design.converged).toBe(true);
  expectEncloses(design, 1.00262638, 1e-8);
  expect(design.controller.A).toHaveLength(3);
  expect(supportStructure(design.steps)).toMatchObject({
    activeRows: [0, 1],
    settled: [[false], [true]],
    dominant: { rows: [1], columns: [0], kind: "partial" },
  });
});

test("reordering takes the steps of Table 5", async () => {
  const progress = [];
  const options = { N: 3, tolerance: 2e-4, onProgress: (bounds) => progress.push(bounds.upper) };
  const { steps, upper } = await multiblockL1(OPTIMA["example-2-optimum"].plant, { method: "reordering", ...options });
  const table = fixture("multiblock-tables")[4];
  const printed = [table.original, ...table.rows];
  expect(steps.map(({ N, leading }) => [N, ...leading.columns])).toEqual(
    printed.map(({ N }, k) => [N, Math.min(k, 1)]),
  );
  for (const [k, step] of steps.entries()) expectNear(step.upper, printed[k].upper, 1e-6);
  // At N = 9 the bound rises, and the earlier controller is kept.
  expect(progress[7]).toBe(steps[6].upper);
  expect(upper).toBe(steps[10].upper);
  expect(supportStructure(steps.slice(0, 9)).dominant).toEqual({ rows: [0], columns: [1], kind: "partial" });
});

test("reordering puts the X-29's sensitivity first, and says where it stopped", async () => {
  const design = await multiblockL1(X29, { method: "reordering", N: 4, maxN: 8 });
  expect(design.steps.map(({ leading }) => leading.rows[0])).toEqual([0, 1, 1, 1, 1, 1]);
  expect(design).toMatchObject({ converged: false, reason: expect.stringMatching(/N = 8/) });
});

test("the norms of the l1 design in Table 7", async () => {
  const { controller } = await multiblockL1(X29, { method, N: 80, leadingRows: [1] });
  const loop = closeLoop(X29, controller);
  const row = (i) => ({ ...loop, C: [loop.C[i]], D: [loop.D[i]] });
  const norms = [...[loop, row(0), row(1)].map((system) => hinfNorm(system).upper), ...rowSums(peakGain(loop))];
  const expected = [3.8005945932765877, 2.8214268275633816, 3.565339209726266, 4.032429032155691, 4.00730534646453];
  for (const [k, norm] of norms.entries()) expectNear(norm, expected[k], 1e-3);
  expect(controller.A).toHaveLength(6);
});
