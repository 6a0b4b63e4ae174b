import {
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkOutput, saveController } from "../../src/cli/output.js";
import { writeOutput } from "../../src/cli/save.js";
import { closeLoop, discretize, fixedPointFormats, peakGain, simulate } from "../../src/index.js";
import { toC, writeSystem } from "../../src/io/index.js";
import filters from "../fixtures/filters.json";
import optima from "../fixtures/optima.json";
import { hasCompiler, responses } from "../io/write/compiled.js";
import { commandIn } from "../support/command.js";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { seeded } from "../support/random.js";

const { folder, run, read } = commandIn("export");
const at = (name) => join(folder, name);
const withoutComments = (code) => code.replace(/\/\*[\s\S]*?\*\//g, "");

describe("a controller in float", () => {
  test("comes with the bound of the loop with the rounded coefficients", () => {
    const { plant } = optima[1];
    const { status, stdout, stderr } = run(["synth", "-", "--out", "my K.c", "--precision", "float", "--json"], plant);
    const { controller } = JSON.parse(stdout);
    const rounded = Object.fromEntries(
      [..."ABCD"].map((name) => [name, controller[name].map((row) => row.map(Math.fround))]),
    );
    const gain = peakGain(closeLoop(plant, { ...controller, ...rounded }));
    const bound = Number(/rounded to float, .* at most (\S+)\./.exec(stderr)[1]);
    expect(status).toBe(0);
    expect(bound).toBeGreaterThanOrEqual(gain.lower);
    expectSameNumbers(bound, gain.upper, 2e-6);
    expect(read("my K.c")).toContain(`${bound}`);
    expect(withoutComments(read("my K.c"))).toBe(
      withoutComments(toC(controller, { prefix: "my_K", precision: "float" })),
    );
  });

  test("is refused if rounding breaks the loop, and the old file stays", () => {
    // The controller cancels all but 0.5 of the pole, and a float cannot hold that half.
    const plant = { A: [[2 ** 30 + 33]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
    const controller = { A: [], B: [], C: [[]], D: [[-(2 ** 30 + 32.5)]], dt: 1 };
    const out = at("fragile.c");
    expect(saveController(controller, plant, { out })).toEqual([`Saved to ${out}.`]);
    const before = read("fragile.c");
    expectError(
      () => saveController(controller, plant, { out, precision: "float" }),
      "inconclusive",
      /no longer proved stable/,
    );
    expect(read("fragile.c")).toBe(before);
    expect(saveController(controller, null, { out, precision: "float" })[0]).toMatch(/Warning: .* not checked/);
  });
});

describe("convert", () => {
  test("samples a plant and saves it as a plant", () => {
    const plant = { A: [[-1]], B: [[1, 1]], C: [[1], [1]], dt: 0, nmeas: 1, ncon: 1 };
    expect(run(["convert", "-", "--sample", "0.1", "--out", "P.MAT"], plant).stdout).toBe("Saved to P.MAT.\n");
    expect(new Uint8Array(readFileSync(at("P.MAT")))).toEqual(writeSystem(discretize(plant, 0.1), { format: "mat" }));
  });

  test.skipIf(!hasCompiler)("keeps the system's name as text", () => {
    const filter = { sos: filters.elliptic6, name: "*/\n#error name" };
    const { stdout } = run(["convert", "-", "--out", "f.c", "--precision", "float", "--prefix", "low"], filter);
    expect(stdout).toMatch(/peak gain is at most [\d.]+, against [\d.]+ before/);
    expect(read("f.c")).toMatch(/#error name[\s\S]*low_step/);
    const input = seeded(43).rows(50, 1);
    expectSameNumbers(responses([{ code: read("f.c"), input }]), simulate(filter, input), 1e-5);
  });

  test("refuses a filter that float makes unstable", () => {
    const { status, stderr } = run(["convert", "-", "--out", "lost.c", "--precision", "float"], filters.butter12At05);
    expect([status, existsSync(at("lost.c"))]).toEqual([1, false]);
    expect(stderr).toMatch(/second-order sections/);
  });
});

test("ranges saves the integer code of the formats that it prints", () => {
  const filter = { sos: filters.elliptic6 };
  const { stdout } = run("ranges - --input 0:5 --bits 16 --structure df1 --out lp.c --json".split(" "), filter);
  const fixedPoint = { inputRange: { min: 0, max: 5 }, wordLength: 16, coefficientBits: 16, structure: "df1" };
  expect(JSON.parse(stdout).formats).toEqual(fixedPointFormats(filter, fixedPoint));
  expect(withoutComments(read("lp.c"))).toBe(withoutComments(toC(filter, { prefix: "lp", fixedPoint })));
});

test.each([
  [["convert", "-"], /Give --out/],
  [["ranges", "-", "--out", "f.c"], /give --bits too/],
  [["ranges", "-", "--bits", "16", "--out", "f.py"], /must name a \.c file/],
])("peakgain %j is bad usage", (args, message) => {
  expect(run(args, { b: [1] })).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("flags that cannot be met are refused before any work", () => {
  const refused = (flags, message) => expectError(() => checkOutput(flags, "-"), "invalid-input", message);
  refused({ out: at("K.txt") }, /\.json, \.mat, \.m, \.py or \.c/);
  refused({ out: at("K.m"), precision: "float" }, /--precision is for C code/);
  refused({ prefix: "K" }, /--prefix is for C code/);
  refused({ out: at("K.c"), prefix: "a-b" }, /--prefix must be a letter/);
  refused({ out: folder }, /not a regular file/);
});

test("saving keeps a link and the permissions, and a failure leaves no temporary file", () => {
  writeFileSync(at("private.json"), "old");
  chmodSync(at("private.json"), 0o600);
  symlinkSync("private.json", at("link.json"));
  writeOutput(at("link.json"), "new");
  expect([read("private.json"), lstatSync(at("link.json")).isSymbolicLink()]).toEqual(["new", true]);
  expect(statSync(at("private.json")).mode & 0o777).toBe(0o600);
  expectError(() => writeOutput(at(`${"x".repeat(300)}.json`), "text"), "invalid-input", /name is too long/);
  expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});
