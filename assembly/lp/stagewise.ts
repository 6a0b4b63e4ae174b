// Weighted least squares over the inputs of a linear system, in time linear in the number of samples.
import { create } from "../arena";
import { assign, clear, Matrix, setBlock, uninitialized, zeros } from "../linalg/matrix";
import { bytes, clearVector, laneSum, scaleInto } from "../linalg/vector";
import { Chain, chainOf } from "./chain";
import { fold } from "./fold";
import { InputNormal } from "./input-normal";

/**
 * Minimises sum_k (y_k' W_k y_k / 2 + g_k' y_k) + ||Z x_N||^2 / 2 + p' x_N over the inputs q_k of a system at rest,
 * by the Riccati recursion in square-root form, which stands weights that span 24 orders of magnitude. All rows are
 * over (q, x), and as long as the chain asks.
 */
@unmanaged
export class Stagewise {
  inputs: i32;
  /** The inputs and states together, and that rounded up to a multiple of four. */
  size: i32;
  padded: i32;
  chain!: Chain;
  /** [D C]. */
  readout!: Matrix;
  /** The triangular factor of the terminal cost. Its first `inputs` rows are zero. */
  terminal!: Matrix;
  /** The square root of a weight on the inputs that keeps the problem definite, or zero. */
  ridge: f64;
  /** For each sample, the first `inputs` rows of the triangular factor, divided by their pivots and without them. */
  gains!: Matrix;
  inversePivots!: Matrix;
  cost!: Matrix;
  weighted!: Matrix;
  column!: Matrix;
  /** One row for `forward`, and one for each share of the gradient in `backward`. */
  state!: Matrix;
  costates!: Matrix;

  /**
   * Factors the problem for the square roots of the weights, one row a sample. [B A] is triangular, so the factor stays
   * so in a step, and a sample takes about (2 outputs + 4 inputs) size^2 flops.
   */
  factor(roots: Matrix): void {
    const m = this.inputs;
    const size = this.size;
    const padded = this.padded;
    const chain = this.chain;
    const readout = this.readout;
    const weighted = this.weighted;
    const stride = bytes(readout.cols);
    const cost = assign(this.cost, this.terminal);
    for (let k = roots.rows - 1, top = 0; k >= 0; k--) {
      // The rows of the states become the first ones, and those of the inputs, which are zero, the last.
      top = top + m >= size ? top + m - size : top + m;
      for (let t = 0; t < chain.count; t++) {
        const rows = min(size - m, (t + 1) * chain.advance);
        for (let j = 0, i = top; j < rows; j++, i = i + 1 === size ? 0 : i + 1)
          chain.turn(chain.blocks, t, cost.row(i));
      }
      for (let i = 0, from = readout.data, to = weighted.data; i < readout.rows; i++, from += stride, to += stride) {
        const root = roots.get(k, i);
        inline.always(scaleInto(padded, root, from, to));
      }
      for (let i = readout.rows; i < weighted.rows; i++) {
        clearVector(padded, weighted.row(i));
        weighted.set(i, i - readout.rows, this.ridge);
      }
      fold(cost, top, weighted, this.column.data);
      for (let j = 0, i = top; j < m; j++, i = i + 1 === size ? 0 : i + 1) {
        const inverse = 1 / cost.get(i, j);
        this.inversePivots.set(k, j, inverse);
        cost.set(i, j, 0);
        for (
          let from = cost.row(i), to = this.gains.row(k * m + j), end = from + bytes(padded);
          from < end;
          from += 16, to += 16
        ) {
          v128.store(to, f64x2.mul(f64x2.splat(inverse), v128.load(from)));
          v128.store(from, f64x2.splat(0));
        }
      }
    }
  }

  @inline dot(x: usize, y: usize): f64 {
    let left = f64x2.mul(v128.load(x), v128.load(y));
    let right = f64x2.mul(v128.load(x, 16), v128.load(y, 16));
    for (let at: usize = 32, end = bytes(this.padded); at < end; at += 32) {
      left = f64x2.add(left, f64x2.mul(v128.load(x + at), v128.load(y + at)));
      right = f64x2.add(right, f64x2.mul(v128.load(x + at, 16), v128.load(y + at, 16)));
    }
    return laneSum(f64x2.add(left, right));
  }

