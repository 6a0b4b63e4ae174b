// An oscillator with the damping a under a digital gain: its induced norms, and what the samples alone show of them.
import { closeLoop, discretize, peakGain, sampledDataGain } from "peakgain";
import { sampledDataStability } from "peakgain/methods";

export const source = 'Sivashankar and Khargonekar, "Induced Norms for Sampled-data Systems", Table 1';
export const reasons = {
  series:
    "The printed norms are off by up to 0.26%, to either side. The paper cuts its series short, but the cause is unknown.",
  cut: "The printed value is ours cut off, not rounded.",
};

const plantFor = (/** @type {number} */ a) => ({
  A: [
    [-a, -4],
    [4, -a],
  ],
  B: [
    [-1, 1],
    [1, 1],
  ],
  C: [
    [1, 0],
    [1, 1],
  ],
  D: [
    [1, 0],
    [0, 0],
  ],
  dt: 0,
  nmeas: 1,
  ncon: 1,
});
const controller = { b: [0.5], dt: 2 };
// `poles` are two real ones, or the two parts of a complex one.
const printed = [
  { a: 3, poles: "0.117 0.003", peak: "1.398", integral: "1.415", sampled: "1.287", why: { sampled: reasons.cut } },
  { a: 1.5, poles: "0.04 0.104", peak: "1.784", integral: "1.813", sampled: "1.352" },
  { a: 0.9, poles: "0.023 0.251", peak: "2.29", integral: "2.33", sampled: "1.421" },
  {
    a: 0.5,
    poles: "0.007 0.468",
    peak: "3.458",
    integral: "3.455",
    sampled: "1.599",
    why: { integral: reasons.series },
  },
  {
    a: 0.2,
    poles: "-0.008 0.78",
    peak: "8.717",
    integral: "8.489",
    sampled: "2.462",
    why: { integral: reasons.series },
  },
];

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  for (const { a, poles, peak, integral, sampled, why } of printed) {
    const plant = plantFor(a);
    const [first, second] = sampledDataStability(plant, controller).poles;
    compare(`a = ${a}: poles`, poles, [first.re, Math.abs(first.im) || second.re]);
    compare(`a = ${a}: L-infinity norm`, peak, sampledDataGain(plant, controller), reasons.series);
    compare(`a = ${a}: L1 norm`, integral, sampledDataGain(plant, controller, { norm: "integral" }), why?.integral);
    compare(
      `a = ${a}: at the samples`,
      sampled,
      peakGain(closeLoop(discretize(plant, controller.dt), controller)),
      why?.sampled,
    );
  }
}
