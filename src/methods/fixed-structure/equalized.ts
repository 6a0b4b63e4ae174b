import { invalid, PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { degreeOf, maxNorm, oneNorm, type Polynomial, polynomialProduct, trimmed } from "../../linalg/polynomial.js";
import { MAX_RESPONSE, requireWithin } from "../../model/limits.js";
import type { Model } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { deadlineAfter, integer, nonnegative, parseOptions, seconds } from "../../options.js";
import { gapOf, ratioBound } from "../../synthesis/fixed-structure/gap.js";
import { fractionsOf, requireDiscrete } from "../../synthesis/fixed-structure/polynomials.js";

/** The options of `equalizedPerformance`. */
export interface EqualizedOptions {
  /** The length of the `envelope`. */
  samples?: number;
  /** For the envelope: the largest magnitude of the outputs before sample 0; 0 by default. */
  past?: number;
  /** Seconds; 60 by default. */
  timeLimit?: number;
}

/** The result of `equalizedPerformance`. */
export interface EqualizedPerformance {
  /** The largest of the `levels`: a bound on the peak gain. */
  upper: number;
  /** For each output, a bound that it keeps to for ever once its past does, under inputs within [-1, 1]. */
  levels: number[];
  /** The least gap among the outputs' denominators. */
  margin: number;
  /** A bound on every sample of the impulse response. */
  impulsePeak: number;
  /** With `samples`: bounds on the outputs as `[time][output]`, after a past that may be above the levels. */
  envelope?: number[][];
}

interface Equation {
  readonly den: Polynomial;
  readonly nums: Polynomial[];
  /** What the numerators and the denominator would sum to if nothing cancelled in their products. */
  readonly sizes: { num: number; den: number };
}

/** Each output's difference equation. Its denominator is the product of the different ones in its row. */
function equationsOf({ outputs, parts }: Model, deadline: number): Equation[] {
  const entries = range(outputs).map((): { a: Polynomial; b: Polynomial }[] => []);
  for (const { output, form } of parts) {
    const { a, b } = fractionsOf(form, deadline);
    for (const [i, row] of b.entries()) for (const num of row) entries[output + i].push({ a: trimmed(a), b: num });
  }
  return entries.map((row) => {
    const factors = new Map(row.map(({ a }) => [a.join(), a]));
    const others = (a: Polynomial): Polynomial[] => [...factors].filter(([key]) => key !== a.join()).map(([, p]) => p);
    const size = (list: Polynomial[]): number => list.reduce((product, p) => product * oneNorm(p), 1);
    return {
      den: polynomialProduct(...factors.values()),
      nums: row.map(({ a, b }) => polynomialProduct(b, ...others(a))),
      sizes: { num: oneNorm(row.map(({ a, b }) => size([b, ...others(a)]))), den: size([...factors.values()]) },
    };
  });
}

/**
 * The equalized performance of a discrete system: for each output, the sum of the magnitudes of its numerators'
 * coefficients over the gap 1 - |d[1]| - |d[2]| - ... of its denominator (Chen, Lagoa and Ray, "On the design of
 * discrete-time fixed-order controllers for persistent disturbance rejection", theorems 2 and 3).
 *
 * The level belongs to the difference equation as it is written, so no common factor is cancelled; for a state-space
 * system the denominator is det(I - A / z). Without a positive gap the test proves nothing and throws `inconclusive`.
 *
 * @example
 * equalizedPerformance({ b: [1, -0.1], a: [1, -0.8] }).upper.toFixed(6); // => "5.500000"
 */
export function equalizedPerformance(system: System, options?: EqualizedOptions): EqualizedPerformance {
  const model = parseSystem(system);
  requireDiscrete(model.dt, "system");
  const checks = { samples: integer(1), past: nonnegative, timeLimit: seconds };
  const { samples, past, timeLimit = 60 } = parseOptions(options, checks);
  if (past !== undefined && samples === undefined) throw invalid("past is for the envelope: give samples too.");
  requireWithin((samples ?? 0) * model.outputs, MAX_RESPONSE, "The number of values in the envelope");

  const rows = equationsOf(model, deadlineAfter(timeLimit)).map(({ den, nums, sizes }, i) => {
    const [gap, coefficients] = [gapOf(den), nums.flat()];
    const bound = (cost: number): number =>
      ratioBound(
        cost + (den.length + 1) * Number.EPSILON * sizes.num,
        gap,
        sizes.den,
        den.length + coefficients.length,
      );
    if (bound(0) < Infinity) {
      return { gap, order: degreeOf(den), level: bound(oneNorm(coefficients)), peak: bound(maxNorm(coefficients)) };
    }
    throw new PeakgainError(
      "inconclusive",
      `The denominator of output ${i} is not superstable: its gap is ${Number(gap.toPrecision(6))}. The system may still be stable; peakGain tells.`,
    );
  });
  const envelopeAt = (k: number): number[] =>
    rows.map(({ gap, order, level }) => {
      const decay = order === 0 ? 0 : (1 - gap) ** (Math.floor(k / order) + 1);
      return level + decay * Math.max(0, (past ?? 0) - level);
    });
  return {
    upper: Math.max(...rows.map(({ level }) => level)),
    levels: rows.map(({ level }) => level),
    margin: Math.min(...rows.map(({ gap }) => gap)),
    impulsePeak: Math.max(...rows.map(({ peak }) => peak)),
    ...(samples !== undefined && { envelope: range(samples).map(envelopeAt) }),
  };
}
