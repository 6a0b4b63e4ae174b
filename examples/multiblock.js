// Tables 1 to 6 of Diaz-Bobillo and Dahleh, "Minimization of the maximum peak-to-peak gain: the general multiblock
// problem". docs/multiblock.md lists where the printed numbers differ.
import { readFileSync } from "node:fs";
import { PeakgainError } from "peakgain";
import { multiblockL1, supportStructure } from "peakgain/methods";

/** @typedef {import("peakgain").Plant} Plant */
/** @typedef {import("peakgain/methods").AugmentationStep & { order: number }} Step */

// Both examples control P = λ (λ - 0.5) / ((λ - 0.1) (1 - 0.5 λ)), with λ = 1/z. The first two states are its own.

/**
 * The sensitivity weighted by 0.02 / (1 - 0.2 λ), and its complement weighted by 0.004 rho / (1 - 0.6 λ).
 * @param {number} rho
 */
const exampleI = (rho) => ({
  A: [
    [10.5, -5, 0, 0],
    [1, 0, 0, 0],
    [5, -10, 0.2, 0],
    [5, -10, 0, 0.6],
  ],
  B: [
    [0, 1],
    [0, 0],
    [1, 0],
    [0, 0],
  ],
  C: [
    [0.1, -0.2, 0.004, 0],
    [0.02 * rho, -0.04 * rho, 0, 0.0024 * rho],
    [5, -10, 0, 0],
  ],
  D: [
    [0.02, 0],
    [0, 0],
    [1, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
});

/** From an output disturbance and measurement noise, both weighted, to the output and a tenth of the control. */
const exampleII = {
  A: [
    [10.5, -5, 0, 0],
    [1, 0, 0, 0],
    [0, 0, 0.6, 0],
    [0, 0, 0, 0.25],
  ],
  B: [
    [0, 0, 1],
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
  ],
  C: [
    [5, -10, 0.24, 0],
    [0, 0, 0, 0],
    [5, -10, 0.24, -0.5],
  ],
  D: [
    [0.4, 0, 0],
    [0, 0, 0.1],
    [0.4, 1, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
};

const x29 = JSON.parse(readFileSync(new URL("x29.json", import.meta.url), "utf8"));

/** @param {number} last */
const upTo = (last) => Array.from({ length: last }, (_, k) => k + 1);
/** @param {(string | number)[]} cells */
const print = (...cells) => console.log(cells.map((cell, k) => String(cell).padStart(k === 0 ? 3 : 14)).join(""));

/**
 * The paper lists the lengths with the leading row and column first.
 * @param {Step} step
 */
function lengthsOf({ lengths, leading }) {
  /** @type {<T>(list: T[], leading: number[]) => T[]} */
  const leadingFirst = (list, [index]) => [list[index], ...list.filter((_, k) => k !== index)];
  const rows = leadingFirst(lengths, leading.rows).map((row) => leadingFirst(row, leading.columns).join(" "));
  return rows.join("; ");
}

/** @type {(plant: Plant, N: number) => Promise<(string | number)[]>} */
async function fmvCells(plant, N) {
  try {
    const { upper, controller } = await multiblockL1(plant, { method: "fmv", N });
    return [upper.toPrecision(6), controller.A.length];
  } catch (error) {
    if (!(error instanceof PeakgainError && error.code === "infeasible")) throw error;
    return ["infeasible"];
  }
}

/**
 * The problems with these delays, one output leading throughout.
 * @type {(plant: Plant, row: number, delays: number[]) => Promise<Step[]>}
 */
async function withLeadingRow(plant, row, delays) {
  const steps = [];
  for (const N of delays) {
    const design = await multiblockL1(plant, { method: "delay-augmentation", N, leadingRows: [row] });
    steps.push({ ...design, order: design.controller.A.length });
  }
  return steps;
}

/** @type {(title: string, steps: Step[], fmvPlant?: Plant) => Promise<void>} */
async function table(title, steps, fmvPlant) {
  console.log(`\n${title}`);
  print("N", "lower", "upper", "lengths", "order", ...(fmvPlant ? ["FMV upper", "FMV order"] : []));
  for (const step of steps) {
    const bounds = [step.lower, step.upper].map((bound) => bound.toPrecision(6));
    print(step.N, ...bounds, lengthsOf(step), step.order, ...(fmvPlant ? await fmvCells(fmvPlant, step.N) : []));
  }
  const { dominant } = supportStructure(steps);
  if (dominant) console.log(`Entry (${dominant.rows}, ${dominant.columns}) appears ${dominant.kind}ly dominant.`);
}

const [a, b] = [exampleI(1), exampleI(6)];
await table("Table 1: Example I (a)", await withLeadingRow(a, 0, upTo(6)), a);
await table("Table 2: Example I (a), outputs swapped", await withLeadingRow(a, 1, [...upTo(8), 15]));
await table("Table 3: Example I (b)", await withLeadingRow(b, 0, upTo(8)), b);
await table("Table 4: Example I (b), outputs swapped", await withLeadingRow(b, 1, upTo(8)));
const { steps } = await multiblockL1(exampleII, { method: "reordering", N: 3, maxN: 12 });
await table("Table 5: Example II, inputs swapped after the first line", steps, exampleII);
await table("Table 6: the X-29, outputs swapped after the first line", [
  ...(await withLeadingRow(x29, 0, [4])),
  ...(await withLeadingRow(x29, 1, [5, 6, 7, 8, 9, 10, 20, 40, 80])),
]);
