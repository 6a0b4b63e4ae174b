// Exact arithmetic on the numbers that doubles stand for.
import { PeakgainError } from "../errors.js";
import { type Matrix, shifted, zeros } from "./matrix.js";

/** num 2^exponent / den, with den > 0. Powers of two are kept apart so that the integers stay short. */
export interface Rational {
  readonly num: bigint;
  readonly den: bigint;
  readonly exponent: number;
}

export const ZERO: Rational = { num: 0n, den: 1n, exponent: 0 };
export const ONE: Rational = { num: 1n, den: 1n, exponent: 0 };

const view = new DataView(new ArrayBuffer(8));

export function exactly(x: number): Rational {
  if (x === 0) return ZERO;
  view.setFloat64(0, x);
  let exponent = Math.max((view.getUint16(0) >> 4) & 0x7ff, 1) - 1075;
  let num = shifted(x, -exponent);
  for (; num % 2 === 0; num /= 2) exponent++;
  return { num: BigInt(num), den: 1n, exponent };
}

export function negated(x: Rational): Rational {
  return { num: -x.num, den: x.den, exponent: x.exponent };
}

export function times(x: Rational, y: Rational): Rational {
  if (x.num === 0n || y.num === 0n) return ZERO;
  return { num: x.num * y.num, den: x.den * y.den, exponent: x.exponent + y.exponent };
}

export function over(x: Rational, y: Rational): Rational {
  const sign = y.num < 0n ? -1n : 1n;
  return times(x, { num: sign * y.den, den: sign * y.num, exponent: -y.exponent });
}

export function plus(x: Rational, y: Rational): Rational {
  if (x.num === 0n) return y;
  if (y.num === 0n) return x;
  const exponent = Math.min(x.exponent, y.exponent);
  const left = x.num << BigInt(x.exponent - exponent);
  const right = y.num << BigInt(y.exponent - exponent);
  if (x.den === y.den) return { num: left + right, den: x.den, exponent };
  return { num: left * y.den + right * x.den, den: x.den * y.den, exponent };
}

export function minus(x: Rational, y: Rational): Rational {
  return plus(x, negated(y));
}

export function magnitude(x: bigint): bigint {
  return x < 0n ? -x : x;
}

/** The length of |x| in bits, or up to three more. */
export function roughBits(x: bigint): number {
  return 4 * magnitude(x).toString(16).length;
}

/** The double nearest to x and the double nearest to the rest: together within 2^-105 |x|, and exact if the rest is 0. */
export function toDoubleDouble(x: Rational): [number, number] {
  if (x.num === 0n) return [0, 0];
  const scale = 130 + roughBits(x.den) - roughBits(x.num);
  const num = scale > 0 ? x.num << BigInt(scale) : x.num;
  const den = scale > 0 ? x.den : x.den << BigInt(-scale);
  const truncated = num / den;
  // A last odd bit stands for a nonzero remainder.
  const quotient = 2n * truncated + (truncated * den === num ? 0n : num < 0n ? -1n : 1n);
  const head = Number(quotient);
  const rest = Number(quotient - BigInt(head));
  const exponent = x.exponent - scale - 1;
  const hi = shifted(head, exponent);
  const lo = shifted(rest, exponent);
  if (shifted(hi, -exponent) !== head || (rest !== 0 && (Math.abs(hi) < 1e-285 || lo === 0))) {
    throw new PeakgainError(
      "too-large",
      "A coefficient of the state-space form lies outside 1e-285 to 1e308 in magnitude. Scale the system.",
    );
  }
  return [hi, lo];
}

/** The high and the low parts of a matrix of rationals. */
export function roundMatrix(rows: readonly (readonly Rational[])[], cols: number): [Matrix, Matrix] {
  const hi = zeros(rows.length, cols);
  const lo = zeros(rows.length, cols);
  rows.forEach((row, i) => {
    row.forEach((value, j) => {
      if (value.num !== 0n) [hi.data[i * cols + j], lo.data[i * cols + j]] = toDoubleDouble(value);
    });
  });
  return [hi, lo];
}

export function gcd(a: bigint, b: bigint): bigint {
  let [x, y] = [a, b];
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
}

/** Integers and one `unit` whose products are the given entries. */
export function toIntegers(rows: readonly (readonly Rational[])[]): { values: bigint[][]; unit: Rational } {
  let den = 1n;
  let exponent = Infinity;
  for (const x of rows.flat()) {
    if (x.num === 0n) continue;
    exponent = Math.min(exponent, x.exponent);
    if (den % x.den !== 0n) den *= x.den / gcd(den, x.den);
  }
  if (exponent === Infinity) exponent = 0;
  const values = rows.map((row) => row.map((x) => (x.num * (den / x.den)) << BigInt(x.exponent - exponent)));
  return { values, unit: { num: 1n, den, exponent } };
}
