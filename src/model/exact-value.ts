// A ratio of polynomials on the boundary of stability, evaluated in integers.
import { shifted } from "../linalg/matrix.js";
import { exactly, minus, ONE, plus, roughBits, times, toIntegers, ZERO } from "../linalg/rational.js";
import type { Complex } from "../linalg/spectrum.js";
import type { Section } from "./exact-realization.js";

/** A complex integer. */
type Pair = readonly [bigint, bigint];

/** (re, im, scale) of a point (re + i im) / scale that lies exactly on the boundary, within rounding of the frequency. */
function pointAt(frequency: number, discrete: boolean): bigint[] {
  if (!discrete) return toIntegers([[ZERO, exactly(frequency), ONE]]).values[0];
  if (Math.abs(frequency) === Math.PI) return [-1n, 0n, 1n];
  const t = exactly(Math.tan(frequency / 2));
  return toIntegers([[minus(ONE, times(t, t)), plus(t, t), plus(ONE, times(t, t))]]).values[0];
}

/** The value of p times scale to its degree. */
function horner(p: readonly bigint[], [re, im, scale]: readonly bigint[]): Pair {
  let [x, y, power] = [0n, 0n, 1n];
  for (const coefficient of p) {
    [x, y] = [x * re - y * im + coefficient * power, x * im + y * re];
    power *= scale;
  }
  return [x, y];
}

function derivative(p: readonly bigint[]): bigint[] {
  return p.slice(0, -1).map((x, k) => x * BigInt(p.length - 1 - k));
}

/** 2^exponent x / y for a positive y, which overflows and underflows as doubles do. */
export function quotient(x: bigint, y: bigint, exponent = 0): number {
  const scale = 80 + roughBits(y) - roughBits(x);
  return shifted(Number(scale > 0 ? (x << BigInt(scale)) / y : x / (y << BigInt(-scale))), exponent - scale);
}

/** The value at a frequency, by l'Hopital's rule where a zero cancels a pole. Null if it is infinite. */
export function exactValue({ num, den }: Section, frequency: number, discrete: boolean): Complex | null {
  const point = pointAt(frequency, discrete);
  for (let [top, bottom] = toIntegers([num, den]).values; ; [top, bottom] = [derivative(top), derivative(bottom)]) {
    const [[a, b], [c, d]] = [horner(top, point), horner(bottom, point)];
    const square = c * c + d * d;
    if (square > 0n) return { re: quotient(a * c + b * d, square), im: quotient(b * c - a * d, square) };
    if (a !== 0n || b !== 0n) return null;
  }
}
