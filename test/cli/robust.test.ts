import { expect, test } from "vitest";
import { stepScheduled } from "../../src/index.js";
import { readScheduled } from "../../src/io/index.js";
import { commandIn } from "../support/command.js";
import { expectEncloses } from "../support/expect.js";

const { run, read } = commandIn("robust");
const plant = {
  A: [[0]],
  B: [[1, 1]],
  C: [[1], [1]],
  dt: 1,
  nmeas: 1,
  ncon: 1,
  parameters: [{ min: 1, max: 2, A: [[1]] }],
};

test("a file with parameters gets the robust design", () => {
  const result = run(["synth", "-"], plant);
  expect(result.status).toBe(0);
  // The lower bound is not one on the worst case of real parameters, so the two are not printed as a range.
  const [, upper, lower] = /at most (\S+)\n.* below (\S+) if .* any operator/.exec(result.stdout).map(Number);
  expectEncloses({ lower, upper }, 2);
  expect(JSON.parse(run(["synth", "-", "--robust", "--norm", "hinf", "--json"], plant).stdout).upper).toBeCloseTo(2, 2);
}, 60_000);

test("a scheduled controller is saved as JSON and as C", () => {
  const { status, stdout } = run(["synth", "-", "--scheduled", "--out", "K.json"], plant);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/at most 1\.0.*reconstructing structure.*directly/s)]);
  expect(stepScheduled(readScheduled(read("K.json")), null, [1], [1.25]).u[0]).toBeCloseTo(-1.25, 3);
  const sampled = run(["synth", "-", "--scheduled", "--sample", "0.1", "--out", "pilot.c"], { ...plant, dt: 0 });
  expect([sampled.status, sampled.stdout]).toEqual([0, expect.stringMatching(/The sampled plant is a fit/)]);
  expect(read("pilot.c")).toMatch(/int pilot_step\(/);
}, 60_000);

test.each([
  [["--robust"], { ...plant, parameters: undefined }, /has no parameters/],
  [["--state-feedback"], plant, /parameters, which do not go with --state-feedback/],
  [["--scheduled", "--out", "K.mat"], plant, /\.json or \.c/],
  [["--scheduled", "--norm", "hinf", "--out", "K.c"], { ...plant, dt: 0 }, /needs a discrete controller/],
  [["--minimal"], plant, /--minimal changes the states/],
  [[], { ...plant, terms: [{ norm: "h2" }] }, /No design takes both/],
])("%j is refused", (flags, file, message) => {
  expect(run(["synth", "-", ...flags], file)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test.each([["norm"], ["ranges"], ["convert", "--out", "P.json"]])(
  "%s refuses parameters that it would ignore",
  (name, ...flags) => {
    expect(run([name, "-", ...flags], plant)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("uncertain parameters"),
    });
  },
);
