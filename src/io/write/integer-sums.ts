// A proved program in integers: each coefficient as a whole number, and each change of format as a shift.
import type { ProvedFormats } from "../../analysis/ranges/formats.js";
import type { Operand, Program } from "../../analysis/ranges/program.js";
import { exactly } from "../../linalg/rational.js";

/** The bits of the widest integer that C99 promises. */
export const ACCUMULATOR = 64;

export interface IntegerTerm {
  readonly factor: bigint;
  readonly operand: Operand;
  /** From the product's unit to the accumulator's: to the left, or if negative to the right, which rounds. */
  readonly shift: number;
  /** The real number that it stands for. */
  readonly coefficient: number;
}

export interface IntegerSum {
  readonly terms: IntegerTerm[];
  /** The accumulator's bits below the word. */
  readonly extra: number;
}

/**
 * Each sum is formed in the unit of its finest product, or in that of the proof's accumulator if that is coarser. The
 * accumulator wraps around, which cannot change a result that fits its word. Coefficients must be rounded and monic.
 */
export function integerSums({ inputs, sums, states }: Program, { formats, msbs }: ProvedFormats): IntegerSum[] {
  const { wordLength, accumulatorBits, rounding } = formats.arithmetic;
  const lsbOf = ({ kind, index }: Operand): number =>
    msbs[kind === "state" ? states[index].signal : index] - wordLength + 1;
  return sums.map((sum, k) => {
    const msb = msbs[inputs + k];
    if (msb === -Infinity) return { terms: [], extra: 0 };
    const products = sum
      .filter(({ operand }) => lsbOf(operand) > -Infinity)
      .map(({ coefficient, operand }) => {
        const { num, exponent } = exactly(coefficient);
        return { coefficient, operand, factor: num, lsb: exponent + lsbOf(operand) };
      });
    const lsb = msb - wordLength + 1;
    const finest = products.reduce((least, product) => Math.min(least, product.lsb), lsb);
    const unit = Math.max(finest, msb - (accumulatorBits ?? Infinity) + 1);
    // C has no shift by 64 or more. To the left it would leave nothing. To the right, a product below 2^62 rounds to 0
    // or is truncated to its sign, and a shift by 63 does the same.
    const terms = products
      .map(({ lsb, ...term }) => ({ ...term, shift: Math.max(lsb - unit, 1 - ACCUMULATOR) }))
      .filter(({ shift }) => shift < ACCUMULATOR && (shift > 1 - ACCUMULATOR || rounding === "truncate"));
    return { terms, extra: lsb - unit };
  });
}
