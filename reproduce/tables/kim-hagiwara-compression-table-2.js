// The peak gain over a finite time, by the piecewise-linear approximation on M subintervals.
import { compressionNorm } from "peakgain/methods";

export const source = 'Kim and Hagiwara, "Computing the L∞[0, h)-induced norm of a compression operator", Table II';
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
  { M: 50, estimate: "0.4667", errorBound: "0.0059" },
  { M: 100, estimate: "0.4667", errorBound: "0.0014" },
  { M: 200, estimate: "0.4667", errorBound: "3.5e-4" },
  { M: 500, estimate: "0.4667", errorBound: "5.6e-5" },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { M, estimate, errorBound } of printed) {
    const ours = compressionNorm(system, horizon, {
      approximation: "piecewise-linear",
      subintervals: M,
      balance: false,
    });
    compare(`M = ${M}: estimate`, estimate, ours.estimate);
    compare(`M = ${M}: error bound`, errorBound, ours.errorBound, reasons.norm);
  }
}
