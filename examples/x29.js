// The l1-optimal controller for the pitch axis of the X-29 (Diaz-Bobillo and Dahleh, 1993, section 11), sampled at
// 30 Hz. The disturbance enters at the output; the cost is the larger of the weighted control and the weighted error.
import { readFileSync } from "node:fs";
import { closeLoop, simulate, synthesizeL1, worstCaseInput } from "peakgain";

const plant = JSON.parse(readFileSync(new URL("x29.json", import.meta.url), "utf8"));

const started = performance.now();
const { controller, lower, upper } = await synthesizeL1(plant, { tolerance: 1e-7 });
const milliseconds = performance.now() - started;

const loop = closeLoop(plant, controller);
const { input, output } = worstCaseInput(loop, { horizon: 3000 });
const reached = simulate(loop, input)[input.length - 1][output];

console.log(`X-29 pitch axis, designed in ${milliseconds.toFixed(0)} ms`);
console.log(`  lower bound on the optimum:  ${(Math.floor(lower * 1e9) / 1e9).toFixed(9)}`);
console.log(`  upper bound on the optimum:  ${(Math.ceil(upper * 1e9) / 1e9).toFixed(9)}`);
console.log(`  controller order:            ${controller.A.length}`);
console.log(`  simulated worst-case peak:   ${reached.toFixed(9)}`);
