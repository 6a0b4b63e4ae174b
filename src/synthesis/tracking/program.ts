// The loop w2 f u = s r - g y around the plant b / a, for the command r = w1 / w2. With w2 v = g - s, the
// characteristic polynomial is k = w2 a f + b g and the error is w1 (a f + b v) / k.
import {
  divideAscending,
  maxNorm,
  oneNorm,
  type Polynomial,
  polynomialSum as sum,
  polynomialProduct as times,
} from "../../linalg/polynomial.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import { type GapProgram, gapOf, gapTerm, ratioBound } from "../fixed-structure/gap.js";
import type { Fraction } from "../fixed-structure/polynomials.js";

/** The highest powers of the delay in the controller's polynomials. Without `s` it has one degree of freedom. */
export interface TrackingDegrees {
  /** Of the polynomial on the control u. */
  f: number;
  /** Of the polynomial on the output y. */
  g: number;
  /** Of the polynomial on the command r. */
  s?: number;
}

export interface Tracking {
  readonly plant: Fraction;
  readonly command: Fraction;
  readonly numError: number;
  readonly denError: number;
}

export type Unknowns<T> = Readonly<Record<"f" | "g" | "s" | "v", readonly T[]>>;

const { add, convolve } = Affine;

/** Of g and s, the one of lower degree is free, and the other differs from it by a multiple of w2. */
function unknowns(lp: LinearModel, w2: Polynomial, degrees: TrackingDegrees): Unknowns<Affine> {
  const f = lp.vector("f", degrees.f + 1);
  const [G, S = G] = [degrees.g, degrees.s];
  const v = degrees.s === undefined ? [] : lp.vector("v", Math.max(0, Math.max(G, S) + 2 - w2.length));
  const free = lp.vector(S < G ? "s" : "g", Math.min(G, S) + 1);
  const other = add(free, convolve(w2, v), S < G ? 1 : -1);
  return S < G ? { f, g: other, s: free, v } : { f, g: free, s: other, v };
}

export function trackingProgram(problem: Tracking, degrees: TrackingDegrees): GapProgram & Unknowns<Affine> {
  const { plant, command, numError, denError } = problem;
  const [{ b, a }, { b: w1, a: w2 }] = [plant, command];
  const lp = new LinearModel();
  const { f, g, s, v } = unknowns(lp, w2, degrees);
  const k = add(convolve(times(w2, a), f), convolve(b, g));
  let gap = gapTerm(lp, k);
  if (numError > 0) gap = gap.plus(lp.norm1(g), -numError);
  if (denError > 0) gap = gap.plus(lp.norm1(convolve(w2, f)), -denError);
  const cost = (): Affine => {
    let peak = lp.normInf(add(convolve(times(w1, a), f), convolve(times(w1, b), v)));
    if (numError > 0) peak = peak.plus(lp.normInf(convolve(w1, v)), numError);
    if (denError > 0) peak = peak.plus(lp.normInf(convolve(w1, f)), denError);
    return peak;
  };
  return { lp, lead: k[0], gap, cost, f, g, s, v };
}

export interface TrackingLoop {
  /** Of the nominal plant. */
  readonly error: Fraction;
  readonly peak: number;
  /** What rounding may have done to the peak. */
  readonly rounding: number;
  /** Of the worst plant. */
  readonly margin: number;
  readonly upper: number;
}

/** The same formulas on numbers. */
export function trackingLoop(problem: Tracking, { f, g, v }: Unknowns<number>): TrackingLoop {
  const { plant, command, numError, denError } = problem;
  const [{ b, a }, { b: w1, a: w2 }] = [plant, command];
  const k = sum(times(w2, a, f), times(b, g));
  const numerator = times(w1, sum(times(a, f), times(b, v)));
  const sign = Math.sign(k[0]);
  const error = { b: numerator.map((x) => x / k[0] + 0), a: k.map((x) => x / k[0] + 0) };
  const gap = gapOf(k.map((x) => sign * x)) - numError * oneNorm(g) - denError * oneNorm(times(w2, f));
  const cost = maxNorm(numerator) + numError * maxNorm(times(w1, v)) + denError * maxNorm(times(w1, f));

  const size = (oneNorm(a) + denError) * oneNorm(w2) * oneNorm(f) + (oneNorm(b) + numError) * oneNorm(g);
  const cancelled = oneNorm(w1) * (oneNorm(a) * maxNorm(f) + oneNorm(b) * maxNorm(v));
  const terms = k.length + numerator.length;
  const upper = ratioBound(cost + terms * Number.EPSILON * cancelled, gap, size, terms);
  // After its numerator has ended, each sample of a superstable response is smaller than one before it.
  const peak = maxNorm(divideAscending(error.b, error.a, error.b.length).quotient);
  const rounding = (terms * Number.EPSILON * (cancelled + size * peak)) / gap;
  return { error, peak, rounding, margin: gap / Math.abs(k[0]), upper };
}
