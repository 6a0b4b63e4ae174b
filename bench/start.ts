// From the start of node to the first peakGain result, beside node doing nothing. Run by `npm run bench:start`.
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { ROOT } from "../test/support/models.js";
import { duration, printHeader, printMachine, printRow, ratio, requireAgreement } from "./timing.js";

const ROUNDS = 101;
const GAIN = "process.exitCode = peakGain({ b: [1], a: [1, -0.5] }).upper.toFixed(0);";
const PROGRAMS = [
  { name: "an empty CommonJS script", file: "empty.cjs", text: "", status: 0 },
  { name: "an empty module", file: "empty.mjs", text: "", status: 0 },
  {
    name: "require, and one peakGain",
    file: "gain.cjs",
    text: `const { peakGain } = require("peakgain");${GAIN}`,
    status: 2,
  },
  {
    name: "import, and one peakGain",
    file: "gain.mjs",
    text: `import { peakGain } from "peakgain";${GAIN}`,
    status: 2,
  },
];

// Settings such as NODE_EXTRA_CA_CERTS slow every start, which would flatter the ratio.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NODE_")));
const folder = `${ROOT}build/start`;
mkdirSync(folder, { recursive: true });
for (const { file, text } of PROGRAMS) writeFileSync(`${folder}/${file}`, text);

const samples = PROGRAMS.map((): number[] => []);
for (let round = 0; round < ROUNDS; round++) {
  PROGRAMS.forEach(({ name, file, status }, k) => {
    const start = performance.now();
    const ended = spawnSync(process.execPath, [`${folder}/${file}`], { env, stdio: "inherit" });
    samples[k].push((performance.now() - start) / 1000);
    requireAgreement(name, status, ended.status ?? Number.NaN, 0);
  });
}

printMachine();
printHeader(`Whole processes, the fastest of ${ROUNDS} in turn:`, "node with", "Time", "Over the first");
const times = samples.map((seconds) => Math.min(...seconds));
for (const [k, { name }] of PROGRAMS.entries()) printRow(name, duration(times[k]), ratio(times[k] / times[0]));
