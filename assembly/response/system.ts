import { create } from "../arena";
import { rescaled } from "../linalg/balance";
import { Wide, wide, wideCopy } from "../linalg/double-double";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { Matrix, zeros } from "../linalg/matrix";
import { largest, scaleInto } from "../linalg/vector";

@unmanaged
export class System {
  A!: Matrix;
  B!: Matrix;
  C!: Matrix;
  D!: Matrix;
}

@unmanaged
export class WideSystem {
  A!: Wide;
  B!: Wide;
  C!: Wide;
  D!: Wide;
}

export function widen(hi: System, lo: System | null): WideSystem {
  const result = create<WideSystem>();
  result.A = wide(hi.A, lo ? lo.A : null);
  result.B = wide(hi.B, lo ? lo.B : null);
  result.C = wide(hi.C, lo ? lo.C : null);
  result.D = wide(hi.D, lo ? lo.D : null);
  return result;
}

export function wideRescaled(A: Wide, scales: Matrix): Wide {
  return wide(rescaled(A.hi, scales), rescaled(A.lo, scales));
}

function normalizeRow(X: Wide, i: i32): i32 {
  const exponent = exponentOf(largest(X.hi.cols, X.hi.row(i)));
  scaleInto(X.hi.cols, powerOfTwo(-exponent), X.hi.row(i), X.hi.row(i));
  scaleInto(X.hi.cols, powerOfTwo(-exponent), X.lo.row(i), X.lo.row(i));
  return exponent;
}

/**
 * X diag(scales), with each row then divided by the power of two that brings it near 1, whose exponent goes to
 * `exponents`. Rows are normalised beforehand too, so that nothing that matters can underflow.
 */
export function normalizedRows(X: Wide, scales: Matrix, exponents: Matrix): Wide {
  const result = wideCopy(X);
  for (let i = 0; i < X.hi.rows; i++) {
    const first = normalizeRow(result, i);
    for (let k = 0; k < X.hi.cols; k++) {
      result.hi.set(i, k, result.hi.get(i, k) * scales.item(k));
      result.lo.set(i, k, result.lo.get(i, k) * scales.item(k));
    }
    exponents.setItem(i, f64(first + normalizeRow(result, i)));
  }
  return result;
}

/** The exponent that takes each entry of the response back to the user's units. */
export function entryExponents(outputs: Matrix, inputs: Matrix, offset: i32): Matrix {
  const result = zeros(outputs.size, inputs.size);
  for (let i = 0; i < result.rows; i++) {
    for (let j = 0; j < result.cols; j++) result.set(i, j, outputs.item(i) + inputs.item(j) + f64(offset));
  }
  return result;
}

/** Multiplies each entry by 2^(sign exponent), in place. */
export function applyExponents(X: Matrix, exponents: Matrix, sign: i32): Matrix {
  for (let k = 0; k < X.size; k++) X.setItem(k, NativeMath.scalbn(X.item(k), sign * i32(exponents.item(k))));
  return X;
}

export function largestUnit(exponents: Matrix): f64 {
  let result = 0.0;
  for (let k = 0; k < exponents.size; k++) result = max(result, NativeMath.scalbn(1, i32(exponents.item(k))));
  return result;
}
