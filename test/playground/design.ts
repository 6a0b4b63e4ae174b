import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import {
  checkLimits,
  closeLoop,
  discretize,
  type Plant,
  peakGain,
  sampledDataGain,
  synthesizeL1,
  synthesizeSampledData,
  synthesizeStateFeedback,
  synthesizeWithinLimits,
} from "../../src/index.js";
import { lawToC, readLaw, readSystem, toC } from "../../src/io/index.js";
import { bullwhip, optimalOrdering, orderingTradeoff } from "../../src/supply-chain/index.js";
import { ROOT } from "../support/models.js";
import {
  card,
  downloaded,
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

async function shownPlant(page: Page): Promise<Plant> {
  return readSystem(await modelBox(page).inputValue()) as Plant;
}

async function fillRow(page: Page, row: string, values: Record<string, string>): Promise<void> {
  const group = page.getByRole("group", { name: row, exact: true });
  for (const [label, value] of Object.entries(values)) await group.getByLabel(label, { exact: true }).fill(value);
}

function afterComment(code: string | Buffer): string {
  return `${code}`.slice(`${code}`.indexOf("#if"));
}

export function designTests(playground: Playground): void {
  test("designs for the X-29, with the response, the cost of each order, every export and the code", async () => {
    const page = await playground.visit();
    await pick(page, "The pitch axis of the X-29");
    expect(await settled(page)).toBe("Done.");
    const plant = await shownPlant(page);
    const design = await synthesizeL1(plant);
    const { controller } = design;
    expectOutwards(await headline(page), design);
    expect(await inked(card(page, "Least peak gain"))).toBeGreaterThan(0);
    expect(await numberAfter(card(page, "With and without control"), "ends at about")).toBeCloseTo(design.upper, 3);
    await card(page, "With and without control").getByText("The plant alone is not stable").waitFor();

    const costs = await rows(card(page, "Cost against order"));
    expect(costs.map(([order]) => order).join()).toBe("0,1,2,3,4,5,6");
    expect(costs[0][1]).toMatch(/^No stabilising controller of order 0/);
    expectAbove(costs[6][1], design.upper);
    // A trial has a time limit, so only a busy machine's worse controller may differ from this one.
    expect(Number(costs[3][1])).toBeGreaterThanOrEqual((await synthesizeL1(plant, { maxOrder: 3 })).upper);

    for (const [label, name] of Object.entries({
      JSON: "K.json",
      "MAT file": "K.mat",
      "MATLAB script": "K.m",
      Python: "K.py",
    })) {
      const file = await downloaded(page, label);
      expect(file.name).toBe(name);
      expect(JSON.stringify(readSystem(file.bytes))).toBe(JSON.stringify(controller));
    }
    expect(afterComment((await downloaded(page, "C")).bytes)).toBe(afterComment(toC(controller, { prefix: "K" })));
    const float = await downloaded(page, "C in float");
    expect(afterComment(float.bytes)).toBe(afterComment(toC(controller, { prefix: "K", precision: "float" })));
    const rounded = JSON.parse(JSON.stringify(controller), (key, x) =>
      typeof x === "number" && key !== "dt" ? Math.fround(x) : x,
    );
    const checked = await numberAfter(card(page, "Controller"), "the loop is at most");
    expectAbove(`${checked}`, peakGain(closeLoop(plant, rounded)).upper, 1e-6);

    const run = await runCopiedCode(page, playground);
    expect([run.lower, run.upper, run.lines[0]]).toEqual([design.lower, design.upper, JSON.stringify(controller)]);
  });

  test("keeps the motor within its limits, between the samples too", async () => {
    const page = await playground.visit();
    await pick(page, "A motor that never saturates");
    const shares = await rows(card(page, "Between the samples"));
    const response = card(page, "With and without control");
    await response.getByLabel("Worst case for").waitFor();
    // Cancelling the trials of lower orders leaves the design.
    await press(page, "Cancel");
    expect(await settled(page)).toBe("Cancelled.");

    const motor = readSystem(readFileSync(`${ROOT}examples/never-saturates.m`));
    const limits = {
      controls: [{ input: 0, max: 12 }],
      disturbances: [{ input: 1, max: 0.07 }],
      measurements: [{ output: 0, noise: 0.001 }],
      outputs: [
        { output: 0, max: 0.05 },
        { output: 1, max: 5 },
      ],
    };
    const design = await synthesizeWithinLimits(motor, limits, { dt: 0.002, delay: 1 });
    const peaks = await rows(card(page, "Peaks against limits"));
    const sampled = checkLimits(discretize(motor, 0.002), design.controller, limits, { delay: 1 });
    expect(peaks.map(([name, , limit]) => `${name} ${limit}`)).toEqual([
      "angle ±0.05 rad",
      "current ±5 A",
      "voltage ±12 V",
    ]);
    for (const [k, { peak, ratio }] of design.signals.entries()) {
      expectAbove(peaks[k][1], peak, 1e-3);
      expectAbove(peaks[k][3], 100 * ratio.upper, 1e-2);
      expectAbove(shares[k][1], 100 * sampled.signals[k].ratio.upper, 1e-2);
    }
    expectOutwards(await headline(page), design);
    await page.getByText("Every limit holds").waitFor();

    await response.getByLabel("Worst case for").selectOption({ label: "voltage" });
    expect(Math.abs(await numberAfter(response, "voltage ends at about"))).toBeCloseTo(design.signals[2].peak, 2);
    expect(await runCopiedCode(page, playground)).toMatchObject({ lower: design.lower, upper: design.upper });
  });

  test("takes limits for a new model through the form, and says when they are impossible", async () => {
    const page = await playground.visit();
    const tank = { A: [[1]], B: [[0.5, -0.5]], C: [[1]], dt: 1 };
    await modelBox(page).fill(JSON.stringify(tank));
    await page.getByRole("radio", { name: "Design" }).check();
    expect(await settled(page)).toMatch(/^Press Design/);
    await press(page, "Design");
    await settled(page);
    expect(await page.locator("#limits").getByRole("alert").innerText()).toMatch(/^limits\.\w+\[0\].*max/);

    await page.getByLabel("Show uneven ranges").check();
    await fillRow(page, "control 0", { Name: "inflow", Min: "1", Max: "8", "At rest": "4" });
    await fillRow(page, "disturbance 0", { Max: "2" });
    await press(page, "Remove limited output 0");
    await press(page, "Add a limited output");
    await page.keyboard.type("level");
    await fillRow(page, "limited output 0", { Output: "0", Max: "4" });
    await page.keyboard.press("Enter");
    expect(await settled(page)).toBe("Done.");
    // The inflow must match a lasting disturbance of 2, and has room for 3 below its rest.
    expect((await headline(page)).split(" to ").map(Number)).toEqual([
      expect.closeTo(2 / 3, 5),
      expect.closeTo(2 / 3, 5),
    ]);
    expect((await rows(card(page, "Peaks against limits")))[1].slice(0, 3)).toEqual([
      "inflow",
      "1.999 to 6.001",
      "1 to 8",
    ]);
    await card(page, "Controller").getByText("Add 4 to inflow").waitFor();

    await fillRow(page, "disturbance 0", { Max: "6" });
    expect(await page.locator(".card").count()).toBe(0);
    await press(page, "Design");
    await page.getByText(/^Impossible: no linear controller can keep the limits on .*inflow/).waitFor();
    expect((await rows(card(page, "Peaks against limits")))[1][3]).toMatch(/^20[01]% over$/);
    expect(`${(await downloaded(page, "MATLAB script")).bytes}`).toContain("NOT");
  });

  test("puts the gain between the samples beside the gain at them", async () => {
    const page = await playground.visit();
    await pick(page, "What happens between the samples");
    expect(await settled(page)).toBe("Done.");
    const plant = await shownPlant(page);
    const sampled = discretize(plant, 2);
    const designs = [await synthesizeSampledData(plant, 2), await synthesizeL1(sampled)];
    expectOutwards(await headline(page), designs[0]);
    const gains = await rows(card(page, "Between the samples"));
    for (const [k, { controller }] of designs.entries()) {
      expectOutwards(gains[k][1], peakGain(closeLoop(sampled, controller)));
      expectOutwards(gains[k][2], sampledDataGain(plant, controller));
    }
    expect((await runCopiedCode(page, playground)).upper).toBe(designs[0].upper);

    await page.getByRole("textbox", { name: "Highest order" }).fill("0");
    await press(page, "Design");
    await settled(page);
    const { reason } = await synthesizeSampledData(plant, 2, { maxOrder: 0 });
    expect(await headline(page)).toMatch(/not converged$/);
    expect(await page.locator(".warning").innerText()).toBe(reason);
  });

  test("shows the bounds while they close, and cancels", async () => {
    const page = await playground.visit();
    await pick(page, "What happens between the samples");
    await page.getByLabel("Relative tolerance").fill("1e-14");
    await press(page, "Design");
    await page.getByText("still closing").waitFor();
    await page.getByRole("img", { name: /^bounds against step, ([4-9]|\d\d+) points/ }).waitFor();
    await page.getByRole("button", { name: "Cancel" }).press("Enter");
    expect(await settled(page)).toBe("Cancelled.");
    const [lower, upper] = (await headline(page)).split(" to ").map(Number.parseFloat);
    expect(lower).toBeLessThan(4.977);
    expect(upper).toBeGreaterThan(4.976);
    expect(await card(page, "Controller").count()).toBe(0);
    await pick(page, "A resonant filter");
    expect(await settled(page)).toBe("Done.");
  });

  test("draws the invariant polytope of a plant with two states", async () => {
    const page = await playground.visit();
    await pick(page, "An invariant polytope");
    expect(await settled(page)).toBe("Done.");
    const { law, lower = 0, upper } = await synthesizeStateFeedback(await shownPlant(page));
    expectOutwards(await headline(page), { lower, upper });
    const drawn = await page.getByRole("img", { name: "The invariant polytope" }).evaluate((picture) => {
      const [sectors, dots] = [[...picture.querySelectorAll("polygon")], [...picture.querySelectorAll("circle")]];
      const isInside = ({ cx, cy }: SVGCircleElement): boolean =>
        sectors.some((sector) => sector.isPointInFill({ x: cx.baseVal.value, y: cy.baseVal.value }));
      return { sectors: sectors.length, inside: dots.filter(isInside).length };
    });
    expect(drawn).toEqual({ sectors: law.kind === "explicit" && law.sectors.length, inside: 600 });
    expect(JSON.stringify(readLaw((await downloaded(page, "JSON")).bytes))).toBe(
      JSON.stringify(readLaw(JSON.stringify({ law }))),
    );
    expect(afterComment((await downloaded(page, "C")).bytes)).toBe(afterComment(lawToC(law, { prefix: "law" })));
    expect(await runCopiedCode(page, playground)).toMatchObject({ lower, upper });
  });

  test("gives the bullwhip trade-off", async () => {
    const page = await playground.visit();
    await pick(page, "The bullwhip effect");
    expect(await settled(page)).toBe("Done.");
    const chain = { backlogRate: 0.3, perishRate: 0.05, demandDeviation: 1000, forecastError: 200, forecastDelay: 2 };
    const best = await optimalOrdering(chain, { inventoryLimit: 3000, coupled: true });
    expectOutwards(await headline(page), best);
    const table = await rows(card(page, "Bullwhip trade-off"));
    const points = await orderingTradeoff(chain, { coupled: true });
    expect(table.length).toBe(points.length);
    for (const [k, point] of points.entries()) {
      expectAbove(table[k][0], point.inventory.upper);
      expectOutwards(table[k][1], point);
    }
    const rule = JSON.parse(`${(await downloaded(page, "JSON")).bytes}`);
    expect(bullwhip(chain, rule, { coupled: true }).order.upper).toBeCloseTo(850, 3);
    expect(await runCopiedCode(page, playground)).toMatchObject({ lower: best.lower, upper: best.upper });

    await page.getByLabel("Inventory may swing by").fill("10");
    await settled(page);
    const message = await page.locator("#settings-error").innerText();
    await expect(optimalOrdering(chain, { inventoryLimit: 10, coupled: true })).rejects.toMatchObject({ message });
    expect(await page.locator(".card").count()).toBe(0);
  });
}
