// For these patterns of signs, the equalized performance of 1 / a is its peak gain.
import { peakGain } from "peakgain";
import { equalizedPerformance } from "peakgain/methods";

export const source = 'Halpern and Polyak, "Optimal tracking with fixed order controllers", Lemma 2';

const denominators = [
  [1, -0.2, -0.3, -0.1, 0, 0, 0, 0, -0.2],
  [1, 0.2, -0.3, 0.1, 0, 0, 0, 0, -0.2],
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const [k, a] of denominators.entries()) {
    compare(`example ${k + 1}: equalized performance`, "5.0", equalizedPerformance({ b: [1], a }).upper);
    compare(`example ${k + 1}: peak gain`, "5.0", peakGain({ b: [1], a }));
  }
}
