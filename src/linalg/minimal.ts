// Minimal realizations. Hidden states are eliminated, not rotated away, so that the others keep their zeros and units.
import { solve } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { type Responses, stateResponse } from "../engine/systems.js";
import { components } from "./graph.js";
import { type Hidden, hiddenIn, inModalBasis } from "./hidden-modes.js";
import { type Splitting, splitSpectrum } from "./invariant-subspaces.js";
import {
  add,
  at,
  blocks,
  identity,
  type Matrix,
  product,
  range,
  rowVector,
  select,
  transpose,
  zeros,
} from "./matrix.js";
import { connectedStates, dual, onStates } from "./realization.js";
import { type Complex, excess, modulus } from "./spectrum.js";
import { inUnits, naturalUnits, rowPeaks, triangulated } from "./state-scaling.js";

export const MINIMAL_TOLERANCE = 1e-11;
/** Poles stay in one cluster if separating them would cost more than three digits. */
const SEPARATION = 1e3;
/** A mode is also dropped if it never adds more than this share to any entry of the response. */
const NEGLIGIBLE = 1e-14;

interface Smaller {
  readonly system: Realization;
  /** The states that remain as its coordinates. */
  readonly kept: number[];
}

/** Columns in which the independent rows of Y have a well-conditioned minor, by complete pivoting. */
function pivotColumns(Y: Matrix): number[] {
  const peaks = rowPeaks(Y);
  const rows = range(Y.rows).map((i) => Y.data.slice(i * Y.cols, (i + 1) * Y.cols).map((x) => x / peaks[i]));
  return range(Y.rows).map(() => {
    let [row, col] = [0, 0];
    for (let i = 0; i < rows.length; i++) {
      for (let j = 0; j < Y.cols; j++) if (Math.abs(rows[i][j]) >= Math.abs(rows[row][col])) [row, col] = [i, j];
    }
    const [pivot] = rows.splice(row, 1);
    for (const other of rows) {
      const factor = other[col] / pivot[col];
      if (factor !== 0) for (let j = 0; j < Y.cols; j++) other[j] -= factor * pivot[j];
    }
    return col;
  });
}

/** The system on the invariant subspace Y x = 0. */
function constrained(system: Realization, Y: Matrix): Smaller | null {
  const dropped = pivotColumns(Y);
  const kept = range(Y.cols).filter((k) => !dropped.includes(k));
  const M = solve(select(Y, range(Y.rows), dropped), select(Y, range(Y.rows), kept));
  if (!M) return null;
  const { A, B, C, D } = onStates(system, kept);
  const through = (X: Matrix, rows: number[]): Matrix => product(select(X, rows, dropped), M);
  return {
    system: { A: add(A, through(system.A, kept), -1), B, C: add(C, through(system.C, range(C.rows)), -1), D },
    kept,
  };
}

function without(system: Realization, { unreached, unseen }: Hidden): Smaller | null {
  const reached = constrained(system, unreached);
  const seen = reached && constrained(dual(reached.system), select(unseen, range(unseen.rows), reached.kept));
  return seen && { system: dual(seen.system), kept: seen.kept.map((k) => reached.kept[k]) };
}

/** The response, in plain doubles, near one pole of each cluster but clear of any that lies on the boundary. */
function probe(system: Realization, { subspaces }: Splitting, discrete: boolean): Responses {
  const rate = (pole: Complex): number =>
    discrete ? Math.min(2.7, Math.hypot(Math.log(modulus(pole)), Math.atan2(pole.im, pole.re))) : modulus(pole);
  const frequencies = Float64Array.from(subspaces, ({ poles }) => 1.0837 * (Math.max(...poles.map(rate)) || 1));
  const { system: basis, form } = triangulated(system, "A");
  return stateResponse(basis, form, rowVector(frequencies), discrete, { absolute: Infinity, relative: 0 });
}

function agree(first: Responses, second: Responses, tolerance: number): boolean {
  return first.re.data.every((re, k) => {
    const im = first.im.data[k];
    const allowed = 1e3 * tolerance * Math.hypot(re, im) + 1e2 * (first.error.data[k] + second.error.data[k]);
    return Math.hypot(re - second.re.data[k], im - second.im.data[k]) <= allowed || !Number.isFinite(re + im);
  });
}

/** Whether a single mode or pair is lost in the rounding of the response `nearby`, as when 1e-17 stands for 0 in B. */
function isNegligible({ B, C }: Realization, margin: number, nearby: (i: number, j: number) => number): boolean {
  const [driven, seen] = [rowPeaks(transpose(B)), rowPeaks(C)];
  return B.rows <= 2 && seen.every((c, i) => driven.every((b, j) => c * b <= NEGLIGIBLE * margin * nearby(i, j)));
}

function findHidden(
  system: Realization,
  splitting: Splitting,
  response: Responses,
  discrete: boolean,
  tolerance: number,
): Hidden {
  const modal = inModalBasis(system, splitting, tolerance);
  const all = range(system.A.rows);
  const found = splitting.subspaces.map(({ indices, poles }, k): Hidden => {
    const margin = Math.min(...poles.map((pole) => Math.abs(excess(pole, discrete))));
    const nearby = (i: number, j: number): number => {
      const [re, im, error] = [response.re, response.im, response.error].map((X) => at(X, k, i * system.D.cols + j));
      return Math.max(0, Math.hypot(re, im) - error);
    };
    let hidden = hiddenIn(modal, indices);
    const isWhole = hidden.unreached.rows + hidden.unseen.rows === 0;
    if (isWhole && isNegligible(onStates(modal.system, indices), margin, nearby)) {
      hidden = { unreached: identity(indices.length), unseen: zeros(0, indices.length) };
    }
    return {
      unreached: product(hidden.unreached, select(splitting.W, indices, all)),
      unseen: product(hidden.unseen, transpose(select(splitting.V, all, indices))),
    };
  });
  const stacked = (name: keyof Hidden): Matrix => blocks(...found.map((part) => [part[name]]));
  return { unreached: stacked("unreached"), unseen: stacked("unseen") };
}

/**
 * The system without the modes that a change of its entries by `tolerance` times themselves would hide from the inputs
 * or the outputs. The response is checked at every pole's frequency, and the tolerance tightened if it has changed.
 */
export function minimalRealization(given: Realization, discrete: boolean, tolerance = MINIMAL_TOLERANCE): Realization {
  const connected = onStates(given, connectedStates(given));
  if (connected.A.rows === 0) return connected;
  const ordered = onStates(connected, components(connected.A).flat());
  const units = naturalUnits(ordered);
  const system = inUnits(ordered, units);
  const splitting = splitSpectrum(system.A, SEPARATION);
  const response = probe(system, splitting, discrete);
  for (let strictness = tolerance; strictness >= Math.min(tolerance, 9e-16); strictness /= 100) {
    const hidden = findHidden(system, splitting, response, discrete, strictness);
    if (hidden.unreached.rows + hidden.unseen.rows === 0) break;
    const smaller = without(system, hidden);
    if (!smaller || !agree(response, probe(smaller.system, splitting, discrete), tolerance)) continue;
    const back = (exponents: readonly number[]): number[] => exponents.map((exponent) => -exponent);
    const states = smaller.kept.map((k) => -units.states[k]);
    return inUnits(smaller.system, { states, inputs: back(units.inputs), outputs: back(units.outputs) });
  }
  return connected;
}
