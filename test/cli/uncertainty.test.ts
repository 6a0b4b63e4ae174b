import { describe, expect, test } from "vitest";
import cases from "../fixtures/robust.json";
import { commandIn, printedBounds } from "../support/command.js";
import { expectEncloses } from "../support/expect.js";
import { replay } from "../support/uncertain.js";

const { run, read } = commandIn("uncertainty");

describe("robust", () => {
  const parameters = [
    { min: -0.75, max: 0.5, A: [[1]] },
    { min: 0, max: 1, A: [[0]], B: [[1]], C: [[0]], D: [[0]] },
  ];
  const affine = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters };

  test("takes an LFT, and saves its worst case", () => {
    const result = run(["robust", "-", "--max-step", "0.15,0.225", "--worst-input", "worst.csv"], cases.uncertain);
    expectEncloses(printedBounds(result), 66.9628953);
    const [header, ...lines] = read("worst.csv").trim().split("\n");
    const rows = lines.map((line) => line.split(",").map(Number));
    expect(header).toBe("input0,input1,parameter0,parameter1");
    const worst = { input: rows.map((row) => row.slice(0, 2)), parameters: rows.map((row) => row.slice(2)), output: 1 };
    expect(replay(cases.uncertain, worst)).toBeCloseTo(66.9628953, 5);
  });

  test("takes affine dependence", () => {
    const result = run(["robust", "-"], affine);
    expectEncloses(printedBounds(result), 8);
    expect(result.stdout).toContain("The worst parameters are [-0.75, 1].");
  });

  test("takes one parameter from MATLAB text", () => {
    const text = "A = 0; B = 1; C = 1; Ts = 1; parameters = struct('min', 0, 'max', 0.5, 'A', 1);";
    expectEncloses(JSON.parse(run(["robust", "-", "--json"], text).stdout), 2);
  });

  test.each([
    [[], { ...affine, A: [[0.6]] }, 1, /unstable at the parameters \[0.5, 0\]/],
    [[], cases.nominal, 2, /no "parameters"/],
    [["--sample", "1"], affine, 2, /--sample does not go/],
  ])("refuses %j", (flags, system, status, message) => {
    expect(run(["robust", "-", ...flags], system)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  });
});

describe("bullwhip", () => {
  const chain = "--backlog-rate 0.1 --perish-rate 0.1 --demand-deviation 1000 --forecast-error 200".split(" ");

  test("prints the trade-off", () => {
    const { status, stdout } = run(["bullwhip", ...chain]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/±380 +±1664.67 +1.66\n[\s\S]*±14000 +±0 +0.00\n[\s\S]*the order never changes/);
    expect(stdout).toMatch(/a demand 1400 units off its mean.*--coupled keeps it to 1000/);
  });

  test("refuses a field of the file that it would ignore", () => {
    const result = run(["bullwhip", "-", ...chain], { coupled: true });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(/Unknown field "chain.coupled"/) });
  });

  test("saves a rule, and measures it again", () => {
    const designed = run(["bullwhip", ...chain, "--inventory-limit", "7000", "--out", "rule.json"]);
    expect(designed.stdout).toMatch(/Orders stay within 700.0001 units a period/);
    const steady = ["--mean-demand", "2000", "--stock", "5000"];
    const stored = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 1000, forecastError: 200 };
    const { stdout } = run(["bullwhip", "-", "--policy", "rule.json", ...steady], stored);
    expect(stdout).toMatch(/Orders stay within 700.0001 units[\s\S]*inventory can swing by 7000 units/);
  });

  test.each([
    [chain.slice(2), 2, /give --backlog-rate\./],
    [[...chain, "--inventory-limit", "100"], 1, /No policy keeps the inventory within 100 units/],
  ])("refuses %j", (flags, status, message) => {
    expect(run(["bullwhip", ...flags])).toMatchObject({ status, stderr: expect.stringMatching(message) });
  });
});
