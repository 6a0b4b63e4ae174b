// The l1 norm of a left fraction: the sum of a head, and Hankel bounds on the tail (Hurak 2004, chapter 4).
//
// Whatever the head g is, D^-1 N = g + D^-1 R with R = N - D g, in powers of 1/z. The coefficients of R past the end
// of g are the tail's numerator. Those before it hold all that is wrong with g: rounding and, after an FFT, the
// tail's numerator again with the opposite sign, which is the aliasing.
import { type Bounds, hasConverged } from "../../analysis/bounds.js";
import { gainOf, NORM_CHECKS, type NormOptions, requestFor } from "../../analysis/peak-gain.js";
import { divideByFourier } from "../../engine/polynomial.js";
import type { Realization } from "../../engine/response.js";
import { block, identity, type Matrix, product, range, zeros } from "../../linalg/matrix.js";
import { oneNorm, padded, polynomialSum } from "../../linalg/polynomial.js";
import {
  entryProduct,
  entrySum,
  fromSequence,
  type PolynomialRows,
  rowNorms,
  toSequence,
} from "../../linalg/polynomial-matrix.js";
import { dual } from "../../linalg/realization.js";
import { markovParameters } from "../../linalg/sequence.js";
import { requireFinite } from "../../model/finite.js";
import { fromDoubles, modelOf } from "../../model/model.js";
import { oneOf, parseOptions } from "../../options.js";
import {
  type Denominator,
  gramianFactor,
  hankelValues,
  inDelays,
  type LeftFraction,
  lowCoefficients,
  observerRealization,
  parseFraction,
  wellBased,
} from "./fraction.js";

/** The options of `leftFractionGain`. */
export interface FractionGainOptions extends NormOptions {
  /** How the head is found: by long "division" (version I, the default) or by "fft" (version II). */
  method?: "division" | "fft";
}

/** The result of `leftFractionGain`. */
export interface FractionGain extends Bounds {
  /** Bounds on the gain to each output. */
  rows: { lower: number[]; upper: number[] };
  /** The length of the head. */
  samples: number;
}

/** The most numbers that the head, or the values of D on the circle, may have. */
const MAX_VALUES = 2 ** 20;

interface Problem {
  readonly system: Realization;
  readonly degrees: readonly number[];
  /** In powers of 1/z. */
  readonly D: PolynomialRows;
  readonly N: PolynomialRows;
  /** The system in a good basis, with the coefficients of a numerator as its inputs. */
  readonly tail: Realization;
  /** The factor of the observability Gramian of each output, in that basis. */
  readonly observed: readonly Matrix[];
  /** Bounds on the 1-norm of each entry of D^-1. */
  readonly amplification: number[][];
}

interface RowBounds {
  readonly lower: number;
  readonly upper: number;
  /** Whether the tail is lost in the rounding, so that no longer head can help. */
  readonly exhausted: boolean;
}

function amplificationOf(denominator: Denominator, timeLimit?: number): number[][] {
  const { degrees } = denominator;
  const powers = degrees.map((degree, i) => degrees.map((_, j) => (i === j ? [...padded([], degree), 1] : [])));
  const inverse = modelOf(fromDoubles(observerRealization(denominator, powers)), 1);
  return gainOf(inverse, requestFor({ tolerance: 0.1, timeLimit })).entries.upper;
}

function headOf({ system, D, N }: Problem, aliased: boolean, samples: number): PolynomialRows {
  const head = aliased
    ? divideByFourier(toSequence(D), toSequence(N), D.length, samples)
    : markovParameters(system, samples, false);
  return fromSequence(requireFinite(head, "The response"), D.length);
}

/** For each row of N - D g, a bound on the rounding in forming it and the observer form, for a response of these `sums`. */
function roundingOf({ D, N, degrees }: Problem, sums: readonly number[]): number[] {
  return rowNorms(N).map((size, i) => {
    const terms = D[i].reduce((sum, entry, j) => sum + oneNorm(entry) * sums[j], size);
    return (degrees[i] + D.length + 2) * Number.EPSILON * terms;
  });
}

