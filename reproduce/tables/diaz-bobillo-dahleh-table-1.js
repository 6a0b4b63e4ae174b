// Example I (a): delay augmentation and FMV, for the weighted sensitivity above its weighted complement.
import { closeLoop, mixedSensitivity, peakGain } from "peakgain";
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 1';

// In ascending powers of the delay.
const P = { b: [0, -0.5, 1], a: [-0.1, 1.05, -0.5] };
const rho = 1;
const weights = { w1: { b: [0.02], a: [1, -0.2] }, w3: { b: [0.004 * rho], a: [1, -0.6] } };
// Our controllers need not be the same ones, so an order is compared as "at most".
const printed = [
  { N: 1, lower: "0.78222", upper: "0.78222", lengths: "3 2", order: "2" },
  { N: 2, lower: "0.78222", upper: "0.78222", lengths: "3 3", order: "2" },
  { N: 3, lower: "0.78222", upper: "0.78222", lengths: "3 4", order: "2" },
  { N: 4, lower: "0.78222", upper: "0.78222", lengths: "3 5", order: "2" },
  { N: 5, lower: "0.78222", upper: "0.78222", lengths: "3 6", order: "2" },
  { N: 6, lower: "0.78222", upper: "0.78222", lengths: "3 7", order: "2" },
];
const printedFmv = [
  { N: 1, upper: "infeasible" },
  { N: 2, upper: "infeasible" },
  { N: 3, upper: "1.31912", order: "4" },
  { N: 4, upper: "0.97459", order: "5" },
  { N: 5, upper: "0.87547", order: "6" },
  { N: 6, upper: "0.83292", order: "7" },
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
  const { controller } = await multiblockL1(plant, { method: "delay-augmentation", N: 1, leadingRows: [0] });
  compare("norms of the optimal rows", "0.7822 0.2040", peakGain(closeLoop(plant, controller)).entries.upper.flat());
}
