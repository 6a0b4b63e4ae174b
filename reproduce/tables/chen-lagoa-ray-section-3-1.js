// The equalized performance of one transfer function, written with three different common factors.
import { equalizedPerformance } from "peakgain/methods";

export const source =
  'Chen, Lagoa and Ray, "On the design of discrete-time fixed-order controllers for persistent disturbance rejection", section 3.1';

const printed = [
  { b: [1, -0.1], a: [1, -0.8], level: "5.5" },
  { b: [1, 0, -0.01], a: [1, -0.7, -0.08], level: "4.5909" },
  { b: [1, 0.8, -0.09], a: [1, 0.1, -0.72], level: "10.5" },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { b, a, level } of printed)
    compare(`denominator ${a.join(", ")}`, level, equalizedPerformance({ b, a }).upper);
}
