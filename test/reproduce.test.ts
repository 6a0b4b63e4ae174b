// `npm run papers`: its scripts, the page that lists their differences, and the command.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { agrees, showOurs, showPrinted } from "../reproduce/compare.js";
import { isExpected, layOut, load, NAMES, recompute } from "../reproduce/table.js";
import * as main from "../src/index.js";
import * as methods from "../src/methods/index.js";
import * as supplyChain from "../src/supply-chain/index.js";
import recomputed from "./fixtures/reproduce.json";
import { ROOT } from "./support/models.js";

const PAGE = readFileSync(`${ROOT}docs/papers.md`, "utf8");

/** The cells of the table under a heading of the page. */
function rowsUnder(heading) {
  const section = PAGE.split("\n## ").find((text) => text.startsWith(heading));
  const rows = section.split("\n").filter((row) => row.startsWith("| "));
  return rows.slice(1).map((row) => row.slice(2, -2).replaceAll("`", "").split(" | "));
}
const LISTED = rowsUnder("Where the numbers differ");
const listedFor = (name) => LISTED.filter(([script]) => script === name);

const SCRIPTS = await Promise.all(NAMES.map(async (name) => ({ ...(await load(name)), name })));

describe("the scripts", () => {
  test.each(SCRIPTS.filter(({ slow }) => !slow))("$name", async ({ name, reasons = {} }) => {
    const table = await recompute(name);
    expect(isExpected(table) && table.lines.length > 0, layOut(table)).toBe(true);
    expect(new Set(table.lines.flatMap(({ reason }) => reason ?? []))).toEqual(new Set(Object.values(reasons)));
    const lineFor = (wanted) => table.lines.find(({ quantity }) => quantity === wanted);

    // A line with a reason passes with any other value, so those are checked against values from other software.
    for (const [quantity, expected] of Object.entries(recomputed[name] ?? {})) {
      const { ours } = lineFor(quantity);
      const pairs = ours.upper === undefined ? [ours].flat() : [ours.lower, ours.upper];
      const errors = pairs.map((x, k) => Math.abs(x / (Array.isArray(expected) ? expected[k] : expected) - 1));
      expect(Math.max(...errors), quantity).toBeLessThan(1e-5);
    }

    for (const [, quantity, printed, ours, why] of listedFor(name)) {
      const line = lineFor(quantity);
      expect([showPrinted(line.printed), line.reason]).toEqual([printed, why]);
      expect(agrees(ours, line.ours), `${quantity} is ${showOurs(line.ours, ours)}, not ${ours}`).toBe(true);
    }
  });

  test("they import only the public entry points", () => {
    const texts = NAMES.map((name) => readFileSync(`${ROOT}reproduce/tables/${name}.js`, "utf8"));
    const imported = texts.flatMap((text) => [...text.matchAll(/ from "(.*)";/g)].map(([, from]) => from));
    expect(new Set(imported)).toEqual(new Set(["peakgain", "peakgain/methods", "peakgain/supply-chain"]));
  });
});

describe("the page", () => {
  test("it lists each reason once, and no other", () => {
    const reasons = SCRIPTS.flatMap(({ name, reasons = {} }) => Object.values(reasons).map((why) => `${name}: ${why}`));
    expect(LISTED.map((row) => `${row[0]}: ${row[4]}`).sort()).toEqual(reasons.sort());
  });

  test("it names the paper of each script, and only functions that exist", () => {
    const papers = rowsUnder("What implements them");
    expect(papers).toHaveLength(17);
    const prefixes = NAMES.map((name) => papers.find(([prefix]) => name.startsWith(`${prefix}-`))?.[0]);
    expect(new Set([...prefixes, "none"])).toEqual(new Set(papers.map(([prefix]) => prefix)));
    const exported = { ...main, ...methods, ...supplyChain };
    expect(papers.flatMap((row) => row[2].split(", ")).filter((name) => !(name in exported))).toEqual([]);
    expect(Object.keys(recomputed).filter((name) => !NAMES.includes(name))).toEqual([]);
  });

  test("its sample is what the command prints", async () => {
    expect(PAGE).toContain(layOut(await recompute("chen-lagoa-ray-section-4-1")));
  });
});

