// The l1 design of the X-29 beside an H-infinity design, each measured by both norms.
import {
  closeLoop,
  discretize,
  hinfNorm,
  mixedSensitivity,
  peakGain,
  synthesizeMultiObjective,
  toTransferFunction,
} from "peakgain";
import { multiblockL1 } from "peakgain/methods";

export const source =
  'Diaz-Bobillo and Dahleh, "Minimization of the Maximum Peak-to-Peak Gain: The General Multiblock Problem", Table 7';
export const reasons = {
  sampling:
    "The paper does not say how it sampled the weight. The optimum is 4.0075 with a hold, as here, and 4.0705 by Tustin's rule. Neither is its value, so the cause is unknown.",
  design:
    "The paper's H-infinity controller is not given. Ours is within 1% of the optimum, 2.295, for the weight sampled by a hold.",
};

const dt = 1 / 30;
// (s + 3) / ((s + 10) (s - 6)) times 20 / (s + 20) times (s - 26) / (s + 26)
const P = { num: [20, -460, -1560], den: [1, 50, 644, -680, -31200], dt: 0 };
const errorWeight = { num: [1, 1], den: [1, 0.001], dt: 0 };
const controlWeight = 0.01;

/**
 * Each norm of the whole loop, of the weighted control and of the weighted error.
 * @param {import("peakgain").ExplicitStateSpace} loop
 */
function normsOf(loop) {
  const parts = [loop, ...[1, 0].map((i) => ({ ...loop, C: [loop.C[i]], D: [loop.D[i]] }))];
  return { hinf: parts.map((part) => hinfNorm(part).upper), peak: parts.map((part) => peakGain(part).upper) };
}

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  // The outputs are the weighted error and then the weighted control. Try { method: "tustin" } for the weight.
  const plant = mixedSensitivity(toTransferFunction(discretize(P, dt)), {
    w1: discretize(errorWeight, dt),
    w2: controlWeight,
  });
  const l1 = await multiblockL1(plant, { method: "delay-augmentation", N: 80, leadingRows: [0] });
  const ofL1 = normsOf(closeLoop(plant, l1.controller));
  compare("l1 design: H-infinity norms", "3.8 2.8 3.6", ofL1.hinf);
  compare("l1 design: l1 norms", "4.1 4.1 4.1", ofL1.peak, reasons.sampling);
  compare("l1 design: order", "<= 6", l1.controller.A.length);

  const hinf = await synthesizeMultiObjective(plant, { terms: [{ norm: "hinf" }], tolerance: 1e-2 });
  const ofHinf = normsOf(closeLoop(plant, hinf.controller));
  compare("H-infinity design: both norms", "2.4 5.2", [ofHinf.hinf[0], ofHinf.peak[0]], reasons.design);
  compare("H-infinity design: those of the control", "2.0 3.3", [ofHinf.hinf[1], ofHinf.peak[1]], reasons.design);
  compare("H-infinity design: those of the error", "2.4 5.2", [ofHinf.hinf[2], ofHinf.peak[2]], reasons.design);
}
