import { expect, test } from "vitest";
import { instance } from "../../src/engine/instance.js";
import { MEASURE } from "../../src/engine/kernels.js";
import { multiply } from "../../src/engine/linalg.js";
import { toeplitzProgram } from "../../src/engine/lp.js";
import { convolve } from "../../src/engine/response.js";
import { peakGain } from "../../src/index.js";
import { rowVector, zeros } from "../../src/linalg/matrix.js";
import { expectError, expectSameMatrix, expectTight } from "../support/expect.js";
import { plainConvolution, plainToeplitz } from "../support/plain.js";
import { seeded } from "../support/random.js";

const random = seeded(2);

test.each([
  [1, 1],
  [5, 3],
  [7, 600],
  [700, 523],
  [300, 1025],
])("convolution of %i taps with %i samples", (taps, samples) => {
  const [h, x] = [random.matrix(1, taps), random.matrix(1, samples)];
  expectSameMatrix(convolve(h, x), rowVector(plainConvolution(h.data, x.data)), 1e-14);
});

test("the Toeplitz program has the convolution, the absolute values and the row sums", () => {
  const markov = random.matrix(4, 2 * 6);
  markov.data[5] = 0;
  const { starts, indices, values } = toeplitzProgram(markov, 2, 3, 5, 7);
  const taps = plainToeplitz(markov, 2, 5, 7);
  expect(starts.slice(0, 11)).toEqual(taps.starts);
  expect(indices.slice(0, starts[10])).toEqual(taps.indices);
  expect(values.slice(0, starts[10])).toEqual(taps.values);
  const column = (j) => [[...indices.slice(starts[j], starts[j + 1])], [...values.slice(starts[j], starts[j + 1])]];
  // Row 9 is entry 3 of sample 1, which belongs to output 1.
  expect(column(10 + 2 * 9)).toEqual([
    [9, 43],
    [-1, 1],
  ]);
  expect(column(11 + 2 * 9)).toEqual([
    [9, 43],
    [1, 1],
  ]);
  expect(column(starts.length - 2)).toEqual([
    [42, 43, 44],
    [-1, -1, -1],
  ]);
});

test("a request past the memory is too-large, and the next call works", () => {
  expectError(() => multiply(zeros(20_000, 1), zeros(1, 20_000)), "too-large", /2 GB/);
  expectTight(peakGain({ b: [1], a: [1, -0.5] }), 2);
});

test("100,000 calls, some of which fail, leave the arena and the memory as they were", () => {
  const stable = {
    A: [
      [0.5, 0.1],
      [0, 0.3],
    ],
    B: [[1], [1]],
    C: [[1, 0]],
    dt: 1,
  };
  const run = (calls) => {
    for (let k = 0; k < calls; k++) {
      if (k % 100 === 0) expectError(() => peakGain({ ...stable, dt: 0 }), "unstable", /0.5/);
      else if (k % 100 === 1) peakGain({ num: [1], den: [1, 1, 1], dt: 0 });
      else peakGain(stable);
    }
    return [instance(MEASURE).memory.buffer.byteLength, instance(MEASURE).functions.mark()];
  };
  const before = run(200);
  expect(run(100_000)).toEqual(before);
});
