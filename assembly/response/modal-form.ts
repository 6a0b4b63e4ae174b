// A continuous system in a nearly diagonal basis, with proved bounds on how near. docs/guarantees.md derives them.
import { create, List, mark, release } from "../arena";
import { now } from "../host";
import { BlockDiagonal, blockDiagonalize } from "../linalg/block-diagonal";
import { Complex, complex, complexAdd, complexCopy, complexProduct, complexTranspose, moduli } from "../linalg/complex";
import { Wide, wide, wideAdd, wideCopy, wideTranspose, wideZeros } from "../linalg/double-double";
import { ROUNDOFF, SLACK } from "../linalg/float";
import {
  absolute,
  addDiagonal,
  addScaled,
  assign,
  copy,
  filled,
  Matrix,
  rowNorm,
  scaled,
  zeros,
} from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { Precision, productErrorBound, wideProduct } from "../linalg/wide-product";

/** The exact system is similar to (T + [-E, E], b + [-db, db], c + [-dc, dc]), entry by entry. */
@unmanaged
export class ModalForm {
  T!: Complex;
  ends!: List<i32>;
  b!: Complex;
  c!: Complex;
  E!: Matrix;
  db!: Matrix;
  dc!: Matrix;
}

/** Stands in for everything that underflows on the way to a residual. */
const UNDERFLOW: f64 = 1e-200;

function exactProduct(X: Matrix, Y: Matrix): Wide {
  return wideProduct(wide(X, null), wide(Y, null));
}

/** (re + i im) - X Y, formed in double-double and then rounded. The operands re and im are overwritten. */
function subtractProduct(re: Wide, im: Wide, X: Complex, Y: Complex): Complex {
  const start = mark();
  wideAdd(wideAdd(re, -1, exactProduct(X.re, Y.re)), 1, exactProduct(X.im, Y.im));
  wideAdd(wideAdd(im, -1, exactProduct(X.re, Y.im)), -1, exactProduct(X.im, Y.re));
  release(start);
  return complex(re.hi, im.hi);
}

/** A V - V T. The sparse factors stand on the left of the products, where their zeros cost nothing. */
function basisResidual(A: Wide, V: Complex, T: Complex): Complex {
  const result = complexCopy(V);
  const start = mark();
  const re = wideTranspose(wideProduct(A, wide(V.re, null)));
  const im = wideTranspose(wideProduct(A, wide(V.im, null)));
  const residual = complexTranspose(subtractProduct(re, im, complexTranspose(T), complexTranspose(V)));
  assign(result.re, residual.re);
  assign(result.im, residual.im);
  release(start);
  return result;
}

function inputResidual(B: Wide, V: Complex, b: Complex): Complex {
  return subtractProduct(wideCopy(B), wideZeros(B.hi.rows, B.hi.cols), V, b);
}

function isAlone(form: BlockDiagonal, k: i32): bool {
  return form.ends.get(k) === k + 1 && (k === 0 || form.ends.get(k - 1) === k);
}

/** One Newton step on the simple eigenvalues and their vectors, which leaves little but the rounding of V and T. */
function refine(A: Wide, form: BlockDiagonal, V: Complex): void {
  const start = mark();
  const T = form.T;
  const X = complexProduct(form.W, basisResidual(A, V, T));
  for (let k = 0; k < T.re.rows; k++) {
    if (isAlone(form, k)) T.set(k, k, T.re.get(k, k) + X.re.get(k, k), T.im.get(k, k) + X.im.get(k, k));
  }
  for (let k = 0; k < T.re.rows; k++) {
    for (let l = 0; l < T.re.rows; l++) {
      const gapRe = T.re.get(l, l) - T.re.get(k, k);
      const gapIm = T.im.get(l, l) - T.im.get(k, k);
      const square = gapRe * gapRe + gapIm * gapIm;
      const re = (X.re.get(k, l) * gapRe + X.im.get(k, l) * gapIm) / square;
      const im = (X.im.get(k, l) * gapRe - X.re.get(k, l) * gapIm) / square;
      const usable = isAlone(form, k) && isAlone(form, l) && abs(re) + abs(im) < 1e-6;
      X.set(k, l, usable ? re : 0, usable ? im : 0);
    }
  }
  complexAdd(V, complexProduct(V, X));
  release(start);
}

/** The error of a rounded double-double result whose terms add up to `terms` in magnitude. */
function roundingOf(value: Complex, terms: Matrix, inner: i32): Matrix {
  const error = addScaled(filled(terms.rows, terms.cols, UNDERFLOW), 2 * ROUNDOFF, moduli(value));
  return addScaled(error, 3 * productErrorBound(inner, Precision.Full), terms);
}

/** A bound on |inv(V) R|, from the Neumann series of `defect` >= |I - W V|. */
function pullBack(W: Complex, sizeW: Matrix, defect: Matrix, R: Complex, terms: Matrix): Matrix {
  const n = defect.rows;
  const error = addScaled(roundingOf(R, terms, n), 3 * f64(n) * ROUNDOFF, moduli(R));
  const Q = addProduct(moduli(complexProduct(W, R)), 1, sizeW, error);
  const bound = addProduct(copy(Q), 1, defect, Q);
  const f = rowNorm(defect);
  for (let j = 0; j < Q.cols; j++) {
    let peak = 0.0;
    for (let i = 0; i < n; i++) peak = max(peak, Q.get(i, j));
    for (let i = 0; i < n; i++) bound.add(i, j, 2 * f * f * peak + UNDERFLOW);
  }
  return scaled(bound, SLACK);
}

/** The modal form of (A, B, C), whose entries must be near 1 or below. Null if no invertible basis was found. */
export function modalForm(A: Wide, B: Wide, C: Wide, limit: f64, deadline: f64): ModalForm | null {
  const n = A.hi.rows;
  const form = blockDiagonalize(A.hi, limit, deadline);
  if (!form) return null;
  const W = form.W;
  const V = complexTranspose(form.basis);
  refine(A, form, V);
  if (n > 64 && now() > deadline) return null;

  const sizeV = moduli(V);
  const sizeW = moduli(W);
  const nearIdentity = complexProduct(W, V);
  addDiagonal(nearIdentity.re, -1);
  const defect = addProduct(moduli(nearIdentity), 3 * f64(n) * ROUNDOFF, sizeW, sizeV);
  if (!(rowNorm(defect) < 0.49 && rowNorm(sizeV) + rowNorm(sizeW) < 1e40)) return null;

  const result = create<ModalForm>();
  result.T = form.T;
  result.ends = form.ends;
  const terms = addProduct(multiply(absolute(A.hi), sizeV), 1, sizeV, moduli(form.T));
  result.E = pullBack(W, sizeW, defect, basisResidual(A, V, form.T), terms);

  // W does not know of the Newton step, so b is corrected against V.
  const b = complex(zeros(n, B.hi.cols), null);
  for (let pass = 0; pass < 3; pass++) complexAdd(b, complexProduct(W, inputResidual(B, V, b)));
  result.b = b;
  result.db = pullBack(W, sizeW, defect, inputResidual(B, V, b), addProduct(absolute(B.hi), 1, sizeV, moduli(b)));

  result.c = complex(wideProduct(C, wide(V.re, null)).hi, wideProduct(C, wide(V.im, null)).hi);
  result.dc = roundingOf(result.c, multiply(absolute(C.hi), sizeV), n);
  return result;
}
