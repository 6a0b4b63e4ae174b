import { describe, expect, test } from "vitest";
import { requestFor } from "../../../src/analysis/peak-gain.js";
import { assign } from "../../../src/analysis/ranges/assignment.js";
import { datapathOf, implementationOf } from "../../../src/analysis/ranges/implementation.js";
import { fixedPointFormats, impulseResponse, simulate, worstCaseInput } from "../../../src/index.js";
import { parseSystem } from "../../../src/model/parse.js";
import filters from "../../fixtures/filters.json";
import { runCascade, runStateSpace } from "../../support/bit-true.js";
import { expectError, expectSameNumbers } from "../../support/expect.js";
import { discreteSystem, seeded } from "../../support/random.js";

const ARITHMETICS = [
  { rounding: "nearest", accumulatorBits: null },
  { rounding: "truncate", accumulatorBits: null },
  { rounding: "truncate", accumulatorBits: 14 },
  { rounding: "nearest", accumulatorBits: 17 },
];
const inputRange = { min: -0.25, max: 0.875 };
const split = (sos) => sos.map((row) => ({ b: row.slice(0, 3), a: row.slice(3) }));

/** The input that drives an output highest, and then the one that drives it lowest. */
function extremes(system, output = 0, range = inputRange) {
  const { input } = worstCaseInput(system, { output, horizon: 250 });
  return [1, -1].flatMap((sign) => input.map((row) => row.map((x) => (sign * x > 0 ? range.max : range.min))));
}

function expectSafe({ output, overflows }, system, input, { outputError }) {
  expect(overflows).toBe(0);
  const ideal = simulate(system, input);
  outputError.forEach((bound, i) => {
    expect(Math.max(...output.map((row, k) => Math.abs(row[i] - ideal[k][i])))).toBeLessThanOrEqual(bound);
  });
}

describe.each(ARITHMETICS)("a bit-true run with %j", (arithmetic) => {
  const options = { ...arithmetic, inputRange, wordLength: 14 };

  test("of state-space systems, driving each output and state to both ends", () => {
    const random = seeded(16);
    for (let trial = 0; trial < 6; trial++) {
      const system = discreteSystem(random, 3, 1, 2, 0.9);
      const formats = fixedPointFormats(system, options);
      expect(formats.arithmetic).toEqual({ ...arithmetic, wordLength: 14 });
      const observed = {
        ...system,
        C: [...system.C, [1, 0, 0], [0, 1, 0], [0, 0, 1]],
        D: [...system.D, [0, 0], [0, 0], [0, 0]],
      };
      const input = [0, 1, 2, 3].flatMap((signal) => extremes(observed, signal));
      expectSafe(runStateSpace(system, formats, input), system, input, formats);
    }
  });

  test.each(["df1", "df2", "df2t"])("of sections in %s, with rounded coefficients", (structure) => {
    const formats = fixedPointFormats({ sos: filters.elliptic6 }, { ...options, structure, coefficientBits: 14 });
    const { sos } = formats.coefficients.system;
    const input = [1, 2, 3].flatMap((count) => extremes({ sos: sos.slice(0, count) }));
    expect(formats.sections).toHaveLength(2);
    expectSafe(runCascade(split(sos), structure, formats, input), { sos }, input, formats);
  });

  test.each(["df1", "df2", "df2t"])("of a long filter in %s", (structure) => {
    const filter = { b: seeded(17).rows(1, 60)[0], a: [1, -0.7, 0.3, ...new Array(57).fill(0)] };
    const formats = fixedPointFormats(filter, { ...options, structure });
    const input = extremes(filter);
    expectSafe(runCascade([filter], structure, formats, input), filter, input, formats);
  });
});

describe("the formats are the smallest", () => {
  test("with one bit fewer, the worst-case input overflows", () => {
    const sections = split(filters.elliptic6);
    const formats = fixedPointFormats({ sos: filters.elliptic6 }, { inputRange, wordLength: 20 });
    const input = [1, 2, 3].flatMap((count) => extremes({ sos: filters.elliptic6.slice(0, count) }));
    expect(runCascade(sections, "df2t", formats, input).overflows).toBe(0);
    for (const [group, k] of [
      ["outputs", 0],
      ["sections", 0],
      ["sections", 1],
    ]) {
      const narrower = {
        ...formats,
        [group]: formats[group].map(({ msb }, at) => ({ msb: at === k ? msb - 1 : msb })),
      };
      expect(runCascade(sections, "df2t", narrower, input).overflows).toBeGreaterThan(0);
    }
  });

  test("rounding alone can need the extra bit", () => {
    // Exactly, the output stays above -0.96875; truncating each step pulls it below -1.
    const filter = { b: [0.03125, 0], a: [1, -0.96875] };
    const range = { min: -0.96875, max: 0 };
    const formats = fixedPointFormats(filter, {
      inputRange: range,
      wordLength: 8,
      rounding: "truncate",
      structure: "df1",
    });
    expect(formats.outputs).toEqual([{ msb: 1, lsb: -6 }]);
    const input = new Array(400).fill([range.min]);
    expect(runCascade([filter], "df1", formats, input).overflows).toBe(0);
    expect(fixedPointFormats(filter, { inputRange: range, wordLength: 16, rounding: "truncate" }).outputs[0].msb).toBe(
      0,
    );
  });

  test("a word holds -2^msb but not 2^msb", () => {
    const inputs = (max) => fixedPointFormats({ b: [0.5] }, { inputRange: { min: -1, max }, wordLength: 16 }).inputs;
    expect([inputs(32767 / 32768), inputs(1)]).toEqual([[{ msb: 0, lsb: -15 }], [{ msb: 1, lsb: -14 }]]);
  });

  test("a signal that is always zero adds no noise", () => {
    const formats = fixedPointFormats({ sos: [[0, 0, 0, 1, -0.5, 0]] }, { wordLength: 8 });
    expect([formats.outputs, formats.outputError]).toEqual([[{ msb: 0, lsb: -7 }], [0]]);
  });
});

