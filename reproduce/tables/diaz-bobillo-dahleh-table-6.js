// Delay augmentation for the pitch axis of the X-29.
import { discretize, mixedSensitivity, toTransferFunction } from "peakgain";
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 6';
export const reasons = {
  sampling:
    "The paper does not say how it sampled the weight. The optimum is 4.0075 with a hold, as here, and 4.0705 by Tustin's rule. Neither is its value, so the cause is unknown.",
};

const dt = 1 / 30;
// (s + 3) / ((s + 10) (s - 6)) times 20 / (s + 20) times (s - 26) / (s + 26)
const P = { num: [20, -460, -1560], den: [1, 50, 644, -680, -31200], dt: 0 };
const errorWeight = { num: [1, 1], den: [1, 0.001], dt: 0 };
const controlWeight = 0.01;
// The lengths have the `leading` output first.
const printed = [
  { N: 4, leading: 1, lower: "3.254", upper: "1256.4", lengths: "10 5", order: "11" },
  { N: 5, leading: 0, lower: "4.024", upper: "7.619", lengths: "5 5", order: "6", why: { lengths: reasons.sampling } },
  { N: 6, leading: 0, lower: "4.045", upper: "5.059", lengths: "5 6", order: "6", why: { lengths: reasons.sampling } },
  { N: 7, leading: 0, lower: "4.048", upper: "5.052", lengths: "6 7", order: "6", why: { lengths: reasons.sampling } },
  { N: 8, leading: 0, lower: "4.051", upper: "4.652", lengths: "6 8", order: "6", why: { lengths: reasons.sampling } },
  { N: 9, leading: 0, lower: "4.051", upper: "4.319", lengths: "6 9", order: "6", why: { lengths: reasons.sampling } },
  {
    N: 10,
    leading: 0,
    lower: "4.052",
    upper: "4.224",
    lengths: "6 10",
    order: "6",
    why: { lengths: reasons.sampling },
  },
  {
    N: 20,
    leading: 0,
    lower: "4.053",
    upper: "4.196",
    lengths: "6 20",
    order: "6",
    why: { lengths: reasons.sampling },
  },
  {
    N: 40,
    leading: 0,
    lower: "4.053",
    upper: "4.158",
    lengths: "6 36",
    order: "6",
    why: { lengths: reasons.sampling },
  },
  {
    N: 80,
    leading: 0,
    lower: "4.054",
    upper: "4.091",
    lengths: "6 69",
    order: "6",
    why: { lengths: reasons.sampling },
  },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  // The outputs are the weighted error and then the weighted control. Try { method: "tustin" } for the weight.
  const plant = mixedSensitivity(toTransferFunction(discretize(P, dt)), {
    w1: discretize(errorWeight, dt),
    w2: controlWeight,
  });
  for (const { N, leading, lower, upper, lengths, order, why } of printed) {
    const design = await multiblockL1(plant, { method: "delay-augmentation", N, leadingRows: [leading] });
    compare(`N = ${N}: lower`, lower, design.lower, reasons.sampling);
    compare(`N = ${N}: upper`, upper, design.upper, reasons.sampling);
    compare(`N = ${N}: lengths`, lengths, [...design.lengths[leading], ...design.lengths[1 - leading]], why?.lengths);
    compare(`N = ${N}: order`, `<= ${order}`, design.controller.A.length);
  }
}
