// An unstable oscillator read through a coarse quantizer: the least gain from the error of the reading to the output.
import { discretize, series, toTransferFunction } from "peakgain";
import { quantizedInterpolation, quantizedPeak } from "peakgain/methods";

export const source =
  'Heemels et al., "Control of Quantized Linear Systems: an l1-Optimal Control Approach", Example 2';
export const reasons = {
  pole: "The paper takes the pole 0.8032 + 0.1631j for 0.8023 + 0.1631j.",
  response: "They move by as much when the plant is rounded to its printed digits. The printed ones add up to 2.1375.",
  rounded: "The controller (15) is rounded to two digits.",
};

const system = { num: [1, 1], den: [1, -2, 2], dt: 0 };
const [dt, step] = [0.2, 0.5];
// The poles as Example 2 prints them, as values of the delay.
const [re, im] = [0.8032, 0.1631];
// The factors of the controller (15).
const factors = [
  { num: [-5.09, 5.09 * 0.9], den: [1, -0.82], dt },
  { num: [1, -0.55, 0.8], den: [1, -0.33, 0.78], dt },
  { num: [1, 1.45, 0.8], den: [1, 1.37, 0.68], dt },
];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const sampled = discretize(system, dt);
  const { num, den } = toTransferFunction(sampled);
  compare("sampled numerator", "0.2655 -0.2166", [num].flat(3));
  compare("sampled denominator", "1 -2.394 1.492", [den].flat(3));

  const design = await quantizedInterpolation(sampled);
  compare("least gain", "2.1304", design, reasons.pole);
  const size = re ** 2 + im ** 2;
  const mistyped = await quantizedInterpolation({ b: [0, 0.2655, -0.2166], a: [1, (-2 * re) / size, 1 / size], dt });
  compare("least gain with the printed poles", "2.1304", mistyped);
  compare(
    "samples 1 and 6 of the response",
    "1.35277 -0.7847",
    [design.response[1], design.response[6]],
    reasons.response,
  );
  compare("peak at the samples", "0.53", quantizedPeak(sampled, design.controller, { step }));
  compare("peak between them", "0.55", quantizedPeak(system, design.controller, { step }));
  const rounded = series(factors[0], factors[1], factors[2]);
  compare("peak under the printed controller", "0.53", quantizedPeak(sampled, rounded, { step }), reasons.rounded);
}
