// The peak gain of one system, from its state-space form (4.12) and from its left fraction in ascending powers of z.
import { peakGain } from "peakgain";
import { leftFractionGain } from "peakgain/methods";

export const source = 'Hurák, "ℓ1 Optimal Control - A Polynomial Approach", section 4.5';
export const reasons = {
  rounded: "The fraction is printed to two digits, which moves its slowest poles from a modulus of 0.871 to 0.854.",
};

const system = {
  A: [
    [1, -0.6, 0.8],
    [0.6, 0.4, -0.5],
    [-0.3, 0.1, -0.9],
  ],
  B: [
    [0, 0],
    [1, 0],
    [0, 1],
  ],
  C: [
    [1, 0, 0],
    [0, 1, 0],
  ],
  D: [
    [0.5, 0],
    [-0.5, 0],
  ],
  dt: 1,
};
const fraction = {
  D: [
    [
      [0.21, -0.25, -0.9],
      [-0.59, -0.26, 0.56],
    ],
    [
      [1, -0.53],
      [0.021, -0.85],
    ],
  ],
  N: [
    [
      [0.9, 0.57, -0.73],
      [-0.79, -0.25, -0.9],
    ],
    [
      [-0.34, 0.16],
      [1, -0.53],
    ],
  ],
};

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  compare("state space", "9.7441", peakGain(system));
  compare("fraction, by division", "9.7441", leftFractionGain(fraction, { method: "division" }), reasons.rounded);
  compare("fraction, by FFT", "9.7441", leftFractionGain(fraction, { method: "fft" }), reasons.rounded);
}
