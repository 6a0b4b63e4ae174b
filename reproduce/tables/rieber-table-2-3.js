// What each reduction of the multipliers costs in the bound on the Markov parameters up to N.
import { robustHeadBound } from "peakgain/methods";

export const source = 'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", Table 2.3';

// The first two inputs and outputs close through the parameters.
const system = {
  A: [
    [0.2, 0.01],
    [-0.1, -0.01],
  ],
  B: [
    [0.1, 0.2, 3, 2],
    [0.3, -0.2, 3, 1],
  ],
  C: [
    [0.2, -0.3],
    [0.8, 0.5],
    [2, 1],
    [2, 3],
  ],
  D: [
    [0.4, 0.3, 3, 1],
    [-0.6, 0.1, 2, 7],
    [1, 2, 1, -2],
    [-1, 4, -4, 3],
  ],
  dt: 1,
  parameters: [
    { min: -0.1, max: 0.5 },
    { min: -0.3, max: 0.6 },
  ],
};
const printed = /** @type {const} */ ([
  { label: "none", multipliers: "full", first: "69.06", fifth: "73.47" },
  { label: "(a)", multipliers: "shared", first: "69.06", fifth: "73.47" },
  { label: "(b)", multipliers: "nested", first: "69.06", fifth: "75.03" },
  { label: "(c)", multipliers: "block-diagonal", first: "73.21", fifth: "105.0" },
  { label: "(d)", multipliers: "repeated", first: "80.35", fifth: "183.4" },
  { label: "(e) at N", multipliers: "fixed-last", first: "92.85", fifth: "115.1" },
  { label: "(e)", multipliers: "fixed", first: "106.1", fifth: "274.2" },
]);

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const { label, multipliers, first, fifth } of printed) {
    compare(`${label}, N = 1`, first, (await robustHeadBound(system, { last: 1, multipliers })).upper);
    compare(`${label}, N = 5`, fifth, (await robustHeadBound(system, { last: 5, multipliers })).upper);
  }
}
