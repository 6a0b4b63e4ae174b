// Sequences of parameters in [-1, 1], one row for each time and the newest first.
import { list } from "../arena";
import { block, copy, Matrix, uninitialized, view, zeros } from "../linalg/matrix";
import { bytes, copyVector, dot, sumOfAbsolutes } from "../linalg/vector";
import { Family, members, stepBack } from "./family";

/** How far rounding may take a step past its limit. */
export const OVERSTEP: f64 = 1e-15;

function memberAt(all: Matrix, k: i32, family: Family): Matrix {
  return view(family.X.rows, family.X.cols, all.row(k));
}

/** For each time, what row `output` of the newest member takes from that time's state and then from its input. */
function adjointRows(family: Family, all: Matrix, n: i32, output: i32): Matrix {
  const rows = uninitialized(all.rows, family.X.cols);
  copyVector(rows.cols, memberAt(all, 0, family).row(output), rows.data);
  for (let k = 1; k < all.rows; k++) stepBack(rows.row(k - 1), memberAt(all, k, family), n, rows.row(k));
  return rows;
}

/** The weight of each time's inputs in row `output` of [A B; C D] at the newest time. */
export function sequenceResponse(family: Family, n: i32, sequence: Matrix, output: i32): Matrix {
  const rows = adjointRows(family, members(family, sequence), n, output);
  return block(rows, 0, n, rows.rows, rows.cols - n);
}

/** The state at each time under the input that is worst for the output. */
function worstStates(family: Family, n: i32, sequence: Matrix, output: i32): Matrix {
  const all = members(family, sequence);
  const rows = adjointRows(family, all, n, output);
  const signals = zeros(rows.rows, rows.cols);
  for (let k = rows.rows - 1; k > 0; k--) {
    for (let j = n; j < rows.cols; j++) signals.set(k, j, copysign(1.0, rows.get(k, j)));
    const S = memberAt(all, k, family);
    for (let i = 0; i < n; i++) signals.set(k - 1, i, dot(rows.cols, S.row(i), signals.row(k)));
  }
  return signals;
}

/**
 * A sequence that drives the output at least as far as the given one. At each time, parameter `axis` moves by up to
 * `reach` times `spacing`, and from one time to the next by at most `maxStep`. As in Viterbi's algorithm one history
 * survives for each value, the best if the older times stay as they are. About 2 (2 reach + 1)^2 n^2 flops a time.
 */
export function improveSequence(
  family: Family,
  n: i32,
  sequence: Matrix,
  output: i32,
  axis: i32,
  spacing: f64,
  reach: i32,
  maxStep: f64,
): Matrix {
  const width = family.X.cols;
  const choices = 2 * reach + 1;
  const states = worstStates(family, n, sequence, output);
  const result = copy(sequence);
  const values = zeros(sequence.rows, choices);
  const origins = list<i32>(values.size);
  // A survivor is its adjoint row, and then its sum so far or -1 if there is none.
  let survivors = zeros(choices, width + 1);
  let next = zeros(choices, width + 1);
  const S = copy(family.X);
  const trial = zeros(1, width);
  for (let k = 0; k < sequence.rows; k++) {
    for (let c = 0; c < choices; c++) {
      // The first choice is to stay, so it wins a tie and the given sequence always survives.
      const value = max(-1.0, min(1.0, sequence.get(k, axis) + spacing * f64(c & 1 ? (c + 1) >> 1 : -(c >> 1))));
      values.set(k, c, value);
      next.set(c, width, -1);
      if (c > 0 && value === values.get(k, max(0, c - 2))) continue;
      result.set(k, axis, value);
      family.member(result.row(k), S);
      for (let from = 0, best = -1.0; from < (k === 0 ? 1 : choices); from++) {
        if (k === 0) copyVector(width, S.row(output), trial.data);
        else if (survivors.get(from, width) < 0) continue;
        else if (c + from > 0 && abs(value - values.get(k - 1, from)) > maxStep + OVERSTEP) continue;
        else stepBack(survivors.row(from), S, n, trial.data);
        const sum = survivors.get(from, width) + sumOfAbsolutes(width - n, trial.data + bytes(n));
        const score = sum + abs(dot(n, trial.data, states.row(k)));
        if (!(score > best)) continue;
        best = score;
        copyVector(width, trial.data, next.row(c));
        next.set(c, width, sum);
        origins.set(k * choices + c, from);
      }
    }
    const last = survivors;
    survivors = next;
    next = last;
  }
  let choice = 0;
  for (let c = 1; c < choices; c++) if (survivors.get(c, width) > survivors.get(choice, width)) choice = c;
  for (let k = sequence.rows - 1; k >= 0; k--) {
    result.set(k, axis, values.get(k, choice));
    choice = origins.get(k * choices + choice);
  }
  return result;
}