  /** y += factor x. */
  @inline addRow(factor: f64, x: usize, y: usize): void {
    const pair = f64x2.splat(factor);
    for (let at: usize = 0, end = bytes(this.padded); at < end; at += 32) {
      v128.store(y + at, f64x2.add(v128.load(y + at), f64x2.mul(pair, v128.load(x + at))));
      v128.store(y + at, f64x2.add(v128.load(y + at, 16), f64x2.mul(pair, v128.load(x + at, 16))), 16);
    }
  }

  /** Takes a costate one sample back, and adds `count` outputs from `first` on with the weights at `gradient`. */
  @inline stepBack(costate: usize, gradient: usize, first: i32, count: i32): void {
    this.chain.pullBack(costate);
    for (let i = first; i < first + count; i++) {
      this.addRow(load<f64>(gradient + bytes(i)), this.readout.row(i), costate);
    }
  }

  /** The gradient of the inner product of H with the outputs from sample `first` on, by the state at that time. */
  tailGradient(H: Matrix, first: i32): Matrix {
    const costate = zeros(1, this.state.cols);
    for (let k = H.rows - 1; k >= first; k--) {
      this.stepBack(costate.data, H.row(k), 0, H.cols);
      clearVector(this.inputs, costate.data);
    }
    return costate;
  }

  /**
   * Eliminates backwards in time. Each row of `reduced` is for its own equal share of the gradient's columns, and all
   * for the terminal gradient p, which may be absent. The minimum is minus half the squared norm of that row.
   */
  backward(gradient: Matrix, p: Matrix | null, reduced: Matrix): void {
    const m = this.inputs;
    const width = gradient.cols / reduced.rows;
    const costates = clear(this.costates);
    if (p) setBlock(costates, 0, 0, p);
    for (let k = gradient.rows - 1; k >= 0; k--) {
      for (let i = 0; i < reduced.rows; i++) {
        const costate = costates.row(i);
        this.stepBack(costate, gradient.row(k), i * width, width);
        for (let j = 0; j < m; j++) {
          const value = load<f64>(costate + bytes(j));
          reduced.set(i, k * m + j, value * this.inversePivots.get(k, j));
          this.addRow(-value, this.gains.row(k * m + j), costate);
          store<f64>(costate + bytes(j), 0);
        }
      }
    }
  }

  /**
   * Runs the system and leaves its last state in `state`. With `reduced`, the inputs are the minimiser and are written
   * to q; without, they are read from q.
   */
  forward(reduced: Matrix | null, q: Matrix, y: Matrix): void {
    const m = this.inputs;
    const state = clear(this.state).data;
    for (let k = 0; k < q.rows; k++) {
      for (let j = m - 1; j >= 0; j--) {
        if (reduced) {
          const feedback = this.dot(this.gains.row(k * m + j), state);
          q.set(k, j, -reduced.item(k * m + j) * this.inversePivots.get(k, j) - feedback);
        }
        store<f64>(state + bytes(j), q.get(k, j));
      }
      for (let i = 0; i < y.cols; i++) y.set(k, i, this.dot(this.readout.row(i), state));
      this.chain.step(state);
    }
  }
}

/** `Z` is the factor of the terminal cost. */
export function stagewise(form: InputNormal, Z: Matrix, samples: i32, shares: i32, ridge: f64): Stagewise {
  const size = form.dynamics.cols;
  const m = size - form.dynamics.rows;
  const outputs = form.readout.rows;
  const result = create<Stagewise>();
  result.inputs = m;
  result.size = size;
  result.padded = (size + 3) & ~3;
  result.chain = chainOf(form.dynamics);
  const length = result.chain.length;
  result.readout = zeros(outputs, length);
  setBlock(result.readout, 0, 0, form.readout);
  result.ridge = ridge;
  result.gains = uninitialized(samples * m, result.padded);
  result.inversePivots = uninitialized(samples, m);
  result.cost = uninitialized(size, length);
  result.weighted = zeros(ridge > 0 ? outputs + m : outputs, length);
  result.column = uninitialized(1, max(Z.rows, result.weighted.rows));
  result.state = zeros(1, length);
  result.costates = zeros(shares, length);
  result.terminal = zeros(size, length);
  const rows = zeros(Z.rows, length);
  setBlock(rows, 0, m, Z);
  fold(result.terminal, 0, rows, result.column.data);
  return result;
}
