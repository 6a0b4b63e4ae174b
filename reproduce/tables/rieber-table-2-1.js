// Bounds on a peak gain: the Markov parameters up to N, and the Hankel or the star bound on the rest.
import { peakGain, starNorm } from "peakgain";
import { truncatedGain } from "peakgain/methods";

export const source = 'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", Table 2.1';
export const reasons = {
  above: "The printed star bounds are valid, and 0.002% above the least one.",
  parts: "The printed total is the sum of the rounded parts.",
};

const system = {
  A: [
    [0.2, 0.01],
    [-0.1, -0.01],
  ],
  B: [
    [3, 2],
    [3, 1],
  ],
  C: [
    [2, 1],
    [2, 3],
  ],
  D: [
    [1, -2],
    [-4, 3],
  ],
  dt: 1,
};
/**
 * @type {{ N: number, bound: "hankel" | "star", head: string, tail: string, total: string,
 *   why?: Record<string, string> }[]}
 */
const printed = [
  { N: 2, bound: "hankel", head: "29.46000", tail: "0.65154", total: "30.11154" },
  {
    N: 2,
    bound: "star",
    head: "29.46000",
    tail: "0.41332",
    total: "29.87332",
    why: { tail: reasons.above, total: reasons.above },
  },
  { N: 6, bound: "hankel", head: "29.59560", tail: "9.4400e-4", total: "29.59654", why: { total: reasons.parts } },
  { N: 6, bound: "star", head: "29.59560", tail: "5.9867e-4", total: "29.59620", why: { tail: reasons.above } },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  compare("peak gain", "29.59580", peakGain(system));
  for (const { N, bound, head, tail, total, why } of printed) {
    const ours = truncatedGain(system, { last: N, tail: bound });
    compare(`N = ${N}, ${bound}: head`, head, ours.head);
    compare(`N = ${N}, ${bound}: tail`, tail, ours.tail, why?.tail);
    compare(`N = ${N}, ${bound}: total`, total, ours.upper, why?.total);
  }
  compare("bound by the star norm", "34.36", starNorm(system).gainBound);
}
