// Two attractors, under the nonlinearity a tanh(k q) + rho q from the third state to the first.
import { peakGain, poles } from "peakgain";
import { simulateNonlinearLoop } from "peakgain/methods";

export const source = 'Apkarian and Noll, "Mixed L1/H∞-synthesis for L∞-stability", Example 11';
export const reasons = {
  gain: "The printed gain is 0.06% too high. The cause is unknown, and the test passes either way.",
  amplitude: "The printed attractor belongs to a = 8, and the text says a = 10.",
};

const [a, k, rho] = [10, 10, 0.3];
const identity = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** The linear part, with this slope of the nonlinearity absorbed. */
const linear = (/** @type {number} */ slope) => ({
  A: [
    [-10, -3.1, -3 + slope],
    [10, 0, 0],
    [0, 1, 0],
  ],
  B: identity,
  C: identity,
  dt: 0,
});

/** @param {number} amplitude */
function attractor(amplitude) {
  const nonlinearity = (/** @type {number[]} */ q) => [amplitude * Math.tanh(k * q[2]) + rho * q[2], 0, 0];
  const run = { channels: 3, nonlinearity, initialState: [0, 0, 1], samples: 3000, step: 0.01 };
  return simulateNonlinearLoop(linear(0), run).outputs.at(-1)?.[2];
}

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  compare("peak gain of H0", "2.0759", peakGain(linear(rho)), reasons.gain);
  compare("attractor", "2.963", attractor(a), reasons.amplitude);
  compare("attractor for a = 8", "2.963", attractor(8));
  for (const amplitude of [a, -a]) {
    const stable = poles(linear(amplitude * k + rho)).every(({ re }) => re < 0);
    compare(`origin stable for a = ${amplitude}`, false, stable);
  }
}
