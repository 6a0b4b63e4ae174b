// Histories in discrete time, from the impulse response of one output.

import type { Request } from "../../analysis/enclosure.js";
import { enclose } from "../../analysis/peak-gain.js";
import { at, block, build, type Matrix, range, zeros } from "../../linalg/matrix.js";
import { type Model, outputOf } from "../../model/model.js";
import { filtered, impulseSamples } from "../../model/response.js";
import { CLOSE_ENOUGH, type History } from "./history.js";

/** The most values of all inputs together. A longer history is cut off, and reaches less. */
const MAX_VALUES = 2 ** 22;

/** A row a sample, up to the horizon or without the tail that adds too little to be seen. */
export function responseOf(model: Model, output: number, request: Request): Matrix {
  const row = outputOf(model, output);
  const hasHorizon = request.horizon < Infinity;
  const length = hasHorizon ? request.horizon : enclose(row, request).length;
  const response = impulseSamples(row, Math.max(1, Math.min(length, Math.floor(MAX_VALUES / model.inputs))));
  return hasHorizon ? response : withoutTail(response);
}

function withoutTail(response: Matrix): Matrix {
  const { data, cols } = response;
  let spare = (CLOSE_ENOUGH / 2) * data.reduce((sum, x) => sum + Math.abs(x), 0);
  let kept = data.length;
  while (kept > 1 && Math.abs(data[kept - 1]) <= spare) spare -= Math.abs(data[--kept]);
  return block(response, 0, 0, Math.ceil(kept / cols), cols);
}

/** The signs of the response, backwards in time. */
export function worstSigns(response: Matrix): Matrix {
  return build(response.rows, response.cols, (k, j) => Math.sign(at(response, response.rows - 1 - k, j)));
}

/** The same where input j may spend `budget[j]` in all: it goes to the largest samples of the response. */
export function worstSpending(response: Matrix, budget: readonly number[]): Matrix {
  const { rows, cols } = response;
  const input = zeros(rows, cols);
  budget.forEach((total, j) => {
    const order = range(rows).sort((a, b) => Math.abs(at(response, b, j)) - Math.abs(at(response, a, j)));
    order.slice(0, Math.ceil(total)).forEach((age, spent) => {
      input.data[(rows - 1 - age) * cols + j] = Math.sign(at(response, age, j)) * Math.min(1, total - spent);
    });
  });
  return input;
}

/** `input` has a row for each of the output's `values`. */
export function sampleHistory(output: number, input: Matrix, values: ArrayLike<number>): History {
  const times = new Float64Array(input.rows).map((_, k) => k);
  const inputs = range(input.cols).map((j) => block(input, 0, j, input.rows, 1).data);
  return { discrete: true, output, times, values, inputs, switches: times };
}

export function historyUnder(output: number, response: Matrix, input: Matrix): History {
  const values = new Float64Array(input.rows);
  for (const j of range(input.cols)) {
    const [taps, signal] = [response, input].map((X) => block(X, 0, j, X.rows, 1).data);
    for (const [k, share] of filtered(taps, signal).entries()) values[k] += share;
  }
  return sampleHistory(output, input, values);
}
