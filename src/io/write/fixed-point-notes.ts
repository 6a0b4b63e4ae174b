// What a reader of integer code must know about it, in sentences.
import type { ProvedFormats } from "../../analysis/ranges/formats.js";
import type { Range } from "../../analysis/ranges/range.js";
import { describeArithmetic, type FixedPointFormat, qName } from "../../analysis/ranges/word.js";
import { shifted } from "../../linalg/matrix.js";

const STRUCTURES = { df1: "direct form I", df2: "direct form II", df2t: "transposed direct form II" };

/** The format of an input, and the words that lie within its range. */
export function describeInput({ min, max }: Range, format: FixedPointFormat): string {
  const first = BigInt(Math.ceil(shifted(min, -format.lsb)));
  const last = BigInt(Math.floor(shifted(max, -format.lsb)));
  return `is in ${qName(format)}, within the words ${first} to ${last} (the range ${min} to ${max})`;
}

export function fixedPointNotes({ formats, inputRange }: ProvedFormats): string[] {
  const { arithmetic, structure, coefficients, outputError } = formats;
  return [
    `Arithmetic: ${describeArithmetic(arithmetic)}, ${structure ? STRUCTURES[structure] : "state-space form"}. ` +
      "From a reset on, no stored word can overflow while the inputs are as follows. That is proved, rounding " +
      "included. Qm.n has n bits after the point, and counts the sign among the m before it.",
    ...formats.inputs.map((format, j) => `Input ${j} ${describeInput(inputRange[j], format)}.`),
    ...formats.outputs.map(
      (format, i) =>
        `Output ${i} is in ${qName(format)}. Rounding the signals changes it by at most ${outputError[i]}.`,
    ),
    `Rounding the coefficients changed the outputs by at most ${coefficients?.deviation} times the largest input.`,
    ...formats.warnings.map((warning) => `Warning: ${warning}`),
  ];
}
