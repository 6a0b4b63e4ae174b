import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";

import { loadLoop } from "../../src/cli/loop.js";
import { betweenSamples } from "../../src/cli/sampled-loop.js";
import { discretize, sampledDataGain } from "../../src/index.js";
import cases from "../fixtures/sampled-data.json";
import { commandIn, printedBounds } from "../support/command.js";
import { expectEncloses, expectRejection } from "../support/expect.js";
import { rotationPlant, simulateToEnd, staticController } from "../support/hybrid.js";

const { folder, run, read } = commandIn("between-samples");
const plant = rotationPlant(0.2);
const { peak, fastSampled } = cases.rotation[4];

function saved(name, data) {
  writeFileSync(join(folder, name), JSON.stringify(data));
  return join(folder, name);
}

const HALF = saved("half.json", staticController([[0.5]], 2));

test("norm --controller puts the gain at the samples beside the true one", () => {
  const { status, stdout } = run(["norm", "-", "--controller", HALF], plant);
  expect(status).toBe(0);
  expect(stdout).toMatch(/At the samples.*: 2\.462268.*\n.*true peak gain: +8\.72392.*\n.*0\.82\d s after/);
});

test("its worst input, with the noise at the sampler, drives the loop to the gain", () => {
  const noisy = {
    ...plant,
    D: [
      [1, 0],
      [0.3, 0],
    ],
  };
  const gain = JSON.parse(run(["norm", "-", "--controller", HALF, "--json", "--worst-input", "w.csv"], noisy).stdout);
  expect(gain.atSamples.upper).toBeLessThan(gain.lower);
  const rows = read("w.csv")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));
  const isInstant = (row, k) => row[0] === rows[k + 1]?.[0];
  const held = rows.filter((row, k) => !isInstant(row, k));
  const signal = {
    times: held.map(([time]) => time),
    input: held.map(([, w]) => [w]),
    atSamples: rows.filter(isInstant).map(([, w]) => [w]),
  };
  expectEncloses(gain, simulateToEnd(noisy, staticController([[0.5]], 2), signal)[0], 1e-7);
});

test("norm --controller closes the loop around a discrete plant too", () => {
  expectEncloses(printedBounds(run(["norm", "-", "--controller", HALF], discretize(plant, 2))), fastSampled[0], 1e-12);
});

test("the controller's sample time comes from its file, from --sample or from the plant", async () => {
  const [continuous, discrete] = [saved("P.json", plant), saved("Pd.json", discretize(plant, 2))];
  const [bare, analogue] = [
    saved("bare.json", { num: [1], den: [1, 1] }),
    saved("analogue.json", { num: [1], den: [1, 1], dt: 0 }),
  ];
  const load = async (file, controller, flags = {}) => (await loadLoop(file, controller, flags)).controller;
  expect(await load(continuous, bare, { sample: 3 })).toMatchObject({ A: [[-1]], dt: 3 });
  expect(await load(discrete, bare)).toMatchObject({ A: [[-1]], dt: 2 });
  expect(await load(continuous, analogue)).toMatchObject({ A: [[-1]], dt: 0 });
  expect((await load(continuous, analogue, { sample: 3 })).A[0][0]).toBeCloseTo(Math.exp(-3), 12);
  await expectRejection(load(continuous, bare), "invalid-input", /--sample T/);
  await expectRejection(load(continuous, HALF, { sample: 3 }), "invalid-input", /contradicts --sample/);
  await expectRejection(load(discrete, HALF, { sample: 2 }), "invalid-input", /continuous plant/);
  await expectRejection(load("-", "-"), "invalid-input", /standard input/);
});

test("synth --between-samples saves a controller that keeps to the printed bound", () => {
  const result = run(
    ["synth", "-", "--sample", "2", "--between-samples", "--max-order", "3", "--out", "K.json"],
    plant,
  );
  expect(result.status).toBe(0);
  const { lower, upper } = printedBounds(result);
  expect(lower).toBeGreaterThan(0.99 * upper);
  expectEncloses({ lower, upper }, sampledDataGain(plant, JSON.parse(read("K.json"))).upper);
  expect(run(["synth", "-", "--between-samples"], plant)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--sample T/),
  });
});

test("a design for the samples gets its true gain added", () => {
  const { lines, fields } = betweenSamples(plant, staticController([[0.5]], 2), { sample: 2 });
  expect(lines[0]).toMatch(/true peak gain is 8\.72392/);
  expectEncloses(fields.betweenSamples, peak, 1e-9);
  expect(betweenSamples(plant, staticController([[0.5]], 2), {})).toEqual({ lines: [], fields: {} });
  expect(betweenSamples(plant, staticController([[9]], 2), { sample: 2 }).lines[0]).toMatch(/not found.*unstable/);
});

test.each([[[]], [["--order", "1"]], [["--static"]]])(
  "synth --sample %j reports the gain between the samples",
  (flags) => {
    const damped = rotationPlant(0.9);
    const { stdout } = run(["synth", "-", "--sample", "2", "--out", "sampled.json", ...flags], damped);
    const [, lower, upper] = /its true peak gain is (\S+) to (\S+)\. /.exec(stdout).map(Number);
    expectEncloses({ lower, upper }, sampledDataGain(damped, JSON.parse(read("sampled.json"))).upper);
    expect(stdout).not.toMatch(/True peak gain/);
  },
);

test("synth --norm energy-to-peak designs for the other norm", () => {
  const integrator = { A: [[0]], B: [[1, 1]], C: [[3], [4], [1]], dt: 0, nmeas: 1, ncon: 1 };
  const flags = ["synth", "-", "--sample", "4", "--between-samples"];
  const { stdout } = run([...flags, "--norm", "energy-to-peak"], integrator);
  expect(stdout).toMatch(/optimal energy-to-peak gain: 7\.99\d* to 8\.00/);
  expectEncloses(
    JSON.parse(run([...flags, "--norm", "energy-to-peak", "--spatial", "euclidean", "--json"], integrator).stdout),
    10,
  );
  expect(run([...flags, "--spatial", "euclidean"], integrator)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/needs --norm energy/),
  });
});
