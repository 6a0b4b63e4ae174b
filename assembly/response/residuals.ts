// How far a modal form is from the system, in double-double. The basis is folded, with each vector a row.
import { mark, release } from "../arena";
import { Complex, complex } from "../linalg/complex";
import { Wide, wide, wideAssign, wideTranspose, wideZeros } from "../linalg/double-double";
import { addScaled, assign, block, Matrix, stack, transpose } from "../linalg/matrix";
import { wideProduct } from "../linalg/wide-product";
import { Folding } from "./mirrors";

/** X - G basis, to two roundings. X is overwritten. */
function remainder(X: Wide, G: Matrix, basis: Matrix): Matrix {
  const product = wideProduct(wide(G, null), wide(basis, null));
  return addScaled(addScaled(X.hi, -1, product.hi), 1, addScaled(X.lo, -1, product.lo));
}

/** Sets `result` to (A V - V T)', folded. The sparse factors stand on the left of the products, where zeros cost nothing. */
export function basisResidual(A: Wide, T: Complex, basis: Matrix, folding: Folding, result: Matrix): Matrix {
  const start = mark();
  const image = wideTranspose(wideProduct(A, wide(transpose(basis), null)));
  assign(result, remainder(image, folding.fold(folding.weights(T)), basis));
  release(start);
  return result;
}

/** B - V b, for a b that is real in the real modes and conjugate within each pair. */
export function inputResidual(B: Wide, basis: Matrix, b: Complex, folding: Folding): Complex {
  const G = folding.weights(b);
  const q = B.hi.cols;
  const target = wideZeros(2 * q, basis.cols);
  wideAssign(target, wideTranspose(B));
  const both = transpose(remainder(target, stack(G.re, G.im), basis));
  return complex(block(both, 0, 0, both.rows, q), block(both, 0, q, both.rows, q));
}
