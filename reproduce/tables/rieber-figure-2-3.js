// The best bound by head and tail for parameters that vary at will. The programs hold every sequence of corners.
import { robustHeadBound, robustTailBound } from "peakgain/methods";

export const source =
  'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", Figure 2.3(b)';
export const slow = true;
export const reasons = {
  horizon: "The thesis does not give its N. Its value lies between ours for N = 4, which is 78.13, and for N = 5.",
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
const N = 5;

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const options = /** @type {const} */ ({ last: N, variation: "arbitrary", multipliers: "none" });
  const [head, tail] = [await robustHeadBound(system, options), await robustTailBound(system, options)];
  compare("head and tail", "78.10", head.upper + tail.upper, reasons.horizon);
}
