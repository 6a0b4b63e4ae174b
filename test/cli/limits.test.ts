import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkLimits, discretize } from "../../src/index.js";
import { commandIn } from "../support/command.js";
import { spring, tank } from "../support/limited-plants.js";
import { follow } from "../support/saturating.js";

const { folder, run, read } = commandIn("limits");
const save = (name, data) => writeFileSync(join(folder, name), typeof data === "string" ? data : JSON.stringify(data));
const discreteTank = discretize(tank.plant, tank.dt);
save("tank.json", discreteTank);
save("tank-limits.json", tank.limits);
save("spring.m", "A = [0 1; -100 -2]; B = [0; 0.5]; C = [1 0]; sys = ss(A, B, C, 0);");
save("spring-limits.json", spring.limits);

test("the specification to start from is accepted as it is and with its comments taken in, and is never overwritten", () => {
  expect(run(["limits", "spring.m", "--out", "start.json"]).status).toBe(0);
  const text = read("start.json");
  expect(run(["limits", "spring.m", "--out", "start.json"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/exists already/),
  });
  const full = text.replace(/\/\/ (?="(references|initialStates)":)/g, "");
  save("none.json", { b: [0], dt: 0.1 });
  const names = [text, full].map(
    (limits) =>
      JSON.parse(run(["check", "spring.m", "-", "--controller", "none.json", "--json"], limits).stdout).disturbances,
  );
  expect(names).toEqual([
    ["disturbance 0", "sensor 0 noise"],
    ["disturbance 0", "setpoint", "sensor 0 noise"],
  ]);
});

test("check prints the table, and saves a history that makes the valve saturate", () => {
  save("high.json", { b: [200], dt: 2 });
  const args = ["check", "tank.json", "tank-limits.json", "--controller", "high.json"];
  expect(run(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(/unstable.*--negative-feedback/) });
  const { status, stdout } = run([...args, "--negative-feedback", "--worst-input", "worst.csv"]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^A limit is exceeded: valve can reach \d+%/);
  expect(stdout).toMatch(/^level +1\.4\d+ to 1\.5\d+, of 1\.4 to 1\.6 m +[\d.]+% +ok +demand \d+%, gauge noise \d+%$/m);
  expect(stdout).toMatch(/operating point has valve at 4 V and level at 1.5 m/);
  const [header, ...rows] = read("worst.csv").trim().split("\n");
  expect(header).toBe("time,demand,gauge noise");
  const table = rows.map((row) => row.split(",").map(Number));
  const history = { times: table.map(([time]) => time), input: table.map((row) => row.slice(1)) };
  expect(follow(discreteTank, { b: [-200], dt: 2 }, tank.limits, history).wasClipped).toBe(true);
});

test("with a C file in float, the result is for the coefficients in that file", () => {
  const flags = ["--sample", "0.01", "--delay", "1", "--out", "K.c", "--precision", "float", "--json"];
  const { status, stdout } = run(["synth", "spring.m", "--limits", "spring-limits.json", ...flags]);
  const { controller, upper, verdict } = JSON.parse(stdout);
  expect([status, verdict]).toEqual([0, "met"]);
  const written = read("K.c").match(/-?[\d.]+(e-?\d+)?(?=f\b)/g);
  const { A, B, C, D } = controller;
  expect(written.map(Math.fround)).toEqual([A, B, C, D].flat(2));
  expect(upper).toBe(checkLimits(spring.plant, controller, spring.limits, { delay: 1 }).upper);
  expect(read("K.c").replace(/\n \*/g, "")).toMatch(/force: at most [\d.]+ of 50 N/);
});

test("--integral on a continuous plant keeps its integrator at 1 through the reduction and the C file", () => {
  const design = ["--sample", "0.01", "--integral", "--max-order", "3", "--tolerance", "0.1"];
  const output = ["--out", "integral.c", "--precision", "float", "--json"];
  const { stdout } = run(["synth", "spring.m", "--limits", "spring-limits.json", ...design, ...output]);
  const { controller, upper } = JSON.parse(stdout);
  const { A, B, C, D } = controller;
  expect(A.length).toBeLessThanOrEqual(3);
  expect(A.at(-1)).toEqual(A.map((_, j) => Number(j === A.length - 1)));
  const written = read("integral.c").match(/-?[\d.]+(e-?\d+)?(?=f\b)/g);
  expect(written.map(Math.fround)).toEqual([A, B, C, D].flat(2));
  expect(upper).toBe(checkLimits(spring.plant, controller, spring.limits).upper);
});

test("an impossible task names its conflict and ends with 1", () => {
  const limits = { ...tank.limits, disturbances: [{ input: 1, min: 0, max: 30 }] };
  const { status, stdout } = run(["synth", "tank.json", "--limits", "-"], limits);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^Impossible: no linear controller can keep the limits on level and valve together/);
  // In the steady state, 0.002 * 30 = (0.004 * 6 + 0.01 * 0.1) * 2.4.
  expect(stdout).toMatch(/shrink by a factor of at least 2\.39/);
  expect(stdout).toMatch(/any references, noise, disturbance rates and initial states all [\d.]+ times smaller/);
});

test("flags that cannot apply are refused", () => {
  const stderr = (...args) => run(args).stderr;
  expect(stderr("synth", "tank.json", "--delay", "1")).toMatch(/--delay needs --limits/);
  expect(stderr("synth", "tank.json", "--limits", "tank-limits.json", "--out", "tank-limits.json")).toMatch(
    /input file/,
  );
});
