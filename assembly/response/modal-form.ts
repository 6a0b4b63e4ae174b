// A continuous system in a nearly diagonal basis, with proved bounds on how near. docs/guarantees.md derives them.
import { create, List, mark, release } from "../arena";
import { now } from "../host";
import { BlockDiagonal, blockDiagonalize } from "../linalg/block-diagonal";
import { Complex, complexProduct, complexTranspose, moduli } from "../linalg/complex";
import { Wide, wide } from "../linalg/double-double";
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
  transpose,
  uninitialized,
  zeros,
} from "../linalg/matrix";
import { addProduct, multiply, timesTranspose } from "../linalg/product";
import { axpy, raiseTo, sumOfAbsolutes } from "../linalg/vector";
import { Precision, productErrorBound, wideProduct } from "../linalg/wide-product";
import { Folding, foldingOf, isAlone } from "./mirrors";
import { basisResidual, inputResidual } from "./residuals";

/** The exact system is similar to (T + [-E, E], b + [-db, db], c + [-dc, dc]), entry by entry. */
@unmanaged
export class ModalForm {
  T!: Complex;
  ends!: List<i32>;
  /** The pole, b and c of a mirror are the exact conjugates of those of the mode before. */
  folding!: Folding;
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
function refine(form: BlockDiagonal, X: Complex, basis: Matrix, folding: Folding): void {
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
  addScaled(basis, 1, multiply(folding.fold(folding.weights(X)), basis));
  folding.mirrorPoles(T);
  release(start);
}

/** Sets `result` to W Y', for W and Y that are folded, with an error of at most 3 n u (|W| |Y'|) in each entry. */
function foldedProduct(W: Matrix, Y: Matrix, folding: Folding, result: Complex): Complex {
  const start = mark();
  folding.unfoldColumns(folding.unfold(timesTranspose(W, Y)), result);
  release(start);
  return result;
}

/** The moduli of the transpose of a folded matrix. */
function columnSizes(X: Matrix, folding: Folding): Matrix {
  const result = uninitialized(X.cols, folding.modes);
  const start = mark();
  assign(result, transpose(moduli(folding.unfold(X))));
  release(start);
  return result;
}

/** The error of a rounded double-double result whose terms add up to `terms` in magnitude. */
function roundingOf(size: Matrix, terms: Matrix, inner: i32): Matrix {
  const error = addScaled(filled(terms.rows, terms.cols, UNDERFLOW), 2 * ROUNDOFF, size);
  return addScaled(error, 3 * productErrorBound(inner, Precision.Full), terms);
}

/** A bound on |inv(V) R|, from the computed W R and the Neumann series of `defect` >= |I - W V|. */
function pullBack(WR: Complex, sizeW: Matrix, defect: Matrix, sizeR: Matrix, terms: Matrix, inner: i32): Matrix {
  const n = defect.rows;
  const error = addScaled(roundingOf(sizeR, terms, inner), 3 * f64(n) * ROUNDOFF, sizeR);
  const Q = addProduct(moduli(WR), 1, sizeW, error);
  const bound = addProduct(copy(Q), 1, defect, Q);
  const f = rowNorm(defect);
  const peaks = zeros(1, Q.cols);
  for (let i = 0; i < n; i++) raiseTo(Q.cols, Q.row(i), peaks.data);
  const rest = addScaled(filled(1, Q.cols, UNDERFLOW), 2 * f * f, peaks);
  for (let i = 0; i < n; i++) axpy(Q.cols, 1, rest.data, bound.row(i));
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
  const folding = foldingOf(form, enough > 0);
  folding.mirrorPoles(form.T);
  const W = folding.fold(form.W);
  const basis = folding.fold(form.basis);
  const R = basisResidual(A, form.T, basis, folding, uninitialized(basis.rows, n));
  // The complex W and basis are not needed again, so their storage takes two products.
  const WR = foldedProduct(W, R, folding, form.W);
  if (!(disturbance(form.T, WR) < enough)) {
    refine(form, WR, basis, folding);
    foldedProduct(W, basisResidual(A, form.T, basis, folding, R), folding, WR);
  }
  if (n > 64 && now() > deadline) return null;

  const inverse = folding.unfold(W);
  const sizeV = columnSizes(basis, folding);
  const sizeW = moduli(inverse);
  const nearIdentity = foldedProduct(W, basis, folding, form.basis);
  addDiagonal(nearIdentity.re, -1);
  const defect = addProduct(moduli(nearIdentity), 3 * f64(n) * ROUNDOFF, sizeW, sizeV);
  if (!(rowNorm(defect) < 0.49 && rowNorm(sizeV) + rowNorm(sizeW) < 1e40)) return null;

  const result = create<ModalForm>();
  result.T = form.T;
  result.ends = form.ends;
  result.folding = folding;
  const terms = addProduct(multiply(absolute(A.hi), sizeV), 1, sizeV, moduli(form.T));
  result.E = pullBack(WR, sizeW, defect, columnSizes(R, folding), terms, folding.count);

  // W does not know of the Newton step, so b is corrected against V.
  const b = multiply(W, B.hi);
  for (let pass = 0; ; pass++) {
    result.b = folding.unfold(b);
    const rest = inputResidual(B, basis, result.b, folding);
    const change = complexProduct(inverse, rest);
    if (pass === 2 || (enough > 0 && pass === 1)) {
      const sizes = addProduct(absolute(B.hi), 1, sizeV, moduli(result.b));
      result.db = pullBack(change, sizeW, defect, moduli(rest), sizes, folding.count);
      break;
    }
    addScaled(b, 1, folding.fold(change));
  }

  result.c = complexTranspose(folding.unfold(transpose(wideProduct(C, wide(transpose(basis), null)).hi)));
  result.dc = roundingOf(moduli(result.c), multiply(absolute(C.hi), sizeV), n);
  return result;
}
