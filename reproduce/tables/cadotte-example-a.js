// Disturbance rejection for a plant P and a weight W of order 20 each: e = W d + P u, z = (e, u) and y = e.
import { synthesizeL1, toStateSpace } from "peakgain";
import { budgetTradeoff, youlaFactors } from "peakgain/methods";

export const source =
  'Cadotte et al., "Design of ℓ1-Optimal Controllers with Robustness versus Performance Tradeoff", section VI-A';
export const reasons = {
  roots: "The roots are printed to four digits, and changes within their rounding move the cost by as much.",
  optimum: "The optimum is 922.984. Why the paper's lower bound is above it is unknown.",
  failures: "The cause is unknown. The rate depends on which of the optimal designs is returned.",
};

const P = {
  zeros: [
    0.5512, 0.462, 0.3792, 0.9442, 1.056, 1.237, -1.232, -1.1, -1.018, -0.7043, -0.6447, -0.6313, -0.4931, -0.321,
    -2.005, -2.12, -2.325, -0.1821, -0.1132, 0.08599,
  ],
  poles: [
    -0.2324, -0.2589, -0.1661, -0.1436, -0.1202, -0.3634, -0.5239, -0.7253, 0.2581, 0.2678, 0.3019, 0.3166, 0.1837,
    0.1103, 0.08584, 0.5852, 0.6474, 0.7175, 0.7548, 0.03123,
  ],
};
const W = {
  zeros: [
    1.521, 1.227, 0.9131, 0.8892, 0.6682, 0.5869, 0.5246, 0.4855, 0.4801, 2.309, -0.6962, -0.7829, -1.107, -0.2512,
    -0.07832, -0.03844, -0.01179, -0.005005, 0.05594, 0.007524,
  ],
  poles: [
    0.3303, 0.3085, 0.4023, 0.4631, 0.522, 0.5655, 0.1367, 0.1289, 0.06518, 0.02852, -0.3045, -0.3737, -0.6868, -0.6875,
    -0.727, -0.7551, -0.7611, -0.1459, -0.09422, -0.0189,
  ],
};
const [taps, samples, budget] = [30, 60, 14];

/** @type {(roots: typeof P) => import("peakgain").ExplicitStateSpace} */
const realized = ({ zeros, poles }) =>
  toStateSpace({
    zeros: zeros.map((re) => ({ re, im: 0 })),
    poles: poles.map((re) => ({ re, im: 0 })),
    gain: 1,
    dt: 1,
  });

function generalizedPlant() {
  const [p, w] = [realized(P), realized(W)];
  const [error, direct] = [
    [...p.C[0], ...w.C[0]],
    [w.D[0][0], p.D[0][0]],
  ];
  return {
    A: [...p.A.map((row) => [...row, ...w.A.map(() => 0)]), ...w.A.map((row) => [...p.A.map(() => 0), ...row])],
    B: [...p.B.map(([b]) => [0, b]), ...w.B.map(([b]) => [b, 0])],
    C: [error, error.map(() => 0), error],
    D: [direct, [0, 1], direct],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
}

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const plant = generalizedPlant();
  // The plant is stable, so gains of zero give the paper's Q.
  const factors = youlaFactors(plant, { F: [plant.A.map(() => 0)], L: plant.A.map(() => [0]) });
  const [{ cost, ratio, failureRates }] = await budgetTradeoff(factors, [budget], { taps, samples });
  const full = cost / ratio;
  compare("cost without a budget", "930.33", full, reasons.roots);
  const { upper } = await synthesizeL1(plant, { tolerance: 1e-4 });
  compare("% above the optimum", "<= 0.5", 100 * (full / upper - 1), reasons.optimum);
  compare("% saved by the budget", "20", 100 * (1 - ratio));
  compare("% of failures", "<= 0.02", 100 * Math.max(...failureRates.instant.flat()), reasons.failures);
}
