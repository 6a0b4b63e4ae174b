// Example I (b) with the outputs swapped: the order of the controller stops growing.
import { mixedSensitivity } from "peakgain";
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 4';
export const reasons = {
  near: "Only the last digits differ. The cause is unknown.",
};

// In ascending powers of the delay.
const P = { b: [0, -0.5, 1], a: [-0.1, 1.05, -0.5] };
const rho = 6;
const weights = { w1: { b: [0.02], a: [1, -0.2] }, w3: { b: [0.004 * rho], a: [1, -0.6] } };
// Our controllers need not be the same ones, so an order is compared as "at most".
const printed = [
  { N: 1, lower: "0.95745", upper: "1.1602", lengths: "3 2", order: "2" },
  { N: 2, lower: "0.95745", upper: "1.1602", lengths: "3 3", order: "2" },
  { N: 3, lower: "0.98658", upper: "1.0586", lengths: "4 4", order: "3" },
  { N: 4, lower: "0.99889", upper: "1.0157", lengths: "4 5", order: "3" },
  { N: 5, lower: "1.0019", upper: "1.0053", lengths: "4 6", order: "3" },
  {
    N: 6,
    lower: "1.0022",
    upper: "1.0031",
    lengths: "4 7",
    order: "3",
    why: { lower: reasons.near, upper: reasons.near },
  },
  { N: 7, lower: "1.0026", upper: "1.0027", lengths: "4 8", order: "3" },
  { N: 8, lower: "1.0026", upper: "1.0026", lengths: "4 9", order: "3" },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const plant = mixedSensitivity(P, weights);
  for (const { N, lower, upper, lengths, order, why } of printed) {
    const design = await multiblockL1(plant, { method: "delay-augmentation", N, leadingRows: [1] });
    compare(`N = ${N}: lower`, lower, design.lower, why?.lower);
    compare(`N = ${N}: upper`, upper, design.upper, why?.upper);
    compare(`N = ${N}: lengths`, lengths, design.lengths.flat().reverse());
    compare(`N = ${N}: order`, `<= ${order}`, design.controller.A.length);
  }
}
