import { invalid, PeakgainError } from "../../errors.js";
import { isExact } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { deadlineAfter, integer, oneOf, parseOptions } from "../../options.js";
import type { Request } from "../enclosure.js";
import { requestFor } from "../peak-gain.js";
import { type Assignment, assign, type Search } from "./assignment.js";
import { type RoundedCoefficients, roundCoefficients } from "./coefficients.js";
import { datapathOf, type Implementation, implementationOf } from "./implementation.js";
import type { FilterStructure } from "./program.js";
import { magnitudeOf, type Range } from "./range.js";
import { type RangeOptions, rangeChecks, requireFiniteRanges, unitRanges } from "./signal-ranges.js";
import { type Arithmetic, type FixedPointFormat, formatAt } from "./word.js";

/** The options of `fixedPointFormats`. */
export interface FixedPointOptions extends RangeOptions {
  /** The bits of every stored signal, with the sign. */
  wordLength: number;
  /** "nearest" by default. */
  rounding?: Arithmetic["rounding"];
  /** At least `wordLength`. By default the sums of products are exact. */
  accumulatorBits?: number | null;
  /** Rounds the coefficients to this many bits, and proves the formats for the system that results. */
  coefficientBits?: number;
}

/** The result of `fixedPointFormats`. */
export interface FixedPointFormats {
  /** The format of each input. */
  inputs: FixedPointFormat[];
  /** The format of each output. */
  outputs: FixedPointFormat[];
  /** In the order of `signalRanges`. */
  states: FixedPointFormat[];
  /** The format of the output of each section but the last. */
  sections: FixedPointFormat[];
  /** For each output, the most that it differs from that of exact arithmetic on the same input and coefficients. */
  outputError: number[];
  /** What the proof assumes. */
  arithmetic: Arithmetic;
  /** The form that the formats are for, if the system is a digital filter. */
  structure?: FilterStructure;
  /** Present if `coefficientBits` was given. */
  coefficients?: RoundedCoefficients;
  /** Sentences on whatever makes the fixed-point system a poor copy of the original. */
  warnings: string[];
  /** Whether the gains behind the formats met the tolerance. The formats are safe either way. */
  converged: boolean;
}

const MAX_WORD = 128;
const SECONDS_FOR_ADVICE = 2;
/** A response that differs from the intended one by more than this share earns a warning. */
const NOTABLE = 0.01;
const ELIMINATED =
  "E was eliminated in floating point. The formats and errors are proved for the explicit system that results, not for the given one.";

/** The result, and what a generator of code needs beside it. */
export interface ProvedFormats {
  readonly formats: FixedPointFormats;
  readonly shipped: Implementation;
  readonly inputRange: readonly Range[];
  /** For every signal of the program. Minus infinity marks one that is always zero. */
  readonly msbs: readonly number[];
  readonly request: Request;
}

/** A sentence on the word length that would do. */
function longerWord(search: Search, arithmetic: Arithmetic, deadline: number): string {
  const { rounding, accumulatorBits } = arithmetic;
  let [short, enough] = [arithmetic.wordLength, MAX_WORD + 1];
  while (enough - short > 1) {
    const wordLength = (short + enough) >> 1;
    const longer = { wordLength, rounding, accumulatorBits: accumulatorBits && Math.max(accumulatorBits, wordLength) };
    const found = assign(search, longer, deadline);
    if (found === "late") return enough <= MAX_WORD ? `Formats exist for ${enough} bits.` : "Use more bits.";
    if (found === "none") short = wordLength;
    else enough = wordLength;
  }
  return enough <= MAX_WORD ? `Formats exist from ${enough} bits on.` : `Not even ${MAX_WORD} bits are enough.`;
}

function requireAssignment(search: Search, arithmetic: Arithmetic, { deadline }: Request): Assignment {
  const found = assign(search, arithmetic, deadline);
  if (typeof found === "object") return found;
  const { wordLength } = arithmetic;
  if (found === "late") {
    throw new PeakgainError(
      "inconclusive",
      `At the time limit the formats of ${wordLength} bits were still growing with their own rounding noise. Use more bits.`,
    );
  }
  const cure = longerWord(search, arithmetic, Math.min(deadline, deadlineAfter(SECONDS_FOR_ADVICE)));
  throw new PeakgainError(
    search.propagation.converged ? "infeasible" : "inconclusive",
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
export function fixedPointFormats(system: System, options: FixedPointOptions): FixedPointFormats {
  return proveFormats(system, options).formats;
}

export function proveFormats(system: System, options: FixedPointOptions): ProvedFormats {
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
    ? roundCoefficients(model, original, settings.coefficientBits, request)
    : [original];
  const datapath = datapathOf(shipped);
  const propagation = datapath.analyse(request, true);
  const ideal = requireFiniteRanges(propagation.ranges(inputs));

  const { msbs, outputError } = requireAssignment({ datapath, propagation, inputs }, arithmetic, request);
  const formatsOf = (signals: readonly number[]): FixedPointFormat[] =>
    signals.map((signal) => formatAt(msbs[signal] === -Infinity ? 0 : msbs[signal], wordLength));
  const noisy = datapath.outputs.flatMap((signal, i) => {
    const share = outputError[i] / magnitudeOf(ideal[signal]);
    if (!(share > NOTABLE && share < Infinity)) return [];
    const amount = share > 1 ? "more than" : `up to ${percent(share)} of`;
    return [`Rounding the signals can change output ${i} by ${amount} its peak.`];
  });
  const formats = {
    inputs: formatsOf(inputs.map((_, j) => j)),
    outputs: formatsOf(datapath.outputs),
    states: formatsOf(datapath.states),
    sections: formatsOf(datapath.sections),
    outputError,
    arithmetic,
    ...(shipped.kind !== "state-space" && { structure: shipped.structure }),
    ...(coefficients && { coefficients }),
    warnings: [
      ...(isExact(model) ? [] : [ELIMINATED]),
      ...(coefficients ? coefficientWarnings(coefficients, shipped, original) : []),
      ...noisy,
    ],
    converged: propagation.converged,
  };
  return { formats, shipped, inputRange: inputs, msbs, request };
}