test("a word that is too short is infeasible, and the message gives the length that works", () => {
  const filter = { sos: filters.highPass50Hz };
  expectError(() => fixedPointFormats(filter, { wordLength: 16 }), "infeasible", /16 bits .* from 17 bits on/);
  expect(fixedPointFormats(filter, { wordLength: 17 }).warnings.join()).toMatch(
    /Rounding the signals can change output 0/,
  );
});

test("a search that goes on for long ends at the time limit", () => {
  const filter = { b: seeded(21).rows(1, 5000)[0] };
  expectError(() => fixedPointFormats(filter, { wordLength: 6, timeLimit: 1e-6 }), "inconclusive", /time limit/);
});

test("noise that feeds on itself is recognised without waiting for the formats to pass every number", () => {
  const system = discreteSystem(seeded(22), 20, 1, 1, 0.98);
  let evaluations = 0;
  const datapath = datapathOf(implementationOf(system, parseSystem(system)));
  const { ranges, converged } = datapath.analyse(requestFor({}), true);
  const counted = (...sources) => {
    evaluations++;
    return ranges(...sources);
  };
  const search = { datapath, propagation: { ranges: counted, converged }, inputs: [inputRange] };
  expect(assign(search, { wordLength: 3, rounding: "nearest", accumulatorBits: null }, Infinity)).toBe("none");
  expect(evaluations).toBeLessThan(30);
});

describe("rounded coefficients", () => {
  const options = { wordLength: 32, coefficientBits: 16 };
  const distance = (first, second, samples) => {
    const [x, y] = [first, second].map((system) => impulseResponse(system, { samples }).flat(2));
    return x.reduce((sum, value, k) => sum + Math.abs(value - y[k]), 0);
  };

  test("spreading the gain saves a numerator that would round to zero", () => {
    expect(Math.round(filters.lowPass8[0][1] * 2 ** 14)).toBe(0);
    const { coefficients, warnings } = fixedPointFormats({ sos: filters.lowPass8 }, options);
    expect([coefficients.formats, warnings]).toEqual([{ sos: { msb: 1, lsb: -14 } }, []]);
    expect(coefficients.system.sos.flat().every((x) => x !== 0 && Number.isInteger(x * 2 ** 14))).toBe(true);
    expectSameNumbers(coefficients.deviation, distance(coefficients.system, { sos: filters.lowPass8 }, 3000), 1e-4);
  });

  test("a 50 Hz high-pass at 48 kHz goes from 3.19 to 4.90, and the user is told", () => {
    const { coefficients, warnings } = fixedPointFormats({ sos: filters.highPass50Hz }, options);
    expect([coefficients.originalGain.toFixed(2), coefficients.gain.toFixed(2)]).toEqual(["3.19", "4.90"]);
    expect(warnings).toEqual([expect.stringMatching(/from 3.19 to 4.90/)]);
  });

  test.each([
    ["a state-space system", discreteSystem(seeded(18), 3, 1, 1, 0.8), 1.001],
    ["an FIR filter", { b: seeded(19).rows(1, 300)[0], a: [3] }, 1.001],
    ["a long numerator", { b: seeded(20).rows(1, 300)[0], a: [1, -0.7, 0.3] }, 10],
  ])("the deviation of %s", (_, system, looseness) => {
    const { coefficients } = fixedPointFormats(system, { wordLength: 32, coefficientBits: 10 });
    const actual = distance(coefficients.system, system, 1000);
    expect(coefficients.deviation).toBeGreaterThanOrEqual(actual * (1 - 1e-10));
    expect(coefficients.deviation).toBeLessThanOrEqual(actual * looseness);
  });

  test("a lost numerator and a lost stability are named", () => {
    expect(fixedPointFormats({ b: [1e-7], a: [1, -0.9] }, options).warnings[0]).toMatch(
      /numerator of section 0 rounds to zero/,
    );
    expectError(
      () => fixedPointFormats(filters.butter12At05, options),
      "unstable",
      /rounded to 16 bits .* second-order sections/,
    );
  });
});

test("refusals", () => {
  expectError(
    () => fixedPointFormats({ b: [1] }, { wordLength: 16, inputRange: { min: 0, max: 2e300 } }),
    "too-large",
    /1e300/,
  );
  expectError(() => fixedPointFormats({ b: [1] }, {}), "invalid-input", /wordLength .* missing/);
  expectError(
    () => fixedPointFormats({ b: [1] }, { wordLength: 16, accumulatorBits: 8 }),
    "invalid-input",
    /accumulatorBits .* from 16/,
  );
  expectError(
    () => fixedPointFormats({ num: [1], den: [1, 1], dt: 0 }, { wordLength: 16 }),
    "invalid-input",
    /discretize/,
  );
});
