// How the time and the memory of l1 synthesis grow with the states, the channels and the length of the response.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Plant } from "../../src/index.js";
import type { Designs } from "../l1-designs.js";
import { fourBlock, withFixedPole } from "../l1-plants.js";
import { duration, printHeader, printRow, ratio } from "../timing.js";

const SETTINGS = { tolerance: 1e-4, timeLimit: 15 };
const SEEDS = [1, 2, 3];

function printGrowth(title: string, column: string, rows: [string, Plant[]][]): void {
  printHeader(title, column, "Gap", "Order", "Time", "Change", "Memory", "Change");
  const script = fileURLToPath(new URL("../l1-designs.ts", import.meta.url));
  let last: Designs | undefined;
  for (const [name, plants] of rows) {
    const input = JSON.stringify({ plants, ...SETTINGS });
    const now: Designs = JSON.parse(
      execFileSync(process.execPath, [...process.execArgv, script], { input, encoding: "utf8" }),
    );
    const change = (field: keyof Designs): string => (last ? ratio(now[field] / last[field]) : "");
    const costs = [duration(now.seconds), change("seconds"), `${now.mebibytes} MiB`, change("mebibytes")];
    printRow(name, now.gap.toExponential(1), now.order.toFixed(0), ...costs);
    last = now;
  }
}

console.log(
  `\nsynthesizeL1 to ${SETTINGS.tolerance.toExponential()}. Order and time are geometric means of three random plants,`,
  "and the gap and the memory their largest. The memory is what the process grew by.",
);
printGrowth(
  "2x2 channels, one control and one measurement:",
  "States",
  [6, 13, 28, 60].map((states) => [`${states}`, SEEDS.map((seed) => fourBlock(seed, states))]),
);
printGrowth(
  "6 states, and half as many controls and measurements as outputs:",
  "Channels",
  [2, 4, 8, 20].map((size) => [`${size}x${size}`, SEEDS.map((seed) => fourBlock(seed, 6, size, size / 2))]),
);
printGrowth(
  "2x2 channels and 4 states, one of them a pole that no control moves:",
  "Pole",
  [0.95, 0.995, 0.9995].map((pole) => [`${pole}`, SEEDS.map((seed) => withFixedPole(fourBlock(seed, 3), pole))]),
);
