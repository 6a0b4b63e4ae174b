import { describe, expect, test } from "vitest";
import { simulate } from "../../../src/index.js";
import { toC } from "../../../src/io/index.js";
import { cLiteral, prefixFrom } from "../../../src/io/write/c-source.js";
import filters from "../../fixtures/filters.json";
import { expectError, expectSameNumbers } from "../../support/expect.js";
import { discreteSystem, seeded } from "../../support/random.js";
import { compileAndRun, hasCompiler, responses } from "./compiled.js";

const random = seeded(40);
const shift = Array.from({ length: 30 }, (_, i) => Array.from({ length: 30 }, (_, j) => (j === i + 1 ? 0.9 : 0)));
const SYSTEMS = [
  [discreteSystem(random, 5, 2, 3, 0.9), 3],
  [{ ...discreteSystem(random, 2, 2, 2, 0.5), nmeas: 1, ncon: 1 }, 2],
  [{ A: shift, B: random.rows(30, 1), C: random.rows(1, 30), dt: 0.1 }, 1],
  [{ A: [], B: [], C: [], D: [[1, -2]], dt: 0 }, 2],
  [{ A: [[0]], B: [[0]], C: [[0]], dt: 1 }, 1],
  [{ sos: filters.elliptic6.map((row) => row.map((x) => 3 * x)) }, 1],
  [{ b: [2] }, 1],
  [{ b: random.rows(1, 3000)[0] }, 1],
  [{ b: random.rows(1, 40)[0], a: [2, -1, 0.3] }, 1],
  [{ b: [1], a: [1, -0.5, 0.2, 0.1] }, 1],
  [{ num: [1], den: [2, -1, 0], dt: 1 }, 1],
  [{ num: [[[1], [2, 1]]], den: [1, -0.5], dt: 1 }, 2],
  [
    {
      zeros: [-1],
      poles: [
        { re: 0.5, im: 0.5 },
        { re: 0.5, im: -0.5 },
      ],
      gain: 2,
      dt: 1,
    },
    1,
  ],
];

describe.skipIf(!hasCompiler)("compiled", () => {
  test.each([
    ["double", 1e-13],
    ["float", 2e-5],
  ])("every kind of system in %s follows simulate", (precision, tolerance) => {
    const cases = SYSTEMS.map(([system, inputs], k) => ({
      code: toC(system, { prefix: `k${k}`, precision }),
      input: random.rows(100, inputs),
    }));
    responses(cases).forEach((output, k) => {
      const [system] = SYSTEMS[k];
      expectSameNumbers(output, simulate({ ...system, dt: 1 }, cases[k].input), tolerance);
    });
    expect(cases[2].code).toMatch(/k2_A\[29\]/);
  });

  test.each([
    ["double", (x) => x, 300, [Number.MIN_VALUE, Number.MAX_VALUE, 1e21, 123456789012345680000, 1e23]],
    ["float", Math.fround, 36, [7.038531e-26, 7.0385313e-26, 1e-45, 1e-60, 3.4028234e38, 16777217]],
  ])("a literal in %s is exact", (precision, round, decades, special) => {
    const spread = random.rows(1, 500)[0].map((x) => x * 10 ** random.integer(-decades, decades));
    const values = [0, 1, -0.1, ...special, ...spread];
    const main = `#include <stdio.h>
static const ${precision} x[] = {${values.map((x) => cLiteral(x, precision)).join(",\n")}};
int main(void) { for (int k = 0; k < ${values.length}; k++) printf("%.17g ", (double)x[k]); return 0; }
`;
    expect(compileAndRun({ "main.c": main }).trim().split(" ").map(Number)).toEqual(values.map(round));
  });

  test("it links as a file of its own, two states are independent, and any comment stays a comment", () => {
    const comment = `*/ #error out\n/* /*/ *\\\n/ ??/\n\u202e\0 ${"x".repeat(107)}*\\ / ${"y".repeat(107)}??/ / é`;
    const main = `#define lag_DECLARATIONS_ONLY
#include "lag.c"
#include <stdio.h>
int main(void) {
  lag_state first, second;
  double one = 1, y, z;
  lag_reset(&first), lag_reset(&second);
  lag_step(&first, &one, &y), lag_step(&second, &one, &z), lag_step(&first, &one, &y);
  printf("%g %g", y, z);
  return 0;
}
`;
    const code = toC({ b: [1], a: [1, -0.5] }, { prefix: "lag", comment });
    expect(compileAndRun({ "lag.c": code, "main.c": main })).toBe("1.5 1");
    expect(code).toMatch(/u = K y/);
  });
});

test("a prefix is made from any name", () => {
  expect(["K", "my filter (2)", "50Hz", "控制"].map(prefixFrom)).toEqual([
    "K",
    "my_filter_2",
    "peakgain_50Hz",
    "peakgain",
  ]);
});

test("refusals", () => {
  for (const prefix of ["", "2x", "_x", "a b", "x;\n", "x\n", "é", "x".repeat(41), 3]) {
    expectError(() => toC({ b: [1] }, { prefix }), "invalid-input", /prefix must be a letter/);
  }
  expectError(() => toC({ num: [1], den: [1, 1], dt: 0 }), "invalid-input", /discretize or --sample/);
  expectError(() => toC({ b: [1e39] }, { precision: "float" }), "too-large", /range of a float/);
  expectError(() => toC({ b: [1e300], a: [1e-300] }), "too-large", /Scale the system/);
  expectError(() => toC({ b: [1] }, { type: "float" }), "invalid-input", /Unknown option/);
});
