// A sweep of designs on two threads beside the same designs one after another: `npm run bench:sweep`.
import { readFileSync } from "node:fs";
import { type Plant, synthesizeL1 } from "peakgain";
import * as worker from "peakgain/worker";
import { duration, printHeader, printRow, requireAgreement } from "./timing.js";

const x29 = JSON.parse(readFileSync(new URL("../examples/x29.json", import.meta.url), "utf8")) as Plant;

/** The X-29 with its first output weighted from 0.5 to 2. */
const plants = Array.from({ length: 96 }, (_, k): Plant => {
  const weighted = (rows: number[][]): number[][] =>
    rows.map((row, i) => row.map((entry) => (i === 0 ? entry * 2 ** (k / 48 - 1) : entry)));
  return { ...x29, C: weighted(x29.C), D: weighted(x29.D ?? []) };
});

async function inTurn(): Promise<number[]> {
  const costs: number[] = [];
  for (const plant of plants) costs.push((await synthesizeL1(plant)).upper);
  return costs;
}

async function swept(workers: number): Promise<number[]> {
  const outcomes = await worker.sweep(worker.synthesizeL1, plants, { workers });
  return outcomes.map((outcome) => (outcome.status === "fulfilled" ? outcome.value.upper : Number.NaN));
}

async function once(work: () => Promise<number[]>): Promise<[number, number[]]> {
  const start = performance.now();
  const costs = await work();
  return [(performance.now() - start) / 1000, costs];
}

const [coldPeer, expected] = await once(inTurn);
const [cold, costs] = await once(() => swept(2));
for (const [k, cost] of costs.entries()) requireAgreement(`design ${k}`, cost, expected[k], 1e-9);

printHeader(`${plants.length} designs, Node ${process.version}`, "Run", "sweep", "In turn on the main thread", "Ratio");
printRow(
  "two threads, first run, with their start",
  duration(cold),
  duration(coldPeer),
  `${(coldPeer / cold).toFixed(2)}x`,
);

// The three take turns, so that a change in the machine's speed touches them alike.
const rounds: number[][] = [];
for (let round = 0; round < 7; round++)
  rounds.push([(await once(inTurn))[0], (await once(() => swept(2)))[0], (await once(() => swept(1)))[0]]);
const [peer, two, one] = [0, 1, 2].map((k) => Math.min(...rounds.map((round) => round[k])));
printRow("two threads", duration(two), duration(peer), `${(peer / two).toFixed(2)}x`);
printRow("one thread", duration(one), duration(peer), `${(peer / one).toFixed(2)}x`);
