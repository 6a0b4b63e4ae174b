// How far a modal form is from the system, in double-double.
import { List, mark, release } from "../arena";
import { BlockDiagonal } from "../linalg/block-diagonal";
import { Complex, complex, complexTranspose } from "../linalg/complex";
import { Wide, wide, wideAdd, wideTranspose, wideZeros } from "../linalg/double-double";
import { Matrix, transpose, zeros } from "../linalg/matrix";
import { copyVector } from "../linalg/vector";
import { Factor, Precision, prepare, wideProduct, wideProductInto } from "../linalg/wide-product";

import { mirrorRows, unmirrored } from "./mirrors";

/** sum += sign X Y. */
function addExactProduct(sum: Wide, sign: f64, X: Matrix, Y: Factor): void {
  const product = wideZeros(sum.hi.rows, sum.hi.cols);
  wideProductInto(product, wide(X, null), Y);
  wideAdd(sum, sign, product);
}

/** (re + i im) - X Y, formed in double-double and then rounded. The operands re and im are overwritten. */
function subtractProduct(re: Wide, im: Wide, X: Complex, Y: Complex): Complex {
  const start = mark();
  const real = prepare(wide(Y.re, null), Precision.Full);
  const imaginary = prepare(wide(Y.im, null), Precision.Full);
  addExactProduct(re, -1, X.re, real);
  addExactProduct(re, 1, X.im, imaginary);
  addExactProduct(im, -1, X.re, imaginary);
  addExactProduct(im, -1, X.im, real);
  release(start);
  return complex(re.hi, im.hi);
}

/** A V - V T. The sparse factors stand on the left of the products, where their zeros cost nothing. */
export function basisResidual(A: Wide, form: BlockDiagonal, mirrors: List<bool>): Complex {
  const n = A.hi.rows;
  const rows = complex(zeros(n, n), null);
  const start = mark();
  const re = wideTranspose(wideProduct(A, wide(transpose(unmirrored(form.basis.re, mirrors)), null)));
  const im = wideTranspose(wideProduct(A, wide(transpose(unmirrored(form.basis.im, mirrors)), null)));
  const T = complex(unmirrored(transpose(form.T.re), mirrors), unmirrored(transpose(form.T.im), mirrors));
  const residual = subtractProduct(re, im, T, form.basis);
  for (let k = 0, from = 0; k < n; k++) {
    if (mirrors.get(k)) continue;
    copyVector(n, residual.re.row(from), rows.re.row(k));
    copyVector(n, residual.im.row(from++), rows.im.row(k));
  }
  release(start);
  return complexTranspose(mirrorRows(rows, mirrors));
}

/** B - V b, formed on the transposes, whose rows are long. */
export function inputResidual(B: Wide, V: Complex, b: Complex): Complex {
  const im = wideZeros(B.hi.cols, B.hi.rows);
  return complexTranspose(subtractProduct(wideTranspose(B), im, complexTranspose(b), complexTranspose(V)));
}
