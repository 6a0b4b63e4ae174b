// The directions of the state that no input reaches or no output sees, found for one cluster of poles at a time.
// A staircase on the whole system would not do: its rounding errors grow with every step, and hide such directions.
import { qr } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { poleDistance, type Splitting, splitSpectrum } from "./invariant-subspaces.js";
import {
  absolute,
  add,
  at,
  block,
  blocks,
  build,
  frobenius,
  identity,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  select,
  transpose,
  zeros,
} from "./matrix.js";
import { dual, mapMatrices, onStates } from "./realization.js";
import { type Complex, spectrum } from "./spectrum.js";
import { rowPeaks } from "./state-scaling.js";

/** A system in the basis of a splitting, and how much each entry may owe to rounding or to the tolerance. */
export interface Modal {
  readonly system: Realization;
  readonly noise: Realization;
}

/** As rows: x is reached only if `unreached` x = 0, and of such states those along `unseen` have no output. */
export type Hidden = Record<"unreached" | "unseen", Matrix>;

/** Poles stay in one cluster if separating them would cost more than three digits. */
export const SEPARATION = 1e3;
/** The estimate of a direction's error compounds over a long chain of states, and is not believed beyond this. */
const MAX_DRIFT = 1e-7;
/** What was measured of the basis's own error is counted this many times. */
const MARGIN = 8;

/** The gap between the clusters of each two states; infinite within one cluster. */
function gaps({ V, subspaces }: Splitting): Matrix {
  const result = zeros(V.cols, V.cols);
  for (const own of subspaces) {
    for (const other of subspaces) {
      let gap = Infinity;
      if (own !== other)
        for (const x of own.poles) for (const y of other.poles) gap = Math.min(gap, poleDistance(x, y));
      for (const k of own.indices) for (const l of other.indices) result.data[k * V.cols + l] = gap;
    }
  }
  return result;
}

/** To first order, for a change of each entry of the system by `tolerance` times itself, so units do not matter. */
export function inModalBasis(given: Realization, splitting: Splitting, tolerance: number): Modal {
  const transformed = ({ A, B, C, D }: Realization, V: Matrix, W: Matrix): Realization => ({
    A: product(W, A, V),
    B: product(W, B),
    C: product(C, V),
    D,
  });
  const { V, W } = splitting;
  const system = transformed(given, V, W);
  const sizes = mapMatrices(system, absolute);
  const terms = transformed(mapMatrices(given, absolute), absolute(V), absolute(W));
  const defect = scaled(absolute(add(product(W, V), identity(V.rows), -1)), MARGIN);
  const A = add(product(defect, sizes.A), terms.A, tolerance);
  const gap = gaps(splitting);
  const leak = build(A.rows, A.rows, (k, l) => (at(A, k, l) + MARGIN * at(sizes.A, k, l)) / at(gap, k, l));
  const B = add(product(add(leak, defect), sizes.B), terms.B, tolerance);
  return { system, noise: { A, B, C: add(product(sizes.C, leak), terms.C, tolerance), D: given.D } };
}

/** An orthonormal basis of what the inputs reach, and the relative error of its directions. */
function staircase({ system, noise }: Modal): { Q: Matrix; drift: number } {
  const n = system.A.rows;
  const centre = range(n).reduce((sum, k) => sum + at(system.A, k, k), 0) / n;
  const A = add(system.A, identity(n), -centre);
  const floors = rowPeaks(transpose(noise.B)).map((floor) => Math.sqrt(n) * floor);
  // The columns of `fresh` are in units of their own noise.
  let fresh = build(n, floors.length, (k, j) => at(system.B, k, j) && at(system.B, k, j) / floors[j]);
  let Q = zeros(n, 0);
  let drift = 0;
  while (Q.cols < n) {
    for (let pass = 0; pass < 2; pass++) fresh = add(fresh, product(Q, product(transpose(Q), fresh)), -1);
    const { Q: directions, R } = qr(fresh, 0, n - Q.cols, Infinity);
    const pivots = rowPeaks(R).filter((pivot) => pivot > 1);
    if (pivots.length === 0) break;
    const added = block(directions, 0, 0, n, pivots.length);
    Q = blocks([Q, added]);
    drift = Math.min(MAX_DRIFT, Math.max(drift, 1 / Math.min(...pivots)));
    const floor = frobenius(noise.A) + drift * largest(A);
    fresh = floor > 0 ? scaled(product(A, added), 1 / floor) : zeros(n, 0);
  }
  return { Q, drift };
}

function complement(Q: Matrix): Matrix {
  return qr(add(identity(Q.rows), product(Q, transpose(Q)), -1), 0, Q.rows - Q.cols, Infinity).Q;
}

/** The hidden directions among some states of a modal form, in the coordinates of those states. */
export function hiddenIn(modal: Modal, states: readonly number[]): Hidden {
  const [system, noise] = [onStates(modal.system, states), onStates(modal.noise, states)];
  const { Q, drift } = staircase({ system, noise });
  const unreached = transpose(complement(Q));
  if (Q.cols === 0) return { unreached, unseen: zeros(0, states.length) };
  const blur = unreached.rows > 0 ? drift : 0;
  const [floors, peaks] = [rowPeaks(noise.C), rowPeaks(system.C)];
  const reached = { ...system, A: product(transpose(Q), system.A, Q), C: product(system.C, Q) };
  const blurred = {
    ...noise,
    A: build(1, 1, () => frobenius(noise.A) + blur * largest(system.A)),
    C: build(floors.length, 1, (i) => floors[i] + blur * peaks[i]),
  };
  const seen = staircase({ system: dual(reached), noise: dual(blurred) }).Q;
  return { unreached, unseen: transpose(product(Q, complement(seen))) };
}

/** The poles of a balanced A that C seems not to see, and for each whether that is because its terms cancel. */
export function faintPoles(A: Matrix, C: Matrix, tolerance: number): { pole: Complex; cancels: boolean }[] {
  const splitting = splitSpectrum(transpose(A), SEPARATION);
  const system = dual({ A, B: zeros(A.rows, 0), C, D: zeros(C.rows, 0) });
  const modal = inModalBasis(system, splitting, tolerance);
  return splitting.subspaces.flatMap(({ indices }) => {
    const part = { system: onStates(modal.system, indices), noise: onStates(modal.noise, indices) };
    const unseen = complement(staircase(part).Q);
    const states = product(transpose(select(splitting.W, indices, range(A.rows))), unseen);
    const terms = rowPeaks(product(absolute(C), absolute(states)));
    const cancels = rowPeaks(product(C, states)).every((output, i) => output <= Math.sqrt(tolerance) * terms[i]);
    return spectrum(product(transpose(unseen), part.system.A, unseen)).map((pole) => ({ pole, cancels }));
  });
}
