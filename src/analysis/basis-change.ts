// A basis in which A is a contraction, found in long fixed-point arithmetic for systems that defeat doubles.
import { balancingScales, lyapunovFactor } from "../engine/linalg.js";
import type { WideRealization } from "../engine/response.js";
import { PeakgainError } from "../errors.js";
import { at, blocks, build, frobenius, identity, largest, range, scaled, toRows } from "../linalg/matrix.js";
import { exactly, magnitude, over, type Rational, roughBits, toIntegers } from "../linalg/rational.js";
import { type ExactRealization, rounded } from "../model/exact-realization.js";

type Integers = bigint[][];

const MAX_LEVELS = 56;
/** The quick Gramian is tried first at the lowest precision, past the size at which the other is as quick. */
const QUICK = { bits: 256, states: 3 };
/** The weight of the states beside the outputs, which keeps that Gramian's factor invertible in doubles. */
const QUICK_TRACE = 1e-5;

function transposed(X: Integers): Integers {
  return X[0].map((_, j) => X.map((row) => row[j]));
}

/** X Y / 2^shift. */
function multiplied(X: Integers, Y: Integers, shift = 0n): Integers {
  const columns = transposed(Y);
  return X.map((row) =>
    columns.map((column) => {
      let sum = 0n;
      for (let k = 0; k < row.length; k++) if (row[k] !== 0n && column[k] !== 0n) sum += row[k] * column[k];
      return sum >> shift;
    }),
  );
}

function largestOf(X: Integers): bigint {
  let peak = 0n;
  for (const size of X.flat().map(magnitude)) if (size > peak) peak = size;
  return peak;
}

function toFixed(x: Rational, bits: number): bigint {
  return (x.num << BigInt(bits + x.exponent)) / x.den;
}

/** The observability Gramian of (A / discount, C) with unit rows of C, plus a trace of the identity's. */
function gramian({ A, C }: ExactRealization, discount: number, bits: number, deadline: number): Integers | null {
  const f = BigInt(bits);
  const rows = C.map((row) => {
    const { values } = toIntegers([row]);
    const size = BigInt(roughBits(largestOf(values)));
    return values[0].map((x) => (x << f) >> size);
  });
  let Q = multiplied(transposed(rows), rows, f).map((row, i) =>
    row.map((x, j) => (i === j ? x + (1n << (f / 2n)) : x)),
  );
  let P = A.map((row) => row.map((x) => toFixed(over(x, exactly(discount)), bits)));
  for (let level = 0; level < MAX_LEVELS && performance.now() < deadline; level++) {
    const size = largestOf(P);
    if (size < 1n << ((3n * f) / 4n - 8n)) return Q;
    if (size > 1n << (2n * f)) return null;
    const added = multiplied(transposed(P), multiplied(Q, P, f), f);
    Q = Q.map((row, i) => row.map((x, j) => x + added[i][j]));
    P = multiplied(P, P, f);
  }
  return null;
}

/** The same from the kernels, at a tenth of the cost. Its factor has only the precision of doubles. */
function quickGramian(system: ExactRealization, discount: number, bits: number): Integers | null {
  const { A, C } = rounded(system);
  const scales = balancingScales(A);
  const balanced = build(A.rows, A.rows, (i, j) => (at(A, i, j) * scales[j]) / (scales[i] * discount));
  const rows = build(C.rows, C.cols, (i, j) => at(C, i, j) * scales[j]);
  const outputs = blocks([scaled(rows, 1 / (largest(rows) || 1))], [scaled(identity(A.rows), QUICK_TRACE)]);
  const Z = lyapunovFactor(balanced, outputs, MAX_LEVELS);
  if (!Z || Z.rows < A.rows) return null;
  const R = toRows(Z).map((row) => row.map((x, j) => toFixed(exactly(x / scales[j]), bits)));
  return multiplied(transposed(R), R, BigInt(bits));
}

function squareRoot(x: bigint): bigint {
  let root = 1n << BigInt(roughBits(x) / 2);
  for (let next = (root + x / root) >> 1n; next < root; next = (root + x / root) >> 1n) root = next;
  return root;
}

/** The upper triangular R with R'R = Q, and its inverse. */
function triangularFactors(Q: Integers, f: bigint): [Integers, Integers] | null {
  const n = Q.length;
  const R = Q.map((row) => row.map(() => 0n));
  const Z = Q.map((row) => row.map(() => 0n));
  for (let i = 0; i < n; i++) {
    for (let j = i; j < n; j++) {
      const rest = range(i).reduce((sum, k) => sum - R[k][i] * R[k][j], Q[i][j] << f);
      if (i === j && rest <= 0n) return null;
      R[i][j] = i === j ? squareRoot(rest) : rest / R[i][i];
    }
  }
  for (let j = 0; j < n; j++) {
    for (let i = j; i >= 0; i--) {
      Z[i][j] =
        range(j - i, i + 1).reduce((sum, k) => sum - R[i][k] * Z[k][j], i === j ? 1n << (2n * f) : 0n) / R[i][i];
    }
  }
  return [R, Z];
}

/**
 * The system in the basis in which Q is the identity, with `bits` fraction bits. Only the last steps need trust: R Z is
 * checked to be within 2^-110 of the identity, and R A Z, R B and C Z are formed exactly.
 */
function inBasisOf(Q: Integers | null, system: ExactRealization, bits: number): WideRealization | null {
  const f = BigInt(bits);
  const factors = Q && triangularFactors(Q, f);
  if (!factors) return null;
  const [R, Z] = factors;
  const defect = multiplied(R, Z).map((row, i) => row.map((x, j) => (i === j ? x - (1n << (2n * f)) : x)));
  if (BigInt(R.length) * largestOf(defect) > 1n << (2n * f - 110n)) return null;

  const transformed = (X: Rational[][], apply: (values: Integers) => Integers, factorCount: number): Rational[][] => {
    const { values, unit } = toIntegers(X);
    const exponent = unit.exponent - factorCount * bits;
    return apply(values).map((row) => row.map((num) => ({ num, den: unit.den, exponent })));
  };
  try {
    return rounded({
      A: transformed(system.A, (A) => multiplied(multiplied(R, A), Z), 2),
      B: transformed(system.B, (B) => multiplied(R, B), 1),
      C: transformed(system.C, (C) => multiplied(C, Z), 1),
      D: system.D,
    });
  } catch (error) {
    // An entry of the new system may lie outside the range of doubles, which is no fault of the old one.
    if (error instanceof PeakgainError) return null;
    throw error;
  }
}

/**
 * The system in the basis of its observability Gramian. Null if the bits do not suffice, A / discount is not stable, or
 * the deadline passes.
 */
export function contractiveBasis(
  system: ExactRealization,
  discount: number,
  bits: number,
  deadline: number,
): WideRealization | null {
  const n = system.A.length;
  if (bits === QUICK.bits && n > QUICK.states && performance.now() < deadline) {
    const quick = inBasisOf(quickGramian(system, discount, bits), system, bits);
    if (quick && frobenius(quick.A) <= 1.01 * discount * Math.sqrt(n)) return quick;
  }
  return inBasisOf(gramian(system, discount, bits, deadline), system, bits);
}
