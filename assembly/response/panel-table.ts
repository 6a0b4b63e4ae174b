import { create, mark, release } from "../arena";
import { Complex, complex, modulus } from "../linalg/complex";
import { ROUNDOFF } from "../linalg/float";
import { clear, Matrix, uninitialized, view, zeros } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { axpy, bytes, scaleInto } from "../linalg/vector";
import { binomials, DEGREE, STRIDE } from "./bernstein";
import { ModalForm } from "./modal-form";

/** Terms of the series of the propagator. */
const TERMS = 30;
/** The most that the length of a panel times the rate of a mode may be. */
export const LONGEST: f64 = 6.5;

/** What one panel of length h needs to know about each block of modes. */
@unmanaged
export class PanelTable {
  form!: ModalForm;
  /** Row i bounds the cost, in the integral of output i, of an error in the state. */
  w!: Matrix;
  /** Row 2k times Re z_k plus row 2k + 1 times Im z_k is mode k's share of each output's Bernstein coefficients. */
  K!: Matrix;
  /** exp(T h). */
  P!: Complex;
  /** A panel from the state z adds at most errors |z| to the error of each output. */
  errors!: Matrix;
  /** Row q holds the Bernstein coefficients of x^q. */
  monomials!: Matrix;

  /** Fills in the block of modes that starts at `first`. Its spectral radius times h must be at most LONGEST. */
  update(first: i32, h: f64): void {
    const start = mark();
    const size = this.form.ends.get(first) - first;
    if (size === 1) this.updateMode(first, h);
    else this.updateBlock(first, size, h);
    release(start);
  }

  /** `updateBlock` for a mode that stands alone, whose outputs are all multiples of one polynomial. */
  private updateMode(k: i32, h: f64): void {
    const a = h * this.form.T.re.get(k, k);
    const b = h * this.form.T.im.get(k, k);
    const G = modulus(a, b);
    const J = 1 / (1 - G / f64(DEGREE + 2));
    const taylor = uninitialized(2, DEGREE + 1);
    let re = 1.0;
    let im = 0.0;
    let bound = 1.0;
    let rounding = 0.0;
    for (let q = 0; q <= DEGREE; q++) {
      taylor.set(0, q, re);
      taylor.set(1, q, im);
      const inverse = 1 / f64(q + 1);
      rounding += f64(6 * q + 2 * DEGREE + 2 * this.w.cols) * inverse * bound;
      const next = inverse * (re * a - im * b);
      im = inverse * (re * b + im * a);
      re = next;
      bound *= inverse * G;
    }
    const seriesError = h * (ROUNDOFF * rounding + (J * bound) / f64(DEGREE + 2));
    const unit = multiply(taylor, this.monomials);

    let size = 1.0;
    let stepError = J;
    re = 1;
    im = 0;
    for (let q = f64(TERMS); q > 0; q--) {
      const next = (a / q) * re - (b / q) * im + 1;
      im = (a / q) * im + (b / q) * re;
      re = next;
      stepError = (G / q) * (stepError + 5 * ROUNDOFF * size);
      size = modulus(re, im);
      stepError += ROUNDOFF * size;
    }
    this.P.set(k, k, re, im);
    stepError += 3 * ROUNDOFF * size;
    for (let i = 0; i < this.w.rows; i++) {
      const cRe = this.form.c.re.get(i, k);
      const cIm = this.form.c.im.get(i, k);
      scaleInto(STRIDE, cRe, unit.row(0), this.K.at(2 * k, i * STRIDE));
      axpy(STRIDE, -cIm, unit.row(1), this.K.at(2 * k, i * STRIDE));
      scaleInto(STRIDE, -cIm, unit.row(0), this.K.at(2 * k + 1, i * STRIDE));
      axpy(STRIDE, -cRe, unit.row(1), this.K.at(2 * k + 1, i * STRIDE));
      this.errors.set(i, k, modulus(cRe, cIm) * seriesError + this.w.get(i, k) * stepError);
    }
  }

  private updateBlock(first: i32, size: i32, h: f64): void {
    const M = complex(zeros(size, size), null);
    const G = zeros(size, size);
    for (let k = 0; k < size; k++) {
      for (let l = k; l < size; l++) {
        M.set(k, l, h * this.form.T.re.get(first + k, first + l), h * this.form.T.im.get(first + k, first + l));
        G.set(k, l, M.modulus(k, l));
      }
    }
    const J = geometricSum(G);
    const outputs = this.w.rows;
    const taylor = uninitialized(2 * size * outputs, DEGREE + 1);
    for (let i = 0; i < outputs; i++) this.expand(i, first, h, M, G, J, taylor);
    addProduct(clear(view(taylor.rows, STRIDE, this.K.row(2 * first))), 1, taylor, this.monomials);
    this.propagate(first, M, G, J);
  }

