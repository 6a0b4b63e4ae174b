// A robust controller beside two scheduled ones. The inputs are (w0, w, u) and the outputs (z0, z, y).
import { atParameters, closeLoop, peakGain, poles, synthesizeL1 } from "peakgain";
import { augmentPlant, eqIteration } from "peakgain/methods";

export const source =
  'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", section 5.1 and Table 5.1';
export const reasons = {
  above: "Ours is the least gain over all scales, and the printed one is 0.8% above it.",
  local:
    "The search over the scales is not convex. Ours ends at a better design, and synthesizeScheduled reaches 0.3725 at a tolerance of 1e-6.",
  hidden:
    "The novel controller rebuilds w0 with an unstable copy of the plant. No controller that stabilises reaches the printed gain.",
};

const plant = {
  A: [
    [1, 1, 0],
    [0, 1.2, -0.5],
    [0, 0.3, 0.1],
  ],
  B: [
    [0, 0.1, 0],
    [1, 0, 0],
    [0, 0, 1],
  ],
  C: [
    [0, 0.12, 0],
    [0, 1, 0],
    [1, 0, 0],
  ],
  D: [
    [0, 0, 0],
    [0, 0.1, 0],
    [0, 0, 0],
  ],
  dt: 1,
  nmeas: 1,
  ncon: 1,
  parameters: [{ min: -1, max: 1 }],
};
// Each gain puts poles at 0.01, 0.02 and 0.03.
const F = [[1.882188, 6.7182, -2.24]];
const L = [[-2.24], [-1.3431], [-0.400992]];
const taps = 16;

/**
 * The peak gains with the parameter held at -1, 0 and 1, and the last stable values on a grid to either side.
 * @param {import("peakgain").Uncertain<import("peakgain").Plant>} uncertain
 * @param {import("peakgain").System} controller
 */
function frozen(uncertain, controller) {
  const loopAt = (/** @type {number} */ delta) =>
    closeLoop(
      atParameters(
        uncertain,
        uncertain.parameters.map(() => delta),
      ),
      controller,
    );
  const stable = [-0.1, 0.1].map((step) => {
    let k = 1;
    while (k < 200 && poles(loopAt(k * step)).every(({ re, im }) => Math.hypot(re, im) < 1)) k++;
    return (k - 1) * step;
  });
  return { gains: [-1, 0, 1].map((delta) => peakGain(loopAt(delta)).upper), stable };
}

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const robust = await eqIteration(plant, { taps, F, L });
  const ofRobust = frozen(plant, robust.controller);
  compare("robust: worst gain", "1.16", robust.upper, reasons.above);
  compare("robust: scale", "0.13", robust.scales[0]);
  compare("robust: frozen gains", "0.37 0.27 0.62", ofRobust.gains);
  compare("robust: stable between", "-4.7 1.6", ofRobust.stable);

  // The second measurement, and the traditional structure's second control, get gains of zero.
  const wider = L.map((row) => [...row, 0]);
  const copying = augmentPlant(plant, { structure: "traditional" });
  const traditional = await eqIteration(copying, { taps, F: [...F, [0, 0, 0]], L: wider });
  const ofTraditional = frozen(copying, traditional.controller);
  compare("traditional: worst gain", "0.459", traditional.upper, reasons.local);
  compare("traditional: frozen gains", "0.31 0.26 0.41", ofTraditional.gains, reasons.local);
  compare("traditional: stable between", "-8.2 4.0", ofTraditional.stable, reasons.local);

  const measuring = augmentPlant(plant);
  const novel = await eqIteration(measuring, { taps, F, L: wider });
  const ofNovel = frozen(measuring, novel.controller);
  compare("novel, given w0: worst gain", "0.306", novel.upper);
  compare("novel, given w0: scale", "0.025", novel.scales[0]);
  compare("novel, given w0: frozen gains", "0.29 0.26 0.30", ofNovel.gains);
  compare("novel, given w0: stable between", "-6.2 4.2", ofNovel.stable);
  compare(
    "optimum from y alone, frozen at 1",
    "<= 0.306",
    await synthesizeL1(atParameters(plant, [1])),
    reasons.hidden,
  );
}
