// The steady gain of a system whose states never change sign. docs/guarantees.md derives the bound.
import { create } from "../arena";
import { Wide, wide, wideAdd, wideZeros } from "../linalg/double-double";
import { SLACK } from "../linalg/float";
import { solve } from "../linalg/lu";
import {
  absolute,
  addDiagonal,
  addScaled,
  block,
  filled,
  Matrix,
  rowNorm,
  scaled,
  setBlock,
  zeros,
} from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { raiseTo } from "../linalg/vector";
import { Precision, productErrorBound, wideProduct } from "../linalg/wide-product";
import { System, widen } from "./system";

/** Stands in for everything that underflows, while the numbers stay below LARGEST. */
const UNDERFLOW: f64 = 1e-200;
const LARGEST: f64 = 1e100;

/** Each entry of C inv(s I - A) B lies within `error` of value + low. */
@unmanaged
export class SteadyGain {
  value!: Matrix;
  low!: Matrix;
  error!: Matrix;
}

/** load - (s I - A) X. */
function residual(load: Wide, s: f64, A: Wide, X: Wide): Wide {
  return wideAdd(wideAdd(wideProduct(A, X), 1, load), -s, X);
}

/**
 * For an A with no negative entry off the diagonal, proves that every eigenvalue has a real part below s, which is 0 or 1,
 * and encloses the gain at s. It takes two LU factorisations. Null proves nothing.
 */
export function positiveGain(hi: System, lo: System | null, s: f64): SteadyGain | null {
  const system = widen(hi, lo);
  const n = hi.A.rows;
  const q = hi.B.cols;
  // The last column, of ones, gives the vector that proves stability and bounds the errors of the others.
  const load = wide(filled(n, q + 1, 1), null);
  setBlock(load.hi, 0, 0, system.B.hi);
  setBlock(load.lo, 0, 0, system.B.lo);
  const M = addDiagonal(scaled(hi.A, -1), s);
  const X = wideZeros(n, q + 1);
  let R = load;
  for (let pass = 0; pass < 2; pass++) {
    const change = solve(M, R.hi);
    if (!change) return null;
    R = residual(load, s, system.A, wideAdd(X, 1, wide(change, null)));
  }
  const g = 3 * productErrorBound(n, Precision.Full);
  const sizeX = absolute(X.hi);
  const terms = addProduct(addScaled(absolute(load.hi), s, sizeX), 1, absolute(hi.A), sizeX);
  const errors = addScaled(absolute(R.hi), g, terms);
  if (!(rowNorm(errors) + rowNorm(sizeX) + rowNorm(hi.C) < LARGEST)) return null;
  const peaks = filled(1, q + 1, UNDERFLOW);
  for (let i = 0; i < n; i++) {
    if (!(X.hi.get(i, q) > 0)) return null;
    raiseTo(q + 1, errors.row(i), peaks.data);
  }
  if (!(peaks.item(q) < 0.49)) return null;

  const G = wideProduct(system.C, X);
  const sizes = multiply(absolute(hi.C), sizeX);
  const result = create<SteadyGain>();
  result.value = block(G.hi, 0, 0, sizes.rows, q);
  result.low = block(G.lo, 0, 0, sizes.rows, q);
  result.error = zeros(sizes.rows, q);
  for (let i = 0; i < sizes.rows; i++) {
    for (let j = 0; j < q; j++) {
      result.error.set(i, j, SLACK * (2 * peaks.item(j) * sizes.get(i, q) + g * sizes.get(i, j) + UNDERFLOW));
    }
  }
  return result;
}
