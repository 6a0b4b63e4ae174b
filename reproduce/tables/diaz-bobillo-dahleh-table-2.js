// Example I (a) with the inactive output first: the upper bound of delay augmentation does not converge.
import { mixedSensitivity } from "peakgain";
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 2';
export const reasons = {
  digit: "One digit differs. The cause is unknown.",
  line: "The whole line for N = 15 differs. The cause is unknown.",
};

// In ascending powers of the delay.
const P = { b: [0, -0.5, 1], a: [-0.1, 1.05, -0.5] };
const rho = 1;
const weights = { w1: { b: [0.02], a: [1, -0.2] }, w3: { b: [0.004 * rho], a: [1, -0.6] } };
// Our controllers need not be the same ones, so an order is compared as "at most".
const printed = [
  { N: 1, lower: "0.22000", upper: "1.1602", lengths: "3 2", order: "2" },
  { N: 2, lower: "0.29195", upper: "1.9939", lengths: "4 3", order: "4", why: { lower: reasons.digit } },
  { N: 3, lower: "0.42826", upper: "3.1464", lengths: "5 3", order: "5" },
  { N: 4, lower: "0.55995", upper: "3.9859", lengths: "6 3", order: "6" },
  { N: 5, lower: "0.65664", upper: "4.5189", lengths: "7 3", order: "7" },
  { N: 6, lower: "0.71550", upper: "4.8077", lengths: "8 3", order: "8" },
  { N: 7, lower: "0.74789", upper: "4.9504", lengths: "9 3", order: "9" },
  { N: 8, lower: "0.76483", upper: "5.0171", lengths: "10 3", order: "10" },
  {
    N: 15,
    lower: "0.78159",
    upper: "5.1878",
    lengths: "15 3",
    order: "15",
    why: { lower: reasons.line, upper: reasons.line, lengths: reasons.line, order: reasons.line },
  },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const plant = mixedSensitivity(P, weights);
  for (const { N, lower, upper, lengths, order, why } of printed) {
    const design = await multiblockL1(plant, { method: "delay-augmentation", N, leadingRows: [1] });
    compare(`N = ${N}: lower`, lower, design.lower, why?.lower);
    compare(`N = ${N}: upper`, upper, design.upper, why?.upper);
    compare(`N = ${N}: lengths`, lengths, design.lengths.flat().reverse(), why?.lengths);
    compare(`N = ${N}: order`, `<= ${order}`, design.controller.A.length, why?.order);
  }
}
