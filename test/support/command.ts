// The built command, run in a folder that is removed after the test file.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { ROOT } from "./models.js";

export function commandIn(name) {
  const folder = mkdtempSync(join(tmpdir(), `peakgain-${name}-`));
  afterAll(() => rmSync(folder, { recursive: true }));
  const run = (args, input) => {
    const text = typeof input === "object" && !Buffer.isBuffer(input) ? JSON.stringify(input) : input;
    return spawnSync(process.execPath, [`${ROOT}dist/cli.js`, ...args], { cwd: folder, input: text, encoding: "utf8" });
  };
  return { folder, run, read: (file) => readFileSync(join(folder, file), "utf8") };
}

export function printedBounds({ stdout }) {
  const [, lower, upper] = /gain: (\S+) to (\S+)/.exec(stdout);
  return { lower: Number(lower), upper: Number(upper) };
}
