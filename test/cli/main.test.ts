import { readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { directed } from "../../src/cli/text.js";
import { closeLoop, fixedPointFormats, peakGain, simulate } from "../../src/index.js";
import filters from "../fixtures/filters.json";
import optima from "../fixtures/optima.json";
import { commandIn, printedBounds } from "../support/command.js";
import { expectEncloses, expectSameNumbers } from "../support/expect.js";
import { hasModel, MODELS, ROOT } from "../support/models.js";

const { folder, run, read } = commandIn("cli");

const third = { b: [1], a: [4, -1] };

test.each([
  [0.1, 3, 1, "0.101"],
  [0.1, 3, -1, "0.1"],
  [0.3, 3, -1, "0.299"],
  [-0.1, 3, -1, "-0.101"],
  [999.99, 3, 1, "1000"],
  [1234567, 3, -1, "1230000"],
  [2.5, 17, 1, "2.5"],
  [1.23456e-9, 3, 1, "1.24e-9"],
  [3e20, 3, 1, "3e20"],
])("%f to %i digits in direction %i is %s", (x, digits, direction, text) => {
  expect(directed(x, digits, direction)).toBe(text);
});

describe("norm", () => {
  test("prints bounds that hold, and with --json only the library's result", () => {
    expectEncloses(printedBounds(run(["norm", "-"], third)), 1 / 3);
    const { status, stdout, stderr } = run(["norm", "-", "--json", "--horizon", "2"], third);
    expect([status, JSON.parse(stdout), stderr]).toEqual([0, peakGain(third, { horizon: 2 }), ""]);
  });

  test("--dt supplies a sample time and --sample discretises", () => {
    expectEncloses(
      printedBounds(run(["norm", "-", "--dt", "0", "--sample", "0.1"], { num: [3], den: [1, 2] })),
      1.5,
      1e-15,
    );
  });

  test("tells the format from the content, and passes the reader's flags on", () => {
    const workspace = `${ROOT}test/fixtures/read/scipy-workspace.mat`;
    expect(run(["norm", workspace]).stderr).toMatch(/scipy-workspace.mat holds 4 systems.*--name design.G/);
    expectEncloses(printedBounds(run(["norm", workspace, "--name", "K"])), 8);
    writeFileSync(join(folder, "taps.json"), "1,500\r\n2,250\r\n");
    expectEncloses(printedBounds(run(["norm", "taps.json", "--decimal", "comma"])), 3.75);
  });

  test("stops reading at the size limit", () => {
    writeFileSync(join(folder, "huge.mat"), "");
    truncateSync(join(folder, "huge.mat"), 2 ** 27);
    expect(run(["norm", "huge.mat"]).stderr).toMatch(/too-large.*huge.mat is larger than 64 MiB/);
    expect(run(["norm", "-"], Buffer.alloc(2 ** 27)).stderr).toMatch(/Standard input is larger than 64 MiB/);
  });

  test("reads the encodings that Windows saves", () => {
    const text = `\ufeff${JSON.stringify(third, null, 2).replaceAll("\n", "\r\n")}`;
    for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
      expectEncloses(printedBounds(run(["norm", "-"], bytes)), 1 / 3);
    }
  });

  test.each([
    [{ b: [1], a: [1, 0.5] }, "input0"],
    [{ num: [1], den: [1, 1, 1], dt: 0 }, "time,input0"],
  ])("--worst-input saves a test vector for %j", (system, header) => {
    const result = run(["norm", "-", "--worst-input", "worst.csv"], system);
    const [first, ...lines] = read("worst.csv").trim().split("\n");
    const rows = lines.map((line) => line.split(",").map(Number));
    const times = system.dt === 0 ? rows.map((row) => row.shift()) : undefined;
    expect([result.status, first]).toEqual([0, header]);
    expectSameNumbers(simulate(system, rows, { times }).at(-1), printedBounds(result).upper, 2e-9);
  });

  for (const [name, norm] of [
    ["dtdsx-ammonia-reactor", 0.34713018442116306],
    ["dtdsx-slow-fast", 20.52028537351148],
    ["slicot-building", 0.008012130385160342],
  ]) {
    test.skipIf(!hasModel(`json/${name}.json`))(name, () => {
      const result = run(["norm", `${MODELS}/json/${name}.json`]);
      expect(result.status).toBe(0);
      expectEncloses(printedBounds(result), norm);
    });
  }
});

