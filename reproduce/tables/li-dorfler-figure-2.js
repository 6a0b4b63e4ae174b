// Where the ellipsoid bound drops to zero as lambda falls. The curves have no printed values, so this checks the text.
import { ellipsoidOrdering } from "peakgain/supply-chain";

export const source =
  'Li and Dörfler, "Mitigating Transient Bullwhip Effects Under Imperfect Demand Forecasts", Figure 2';
export const reasons = {
  trend: "The drop is at beta (2 - beta), which rises with beta.",
};

const deviations = { demandDeviation: 1000, forecastError: 200 };
const rates = [0.1, 0.5, 0.9];

/**
 * The lambda at which the bound drops, by bisection to two decimals.
 * @param {number} backlogRate
 * @param {number} perishRate
 */
async function drop(backlogRate, perishRate) {
  let [low, high] = [0, 1];
  while (high - low > 0.002) {
    const lambda = (low + high) / 2;
    const { gamma } = await ellipsoidOrdering({ ...deviations, backlogRate, perishRate }, { lambda });
    [low, high] = gamma === 0 ? [lambda, high] : [low, lambda];
  }
  return low;
}

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  for (const alpha of rates) compare(`drop for alpha = ${alpha}, beta = 0.5`, "0.7", await drop(alpha, 0.5));
  const [slowly, quickly] = [await drop(0.5, 0.3), await drop(0.5, 0.7)];
  compare("as beta grows, the drop moves", "down", quickly < slowly ? "down" : "up", reasons.trend);
}