function boundsFrom(problem: Problem, head: PolynomialRows, samples: number, aliased: boolean): RowBounds[] {
  const { system, degrees, tail, observed, amplification } = problem;
  const R = entrySum(problem.N, entryProduct(problem.D, head), -1);
  const unwrapped = (entry: number[]): number[] =>
    polynomialSum(entry.slice(0, samples), aliased ? entry.slice(samples) : []);
  const defects = rowNorms(R.map((row) => row.map(unwrapped)));
  const numerator = R.map((row, i) => row.map((entry) => padded(entry.slice(samples), degrees[i]).reverse()));
  const reached = gramianFactor(dual({ ...tail, B: product(tail.B, lowCoefficients(numerator, degrees)) }));
  const sums = rowNorms(head);
  const tails = observed.map((factor) => {
    const values = hankelValues(factor, reached);
    return { least: values[0] ?? 0, most: 2 * Math.sqrt(system.D.cols) * oneNorm(values) };
  });
  const rounding = roundingOf(
    problem,
    sums.map((sum, i) => sum + tails[i].most),
  );
  return sums.map((sum, i) => {
    const amplified = (errors: number[]): number => oneNorm(errors.map((error, l) => amplification[i][l] * error));
    const error = amplified(rounding) + amplified(defects) + (samples + system.D.cols) * Number.EPSILON * sum;
    const { least, most } = tails[i];
    return {
      lower: Math.max(0, sum + (aliased ? 0 : least) - error),
      upper: sum + (aliased ? 2 : 1) * most + error,
      exhausted: most <= 0.1 * Math.min(error, sum),
    };
  });
}

/**
 * The peak gain of a stable, proper left fraction D(z)^-1 N(z), by the two algorithms of Hurak (2004, chapter 4).
 *
 * The head doubles until the bounds agree to `tolerance`, 1e-9 by default. The tail of each output lies from its
 * largest Hankel singular value to 2 sqrt(inputs) times their sum; the thesis has the number of outputs there, which
 * fails. The bounds include the aliasing of the FFT and the rounding of the head, but not that of the singular values.
 *
 * @example
 * leftFractionGain({ D: [0.5, 1], N: [0, 1] }, { method: "fft" }).upper.toFixed(6); // => "2.000000"
 */
export function leftFractionGain(fraction: LeftFraction, options?: FractionGainOptions): FractionGain {
  const settings = parseOptions(options, { ...NORM_CHECKS, method: oneOf("division", "fft") });
  const { tolerance, deadline } = requestFor(settings);
  const { denominator, N, system } = parseFraction(fraction);
  const { degrees } = denominator;
  const aliased = settings.method === "fft";
  const { rows: outputs, cols: inputs } = system.D;
  const n = system.A.rows;
  const tail = wellBased({ ...system, B: identity(n), D: zeros(outputs, n) }, deadline);
  const problem = {
    system,
    tail,
    degrees,
    D: inDelays(denominator.D, degrees),
    N: inDelays(N, degrees),
    amplification: amplificationOf(denominator, settings.timeLimit),
    observed: range(outputs).map((i) => gramianFactor({ ...tail, C: block(tail.C, i, 0, 1, n) })),
  };
  for (let samples = 2 ** Math.ceil(Math.log2(Math.max(63, ...degrees) + 1)); ; samples *= 2) {
    const bounds = boundsFrom(problem, headOf(problem, aliased, samples), samples, aliased);
    const rows = { lower: bounds.map(({ lower }) => lower), upper: bounds.map(({ upper }) => upper) };
    const [lower, upper] = [Math.max(...rows.lower), Math.max(...rows.upper)];
    const converged = hasConverged(lower, upper, { tolerance, absoluteTolerance: 0 });
    const isLast = 2 * samples * outputs * Math.max(outputs, inputs) > MAX_VALUES || performance.now() > deadline;
    if (converged || isLast || bounds.every(({ exhausted }) => exhausted)) {
      return { lower, upper, converged, rigorous: false, rows, samples };
    }
  }
}