test.each([
  ["0.4630", 0.46304, true],
  ["0.4630", 0.46306, false],
  ["0.463", 0.46306, true],
  ["5.34", 5.348, false],
  ["3.5e-4", 3.54e-4, true],
  ["3.5e-4", 3.56e-4, false],
  ["9.5458e9", 9545839875, true],
  ["9.5458e9", 9545860000, false],
  ["1.40", { lower: 1.396, upper: 1.404 }, true],
  ["1.40", { lower: 1.3, upper: 1.404 }, false],
  ["<= 2", { lower: 1, upper: 2.1 }, false],
  [">= 2", 2, true],
  [">= 2", 1.9, false],
  ["3 -2.0", [3, -2.04], true],
  ["3 -2.0", [3, 2], false],
  ["3 2", [3], false],
  ["50/7", 7.142857, true],
  ["50/7", 7.143, false],
  [3, 3.001, false],
  ["1.0", Number.NaN, false],
  ["0", null, false],
  ["infeasible", 1.3, false],
  ["infeasible", "infeasible", true],
  [false, undefined, false],
  [true, true, true],
])("whether %j is %j", (printed, ours, expected) => {
  expect(agrees(printed, ours)).toBe(expected);
});

test("bounds that differ in the digits shown are rounded outwards", () => {
  expect(showOurs({ lower: 1.23459, upper: 1.23471 }, "1.23")).toBe("1.2345 to 1.2348");
});

describe("the command, on an edited copy", () => {
  // Inside the package, so that the copy can import it by name.
  let folder = "";
  const papers = (...args) => spawnSync(process.execPath, [`${folder}/run.js`, ...args], { encoding: "utf8" });
  function edit(name, from, to) {
    const file = `${folder}/tables/${name}.js`;
    writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
  }
  beforeAll(() => {
    mkdirSync(`${ROOT}build`, { recursive: true });
    folder = mkdtempSync(`${ROOT}build/reproduce-`);
    cpSync(`${ROOT}reproduce`, folder, { recursive: true });
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test("names and their beginnings select, and each table runs once", () => {
    const { status, stdout, stderr } = papers("picasso", "hurak-section-2-11", "picasso-colaneri-example-1");
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    const names = [1, 2, 3].map((k) => `picasso-colaneri-example-${k}`);
    expect(stdout.match(/^[a-z].*/gm)).toEqual([...names, "hurak-section-2-11"]);
    expect(stdout).toMatch(/Toeplitz +14\.948 +14\.94773 +agrees/);
  });

  test("--list names all", () => {
    expect(papers("--list").stdout.match(/^\S+/gm)).toEqual(NAMES);
  });

  test.each([
    ["hurak-table-9", /No table is named "hurak-table-9".*hurak-table-3-1/],
    ["--all", /no option --all/],
  ])("%s is refused before anything runs", (argument, message) => {
    expect(papers("picasso", argument)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });

  test.each([
    ["hurak-section-2-11", "length = 13", "length = 23", /Toeplitz +14\.948 +10338\.\d+ +UNEXPLAINED/],
    ["kim-hagiwara-compression-table-1", "0.2644", "0.3071", /M = 50: error bound .* NO LONGER DIFFERS/],
    ["sivashankar-khargonekar-table-1", "a: 0.2,", "a: -1,", /a = 0\.5: poles[\s\S]*FAILED: .*stable/],
    ["heemels-example-1", "const [", "const const [", /FAILED: SyntaxError/],
  ])("a change to %s shows, fails, and does not stop the next table", (name, from, to, output) => {
    edit(name, from, to);
    const { status, stdout, stderr } = papers(name, "halpern-polyak-lemma-2");
    expect(stdout).toMatch(output);
    expect(stdout).toMatch(/example 2: peak gain .* agrees/);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining(`Not as expected: ${name}.`) });
  });
});
