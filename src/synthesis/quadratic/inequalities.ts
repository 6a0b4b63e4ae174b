// The matrix inequalities of robust quadratic performance, in the dual form that is linear in Y = inv(X) and F Y.

import type { Realization } from "../../engine/response.js";
import {
  block,
  blocks,
  diagonal,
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
import { requireWithin } from "../../model/limits.js";
import {
  channelSize,
  corners,
  frozen,
  type Lft,
  lftBlocks,
  type ParameterRange,
  perChannel,
} from "../../model/uncertain.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import type { SemidefiniteModel } from "../../solvers/sdp/model.js";

export interface Dissipation {
  readonly discrete: boolean;
  readonly Y: AffineMatrix;
  /** [A; C] Y and [B; D]. */
  readonly NY: AffineMatrix;
  readonly W: AffineMatrix;
  /** What the rows of NY may spend, and the weight of the columns of W. */
  readonly supply: AffineMatrix;
  readonly weight: AffineMatrix;
  /** Columns that span the rows on which the inequality has to hold; all by default. */
  readonly kernel?: Matrix;
  /** About [A; C], by which the rows are sorted into fast and slow ones. */
  readonly N: Matrix;
}

/** Each corner of the box has an inequality of its own. */
const MAX_PARAMETERS = 10;
const DENSE = 0.6;

export function cornersOf(parameters: readonly ParameterRange[]): number[][] {
  requireWithin(parameters.length, MAX_PARAMETERS, "The number of parameters of a quadratic design");
  return corners(parameters);
}

/**
 * The same span, with the directions in which N is large apart from the others. A stiff mode that is spread over all
 * the rows would drown the slow ones' margins in its rounding. A sparse N has them apart already.
 */
function fastFirst(rows: Matrix, N: Matrix): Matrix {
  const A = N.data.subarray(0, N.cols * N.cols);
  if (A.filter((x) => x !== 0).length <= DENSE * A.length) return rows;
  const { span, rest } = rowSpaces(product(transpose(N), rows), 0);
  return product(rows, transpose(blocks([span], [rest])));
}

export function dissipate(
  sdp: SemidefiniteModel,
  { discrete, Y, NY, W, supply, weight, kernel, N }: Dissipation,
): void {
  const E = block(identity(NY.rows), 0, 0, Y.rows, NY.rows);
  const main = discrete ? supply.plus(Y.congruence(E)) : supply.minus(NY.times(E).plusTranspose());
  const rows = kernel ?? identity(NY.rows);
  if (rows.cols === 0) return;
  const outer = discrete ? rows : fastFirst(rows, N);
  const side = AffineMatrix.of(transpose(outer)).times(discrete ? AffineMatrix.blocks([[W, NY]]) : W);
  const corner = discrete ? AffineMatrix.blockDiagonal(weight, Y) : weight;
  sdp.atLeast(
    AffineMatrix.blocks([
      [main.congruence(outer), side],
      ["*", corner],
    ]),
    0,
  );
}

/**
 * The pieces for a system whose first r channels have the dual `multiplier`, of size 2 r, and whose others have the
 * gain `level`: (3.19) and (4.33) of Rieber 2007.
 */
export function piecesOf(
  { A, B, C, D }: Realization,
  Y: AffineMatrix,
  level: AffineMatrix,
  multiplier?: AffineMatrix,
): Omit<Dissipation, "discrete"> {
  const [n, r] = [A.rows, (multiplier?.rows ?? 0) / 2];
  const [rows, inputs] = [n + D.rows, blocks([B], [D])];
  const outputs = level.timesIdentity(D.rows - r).congruence(block(identity(rows), n + r, 0, D.rows - r, rows));
  const O = blocks([block(inputs, 0, 0, rows, r), scaled(block(identity(rows), 0, n, rows, r), -1)]);
  return {
    Y,
    N: blocks([A], [C]),
    NY: AffineMatrix.of(blocks([A], [C])).times(Y),
    W: AffineMatrix.of(block(inputs, 0, r, rows, D.cols - r)),
    supply: multiplier && r > 0 ? outputs.plus(multiplier.congruence(transpose(O))) : outputs,
    weight: level.timesIdentity(D.cols - r),
  };
}

/** A dual multiplier [Q S; S' R] that is valid at the corners, and so on the box: (3.18), or (4.34) and (4.35). */
export function cornerMultiplier(
  sdp: SemidefiniteModel,
  parameters: readonly ParameterRange[],
  values: number[][],
  full: boolean,
): AffineMatrix {
  const r = channelSize(parameters);
  const [Q, R] = [sdp.symmetric("Q", r), sdp.symmetric("R", r)];
  const multiplier = AffineMatrix.blocks([
    [Q, full ? sdp.matrix("S", r, r) : zeros(r, r)],
    ["*", R],
  ]);
  if (r === 0) return multiplier;
  sdp.atLeast(R, 0);
  for (const corner of values) {
    const gains = perChannel(parameters, corner);
    const Delta = diagonal(gains);
    sdp.atMost(multiplier.congruence(blocks([scaled(identity(r), -1)], [Delta])), 0);
  }
  return multiplier;
}

/** A variable above the norm of a symmetric matrix. */
export function normBound(sdp: SemidefiniteModel, matrix: AffineMatrix): AffineMatrix {
  const bound = sdp.scalar("norm");
  for (const sign of [-1, 1]) sdp.atMost(matrix.times(sign), bound);
  return bound;
}

/** Whether the system's matrices are affine in the parameters, so that the corners settle everything. */
export function isAffineLft(lft: Lft): boolean {
  return largest(lftBlocks(lft).D00) === 0;
}

export function vertices(lft: Lft): Realization[] {
  return cornersOf(lft.parameters).flatMap((corner) => frozen(lft, corner) ?? []);
}

/** The diagonal of the block R of a multiplier. */
export function channelWeights(multiplier: Matrix): number[] {
  const r = multiplier.rows / 2;
  return range(r, r).map((k) => multiplier.data[k * (2 * r + 1)]);
}
