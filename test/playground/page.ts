import { deflateSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { EXAMPLES } from "../../playground/problem/examples.js";
import { serve } from "../support/browser.js";
import { ROOT } from "../support/models.js";
import {
  card,
  copied,
  downloaded,
  expectOutwards,
  headline,
  inked,
  modelBox,
  type Playground,
  pick,
  press,
  rows,
  runCopiedCode,
  settled,
} from "./visit.js";

const EMPTY = { task: "analysis", source: "b = [1 -2]", settings: {}, limits: {} };

function fragment(problem: unknown): string {
  return `#v1=${deflateSync(JSON.stringify(problem)).toString("base64url")}`;
}

export function pageTests(playground: Playground): void {
  test("works from a folder of a static server, and computes nothing on the page's own thread", async () => {
    const site = await serve(playground.folder, { "Content-Security-Policy": "connect-src 'none'" });
    onTestFinished(site.close);
    const page = await playground.visit({}, `${site.url}site/`);
    await page.addInitScript("delete window.WebAssembly");
    await page.reload();
    await page.context().setOffline(true);
    expect(await page.evaluate("typeof WebAssembly")).toBe("undefined");
    for (const { title } of EXAMPLES.filter(({ title }) => !/million|motor/.test(title))) {
      await pick(page, title);
      expect([title, await settled(page)]).toEqual([title, "Done."]);
    }
    // The last of them needs HiGHS.
    expect(await headline(page)).toMatch(/^849\.99\d+ to 850\.00\d+$/);
  });

  test("shares a problem as a link, with its limits or its file", async () => {
    const [sender, receiver] = [await playground.visit(), await playground.visit()];
    await pick(sender, "A motor that never saturates");
    await sender.getByRole("group", { name: "control 0" }).getByLabel("Name").fill("Spannung ü → 電圧");
    await sender.getByLabel("Sample every").fill("0.004");
    await press(sender, "Design");
    const peaks = await rows(card(sender, "Peaks against limits"));
    const [link, text] = [await copied(sender, "Share as a link"), await modelBox(sender).inputValue()];
    await pick(sender, "A resonant filter");
    expect(await sender.getByText("#v1=").count()).toBe(0);
    await receiver.goto(link);
    expect(await rows(card(receiver, "Peaks against limits"))).toEqual(peaks);
    expect(await modelBox(receiver).inputValue()).toBe(text);
    await receiver.getByLabel("Delay, samples").fill("2");
    expect(await receiver.evaluate(() => location.href)).toBe(playground.address);

    await sender.locator("#file").setInputFiles(`${ROOT}test/fixtures/read/scipy.mat`);
    await sender.getByText("State space with 2 states").waitFor();
    await receiver.goto(await copied(sender, "Share as a link"));
    await receiver.reload();
    expect(await headline(receiver)).toBe(await headline(sender));

    const noise = Array.from({ length: 30_000 }, (_, k) => Math.sin(k * k)).join("\n");
    await sender.locator("#file").setInputFiles({ name: "long.csv", mimeType: "text/csv", buffer: Buffer.from(noise) });
    await sender.getByText("long.csv (").waitFor();
    await press(sender, "Share as a link");
    await sender.getByText("This problem is too large for a link.").waitFor();
  });

  test("says what is wrong with a link, and shows no result for it", async () => {
    const page = await playground.visit();
    const good = fragment(EMPTY);
    const links = [
      [good.slice(0, -6), "damaged"],
      [`${good.slice(0, 30)}${good[30] === "A" ? "B" : "A"}${good.slice(31)}`, "damaged"],
      ["#v1=%%%", "damaged"],
      [fragment([]), "damaged"],
      [fragment({ ...EMPTY, task: "constructor" }), "damaged"],
      [fragment({ ...EMPTY, settings: { goal: "toString" } }), "damaged"],
      [fragment({ ...EMPTY, limits: { controls: [{ max: 1 }] } }), "damaged"],
      [fragment({ ...EMPTY, source: " ".repeat(20_000_000) }), "holds more than"],
      [`#v1=${"A".repeat(100_000)}`, "holds more than"],
    ];
    for (const [link, words] of links) {
      await page.goto(playground.address + good);
      await page.getByText("Filter of order 1").waitFor();
      expectOutwards(await headline(page), { lower: 3, upper: 3 });
      await page.goto(playground.address + link);
      await page.getByRole("alert").getByText(words).waitFor();
      expect([await page.locator(".card").count(), await modelBox(page).inputValue()]).toEqual([0, ""]);
    }
  });

  test("shows text from a link or a file only as text, and keeps it out of the code", async () => {
    const markup = '<b id="intruder">x</b>';
    const name = `${markup}"'\`\${process.exit(7)}*/ \\"\u2028);process.exit(7);//`;
    const label = { name, unit: name };
    const limits = {
      controls: [{ ...label, input: "0", max: "3" }],
      disturbances: [{ ...label, input: "1", max: "2" }],
      measurements: [{ ...label, output: "0" }],
      outputs: [{ ...label, output: "0", max: "4" }],
    };
    const source = JSON.stringify({ name, A: [[1]], B: [[0.5, -0.5]], C: [[1]], dt: 1 }).replace("\u2028", "\\u2028");
    const page = await playground.visit(
      {},
      playground.address + fragment({ task: "design", source, settings: {}, limits }),
    );
    expect(await settled(page)).toBe("Done.");
    expect((await rows(card(page, "Peaks against limits")))[0][0]).toBe(name);
    expect(await page.locator(".u-label", { hasText: markup }).count()).toBeGreaterThan(0);
    expect(await page.locator("#intruder").count()).toBe(0);
    const run = await runCopiedCode(page, playground);
    expect(run.upper).toBeCloseTo(2 / 3, 5);
    expect(run.lines[1]).toContain(name);
    expect(`${(await downloaded(page, "C")).bytes}`.replaceAll(/\/\*.*?\*\//gs, "")).not.toContain("exit");

    const buffer = Buffer.from(JSON.stringify({ [markup]: { b: [1] }, other: { b: [2] } }));
    await page.locator("#file").setInputFiles({ name: markup, mimeType: "application/json", buffer });
    await page.getByRole("alert").getByText(markup).first().waitFor();
    expect(await page.locator("#held").innerText()).toContain(markup);
    expect(await page.locator("#intruder").count()).toBe(0);
  });

  test("works by keyboard alone, and names every control", async () => {
    const page = await playground.visit();
    await settled(page);
    const tabTo = async (
      name: string,
      role: "button" | "textbox" | "radio" | "combobox",
      key = "Tab",
    ): Promise<void> => {
      const target = page.getByRole(role, { name, exact: true });
      for (let presses = 0; !(await target.evaluate((node) => node === document.activeElement)); presses++) {
        expect(presses).toBeLessThan(40);
        await page.keyboard.press(key);
      }
    };
    await tabTo("Analysis", "radio");
    await page.keyboard.press("ArrowRight");
    await tabTo("Model", "textbox");
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.insertText("A = 1.2; B = [1 0 1]; C = [1; 0; 1]; D = [0 0 0; 0 0 0.5; 0 0.25 0]; Ts = 1;");
    await tabTo("Goal", "combobox");
    await page.keyboard.press("ArrowDown");
    await tabTo("Design", "button");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("This goal needs a plant").waitFor();
    await tabTo("Measurements (--nmeas)", "textbox", "Shift+Tab");
    for (const key of ["1", "Tab", "1", "Enter"]) await page.keyboard.press(key);
    expect(await settled(page)).toBe("Done.");
    expect((await headline(page)).split(" to ").map(Number)).toEqual([expect.closeTo(1.3, 5), expect.closeTo(1.3, 5)]);
    await tabTo("Download as JSON", "button");
    const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
    expect(download.suggestedFilename()).toBe("K.json");

    await pick(page, "A motor that never saturates");
    await card(page, "Controller").waitFor();
    const tree = await page.locator("body").ariaSnapshot();
    expect(tree).toMatch(/- textbox "Max"/);
    expect(tree).not.toMatch(/- (button|textbox|combobox|radio|checkbox|img)(?! ")/);
  });

  test("fits a phone, and follows the colour scheme", async () => {
    const page = await playground.visit({
      viewport: { width: 360, height: 700 },
      isMobile: true,
      hasTouch: true,
      colorScheme: "dark",
    });
    const last = {
      "A motor that never saturates": "Worst case for",
      "An invariant polytope": "No disturbance can",
      "A resonant filter": "Q4.12",
    };
    for (const [example, words] of Object.entries(last)) {
      await pick(page, example);
      await page.getByText(words).first().waitFor();
      expect([example, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([example, 360]);
    }
    await settled(page);
    await page.getByRole("button", { name: "Go to the results" }).tap();
    expect((await page.locator(".headline").boundingBox())?.y).toBeLessThan(350);

    const brightness = async (): Promise<number> =>
      Number(/\d+/.exec(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)));
    expect(await brightness()).toBeLessThan(50);
    expect(await inked(card(page, "Worst case"))).toBeGreaterThan(0.01);
    await page.emulateMedia({ colorScheme: "light" });
    expect(await brightness()).toBeGreaterThan(200);
    await expect.poll(() => inked(card(page, "Worst case")), { timeout: 60_000 }).toBeGreaterThan(0.01);
  });
}
