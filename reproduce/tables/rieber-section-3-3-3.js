// The least peak gain of T under a bound on the H-infinity norm of S, for G = 2 z / (z^2 - 2).
import { scaledQDesign, youlaFactors } from "peakgain/methods";

export const source =
  'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", section 3.3.3';

// The outputs are T w, S w and the error.
const plant = {
  A: [
    [0, 2],
    [1, 0],
  ],
  B: [
    [0, 1],
    [0, 0],
  ],
  C: [
    [2, 0],
    [-2, 0],
    [-2, 0],
  ],
  D: [
    [0, 0],
    [1, 0],
    [1, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
};
// The thesis does not give its gains. These are deadbeat.
const gains = { F: [[0, -2]], L: [[0], [0.5]] };
/** @type {import("peakgain").Term[]} */
const terms = [
  { norm: "peak", outputs: [0] },
  { norm: "hinf", outputs: [1], bound: 2.4 },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const N of [3, 20]) {
    const { upper } = await scaledQDesign(youlaFactors(plant, gains), { terms, taps: N + 1, method: "sdp" });
    compare(`N = ${N}`, "2.227", upper);
  }
}
