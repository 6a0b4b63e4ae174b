import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { fixedPointFormats, h2Norm, hinfNorm, peakGain, signalRanges } from "../../src/index.js";
import { readSystem } from "../../src/io/index.js";
import { ROOT } from "../support/models.js";
import {
  card,
  expectAbove,
  expectOutwards,
  headline,
  inked,
  modelBox,
  numberAfter,
  type Playground,
  pick,
  press,
  rows,
  runCopiedCode,
  settled,
} from "./visit.js";

const FILTER = { b: [0.2, 0.2], a: [1, -1.5, 0.9] };
const FIXTURES = `${ROOT}test/fixtures/read/`;

function refusal(source: string | Uint8Array): string {
  try {
    peakGain(readSystem(source));
  } catch (error) {
    return (error as Error).message;
  }
  throw new Error("The library accepts it.");
}

async function enter(page: Page, text: string): Promise<string> {
  await modelBox(page).fill(text);
  return settled(page);
}

async function drop(page: Page, name: string, bytes: Uint8Array): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(file.bytes)], file.name));
      return transfer;
    },
    { name, bytes: [...bytes] },
  );
  await page.dispatchEvent("h1", "drop", { dataTransfer });
  await settled(page);
}

export function analysisTests(playground: Playground): void {
  test("opens on a filter, with its bounds, pictures, norms, formats and code", async () => {
    const page = await playground.visit();
    expect(await settled(page)).toBe("Done.");
    const gain = peakGain(FILTER);
    expectOutwards(await headline(page), gain);
    const reached = await numberAfter(card(page, "Worst case"), "to about");
    expect(reached).toBeLessThanOrEqual(gain.upper);
    expect(reached).toBeGreaterThan(0.9998 * gain.lower);
    for (const title of ["Worst case", "Impulse response"])
      expect(await inked(card(page, title))).toBeGreaterThan(0.002);

    const [h2, hinf] = await rows(card(page, "Other norms"));
    expectOutwards(h2[1], h2Norm(FILTER));
    expectOutwards(hinf[1], hinfNorm(FILTER));
    expect(await runCopiedCode(page, playground)).toMatchObject({ lower: gain.lower, upper: gain.upper });

    await page.getByLabel("least input").fill("0");
    await page.getByLabel("largest input").fill("5");
    await page.getByLabel("Word length").fill("24");
    await page.getByLabel("Filter form").selectOption("df2");
    await settled(page);
    const options = { inputRange: { min: 0, max: 5 }, structure: "df2" } as const;
    const [ranges, formats] = [
      signalRanges(FILTER, options),
      fixedPointFormats(FILTER, { ...options, wordLength: 24 }),
    ];
    const table = await rows(card(page, "Ranges and formats"));
    expect(table.map(([name, , , , msb, lsb]) => [name, { msb: Number(msb), lsb: Number(lsb) }])).toEqual([
      ["output 0", formats.outputs[0]],
      ...formats.states.map((format, k) => [`state ${k}`, format]),
    ]);
    for (const [k, { min, max }] of [...ranges.outputs, ...ranges.states].entries()) {
      expectAbove(`${-Number(table[k][1])}`, -min);
      expectAbove(table[k][2], max);
    }
  });

  test("takes MATLAB text and JSON, and never leaves a result beside another input", async () => {
    const page = await playground.visit();
    await enter(page, "s = tf('s');\nG = s / (s + 1);");
    expectOutwards(await headline(page), { lower: 2, upper: 2 });
    expect(await numberAfter(card(page, "Worst case"), "to about")).toBeCloseTo(2, 3);
    expect((await rows(card(page, "Other norms")))[0][1]).toMatch(/infinite/);
    expect((await runCopiedCode(page, playground)).upper).toBeCloseTo(2, 9);

    const left = await modelBox(page).evaluate((box) => {
      box.dispatchEvent(new Event("input"));
      return document.getElementById("results")?.textContent;
    });
    expect(left).toBe("");

    // The first is still at work when the second is entered.
    await modelBox(page).fill("tf(1, [1 1e-9 1])");
    await page.getByText("Transfer function").waitFor();
    await page.getByLabel("Output to plot").fill("0");
    await enter(page, '{ "num": [[[1], [2]], [[1, 0], [3]]], "den": [1, 0.5], "dt": 0.1 }');
    expectOutwards(await headline(page), { lower: 8, upper: 8 });
    const entries = (await rows(card(page, "Peak gain"))).flatMap((row) => row.slice(1));
    for (const [k, entry] of [2, 4, 2, 6].entries()) expectAbove(entries[k], entry);
    expect(await numberAfter(card(page, "Worst case"), "output 0 to about")).toBeCloseTo(6, 2);
  });

  test("shows errors beside the input in the library's words, and has the cures that they name", async () => {
    const page = await playground.visit();
    const error = page.locator("#model").getByRole("alert");
    for (const text of ["hello", '{ "A": [[1, 2]], "B": [[1]], "C": [[1]], "dt": 1 }', "b = 1; a = [1 -2];"]) {
      expect(await enter(page, text)).toMatch(/^No result/);
      expect(await error.innerText()).toBe(refusal(text));
      expect(await page.locator(".card").count()).toBe(0);
    }
    await page.getByLabel("Horizon, samples").fill("ten");
    await settled(page);
    expect(await page.locator("#settings-error").innerText()).toMatch(/must be a number.*"ten"/);
    await page.getByLabel("Horizon, samples").fill("10");
    await page.getByLabel("The gain counts").selectOption("yes");
    await settled(page);
    expectOutwards(await card(page, "Peak gain over 10 samples").locator(".headline").innerText(), {
      lower: 1023,
      upper: 1023,
    });
    expect((await runCopiedCode(page, playground)).upper).toBeCloseTo(1023, 6);

    await pick(page, "A resonant filter");
    await enter(page, "A = 0.5; B = 1; C = 2;");
    expect(await error.innerText()).toBe(refusal("A = 0.5; B = 1; C = 2;"));
    await page.getByLabel("(--dt)").fill("0.1");
    await settled(page);
    expect(await error.textContent()).toBe("");
    expectOutwards(await headline(page), { lower: 4, upper: 4 });
  });

  test("takes a dropped MAT file, and one with several systems that is chosen by keyboard", async () => {
    const page = await playground.visit();
    const workspace = readFileSync(`${FIXTURES}scipy-workspace.mat`);
    const choosing = page.waitForEvent("filechooser");
    await page.getByRole("button", { name: "Choose a file" }).press("Enter");
    await (await choosing).setFiles(`${FIXTURES}scipy-workspace.mat`);
    await page.getByText(refusal(workspace)).waitFor();
    await page.getByLabel("(--name)").fill("roots");
    await settled(page);
    expectOutwards(await headline(page), peakGain(readSystem(workspace, { name: "roots" })));

    const bytes = readFileSync(`${FIXTURES}scipy-packed.mat`);
    await drop(page, "packed.mat", bytes);
    expectOutwards(await headline(page), peakGain(readSystem(bytes)));
    await drop(page, "cut.mat", bytes.subarray(0, 200));
    expect(await page.locator("#model-error").innerText()).toBe(refusal(bytes.subarray(0, 200)));
    await press(page, "Remove");
    expect(await modelBox(page).inputValue()).toBe("");
  });

  test("marks bounds that have not converged", async () => {
    const page = await playground.visit();
    await modelBox(page).fill("b = 1; a = [1 0.9999999999];");
    await page.getByText("Filter of order 1").waitFor();
    const printed = await headline(page);
    expect(printed).toMatch(/not converged$/);
    const [lower, upper] = printed.split(" to ").map(Number.parseFloat);
    expect(lower).toBeLessThan(1 / (1 - 0.9999999999));
    expect(upper).toBeGreaterThan(1 / (1 - 0.9999999999));
  });

  test("plots a million samples, and zooms in on them by keyboard", async () => {
    const page = await playground.visit();
    await pick(page, "A million samples of ringing");
    expect(await settled(page)).toBe("Done.");
    const worst = card(page, "Worst case");
    const plot = worst.getByRole("img", { name: "output against sample, 1000000 points" });
    const before = await inked(plot);
    expect(before).toBeGreaterThan(0.1);
    expect(await numberAfter(worst, "to about")).toBeCloseTo(2 / Math.PI, 3);
    for (let k = 0; k < 3; k++) await worst.getByRole("button", { name: "Zoom in" }).press("Enter");
    await worst.getByText("492187 to 507812").waitFor();
    expect(await inked(plot)).toBeLessThan(before / 5);
  });

  test("holds a long paste like a file, whose code then reads that file", async () => {
    const page = await playground.visit();
    const taps = Array.from({ length: 20_000 }, (_, k) => ((k * k) % 7) - 2.125);
    const text = taps.join("\n");
    await page.evaluate((pasted) => navigator.clipboard.writeText(pasted), text);
    await modelBox(page).press("ControlOrMeta+a");
    await modelBox(page).press("ControlOrMeta+v");
    await page.getByText("model.txt (").waitFor();
    expect(await settled(page)).toBe("Done.");
    const sum = taps.reduce((total, tap) => total + Math.abs(tap), 0);
    expectOutwards(await headline(page), { lower: sum, upper: sum });
    expect((await numberAfter(card(page, "Worst case"), "to about")) / sum).toBeCloseTo(1, 3);
    writeFileSync(join(playground.folder, "model.txt"), text);
    expect((await runCopiedCode(page, playground)).upper).toBeCloseTo(sum, 6);
  });
}
