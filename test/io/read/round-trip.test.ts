import fc from "fast-check";
import { expect, test } from "vitest";
import { readSystem, writeSystem } from "../../../src/io/index.js";
import { ROOTS, SOS, SYSTEM } from "./samples.js";

const FORMATS = ["json", "mat", "m"];
const through = (system, format) => readSystem(writeSystem(system, { format }));

const SYSTEMS = {
  "state space": SYSTEM,
  plant: {
    ...SYSTEM,
    C: [
      [1, 0],
      [0, 1],
    ],
    D: [
      [0, 0, 1],
      [1, 0, 0],
    ],
    dt: 0,
    nmeas: 1,
    ncon: 2,
  },
  "one state": {
    A: [[0.5]],
    B: [[1, 2]],
    C: [[3], [4]],
    D: [
      [0, 1],
      [2, 3],
    ],
    dt: 1,
  },
  "static row": { A: [], B: [], C: [[]], D: [[1, 2]], dt: 1 },
  "static column": { A: [], B: [], C: [[], []], D: [[1], [2]], dt: 0 },
  "transfer function": { num: [2], den: [1, 3], dt: 0 },
  "transfer matrix": { num: [[[1]], [[2]]], den: [[[1, 3]], [[1]]], dt: 0.5 },
  filter: { b: [1], a: [1, -0.5], dt: 1 },
  "six taps": { b: SOS[0], a: [1], dt: 0.25 },
  "one tap": { b: [3], a: [1], dt: 1 },
  sections: { sos: SOS, dt: 0.001 },
  "one section": { sos: [SOS[0]], dt: 1 },
  roots: { ...ROOTS, zeros: [{ re: -3, im: 0 }] },
};

test.each(Object.keys(SYSTEMS).flatMap((kind) => FORMATS.map((format) => [kind, format])))(
  "%s as .%s",
  (kind, format) => {
    const back = through(SYSTEMS[kind], format);
    const zeros = back.zeros?.map((zero) => (typeof zero === "number" ? { re: zero, im: 0 } : zero));
    expect({ ...back, zeros }).toEqual(SYSTEMS[kind]);
  },
);

test.each([...FORMATS, "py"])("any double comes back from .%s", (format) => {
  const number = fc.double({ noNaN: true, min: -1e290, max: 1e290 }).map((x) => x + 0);
  const matrix = (rows, cols) =>
    fc.array(fc.array(number, { minLength: cols, maxLength: cols }), { minLength: rows, maxLength: rows });
  const size = fc.integer({ min: 1, max: 9 });
  const systems = fc.tuple(size, size, size).chain(([n, m, p]) =>
    fc.record({
      A: matrix(n, n),
      B: matrix(n, m),
      C: matrix(p, n),
      D: matrix(p, m),
      dt: fc.double({ min: 0, max: 10, noNaN: true }),
    }),
  );
  fc.assert(
    fc.property(systems, (system) => {
      expect(through(system, format)).toEqual(system);
    }),
    { seed: 4, numRuns: 30 },
  );
});
