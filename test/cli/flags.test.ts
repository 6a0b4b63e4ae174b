// What the subcommands have in common.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { runBatch } from "../../src/cli/batch.js";
import { signalRanges } from "../../src/index.js";
import { commandIn } from "../support/command.js";

const { folder, run } = commandIn("flags");
const call = (line, input) => run(line.split(" "), input);
const save = (name, data) => writeFileSync(join(folder, name), JSON.stringify(data));
const refusal = (message) => ({ status: 2, stdout: "", stderr: expect.stringMatching(message) });

describe("--minimal", () => {
  // No input reaches the first state.
  const hidden = {
    A: [
      [0.3, 0],
      [0, 0.5],
    ],
    B: [
      [0, 0],
      [1, 1],
    ],
    C: [
      [1, 1],
      [0, 1],
    ],
    dt: 1,
  };
  const stateFed = { ...hidden, nmeas: 0, ncon: 1 };

  test.each([
    ["synth - --state-feedback", stateFed],
    ["synth - --static", { ...stateFed, nmeas: 1 }],
    [
      "synth - --robust --norm hinf",
      {
        ...stateFed,
        B: [
          [0, 0, 0],
          [0.1, 1, 1],
        ],
        parameters: [{ min: -1, max: 1 }],
      },
    ],
    ["ranges -", hidden],
    ["sector - --sector 0:0.1 --holds asymptotically --offset 1 --initial-state 1", hidden],
  ])("may not drop a mode for %s, which refers to the states", (line, system) => {
    expect(call(`${line} --minimal`, system)).toMatchObject(refusal(/drops 1 mode and so changes the states/));
  });

  test("leaves the states of a minimal system as they are", () => {
    const filter = { b: [1, 0.5], a: [1, -0.25] };
    expect(JSON.parse(call("ranges - --minimal --structure df1 --json", filter).stdout)).toEqual(
      signalRanges(filter, { structure: "df1" }),
    );
  });

  test("keeps the new states out of a specification and of a report", () => {
    const plant = {
      A: [
        [0.3, 0, 0],
        [0, 0.5, 0],
        [0, 0, 0.7],
      ],
      B: [[0], [1], [1]],
      C: [
        [1, 1, 0],
        [0, 0, 1],
      ],
      dt: 1,
    };
    expect(call("limits - --minimal", plant).stdout).toMatch(/^(?!.*initialStates).*"controls"/s);
    const entry = [{ input: 0, max: 1 }];
    save("limits.json", { controls: entry, disturbances: entry, measurements: [{ output: 0 }] });
    save("K.json", { b: [-0.1] });
    const check = "check - limits.json --controller K.json";
    expect(call(check, plant).stdout).toMatch("Some states (2) affect no limit");
    expect(call(`${check} --minimal`, plant).stdout).not.toMatch("Some states (");
  });
});

test.each([
  ["ranges absent.json --tolerance 2", /--tolerance must be/],
  ["bullwhip --time-limit 0", /--time-limit must be/],
  ["tune absent.json --pi --sample 0", /--sample must be/],
  ["track absent.json --order 1 --tolerance 0.1", /--tolerance does not go with track: /],
  ["limits absent.json --json", /--json does not go with limits: /],
  ["synth absent.json --norm hinf", /--norm hinf needs --robust or --scheduled/],
  ["synth absent.json --robust --norm energy-to-peak", /--norm energy-to-peak needs --between-samples/],
])("%s is refused before a file is read", (line, message) => {
  expect(call(line)).toMatchObject(refusal(message));
});

test("--bits adds to the result of ranges, and changes none of its fields", () => {
  const filter = { b: [1, -0.5] };
  const { formats, ...ranges } = JSON.parse(call("ranges - --bits 16 --json", filter).stdout);
  expect([ranges, formats.outputs.length]).toEqual([signalRanges(filter), 1]);
});

test("a fault of the program gives its file the code internal, and the next file its answer", async ({
  onTestFinished,
}) => {
  const [lines, fault] = [[], new TypeError("a fault")];
  const details = vi.spyOn(console, "error").mockImplementation(() => {});
  vi.spyOn(process.stdout, "write").mockImplementation((line, done) => {
    lines.push(JSON.parse(line));
    done();
    return true;
  });
  onTestFinished(() => {
    vi.restoreAllMocks();
    process.exitCode = undefined;
  });
  const answer = async (file) => (file === "first" ? Promise.reject(fault) : { result: { upper: 2 }, lines: [] });
  await runBatch({ files: ["first", "second"], shared: [], targets: {}, answer }, {});
  expect(lines).toEqual([
    { file: "first", error: { code: "internal", message: "a fault" } },
    { file: "second", upper: 2 },
  ]);
  expect([process.exitCode, details.mock.calls]).toEqual([1, [[fault]]]);
});
