// Bounds on the worst peak gain over two constant parameters, by semidefinite programs for the head and the tail.
import { robustHeadBound, robustTailBound } from "peakgain/methods";

export const source = 'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", Table 2.2';
export const reasons = {
  digit: "They are one unit of the last digit apart. The cause is unknown.",
  parts: "The printed total is the sum of the rounded parts.",
  small:
    "The printed tails are too small: a necessary condition for the inequalities already needs ours. The cause is unknown.",
};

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
const printed = [
  { N: 0, head: "28.33", tail: "58.18", total: "86.51" },
  { N: 1, head: "69.06", tail: "8.123", total: "77.18" },
  { N: 2, head: "71.53", tail: "3.022", total: "74.55", why: { tail: reasons.digit } },
  { N: 3, head: "73.03", tail: "0.7857", total: "73.82", why: { tail: reasons.digit, total: reasons.parts } },
  { N: 4, head: "73.36", tail: "0.2292", total: "73.59", why: { tail: reasons.small } },
  { N: 5, head: "73.47", tail: "0.05905", total: "73.53", why: { tail: reasons.small } },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const { N, head, tail, total, why } of printed) {
    const [first, rest] = [await robustHeadBound(system, { last: N }), await robustTailBound(system, { last: N })];
    compare(`N = ${N}: head`, head, first.upper);
    compare(`N = ${N}: tail`, tail, rest.upper, why?.tail);
    compare(`N = ${N}: total`, total, first.upper + rest.upper, why?.total);
  }
}
