import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { h2Norm, hinfNorm, peakGain } from "../../src/index.js";
import { commandIn, printedBounds } from "../support/command.js";
import { expectEncloses } from "../support/expect.js";

const { folder, run } = commandIn("norm");

test("--all prints three norms and the peak's frequency", () => {
  const { status, stdout } = run(["norm", "-", "--all"], "s = tf('s');\nG = s / (s^2 + 0.5*s + 4)");
  const bounds = (name) => {
    const [, lower, upper] = new RegExp(`${name} norm: ([\\d.]+) to ([\\d.]+)`).exec(stdout);
    return { lower: Number(lower), upper: Number(upper) };
  };
  expect(status).toBe(0);
  expectEncloses(bounds("H2"), 1);
  expectEncloses(bounds("H-infinity"), 2);
  expect(Number(/at (\S+) rad\/s/.exec(stdout)[1])).toBeCloseTo(2, 4);
});

test("--all --json adds the library's results, with null for what is infinite", () => {
  const filter = { b: [1, 2], a: [1, -0.5] };
  const all = (system) => JSON.parse(run(["norm", "-", "--all", "--json"], system).stdout);
  expect(all(filter)).toEqual({ ...peakGain(filter), h2: h2Norm(filter), hinf: hinfNorm(filter) });
  expect(all({ num: [2, 1], den: [1, 1], dt: 0 })).toMatchObject({ h2: null, hinf: { frequency: null } });
});

test("a hidden unstable mode is refused with a cure that works", () => {
  const hidden = { num: [1, -2], den: [1, -1, -2], dt: 0 };
  const refusal = run(["norm", "-", "--all"], hidden);
  expect([refusal.status, refusal.stdout]).toEqual([1, ""]);
  expect(refusal.stderr).toMatch(/pole at about 2 .*--minimal/);
  expect(refusal.stderr).not.toMatch(/horizon/);
  const cured = run(["norm", "-", "--minimal"], hidden);
  expectEncloses(printedBounds(cured), 1, 1e-12);
  expect(cured.stdout).toMatch(/proved for the minimal system/);
  expect(run(["norm", "-", "--all", "--horizon", "3"], hidden).status).toBe(2);
});

test("a loop is proved for the numbers given, or says that it is not", () => {
  writeFileSync(join(folder, "K.json"), '{ "b": [-0.1] }');
  const plant = { A: [[0.7]], B: [[1, 3]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
  const gain = (given) => JSON.parse(run(["norm", "-", "--controller", "K.json", "--json"], given).stdout);
  expect([gain(plant).rigorous, gain({ ...plant, E: [[3]] }).rigorous]).toEqual([true, false]);
});
