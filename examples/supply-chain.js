// A shop's ordering rule beside the best one for the same room in the warehouse, in the worst case and over a season.
import { bullwhip, optimalOrdering, orderingTradeoff, simulateChain } from "peakgain/supply-chain";

const chain = { backlogRate: 0.3, perishRate: 0.05, demandDeviation: 1000, forecastError: 200, forecastDelay: 2 };
const coupled = true;

// Make up half of what the inventory and the open orders lack, and follow the forecast.
const rule = { state: [-0.5, -0.5, 0.5, 0.5], forecast: 1 };
const today = bullwhip(chain, rule, { coupled });
const best = await optimalOrdering(chain, { inventoryLimit: today.inventory.upper, coupled });
console.log(`Today, orders swing by ${today.order.upper.toFixed(0)} and stock by ${today.inventory.upper.toFixed(0)}.`);
console.log(`With the same stock, orders need swing by only ${best.upper.toFixed(0)}.`);

// The best rule is best in the worst case, which need not make it so in a mild year.
const demand = Array.from({ length: 52 }, (_, week) => 5000 + 800 * Math.sin(week / 4) + (week % 5 === 0 ? 200 : 0));
const forecast = demand.map((_, week) => 5000 + 800 * Math.sin((week + 2) / 4));
for (const [name, policy] of Object.entries({ today: rule, best: best.policy })) {
  const { peaks } = simulateChain(chain, policy, demand, { forecast, meanDemand: 5000 });
  console.log(`One year, ${name}: orders ${peaks.order.toFixed(0)}, stock ${peaks.inventory.toFixed(0)}`);
}

console.log("\n Stock  Orders");
for (const { inventoryLimit, upper } of await orderingTradeoff(chain, { coupled, points: 6 })) {
  console.log(`${inventoryLimit.toFixed(0).padStart(6)}  ${upper.toFixed(0).padStart(6)}`);
}
