// The design at lambda = 0.01, and the largest swings of its orders and its inventory.
import { ellipsoidOrdering } from "peakgain/supply-chain";

export const source =
  'Li and Dörfler, "Mitigating Transient Bullwhip Effects Under Imperfect Demand Forecasts", section V-B, Figures 3 and 4';
export const reasons = {
  degenerate:
    "Nothing limits the inventory, so it is best never to change the order. The printed bound is of the size of a solver's error.",
  start: "Ours is the worst case from rest. The paper starts from random states, which it does not give.",
};

const chain = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 1000, forecastError: 200 };
const lambda = 0.01;

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const { upper, order, inventory } = await ellipsoidOrdering(chain, { lambda });
  compare("bound on the orders", ">= 0.1", upper, reasons.degenerate);
  compare("swing of the orders", "<= 0.04", order);
  compare("swing of the inventory", "10e6", inventory, reasons.start);
}
