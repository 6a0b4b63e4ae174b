// The four-block Example II of Diaz-Bobillo and Dahleh, with a budget on each disturbance.
import { synthesizeL1 } from "peakgain";
import { budgetTradeoff, youlaFactors } from "peakgain/methods";

export const source =
  'Cadotte et al., "Design of ℓ1-Optimal Controllers with Robustness versus Performance Tradeoff", section VI-C';
export const reasons = {
  taps: "The printed cost is the optimum, which 15 taps miss by 0.003%.",
  signs: "We count failures of either sign at one instant. The printed rate fits one sign, which is half as many.",
};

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
// Deadbeat on the first two states, which gives the paper's Q.
const gains = { F: [[-10.5, 5, 0, 0]], L: [[-79 / 30], [-4 / 15], [0], [0]] };
const [taps, samples, budget] = [15, 30, 3.4];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  compare("optimum without a budget", "71.11", await synthesizeL1(plant));
  const [{ cost, ratio, failureRates }] = await budgetTradeoff(youlaFactors(plant, gains), [budget], { taps, samples });
  compare("cost without a budget", "71.11", cost / ratio, reasons.taps);
  compare("% saved by the budget", "25", 100 * (1 - ratio));
  const failures = failureRates.instant[0].map((rate) => 100 * rate);
  compare("% of failures", "9 9", failures, reasons.signs);
  compare(
    "% of failures of one sign",
    "9 9",
    failures.map((rate) => rate / 2),
  );
}