describe("synth", () => {
  const { plant } = optima[1];

  test("saves a controller that reads back exactly and keeps the bound", () => {
    const { status, stdout } = run(["synth", "-", "--out", "K.json", "--json"], plant);
    const design = JSON.parse(stdout);
    const saved = JSON.parse(read("K.json"));
    expect([status, saved]).toEqual([0, { format: "peakgain", version: 1, ...design.controller }]);
    expect(peakGain(closeLoop(plant, saved)).lower).toBeLessThanOrEqual(design.upper);
    expect(run(["norm", "K.json", "--horizon", "5"]).status).toBe(0);
  });

  test("--nmeas and --ncon make a plant of a system", () => {
    const text = "P = ss(3, [0 1], [1; 1], [1 0; 1 0], 1);";
    expectEncloses(printedBounds(run(["synth", "-", "--nmeas", "1", "--ncon", "1"], text)), 4);
  });

  test("a failure leaves an existing file as it was", () => {
    writeFileSync(join(folder, "kept.json"), "kept");
    expect(run(["synth", "-", "--out", "kept.json"], { ...plant, nmeas: 9 }).status).toBe(2);
    expect([read("kept.json"), readdirSync(folder).filter((name) => name.endsWith(".tmp"))]).toEqual(["kept", []]);
    expect(run(["synth", "kept.json", "--out", "./kept.json"]).stderr).toMatch(/it is the input file/);
  });

  test.skipIf(!hasModel("json/compleib-rea1.json"))("--sample on the chemical reactor", () => {
    const result = run(["synth", `${MODELS}/json/compleib-rea1.json`, "--sample", "0.1"]);
    expect(result.status).toBe(0);
    expectEncloses(printedBounds(result), 1.322578, 4e-7);
  });
});

describe("ranges", () => {
  test("prints ranges and formats as one table", () => {
    const { status, stdout } = run(["ranges", "-", "--input", "0:5", "--bits", "16"], { b: [1, -0.3] });
    expect(status).toBe(0);
    expect(stdout).toMatch(/output 0 +-1\.5(0001)? +5(\.00001)? +3 +-12 +Q4\.12/);
  });

  test("passes every flag on, and prints the warnings", () => {
    const filter = { sos: filters.highPass50Hz };
    const flags =
      "--input -1:2 --bits 32 --coefficient-bits 16 --accumulator-bits 40 --rounding truncate --structure df1".split(
        " ",
      );
    const options = {
      inputRange: { min: -1, max: 2 },
      wordLength: 32,
      coefficientBits: 16,
      accumulatorBits: 40,
      rounding: "truncate",
      structure: "df1",
    };
    expect(JSON.parse(run(["ranges", "-", ...flags, "--json"], filter).stdout).formats).toEqual(
      fixedPointFormats(filter, options),
    );
    expect(run(["ranges", "-", ...flags], filter).stdout).toMatch(/Warning: .* from 3.19 to 4.90/);
  });
});

test.each([
  [["--help"], "", 0, /norm[\s\S]*ranges[\s\S]*synth[\s\S]*Exit status/],
  [["synth", "--help"], "", 0, /--out/],
  [["norm", "-"], { b: [1], a: [1, -2] }, 1, /unstable.*pole at about 2/],
  [["ranges", "-", "--bits", "4"], { b: [1], a: [1, -0.99] }, 1, /infeasible/],
  [[], "", 2, /Usage/],
  [["norm", "-", "--tol", "1"], third, 2, /unknown option/],
  [["norm", "-", "--tolerance", "1,5"], third, 2, /must be a number/],
  [["norm", "absent.json"], "", 2, /Cannot read absent.json: there is no such file/],
  [["norm", "."], "", 2, /it is a folder/],
  [["norm", "-"], " \n", 2, /is empty/],
  [["norm", "-"], '{\n"b": [1 2]}', 2, /line 2, is not valid JSON/],
  [["norm", "-"], { num: [1], den: [1, 1] }, 2, /has no dt. Give --dt 0/],
  [["norm", "-", "--dt", "0.1"], { num: [1], den: [1, 1], dt: 0 }, 2, /contradicts --dt 0.1.*--sample/],
  [["norm", "-"], { format: "peakgain", version: 2, ...third }, 2, /format version/],
  [["ranges", "-", "--input", "5"], third, 2, /MIN:MAX/],
  [["ranges", "-", "--rounding", "truncate"], third, 2, /give --bits too/],
  [["synth", "-"], { ...optima[0].plant, dt: 0 }, 2, /--sample T/],
  [["synth", "-", "--out", "absent/K.json"], optima[0].plant, 2, /Cannot write absent\/K.json/],
  [["norm", "-", "--time-limit", "0.05"], { b: [1], a: [1, 0.99999999999] }, 3, /wider than asked/],
])("peakgain %j", (args, input, status, message) => {
  const result = run(args, input);
  expect(result.status).toBe(status);
  expect(status === 0 || status === 3 ? result.stdout : result.stderr).toMatch(message);
  expect(status === 0 || status === 3 ? result.stderr : result.stdout).toBe("");
});
