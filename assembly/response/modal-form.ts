// A continuous system in a nearly diagonal basis, with proved bounds on how near. docs/guarantees.md derives them.
import { create, List, list, mark, release } from "../arena";
import { now } from "../host";
import { BlockDiagonal, blockDiagonalize } from "../linalg/block-diagonal";
import { Complex, complex, complexAdd, complexProduct, complexTranspose, moduli } from "../linalg/complex";
import { Wide, wide } from "../linalg/double-double";
import { ROUNDOFF, SLACK } from "../linalg/float";
import { absolute, addDiagonal, addScaled, copy, filled, Matrix, rowNorm, scaled } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { sumOfAbsolutes } from "../linalg/vector";
import { Precision, productErrorBound, wideProduct } from "../linalg/wide-product";
import { findMirrors, isAlone, mirroredBasis, mirrorRows } from "./mirrors";
import { basisResidual, inputResidual } from "./residuals";

/** The exact system is similar to (T + [-E, E], b + [-db, db], c + [-dc, dc]), entry by entry. */
@unmanaged
export class ModalForm {
  T!: Complex;
  ends!: List<i32>;
  /** Marks each mode whose pole, b and c are the exact conjugates of those of the mode before. */
  mirrors!: List<bool>;
  b!: Complex;
  c!: Complex;
  E!: Matrix;
  db!: Matrix;
  dc!: Matrix;
}

/** Stands in for everything that underflows on the way to a residual. */
const UNDERFLOW: f64 = 1e-200;

/** About the share of the gain that the perturbation X of the modes can change. */
function disturbance(T: Complex, X: Complex): f64 {
  let sum = 0.0;
  for (let k = 0; k < T.re.rows; k++) {
    const size = sumOfAbsolutes(X.re.cols, X.re.row(k)) + sumOfAbsolutes(X.re.cols, X.im.row(k));
    sum = max(sum, size / abs(T.re.get(k, k)));
  }
  return sum;
}

/**
 * One Newton step on the simple eigenvalues and their vectors, which leaves little but the rounding of V and T.
 * X is W (A V - V T), and is overwritten.
 */
function refine(form: BlockDiagonal, X: Complex): void {
  const start = mark();
  const T = form.T;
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
  complexAdd(form.basis, complexProduct(complexTranspose(X), form.basis));
  release(start);
}

/** The error of a rounded double-double result whose terms add up to `terms` in magnitude. */
function roundingOf(value: Complex, terms: Matrix, inner: i32): Matrix {
  const error = addScaled(filled(terms.rows, terms.cols, UNDERFLOW), 2 * ROUNDOFF, moduli(value));
  return addScaled(error, 3 * productErrorBound(inner, Precision.Full), terms);
}

/** A bound on |inv(V) R|, from the computed W R and the Neumann series of `defect` >= |I - W V|. */
function pullBack(WR: Complex, sizeW: Matrix, defect: Matrix, R: Complex, terms: Matrix): Matrix {
  const n = defect.rows;
  const error = addScaled(roundingOf(R, terms, n), 3 * f64(n) * ROUNDOFF, moduli(R));
  const Q = addProduct(moduli(WR), 1, sizeW, error);
  const bound = addProduct(copy(Q), 1, defect, Q);
  const f = rowNorm(defect);
  for (let j = 0; j < Q.cols; j++) {
    let peak = 0.0;
    for (let i = 0; i < n; i++) peak = max(peak, Q.get(i, j));
    for (let i = 0; i < n; i++) bound.add(i, j, 2 * f * f * peak + UNDERFLOW);
  }
  return scaled(bound, SLACK);
}

/**
 * The modal form of (A, B, C), whose entries must be near 1 or below. The basis is refined unless its `disturbance` is
 * below `enough`, and if that is zero, conjugate pairs get no short cut either. Null if no invertible basis was found.
 */
export function modalForm(A: Wide, B: Wide, C: Wide, limit: f64, enough: f64, deadline: f64): ModalForm | null {
  const n = A.hi.rows;
  const form = blockDiagonalize(A.hi, limit, deadline);
  if (!form) return null;
  const W = form.W;
  const mirrors = enough > 0 ? findMirrors(form) : list<bool>(n);
  let V = mirroredBasis(form, mirrors);
  let R = basisResidual(A, form, mirrors);
  let WR = complexProduct(W, R);
  if (!(disturbance(form.T, WR) < enough)) {
    refine(form, WR);
    V = mirroredBasis(form, mirrors);
    R = basisResidual(A, form, mirrors);
    WR = complexProduct(W, R);
  }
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
  result.mirrors = mirrors;
  const terms = addProduct(multiply(absolute(A.hi), sizeV), 1, sizeV, moduli(form.T));
  result.E = pullBack(WR, sizeW, defect, R, terms);

  // W does not know of the Newton step, so b is corrected against V.
  const b = complexProduct(W, complex(B.hi, null));
  for (let pass = 0; pass < 2; pass++) complexAdd(b, complexProduct(W, inputResidual(B, V, b)));
  result.b = mirrorRows(b, mirrors);
  const rest = inputResidual(B, V, b);
  result.db = pullBack(complexProduct(W, rest), sizeW, defect, rest, addProduct(absolute(B.hi), 1, sizeV, moduli(b)));

  result.c = complex(wideProduct(C, wide(V.re, null)).hi, wideProduct(C, wide(V.im, null)).hi);
  result.dc = roundingOf(result.c, multiply(absolute(C.hi), sizeV), n);
  return result;
}
