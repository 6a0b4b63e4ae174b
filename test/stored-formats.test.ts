// What users have saved must open for ever. The files in fixtures/version-1 are therefore never changed.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fromFragment } from "../playground/problem/link.js";
import { dcGain, evaluateImplicitLaw, evaluateLaw, stepScheduled } from "../src/index.js";
import { readLaw, readScheduled, readSystem, writeLaw, writeScheduled, writeSystem } from "../src/io/index.js";
import { bullwhip } from "../src/supply-chain/index.js";
import links from "./fixtures/version-1/links.json";
import { commandIn } from "./support/command.js";
import { expectError, expectSameNumbers } from "./support/expect.js";

const { run } = commandIn("stored");
const textOf = (name) => readFileSync(new URL(`fixtures/version-1/${name}.json`, import.meta.url), "utf8");
const newer = (text) => JSON.stringify({ ...JSON.parse(text), version: 2 });
const TOO_NEW = /version is 2, but this release reads version 1\. Update/;

const system = { read: readSystem, write: writeSystem, use: (G) => dcGain(G)[0] };
const law = (use) => ({ read: readLaw, write: writeLaw, use });
const scheduled = {
  read: readScheduled,
  write: writeScheduled,
  use: (K) => stepScheduled(K, [1], [3], [7.5]).u,
};

describe.each([
  ["plant", system, [2.2, 4.5]],
  ["descriptor", system, [1 / 3]],
  ["transfer-matrix", system, [1, 0.5]],
  ["filter", system, [1]],
  ["sections", system, [0]],
  ["roots", system, [3]],
  ["explicit-law", law((stored) => evaluateLaw(stored, [1])), [-0.5]],
  ["generator-law", law((stored) => evaluateImplicitLaw(stored, [1, 1])), [0.5]],
  ["rows-law", law((stored) => evaluateImplicitLaw(stored, [1, 1])), [-0.25]],
  ["scheduled", scheduled, [6]],
])("%s.json", (name, { read, write, use }, expected) => {
  const text = textOf(name);

  test("opens whole, and means what it did", () => {
    const { format, version, ...fields } = JSON.parse(text);
    expect(read(text)).toEqual(fields);
    expect(JSON.parse(write(read(text)))).toEqual(JSON.parse(text));
    expectSameNumbers(use(read(text)), expected, 1e-7);
  });

  test("is refused in a newer version", () => expectError(() => read(newer(text)), "invalid-input", TOO_NEW));
});

test.each(["scheduled", "rows-law"])("convert names the fault in %s.json, and a newer version", (name) => {
  const refusal = (text) => run(["convert", "-", "--json"], text).stderr;
  expect(refusal(`// edited\n${textOf(name)}`)).toMatch("not valid JSON");
  expect(refusal(newer(textOf(name)))).toMatch(TOO_NEW);
});

test("an ordering rule opens whole, and is refused in a newer version", () => {
  const chain = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 10, forecastError: 5 };
  const flags = "--backlog-rate 0.1 --perish-rate 0.1 --demand-deviation 10 --forecast-error 5 --json --policy -";
  const measured = (text) => run(["bullwhip", ...flags.split(" ")], text);
  const { format, version, ...policy } = JSON.parse(textOf("policy"));
  expect(JSON.parse(measured(textOf("policy")).stdout)).toEqual(bullwhip(chain, policy));
  expect(measured(newer(textOf("policy")))).toMatchObject({ status: 2, stderr: expect.stringMatching(TOO_NEW) });
});

test.each(links)("a link to the playground's $problem.task opens whole, and a newer one is refused", async (link) => {
  const { fragment, problem } = link;
  const { source } = problem;
  expect(await fromFragment(fragment)).toEqual({
    ...problem,
    source: source.bytes ? { ...source, bytes: Uint8Array.from(source.bytes) } : source,
  });
  await expect(fromFragment(fragment.replace("#v1=", "#v2="))).rejects.toThrow("newer version of the playground");
});
