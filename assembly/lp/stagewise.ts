// Weighted least squares over the inputs of a linear system, in time linear in the number of samples.
import { create, mark, release } from "../arena";
import { clear, Matrix, setBlock, transpose, view, zeros } from "../linalg/matrix";
import { addProduct, addRowTimes } from "../linalg/product";
import { triangularize } from "../linalg/qr";
import { axpy, bytes, copyVector, dot } from "../linalg/vector";
import { System } from "../response/system";
import { NormalForm, normalForm } from "./normal-form";

/** Below this many states and inputs, the normal form saves nothing. */
const LEAST_FOR_NORMAL_FORM = 12;

/**
 * Minimises sum_k (y_k' W_k y_k / 2 + g_k' y_k) + ||Z x_N||^2 / 2 + p' x_N over the inputs q_k of a system at rest,
 * by the Riccati recursion in square-root form, which stands weights that span 24 orders of magnitude.
 */
@unmanaged
export class Stagewise {
  states: i32;
  inputs: i32;
  outputs: i32;
  /** [D C; B A] and its transpose. */
  S!: Matrix;
  St!: Matrix;
  /** [B A]'. */
  dynamics!: Matrix;
  /** Z', padded to a square. */
  terminal!: Matrix;
  /** The square root of a weight on the inputs that keeps the problem definite, or zero. */
  ridge: f64;
  /** For each sample, the first `inputs` rows of the upper triangular factor over (q, x). */
  factors!: Matrix;
  /** Null once it has failed, as the weights spread. */
  normal: NormalForm | null = null;
  work!: Matrix;
  cost!: Matrix;
  product!: Matrix;
  /** A row (y, x) and a row (q, x). */
  outer!: Matrix;
  inner!: Matrix;

  /** Factors the problem for the square roots of the weights, one row a sample. About 4 n^3 flops a sample. */
  factor(roots: Matrix): void {
    const normal = this.normal;
    if (normal ? normal.factor(roots, this.ridge, this.factors) : false) return;
    this.normal = null;
    const n = this.states;
    const m = this.inputs;
    const r = this.outputs;
    const work = this.work;
    setBlock(this.cost, 0, 0, this.terminal);
    for (let k = roots.rows - 1; k >= 0; k--) {
      addProduct(clear(this.product), 1, this.dynamics, this.cost);
      clear(work);
      for (let i = 0; i < m + n; i++) {
        for (let j = 0; j < r; j++) work.set(i, j, this.St.get(i, j) * roots.get(k, j));
        copyVector(n, this.product.row(i), work.at(i, r));
        if (i < m && this.ridge > 0) work.set(i, r + n + i, this.ridge);
      }
      triangularize(work);
      for (let j = 0; j < m; j++) for (let i = j; i < m + n; i++) this.factors.set(k, j * (m + n) + i, work.get(i, j));
      for (let i = 0; i < n; i++) copyVector(n, work.at(m + i, m), this.cost.row(i));
    }
  }

  /**
   * Eliminates backwards in time. Each row of `reduced` is for its own equal share of the gradient's columns, and all
   * for the terminal gradient p, which may be absent. The minimum is minus half the squared norm of that row.
   */
  backward(gradient: Matrix, p: Matrix | null, reduced: Matrix): void {
    const n = this.states;
    const m = this.inputs;
    const r = this.outputs;
    const width = r / reduced.rows;
    const start = mark();
    const outer = zeros(reduced.rows, r + n);
    const inner = zeros(reduced.rows, m + n);
    if (p) setBlock(outer, 0, r, p);
    for (let k = gradient.rows - 1; k >= 0; k--) {
      for (let i = 0; i < outer.rows; i++) copyVector(width, gradient.at(k, i * width), outer.at(i, i * width));
      addProduct(clear(inner), 1, outer, this.S);
      for (let i = 0; i < outer.rows; i++) {
        for (let j = 0; j < m; j++) {
          const pivot = this.factors.at(k, j * (m + n) + j);
          const value = inner.get(i, j) / load<f64>(pivot);
          reduced.set(i, k * m + j, value);
          axpy(m + n - j - 1, -value, pivot + 8, inner.at(i, j + 1));
        }
        copyVector(n, inner.at(i, m), outer.at(i, r));
      }
    }
    release(start);
  }

  /**
   * Runs the system and leaves its last state in `inner`. With `reduced`, the inputs are the minimiser and are written
   * to q; without, they are read from q.
   */
  forward(reduced: Matrix | null, q: Matrix, y: Matrix): void {
    const n = this.states;
    const m = this.inputs;
    const r = this.outputs;
    const inner = clear(this.inner).data;
    for (let k = 0; k < q.rows; k++) {
      if (reduced) {
        for (let j = m - 1; j >= 0; j--) {
          const pivot = this.factors.at(k, j * (m + n) + j);
          const rest = reduced.item(k * m + j) + dot(m + n - j - 1, pivot + 8, inner + bytes(j + 1));
          store<f64>(inner + bytes(j), -rest / load<f64>(pivot));
        }
        copyVector(m, inner, q.row(k));
      } else {
        copyVector(m, q.row(k), inner);
      }
      addRowTimes(clear(this.outer).data, 1, inner, this.St);
      copyVector(r, this.outer.data, y.row(k));
      copyVector(n, this.outer.at(0, r), inner + bytes(m));
    }
  }
}

export function stagewise(system: System, Z: Matrix, samples: i32, ridge: f64, careful: bool): Stagewise {
  const n = system.A.rows;
  const m = system.D.cols;
  const r = system.D.rows;
  const result = create<Stagewise>();
  result.states = n;
  result.inputs = m;
  result.outputs = r;
  result.S = zeros(r + n, m + n);
  setBlock(result.S, 0, 0, system.D);
  setBlock(result.S, 0, m, system.C);
  setBlock(result.S, r, 0, system.B);
  setBlock(result.S, r, m, system.A);
  result.St = transpose(result.S);
  result.dynamics = transpose(view(n, m + n, result.S.row(r)));
  result.terminal = zeros(n, n);
  setBlock(result.terminal, 0, 0, transpose(Z));
  result.ridge = ridge;
  if (!careful && m + n >= LEAST_FOR_NORMAL_FORM) result.normal = normalForm(result.S, m, result.terminal);
  result.factors = zeros(samples, m * (m + n));
  result.work = zeros(m + n, n + (ridge > 0 ? r + m : max(r, m)));
  result.cost = zeros(n, n);
  result.product = zeros(m + n, n);
  result.outer = zeros(1, r + n);
  result.inner = zeros(1, m + n);
  return result;
}
