// The built playground in a browser, and what a user does with it.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launch } from "../support/browser.js";
import { ROOT } from "../support/models.js";

const PATIENCE = 60_000;

export interface Playground {
  /** Within the package, so that a program there can import it. The page is in its folder `site`. */
  folder: string;
  address: string;
  /** The test fails if the page throws, logs an error, or asks for anything but its own files. */
  visit(options?: BrowserContextOptions, address?: string): Promise<Page>;
}

/** Builds the page and starts a browser for the tests of the current suite. */
export function usePlayground(): Playground {
  let browser: Browser;
  const playground: Playground = {
    folder: "",
    address: "",
    async visit(options = {}, address = playground.address) {
      const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
      context.setDefaultTimeout(PATIENCE);
      const page = await context.newPage();
      const faults: string[] = [];
      const own = new URL(".", address).href;
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      context.on("request", (request) => {
        if (![own, "blob:"].some((start) => request.url().startsWith(start))) faults.push(request.url());
      });
      onTestFinished(async () => {
        await context.close();
        expect(faults).toEqual([]);
      });
      await page.goto(address);
      return page;
    },
  };
  beforeAll(async () => {
    mkdirSync(`${ROOT}build`, { recursive: true });
    playground.folder = mkdtempSync(`${ROOT}build/playground-`);
    const site = join(playground.folder, "site");
    const build = ["node_modules/vite/bin/vite.js", "build", "playground", "--outDir", site, "--logLevel", "error"];
    execFileSync(process.execPath, build, { cwd: ROOT, env: { ...process.env, NODE_ENV: "production" } });
    playground.address = pathToFileURL(join(site, "index.html")).href;
    browser = await launch();
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(playground.folder, { recursive: true, force: true });
  });
  return playground;
}

/** Waits until the work has ended, one way or another, and gives the status. */
export async function settled(page: Page): Promise<string> {
  const status = await page.waitForFunction(() => {
    const isBusy = document.getElementById("results")?.ariaBusy === "true";
    return !isBusy && document.getElementById("status")?.textContent;
  });
  return String(await status.jsonValue());
}

export async function pick(page: Page, example: string): Promise<void> {
  await page.getByLabel("Example").selectOption({ label: example });
}

export function modelBox(page: Page): Locator {
  return page.getByRole("textbox", { name: "Model", exact: true });
}

export async function press(within: Page | Locator, name: string): Promise<void> {
  await within.getByRole("button", { name, exact: true }).click();
}

export function card(page: Page, title: string): Locator {
  return page.getByRole("region", { name: title, exact: true });
}

/** The text of each cell, once there is a table. */
export async function rows(within: Locator): Promise<string[][]> {
  const body = within.locator(".scrolls tbody");
  return body.evaluate(({ children }) =>
    [...children].map((row) => [...row.children].map((cell) => cell.textContent.trim())),
  );
}

export function headline(page: Page): Promise<string> {
  return page.locator(".headline").innerText();
}

/** The number after these words. */
export async function numberAfter(within: Locator, words: string): Promise<number> {
  const text = await within.getByText(words).innerText();
  return Number.parseFloat(text.slice(text.indexOf(words) + words.length));
}

/** The printed interval holds the library's, and is hardly wider. */
export function expectOutwards(printed: string, { lower, upper }: { lower: number; upper: number }): void {
  const [low, high] = printed.split(" to ").map(Number.parseFloat);
  expect(low).toBeLessThanOrEqual(lower);
  expect(high).toBeGreaterThanOrEqual(upper);
  expect(Math.max(lower - low, high - upper)).toBeLessThanOrEqual(1e-6 * upper);
}

/** The printed number is the bound, rounded up. */
export function expectAbove(printed: string, bound: number, within = 1e-5): void {
  const value = Number.parseFloat(printed.replace("±", ""));
  expect(value).toBeGreaterThanOrEqual(bound);
  expect(value).toBeLessThanOrEqual(bound * (1 + within));
}

/** The share of a plot's pixels that have the colour of its first curve. */
export function inked(plot: Locator): Promise<number> {
  return plot
    .locator("canvas")
    .first()
    .evaluate((canvas: HTMLCanvasElement) => {
      const hex = getComputedStyle(canvas).getPropertyValue("--main");
      const colour = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
      const data = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
      let count = 0;
      for (let k = 0; k < data.length; k += 4) if (colour.every((part, j) => Math.abs(data[k + j] - part) < 8)) count++;
      return count / (canvas.width * canvas.height);
    });
}

export async function downloaded(page: Page, label: string): Promise<{ name: string; bytes: Buffer }> {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, `Download as ${label}`)]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

export async function copied(page: Page, button: string): Promise<string> {
  await press(page, button);
  await page.getByText("Copied.").last().waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

/** Runs the copied code in Node. Its first line of output has the bounds. */
export async function runCopiedCode(
  page: Page,
  { folder }: Playground,
): Promise<{ lower: number; upper: number; lines: string[] }> {
  writeFileSync(join(folder, "copied.mjs"), await copied(page, "Copy the code"));
  const env = { ...process.env, FORCE_COLOR: "0" };
  const [first, ...lines] = execFileSync(process.execPath, ["copied.mjs"], {
    cwd: folder,
    env,
    encoding: "utf8",
  }).split("\n");
  const [lower, upper] = first.split(" ").map(Number);
  return { lower, upper, lines };
}
