// Writes the snapshot of the public API and the reference. With --check it compares them instead, and changes nothing.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { program } from "../src/cli/program.js";
import { faultsOf } from "./api/faults.js";
import { readEntries } from "./api/model.js";
import { referenceOf } from "./api/reference.js";
import { snapshotOf } from "./api/snapshot.js";

const SNAPSHOT = "test/api-snapshot.txt";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const entries = await readEntries();
const files = new Map([[SNAPSHOT, snapshotOf(entries, program(""))], ...referenceOf(entries)]);
const faults = faultsOf(entries);

for (const [file, text] of files) {
  if (existsSync(file) && readFileSync(file, "utf8") === text) continue;
  if (process.argv.includes("--check")) {
    spawnSync("git", ["--no-pager", "diff", "--no-index", "--", file, "-"], { input: text, stdio: ["pipe", 2, 2] });
    const cause = file === SNAPSHOT ? "The public API has changed. If that is meant" : `${file} is stale. To update it`;
    faults.push(`${cause}, run "npm run api" and commit the result.`);
  } else {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    console.log(`Updated ${file}`);
  }
}

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
