import { centredOrThrow } from "../../analysis/robust/verdicts.js";
import { requireMultiplier } from "../../analysis/robust-star/multiplier.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { at, largest, product, range } from "../../linalg/matrix.js";
import { markovLftOf } from "../../model/lft.js";
import type { System, Uncertain } from "../../model/types.js";
import type { Lft } from "../../model/uncertain.js";
import type { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import {
  diagonalMultiplier,
  type Entry,
  entryOf,
  fixedBound,
  type Multiplier,
  requireBelow,
  wholeMultiplier,
} from "./head-terms.js";
import { channelVertices, parseSplit, type Split, type SplitOptions } from "./split.js";

const REDUCTIONS = ["shared", "nested", "block-diagonal", "repeated", "fixed", "fixed-last"] as const;
/**
 * A smaller family of multipliers for `robustHeadBound`.
 *
 * @useDeclaredType
 */
export type MultiplierReduction = (typeof REDUCTIONS)[number];

/** The options of `robustHeadBound`. */
export interface RobustHeadOptions extends SplitOptions {
  /**
   * "full" by default. "shared", "nested", "block-diagonal", "repeated" and "fixed" are the reductions (a) to (e) of
   * section 2.5.4, and "fixed-last" is (e) for the last Markov parameter alone. "none" takes every sequence of corners
   * instead, which is exact for arbitrary variation.
   */
  multipliers?: "full" | MultiplierReduction | "none";
}

/** The result of `robustHeadBound`. */
export interface RobustHead {
  /** A bound on the peak gain of the Markov parameters 0 to `last`. */
  upper: number;
  /** `[time][output][input]`: a bound on the size of each entry. */
  terms: number[][][];
}

/** The bounds on one entry of each Markov parameter. */
type Column = (i: number, j: number) => Promise<number[]>;

/** The bounds on these entries with the smallest sum. `multipliers` gives those for the signs 1 and -1, or null to skip one. */
async function smallestBounds(
  { corners, tolerance, job }: Split<MultiplierReduction>,
  entries: readonly Entry[],
  multipliers: (sdp: SemidefiniteModel) => (Multiplier | null)[],
): Promise<number[]> {
  const sdp = new SemidefiniteModel();
  const bounds = entries.map(() => sdp.scalar("a bound"));
  multipliers(sdp).forEach((multiplier, side) => {
    if (multiplier)
      for (const [k, entry] of entries.entries()) requireBelow(sdp, entry, 1 - 2 * side, multiplier, bounds[k]);
  });
  const sum = bounds.reduce((total: AffineMatrix, bound) => total.plus(bound));
  const size = corners.reduce((peak, { B, C, D }) => Math.max(peak, largest(D), largest(product(C, B))), 0);
  const result = await sdp.minimize(sum, { tolerance, absoluteTolerance: 1e-3 * tolerance * size }, job);
  if (result.verified || job.expired) return bounds.map((bound) => result.scalar(bound));
  throw new PeakgainError(
    "inconclusive",
    "No multiplier of this kind was found. The system may not be well posed for all its parameters.",
  );
}

/** Each Markov parameter, and without "shared" each sign, is a program of its own. */
function separate(split: Split<MultiplierReduction>, markovs: readonly Lft[]): Column {
  const { lft, last, multipliers } = split;
  const isFixed = (k: number): boolean => multipliers === "fixed" || (multipliers === "fixed-last" && k === last);
  const given = markovs.map((_, k) => (isFixed(k) ? markovLftOf(lft, k) : null));
  const vertices = markovs.map((_, k) => (isFixed(k) ? [[]] : channelVertices(split, k + 1)));
  for (const own of vertices) requireMultiplier(own[0].length, own.length);
  const sides =
    multipliers === "shared"
      ? [[true, true]]
      : [
          [true, false],
          [false, true],
        ];
  return async (i, j) => {
    const column: number[] = [];
    for (const [k, markov] of markovs.entries()) {
      const fixed = given[k];
      let bound = fixed ? fixedBound(fixed, entryOf(fixed, i, j)) : 0;
      for (const used of fixed ? [] : sides) {
        const [found] = await smallestBounds(split, [entryOf(markov, i, j)], (sdp) => {
          const multiplier = wholeMultiplier(sdp, vertices[k]);
          return used.map((isUsed) => (isUsed ? multiplier : null));
        });
        bound = Math.max(bound, found);
      }
      column.push(bound);
    }
    return column;
  };
}

/** The Markov parameters share their multipliers, so one program bounds them all. */
function coupled(split: Split<MultiplierReduction>, markovs: readonly Lft[]): Column {
  const { last, multipliers } = split;
  const vertices = channelVertices(split, multipliers === "nested" ? last + 1 : 1);
  const multiplier = (sdp: SemidefiniteModel): Multiplier =>
    multipliers === "nested"
      ? wholeMultiplier(sdp, vertices)
      : diagonalMultiplier(sdp, vertices, multipliers === "repeated" ? 1 : last + 1);
  return (i, j) =>
    smallestBounds(
      split,
      markovs.map((markov) => entryOf(markov, i, j)),
      (sdp) => [multiplier(sdp), multiplier(sdp)],
    );
}

function overCorners(corners: readonly Realization[], last: number): Column {
  const responses = [corners.map(({ D }) => D)];
  for (let k = 1, reached = corners.map(({ B }) => B); k <= last; k++) {
    responses.push(reached.flatMap((X) => corners.map(({ C }) => product(C, X))));
    if (k < last) reached = reached.flatMap((X) => corners.map(({ A }) => product(A, X)));
  }
  return async (i, j) => responses.map((all) => all.reduce((peak, G) => Math.max(peak, Math.abs(at(G, i, j))), 0));
}

/**
 * A bound on the peak gain of the Markov parameters 0 to `last` of an uncertain system (Rieber 2007, theorems 2.7 and
 * 2.10, sections 2.5.3 and 2.5.4). Added to `robustTailBound`, it bounds the worst peak gain.
 *
 * Each entry of each Markov parameter is bounded at its own worst parameters, so the sum does not converge to the
 * worst gain, which `robustPeakGain` gives. Entry k takes a semidefinite program for each sign, with 2 s^2 variables
 * for s = (k + 1) times the size of the uncertainty channel.
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: 0, max: 0.5, A: [[1]] }] };
 * (await robustHeadBound(lag, { last: 2 })).upper.toFixed(4); // => "1.5000"
 */
export async function robustHeadBound(system: Uncertain<System>, options: RobustHeadOptions): Promise<RobustHead> {
  const split = parseSplit(system, options, [...REDUCTIONS]);
  const { lft, corners, last, multipliers } = split;
  const centred = centredOrThrow(lft);
  let column: Column;
  if (multipliers === "none") {
    channelVertices(split, last + 1);
    column = overCorners(corners, last);
  } else {
    const markovs = range(last + 1).map((k) => markovLftOf(centred, k));
    column = (["nested", "block-diagonal", "repeated"].includes(multipliers) ? coupled : separate)(split, markovs);
  }
  const { rows, cols } = corners[0].D;
  const terms = range(last + 1).map(() => range(rows).map((): number[] => []));
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) for (const [k, bound] of (await column(i, j)).entries()) terms[k][i][j] = bound;
  }
  const sums = range(rows).map((i) => terms.flatMap((term) => term[i]).reduce((sum, bound) => sum + bound, 0));
  return { upper: Math.max(...sums), terms };
}
