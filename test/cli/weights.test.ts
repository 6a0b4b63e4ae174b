import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { weighted } from "../../src/cli/weights.js";
import { closeLoop, discretize, feedback, mixedSensitivity, peakGain, series } from "../../src/index.js";
import { commandIn, printedBounds } from "../support/command.js";
import { expectEncloses, expectRejection, expectSameNumbers } from "../support/expect.js";

const { folder, run, read } = commandIn("weights");
const saved = (name, text) => {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
};
const G = { num: [1], den: [1, -1], dt: 0 };
const lag = { num: [1, 2], den: [1, 0.5], dt: 0 };
const script = saved("design.m", "s = tf('s');\nG = 1/(s - 1);\nW1 = (s + 2)/(s + 0.5);\n");

test.each([
  ["0.25", 0.25],
  ["1/4", 0.25],
  ["(s + 2)/(s + 0.5)", lag],
  ["tf([1 2], [1 0.5]);", lag],
  ["ss(-0.5, 1.5, 1, 1)", lag],
  ["W1", lag],
  [`${script}:W1`, lag],
  [saved("lag.json", JSON.stringify(lag)), lag],
])("a weight typed as %s", async (text, w1) => {
  expect((await weighted(G, script, { w1: text })).system).toEqual(mixedSensitivity(G, { w1 }));
});

test("a matrix weighs the channels apart, and is never taken for taps", async () => {
  const wide = { A: [[0.5]], B: [[1]], C: [[1], [2]], dt: 1 };
  const { system } = await weighted(wide, "-", { w3: "diag([1 10])" });
  expect(system.C.slice(0, 2)).toEqual([[1], [20]]);
  await expectRejection(weighted(G, "-", { w1: "[1 2]" }), "invalid-input", /w1 has 2 inputs/);
});

test("a discrete weight samples the continuous parts first", async () => {
  const { system, sample } = await weighted(G, "-", { w1: "z/(z - 0.5)", w2: `${script}:W1`, sample: 0.1 });
  const w1 = { num: [1, 0], den: [1, -0.5], dt: 0.1 };
  expect([system, sample]).toEqual([mixedSensitivity(discretize(G, 0.1), { w1, w2: discretize(lag, 0.1) }), undefined]);
});

test("a weight's time is never guessed", async () => {
  const bare = saved("bare.m", "num = [1 2]; den = [1 0.5];");
  const digital = { ...G, dt: 0.1 };
  await expectRejection(weighted(digital, "-", { w1: bare }), "invalid-input", /--w1 .*has no dt/);
  expect((await weighted(digital, "-", { w1: bare, dt: 0.1 })).system.dt).toBe(0.1);
  await expectRejection(weighted(digital, "-", { w1: "1/(s + 1)" }), "invalid-input", /--w1 is continuous/);
  await expectRejection(weighted(G, "-", { w2: "1/z" }), "invalid-input", /--w2 is discrete.*--sample/);
});

test.each([
  ["1,2,3,4", /neither a file nor a formula/],
  ["0,5", /neither a file nor a formula/],
  ["1/(s + 1", /never closed/],
  ["exp(-s)", /exp\(\.\.\.\) has no value/],
  ["s + 1", /improper/],
  ["W9", /no system called "W9"\. It holds/],
  ["missing.mat", /Cannot read missing.mat/],
])("the weight %s is refused", (w1, message) => expectRejection(weighted(G, script, { w1 }), "invalid-input", message));

test("weights go with neither a plant nor an --out that would overwrite them", async () => {
  await expectRejection(weighted(mixedSensitivity(G, { w1: 1 }), "-", { w1: "1" }), "invalid-input", /is a plant/);
  await expectRejection(weighted(G, "-", { w1: `${script}:W1`, out: script }), "invalid-input", /input file/);
});

test("synth designs from a bare system, for the usual negative feedback", () => {
  const system = { num: [1], den: [1, -2], dt: 1 };
  const design = run(["synth", "-", "--w1", "1", "--w2", "0.1", "--out", "K.json"], system);
  // S must vanish at z = 2 and be 1 at infinity, so the best is 1 - 2/z; then 0.1 K S is smaller.
  expect(design.status).toBe(0);
  expectEncloses(printedBounds(design), 3, 1e-9);
  expect(design.stdout).toMatch(/\[w1 S; w2 K S\].*error r - G u/);
  const K = JSON.parse(read("K.json"));
  const gains = [feedback(1, series(K, system)), closeLoop(mixedSensitivity(system, { w1: 1, w2: 0.1 }), K)];
  expectSameNumbers(
    gains.map((loop) => peakGain(loop).upper),
    [3, 3],
    1e-5,
  );
});