  /** The Taylor coefficients of c exp(M x) for output i, in the order of K, and their truncation and rounding errors. */
  private expand(i: i32, first: i32, h: f64, M: Complex, G: Matrix, J: Matrix, taylor: Matrix): void {
    const size = G.rows;
    const outputs = this.w.rows;
    const bounds = uninitialized(size, DEGREE + 2);
    const errors = this.errors.at(i, first);
    for (let l = 0; l < size; l++) {
      const ownRe = M.re.get(l, l);
      const ownIm = M.im.get(l, l);
      const own = G.get(l, l);
      const res = taylor.row(2 * l * outputs + i);
      const negatedIms = taylor.row((2 * l + 1) * outputs + i);
      const sizes = bounds.row(l);
      let re = this.form.c.re.get(i, first + l);
      let im = this.form.c.im.get(i, first + l);
      let bound = modulus(re, im);
      let error = 0.0;
      for (let q = 0, roundings = 2 * DEGREE + 2 * this.w.cols; q <= DEGREE; q++, roundings += 3 * size + 3) {
        store<f64>(res + bytes(q), re);
        store<f64>(negatedIms + bytes(q), -im);
        store<f64>(sizes + bytes(q), bound);
        const inverse = 1 / f64(q + 1);
        error += f64(roundings) * inverse * bound;
        let nextRe = re * ownRe - im * ownIm;
        let nextIm = re * ownIm + im * ownRe;
        bound *= own;
        for (let k = 0; k < l; k++) {
          const otherRe = taylor.get(2 * k * outputs + i, q);
          const otherIm = -taylor.get((2 * k + 1) * outputs + i, q);
          nextRe += otherRe * M.re.get(k, l) - otherIm * M.im.get(k, l);
          nextIm += otherRe * M.im.get(k, l) + otherIm * M.re.get(k, l);
          bound += bounds.get(k, q) * G.get(k, l);
        }
        re = inverse * nextRe;
        im = inverse * nextIm;
        bound *= inverse;
      }
      bounds.set(l, DEGREE + 1, bound);
      store<f64>(errors + bytes(l), h * ROUNDOFF * error);
    }
    for (let k = 0; k < size; k++) axpy(size, (h * bounds.get(k, DEGREE + 1)) / f64(DEGREE + 2), J.row(k), errors);
  }

  /** exp(M) by Horner's rule, with a running bound on its error. J is overwritten by that bound. */
  private propagate(first: i32, M: Complex, G: Matrix, J: Matrix): void {
    const size = G.rows;
    const P = complex(zeros(size, size), null);
    const sizeP = zeros(size, size);
    for (let k = 0; k < size; k++) {
      P.re.set(k, k, 1);
      sizeP.set(k, k, 1);
    }
    const rounding = f64(3 * size + 2) * ROUNDOFF;
    for (let q = f64(TERMS); q > 0; q--) {
      // Row k of the product reads only rows k and later, so it can replace its operand.
      for (let k = 0; k < size; k++) {
        for (let l = k; l < size; l++) {
          let re = 0.0;
          let im = 0.0;
          let error = 0.0;
          for (let m = k; m <= l; m++) {
            re += M.re.get(k, m) * P.re.get(m, l) - M.im.get(k, m) * P.im.get(m, l);
            im += M.re.get(k, m) * P.im.get(m, l) + M.im.get(k, m) * P.re.get(m, l);
            error += G.get(k, m) * (J.get(m, l) + rounding * sizeP.get(m, l));
          }
          P.set(k, l, re / q + (k === l ? 1 : 0), im / q);
          sizeP.set(k, l, P.modulus(k, l));
          J.set(k, l, error / q + ROUNDOFF * sizeP.get(k, l));
        }
      }
    }
    for (let k = 0; k < size; k++) {
      for (let l = k; l < size; l++) this.P.set(first + k, first + l, P.re.get(k, l), P.im.get(k, l));
      axpy(size, 3 * f64(size) * ROUNDOFF, sizeP.row(k), J.row(k));
      for (let i = 0; i < this.w.rows; i++) axpy(size, this.w.get(i, first + k), J.row(k), this.errors.at(i, first));
    }
  }
}

/** inv(I - G / (DEGREE + 2)) for an upper triangular G, which bounds the rest of either series. */
function geometricSum(G: Matrix): Matrix {
  const J = zeros(G.rows, G.rows);
  const ratio = 1 / f64(DEGREE + 2);
  for (let k = G.rows - 1; k >= 0; k--) {
    J.set(k, k, 1);
    for (let l = k + 1; l < G.rows; l++) axpy(G.rows, ratio * G.get(k, l), J.row(l), J.row(k));
    scaleInto(G.rows, 1 / (1 - ratio * G.get(k, k)), J.row(k), J.row(k));
  }
  return J;
}

export function panelTable(form: ModalForm, w: Matrix): PanelTable {
  const table = create<PanelTable>();
  table.form = form;
  table.w = w;
  table.K = zeros(2 * w.cols, w.rows * STRIDE);
  table.P = complex(zeros(w.cols, w.cols), null);
  table.errors = zeros(w.rows, w.cols);
  table.monomials = zeros(DEGREE + 1, STRIDE);
  const whole = binomials(DEGREE);
  const choose = zeros(1, DEGREE + 1);
  choose.setItem(0, 1);
  for (let i = 0; i <= DEGREE; i++) {
    for (let q = i; q > 0; q--) choose.setItem(q, choose.item(q) + choose.item(q - 1));
    for (let q = 0; q <= i; q++) table.monomials.set(q, i, choose.item(q) / whole.item(q));
  }
  return table;
}
