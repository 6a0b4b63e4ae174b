// Null chains from the block Toeplitz matrices of Taylor coefficients (section 3.2).
import { svd } from "../../engine/linalg.js";
import { invalid, PeakgainError } from "../../errors.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  frobenius,
  identity,
  type Matrix,
  product,
  range,
  scaled,
  setBlock,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { requireWithin } from "../../model/limits.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { Complex, System } from "../../model/types.js";
import { finite, fraction, isRecord, oneOf, parseOptions } from "../../options.js";
import { type LocalSeries, localSeries } from "./taylor.js";

/** The options of `nullChains`. */
export interface NullChainOptions {
  /** "right", the default, gives columns x with H x = 0, and "left" rows y with y H = 0. */
  side?: "right" | "left";
  /** A singular value below this, relative to the system's size near the point, counts as zero; 1e-9 by default. */
  tolerance?: number;
}

/** One of the chains of `nullChains`. */
export interface NullChain {
  /** How many Taylor coefficients of H x vanish, for x = x1 + (1/z - point) x2 + ... */
  order: number;
  /** x1, x2, ..., as many as the order. A chain of order 0 has x1 only. */
  vectors: Complex[][];
}

const MAX_UNKNOWNS = 200;

function parsePoint(point: unknown): Complex {
  if (isRecord(point)) return { re: finite(point.re, "point.re"), im: finite(point.im, "point.im") };
  return { re: finite(point, "The point"), im: 0 };
}

/** Orthonormal columns that span the null space of matrix (14) with this many blocks. */
function nullSpace(coefficients: readonly Matrix[], size: number, tolerance: number): Matrix {
  const { rows, cols } = coefficients[0];
  const T = zeros(size * rows, size * cols);
  for (const i of range(size)) for (const j of range(i + 1)) setBlock(T, i * rows, j * cols, coefficients[i - j]);
  const { values, V } = svd(T);
  const rank = values.data.filter((value) => value > tolerance).length;
  return block(V, 0, rank, V.rows, V.cols - rank);
}

/** Step 1: the null spaces, while they grow. From size k - 1 to k they grow by the chains of order k or more. */
function growingNullSpaces({ coefficients }: LocalSeries, side: string, tolerance: number): Matrix[] {
  const spaces = [zeros(0, 0)];
  for (let size = 1; size <= coefficients.length; size++) {
    requireWithin(size * coefficients[0].cols, MAX_UNKNOWNS, "The number of unknowns in a chain");
    const space = nullSpace(coefficients, size, tolerance);
    if (space.cols <= spaces[size - 1].cols) return spaces;
    spaces.push(space);
  }
  throw invalid(
    `The system has ${side} null vectors at every point, so its chains do not end. It must have full rank.`,
  );
}

/** The combination of the columns of `space` whose first block is farthest from the orthonormal `heads`. */
function farthestChain(space: Matrix, heads: Matrix): { chain: Matrix; head: Matrix } {
  const top = block(space, 0, 0, heads.rows, space.cols);
  const { U, V } = svd(add(top, product(heads, transpose(heads), top), -1));
  return { chain: product(space, block(V, 0, 0, V.rows, 1)), head: block(U, 0, 0, U.rows, 1) };
}

/** The chain in the user's units, with an x1 of length 1. */
function exportChain(chain: Matrix, order: number, { parts, radius, units }: LocalSeries): NullChain {
  const width = parts * units.length;
  const X = build(
    chain.rows / width,
    width,
    (k, j) => (chain.data[k * width + j] * units[Math.floor(j / parts)]) / radius ** k,
  );
  const vectors = scaled(X, 1 / frobenius(block(X, 0, 0, 1, width)));
  const entry = (k: number, j: number): Complex => ({
    re: at(vectors, k, parts * j) + 0,
    im: parts === 2 ? at(vectors, k, 2 * j + 1) + 0 : 0,
  });
  return { order, vectors: range(X.rows).map((k) => units.map((_, j) => entry(k, j))) };
}

/**
 * An extended set of null chains of a discrete system H of full rank, at a value of 1/z (Diaz-Bobillo and Dahleh,
 * Definition 3.4), in decreasing order. The orders are the multiplicities of the zero in the Smith-McMillan form, and the
 * first vectors form a basis. The point must be exact to about `tolerance`: for a repeated zero, take the mean of the
 * computed ones, as `interpolationConditions` does.
 *
 * @example
 * nullChains({ b: [0.25, -1, 1] }, 0.5)[0].order; // => 2
 */
export function nullChains(system: System, point: Complex | number, options?: NullChainOptions): NullChain[] {
  const model = parseSystem(system);
  const centre = parsePoint(point);
  const { side = "right", tolerance = 1e-9 } = parseOptions(options, {
    side: oneOf("right", "left"),
    tolerance: fraction,
  });
  if (model.dt === 0) throw new PeakgainError("unsupported", "The system is continuous, and the chains are in 1/z.");
  const H = side === "right" ? realize(model) : dual(realize(model));
  if (H.D.rows < H.D.cols) {
    throw invalid(
      `A ${model.outputs} by ${model.inputs} system has ${side} null vectors everywhere. Take the other side.`,
    );
  }
  const series = localSeries(H, centre);
  const spaces = growingNullSpaces(series, side, tolerance);
  const width = series.parts * H.D.cols;

  // Steps 2 to 4. A computed basis has no zero blocks to strip, so each order is read from its own null space.
  const chains: NullChain[] = [];
  let heads = zeros(width, 0);
  for (let order = spaces.length - 1; order >= 0; order--) {
    const wanted = order > 0 ? spaces[order].cols - spaces[order - 1].cols : width;
    while (heads.cols < wanted) {
      const { chain, head } = farthestChain(order > 0 ? spaces[order] : identity(width), heads);
      const timesI = build(width, series.parts - 1, (j) => (j % 2 ? head.data[j - 1] : -head.data[j + 1]));
      heads = blocks([heads, head, timesI]);
      chains.push(exportChain(chain, order, series));
    }
  }
  return chains;
}
