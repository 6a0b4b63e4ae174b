// The worst peak gain over two parameters that are constant, vary at will, or stand for dynamic blocks.
import { atParameters, peakGain, robustPeakGain, robustStarNorm } from "peakgain";

export const source =
  'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", section 2.6';
export const reasons = {
  corner: "They are one unit of the last digit apart. The cause is unknown.",
  termwise: "(2.64) takes each Markov parameter at its own worst parameters, so it is not a lower bound.",
};

// The first two inputs and outputs close through the parameters.
const system = {
  A: [
    [0.2, 0.01],
    [-0.1, -0.01],
  ],
  B: [
    [0.1, 0.2, 3, 2],
    [0.3, -0.2, 3, 1],
  ],
  C: [
    [0.2, -0.3],
    [0.8, 0.5],
    [2, 1],
    [2, 3],
  ],
  D: [
    [0.4, 0.3, 3, 1],
    [-0.6, 0.1, 2, 7],
    [1, 2, 1, -2],
    [-1, 4, -4, 3],
  ],
  dt: 1,
  parameters: [
    { min: -0.1, max: 0.5 },
    { min: -0.3, max: 0.6 },
  ],
};

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  compare("bound by the robust star norm", "94.65", (await robustStarNorm(system)).gainBound);
  compare("bound by small gain", "86.81", await robustPeakGain(system, { variation: "dynamic", tolerance: 1e-6 }));
  compare("gain at the worst corner", "66.00", peakGain(atParameters(system, [0.5, 0.6])), reasons.corner);

  const constant = await robustPeakGain(system, { tolerance: 1e-5 });
  compare("constant: lower bound", ">= 73.10", constant, reasons.termwise);
  compare("constant: upper bound", "<= 73.53", constant);

  const varying = await robustPeakGain(system, { variation: "arbitrary", tolerance: 1e-5 });
  compare("varying: lower bound", ">= 69.41", varying);
  compare("varying: upper bound", "<= 78.10", varying);
}
