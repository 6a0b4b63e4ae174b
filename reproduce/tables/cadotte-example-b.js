// An active suspension, from the road to the displacement and the force, with the weights folded in.
import { discretize } from "peakgain";
import { budgetTradeoff, firBudgetDesign, youlaFactors } from "peakgain/methods";

export const source =
  'Cadotte et al., "Design of ℓ1-Optimal Controllers with Robustness versus Performance Tradeoff", section VI-B';
export const reasons = {
  truncated: "The printed cost counts only the first 60 samples of the response.",
  shared:
    "Theorem 4.2 shares one threshold among the outputs, which only bounds the cost. The printed saving needs one for each.",
  signs: "We count failures of either sign at one instant. The printed rate fits one sign, which is half as many.",
};

const suspension = {
  A: [
    [0, 0, 1, 0],
    [0, 0, 0, 1],
    [-10, 10, -2, 2],
    [60, -660, 12, -12],
  ],
  B: [
    [0, 0],
    [0, 0],
    [0, 1 / 300],
    [60, -0.02],
  ],
  C: [
    [10, 0, 0, 0],
    [0, 0, 0, 0],
    [1, -1, 0, 0],
  ],
  D: [
    [0, 0],
    [0, 1 / 450],
    [0, 0],
  ],
  dt: 0,
  nmeas: 1,
  ncon: 1,
};
const [taps, samples, budget] = [40, 60, 15];

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const plant = discretize(suspension, 1, { method: "tustin" });
  // The plant is stable, so gains of zero give the paper's Q.
  const factors = youlaFactors(plant, { F: [plant.A.map(() => 0)], L: plant.A.map(() => [0]) });
  const full = await firBudgetDesign(factors, { taps, samples });
  compare("cost without a budget", "1.25", full.cost);
  compare("peak gain of that design", "1.25", full.gain, reasons.truncated);

  const [{ ratio, failureRates }] = await budgetTradeoff(factors, [budget], { taps, samples });
  compare("% saved by the budget", ">= 10", 100 * (1 - ratio));
  const shared = await firBudgetDesign(factors, { taps, samples, budget, thresholds: "shared" });
  compare("% saved by Theorem 4.2 as printed", ">= 10", 100 * (1 - shared.cost / full.cost), reasons.shared);
  const failures = 100 * Math.max(...failureRates.instant.flat());
  compare("% of failures", "<= 0.5", failures, reasons.signs);
  compare("% of failures of one sign", "<= 0.5", failures / 2);
}
