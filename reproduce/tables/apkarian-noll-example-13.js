// The double scroll under the printed PID. The inputs are (p, u) and the outputs (q, y).
import { closeLoop, dcGain, poles, sectorTest } from "peakgain";

export const source = 'Apkarian and Noll, "Mixed L1/H∞-synthesis for L∞-stability", Example 13';
export const reasons = {
  cut: "The printed value is ours cut off, not rounded.",
  sectors: "The sector is tight for the first component only.",
  integrator: "That state is u / 0.000352, and a gain of 0.0003523, which prints the same, gives the paper's value.",
};

const plant = {
  A: [
    [-2, 8.8, 0],
    [1, -1, 1],
    [0, -15, 0],
  ],
  B: [
    [5, 0, 0, 1],
    [0, 0.1, 0, 1],
    [0, 0, 0.3, 1],
  ],
  C: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [1, 1, 1],
  ],
  dt: 0,
  nmeas: 1,
  ncon: 1,
};
// -0.796 + 0.000352 / s + 0.097 / (940 s + 1)
const controller = {
  A: [
    [0, 0],
    [0, -1 / 940],
  ],
  B: [[1], [1]],
  C: [[0.000352, 0.097 / 940]],
  D: [[-0.796]],
  dt: 0,
};
const a = [0.1, 0.2, 0.3];
const c = [2, 3, 4];
const rho = [0.1, 0.2, 0.3];
const phi = (/** @type {number} */ q, /** @type {number} */ i) =>
  (q ** 2 / (a[i] + q ** 2)) * (Math.tanh(c[i] * q) + rho[i] * q);

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const [mode] = poles(plant);
  compare("unstable mode", "0.1422 3.0189", [mode.re, Math.abs(mode.im)]);

  const loop = closeLoop(plant, controller);
  const lower = [0, 0, 0];
  const bounded = sectorTest(loop, { sector: { lower, upper: rho }, holds: "asymptotically" });
  compare("peak gain", "5.34", bounded.gain, reasons.cut);
  compare("BIBO-stable", true, bounded.certified);

  const grid = Array.from({ length: 5000 }, (_, k) => (k + 1) / 1000);
  const upper = rho.map((_, i) => Math.max(...grid.map((q) => phi(q, i) / q)));
  compare("true sectors", "1.17 1.17 1.17", upper, reasons.sectors);
  const circle = sectorTest(loop, { sector: { lower, upper: [1.17, 1.17, 1.17] }, holds: "everywhere" });
  compare("circle test passes", false, circle.certified);

  // An equilibrium is a fixed point of the DC gain from p to the state, whose first three entries are q.
  const gains = dcGain({ A: loop.A, B: loop.B, C: loop.A.map((row, i) => row.map((_, j) => Number(i === j))), dt: 0 });
  let state = [3, 0, -3];
  for (let k = 0; k < 200; k++) state = gains.map((row) => row.reduce((sum, g, i) => sum + g * phi(state[i], i), 0));
  compare("equilibrium", "2.98 -0.0420 -2.94", state.slice(0, 3));
  compare("its integrator", "-237.94", state[3], reasons.integrator);
}
