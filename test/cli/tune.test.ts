import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { closeLoop, hinfNorm, mixedSensitivity, peakGain } from "../../src/index.js";
import { commandIn } from "../support/command.js";
import { cases } from "../support/nonlinear.js";

const { run, read, folder } = commandIn("tune");
const lags = { num: [1], den: [1, 3, 3, 1], dt: 0 };

test("--pid on a bare system keeps to --max-sensitivity, and is saved", () => {
  const { status, stdout } = run(
    ["tune", "-", "--pid", "--w1", "1/(s+0.01)", "--w2", "0.05", "--max-sensitivity", "1.2", "--out", "K.json"],
    lags,
  );
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/local optimum[\s\S]*sensitivity[\s\S]*kp +\d[\s\S]*tf +\d[\s\S]*Saved/),
  ]);
  expect(hinfNorm(closeLoop(mixedSensitivity(lags, { w1: 1 }), JSON.parse(read("K.json")))).upper).toBeCloseTo(1.2, 5);
});

test("--pd tunes kp + kd s / (tf s + 1), and its bound is that controller's gain", () => {
  const weights = { w1: { num: [1], den: [1, 1], dt: 0 }, w2: 0.05 };
  const { stdout } = run(["tune", "-", "--pd", "--w1", "1/(s+1)", "--w2", "0.05", "--json"], lags);
  const { names, parameters, upper } = JSON.parse(stdout);
  const [kp, kd, tf] = parameters;
  const gainWith = (num) => peakGain(closeLoop(mixedSensitivity(lags, weights), { num, den: [tf, 1], dt: 0 })).upper;
  expect(names).toEqual(["kp", "kd", "tf"]);
  expect(gainWith([kp * tf + kd, kp])).toBeCloseTo(upper, 6);
  expect(gainWith([kp * tf, kp])).toBeGreaterThan(upper);
});

test("--lower-bound gives what no controller beats, here with a delay", () => {
  // A delay of 3 samples and the plant's own leave the first four samples of w1 S, 1 + 1/2 + 1/4 + 1/8, as they are.
  const delayed = 'G = tf(0.2, [1 -0.8], 0.1, "InputDelay", 3);';
  const flags = ["tune", "-", "--pi", "--w1", "z/(z-0.5)", "--lower-bound"];
  const { lower, upper } = JSON.parse(run([...flags, "--json"], delayed).stdout);
  expect([lower <= 1.875, lower > 1.87, upper > 1.875]).toEqual([true, true, true]);
  expect(run(flags, delayed).stdout).toMatch(/No linear controller of any structure does better than 1\.87/);
});

test("terms come from the file, and the result goes on to sector", () => {
  const { plant, expected } = cases["oscillator-mixed-pi"];
  const terms = [
    { norm: "peak", outputs: [0], inputs: [0], centred: true },
    { norm: "hinf", outputs: [1, 2], inputs: [1], bound: 0.7 },
  ];
  writeFileSync(join(folder, "P.json"), JSON.stringify({ ...plant, terms }));
  const flags = ["--pi", "--sector", "0:1", "--start", "-5,-1", "--ranges", "-20:0,:-0.1", "--json", "--out", "K.json"];
  const design = JSON.parse(run(["tune", "P.json", ...flags]).stdout);
  expect(design.upper).toBeCloseTo(expected.optimum, 6);
  expect(design.sector).toMatchObject({ certified: true, loopGain: expect.closeTo(expected.optimum / 2, 6) });
  const sector = ["sector", "P.json", "--controller", "K.json", "--holds", "asymptotically", "--sector"];
  const passed = run([...sector, "0:1", "--offset", "1"]);
  expect([passed.status, passed.stdout]).toEqual([
    0,
    expect.stringMatching(/^Certified.*\n.*gain: 0.23294.*\n.*0.11647.*\n.*at most: 0.26364/),
  ]);
  const failed = run([...sector, "-5:6"]);
  expect([failed.status, failed.stdout]).toEqual([1, expect.stringMatching(/^Not certified/)]);
});

test("--sector ends with a verdict, from the test that fits the norm", () => {
  // The centred loop is 1 / (s + 1 - k), so the loop gain is the sector's radius over 3.
  const plant = { A: [[-1]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
  const tuned = (...flags: string[]): object => run(["tune", "-", "--gain", "--ranges", "-2:0", ...flags], plant);
  expect(tuned("--sector", "-2:2", "--norm", "hinf")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/for all q:\nCertified: inputs of finite energy.*at most 0\.66666/s),
  });
  expect(tuned("--sector", "-4:4")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/Controller.*large \|q\|:\nNot certified.*at most 1\.33333/s),
  });
});

test.each([
  [["tune", "-", "--w1", "1"], /Choose one structure/],
  [["tune", "-", "--pid"], /give weights/],
  [["sector", "-", "--sector", "0:1"], /--holds/],
])("%j is bad usage", (args, message) => {
  const { status, stderr } = run(args, lags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
