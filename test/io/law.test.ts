import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { evaluateLaw, synthesizeStateFeedback } from "../../src/index.js";
import { lawToC, readLaw, writeLaw } from "../../src/io/index.js";
import { commandIn, printedBounds } from "../support/command.js";
import { expectEncloses, expectError, expectSameNumbers } from "../support/expect.js";
import { seeded } from "../support/random.js";
import { CASES, randomPlant } from "../support/state-feedback.js";

const { folder, run, read } = commandIn("law");
const PAPER = CASES["direct-optimum"].plant;
const laws = {};

beforeAll(async () => {
  laws.sectors = (await synthesizeStateFeedback(randomPlant(3, 3, 1, 2, 2))).law;
  laws.generators = (await synthesizeStateFeedback(randomPlant(1, 10, 2, 2, 3))).law;
  laws.rows = (await synthesizeStateFeedback(CASES["nonlinear-beats-linear"].plant, { maxFacets: 0 })).law;
  laws.wide = { kind: "implicit", dt: 1, X: seeded(1).rows(40, 5), U: seeded(2).rows(40, 3) };
}, 60_000);

/** Compiles the code without a warning, and returns its controls at the states. */
function runC(code, type, states, ncon) {
  const main = `#include <stdio.h>
${code}
int main(void) {
  static const ${type} x[][${states[0].length}] = {${states.map((x) => `{${x.map((value) => `(${type})${value}`)}}`)}};
  for (int k = 0; k < ${states.length}; k++) {
    ${type} u[${ncon}];
    if (K_control(x[k], u)) return 1;
    for (int i = 0; i < ${ncon}; i++) printf("%.17g ", (double)u[i]);
  }
  return 0;
}`;
  writeFileSync(join(folder, "main.c"), main);
  const flags = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"];
  execFileSync("gcc", [...flags, "main.c", "-o", "main"], { cwd: folder });
  return execFileSync(join(folder, "main"), { encoding: "utf8" }).trim().split(" ").map(Number);
}

describe("C", () => {
  test.each([
    ["sectors", "double", 1e-11],
    ["sectors", "float", 1e-4],
    ["generators", "double", 1e-8],
    ["rows", "double", 1e-11],
    ["wide", "double", 1e-11],
  ])("a law by %s in %s gives the controls of evaluateLaw", (form, precision, tolerance) => {
    const law = laws[form];
    const points = law.vertices ?? law.generators ?? law.X;
    const states = [...seeded(1).rows(100, points[0].length), points[0].map(() => 0), ...(law.vertices ?? [])];
    const expected = states.map((x) => evaluateLaw(law, x));
    const code = lawToC(law, { prefix: "K", precision, comment: "costs $5 */" });
    expect(code).toContain("costs $5");
    expectSameNumbers(runC(code, precision, states, expected[0].length), expected, tolerance);
  });

  test("an implicit law needs doubles, and a prefix must be a name", () => {
    expectError(() => lawToC(laws.rows, { precision: "float" }), "unsupported", /double/);
    expectError(() => lawToC(laws.rows, { prefix: "2 K" }), "invalid-input", /prefix/);
  });
});

describe("JSON", () => {
  test.each(["sectors", "generators", "rows"])("a law by %s reads back exactly", (form) => {
    expect(laws[form]).toHaveProperty(form === "rows" ? "X" : form);
    const text = writeLaw(laws[form]);
    expect(JSON.parse(text)).toMatchObject({ format: "peakgain", version: 1 });
    expect(readLaw(text)).toEqual(laws[form]);
    expect(readLaw(Buffer.from(`\uFEFF${text}`, "utf16le"))).toEqual(laws[form]);
  });

  test("a damaged or newer file is refused", () => {
    const changed = (fields) => () => readLaw(JSON.stringify({ ...JSON.parse(writeLaw(laws.sectors)), ...fields }));
    expectError(changed({ version: 2 }), "invalid-input", /version is 2/);
    expectError(changed({ controls: [[1, 2]] }), "invalid-input", /law.controls is 1 by 2/);
    expectError(changed({ sectors: laws.sectors.sectors.slice(2) }), "invalid-input", /do not cover/);
    expectError(
      changed({ sectors: [{ ...laws.sectors.sectors[0], facet: -1 }] }),
      "invalid-input",
      /sectors\[0\].facet/,
    );
    expectError(changed({ dt: 0 }), "invalid-input", /eulerStep/);
    expectError(() => readLaw("{"), "invalid-input", /not valid JSON/);
    expectError(() => readLaw(JSON.stringify(PAPER)), "invalid-input", /law.kind/);
    expectError(() => readLaw(3), "invalid-input", /bytes or its text/);
  });
});

describe("peakgain synth --state-feedback", () => {
  test("prints the optimum and saves the law", () => {
    const result = run(["synth", "-", "--state-feedback", "--state-box", "9,9,10", "--out", "law.json"], PAPER);
    expect(result).toMatchObject({ status: 0, stdout: expect.stringMatching(/explicit, \d+ sectors[^$]*±9, ±9, ±10/) });
    expectEncloses(printedBounds(result), 143 / 34);
    expect(readLaw(read("law.json")).kind).toBe("explicit");
  });

  test("converts a controller, and writes C beside the JSON that it prints", () => {
    writeFileSync(join(folder, "from.json"), JSON.stringify(CASES["table-1"].controller));
    const { stdout } = run(
      ["synth", "-", "--state-feedback", "--from", "from.json", "--contraction", "0.99", "--json", "--out", "K.c"],
      PAPER,
    );
    expect(JSON.parse(stdout).upper).toBeCloseTo(4.33986, 4);
    expectSameNumbers(runC(read("K.c"), "double", [[1, 2, 3]], 1), evaluateLaw(readLaw(stdout), [1, 2, 3]), 1e-12);
  });

  test("samples a plant that lists no measurements, and refuses other formats", () => {
    const plant = { A: [[0]], B: [[1, 1]], C: [[1]], dt: 0, ncon: 1 };
    expectEncloses(printedBounds(run(["synth", "-", "--state-feedback", "--sample", "0.5"], plant)), 0.5);
    expect(run(["synth", "-", "--state-feedback", "--out", "K.m"], plant)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/\.json or \.c/),
    });
  });
});
