// A system as polynomials in the delay t, found in integers: no common factor is cancelled, and a zero is exactly zero.
import { PeakgainError } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { clusteredRoots, complexValueAt, type Polynomial, trimmed, valueAt } from "../../linalg/polynomial.js";
import {
  minus,
  negated,
  ONE,
  type Rational,
  roughBits,
  times,
  toDoubleDouble,
  toIntegers,
} from "../../linalg/rational.js";
import { type Complex, formatPole, modulus } from "../../linalg/spectrum.js";
import type { ExactRealization } from "../../model/exact-realization.js";
import { requireWithin } from "../../model/limits.js";
import { isSeries, type Series, type States } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";

/** b / a in ascending powers of the delay, with a[0] = 1. */
export type Fraction = Readonly<Record<"b" | "a", Polynomial>>;

/** With G the transfer matrix and a = det(I - t A), all of these have at most the degree of the number of states. */
export interface Minors {
  readonly a: Polynomial;
  /** a G[i][j]. */
  readonly entry: (i: number, j: number) => Polynomial;
  /** a (G[i][j] G[k][l] - G[i][l] G[k][j]). */
  readonly minor: (i: number, j: number, k: number, l: number) => Polynomial;
}

/** The work grows with the fifth power of the states. */
const MAX_POLYNOMIAL_STATES = 80;

function nearest(x: Rational): number {
  const underflows = x.exponent + roughBits(x.num) - roughBits(x.den) < -900;
  return underflows ? 0 : toDoubleDouble(x)[0];
}

function integerProduct(X: readonly bigint[][], Y: readonly bigint[][], width: number): bigint[][] {
  return X.map((row) => {
    const sums = new Array<bigint>(width).fill(0n);
    row.forEach((x, k) => {
      if (x !== 0n) for (let j = 0; j < width; j++) sums[j] += x * Y[k][j];
    });
    return sums;
  });
}

/** The coefficients of det(I - t A) and of its product with the transfer matrix (Faddeev and LeVerrier). */
function expand(system: bigint[][], n: number, deadline: number): { a: bigint[]; taps: bigint[][][] } {
  const [top, bottom] = [system.slice(0, n), system.slice(n)];
  const [A, C] = [top, bottom].map((rows) => rows.map((row) => row.slice(0, n)));
  const [B, D] = [top, bottom].map((rows) => rows.map((row) => row.slice(n)));
  const a = [1n];
  const taps = [D];
  let adjugate: bigint[][] = range(n).map((i) => range(n).map((j) => BigInt(i === j)));
  for (let k = 1; k <= n; k++) {
    if (performance.now() > deadline) {
      throw new PeakgainError("inconclusive", "The plant's polynomials could not be found within the time limit.");
    }
    const through = integerProduct(integerProduct(C, adjugate, n), B, D[0].length);
    adjugate = integerProduct(A, adjugate, n);
    a.push(-adjugate.reduce((trace, row, i) => trace + row[i], 0n) / BigInt(k));
    for (let i = 0; i < n; i++) adjugate[i][i] += a[k];
    taps.push(through.map((row, i) => row.map((x, j) => x + a[k] * D[i][j])));
  }
  return { a, taps };
}

export function minorsOf({ A, B, C, D }: ExactRealization, deadline: number): Minors {
  const cure = " Reduce the model first.";
  requireWithin(A.length, MAX_POLYNOMIAL_STATES, "For a method on polynomials, the number of states", cure);
  const beside = (left: Rational[][], right: Rational[][]): Rational[][] => left.map((row, i) => [...row, ...right[i]]);
  const { values, unit } = toIntegers([...beside(A, B), ...beside(C, D)]);
  const { a, taps } = expand(values, A.length, deadline);
  const rounded = (p: bigint[], order: number): number[] =>
    p.map((num, k) => nearest({ num, den: unit.den ** BigInt(k + order), exponent: unit.exponent * (k + order) }));
  const minor = (i: number, j: number, k: number, l: number): bigint[] => {
    const quotient: bigint[] = [];
    for (let power = 0; power < a.length; power++) {
      let sum = 0n;
      for (let r = 0; r <= power; r++) {
        const [first, second] = [taps[r], taps[power - r]];
        sum += first[i][j] * second[k][l] - first[i][l] * second[k][j] - (r > 0 ? a[r] * quotient[power - r] : 0n);
      }
      quotient.push(sum);
    }
    return quotient;
  };
  const entry = (i: number, j: number): bigint[] => taps.map((tap) => tap[i][j]);
  return {
    a: trimmed(rounded(a, 0)),
    entry: (i, j) => trimmed(rounded(entry(i, j), 1)),
    minor: (i, j, k, l) => trimmed(rounded(minor(i, j, k, l), 2)),
  };
}

