// The poles and the steady state of a vendor's inventory. The paper's results are formulas, and the numbers are ours.
import { steadyState } from "peakgain/supply-chain";

export const source =
  'Li and Dörfler, "Mitigating Transient Bullwhip Effects Under Imperfect Demand Forecasts", Lemma 1 and Example 1';
export const reasons = {
  poles: "The term -4ab in (5) does not belong, and a + b has the wrong sign. The deadbeat gains are right.",
};

const [alpha, beta, demand] = [0.25, 0.5, 100];
const gains = { inventory: 0.5, pipeline: 0.6, forecast: 3 };

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const chain = { backlogRate: alpha, perishRate: beta };
  const deadbeat = { inventory: (1 - beta) ** 2 / (1 - alpha), pipeline: 1 + alpha - beta, forecast: gains.forecast };
  const [pole] = steadyState(chain, deadbeat, demand).poles;
  const radius = Math.hypot(pole.re, pole.im);
  compare("largest pole under the deadbeat gains", 0, radius);
  const [a, b] = [deadbeat.pipeline - alpha, beta - 1];
  const byFormula = (a + b + Math.sqrt((a - b) ** 2 - 4 * deadbeat.inventory * (1 - alpha) - 4 * a * b)) / 2;
  compare("the same by formula (5)", byFormula, radius, reasons.poles);

  const { inventory, pipeline } = steadyState({ ...chain, perishRate: 0 }, gains, demand);
  const expected = ((gains.forecast - 1 - gains.pipeline / (1 - alpha)) * demand) / gains.inventory;
  compare("steady inventory of lasting goods", expected, inventory);
  compare("steady pipeline of lasting goods", demand / (1 - alpha), pipeline);
}
