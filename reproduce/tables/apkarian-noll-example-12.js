// Chua's circuit is chaotic, and still bounded. Its diode is alpha tanh(2 q) + alpha rho q.
import { sectorTest } from "peakgain";

export const source = 'Apkarian and Noll, "Mixed L1/H∞-synthesis for L∞-stability", Example 12';

const [alpha, beta, rho] = [8.3, 16.5, 0.25];
const circuit = {
  A: [
    [-alpha, alpha, 0],
    [1, -1, 1],
    [0, -beta, 0],
  ],
  B: [[1], [0], [0]],
  C: [[1, 0, 0]],
  dt: 0,
};

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const sector = { lower: [alpha * rho], upper: [alpha * rho] };
  compare("BIBO-stable", true, sectorTest(circuit, { sector, holds: "asymptotically" }).certified);
}