/** The coefficients of a filter in observer form, which can be read off at any order. Null for any other form. */
function observedFraction({ A, B, C, D }: States, exact: () => ExactRealization): Fraction | null {
  const n = A.rows;
  const shifts = A.data.every((x, k) => k % n === 0 || x === Number(k % n === Math.floor(k / n) + 1));
  if (B.cols !== 1 || D.rows !== 1 || !shifts || !C.data.every((x, j) => x === Number(j === 0))) return null;
  const system = exact();
  const [[direct]] = system.D;
  const a = [ONE, ...system.A.map(([x]) => negated(x))];
  const b = [direct, ...system.A.map(([x], i) => minus(system.B[i][0], times(x, direct)))];
  return { b: trimmed(b.map(nearest)), a: trimmed(a.map(nearest)) };
}

/** The denominator of a part of a model, and its numerators as `[output][input]`. */
export function fractionsOf(form: States | Series, deadline: number): { a: Polynomial; b: Polynomial[][] } {
  if (isSeries(form)) {
    const [b, a] = [form.b, form.a].map((p) => Array.from(p, (x) => x / form.a[0]));
    return { a, b: [[b]] };
  }
  const observed = observedFraction(form, form.exact);
  if (observed) return { a: observed.a, b: [[observed.b]] };
  const { a, entry } = minorsOf(form.exact(), deadline);
  return { a, b: range(form.D.rows).map((i) => range(form.D.cols).map((j) => entry(i, j))) };
}

export function requireDiscrete(dt: number, name: string): void {
  if (dt > 0) return;
  throw new PeakgainError(
    "unsupported",
    `The ${name} is continuous, and this method is for discrete time. Sample it first: discretize(${name}, dt), or --sample T on the command line.`,
  );
}

/** A discrete system with one input and one output. */
export function parseFraction(system: unknown, deadline: number, name?: string): Fraction & { readonly dt: number } {
  const { dt, inputs, outputs, parts } = parseSystem(system, name);
  requireDiscrete(dt, name ?? "system");
  if (inputs !== 1 || outputs !== 1) {
    const sizes = `one input and one output, but it has ${inputs} and ${outputs}`;
    throw new PeakgainError("unsupported", `For this method the ${name ?? "system"} must have ${sizes}.`);
  }
  const { a, b } = fractionsOf(parts[0].form, deadline);
  return { a, b: b[0][0], dt };
}

/** A root of p that does not decay, and that b shares, as a pole in z. */
export function sharedMode(p: Polynomial, b: Polynomial): string | null {
  const isZero = (t: Complex): boolean => modulus(complexValueAt(b, t)) <= 1e-10 * valueAt(b.map(Math.abs), modulus(t));
  const t = clusteredRoots(p).find((root) => modulus(root) <= 1 + 1e-10 && isZero(root));
  return t ? formatPole({ re: t.re / modulus(t) ** 2, im: t.im / modulus(t) ** 2 }) : null;
}

export function requireStabilizable({ a, b }: Fraction): void {
  const mode = sharedMode(a, b);
  if (mode === null) return;
  const cause = `no control reaches its mode at ${mode}, which does not decay`;
  throw new PeakgainError("not-stabilizable", `The plant is not stabilizable: ${cause}.`);
}
