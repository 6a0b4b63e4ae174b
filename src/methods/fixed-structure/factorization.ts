// Picasso and Colaneri, "A factorization approach for the l-infinity gain of discrete-time linear systems".
import type { Bounds } from "../../analysis/bounds.js";
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { add, blocks, build, identity, type Matrix, product } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import { parseOptions } from "../../options.js";
import { Job } from "../../solvers/job.js";
import { ratioBound } from "../../synthesis/fixed-structure/gap.js";
import { trueGain } from "../../synthesis/fixed-structure/loop.js";
import { least, most, rowMargins, rowSums } from "../../synthesis/superstable/margins.js";
import { sizedMatrix } from "../../synthesis/superstable/problem.js";
import { type FactorSide, type FirFactors, parseFactors, realizationOf, type Taps } from "./fir-factors.js";

/** The options of `factorizationBound`. */
export interface FactorizationOptions {
  /** A static gain K. The bounds are then for the loop from e to y under u = K y + e. */
  feedback?: number[][];
}

/** The result of `factorizationBound`. */
export interface FactorizationBound {
  /** The smaller of `bound` and `entrywise`. */
  upper: number;
  /** The true peak gain. */
  gain: Bounds;
  /** The peak gain of N. */
  normN: number;
  /** The peak gain of D. */
  normD: number;
  /** normN / (1 - normD), or null if normD is not below 1. */
  bound: number | null;
  /** The same argument on the matrices of the entries' own gains, which applies more often and is never larger. */
  entrywise: number;
  /** True if N has no negative tap and D no positive one, so that `upper` is the gain itself. */
  exact: boolean;
}

/** Under u = K y, D becomes D - K N on the right and D - N K on the left. */
export function underFeedback({ N, M, side }: Taps, K: Matrix): Taps {
  return { N, M: M.map((tap, k) => add(tap, side === "right" ? product(K, N[k]) : product(N[k], K), -1)), side };
}

function entryGains(taps: readonly Matrix[], rows: number, cols: number): Matrix {
  return build(rows, cols, (i, j) => taps.reduce((sum, tap) => sum + Math.abs(tap.data[i * cols + j]), 0));
}

/** |N| (I - |D|)^-1 on the right: from G = N - G D. It holds if the solution shows |D| to contract. */
function entrywiseBound(N: Matrix, D: Matrix, side: FactorSide): number {
  const ones = build(D.rows, 1, () => 1);
  const rest = add(identity(D.rows), D, -1);
  const shape = Array.from(solve(rest, ones)?.data ?? [0]);
  if (!(least(shape) > 0 && least(rowMargins(D, true, shape)) > 0)) return Infinity;
  const gains =
    side === "right"
      ? product(N, solve(rest, ones) ?? ones)
      : (solve(
          rest,
          product(
            N,
            build(N.cols, 1, () => 1),
          ),
        ) ?? ones);
  return most(rowSums(gains)) * (1 + 8 * (D.rows + 4) * Number.EPSILON * most(shape));
}

/** The bounds alone, which are infinite where they do not apply. */
export function boundsOf({ N, M, side }: Taps): Record<"normN" | "normD" | "bound" | "entrywise", number> {
  const gainsN = entryGains(N, N[0].rows, N[0].cols);
  const gainsD = entryGains(M.slice(1), M[0].rows, M[0].cols);
  const [normN, normD] = [gainsN, gainsD].map((gains) => most(rowSums(gains)));
  return {
    normN,
    normD,
    bound: ratioBound(normN, 1 - normD, 1, N.length),
    entrywise: entrywiseBound(gainsN, gainsD, side),
  };
}

/** `loop` is the system that the factors stand for. */
export function provedBound(taps: Taps, loop: () => Realization, job: Job): FactorizationBound {
  const { normN, normD, bound, entrywise } = boundsOf(taps);
  if (Math.min(bound, entrywise) === Infinity) {
    const message = `The bound does not apply, as D has the gain ${Number(normD.toPrecision(6))}, which is not below 1.`;
    throw new PeakgainError("inconclusive", `${message} The system may still be stable.`, {
      details: { normN, normD },
    });
  }
  const gain = trueGain(loop(), 1, job);
  const covering = (value: number): number => Math.max(value, gain.converged ? gain.upper : gain.lower);
  const exact =
    blocks([...taps.N]).data.every((x) => x >= 0) && taps.M.slice(1).every(({ data }) => data.every((x) => x <= 0));
  const upper = covering(Math.min(bound, entrywise));
  return { upper, gain, normN, normD, bound: bound < Infinity ? covering(bound) : null, entrywise: upper, exact };
}

/**
 * The bound normN / (1 - normD) on the peak gain of a factored system, its entrywise improvement and the true gain
 * (Picasso and Colaneri, theorems 1 and 2). With `feedback` K they are for the loop from e to y under u = K y + e.
 *
 * Without D it is the exact gain of a finite impulse response. Where neither bound applies the error is `inconclusive`,
 * with `normN` and `normD` in its `details`.
 *
 * @example
 * factorizationBound({ N: [[[2]]], D: [[[-0.5]]] }).upper.toFixed(6); // => "4.000000"
 */
export function factorizationBound(factors: FirFactors, options?: FactorizationOptions): FactorizationBound {
  const open = parseFactors(factors, "factors");
  const { rows, cols } = open.N[0];
  const { feedback } = parseOptions(options, { feedback: sizedMatrix(cols, rows) });
  if (feedback) requireStrictlyCausal(open.N[0]);
  requireWithin(open.M[0].rows * (open.M.length - 1), 1500, "The number of taps times the size of D");
  const taps = feedback ? underFeedback(open, feedback) : open;
  return provedBound(taps, () => realizationOf(taps), new Job({ timeLimit: 60 }));
}

export function requireStrictlyCausal(direct: Matrix): void {
  if (direct.data.every((x) => x === 0)) return;
  throw new PeakgainError("unsupported", "Under feedback, the factorization bound needs a system without feedthrough.");
}
