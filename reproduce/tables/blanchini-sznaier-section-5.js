// The optimal linear state feedback, the polytope that it leaves invariant, and the mean of the gains on its sectors.
import { closeLoop, peakGain, synthesizeL1 } from "peakgain";
import { convertToSectors } from "peakgain/methods";

export const source = 'Blanchini and Sznaier, "Persistent Disturbance Rejection via Static State Feedback", section 5';
export const reasons = {
  rounded: "The printed controller is rounded, and its loop is no longer deadbeat.",
  averaged: "The cause is unknown. The mean of the gains of Table 1, unrounded, gives 4.7498.",
  margin: "The cause is unknown. The paper's polytope is the one for its own, larger value.",
  digit: "They are one unit of the last digit apart. The cause is unknown.",
};

const plant = {
  A: [
    [2.7, -23.5, 4.6],
    [1, 0, 0],
    [0, 1, 0],
  ],
  B: [
    [1, 1],
    [0, 0],
    [0, 0],
  ],
  C: [
    [1, -2.5, 2],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  dt: 1,
  nmeas: 3,
  ncon: 1,
};
/** The optimal linear controller, which the paper prints to four decimals and in other states. */
const exact = {
  A: [
    [-20 / 17, -16 / 17],
    [1, 0],
  ],
  B: [
    [1, 0, 0],
    [0, 0, 0],
  ],
  C: [[-128 / 289, -320 / 289]],
  D: [[-259 / 170, 23.5, -4.6]],
  dt: 1,
};
const rounded = {
  A: [
    [-0.5819, 0.7802],
    [-0.7629, -0.5946],
  ],
  B: [
    [-4.2265, -3.2299, 0.7954],
    [2.2154, -2.4388, 0.3995],
  ],
  C: [[-6.1439, -1.3136]],
  D: [[-1.5235, 0, 0]],
  dt: 1,
};
const averaged = { A: [], B: [], C: [[]], D: [[-1.607, 23.077, -4.6]], dt: 1 };
const [contraction, outputBound] = [0.99, 4.3434];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  compare("linear optimum", "4.2059", await synthesizeL1(plant));
  compare("gain under the printed controller", "4.2059", peakGain(closeLoop(plant, rounded)), reasons.rounded);
  compare("gain under the averaged K", "4.7486", peakGain(closeLoop(plant, averaged)), reasons.averaged);

  const { law, loopGain, loopSet } = await convertToSectors(plant, exact, { contraction, outputBound });
  compare("gain of the loop divided by lambda", "4.3434", loopGain, reasons.margin);
  compare("Gamma", "4.3434 3.3333 1.9830 1.9829 1.9829", loopSet.h, reasons.digit);
  compare("vertices", "16", law.vertices.length);
  compare("sectors", "28", law.sectors.length);
}
