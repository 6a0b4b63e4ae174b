// Designs for the plants on standard input, in a process of its own so that its peak memory is theirs.
import { readFileSync } from "node:fs";
import { type Plant, synthesizeL1 } from "../src/index.js";
import { fourBlock } from "./l1-plants.js";
import { geometricMean } from "./timing.js";

export interface Designs {
  /** Geometric means. */
  readonly seconds: number;
  readonly order: number;
  /** The widest gap, and how far the process grew beyond its size after some small designs. */
  readonly gap: number;
  readonly mebibytes: number;
}

const { plants, tolerance, timeLimit }: { plants: Plant[]; tolerance: number; timeLimit: number } = JSON.parse(
  readFileSync(0, "utf8"),
);
for (let run = 0; run < 30; run++) await synthesizeL1(fourBlock(1, 3));
const idle = process.memoryUsage.rss();
const results: Omit<Designs, "mebibytes">[] = [];
for (const plant of plants) {
  const start = performance.now();
  const { lower, upper, controller } = await synthesizeL1(plant, { tolerance, timeLimit });
  results.push({ seconds: (performance.now() - start) / 1000, order: controller.A.length, gap: 1 - lower / upper });
}
const designs: Designs = {
  seconds: geometricMean(results.map(({ seconds }) => seconds)),
  order: geometricMean(results.map(({ order }) => order)),
  gap: Math.max(...results.map(({ gap }) => gap)),
  mebibytes: Math.max(1, Math.round((1024 * process.resourceUsage().maxRSS - idle) / 2 ** 20)),
};
console.log(JSON.stringify(designs));
