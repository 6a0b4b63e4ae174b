// The active suspension of Cadotte et al. (section VI-B): what a design gains by assuming that the road spends only so
// much in total, and what it loses when the road does not keep to that.
import { discretize } from "peakgain";
import { budgetFailureBound, budgetTradeoff, youlaFactors } from "peakgain/methods";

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
const plant = discretize(suspension, 1, { method: "tustin" });
// The plant is stable, so gains of zero give the paper's Q.
const factors = youlaFactors(plant, { F: [[0, 0, 0, 0]], L: [[0], [0], [0], [0]] });
const samples = 60;

console.log("budget   cost   ratio   peak gain   failures at an instant   bound");
for (const { budget, cost, ratio, gain, failureRates } of await budgetTradeoff(factors, [5, 15, 30], {
  taps: 40,
  samples,
})) {
  const [rate, bound] = [Math.max(...failureRates.instant.flat()), budgetFailureBound(samples, budget[0]).binomial];
  const cells = [
    cost.toFixed(3),
    ratio.toFixed(3),
    gain.upper.toFixed(3).padStart(9),
    rate.toFixed(4).padStart(22),
    bound.toFixed(4),
  ];
  console.log([String(budget[0]).padStart(6), ...cells].join("   "));
}
