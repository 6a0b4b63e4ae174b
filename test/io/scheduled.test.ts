import { expect, test } from "vitest";
import { stepScheduled } from "../../src/index.js";
import { readScheduled, readSystem, scheduledToC, writeScheduled } from "../../src/io/index.js";
import { expectError, expectSameNumbers } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";
import { compileAndRun, hasCompiler } from "./write/compiled.js";

function controllerOf(seed, n, repeats, loop) {
  const r = repeats.reduce((sum, repeat) => sum + repeat, 0);
  const system = discreteSystem(seeded(seed), n, r + 2, r + 2, 0.5);
  const small = (M, factor) => M.map((row, i) => row.map((x, j) => factor(i, j) * x + 0));
  return {
    kind: "scheduled",
    ...system,
    B: small(system.B, () => 0.1),
    // Below the diagonal the loop may be strong, which calls for pivoting.
    D: small(system.D, (i, j) => (i >= r || j >= r ? 1 : i > j ? 5 * loop : i === j ? 0.2 * loop : 0)),
    parameters: repeats.map((repeat) => ({ min: -1, max: 1, repeat })),
    ranges: repeats.map((_, k) => ({ min: k, max: k === 2 ? k : 4 + k })),
  };
}

const controllers = [
  controllerOf(1, 3, [2, 1], 1),
  controllerOf(2, 2, [1, 1, 1], 0),
  controllerOf(3, 0, [1], 1),
  controllerOf(4, 2, [], 0),
];

test("a file reads back exactly, also from a whole design", () => {
  for (const controller of controllers) {
    const text = writeScheduled({ ...controller, note: "dropped" });
    expect(JSON.parse(text)).toEqual({ format: "peakgain", version: 1, ...controller });
    expect(readScheduled(new TextEncoder().encode(text))).toEqual(controller);
    expect(readScheduled(JSON.stringify({ controller, upper: 1 }))).toEqual(controller);
  }
});

test("other files are refused", () => {
  const stored = JSON.parse(writeScheduled(controllers[0]));
  expectError(() => readScheduled(JSON.stringify({ ...stored, version: 2 })), "invalid-input", /version is 2/);
  expectError(() => readScheduled(JSON.stringify({ ...stored, kind: "implicit" })), "invalid-input", /kind/);
  expectError(() => readScheduled("{"), "invalid-input", /not valid JSON/);
  expectError(() => scheduledToC({ ...controllers[0], dt: 0 }), "invalid-input", /discretizeScheduled/);
});

test("a damaged file is named as such", () => {
  const stored = JSON.parse(writeScheduled(controllers[0]));
  const singular = stored.D.map((row, i) => row.map((x, j) => (i + j === 0 ? -2 : x)));
  for (const [change, message] of [
    [{ version: undefined }, /version is missing/],
    [{ D: undefined }, /D is missing/],
    [{ dt: undefined }, /dt must be/],
    [{ B: stored.B.slice(1) }, /B has 2 rows/],
    [{ ranges: stored.ranges.slice(1) }, /one of its ranges for each/],
    [{ D: singular }, /no solution at some parameters/],
  ]) {
    expectError(() => readScheduled(JSON.stringify({ ...stored, ...change })), "invalid-input", message);
  }
  expectError(() => readScheduled("[]"), "invalid-input", /must hold a scheduled controller/);
  expectError(() => scheduledToC({ ...stored, D: singular }), "invalid-input", /no solution at some parameters/);
});

test("it is not mistaken for a fixed system", () => {
  for (const text of [writeScheduled(controllers[0]), JSON.stringify({ controller: controllers[0], upper: 1 })])
    expectError(() => readSystem(text), "invalid-input", /holds a scheduled controller/);
});

test.skipIf(!hasCompiler)("the C code takes the same steps, and reports a parameter out of range", () => {
  const random = seeded(5);
  const runs = [...controllers, controllers[0]].map((controller, k) => {
    const type = k === 4 ? "float" : "double";
    const samples = Array.from({ length: 12 }, (_, time) => ({
      y: random.rows(1, 2)[0],
      values: controller.ranges.map(({ min, max }) => (time === 7 ? max + 1 : min + (max - min) * random.uniform())),
    }));
    const list = (values) => `(const ${type}[]){${[...values, 0].map((x) => `(${type})${x}`).join(", ")}}`;
    const calls = samples.map(
      ({ y, values }) =>
        `flag = K${k}_step(&state, ${list(y)}, ${list(values)}, u); printf("%.17g %.17g %d ", (double)u[0], (double)u[1], flag);`,
    );
    let state = null;
    const expected = samples.map(({ y, values }, time) => {
      const step = stepScheduled(
        controller,
        state,
        y,
        values.map((x, i) => Math.min(x, controller.ranges[i].max)),
      );
      state = step.state;
      return [...step.u, Number(time === 7 && values.length > 0)];
    });
    const body = `{ K${k}_state state; ${type} u[2]; int flag; K${k}_reset(&state); ${calls.join("\n")} printf(";"); }`;
    return { code: scheduledToC(controller, { prefix: `K${k}`, precision: type, comment: "*/ $" }), body, expected };
  });
  const program = `${runs.map(({ code }) => code).join("")}#include <stdio.h>\nint main(void) { ${runs.map(({ body }) => body).join("\n")} return 0; }\n`;
  const printed = compileAndRun({ "main.c": program }).split(";");
  for (const [k, { expected }] of runs.entries()) {
    expectSameNumbers(printed[k].trim().split(" ").map(Number), expected, k === 4 ? 1e-4 : 1e-12);
  }
});
