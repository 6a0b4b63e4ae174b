// The peak gain over a finite time, by the staircase approximation on M subintervals.
import { compressionNorm } from "peakgain/methods";

export const source = 'Kim and Hagiwara, "Computing the L∞[0, h)-induced norm of a compression operator", Table I';
export const reasons = {
  norm: "The printed bounds result if the norm of a row is its largest entry. The paper's formula has its absolute sum.",
};

const system = {
  A: [
    [-2, -2],
    [1, 0],
  ],
  B: [[2], [0]],
  C: [[0, -Math.sqrt(5)]],
  dt: 0,
};
const horizon = Math.atan(2) / 2;
const printed = [
  { M: 50, estimate: "0.4518", errorBound: "0.2644" },
  { M: 100, estimate: "0.4593", errorBound: "0.1290" },
  { M: 200, estimate: "0.4630", errorBound: "0.0637" },
  { M: 500, estimate: "0.4652", errorBound: "0.0253" },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { M, estimate, errorBound } of printed) {
    const ours = compressionNorm(system, horizon, { approximation: "staircase", subintervals: M, balance: false });
    compare(`M = ${M}: estimate`, estimate, ours.estimate);
    compare(`M = ${M}: error bound`, errorBound, ours.errorBound, reasons.norm);
  }
}
