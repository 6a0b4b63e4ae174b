import { create } from "../arena";
import { Wide, wide, wideCopy } from "../linalg/double-double";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { Matrix, zeros } from "../linalg/matrix";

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

/** Multiplies an entry by 2^exponent in one step, so that nothing underflows on the way. */
function shiftEntry(X: Wide, i: i32, j: i32, exponent: i32): void {
  if (exponent === 0) return;
  if (abs(exponent) <= 1022) {
    X.hi.set(i, j, X.hi.get(i, j) * powerOfTwo(exponent));
    X.lo.set(i, j, X.lo.get(i, j) * powerOfTwo(exponent));
    return;
  }
  X.hi.set(i, j, NativeMath.scalbn(X.hi.get(i, j), exponent));
  X.lo.set(i, j, NativeMath.scalbn(X.lo.get(i, j), exponent));
}

/** A_ij 2^exponent d_j / d_i, for scales d that are powers of two. */
export function wideRescaled(A: Wide, scales: Matrix, exponent: i32): Wide {
  const result = wideCopy(A);
  for (let i = 0; i < A.hi.rows; i++) {
    const row = exponent - exponentOf(scales.item(i));
    for (let j = 0; j < A.hi.cols; j++) {
      if (A.hi.get(i, j) !== 0) shiftEntry(result, i, j, row + exponentOf(scales.item(j)));
    }
  }
  return result;
}

/** X diag(scales), with each row divided by the power of two that brings it near 1, whose exponent goes to `exponents`. */
export function normalizedRows(X: Wide, scales: Matrix, exponents: Matrix): Wide {
  const result = wideCopy(X);
  for (let i = 0; i < X.hi.rows; i++) {
    let top = -2000;
    for (let k = 0; k < X.hi.cols; k++) {
      if (X.hi.get(i, k) !== 0) top = max(top, exponentOf(X.hi.get(i, k)) + exponentOf(scales.item(k)));
    }
    for (let k = 0; k < X.hi.cols; k++) shiftEntry(result, i, k, exponentOf(scales.item(k)) - top);
    exponents.setItem(i, f64(top));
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
