import { invalid, PeakgainError } from "../../errors.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { integer, oneOf, parseOptions } from "../../options.js";
import { requestFor } from "../peak-gain.js";
import { type RoundedCoefficients, roundCoefficients } from "./coefficients.js";
import type { Datapath, Propagation } from "./datapath.js";
import { datapathOf, type Implementation, implementationOf } from "./implementation.js";
import { AT_REST, magnitudeOf, type Range } from "./range.js";
import { type RangeOptions, rangeChecks, requireFiniteRanges, unitRanges } from "./signal-ranges.js";
import { type Arithmetic, type Format, formatAt, leastMsb, roundingError } from "./word.js";

export interface FormatOptions extends RangeOptions {
  /** The bits of every stored signal, with the sign. */
  wordLength: number;
  /** "nearest" by default. */
  rounding?: Arithmetic["rounding"];
  /** At least `wordLength`. By default the sums of products are exact. */
  accumulatorBits?: number | null;
  /** Rounds the coefficients to this many bits, and proves the formats for the system that results. */
  coefficientBits?: number;
}

export interface FixedPointFormats {
  inputs: Format[];
  outputs: Format[];
  /** In the order of `signalRanges`. */
  states: Format[];
  sections: Format[];
  /** For each output, the most that it differs from that of exact arithmetic on the same input and coefficients. */
  outputError: number[];
  /** What the proof assumes. */
  arithmetic: Arithmetic;
  /** Present if `coefficientBits` was given. */
  coefficients?: RoundedCoefficients;
  /** Sentences on whatever makes the fixed-point system a poor copy of the original. */
  warnings: string[];
  /** Whether the gains behind the formats met the tolerance. The formats are safe either way. */
  converged: boolean;
}

const MAX_WORD = 128;
/** A response that differs from the intended one by more than this share earns a warning. */
const NOTABLE = 0.01;

interface Assignment {
  /** For every signal. */
  readonly msbs: number[];
  readonly errors: Range[];
}

/**
 * A higher msb means a coarser lsb, more noise and wider ranges. All of that is monotone, so raising each msb until
 * its range fits ends at the least formats that hold together. Null if it passes the largest double instead.
 */
function assign(
  { products }: Datapath,
  { ranges }: Propagation,
  inputs: Range[],
  arithmetic: Arithmetic,
): Assignment | null {
  let errors = products.map(() => AT_REST);
  for (let previous: number[] = []; ; ) {
    const msbs = ranges(inputs, errors).map((range) => leastMsb(range, arithmetic.wordLength));
    if (msbs.includes(Infinity)) return null;
    if (msbs.every((msb, k) => msb === previous[k])) return { msbs, errors };
    errors = products.map((count, k) => roundingError(msbs[inputs.length + k], count, arithmetic));
    previous = msbs;
  }
}

function tooShort(solves: (wordLength: number) => boolean, wordLength: number, converged: boolean): PeakgainError {
  let [short, enough] = [wordLength, MAX_WORD + 1];
  while (enough - short > 1) {
    const middle = (short + enough) >> 1;
    if (solves(middle)) enough = middle;
    else short = middle;
  }
  const cure = enough <= MAX_WORD ? `Formats exist from ${enough} bits on.` : `Not even ${MAX_WORD} bits are enough.`;
  return new PeakgainError(
    converged ? "infeasible" : "inconclusive",
    `No format of ${wordLength} bits can be proved safe: each widening adds more rounding noise than it makes room for. ${cure}`,
  );
}

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

function coefficientWarnings(
  { gain, originalGain, deviation }: RoundedCoefficients,
  shipped: Implementation,
  original: Implementation,
): string[] {
  const isZero = (implementation: Implementation): boolean[] =>
    implementation.kind === "state-space" ? [] : implementation.sections.map(({ b }) => b.every((x) => x === 0));
  const wasZero = isZero(original);
  const lost = isZero(shipped).flatMap((zero, k) =>
    zero && !wasZero[k] ? [`The numerator of section ${k} rounds to zero.`] : [],
  );
  if (!(deviation > NOTABLE * originalGain)) return lost;
  return [
    ...lost,
    `Rounding the coefficients changes the response by up to ${percent(deviation / originalGain)} of its peak gain, ` +
      `which goes from ${originalGain.toPrecision(3)} to ${gain.toPrecision(3)}.`,
  ];
}

/**
 * The smallest fixed-point formats in which a discrete system can never overflow, rounding of every stored signal
 * included, and a bound on the error at its outputs. docs/overflow.md gives the arithmetic that is assumed.
 *
 * @example
 * fixedPointFormats({ b: [1], a: [1, -0.9] }, { wordLength: 16 }).outputs; // => [{ msb: 4, lsb: -11 }]
 */
export function fixedPointFormats(system: System, options: FormatOptions): FixedPointFormats {
  const model = parseSystem(system);
  const bits = integer(2, MAX_WORD);
  const settings = parseOptions(options, {
    ...rangeChecks(model.inputs),
    wordLength: bits,
    rounding: oneOf("nearest", "truncate"),
    accumulatorBits: (value, name) => (value === null ? null : integer(2, MAX_WORD)(value, name)),
    coefficientBits: integer(2, 53),
  });
  const { rounding = "nearest", accumulatorBits = null, inputRange: inputs = unitRanges(model.inputs) } = settings;
  const wordLength = bits(settings.wordLength, "wordLength");
  if (accumulatorBits !== null) integer(wordLength, MAX_WORD)(accumulatorBits, "accumulatorBits");
  if (model.dt === 0)
    throw invalid(
      "Formats are for discrete systems, but dt is 0. Sample the system first, with discretize or --sample.",
    );
  const arithmetic = { wordLength, rounding, accumulatorBits };
  const request = requestFor(settings);
  const original = implementationOf(system, model, settings.structure);
  const [shipped, coefficients] = settings.coefficientBits
    ? roundCoefficients(original, settings.coefficientBits, request)
    : [original];
  const datapath = datapathOf(shipped);
  const propagation = datapath.analyse(request, true);
  const ideal = requireFiniteRanges(propagation.ranges(inputs));

  const assignment = assign(datapath, propagation, inputs, arithmetic);
  if (!assignment) {
    const longer = (length: number): Arithmetic => ({
      rounding,
      wordLength: length,
      accumulatorBits: accumulatorBits && Math.max(accumulatorBits, length),
    });
    throw tooShort(
      (length) => assign(datapath, propagation, inputs, longer(length)) !== null,
      wordLength,
      propagation.converged,
    );
  }
  const formats = (signals: readonly number[]): Format[] =>
    signals.map((signal) => formatAt(assignment.msbs[signal] === -Infinity ? 0 : assignment.msbs[signal], wordLength));
  const noise = propagation.ranges(
    inputs.map(() => AT_REST),
    assignment.errors,
  );
  const outputError = datapath.outputs.map((signal) => magnitudeOf(noise[signal]));
  const noisy = datapath.outputs.flatMap((signal, i) => {
    const share = outputError[i] / magnitudeOf(ideal[signal]);
    return share > NOTABLE && share < Infinity
      ? [`Rounding the signals can change output ${i} by up to ${percent(share)} of its peak.`]
      : [];
  });
  return {
    inputs: formats(inputs.map((_, j) => j)),
    outputs: formats(datapath.outputs),
    states: formats(datapath.states),
    sections: formats(datapath.sections),
    outputError,
    arithmetic,
    ...(coefficients && { coefficients }),
    warnings: [...(coefficients ? coefficientWarnings(coefficients, shipped, original) : []), ...noisy],
    converged: propagation.converged,
  };
}
