import { existsSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { normCommand } from "../../src/cli/norm.js";
import { historyPanels } from "../../src/cli/plot/history.js";
import { thinned } from "../../src/cli/plot/thin.js";
import { synthCommand } from "../../src/cli/synth.js";
import {
  type Bounds,
  closeLoop,
  discretize,
  evaluateLaw,
  type L1Design,
  type Law,
  type LimitsDesign,
  type MultiObjectiveDesign,
  type System,
  simulate,
  stepResponse,
} from "../../src/index.js";
import { commandIn } from "../support/command.js";
import { OSCILLATOR, rotationPlant } from "../support/hybrid.js";
import { tank } from "../support/limited-plants.js";
import { chartsOf, type Drawn, groupsOf, stairsOf } from "./drawn.js";

const { folder, run, read } = commandIn("plot");
const sampled = discretize(OSCILLATOR, 0.3);
const scalar = { A: [[0]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
const uncertain = { ...scalar, parameters: [{ min: 1, max: 2, A: [[1]] }] };

/** The fields that the tests read. Each command and design has only some of them. */
type Printed = L1Design &
  Pick<MultiObjectiveDesign, "terms"> &
  Pick<LimitsDesign, "signals"> & { law: Law; atSamples: Bounds };

function saved(name: string, data: object): string {
  writeFileSync(join(folder, name), JSON.stringify(data));
  return join(folder, name);
}

/** Runs a subcommand in this process, which spares the start of another. */
async function plotted(
  command: typeof normCommand,
  system: object,
  flags: string[] = [],
): Promise<{ svg: string; charts: Drawn[]; result: Printed }> {
  let printed = "";
  const write = vi.spyOn(process.stdout, "write").mockImplementation((text, done) => {
    printed += text;
    if (typeof done === "function") done();
    return true;
  });
  const args = [saved("system.json", system), ...flags, "--json", "--plot", join(folder, "picture.svg")];
  writeFileSync(join(folder, "picture.svg"), "");
  try {
    await command().parseAsync(args, { from: "user" });
  } finally {
    write.mockRestore();
    process.exitCode = undefined;
  }
  const svg = read("picture.svg");
  expect(svg).toMatch(/^<svg/);
  expect(svg).not.toMatch(/NaN|Infinity|undefined/);
  return { svg, charts: chartsOf(svg), result: JSON.parse(printed) };
}

/** The bound is drawn and printed where it is, and the output ends within `shortfall` of it and never passes it. */
function expectClimbs({ lines, bounds, resolution, text }: Drawn, upper: number, shortfall = 2e-4): void {
  const sizes = lines.output.y.map(Math.abs);
  const printed = Number(/bound ±(\S+)/.exec(text)?.[1]);
  expect(printed).toBeGreaterThanOrEqual(upper);
  expect(printed).toBeLessThanOrEqual(upper * (1 + 1e-6));
  expect(Math.abs(Number(/reaches (\S+)/.exec(text)?.[1]))).toBeLessThanOrEqual(printed);
  expect(Math.abs(bounds[0] - upper)).toBeLessThan(3 * resolution);
  expect(Math.max(...sizes)).toBeLessThan(upper + 3 * resolution);
  expect(sizes.at(-1)).toBeGreaterThan(upper * (1 - shortfall) - 3 * resolution);
}

/** The drawn inputs of a discrete worst case, `[time][channel]`, and the drawn output. */
function historyOf([chart, ...others]: Drawn[]): { input: number[][]; output: number[] } {
  const count = Number(/at sample (\d+)/.exec(chart.text)?.[1]) + 1;
  const inputs = others.filter(({ lines }) => lines.input).map(({ lines }) => stairsOf(lines.input, count));
  const output = stairsOf(chart.lines.output, count);
  return { input: output.map((_, k) => inputs.map((values) => values[k])), output };
}

function expectNear(drawn: number[], exact: number[], { resolution }: Drawn): void {
  expect(Math.max(...drawn.map((value, k) => Math.abs(value - exact[k])))).toBeLessThan(4 * resolution);
}

/** The drawn input, put through the system, gives the drawn output. */
function expectReplays(charts: Drawn[], system: System): void {
  const { input, output } = historyOf(charts);
  const index = Number(/output (\d+) against/.exec(charts[0].text)?.[1]);
  expectNear(
    output,
    simulate(system, input).map((row) => row[index]),
    charts[0],
  );
}

describe("norm", () => {
  test.each<[string, System, string[]]>([
    ["a filter", { b: [1, 0.3], a: [1, -1.6, 0.85] }, []],
    ["a static gain", { b: [-3] }, []],
    ["a zero gain", { b: [0] }, []],
    ["an unstable system over a horizon", { b: [1], a: [1, 1.2] }, ["--horizon", "20"]],
    [
      "several channels",
      {
        A: [
          [0.8, 0.3],
          [-0.3, 0.8],
        ],
        B: [
          [1, 0],
          [0, 1],
        ],
        C: [
          [1, 0],
          [2, -1],
        ],
        dt: 0.1,
      },
      [],
    ],
  ])("%s", async (_, system, flags) => {
    const { charts, result } = await plotted(normCommand, system, flags);
    expectClimbs(charts[0], result.upper);
    expectReplays(charts, system);
  });

  test.each<[string, System, string[]]>([
    ["with feedthrough", { num: [0.5, 1, 4], den: [1, 0.5, 4], dt: 0 }, []],
    ["without states", { num: [2], den: [1], dt: 0 }, []],
    ["with a zero gain", { num: [0], den: [1, 1], dt: 0 }, []],
    [
      "with several channels",
      {
        num: [
          [[1], [1]],
          [[-3], [1, 0]],
        ],
        den: [
          [
            [1, 1],
            [1, 2],
          ],
          [
            [1, 1, 2],
            [1, 3],
          ],
        ],
        dt: 0,
      },
      [],
    ],
  ])("a continuous system %s", async (_, system, flags) => {
    const { charts, result } = await plotted(normCommand, system, flags);
    expectClimbs(charts[0], result.upper);
  });

  test("a lag follows its step response up to the horizon", async () => {
    const { charts } = await plotted(normCommand, { num: [1], den: [1, 1], dt: 0 }, ["--horizon", "2"]);
    const { x, y } = charts[0].lines.output;
    expectNear(
      y,
      x.map((share) => 1 - Math.exp(-2 * share)),
      charts[0],
    );
  });

  test.each([0, 0.3])(
    "a digital controller, with noise of %f at its sampler, has the bound between samples",
    async (noise) => {
      const plant = {
        ...rotationPlant(0.2),
        D: [
          [1, 0],
          [noise, 0],
        ],
      };
      const { charts, result } = await plotted(normCommand, plant, [
        "--controller",
        saved("K.json", { b: [0.5], dt: 2 }),
      ]);
      expect(result.upper).toBeGreaterThan(2 * result.atSamples.upper);
      expectClimbs(charts[0], result.upper);
    },
  );

  test("a million samples make a small file", async () => {
    const { svg, charts, result } = await plotted(normCommand, { b: [1e-5], a: [1, -1.99997, 0.99998] }, [
      "--horizon",
      "1000000",
    ]);
    expect([svg.length < 150_000, charts[0].text]).toEqual([true, expect.stringMatching(/at sample 999999/)]);
    expectClimbs(charts[0], result.upper);
  });
});

describe("synth", () => {
  test("the loop climbs to the bound, and the two bounds close on it", async () => {
    const { charts, result } = await plotted(synthCommand, sampled);
    expectClimbs(charts[0], result.upper);
    expectReplays(charts, closeLoop(sampled, result.controller));
    const closing = charts[charts.length - 1];
    const { lower, upper } = closing.lines;
    expect(upper.y[0]).toBeGreaterThan(1.1 * lower.y[0]);
    expectNear([...lower.y.slice(-1), ...upper.y.slice(-1)], [result.lower, result.upper], closing);
  });

  test("the input keeps to a budget", async () => {
    const { charts, result } = await plotted(synthCommand, sampled, ["--budget", "2.5,1"]);
    expectClimbs(charts[0], result.upper);
    const { input } = historyOf(charts);
    expect([0, 1].map((j) => input.reduce((sum, row) => sum + Math.abs(row[j]), 0))).toEqual([2.5, 1]);
  });

  test.each<[string, object]>([
    ["--order 1 --sample 2", rotationPlant(0.9)],
    ["--static margin", { A: [[1.5]], B: [[1]], C: [[1]], dt: 1 }],
    ["--between-samples --sample 0.3", OSCILLATOR],
    ["--quantizer ceil --step 0.5", { num: [1, 0.2], den: [1, -1.5], dt: 1 }],
    ["--robust --tolerance 0.01", uncertain],
    ["--scheduled", uncertain],
  ])("%s", async (flags, plant) => {
    const { charts, result } = await plotted(synthCommand, plant, flags.split(" "));
    expectClimbs(charts[0], (result.gain ?? result).upper, flags.includes("robust") ? 0.02 : undefined);
  });

  test("a law of the state is simulated under the disturbance that was found", async () => {
    const plant = {
      A: [[1.2]],
      B: [[1, 1]],
      C: [[1], [0]],
      D: [
        [0, 0],
        [0, 2],
      ],
      dt: 1,
      nmeas: 0,
      ncon: 1,
    };
    const { charts, result } = await plotted(synthCommand, plant, ["--state-feedback"]);
    expectClimbs(charts[0], result.upper, 0.01);
    const { input, output } = historyOf(charts);
    let x = 0;
    const exact = input.map(([w]) => {
      const [u] = evaluateLaw(result.law, [x]);
      const z = charts[0].text.includes("output 0") ? x : 2 * u;
      x = 1.2 * x + w + u;
      return z;
    });
    expectNear(output, exact, charts[0]);
  });

  test("a term is drawn on its own channels, and a template in its corridor", async () => {
    const terms = [
      { norm: "peak", outputs: [0], inputs: [1] },
      { norm: "peak", outputs: [1], bound: 3 },
    ];
    const templates = [{ output: 0, input: 1, upper: [null, 1, 0.5] }];
    const { svg, charts, result } = await plotted(synthCommand, { ...sampled, terms, templates }, [
      "--tolerance",
      "0.01",
    ]);
    const [first, second, corridor] = charts.filter(({ lines }) => lines.output);
    expectClimbs(first, result.terms[0].value);
    expectClimbs(second, result.terms[1].value);
    const settled = stepResponse(closeLoop(sampled, result.controller), { samples: 500 })[499][0][1];
    expectNear([...corridor.lines.output.y.slice(-1), ...corridor.lines.upper.y.slice(-1)], [settled, 0.5], corridor);
    expect(groupsOf(svg, "bars")).toEqual([expect.stringMatching(/term 1: peak/)]);
  });

  test("a bound for unit energy stands beside no signal", async () => {
    const { charts } = await plotted(synthCommand, OSCILLATOR, [
      "--between-samples",
      "--norm=energy-to-peak",
      "--sample",
      "0.3",
    ]);
    expect(charts.map(({ lines }) => Object.keys(lines))).toEqual([["upper", "lower"]]);
  });

  test("peaks stand against their limits, under names that are only text", async () => {
    const controls = [{ ...tank.limits.controls[0], name: '<script>&"' }];
    const flags = ["--limits", saved("limits.json", { ...tank.limits, controls })];
    const { svg, result } = await plotted(synthCommand, discretize(tank.plant, tank.dt), flags);
    const [, start, limit] = /class="bar" x="([^"]+)".*class="limit" x1="([^"]+)"/s.exec(svg)?.map(Number) ?? [];
    const shares = Array.from(
      svg.matchAll(/class="bar"[^>]* width="([^"]+)"/g),
      ([, width]) => Number(width) / (limit - start),
    );
    expect(shares).toEqual(result.signals.map(({ ratio }) => expect.closeTo(ratio.upper, 3)));
    expect(svg).toContain("&#60;script&#62;&#38;&#34;");
    expect(svg).not.toContain("<script");
  });
});

test("thinning keeps a lone peak and a lone trough", () => {
  const x = new Float64Array(1e6).map((_, k) => k);
  const y = x.map(Math.sin);
  [y[123_457], y[123_458]] = [7, -9];
  const points = thinned(x, y, 100);
  expect(points.length).toBeLessThanOrEqual(4 * 101);
  expect(points.filter(([, value]) => Math.abs(value) > 1)).toEqual([
    [123_457, 7],
    [123_458, -9],
  ]);
});

test("a signal that passes its bound is never drawn", () => {
  const history = { discrete: true, output: 0, times: [0, 1], values: [-1.01, 1], inputs: [[1, 1]], switches: [0, 1] };
  expect(() => historyPanels(history, { upper: 1 })).toThrow(/Rounding spoils the simulation/);
});

describe("the built command", () => {
  symlinkSync(saved("P.json", scalar), join(folder, "input.svg"));

  test("reports the design, the controller and the picture", () => {
    const { status, stdout } = run([
      "synth",
      saved("P<\u0001>.json", scalar),
      "--out",
      "saved.json",
      "--plot",
      "P.svg",
    ]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^Optimal.*Saved to saved.json.*picture to P.svg/s)]);
    expect(read("P.svg")).toContain("<title>P&#60;\ufffd&#62;.json</title>");
  });

  test("keeps the result when the picture fails", () => {
    const { status, stdout, stderr } = run(["norm", "-", "--plot", "huge.svg"], { b: [1e300, -3e300] });
    expect([status, stdout, existsSync(join(folder, "huge.svg"))]).toEqual([
      1,
      expect.stringMatching(/^Peak gain/),
      false,
    ]);
    expect(stderr).toMatch(/The result holds, but no picture was saved/);
  });

  test.each([
    ["norm P.json --plot P.png", /must name a \.svg file/],
    ["norm P.json P.json --plot new.svg", /--plot writes one file/],
    ["norm P.json --plot input.svg", /it is the input file/],
    ["norm P.json --plot new.svg --worst-input ./new.svg", /--worst-input and --plot would both write/],
    ["synth P.json --norm hinf --robust --plot new.svg", /--norm hinf bounds an energy/],
    ["synth - --state-feedback --plot new.svg", /--plot needs a discrete plant/],
  ])("refuses %s", (line, message) => {
    const result = run(line.split(" "), { ...scalar, dt: 0 });
    expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  });
});
