// Runs the programs in examples/.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { filesIn } from "./support/documented.js";
import { ROOT } from "./support/models.js";

// Those in folders are pages.
test.each(filesIn("examples", ".js").filter((file) => file.split("/").length === 2))("%s runs", (file) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [ROOT + file], { encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/\d/);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
