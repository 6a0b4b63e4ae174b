// How the time and the memory of peakGain grow with states, channels and length. Run by `npm run bench:growth`.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Size } from "./one-size.js";
import { duration, printHeader, printMachine, printRow, ratio } from "./timing.js";

interface Cost {
  readonly seconds: number;
  readonly bytes: number;
}

const SCRIPT = fileURLToPath(new URL("one-size.ts", import.meta.url));

/** Each size runs in a process of its own, so that the kernels' memory shows its peak. */
function row(size: Size, before?: Cost): Cost {
  const args = [...process.execArgv, SCRIPT, JSON.stringify(size)];
  const cost: Cost = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
  const change = (field: keyof Cost): string => (before ? ratio(cost[field] / before[field]) : "");
  const { kind, states, channels, length } = size;
  const shape = [kind, kind === "FIR" ? "" : `${states}`, `${channels}x${channels}`, length.toLocaleString("en")];
  printRow(...shape, duration(cost.seconds), change("seconds"), `${cost.bytes / 2 ** 20} MiB`, change("bytes"));
  return cost;
}

printMachine();
printHeader(
  "peakGain at a usual size, and with one number ten times as large. The last row of a kind takes the length tenfold again:",
  ...["Kind", "States", "Channels", "Length", "Time", "Change", "Memory", "Change"],
);
const USUAL: Size[] = [
  { kind: "discrete", states: 20, channels: 2, length: 1000 },
  { kind: "continuous", states: 20, channels: 2, length: 100 },
  { kind: "FIR", states: 0, channels: 1, length: 10_000 },
];
for (const usual of USUAL) {
  const cost = row(usual);
  if (usual.kind !== "FIR") {
    row({ ...usual, states: 10 * usual.states }, cost);
    row({ ...usual, channels: 10 * usual.channels }, cost);
  }
  row({ ...usual, length: 100 * usual.length }, row({ ...usual, length: 10 * usual.length }, cost));
}
