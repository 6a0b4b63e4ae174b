// Runs the code in the manual (blocks marked `js`) and in examples/. That of the doc comments runs in api.test.ts.
import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import * as worker from "../dist/worker.js";
import * as main from "../src/index.js";
import * as io from "../src/io/index.js";
import * as methods from "../src/methods/index.js";
import * as supplyChain from "../src/supply-chain/index.js";
import { filesIn, matchesIn, runDocumented } from "./support/documented.js";
import { ROOT } from "./support/models.js";

const ENTRIES = {
  peakgain: main,
  "peakgain/io": io,
  "peakgain/methods": methods,
  "peakgain/supply-chain": supplyChain,
  "peakgain/worker": worker,
};

describe("the manual", () => {
  // The blocks of a page are one program. Those of the reference are the doc comments' own.
  const pages = ["README.md", ...filesIn("docs", ".md")]
    .filter((file) => !file.startsWith("docs/api/"))
    .map((file) => [file, matchesIn(file, /^```js\n([\s\S]*?)^```/gm).join("\n")])
    .filter(([, code]) => code !== "");
  test.each(pages)("%s", (_, code) => runDocumented(code, { ENTRIES }));
});

// Those in folders are pages.
test.each(filesIn("examples", ".js").filter((file) => file.split("/").length === 2))("%s runs", (file) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [ROOT + file], { encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/\d/);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
