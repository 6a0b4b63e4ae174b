// A discrete system as N (I + D)^-1 or (I + D)^-1 N, with N and D of finite impulse response and D strictly causal.

import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { describe, invalid, PeakgainError } from "../../errors.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  diagonal,
  frobenius,
  identity,
  kronecker,
  largest,
  type Matrix,
  product,
  range,
  reshape,
  scaled,
  toRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { minimalRealization } from "../../linalg/minimal.js";
import { fromRoots, oneNorm } from "../../linalg/polynomial.js";
import { dual } from "../../linalg/realization.js";
import { markovParameters } from "../../linalg/sequence.js";
import { spectrum } from "../../linalg/spectrum.js";
import { inUnits, naturalUnits, stateUnits } from "../../linalg/state-scaling.js";
import { parseList, parseMatrix } from "../../model/parse-numbers.js";
import { isRecord, oneOf } from "../../options.js";
import { rightFraction } from "../../synthesis/fixed-order/common-denominator.js";
import { sizedMatrix } from "../../synthesis/superstable/problem.js";

/** The side of N on which the inverse of I + D stands. */
export type FactorSide = "right" | "left";

/** G = N (I + D)^-1 on the right and (I + D)^-1 N on the left. */
export interface FirFactors {
  /** The taps of N at the delays 1, 2, ..., each a matrix. */
  N: number[][][];
  /** The taps of D, likewise. */
  D: number[][][];
  /** `"right"` by default. */
  side?: FactorSide;
  /** The tap of N without delay, if the system has feedthrough. */
  direct?: number[][];
}

/** The taps of N and of I + D from delay 0 on, equally many. */
export interface Taps {
  readonly N: readonly Matrix[];
  readonly M: readonly Matrix[];
  readonly side: FactorSide;
}

export const FACTOR_METHODS = ["deadbeat", "common", "columns"] as const;
/**
 * Where `firFactors` takes its factors from.
 *
 * @useDeclaredType
 */
export type FactorMethod = (typeof FACTOR_METHODS)[number];

export const sideCheck = oneOf("right", "left");

/** The factors of the transposed system. */
export function flipped({ N, M, side }: Taps): Taps {
  return { N: N.map(transpose), M: M.map(transpose), side: side === "right" ? "left" : "right" };
}

export function realizationOf(taps: Taps): Realization {
  return taps.side === "right" ? rightFraction(taps.N, taps.M) : dual(realizationOf(flipped(taps)));
}

export function exportFactors({ N, M, side }: Taps): FirFactors {
  const direct = largest(N[0]) > 0 && { direct: toRows(N[0]) };
  return { N: N.slice(1).map(toRows), D: M.slice(1).map(toRows), side, ...direct };
}

export function parseFactors(value: unknown, name: string): Taps {
  if (!isRecord(value)) throw invalid(`${name} must be { N, D }, but it is ${describe(value)}.`);
  const side = sideCheck(value.side ?? "right", `${name}.side`);
  const [N, D] = (["N", "D"] as const).map((field) => parseList(value[field], `${name}.${field}`, "matrices"));
  const { rows, cols } = parseMatrix(value.direct ?? N[0], value.direct ? `${name}.direct` : `${name}.N[0]`);
  if (rows * cols === 0) throw invalid(`The taps of ${name}.N are empty.`);
  const size = side === "right" ? cols : rows;
  const taps = (list: ArrayLike<unknown>, field: string, height: number, width: number): Matrix[] =>
    range(Math.max(N.length, D.length)).map((k) =>
      k < list.length ? sizedMatrix(height, width)(list[k], `${name}.${field}[${k}]`) : zeros(height, width),
    );
  const direct = value.direct ? parseMatrix(value.direct, `${name}.direct`) : zeros(rows, cols);
  return { N: [direct, ...taps(N, "N", rows, cols)], M: [identity(size), ...taps(D, "D", size, size)], side };
}

/** The taps of G M, as many as M has and then `extra` more. */
function response(system: Realization, M: readonly Matrix[], extra: number): Matrix[] {
  const { A, B, C, D } = system;
  let X = zeros(A.rows, B.cols);
  return [...M, ...range(extra).map(() => zeros(B.cols, B.cols))].map((tap) => {
    const output = add(product(C, X), product(D, tap));
    X = add(product(A, X), product(B, tap));
    return output;
  });
}

