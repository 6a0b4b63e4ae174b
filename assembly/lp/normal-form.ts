// The Riccati recursion on the cost matrix itself. It is all matrix products, which skip the zeros of the system, and
// so several times faster than the square-root form, but it squares the condition number.
import { create, List, list, mark, release } from "../arena";
import { addBandedProduct, Band, banded } from "../linalg/banded";
import { block, clear, Matrix, transpose, view, zeros } from "../linalg/matrix";
import { addTransposedProduct, timesTranspose } from "../linalg/product";
import { axpy, copyVector, scaleInto } from "../linalg/vector";

/** A pivot that is a smaller share of its diagonal entry has lost too many digits. */
const LEAST_PIVOT: f64 = 1e-9;

@unmanaged
export class NormalForm {
  inputs: i32;
  /** The outputs, in the order in which `readout` holds their rows of [D C]. */
  order!: List<i32>;
  readout!: Matrix;
  /** The transposes of `readout` and of [B A]. */
  sensing: Band | null = null;
  dynamics: Band | null = null;
  terminal!: Matrix;

  /** Fills `factors` as `Stagewise.factor` does. False if rounding has spoilt them. */
  factor(roots: Matrix, ridge: f64, factors: Matrix): bool {
    const m = this.inputs;
    const n = this.terminal.rows;
    const cost = block(this.terminal, 0, 0, n, n);
    const weighted = zeros(this.readout.rows, m + n);
    const half = zeros(m + n, n);
    const whole = zeros(m + n, m + n);
    for (let k = roots.rows - 1; k >= 0; k--) {
      const start = mark();
      for (let i = 0; i < weighted.rows; i++) {
        const root = roots.get(k, this.order.get(i));
        scaleInto(m + n, root * root, this.readout.row(i), weighted.row(i));
      }
      addBandedProduct(clear(whole), this.sensing, weighted);
      addBandedProduct(whole, this.dynamics, transpose(addBandedProduct(clear(half), this.dynamics, cost)));
      const upper = view(m, m + n, factors.row(k));
      if (!eliminate(whole, ridge * ridge, upper)) return false;
      for (let i = 0; i < n; i++) copyVector(n, whole.at(m + i, m), cost.row(i));
      const gains = block(upper, 0, m, m, n);
      addTransposedProduct(cost, -1, gains, gains);
      release(start);
    }
    return true;
  }
}

/** The first rows of the Cholesky factor of M, with `shift` added to their pivots. */
function eliminate(M: Matrix, shift: f64, upper: Matrix): bool {
  for (let j = 0; j < upper.rows; j++) {
    const length = M.cols - j;
    const row = upper.at(j, j);
    copyVector(length, M.at(j, j), row);
    upper.add(j, j, shift);
    for (let i = 0; i < j; i++) axpy(length, -upper.get(i, j), upper.at(i, j), row);
    if (!(upper.get(j, j) > LEAST_PIVOT * abs(M.get(j, j)))) return false;
    scaleInto(length, 1 / sqrt(upper.get(j, j)), row, row);
  }
  return true;
}

/** For S = [D C; B A] and the transposed factor of the terminal cost. */
export function normalForm(S: Matrix, inputs: i32, terminal: Matrix): NormalForm {
  const n = terminal.rows;
  const outputs = S.rows - n;
  const form = create<NormalForm>();
  form.inputs = inputs;
  form.order = list<i32>(outputs);
  form.readout = zeros(outputs, S.cols);
  // Sorting the outputs by the last state that they read brings together those of one copy of a factor.
  const placed = list<bool>(outputs);
  for (let j = S.cols - 1, free = outputs; j >= 0; j--) {
    for (let i = 0; i < outputs; i++) {
      if (placed.get(i) || (S.get(i, j) === 0 && j > 0)) continue;
      placed.set(i, true);
      form.order.set(--free, i);
      copyVector(S.cols, S.row(i), form.readout.row(free));
    }
  }
  form.sensing = banded(transpose(form.readout));
  form.dynamics = banded(transpose(view(n, S.cols, S.row(outputs))));
  form.terminal = timesTranspose(terminal, terminal);
  return form;
}
