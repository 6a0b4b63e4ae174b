// Minimal realizations. Hidden states are eliminated, not rotated away, so that the others keep their zeros and units.
import { solve } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import type { Responses } from "../engine/systems.js";
import { components } from "./graph.js";
import { type Hidden, hiddenIn, inModalBasis, SEPARATION } from "./hidden-modes.js";
import { type Splitting, splitSpectrum } from "./invariant-subspaces.js";
import { add, at, blocks, identity, type Matrix, product, range, select, transpose, zeros } from "./matrix.js";
import { agree, isCancelled, probe, probeFrequencies } from "./probe.js";
import { connectedStates, dual, onStates } from "./realization.js";
import { excess } from "./spectrum.js";
import { inUnits, naturalUnits, rowPeaks } from "./state-scaling.js";

const TOLERANCE = 1e-12;
/** The numbers of states up to which checks that cost a Schur form are made for each cluster of poles. */
const MAX_ALL_CHECKED = 30;
const MAX_ONE_BY_ONE = 100;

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

/** The system on the invariant subspace Y x = 0. Where a state is written in terms of others, weights below `dust` go. */
function constrained(system: Realization, Y: Matrix, dust: number): Smaller | null {
  const dropped = pivotColumns(Y);
  const kept = range(Y.cols).filter((k) => !dropped.includes(k));
  const M = solve(select(Y, range(Y.rows), dropped), select(Y, range(Y.rows), kept));
  if (!M) return null;
  M.data.set(M.data.map((weight) => (Math.abs(weight) < dust ? 0 : weight)));
  const { A, B, C, D } = onStates(system, kept);
  const through = (X: Matrix, rows: number[]): Matrix => product(select(X, rows, dropped), M);
  return {
    system: { A: add(A, through(system.A, kept), -1), B, C: add(C, through(system.C, range(C.rows)), -1), D },
    kept,
  };
}

function without(system: Realization, parts: Hidden[], dust: number): Smaller | null {
  const [unreached, unseen] = [
    blocks(...parts.map((part) => [part.unreached])),
    blocks(...parts.map((part) => [part.unseen])),
  ];
  const reached = constrained(system, unreached, dust);
  const seen = reached && constrained(dual(reached.system), select(unseen, range(unseen.rows), reached.kept), dust);
  return seen && { system: dual(seen.system), kept: seen.kept.map((k) => reached.kept[k]) };
}

/**
 * Whether a single mode or pair never adds more than a share to any entry of the response `nearby`, as when 1e-17
 * stands for 0 in B. `allowance` is that share times its distance from the boundary.
 */
function isNegligible({ B, C }: Realization, allowance: number, nearby: (i: number, j: number) => number): boolean {
  const [driven, seen] = [rowPeaks(transpose(B)), rowPeaks(C)];
  return B.rows <= 2 && seen.every((c, i) => driven.every((b, j) => c * b <= allowance * nearby(i, j)));
}

/** What is hidden in each cluster, in the coordinates of the system. */
function findHidden(
  system: Realization,
  splitting: Splitting,
  response: Responses,
  discrete: boolean,
  tolerance: number,
): Hidden[] {
  const modal = inModalBasis(system, splitting, tolerance);
  const all = range(system.A.rows);
  return splitting.subspaces.map(({ indices, poles }, k) => {
    const margin = Math.min(...poles.map((pole) => Math.abs(excess(pole, discrete))));
    const nearby = (i: number, j: number): number => {
      const [re, im, error] = [response.re, response.im, response.error].map((X) => at(X, k, i * system.D.cols + j));
      return Math.max(0, Math.hypot(re, im) - error);
    };
    let hidden = hiddenIn(modal, indices);
    if (!hidesAny(hidden) && isNegligible(onStates(modal.system, indices), tolerance * margin, nearby)) {
      hidden = { unreached: identity(indices.length), unseen: zeros(0, indices.length) };
    }
    // To lose a pole that is faint but real would be worst where it is unstable, so there the response must confirm it.
    const isSimple = poles.length === 1 || (poles.length === 2 && poles[0].im * poles[1].im < 0);
    const isChecked = isSimple && hidesAny(hidden) && (all.length <= MAX_ALL_CHECKED || excess(poles[0], discrete) > 0);
    if (isChecked && !isCancelled(system, poles[0], tolerance))
      return { unreached: zeros(0, all.length), unseen: zeros(0, all.length) };
    return {
      unreached: product(hidden.unreached, select(splitting.W, indices, all)),
      unseen: product(hidden.unseen, transpose(select(splitting.V, all, indices))),
    };
  });
}

function hidesAny({ unreached, unseen }: Hidden): boolean {
  return unreached.rows + unseen.rows > 0;
}

/**
 * Removes all that seems hidden, if the response stays the same. If not, some mode is faint but real, as is a fast
 * pole behind many slow ones: then stricter tolerances are tried, for one cluster at a time where that is affordable.
 */
function smallest(system: Realization, discrete: boolean, tolerance: number): Smaller | undefined {
  const splitting = splitSpectrum(system.A, SEPARATION);
  const frequencies = probeFrequencies(splitting, discrete);
  const response = probe(system, frequencies, discrete, tolerance);
  const attempt = (parts: Hidden[], floor = 0): Smaller | undefined => {
    for (const dust of parts.some(hidesAny) ? [0, 10 * tolerance] : []) {
      const smaller = without(system, parts, dust);
      if (smaller && agree(response, probe(smaller.system, frequencies, discrete, tolerance), floor)) return smaller;
    }
    return undefined;
  };
  const found = findHidden(system, splitting, response, discrete, tolerance);
  const whole = attempt(found);
  if (whole || !found.some(hidesAny)) return whole;
  const levels = [
    found,
    ...[1e-2, 1e-4].map((share) => findHidden(system, splitting, response, discrete, share * tolerance)),
  ];
  if (system.A.rows > MAX_ONE_BY_ONE) return attempt(levels[1]) ?? attempt(levels[2]);
  const accepted = new Map<number, Hidden>();
  let best: Smaller | undefined;
  const accept = (k: number, part: Hidden, floor: number): void => {
    const smaller = accepted.has(k) || !hidesAny(part) ? undefined : attempt([...accepted.values(), part], floor);
    if (smaller) accepted.set(k, part);
    best = smaller ?? best;
  };
  for (const k of range(found.length)) for (const level of levels) accept(k, level[k], 0);
  // Removing a mode that is certainly cancelled may still stir the response where that has rolled off to nothing.
  for (const [k, part] of found.entries()) {
    if (accepted.has(k) || !hidesAny(part)) continue;
    const cancelled = splitting.subspaces[k].poles.filter((pole) => isCancelled(system, pole, tolerance));
    if (cancelled.length >= part.unreached.rows + part.unseen.rows) accept(k, part, 1e3 * tolerance);
  }
  return best;
}

/** The system without the modes that a change of its entries by `tolerance` times themselves would hide. */
export function minimalRealization(given: Realization, discrete: boolean, tolerance = TOLERANCE): Realization {
  const connected = onStates(given, connectedStates(given));
  if (connected.A.rows === 0) return connected;
  const ordered = onStates(connected, components(connected.A).flat());
  const units = naturalUnits(ordered);
  const smaller = smallest(inUnits(ordered, units), discrete, tolerance);
  if (!smaller) return connected;
  const back = (exponents: readonly number[]): number[] => exponents.map((exponent) => -exponent);
  const states = smaller.kept.map((k) => -units.states[k]);
  return inUnits(smaller.system, { states, inputs: back(units.inputs), outputs: back(units.outputs) });
}
