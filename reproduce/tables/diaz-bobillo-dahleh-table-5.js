// Example II, a four-block problem: from an output disturbance and noise to the output and a tenth of the control.
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 5';

const plant = {
  A: [
    [10.5, -5, 0, 0],
    [1, 0, 0, 0],
    [0, 0, 0.6, 0],
    [0, 0, 0, 0.25],
  ],
  B: [
    [0, 0, 1],
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
  ],
  C: [
    [5, -10, 0.24, 0],
    [0, 0, 0, 0],
    [5, -10, 0.24, -0.5],
  ],
  D: [
    [0.4, 0, 0],
    [0, 0, 0.1],
    [0.4, 1, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
};
// The lengths are those of the first output, with the `leading` input first. The other is inactive, and not unique.
const printed = [
  { N: 3, leading: 0, lower: "60.453", upper: "102.34", lengths: "5 3", order: "4" },
  { N: 3, leading: 1, lower: "60.400", upper: "81.161", lengths: "3 5", order: "2" },
  { N: 4, leading: 1, lower: "64.702", upper: "81.161", lengths: "3 6", order: "2" },
  { N: 5, leading: 1, lower: "68.284", upper: "81.161", lengths: "3 7", order: "2" },
  { N: 6, leading: 1, lower: "70.721", upper: "72.850", lengths: "6 7", order: "5" },
  { N: 7, leading: 1, lower: "70.754", upper: "71.874", lengths: "6 8", order: "5" },
  { N: 8, leading: 1, lower: "70.888", upper: "71.500", lengths: "6 9", order: "5" },
  { N: 9, leading: 1, lower: "71.040", upper: "71.615", lengths: "6 11", order: "5" },
  { N: 10, leading: 1, lower: "71.089", upper: "71.408", lengths: "6 12", order: "5" },
  { N: 11, leading: 1, lower: "71.110", upper: "71.146", lengths: "12 13", order: "12" },
  { N: 12, leading: 1, lower: "71.113", upper: "71.122", lengths: "13 14", order: "14" },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const { N, leading, lower, upper, lengths, order } of printed) {
    const options = { N, leadingRows: [0], leadingColumns: [leading] };
    const design = await multiblockL1(plant, { method: "delay-augmentation", ...options });
    const line = `N = ${N}, input ${leading} first`;
    compare(`${line}: lower`, lower, design.lower);
    compare(`${line}: upper`, upper, design.upper);
    compare(`${line}: lengths`, lengths, [design.lengths[0][leading], design.lengths[0][1 - leading]]);
    compare(`${line}: order`, `<= ${order}`, design.controller.A.length);
  }
  // What is infeasible at one N is so at every smaller one.
  const fmv = await multiblockL1(plant, { method: "fmv", N: 12 }).catch((error) => {
    if (error.code !== "infeasible") throw error;
  });
  compare("FMV up to N = 12", "infeasible", fmv?.upper ?? "infeasible");
}
