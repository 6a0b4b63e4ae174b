// How often random disturbances, which keep to no budget, take an output past its budgeted level.
import { invalid, plural } from "../../errors.js";
import { at, build, type Matrix, product, range, toRows, zeros } from "../../linalg/matrix.js";
import { uniformFrom } from "../../linalg/random.js";
import { requireWithin } from "../../model/limits.js";
import { parseSystem } from "../../model/parse.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import { impulseSamples } from "../../model/response.js";
import type { System } from "../../model/types.js";
import { integer, nonnegative, parseOptions } from "../../options.js";

/** The options of `budgetFailureRates`. */
export interface FailureOptions {
  /** The number of disturbance sequences; 10,000 by default. */
  draws?: number;
  /** The same seed gives the same rates; 1 by default. */
  seed?: number;
}

/** Shares of the sequences, as `[output][input]`. */
export interface FailureRates {
  /** At the last of the samples. This is what `budgetFailureBound` bounds. */
  instant: number[][];
  /** At any of them, from rest. It tends to 1 as the window grows, for any level below the peak gain. */
  window: number[][];
}

export const FAILURE_CHECKS = { draws: integer(1), seed: integer(0) };

/** The most products of a sample and a disturbance, which is some seconds' worth. */
const MAX_PRODUCTS = 5e10;
const MAX_SAMPLES = 2000;
const BATCH = 256;
/** An output that equals its level but for rounding has not passed it. */
const MARGIN = 1 + 1e-9;

function signs(seed: number): () => number {
  const uniform = uniformFrom(seed);
  return () => (uniform() < 0.5 ? 1 : -1);
}

/** `response` has one row a sample, with the entries of `levels` row by row. */
export function failureRatesOf(
  response: Matrix,
  levels: Matrix,
  { draws = 1e4, seed = 1 }: FailureOptions,
): FailureRates {
  const samples = response.rows;
  requireWithin(samples, MAX_SAMPLES, "The number of samples");
  requireWithin(
    draws * samples * response.data.length,
    MAX_PRODUCTS,
    "Draws times channels times the square of the samples",
  );
  const [instant, window] = [zeros(levels.rows, levels.cols), zeros(levels.rows, levels.cols)];
  const sign = signs(seed);
  levels.data.forEach((level, entry) => {
    const filter = build(samples, samples, (from, to) => (to < from ? 0 : at(response, to - from, entry)));
    for (let done = 0; done < draws; done += BATCH) {
      const outputs = product(build(Math.min(BATCH, draws - done), samples, sign), filter);
      const fails = (y: number): boolean => Math.abs(y) > MARGIN * level;
      for (let start = 0; start < outputs.data.length; start += samples) {
        instant.data[entry] += Number(fails(outputs.data[start + samples - 1]));
        window.data[entry] += Number(outputs.data.subarray(start, start + samples).some(fails));
      }
    }
  });
  const shares = (counts: Matrix): number[][] => toRows(counts).map((row) => row.map((count) => count / draws));
  return { instant: shares(instant), window: shares(window) };
}

/**
 * A Monte Carlo estimate of how often one input of independent signs, over `samples` samples, takes an output of a
 * discrete system past `levels[output][input]` (Cadotte et al., equation 24). Its error is about 1 / sqrt(draws).
 *
 * @example
 * budgetFailureRates({ b: [1, 1] }, [[1.5]], 2).instant[0][0].toFixed(1); // => "0.5"
 */
export function budgetFailureRates(
  system: System,
  levels: number[][],
  samples: number,
  options?: FailureOptions,
): FailureRates {
  const model = parseSystem(system);
  const limits = parseMatrix(levels, "levels");
  if (model.dt === 0) throw invalid("The system is continuous, and a budget counts samples. Use discretize first.");
  if (limits.rows !== model.outputs || limits.cols !== model.inputs) {
    const size = `${plural(model.outputs, "row")} of ${model.inputs}`;
    throw invalid(`levels must have ${size}, one entry for each channel, but it has ${limits.rows} of ${limits.cols}.`);
  }
  const response = impulseSamples(model, integer(1)(samples, "samples"));
  return failureRatesOf(response, limits, parseOptions(options, FAILURE_CHECKS));
}

/**
 * Bounds on the probability that, at one instant, independent symmetric disturbances within [-1, 1] take a response
 * of `samples` samples past its budgeted gain (Cadotte et al., Theorem 5.1). `stirling` is the paper's form, and
 * `binomial` the tighter one that it approximates.
 *
 * @example
 * budgetFailureBound(60, 15).binomial.toFixed(4); // => "0.0722"
 */
export function budgetFailureBound(samples: number, budget: number): { binomial: number; stirling: number } {
  const n = integer(1, 1e6)(samples, "samples");
  const middle = (nonnegative(budget, "budget") + n) / 2;
  const logFactorials = [0];
  for (let k = 1; k <= n; k++) logFactorials.push(logFactorials[k - 1] + Math.log(k));
  const exact = (l: number): number => logFactorials[n] - logFactorials[l] - logFactorials[n - l] - n * Math.LN2;
  const approximate = (l: number): number =>
    l === 0 || l === n
      ? -n * Math.LN2
      : 0.5 * Math.log(n / (2 * Math.PI * l * (n - l))) + n * Math.log(n / (2 * (n - l))) + l * Math.log((n - l) / l);
  const first = Math.floor(middle);
  const [binomial, stirling] = [exact, approximate].map((logTerm) => {
    const terms = range(n + 1 - first, first).map((l) => Math.min(1, l + 1 - middle) * Math.exp(logTerm(l)));
    return Math.min(1, 2 * terms.reduce((sum, term) => sum + term, 0));
  });
  return { binomial, stirling };
}
