// Sequences of matrices, held as one matrix with a row for each sample.
import { type Realization, respond, type WideRealization } from "../engine/response.js";
import { identity, type Matrix, reshape, zeros } from "./matrix.js";
import { dual } from "./realization.js";

/** Transposes each sample, which has this many `rows`. */
export function transposeSamples(X: Matrix, rows: number): Matrix {
  const cols = X.cols / rows;
  if (!(rows > 1 && cols > 1)) return X;
  const result = zeros(X.rows, X.cols);
  for (let start = 0; start < X.data.length; start += X.cols) {
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < cols; j++) result.data[start + j * rows + i] = X.data[start + i * cols + j];
  }
  return result;
}

function reversed(X: Matrix): Matrix {
  const result = zeros(X.rows, X.cols);
  for (let k = 0; k < X.rows; k++) {
    for (let j = 0; j < X.cols; j++) result.data[k * X.cols + j] = X.data[(X.rows - 1 - k) * X.cols + j];
  }
  return result;
}

/** Whether stepping the system in double-double for this long takes no more than some tens of milliseconds. */
export function affordsPrecision({ A, D }: Realization, samples: number): boolean {
  return samples * (A.rows + D.rows) * (A.rows + D.cols) * D.cols < 3e7;
}

/** D, CB, CAB, ... */
export function markovParameters(
  system: WideRealization,
  samples: number,
  precise = affordsPrecision(system, samples),
): Matrix {
  const inputs = system.D.cols;
  return transposeSamples(
    respond(system, reshape(identity(inputs), 1, inputs * inputs), inputs, samples, precise),
    inputs,
  );
}

/** The first samples of U X V. */
export function sandwich(U: Realization, X: Matrix, V: Realization, samples: number, precise = false): Matrix {
  const right = respond(dual(V), X, U.D.cols, samples, precise);
  return transposeSamples(respond(U, transposeSamples(right, U.D.cols), V.D.cols, samples, precise), V.D.cols);
}

/** U~ G V~ at the times of G, after which it is zero: the adjoint of `sandwich`. */
export function adjointSandwich(U: Realization, G: Matrix, V: Realization, precise = false): Matrix {
  return reversed(sandwich(dual(U), reversed(G), dual(V), G.rows, precise));
}

/** The adjoint of a system's response from rest, at the times of G. */
export function adjointResponse(system: Realization, G: Matrix): Matrix {
  return reversed(respond(dual(system), reversed(G), 1, G.rows, false));
}

/** The samples that remain when an end whose absolute values sum to `negligible` is dropped. At least one does. */
export function significantLength(X: Matrix, negligible: number): number {
  let samples = X.rows;
  for (let dropped = 0; samples > 1; samples--) {
    for (let j = 0; j < X.cols; j++) dropped += Math.abs(X.data[(samples - 1) * X.cols + j]);
    if (dropped > negligible) break;
  }
  return samples;
}

/** For each of the `rows` rows of the samples, the sum or the largest of its absolute values at all times. */
export function overRows(X: Matrix, rows: number, combine: "sum" | "max"): number[] {
  const result = new Array<number>(rows).fill(0);
  const cols = X.cols / rows;
  for (let k = 0; k < X.data.length; ) {
    for (let i = 0; i < rows; i++) {
      for (const end = k + cols; k < end; k++) {
        result[i] = combine === "sum" ? result[i] + Math.abs(X.data[k]) : Math.max(result[i], Math.abs(X.data[k]));
      }
    }
  }
  return result;
}

/** The peak gain of a finite impulse response. */
export function sequenceNorm(X: Matrix, rows: number): number {
  return Math.max(...overRows(X, rows, "sum"));
}
