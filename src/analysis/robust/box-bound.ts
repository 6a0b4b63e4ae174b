// An upper bound on the gain for all constant parameters in a box. Its error falls with the square of the box's size.
//
// With the box centred, the system is M11 + M10 Delta M01 + M10 Delta M00 Delta inv(I - M00 Delta) M01. The norm of
// the first two terms is convex in the parameters, so it is largest at a corner. The small-gain test bounds the third.
import type { Realization } from "../../engine/response.js";
import { type Expansion, expansion, neumannSeries } from "../../engine/robust.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  dot,
  type Matrix,
  product,
  range,
  rowVector,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { channelSize, corners, type Lft, lftBlocks, perChannel } from "../../model/uncertain.js";
import { entryNorms, loopPeaks, modelOfRealization, perronVector, rowTotals, spectralRadius } from "./small-gain.js";

export interface Accuracy {
  readonly tolerance: number;
  /** A gain that some parameters are known to reach. */
  readonly reached: number;
  readonly deadline: number;
}

export interface BoxBound {
  /** A lower bound on the gain at the centre. */
  readonly centre: number;
  /** Infinity if the small-gain test fails on this box. */
  readonly upper: number;
  /** The spectral radius of a test that failed. */
  readonly radius: number;
  /** The corner that is worst to first order, as -1 or 1 for each parameter, and the gain expected there. */
  readonly corner: number[];
  readonly expected: number;
  /** How much each parameter's range adds to the error of the bound. */
  readonly blame: number[];
}

/** With more parameters, one norm for each corner costs more than it saves. */
const MAX_CORNER_NORMS = 6;

export function ownersOf({ parameters }: Lft): number[] {
  return perChannel(parameters, range(parameters.length));
}

/** M11 + M10 Delta M01 at a corner. */
function firstOrder(lft: Lft, corner: readonly number[]): Realization {
  const { A, B0, B1, C0, C1, D01, D10, D11 } = lftBlocks(lft);
  const signs = perChannel(lft.parameters, corner);
  const signed = (X: Matrix): Matrix => build(X.rows, X.cols, (i, j) => signs[i] * at(X, i, j));
  const [fromState, fromInput] = [signed(C0), signed(D01)];
  return {
    A: blocks([A, zeros(A.rows, A.rows)], [product(B0, fromState), A]),
    B: blocks([B1], [product(B0, fromInput)]),
    C: blocks([add(C1, product(D10, fromState)), C1]),
    D: add(D11, product(D10, fromInput)),
  };
}

/** The expansion from the proved norms of `peakGain`, which serve any system. */
function provedExpansion(lft: Lft, { tolerance, deadline }: Accuracy): Expansion {
  const measure = (system: Realization) => entryNorms(modelOfRealization(system, lft.dt), tolerance / 100, deadline);
  const owners = ownersOf(lft);
  const [m, d] = [owners.length, lft.parameters.length];
  const { lower, upper } = measure(lft.system);
  const p = upper.rows - m;
  const through = build(d * p, m, (k, j) => (owners[j] === Math.floor(k / p) ? at(upper, m + (k % p), j) : 0));
  const tried = d > 0 && d <= MAX_CORNER_NORMS && loopPeaks(upper, m) ? corners(lft.parameters) : [];
  const linear = tried.map((corner) => rowTotals(measure(firstOrder(lft, corner)).upper, 0).data);
  const worst = range(p).map((o) => linear.reduce((best, own, k) => (own[o] > linear[best][o] ? k : best), 0));
  const centre = rowTotals(lower, m).data;
  return {
    norms: blocks([upper], [product(through, block(upper, 0, 0, m, upper.cols))]),
    gains: build(p, 3, (o, k) => [centre[m + o], linear[worst[o]]?.[o] ?? Infinity, 0][k]),
    corners: build(p, d, (o, i) => tried[worst[o]]?.[i] ?? 1),
  };
}

function expand(lft: Lft, accuracy: Accuracy): Expansion {
  const { A, B, C, D } = lft.system;
  const { tolerance, reached } = accuracy;
  const [S, owners] = [blocks([A, B], [C, D]), rowVector(Float64Array.from(ownersOf(lft)))];
  for (const share of lft.dt > 0 ? [1e-4, 1e-10] : []) {
    const found = expansion(S, A.rows, owners, lft.parameters.length, share * tolerance);
    if (!found?.norms.data.every(Number.isFinite)) break;
    const column = (k: number): number => Math.max(...range(found.gains.rows).map((o) => at(found.gains, o, k)));
    if (column(2) <= 0.02 * tolerance * Math.max(reached, column(1))) return found;
  }
  return provedExpansion(lft, accuracy);
}

/** The bound on an LFT whose ranges are all [-1, 1]. Throws as `peakGain` does if its centre is not stable. */
export function boxBound(lft: Lft, accuracy: Accuracy): BoxBound {
  const { norms, gains, corners: worst } = expand(lft, accuracy);
  const [owners, m, d, p] = [ownersOf(lft), channelSize(lft.parameters), lft.parameters.length, gains.rows];
  const centre = Math.max(...range(p).map((o) => Math.max(0, at(gains, o, 0) - at(gains, o, 2))));
  const byParameter = (left: Float64Array, right: Float64Array): number[] =>
    range(d).map((i) => owners.reduce((sum, owner, j) => (owner === i ? sum + left[j] * right[j] : sum), 0));
  const cornerOf = (o: number): number[] => Array.from(block(worst, o, 0, 1, d).data);
  const M00 = block(norms, 0, 0, m, m);
  const peaks = loopPeaks(block(norms, 0, 0, m + p, norms.cols), m);
  if (!peaks) {
    const radius = Math.max(1, spectralRadius(M00));
    const blame = byParameter(perronVector(transpose(M00), radius), perronVector(M00, radius));
    return { centre, upper: Infinity, radius, corner: cornerOf(0), expected: 0, blame };
  }
  const channel = block(peaks, 0, 0, m, 1);
  const rowOf = (i: number): Matrix => block(norms, i, 0, 1, m);
  const paths = (o: number): Matrix[] => range(d).map((i) => rowOf(m + p + i * p + o));
  const remainders = range(p).map((o) => paths(o).reduce((sum, path) => sum + dot(path, channel), 0));
  const uppers = range(p).map((o) => Math.min(peaks.data[m + o], at(gains, o, 1) + remainders[o]));
  const upper = Math.max(...uppers);
  const o = uppers.indexOf(upper);
  // The elasticities of the remainder, or of the first-order term where that is what holds the bound up.
  const isSecondOrder =
    at(gains, o, 1) < Infinity && remainders[o] > (upper - Math.max(centre, accuracy.reached)) / 1e3;
  const weights = isSecondOrder ? paths(o).reduce((sum, path) => add(sum, path), zeros(1, m)) : rowOf(m + o);
  const adjoint = neumannSeries(transpose(M00), transpose(weights)) ?? weights;
  const blame = byParameter(adjoint.data, channel.data).map((share, i) =>
    isSecondOrder ? share + dot(paths(o)[i], channel) : share,
  );
  return { centre, upper, radius: 0, corner: cornerOf(o), expected: at(gains, o, 1), blame };
}
