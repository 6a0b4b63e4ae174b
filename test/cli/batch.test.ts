import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { peakGain } from "../../src/index.js";
import { commandIn } from "../support/command.js";
import { expectEncloses } from "../support/expect.js";
import { ROOT } from "../support/models.js";

const { folder, run, read } = commandIn("batch");
const half = { b: [1], a: [1, -0.5] };
const plantWith = (pole: number): object => ({ A: [[pole]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 });
const FILES = {
  "half.json": half,
  "taps.json": { b: [1, -2] },
  "unstable.json": { b: [1], a: [1, -2] },
  "slow.json": { b: [1], a: [1, 0.99999999999] },
  "P.json": plantWith(0.5),
  "Q.json": plantWith(0.75),
  "K.json": { b: [-0.25] },
};
for (const [name, data] of Object.entries(FILES)) writeFileSync(join(folder, name), JSON.stringify(data));
symlinkSync("K.json", join(folder, "link.json"));

function linesOf({ stdout }: { stdout: string }): { file: string; lower: number; upper: number }[] {
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

test("each file gets a line in the order given, and a failure loses no other", () => {
  const result = run(["norm", "taps.json", "absent.json", "unstable.json", "-"], half);
  expect(linesOf(result)).toEqual([
    { file: "taps.json", ...peakGain(FILES["taps.json"]) },
    { file: "absent.json", error: { code: "invalid-input", message: expect.stringMatching(/no such file/) } },
    { file: "unstable.json", error: { code: "unstable", message: expect.stringMatching(/pole at about 2/) } },
    { file: "-", ...peakGain(half) },
  ]);
  expect([result.status, result.stderr]).toEqual([2, ""]);
});

test.each([
  [["half.json", "taps.json"], 0],
  [["slow.json", "half.json"], 3],
  [["unstable.json", "slow.json"], 1],
])("the status of %j is %i", (files, status) => {
  expect(run(["norm", ...files, "--time-limit", "0.2"]).status).toBe(status);
});

test("--json-lines gives one file the same form", () => {
  expect(linesOf(run(["norm", "half.json", "--json-lines"]))).toEqual([{ file: "half.json", ...peakGain(half) }]);
  const failed = run(["synth", "half.json", "--json-lines"]);
  expect([failed.status, linesOf(failed)]).toMatchObject([
    2,
    [{ file: "half.json", error: { code: "invalid-input" } }],
  ]);
  const saved = run(["synth", "P.json", "--json-lines", "--out", "saved.json"]);
  expect(linesOf(saved)).toMatchObject([{ file: "P.json", controller: { D: JSON.parse(read("saved.json")).D } }]);
});

test("synth designs for each file", () => {
  const [first, failed, last] = linesOf(run(["synth", "P.json", "half.json", "Q.json"]));
  expect([first.file, Object.keys(failed), last.file]).toEqual(["P.json", ["file", "error"], "Q.json"]);
  for (const design of [first, last]) expectEncloses(design, 1);
});

test("a controller on standard input serves every plant", () => {
  const [first, second] = linesOf(run(["norm", "P.json", "Q.json", "--controller", "-"], FILES["K.json"]));
  expectEncloses(first, 4 / 3);
  expectEncloses(second, 2);
});

test("a line comes as soon as its file is done, and the work ends when the reader has gone", async () => {
  // The second file waits for standard input, and the third would make the status 2.
  const child = spawn(process.execPath, [`${ROOT}dist/cli.js`, "norm", "half.json", "-", "absent.json"], {
    cwd: folder,
  });
  const errors = child.stderr.toArray();
  const [first] = await once(child.stdout, "data");
  expect(JSON.parse(String(first)).file).toBe("half.json");
  await once(child.stdout.destroy(), "close");
  child.stdin.end(JSON.stringify(half));
  expect([(await once(child, "exit"))[0], await errors]).toEqual([0, []]);
});

test.each([
  ["norm - half.json -", /Only one of the files can be standard input/],
  ["synth - --limits -", /Only one of the files can be standard input/],
  ["norm half.json taps.json --worst-input new", /--worst-input writes one file/],
  ["synth P.json Q.json --out new.json", /--out writes one file/],
  ["synth P.json --state-feedback --from K.json --out link.json", /it is the input file/],
  ["norm half.json taps.json --tolerance 2", /--tolerance must be a number between 0 and 1/],
  ["norm P.json Q.json --controller absent.json", /Cannot read absent.json/],
  ["synth P.json Q.json --quantizer round", /needs --step/],
])("%s is refused before any work", (line, message) => {
  expect(run(line.split(" "))).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  expect(["new", "new.json"].filter((name) => existsSync(join(folder, name)))).toEqual([]);
});
