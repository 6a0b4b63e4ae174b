// The package as a user gets it: installed into an empty folder, or cloned and started.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT } from "./support/models.js";
import { run } from "./support/project.js";

const MINUTES = 5 * 60_000;
const scratch = mkdtempSync(join(tmpdir(), "peakgain-package-"));
const repository = join(scratch, "repository");

const PROGRAM = `
import { createRequire } from "node:module";
import { PeakgainError, peakGain, synthesizeL1 } from "peakgain";
import { readSystem } from "peakgain/io";
const plant = { A: [[3]], B: [[0, 1]], C: [[1], [1]], D: [[1, 0], [1, 0]], dt: 1, nmeas: 1, ncon: 1 };
const required = createRequire(import.meta.url)("peakgain");
const threaded = await createRequire(import.meta.url)("peakgain/worker").peakGain({ b: [5] });
const results = [peakGain({ b: [1], a: [1, -0.5] }), await synthesizeL1(plant), required.peakGain({ b: [3] }), threaded];
console.log(results.map(({ upper }) => upper.toFixed(4)).join());
const failures = await Promise.allSettled([peakGain, synthesizeL1, readSystem].map(async (call) => call(null)));
console.log(failures.map(({ reason }) => reason instanceof PeakgainError).join());
`;

const TYPED = `
import { type Bounds, peakGain } from "peakgain";
import * as worker from "peakgain/worker";
export const gain: Bounds = peakGain({ num: [1], den: [1, 1], dt: 0 });
// @ts-expect-error: a transfer function needs dt
peakGain({ num: [1], den: [1, 1] });

export const far: Promise<Bounds> = worker.latest(worker.peakGain)({ b: [1] }, { signal: AbortSignal.abort() });
export const saved: Promise<Uint8Array> = worker.writeSystem({ b: [1] }, { format: "mat" });
export const swept: Promise<number[]> = worker
  .sweep(worker.peakGain, [{ b: [1] }, [{ b: [2] }, { horizon: 3 }]])
  .then((all) => all.map((one) => (one.status === "fulfilled" ? one.value.upper : one.reason.code.length)));
// @ts-expect-error: a gain reports no progress
worker.peakGain({ b: [1] }, { onProgress() {} });
`;

function expectWorks(name, specifier) {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  writeFileSync(join(project, "main.js"), PROGRAM);
  writeFileSync(join(project, "typed.ts"), TYPED);
  writeFileSync(join(project, "filter.json"), '{ "b": [1, -2] }');
  run(project, "npm", "install", "--prefer-offline", specifier);
  expect(run(project, process.execPath, "main.js")).toBe("2.0000,4.0000,3.0000,5.0000\ntrue,true,true\n");
  expect(run(project, "npx", "--no", "peakgain", "norm", "filter.json")).toMatch(/^Peak gain: (2\.9+\d*|3) to 3/);
  expect(
    run(
      project,
      process.execPath,
      `${ROOT}node_modules/typescript/bin/tsc`,
      "--strict",
      "--noEmit",
      "--module",
      "nodenext",
      "typed.ts",
    ),
  ).toBe("");
}

beforeAll(() => {
  const made = /^(\.git|node_modules|build|dist)$|wasm\.generated\.ts$/;
  cpSync(ROOT, repository, { recursive: true, filter: (path) => !made.test(relative(ROOT, path)) });
  run(repository, "git", "init", "--quiet");
  run(repository, "git", "add", ".");
  run(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgsign=false",
    "commit",
    "-qm",
    "Copy",
  );
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test("npm start on a fresh clone encloses the optimum of the X-29", { timeout: MINUTES }, () => {
  const printed = run(repository, "npm", "start");
  const [lower, upper, order, peak] = ["lower bound", "upper bound", "order", "peak:"].map((label) =>
    Number(
      printed
        .split("\n")
        .findLast((line) => line.includes(label))
        .split(" ")
        .at(-1),
    ),
  );
  expect(lower).toBeLessThanOrEqual(upper);
  for (const value of [lower, upper, peak]) expect(Math.abs(value - 4.007547)).toBeLessThan(1e-6);
  expect(order).toBeGreaterThan(4);
  expect(run(repository, "git", "status", "--porcelain")).toBe("");
});

test("installs from npm pack", { timeout: MINUTES }, () => {
  run(repository, "npm", "pack", "--pack-destination", scratch);
  expectWorks(
    "packed",
    join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith(".tgz")),
    ),
  );
});

test("installs from a git URL", { timeout: MINUTES }, () => {
  expectWorks("cloned", `git+${pathToFileURL(repository)}`);
});
