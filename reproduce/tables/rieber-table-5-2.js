// The least energy gain of the scheduled missile autopilot, with weights on the tracking error and on the fin.
import { synthesizeScheduled, toStateSpace } from "peakgain";
import { quadraticScheduling } from "peakgain/methods";

export const source = 'Rieber, "Control of Uncertain Systems with ℓ1 and Quadratic Performance Objectives", Table 5.2';
export const reasons = {
  polytopic:
    "The polytopic conditions reach the same gain as the others. They are badly conditioned, and a solver without rescaling stalls near 0.2.",
};

const finWeight = { num: [9.678, 0.0269, 0, 0], den: [1, 1.206e4, 1.136e7, 1.066e10], dt: 0 };

/**
 * The states are the angle of attack, the pitch rate, that of the error's weight 2.01 / (s + 0.201), and those of the
 * fin's. The inputs are (w0, w, u), and the outputs z0, z, and the measured error and pitch rate.
 */
function missile() {
  const W = toStateSpace(finWeight);
  const zeros = W.A.map(() => 0);
  return {
    A: [
      [-2.25, 1, 0, ...zeros],
      [-53, 0, 0, ...zeros],
      [1, 0, -0.201, ...zeros],
      ...W.A.map((row) => [0, 0, 0, ...row]),
    ],
    B: [[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0], ...W.B.map((row) => [0, 0, 0, ...row])],
    C: [
      [-1.75, 0, 0, ...zeros],
      [-53, 0, 0, ...zeros],
      [0, 0, 2.01, ...zeros],
      [0, 0, 0, ...W.C[0]],
      [1, 0, 0, ...zeros],
      [0, 1, 0, ...zeros],
    ],
    D: [
      [0, 0, 0, 0],
      [0, 0, 0, 0],
      [0, 0, 0, 0],
      [0, 0, 0, ...W.D[0]],
      [0, 0, 1, 0],
      [0, 0, 0, 0],
    ],
    dt: 0,
    nmeas: 2,
    ncon: 1,
    parameters: [
      { min: -1, max: 1 },
      { min: -1, max: 1 },
    ],
  };
}

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const plant = missile();
  // The tolerance is that of the controller, which is built a little above the infimum.
  const tolerance = 0.02;
  const polytopic = await synthesizeScheduled(plant, { norm: "hinf", structure: "polytopic", tolerance });
  compare("LMI Toolbox (polytopic)", "0.205", polytopic.infimum, reasons.polytopic);
  const traditional = await synthesizeScheduled(plant, { norm: "hinf", structure: "traditional", tolerance });
  compare("Scherer 2000 (traditional)", "0.157", traditional.infimum);
  compare("Theorem 4.3", "0.157", (await quadraticScheduling(plant, { multipliers: "general", tolerance })).infimum);
  const convex = await quadraticScheduling(plant, { multipliers: "diagonal", tolerance });
  compare("Corollary 4.4", "0.157", convex.infimum);
  compare("a controller by Corollary 4.4", "<= 0.169", convex.upper);
}
