import { create, mark, release } from "../arena";
import { Complex, complex } from "../linalg/complex";
import { ROUNDOFF } from "../linalg/float";
import { Matrix, zeros } from "../linalg/matrix";
import { axpy, clearVector, scaleInto } from "../linalg/vector";
import { binomials, DEGREE, STRIDE } from "./bernstein";
import { ModalForm } from "./modal-form";

/** Terms of the series of the propagator. */
const TERMS = 26;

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

  /** Fills in the block of modes that starts at `first`. Its spectral radius times h must be at most 2. */
  update(first: i32, h: f64): void {
    const start = mark();
    const size = this.form.ends.get(first) - first;
    const M = complex(zeros(size, size), null);
    const G = zeros(size, size);
    for (let k = 0; k < size; k++) {
      for (let l = k; l < size; l++) {
        M.set(k, l, h * this.form.T.re.get(first + k, first + l), h * this.form.T.im.get(first + k, first + l));
        G.set(k, l, M.modulus(k, l));
      }
    }
    const J = geometricSum(G);
    clearVector(2 * size * this.K.cols, this.K.row(2 * first));
    for (let i = 0; i < this.w.rows; i++) this.expand(i, first, h, M, G, J);
    this.propagate(first, M, G, J);
    release(start);
  }

  /** The Taylor polynomial of c exp(M x) for output i, and its truncation and rounding errors. */
  private expand(i: i32, first: i32, h: f64, M: Complex, G: Matrix, J: Matrix): void {
    const size = G.rows;
    const term = zeros(3, size);
    const errors = this.errors.at(i, first);
    for (let k = 0; k < size; k++) {
      term.set(0, k, this.form.c.re.get(i, first + k));
      term.set(1, k, this.form.c.im.get(i, first + k));
      term.set(2, k, this.form.c.modulus(i, first + k));
    }
    clearVector(size, errors);
    for (let q = 0; q <= DEGREE; q++) {
      const roundings = f64(q * (3 * size + 2) + 2 * DEGREE + 2 * this.w.cols);
      axpy(size, (h * roundings * ROUNDOFF) / f64(q + 1), term.row(2), errors);
      const from = q & ~1;
      for (let l = size - 1; l >= 0; l--) {
        const row = 2 * (first + l);
        axpy(DEGREE + 2 - from, term.get(0, l), this.monomials.at(q, from), this.K.at(row, i * STRIDE + from));
        axpy(DEGREE + 2 - from, -term.get(1, l), this.monomials.at(q, from), this.K.at(row + 1, i * STRIDE + from));
        let re = 0.0;
        let im = 0.0;
        let bound = 0.0;
        for (let k = 0; k <= l; k++) {
          re += term.get(0, k) * M.re.get(k, l) - term.get(1, k) * M.im.get(k, l);
          im += term.get(0, k) * M.im.get(k, l) + term.get(1, k) * M.re.get(k, l);
          bound += term.get(2, k) * G.get(k, l);
        }
        term.set(0, l, re / f64(q + 1));
        term.set(1, l, im / f64(q + 1));
        term.set(2, l, bound / f64(q + 1));
      }
    }
    for (let k = 0; k < size; k++) axpy(size, (h * term.get(2, k)) / f64(DEGREE + 2), J.row(k), errors);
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
  const choose = binomials();
  for (let q = 0; q <= DEGREE; q++) {
    for (let i = q; i <= DEGREE; i++) table.monomials.set(q, i, choose.get(i, q) / choose.get(DEGREE, q));
  }
  return table;
}
