// The copy of the plant with which a controller rebuilds z0 from y, u and w0 (Rieber 2007, section 4.4).
//
// The thesis has a definition for each of three cases: w1 follows from y, w1 does not reach z0, and w1 is measured. All
// are one question: which combinations W x of the states can be tracked exactly, whatever w1 does? The largest such set
// is the complement of the smallest conditioned invariant subspace that holds the effect of w1.
import type { Realization } from "../../engine/response.js";
import {
  absolute,
  add,
  block,
  blocks,
  frobenius,
  identity,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { rowSpaces } from "../../linalg/null-space.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import { betweenGains, withGains } from "../diagonal-gains.js";
import { firstFrame, inFrame } from "../quadratic/frame.js";
import { blocksOf } from "../robust/plant.js";

/** A path this weak, in balanced units, is the rounding of one that is not there. */
const NO_PATH = 1e-12;
/** A signal that is the difference of terms this many times larger has lost too many digits for the design's bound. */
const MAX_CANCELLATION = 1e4;

/** The rows W, and orthonormal columns S that span the states which W does not see. */
function trackable(A: Matrix, B1: Matrix, C2: Matrix, D21: Matrix, noise: number): Record<"W" | "S", Matrix> {
  let [W, S] = [identity(A.rows), zeros(A.rows, 0)];
  for (;;) {
    // What y does not reveal of the unknown states and of w1 spoils the states that it reaches.
    const hidden = rowSpaces(blocks([product(C2, S), D21]), noise).rest;
    const spoilt = product(W, blocks([product(A, S), B1]), transpose(hidden));
    const { span, rest } = rowSpaces(transpose(spoilt), noise);
    if (span.rows === 0) return { W, S };
    [W, S] = [product(rest, W), blocks([S, transpose(product(span, W))])];
  }
}

export interface Copy {
  /** From (w0, y, u) to z0 and a residual. From rest, on the true signals, it gives the true z0 and no residual. */
  readonly system: Realization;
  /** For each output, the size of the terms that make up its row of C, by which to tell a row that has cancelled. */
  readonly sizes: readonly number[];
}

/** Null if w1 reaches z0 in a way that y does not reveal in time, or reveals too faintly. */
export function plantCopy(plant: LftPlant): Copy | null {
  const { system, nmeas, ncon } = plant;
  const r = channelSize(plant.parameters);
  const [p, q] = [system.D.rows, system.D.cols];
  // The outputs z1 have no say in the units.
  const relevant = withGains(
    system,
    [],
    range(p).map((i) => Number(i < r || i >= p - nmeas)),
  );
  const frame = firstFrame({ ...plant, system: relevant });
  const { A, B1, B2, C1, C2, D11, D12, D21, D22 } = blocksOf(inFrame({ ...plant, system: relevant }, frame));
  const [n, nw] = [A.rows, q - r - ncon];
  const disturbances = blocks([block(B1, 0, r, n, nw)], [block(D11, 0, r, r, nw)], [block(D21, 0, r, nmeas, nw)]);
  const size = Math.max(largest(A), largest(C2), largest(C1)) || 1;
  // A disturbance that only acts through D has not been scaled yet.
  const factors = range(nw).map((j) => size / (largest(block(disturbances, 0, j, disturbances.rows, 1)) || 1));
  const E = betweenGains(disturbances, [], factors);
  const [Ex, Ez, Ey] = [block(E, 0, 0, n, nw), block(E, n, 0, r, nw), block(E, n + r, 0, nmeas, nw)];
  const C0 = block(C1, 0, 0, r, n);
  const noise = NO_PATH * size;
  const { W, S } = trackable(A, Ex, C2, Ey, noise);

  const revealed = blocks([product(C2, S), Ey]);
  const { pseudoInverse } = rowSpaces(revealed, noise);
  const needed = blocks([product(C0, S), Ez]);
  const M = product(needed, pseudoInverse);
  const L = product(W, blocks([product(A, S), Ex]), pseudoInverse);
  if (largest(product(absolute(blocks([L], [M])), absolute(blocks([C2, Ey])))) > MAX_CANCELLATION * size) return null;
  const rounding = 1e-14 * frobenius(M) * frobenius(revealed);
  if (frobenius(add(needed, product(M, revealed), -1)) > 10 * noise + rounding) return null;
  const N = rowSpaces(transpose(revealed), noise).rest;

  // Each row is a prediction from the copy's state, w0 and u, plus a gain times the error in y.
  const known = (C: Matrix, first: Matrix, last: Matrix): Matrix =>
    blocks([
      product(C, transpose(W)),
      block(first, 0, 0, C.rows, r),
      zeros(C.rows, nmeas),
      block(last, 0, 0, C.rows, ncon),
    ]);
  const m = W.rows;
  const error = add(blocks([zeros(nmeas, m + r), identity(nmeas), zeros(nmeas, ncon)]), known(C2, D21, D22), -1);
  const predictions = blocks([product(W, known(A, B1, B2))], [known(C0, D11, D12)], [zeros(N.rows, error.cols)]);
  const whole = add(predictions, product(blocks([L], [M], [N]), error));
  const inputs = [...frame.channels, ...frame.measurements, ...frame.controls].map((unit) => 1 / unit);
  return {
    system: withGains(fromSystemMatrix(whole, m), inputs, frame.channels),
    sizes: range(r + N.rows).map((i) => size * (1 + frobenius(M)) * (frame.channels[i] ?? 1)),
  };
}

/** The system without the states that its outputs do not see. */
export function observablePart({ system: { A, B, C, D }, sizes }: Copy): Realization {
  const factors = sizes.map((size) => 1 / (size || 1));
  let { span: seen, rest } = rowSpaces(betweenGains(C, factors, []), NO_PATH);
  for (let step = 0; step < A.rows && rest.rows > 0; step++) {
    const more = rowSpaces(product(seen, scaled(A, 1 / (largest(A) || 1)), transpose(rest)), NO_PATH);
    if (more.span.rows === 0) break;
    [seen, rest] = [blocks([seen], [product(more.span, rest)]), product(more.rest, rest)];
  }
  if (rest.rows === 0) return { A, B, C, D };
  return { A: product(seen, A, transpose(seen)), B: product(seen, B), C: product(C, transpose(seen)), D };
}
