// A loop with the projection on a polyhedron: the peak-gain test in polyhedral norms beside the circle test.
import { sectorTest } from "peakgain";
import { polyhedralTest } from "peakgain/methods";

export const source = 'Apkarian and Noll, "Mixed L1/H∞-synthesis for L∞-stability", Example 7';

const systemFor = (/** @type {number} */ rho) => ({
  A: [
    [-1, 2],
    [0.001, -3],
  ],
  B: [
    [2, -1],
    [0, 1],
  ],
  C: [
    [rho, 0],
    [rho, rho],
  ],
  dt: 0,
});
const T = [
  [2, -1],
  [0, 1],
];
const S = [
  [0, 1],
  [0.5, 0.5],
  [0.5, -0.5],
];
const sector = { lower: [0, 0], upper: [1, 1] };
const printed = [
  { rho: 0.499, peak: "0.9988", circle: "1.2597" },
  // biome-ignore lint/suspicious/noApproximativeNumericConstant: the value of the paper
  { rho: 0.434, peak: "0.8687", circle: "0.9995" },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { rho, peak, circle } of printed) {
    compare(`rho = ${rho}: peak gain`, peak, polyhedralTest(systemFor(rho), { T, S }).gain);
    compare(`rho = ${rho}: circle test`, circle, sectorTest(systemFor(rho), { sector, holds: "everywhere" }).loopGain);
  }
}
