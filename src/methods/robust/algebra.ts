// Sums, products, inverses and Markov parameters of uncertain systems.
import { describe, invalid, plural } from "../../errors.js";
import { commonSampleTime, requireFewStates } from "../../model/connect.js";
import { lftInverseOf, lftProductOf, lftSumOf, markovLftOf, merged } from "../../model/lft.js";
import { MAX_CHANNELS, requireWithin } from "../../model/limits.js";
import type { System, Uncertain } from "../../model/types.js";
import {
  channelSize,
  type ExplicitLft,
  exportUncertain,
  type Lft,
  lftBlocks,
  parseUncertain,
} from "../../model/uncertain.js";
import { integer, oneOf, parseOptions } from "../../options.js";

/** The options of `markovLft`. */
export interface MarkovLftOptions {
  /** "constant" by default. */
  variation?: "constant" | "arbitrary";
}

/** The options of `lftProduct` and `lftSum`. */
export interface LftOptions {
  /** By default the result has the parameters of the first and then those of the second. With "shared", both have the same. */
  parameters?: "separate" | "shared";
}

function sizeOf(lft: Lft): string {
  const { rows, cols } = lftBlocks(lft).D11;
  return `${plural(rows, "output")} and ${plural(cols, "input")}`;
}

function requireSameRanges(first: Lft, second: Lft): void {
  const [own, other] = [first, second].map(({ parameters }) => parameters.map(({ min, max }) => `[${min}, ${max}]`));
  if (String(own) === String(other)) return;
  const i = own.findIndex((ends, k) => ends !== other[k]);
  const cause =
    own.length === other.length
      ? `parameter ${i} has the ranges ${own[i]} and ${other[i]}`
      : `the first has ${describe(own)} and the second ${describe(other)}`;
  throw invalid(`Shared parameters must be the same in both systems, but ${cause}.`);
}

function combine(
  operands: readonly unknown[],
  options: unknown,
  fit: (first: Lft, second: Lft) => boolean,
  operation: (first: Lft, second: Lft) => Lft,
): ExplicitLft {
  const names = ["first", "second"];
  const [first, second] = operands.map((operand, k) => parseUncertain(operand, `${names[k]} system`));
  const { parameters } = parseOptions(options, { parameters: oneOf("separate", "shared") });
  const dt = commonSampleTime([first, second].map((lft, k) => ({ ...lft, name: names[k] })));
  requireFewStates(first.system.A.rows + second.system.A.rows);
  if (!fit(first, second)) {
    throw invalid(`The sizes do not fit: the first system has ${sizeOf(first)}, and the second ${sizeOf(second)}.`);
  }
  const result = { ...operation(first, second), dt };
  if (parameters !== "shared") return exportUncertain(result);
  requireSameRanges(first, second);
  return exportUncertain(merged(result, first.parameters.length));
}

/**
 * The sum of two uncertain systems, as an LFT (Rieber 2007, lemma B.4). An uncertain matrix is a system with only D.
 *
 * @example
 * const delta = { D: [[0]], dt: 1, parameters: [{ min: -1, max: 1, D: [[1]] }] };
 * atParameters(lftSum(delta, delta), [0.25, 0.5]).D; // => [[0.75]]
 */
export function lftSum(first: Uncertain<System>, second: Uncertain<System>, options?: LftOptions): ExplicitLft {
  return combine([first, second], options, (a, b) => sizeOf(a) === sizeOf(b), lftSumOf);
}

/**
 * `first` times `second`, as an LFT (Rieber 2007, lemma B.4). As with matrices, the input meets `second` first.
 *
 * @example
 * const delta = { D: [[0]], dt: 1, parameters: [{ min: -1, max: 1, D: [[1]] }] };
 * atParameters(lftProduct(delta, delta, { parameters: "shared" }), [0.5]).D; // => [[0.25]]
 */
export function lftProduct(first: Uncertain<System>, second: Uncertain<System>, options?: LftOptions): ExplicitLft {
  const fit = (a: Lft, b: Lft): boolean => lftBlocks(a).D11.cols === lftBlocks(b).D11.rows;
  return combine([first, second], options, fit, lftProductOf);
}

/**
 * The inverse of a square uncertain system, as an LFT (Rieber 2007, lemma B.4). Its feedthrough must be invertible
 * where every parameter is 0, whether or not that lies in the ranges.
 *
 * @example
 * const mass = { D: [[2]], dt: 1, parameters: [{ min: -1, max: 2, D: [[1]] }] };
 * atParameters(lftInverse(mass), [2]).D; // => [[0.25]]
 */
export function lftInverse(system: Uncertain<System>): ExplicitLft {
  const lft = parseUncertain(system);
  const { rows, cols } = lftBlocks(lft).D11;
  if (rows !== cols) throw invalid(`Only a square system has an inverse, but this one has ${sizeOf(lft)}.`);
  const inverse = lftInverseOf(lft);
  if (inverse) return exportUncertain(inverse);
  throw invalid(
    "The inverse is not an LFT: the feedthrough is singular where every parameter is 0. Measure the parameters from a nominal value.",
  );
}

/**
 * Markov parameter k of a discrete uncertain system, as an LFT without states (Rieber 2007, lemmas 2.5 and 2.11). With
 * `variation: "arbitrary"` it has the parameters of each of the k + 1 times, the newest first.
 *
 * @example
 * const lag = { A: [[0]], B: [[1]], C: [[1]], dt: 1, parameters: [{ min: 0, max: 0.5, A: [[1]] }] };
 * atParameters(markovLft(lag, 3), [0.5]).D; // => [[0.25]]
 */
export function markovLft(system: Uncertain<System>, k: number, options?: MarkovLftOptions): ExplicitLft {
  const lft = parseUncertain(system);
  const { variation } = parseOptions(options, { variation: oneOf("constant", "arbitrary") });
  if (lft.dt === 0) throw invalid("Markov parameters belong to a discrete system, but this one's dt is 0.");
  const { rows, cols } = lft.system.D;
  const size = integer(0, MAX_CHANNELS)(k, "k") * channelSize(lft.parameters) + Math.max(rows, cols);
  requireWithin(size, MAX_CHANNELS, "The number of inputs or outputs of this LFT");
  const varying = markovLftOf(lft, k);
  return exportUncertain(variation === "arbitrary" ? varying : merged(varying, lft.parameters.length));
}
