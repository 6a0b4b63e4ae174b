import { describe, expect, test } from "vitest";
import { fixedPointFormats, simulate, worstCaseInput } from "../../../src/index.js";
import { toC } from "../../../src/io/index.js";
import filters from "../../fixtures/filters.json";
import { expectError } from "../../support/expect.js";
import { discreteSystem, seeded } from "../../support/random.js";
import { compileAndRun, hasCompiler, responses } from "./compiled.js";
import { randomCase, reference } from "./random-formats.js";

function expectBitForBit(cases) {
  const compiled = cases.map(({ system, options, input }, k) => ({
    code: toC(system, { prefix: `f${k}`, fixedPoint: options }),
    input,
  }));
  responses(compiled).forEach((output, k) => {
    const { system, options, expected } = cases[k];
    expect(output.join(" "), JSON.stringify({ system, options })).toBe(expected.join(" "));
  });
  return compiled.map(({ code }) => code);
}

describe.skipIf(!hasCompiler)("integer code equals the bit-true simulation", () => {
  const random = seeded(41);
  const given = (system, options) => ({ system, options, ...reference(random, system, options) });

  test("on random systems, formats and arithmetics", () => {
    expectBitForBit(Array.from({ length: 40 }, () => randomCase(random)));
  }, 60_000);

  test("from tables, for long filters and large matrices", () => {
    const b = random.rows(1, 620)[0];
    const cases = [
      given(discreteSystem(random, 25, 2, 2, 0.5), { wordLength: 24, coefficientBits: 40 }),
      ...["df1", "df2", "df2t"].map((structure) => given({ b, a: [1, -0.5] }, { wordLength: 16, structure })),
    ];
    for (const code of expectBitForBit(cases)) expect(code).toMatch(/_terms\[/);
  }, 60_000);

  test("where products are far above or below the word, or signals are always zero", () => {
    const far = [
      { min: -1e15, max: 1e15 },
      { min: -1e-15, max: 1e-15 },
    ];
    const gain = {
      A: [],
      B: [],
      C: [],
      D: [
        [0.7, 0.9],
        [0, 0],
      ],
      dt: 1,
    };
    const cases = [
      given(gain, { wordLength: 16, inputRange: far }),
      given(gain, { wordLength: 16, inputRange: far, rounding: "truncate" }),
      given(gain, { wordLength: 16, inputRange: [far[0], { min: 0, max: 0 }] }),
      given({ sos: [[0, 0, 0, 1, -0.5, 0]] }, { wordLength: 8 }),
      given({ b: [-1] }, { wordLength: 2 }),
      given({ sos: filters.highPass50Hz }, { wordLength: 32, structure: "df2" }),
    ];
    expectBitForBit(cases);
    expect(cases.slice(0, 3).map(({ formats }) => formats.arithmetic.accumulatorBits)).toEqual([64, 64, null]);
  }, 60_000);

  test("and an input beyond its range causes no undefined behaviour", () => {
    const code = toC({ sos: filters.elliptic6 }, { fixedPoint: { wordLength: 32, inputRange: { min: 0, max: 1 } } });
    const input = Array.from({ length: 200 }, (_, k) => [k % 30 < 15 ? -(2 ** 31) : 2 ** 31 - 1]);
    expect(responses([{ code, input }])[0]).toHaveLength(200);
  });
});

describe.skipIf(!hasCompiler)("the table for CMSIS-DSP", () => {
  /** The arithmetic that CMSIS-DSP documents for its biquads: it adds the feedback terms, and truncates. */
  function runBiquads(table, bits, postShift, words) {
    const stride = bits === 16 ? 6 : 5;
    let signal = words.map(BigInt);
    for (let start = 0; start < table.length; start += stride) {
      const stage = table.slice(start, start + stride);
      if (bits === 16) expect(stage.splice(1, 1)).toEqual([0]);
      const [b0, b1, b2, a1, a2] = stage.map(BigInt);
      const [x, y] = [
        [0n, 0n, ...signal],
        [0n, 0n],
      ];
      for (let k = 2; k < x.length; k++) {
        y.push(
          (b0 * x[k] + b1 * x[k - 1] + b2 * x[k - 2] + a1 * y[k - 1] + a2 * y[k - 2]) >> BigInt(bits - 1 - postShift),
        );
      }
      signal = y.slice(2);
      expect(signal.filter((word) => BigInt.asIntN(bits, word) !== word)).toEqual([]);
    }
    return signal.map(Number);
  }

  test.each([
    ["sections in Q15", { sos: filters.elliptic6 }, 16, 16],
    ["sections in Q31", { sos: filters.highPass50Hz }, 32, 32],
    ["24 bits, as Q31", { sos: filters.lowPass8 }, 24, 32],
    ["a first-order filter with small coefficients", { b: [0.1], a: [1, -0.2] }, 16, 16],
    ["a1 = -1, whose negative needs another bit", { b: [0.25], a: [1, -1, 0.5] }, 16, 16],
  ])("%s", (_, filter, wordLength, bits) => {
    const code = toC(filter, { prefix: "f", fixedPoint: { wordLength } });
    const main = `#define f_DECLARATIONS_ONLY
#include "f.c"
#include <stdio.h>
int main(void) {
  printf("%d %d %d", f_CMSIS_STAGES, f_CMSIS_POST_SHIFT, f_CMSIS_LSB);
  for (size_t k = 0; k < sizeof f_cmsis_coefficients / ${bits / 8}; k++) printf(" %ld", (long)f_cmsis_coefficients[k]);
  return 0;
}
`;
    const [stages, postShift, lsb, ...table] = compileAndRun({ "f.c": code, "main.c": main }).split(" ").map(Number);
    expect([stages, table.length / stages]).toEqual([filter.sos?.length ?? 1, bits === 16 ? 6 : 5]);
    expect(postShift).toBeGreaterThanOrEqual(0);

    const { system } = fixedPointFormats(filter, { wordLength, coefficientBits: wordLength }).coefficients;
    const worst = worstCaseInput(system, { horizon: 2000 }).input.flat();
    const input = [...worst, ...worst.map((u) => -u)];
    const output = runBiquads(
      table,
      bits,
      postShift,
      input.map((u) => u / 2 ** lsb),
    );
    const text = code.replace(/\n \* /g, " ");
    const bound = Number(/truncation changes it by at most (\S+)\./.exec(text)[1]);
    // Coefficients that were rounded once more may be off by a unit of the last place each.
    const slack = /The same coefficients/.test(text) ? 0 : 4 * 2 ** (postShift + 1 - bits);
    const error = Math.max(...simulate(system, input).map(([y], k) => Math.abs(y - output[k] * 2 ** lsb)));
    expect(error).toBeLessThanOrEqual(bound + slack);
    expect(bound).toBeLessThan(0.01);
  });

  test("says so where that routine cannot be proved safe, and is absent for other filters", () => {
    const code = toC({ sos: filters.highPass50Hz }, { fixedPoint: { wordLength: 16, structure: "df1" } });
    expect(code).toMatch(/Warning: no format of 16 bits/);
    expect(code).not.toMatch(/CMSIS_LSB/);
    expect(toC({ b: [1, 2, 3, 4] }, { fixedPoint: { wordLength: 16 } })).not.toMatch(/CMSIS/);
  });
});

test("refusals", () => {
  const filter = { b: [0.3], a: [1, -0.7] };
  const refused = (options, code, message) => expectError(() => toC(filter, options), code, message);
  refused({ fixedPoint: { wordLength: 40 } }, "unsupported", /40 bits times coefficients of 40/);
  refused({ fixedPoint: {} }, "invalid-input", /wordLength .* missing/);
  refused({ fixedPoint: { wordLength: "16" } }, "invalid-input", /wordLength/);
  refused({ fixedPoint: 16 }, "invalid-input", /such as \{ wordLength: 16 \}/);
  refused({ fixedPoint: { wordLength: 16, bits: 3 } }, "invalid-input", /Unknown option "bits"/);
  refused({ fixedPoint: { wordLength: 16 }, precision: "float" }, "invalid-input", /no precision/);
  const inputRange = [
    { min: 0, max: 1e15 },
    { min: 0, max: 1e-15 },
  ];
  expectError(
    () => toC({ D: [[1, 1]], dt: 1 }, { fixedPoint: { wordLength: 16, inputRange, accumulatorBits: null } }),
    "unsupported",
    /need \d+ bits, but C99 has 64/,
  );
});
