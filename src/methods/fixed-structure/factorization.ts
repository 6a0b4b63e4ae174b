// Picasso and Colaneri, "A factorization approach for the l-infinity gain of discrete-time linear systems".
import type { Bounds } from "../../analysis/bounds.js";
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { add, block, blocks, build, identity, type Matrix, product, range, toRows } from "../../linalg/matrix.js";
import { oneNorm } from "../../linalg/polynomial.js";
import { dual } from "../../linalg/realization.js";
import { formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { requireFinite } from "../../model/convert.js";
import { requireWithin } from "../../model/limits.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { integer, oneOf, parseOptions } from "../../options.js";
import { Affine, type LinearTermRows } from "../../solvers/affine.js";
import { LinearModel, type LinearOptions } from "../../solvers/builder.js";
import { JOB_CHECKS, Job } from "../../solvers/job.js";
import { finiteSequence } from "../../synthesis/fixed-order/common-denominator.js";
import { MAX_DEGREE, ratioBound } from "../../synthesis/fixed-structure/gap.js";
import { illConditioned, trueGain } from "../../synthesis/fixed-structure/loop.js";
import { requireDiscrete } from "../../synthesis/fixed-structure/polynomials.js";
import { least, most, rowMargins, rowSums } from "../../synthesis/superstable/margins.js";
import { sizedMatrix } from "../../synthesis/superstable/problem.js";
import {
  conditioned,
  exportFactors,
  FACTOR_METHODS,
  type FactorMethod,
  type FactorSide,
  type FirFactors,
  factorizes,
  factorsBy,
  flipped,
  parseFactors,
  realizationOf,
  rightFactors,
  sideCheck,
  type Taps,
} from "./fir-factors.js";

/** The options of `firFactors`. */
export interface FirFactorsOptions {
  /** `"deadbeat"` by default. */
  method?: FactorMethod;
  /** `"right"` by default. */
  side?: FactorSide;
}

/** The options of `bestFirFactors`. */
export interface BestFirFactorsOptions extends LinearOptions {
  /** The length of N and of D. */
  taps: number;
  /** `"right"` by default. */
  side?: FactorSide;
}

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

const MAX_FACTORED_STATES = 200;

export function parseFactored(system: unknown): Realization & { readonly dt: number } {
  const model = parseSystem(system);
  requireDiscrete(model.dt, "system");
  const realization = realize(model);
  requireWithin(realization.A.rows, MAX_FACTORED_STATES, "For a factorization, the number of states");
  return { ...realization, dt: model.dt };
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
 * Factors of finite impulse response for a discrete system, which hold to 1e-8 (Picasso and Colaneri, remark 2).
 *
 * `"deadbeat"` (default) takes them from a state feedback that reaches zero, `"common"` from the least common
 * denominator of all entries, and `"columns"` from that of each column, or of each row on the left. None is always best.
 *
 * @example
 * firFactors({ num: [2], den: [1, -0.5], dt: 1 }); // => { N: [[[2]]], D: [[[-0.5]]], side: "right" }
 */
export function firFactors(system: System, options?: FirFactorsOptions): FirFactors {
  const G = parseFactored(system);
  const { method = "deadbeat", side = "right" } = parseOptions(options, {
    method: oneOf(...FACTOR_METHODS),
    side: sideCheck,
  });
  return exportFactors(factorsBy(conditioned(G), method, side));
}

/**
 * Of all factors with this many taps, those with the least normN / (1 - normD), by one linear program. For a stable
 * system that bound tends to the peak gain as the taps grow. With too few the error is `inconclusive`.
 *
 * @example
 * const factors = await bestFirFactors({ b: [0, 1], a: [1, -1.2, 0.36] }, { taps: 40 });
 * factorizationBound(factors).upper.toFixed(4); // => "6.2500"
 */
export async function bestFirFactors(system: System, options: BestFirFactorsOptions): Promise<FirFactors> {
  const given = conditioned(parseFactored(system));
  const length = integer(1, MAX_DEGREE);
  const checks = { taps: length, side: sideCheck, signal: JOB_CHECKS.signal, timeLimit: JOB_CHECKS.timeLimit };
  const { taps = length(undefined, "taps"), side = "right", ...settings } = parseOptions(options, checks);
  const G = side === "right" ? given : dual(given);
  const [n, m] = [G.A.rows, G.D.cols];
  const [A, B, C, D] = [G.A, G.B, G.C, G.D].map(toRows);

  // Everything is multiplied by s = 1 / (1 - normD).
  const lp = new LinearModel();
  const s = lp.variable("s");
  const M = [
    toRows(identity(m)).map((row) => row.map((x) => s.times(x))),
    ...range(taps).map(() => lp.matrix("D", m, m)),
  ];
  const X = finiteSequence(lp, [n, m], taps, (state, k) =>
    Affine.addMatrices(Affine.product(A, state), Affine.product(B, M[k])),
  );
  const N = M.map((tap, k) =>
    n > 0 ? Affine.addMatrices(Affine.product(D, tap), Affine.product(C, X[k])) : Affine.product(D, tap),
  );
  const norm = (list: LinearTermRows[]): Affine => {
    const lines = list.map((tap) => (side === "right" ? tap : range(m).map((j) => tap.map((row) => row[j]))));
    return lp.rowSumNorm(lines[0].map((_, i) => lines.flatMap((tap) => Array.from(tap[i]))));
  };
  lp.atMost(norm(M.slice(1)), s.minus(1));
  const result = await lp.minimize(norm(N), new Job(settings));
  if (result.status === "infeasible") {
    const message = `No factors with ${taps} taps have a D of gain below 1. The system may still be stable: try more taps.`;
    throw new PeakgainError("inconclusive", message);
  }
  const values = M.map((tap) => result.value(tap));
  const found = rightFactors(
    G,
    values.map((tap) => build(m, m, (i, j) => tap[i][j] / result.value(s))),
  );
  if (!factorizes(G, found, 1e-7)) throw illConditioned();
  return exportFactors(side === "right" ? found : flipped(found));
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

/**
 * The peak gain of a stable discrete system whose A, B, C and D have no negative entry: the largest row sum of its gain
 * at frequency 0 (Picasso and Colaneri, proposition 1). For any other system the error is `inconclusive`.
 *
 * @example
 * positiveSystemGain({ A: [[0.5]], B: [[1, 2]], C: [[1]], dt: 1 }).gain; // => 6
 */
export function positiveSystemGain(system: System): { gain: number } {
  const model = parseSystem(system);
  requireDiscrete(model.dt, "system");
  const G = realize(model);
  const { A, B, C, D } = G;
  const negative = (["A", "B", "C", "D"] as const).find((name) => G[name].data.some((x) => x < 0));
  if (negative) {
    const message = `${negative} has a negative entry, so the impulse response may too, and its sum is only a lower bound.`;
    throw new PeakgainError("inconclusive", `${message} peakGain takes any system.`);
  }
  const states = solve(add(identity(A.rows), A, -1), blocks([build(A.rows, 1, () => 1), B]));
  if (!states || toRows(states).some(([x]) => !(x > 0))) {
    throw new PeakgainError(
      "unstable",
      `The system is unstable: it has a pole at ${formatPole(leastStableFirst(spectrum(A), true)[0])}.`,
    );
  }
  const gains = add(D, product(C, block(states, 0, 1, A.rows, B.cols)));
  return { gain: most(toRows(requireFinite(gains, "The gain")).map(oneNorm)) };
}
