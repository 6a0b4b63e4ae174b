import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BROWSER, launch, serve } from "../support/browser.js";
import { ROOT } from "../support/models.js";
import { run } from "../support/project.js";

test.skipIf(!BROWSER)("the live readout follows its slider", async () => {
  const folder = mkdtempSync(join(tmpdir(), "peakgain-readout-"));
  run(ROOT, process.execPath, "node_modules/vite/bin/vite.js", "build", "examples/live-readout", "--outDir", folder);
  const [browser, site] = await Promise.all([launch(), serve(folder)]);
  onTestFinished(async () => {
    await browser.close();
    site.close();
    rmSync(folder, { recursive: true });
  });
  const page = await browser.newPage();
  await page.goto(site.url);
  const shown = () => expect.poll(() => page.locator("output").textContent(), { timeout: 60_000 });

  const slider = page.getByRole("slider");
  for (let k = 0; k < 30; k++) await slider.press("ArrowRight");
  const exact = 1 / Math.tanh((Math.PI * 0.23) / (2 * Math.sqrt(1 - 0.23 ** 2)));
  await shown().toBe(`At ζ = 0.23 the peak gain is at most ${Math.ceil(exact * 1e4) / 1e4}.`);
  await slider.press("Home");
  await shown().toMatch(/pole/);
});
