import { expect, onTestFinished, test, vi } from "vitest";
import { withProgress } from "../../src/cli/progress.js";
import { synthesizeL1 } from "../../src/index.js";
import optima from "../fixtures/optima.json";

/** What a design writes to a standard error that is, or is not, a terminal. */
async function shown(isTTY) {
  const before = process.stderr.isTTY;
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  process.stderr.isTTY = isTTY;
  onTestFinished(() => {
    write.mockRestore();
    process.stderr.isTTY = before;
  });
  await withProgress({}, (job) => synthesizeL1(optima[3].plant, job));
  return write.mock.calls.map(([text]) => text.replace("\r\x1b[K", ""));
}

test("a terminal sees the gap closing on one line, which is cleared at the end", async () => {
  const lines = await shown(true);
  expect(lines.pop()).toBe("");
  const gaps = lines.map((line) => {
    const [, lower, upper] = /^Optimum so far: (\S+) to (\S+)$/.exec(line).map(Number);
    return upper - lower;
  });
  expect(gaps.at(-1)).toBeLessThan(1e-3 * gaps[0]);
});

test("a pipe sees none of it", async () => {
  expect(await shown(false)).toEqual([]);
});
