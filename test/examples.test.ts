// Runs the code in doc comments (`@example`) and in the manual (blocks marked `js`). A line `expression; // => value`
// is an assertion.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as worker from "../dist/worker.js";
import * as main from "../src/index.js";
import * as io from "../src/io/index.js";
import * as methods from "../src/methods/index.js";
import * as supplyChain from "../src/supply-chain/index.js";
import { ROOT } from "./support/models.js";

const ENTRIES = {
  peakgain: main,
  "peakgain/io": io,
  "peakgain/methods": methods,
  "peakgain/supply-chain": supplyChain,
  "peakgain/worker": worker,
};
const AsyncFunction = (async () => {}).constructor;

const filesIn = (folder, ending) =>
  readdirSync(ROOT + folder, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => `${folder}/${file}`);
const matchesIn = (file, pattern) => [...readFileSync(ROOT + file, "utf8").matchAll(pattern)].map(([, code]) => code);

async function run(code, scope) {
  const body = code
    .replace(/^import (\{[^}]*\}) from "(peakgain[^"]*)";$/gm, 'const $1 = ENTRIES["$2"];')
    .replace(/^import (\{[^}]*\}) from "(node:[^"]*)";$/gm, 'const $1 = process.getBuiltinModule("$2");')
    .replace(/^(\s*)(.+); \/\/ => (.+)$/gm, "$1expect($2).toEqual($3);");
  const names = { ...scope, ENTRIES, expect };
  expect.hasAssertions();
  await new AsyncFunction(...Object.keys(names), `{${body}\n}`)(...Object.values(names));
}

describe("doc comments", () => {
  const examples = filesIn("src", ".ts").flatMap((file) =>
    matchesIn(file, /@example\n([\s\S]*?)\s*\*\//g).map((code) => [file, code.replace(/^\s*\* ?/gm, "")]),
  );
  test.each(examples)("%s", (_, code) => run(code, { ...main, ...io, ...methods, ...supplyChain }));
});

describe("the manual", () => {
  // The blocks of a page are one program. Those of the reference are the doc comments' own.
  const pages = ["README.md", ...filesIn("docs", ".md")]
    .filter((file) => !file.startsWith("docs/api/"))
    .map((file) => [file, matchesIn(file, /^```js\n([\s\S]*?)^```/gm).join("\n")])
    .filter(([, code]) => code !== "");
  test.each(pages)("%s", (_, code) => run(code, {}));
});

// Those in folders are pages.
test.each(filesIn("examples", ".js").filter((file) => file.split("/").length === 2))("%s runs", (file) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [ROOT + file], { encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/\d/);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