/** Whether G (I + D) is N, and ends where N does, to `tolerance` of each output's own size. */
export function factorizes(system: Realization, taps: Taps, tolerance: number): boolean {
  if (taps.side === "left") return factorizes(dual(system), flipped(taps), tolerance);
  const actual = response(system, taps.M, Math.min(system.A.rows, 4));
  const errors = toRows(blocks(actual.map((tap, k) => (taps.N[k] ? add(tap, taps.N[k], -1) : tap))));
  return toRows(blocks([...taps.N])).every((row, i) => oneNorm(errors[i]) <= tolerance * oneNorm(row));
}

/** The right factors with this I + D. */
export function rightFactors(system: Realization, M: readonly Matrix[]): Taps {
  return { N: response(system, M, 0), M, side: "right" };
}

/** An orthonormal basis of the range of X, and the pseudo-inverse, without the singular values below `floor`. */
function rangeOf(X: Matrix, floor: number): { basis: Matrix; inverse: Matrix } {
  const { U, values, V } = svd(X);
  const rank = values.data.filter((value) => value > floor).length;
  const basis = block(U, 0, 0, U.rows, rank);
  const over = build(V.rows, rank, (i, k) => at(V, i, k) / values.data[k]);
  return { basis, inverse: product(over, transpose(basis)) };
}

/**
 * I + D for a state feedback that reaches zero in the fewest steps. The states that take k steps are those that A maps
 * into the states that take k - 1 and the range of B, and on the new ones the feedback takes out that part of B's.
 */
function deadbeatTaps({ A, B }: Realization): Matrix[] {
  const I = identity(A.rows);
  const units = diagonal(range(B.cols).map((j) => 1 / (frobenius(block(B, 0, j, B.rows, 1)) || 1)));
  const projector = (basis: Matrix): Matrix => product(basis, transpose(basis));
  let [F, beyond, steps] = [zeros(B.cols, A.rows), I, 0];
  for (; frobenius(beyond) > 0.5 && steps < A.rows; steps++) {
    const { basis, inverse } = rangeOf(product(beyond, B, units), 1e-10);
    const missed = product(add(beyond, projector(basis), -1), A);
    const rest = projector(rangeOf(transpose(missed), 1e-10 * frobenius(A)).basis);
    F = add(F, product(units, inverse, beyond, A, add(beyond, rest, -1)), -1);
    beyond = rest;
  }
  const closed = { A: add(A, product(B, F)), B, C: F, D: identity(B.cols) };
  return toRows(markovParameters(closed, steps + 1)).map((row) => build(B.cols, B.cols, (i, j) => row[i * B.cols + j]));
}

/** The least common denominator of a system with one input. Poles at the origin leave no trace in it. */
function denominatorOf(column: Realization): number[] {
  return fromRoots(spectrum(minimalRealization(column, true).A)).reverse();
}

function diagonalTaps(system: Realization, method: "common" | "columns"): Matrix[] {
  const { A, B, C, D } = system;
  const I = identity(B.cols);
  const stacked = (X: Matrix): Matrix => reshape(transpose(X), X.data.length, 1);
  const common =
    method === "common" && denominatorOf({ A: kronecker(I, A), B: stacked(B), C: kronecker(I, C), D: stacked(D) });
  const denominators = range(B.cols).map(
    (j) => common || denominatorOf({ A, B: block(B, 0, j, B.rows, 1), C, D: block(D, 0, j, D.rows, 1) }),
  );
  const length = Math.max(...denominators.map((d) => d.length));
  return range(length).map((k) => diagonal(range(B.cols).map((j) => denominators[j][k] ?? 0)));
}

/** Without the modes that the transfer matrix does not have, and with states of one size. */
export function conditioned(system: Realization): Realization {
  const smallest = minimalRealization(system, true);
  return inUnits(smallest, stateUnits(smallest, naturalUnits(smallest).states));
}

/** The system must be `conditioned`. */
export function factorsBy(system: Realization, method: FactorMethod, side: FactorSide): Taps {
  if (side === "left") return flipped(factorsBy(dual(system), method, "right"));
  const isStatic = system.A.rows === 0;
  const M = isStatic
    ? [identity(system.D.cols)]
    : method === "deadbeat"
      ? deadbeatTaps(system)
      : diagonalTaps(system, method);
  const taps = rightFactors(system, M.length > 1 ? M : [...M, scaled(M[0], 0)]);
  if (factorizes(system, taps, 1e-8)) return taps;
  throw new PeakgainError("solver-failed", `The system is too ill-conditioned for the factorization "${method}".`);
}
