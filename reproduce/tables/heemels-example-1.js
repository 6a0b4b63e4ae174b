// A scalar unstable system read through a quantizer. The paper's result is a formula, and the numbers are ours.
import { synthesizeQuantized } from "peakgain";
import { quantizedInterpolation } from "peakgain/methods";

export const source =
  'Heemels et al., "Control of Quantized Linear Systems: an l1-Optimal Control Approach", Example 1';

const [a, b, c, step] = [-1.8, 0.5, 3, 0.5];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const system = { A: [[a]], B: [[b]], C: [[c]], dt: 1 };
  const design = await quantizedInterpolation(system);
  compare("least gain, |a|", Math.abs(a), design);
  compare("controller, -a / (b c)", -a / (b * c), design.controller.D[0][0]);
  compare("peak, |a| step / 2", (Math.abs(a) * step) / 2, (await synthesizeQuantized(system, { step })).upper);
}
