// Two's-complement words: what they hold, and the errors of rounding into them.
import { exponentNear, shifted } from "../../linalg/matrix.js";
import { AT_REST, added, gainSwing, LARGEST_RANGE, magnitudeOf, type Range, through } from "./range.js";

/** A word holds the multiples of 2^lsb from -2^msb up to, but without, 2^msb. Its length is msb - lsb + 1. */
export interface FixedPointFormat {
  /** The sign bit stands for -2^msb. */
  msb: number;
  /** The last bit stands for 2^lsb. */
  lsb: number;
}

/** The fixed-point arithmetic that a proof assumes. */
export interface Arithmetic {
  /** The bits of every stored signal, with the sign. */
  wordLength: number;
  /** "nearest", with ties either way, or "truncate", which is an arithmetic shift and so rounds down. */
  rounding: "nearest" | "truncate";
  /**
   * The bits of the accumulator from the result's msb down; each product is rounded to them. It wraps around, so it
   * needs no guard bits. Null if the sums are exact.
   */
  accumulatorBits: number | null;
}

export function formatAt(msb: number, wordLength: number): FixedPointFormat {
  return { msb, lsb: msb - wordLength + 1 };
}

/** In the notation that counts the sign among the integer bits. */
export function qName({ msb, lsb }: FixedPointFormat): string {
  return `Q${msb + 1}.${-lsb}`;
}

export function describeArithmetic({ wordLength, rounding, accumulatorBits }: Arithmetic): string {
  const sums = accumulatorBits === null ? "exact sums" : `an accumulator of ${accumulatorBits} bits`;
  return `${wordLength} bits, ${rounding === "nearest" ? "rounding to nearest" : "truncation"}, ${sums}`;
}

/**
 * The least msb of a word that holds every multiple of its lsb within the range. Minus infinity for a signal that is
 * always zero, and infinity if no double is large enough.
 */
export function leastMsb(range: Range, wordLength: number): number {
  const size = magnitudeOf(range);
  if (size === 0) return -Infinity;
  if (!(size < LARGEST_RANGE)) return Infinity;
  let msb = Math.max(exponentNear(size) - 2, -900);
  while (range.max >= shifted(1, msb) || -range.min - shifted(1, msb) >= shifted(1, msb - wordLength + 1)) msb++;
  return msb;
}

/** The range of the error of a sum of `products` products that is stored with this msb. */
export function roundingError(
  msb: number,
  products: number,
  { wordLength, rounding, accumulatorBits }: Arithmetic,
): Range {
  if (msb === -Infinity) return AT_REST;
  const step = (bits: number): Range => {
    const unit = shifted(1, msb - bits + 1);
    return rounding === "nearest" ? { min: -unit / 2, max: unit / 2 } : { min: -unit, max: 0 };
  };
  if (accumulatorBits === null) return step(wordLength);
  return added(
    through(gainSwing(products), step(accumulatorBits)),
    accumulatorBits > wordLength ? step(wordLength) : AT_REST,
  );
}
