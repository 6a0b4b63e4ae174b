// l1 synthesis on plants that are large or slow. No peer finishes their programs, so these are plain times.
import { type Plant, synthesizeL1 } from "../../src/index.js";
import { compleib, hasModel } from "../../test/support/models.js";
import { fourBlock, withFixedPole } from "../l1-plants.js";
import { duration, printHeader, printRow } from "../timing.js";

const TIME_LIMIT = 30;

async function designRow(name: string, plant: Plant, tolerance: number): Promise<void> {
  const start = performance.now();
  const { lower, upper, controller } = await synthesizeL1(plant, { tolerance, timeLimit: TIME_LIMIT });
  const seconds = (performance.now() - start) / 1000;
  const gap = (1 - lower / upper).toExponential(1);
  printRow(name, tolerance.toExponential(), upper.toPrecision(7), gap, `${controller.A.length}`, duration(seconds));
}

printHeader(`synthesizeL1 with ${TIME_LIMIT} s at most:`, "Plant", "Tolerance", "Upper", "Gap", "Order", "Time");
for (const seed of [1, 2, 3]) await designRow(`four-block, 20 states, seed ${seed}`, fourBlock(seed, 20), 1e-6);
for (const seed of [1, 2, 3])
  await designRow(`four-block, fixed pole at 0.98, seed ${seed}`, withFixedPole(fourBlock(seed, 3), 0.98), 1e-6);
for (const name of ["eb1", "he6", "ac10"]) {
  if (hasModel(`json/compleib-${name}.json`)) await designRow(name, compleib(name), 1e-3);
}
console.log(`\nPeak memory of the process: ${Math.round(process.resourceUsage().maxRSS / 1024)} MiB.`);
