import { expect, test } from "vitest";
import type { Law, ScheduledController } from "../../src/index.js";
import { lawToC, scheduledToC, writeLaw, writeScheduled } from "../../src/io/index.js";
import { commandIn } from "../support/command.js";

const { run, read } = commandIn("convert");
const comment = "It is from standard input.";
const scheduled: ScheduledController = {
  kind: "scheduled",
  A: [],
  B: [],
  C: [[], []],
  D: [
    [0, 1],
    [2, 0],
  ],
  dt: 1,
  parameters: [{ min: -1, max: 1, repeat: 1 }],
  ranges: [{ min: 0, max: 10 }],
};

test("a scheduled controller goes from JSON to C", () => {
  const { status, stdout } = run(
    ["convert", "-", "--out", "pilot.c", "--precision", "float"],
    writeScheduled(scheduled),
  );
  expect([status, stdout]).toEqual([0, expect.stringMatching(/rounded to float.*\nSaved to pilot.c/)]);
  expect(read("pilot.c")).toBe(scheduledToC(scheduled, { prefix: "pilot", precision: "float", comment }));
});

test("so does the law in a whole design", () => {
  const law: Law = { kind: "implicit", dt: 1, X: [[2]], U: [[1]] };
  const { stdout } = run(["convert", "-", "--out", "law.c", "--json"], { law, upper: 1 });
  expect(JSON.parse(stdout)).toEqual(JSON.parse(writeLaw(law)));
  expect(read("law.c")).toBe(lawToC(law, { prefix: "law", comment }));
});

test.each([
  ["--out K.mat", scheduled, /\.json or \.c/],
  ["--out K.c --sample 1", scheduled, /--sample is for a linear system/],
  ["--out K.c", { ...scheduled, dt: 0 }, /needs a discrete controller/],
])("%s is refused", (flags, controller, message) => {
  const result = run(["convert", "-", ...flags.split(" ")], controller);
  expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
