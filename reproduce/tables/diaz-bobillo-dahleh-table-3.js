// Example I (b), in which both outputs are active: delay augmentation and FMV.
import { mixedSensitivity } from "peakgain";
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 3';

// In ascending powers of the delay.
const P = { b: [0, -0.5, 1], a: [-0.1, 1.05, -0.5] };
const rho = 6;
const weights = { w1: { b: [0.02], a: [1, -0.2] }, w3: { b: [0.004 * rho], a: [1, -0.6] } };
// Our controllers need not be the same ones, so an order is compared as "at most".
const printed = [
  { N: 1, lower: "0.78222", upper: "1.2243", lengths: "3 2", order: "2" },
  { N: 2, lower: "0.79333", upper: "1.2547", lengths: "4 3", order: "3" },
  { N: 3, lower: "0.90230", upper: "1.5255", lengths: "5 4", order: "5" },
  { N: 4, lower: "0.99522", upper: "1.0389", lengths: "5 4", order: "5" },
  { N: 5, lower: "1.0015", upper: "1.0105", lengths: "6 4", order: "6" },
  { N: 6, lower: "1.0024", upper: "1.0043", lengths: "7 4", order: "7" },
  { N: 7, lower: "1.0026", upper: "1.0030", lengths: "8 4", order: "8" },
  { N: 8, lower: "1.0026", upper: "1.0027", lengths: "9 4", order: "9" },
];
const printedFmv = [
  { N: 1, upper: "infeasible" },
  { N: 2, upper: "infeasible" },
  { N: 3, upper: "1.3191", order: "3" },
  { N: 4, upper: "1.0564", order: "4" },
  { N: 5, upper: "1.0121", order: "6" },
  { N: 6, upper: "1.0044", order: "7" },
  { N: 7, upper: "1.0030", order: "8" },
  { N: 8, upper: "1.0027", order: "9" },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const plant = mixedSensitivity(P, weights);
  for (const { N, lower, upper, lengths, order } of printed) {
    const design = await multiblockL1(plant, { method: "delay-augmentation", N, leadingRows: [0] });
    compare(`N = ${N}: lower`, lower, design.lower);
    compare(`N = ${N}: upper`, upper, design.upper);
    compare(`N = ${N}: lengths`, lengths, design.lengths.flat());
    compare(`N = ${N}: order`, `<= ${order}`, design.controller.A.length);
  }
  for (const { N, upper, order } of printedFmv) {
    const design = await multiblockL1(plant, { method: "fmv", N }).catch((error) => {
      if (error.code !== "infeasible") throw error;
    });
    compare(`FMV, N = ${N}: upper`, upper, design?.upper ?? "infeasible");
    if (order) compare(`FMV, N = ${N}: order`, `<= ${order}`, design?.controller.A.length);
  }
}
