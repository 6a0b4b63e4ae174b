// From a continuous plant in MATLAB text to compiled C, in a loop with real saturation and the worst disturbances.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { discretize, synthesizeWithinLimits } from "peakgain";
import { readSystem, toC } from "peakgain/io";

const motor = readSystem(readFileSync(new URL("never-saturates.m", import.meta.url)));
const dt = 0.002;
const design = await synthesizeWithinLimits(
  motor,
  {
    controls: [{ input: 0, max: 12, name: "voltage", unit: "V" }],
    disturbances: [{ input: 1, max: 0.07, name: "load", unit: "N m" }],
    measurements: [{ output: 0, noise: 0.001, name: "encoder", unit: "rad" }],
    outputs: [
      { output: 0, max: 0.05, name: "angle", unit: "rad" },
      { output: 1, max: 5, name: "current", unit: "A" },
    ],
  },
  { dt, delay: 1 },
);
console.log(`The limits are ${design.verdict}, by a controller of order ${design.controller.A.length}.`);

/** The simulated motor takes this many steps in a sample. */
const STEPS = 50;

const LOOP = `
#include <math.h>
#include <stdio.h>
#include "controller.c"
#include "motor.c"

int main(void) {
  controller_state controller;
  motor_state motor;
  controller_reset(&controller);
  motor_reset(&motor);
  double input[2] = {0, 0}, output[2], noise, wanted = 0, peaks[3] = {0, 0, 0};
  int clipped = 0;
  for (int k = 0; scanf("%lf %lf", &input[1], &noise) == 2; k++) {
    /* The answer to the last sample acts now, through an amplifier that saturates. */
    if (k % ${STEPS} == 0) {
      input[0] = fmax(-12, fmin(12, wanted));
      clipped += input[0] != wanted;
    }
    motor_step(&motor, input, output);
    const double measured = output[0] + noise, signals[3] = {output[0], output[1], input[0]};
    if (k % ${STEPS} == 0) controller_step(&controller, &measured, &wanted);
    for (int i = 0; i < 3; i++) peaks[i] = fmax(peaks[i], fabs(signals[i]));
  }
  printf("%.9g %.9g %.9g %d", peaks[0], peaks[1], peaks[2], clipped);
  return 0;
}
`;

/**
 * The load and the noise at each step of the simulation.
 * @param {(typeof design.signals)[number]["worstCase"]} history
 */
function stepped({ times, input, atSamples = [] }) {
  const rows = [];
  for (let step = 0, k = 0; (step * dt) / STEPS <= times[times.length - 1]; step++) {
    while (k + 2 < times.length && times[k + 1] <= ((step + 0.5) * dt) / STEPS) k++;
    rows.push(`${input[k][0]} ${atSamples[Math.floor(step / STEPS)]?.[1] ?? 0}`);
  }
  return rows.join("\n");
}

if (spawnSync("cc", ["--version"]).status === 0) {
  const cwd = mkdtempSync(join(tmpdir(), "never-saturates-"));
  try {
    writeFileSync(join(cwd, "controller.c"), toC(design.controller, { prefix: "controller" }));
    writeFileSync(join(cwd, "motor.c"), toC(discretize(motor, dt / STEPS), { prefix: "motor" }));
    writeFileSync(join(cwd, "loop.c"), LOOP);
    execFileSync("cc", ["-std=c99", "loop.c", "-o", "loop", "-lm"], { cwd });
    for (const [i, { name, unit, peak, max, worstCase }] of design.signals.entries()) {
      const printed = execFileSync(join(cwd, "loop"), { input: stepped(worstCase), encoding: "utf8" });
      const results = printed.split(" ").map(Number);
      const [reached, clipped] = [results[i], results[3]];
      console.log(
        `${name}: proved within ${peak.toPrecision(4)} of ${max} ${unit}; the C loop reaches ${reached.toPrecision(4)} and saturates ${clipped} times.`,
      );
      if (clipped > 0 || reached > peak * (1 + 1e-8) || reached < 0.99 * peak) process.exitCode = 1;
    }
  } finally {
    rmSync(cwd, { recursive: true });
  }
} else {
  console.log("Install a C compiler as cc to run the controller in the loop.");
}
