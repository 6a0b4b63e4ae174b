import { test } from "vitest";
import { peakGain, toStateSpace } from "../../src/index.js";
import { expectError, expectTight } from "../support/expect.js";

const good = {
  A: [
    [0.5, 0],
    [1, 0],
  ],
  B: [[1], [0]],
  C: [[0, 1]],
  D: [[0]],
  dt: 1,
};
const pair = [
  { re: 0, im: 0.5 },
  { re: 0, im: -0.5 },
];

test.each([
  [null, /must be an object, but it is null/],
  [[[1]], /must be an object, but it is a list/],
  [{ dt: 1 }, /none of the known forms/],
  [{ ...good, A: [[0.5, 0], [1]] }, /A\[1\] has 1 number, but A\[0\] has 2/],
  [{ ...good, A: [[0.5, 0]] }, /A has 2 columns, but it needs 1/],
  [{ ...good, A: [0.5, 0] }, /A\[0\] must be a row/],
  [{ ...good, A: undefined }, /A is missing/],
  [{ ...good, B: [[1]] }, /B has 1 row, but it needs 2/],
  [{ ...good, B: undefined }, /B must be a list of rows, but it is missing/],
  [{ ...good, B: [[], []], D: undefined }, /B is empty/],
  [{ ...good, C: [[1]] }, /C has 1 column, but it needs 2/],
  [{ ...good, D: [[0, 0]] }, /D has 2 columns, but it needs 1/],
  [{ ...good, D: [[0], [0]] }, /D has 2 rows, but it needs 1/],
  [
    {
      ...good,
      A: [
        [0.5, Number.NaN],
        [1, 0],
      ],
    },
    /A\[0\]\[1\] must be a finite number, but it is NaN/,
  ],
  [{ ...good, C: [[0, Infinity]] }, /C\[0\]\[1\] .* Infinity/],
  [{ ...good, B: [["1"], [0]] }, /B\[0\]\[0\] .* the text "1"/],
  [{ ...good, dt: undefined }, /dt must be 0 for continuous time .* missing/],
  [{ ...good, dt: -1 }, /dt .* -1/],
  [{ ...good, dt: true }, /dt .* true/],
  [{ A: [], B: [], C: [], dt: 1 }, /D is missing/],
  [{ num: [1, 0, 0], den: [1, 1], dt: 0 }, /improper: num has degree 2, above the 1 of den/],
  [{ num: [1], den: [0, 0], dt: 0 }, /den is zero/],
  [{ num: [], den: [1], dt: 0 }, /num is empty/],
  [{ num: [1], den: [1, 1] }, /dt .* missing/],
  [{ num: [1], dt: 0 }, /den must be a list/],
  [{ num: [[[1], [1]]], den: [[[1, 1]]], dt: 0 }, /den\[0\] has 1 polynomial, but num\[0\] has 2/],
  [{ num: [[[1], [1, 0, 0]]], den: [1, 1], dt: 0 }, /num\[0\]\[1\] has degree 2/],
  [{ b: [1], a: [0, 1] }, /a\[0\] is zero/],
  [{ b: [1], dt: 0 }, /dt of a digital filter/],
  [{ sos: [[1, 0, 0, 1, 0]] }, /sos\[0\] has 5 numbers/],
  [
    {
      sos: [
        [1, 0, 0, 1, 0, 0],
        [1, 0, 0, 0, 1, 0],
      ],
    },
    /sos\[1\]\[3\] is zero/,
  ],
  [{ zeros: [], poles: [0.1, pair[0]], gain: 1, dt: 1 }, /poles\[1\] is complex, but its conjugate/],
  [{ zeros: pair, poles: [0.5], gain: 1, dt: 1 }, /improper: zeros has 2 roots/],
  [{ zeros: [], poles: [{ re: 0.5 }], gain: 1, dt: 1 }, /poles\[0\].im .* missing/],
  [{ zeros: [], poles: pair, dt: 1 }, /gain .* missing/],
])("bad system %#: the message names the field, and the next call works", (system, message) => {
  expectError(() => peakGain(system), "invalid-input", message);
  expectTight(peakGain(good), 2);
});

test.each([
  [{ tol: 1e-3 }, /Unknown option "tol". The options are: tolerance/],
  [{ tolerance: 0 }, /tolerance must be a number between 0 and 1/],
  [{ tolerance: Number.NaN }, /tolerance/],
  [{ horizon: 2.5 }, /horizon must be a whole number/],
  [{ timeLimit: -1 }, /timeLimit/],
  [1e-3, /options must be an object/],
])("bad options %j", (options, message) => {
  expectError(() => peakGain(good, options), "invalid-input", message);
});

test("past the limits the answer is too-large", () => {
  expectError(() => peakGain({ ...good, A: new Array(1501) }), "too-large", /states is 1501; the limit is 1500/);
  expectError(() => peakGain({ b: new Float64Array(10_000_001) }), "too-large", /limit is 10000000/);
  expectError(() => toStateSpace({ b: new Array(2000).fill(1) }), "too-large", /limit is 1500/);
  expectError(() => peakGain({ b: [1e308, 1e308] }), "too-large", /1e308/);
});

test("inputs are left alone, extra fields are ignored, and typed arrays will do", () => {
  const freeze = (x) => (Array.isArray(x) ? Object.freeze(x.map(freeze)) : x);
  const frozen = Object.freeze(
    Object.fromEntries(Object.entries({ ...good, name: "x", b: 3 }).map(([key, x]) => [key, freeze(x)])),
  );
  expectTight(peakGain(frozen), 2);
  expectTight(peakGain({ ...good, A: good.A.map((row) => Float64Array.from(row)) }), 2);
});
