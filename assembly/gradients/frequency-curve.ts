// The largest singular value of a loop's response at one frequency, and its gradient.
import { create, mark, release } from "../arena";
import { Complex, complex } from "../linalg/complex";
import { block, copy, frobenius, Matrix, scaled, setBlock, stack, transpose, view, zeros } from "../linalg/matrix";
import { addTransposedProduct, multiply, timesTranspose } from "../linalg/product";
import { svd } from "../linalg/svd";
import { copyVector, dot } from "../linalg/vector";
import { SchurForm, solveShifted } from "../systems/decompositions";
import { largestSingularValues } from "../systems/largest-singular-value";
import { Loop } from "./loop";

/** [re -im; im re] for a block of X, which acts on stacked real and imaginary parts as the block does. */
function embedded(X: Complex, row: i32, col: i32, rows: i32, cols: i32): Matrix {
  const re = block(X.re, row, col, rows, cols);
  const im = block(X.im, row, col, rows, cols);
  const result = zeros(2 * rows, 2 * cols);
  setBlock(result, 0, 0, re);
  setBlock(result, 0, cols, scaled(im, -1));
  setBlock(result, rows, 0, im);
  setBlock(result, rows, cols, re);
  return result;
}

/** The loop in its Schur basis. After its own inputs and outputs come those at which a change of K acts. */
@unmanaged
export class Curve {
  loop!: Loop;
  T!: Matrix;
  /** Each column of B as a row of real parts and one of imaginary parts. */
  inputs!: Matrix;
  outputs!: Matrix;
  direct!: Matrix;
  discrete: bool;

  response(frequency: f64, rows: i32, cols: i32): Complex {
    const G = complex(block(this.direct, 0, 0, rows, cols), null);
    if (frequency === Infinity) return G;
    const n = this.T.rows;
    const X = copy(view(2 * cols, n, this.inputs.data));
    if (this.discrete) solveShifted(this.T, NativeMath.cos(frequency), NativeMath.sin(frequency), X);
    else solveShifted(this.T, 0, frequency, X);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        G.re.add(i, j, dot(n, this.outputs.row(i), X.row(2 * j)));
        G.im.add(i, j, dot(n, this.outputs.row(i), X.row(2 * j + 1)));
      }
    }
    return G;
  }

  gain(frequency: f64): f64 {
    const D = this.loop.D;
    const start = mark();
    const G = this.response(frequency, D.rows, D.cols);
    const value =
      min(D.rows, D.cols) === 1
        ? NativeMath.hypot(frobenius(G.re), frobenius(G.im))
        : largestSingularValues(view(1, D.size, G.re.data), view(1, D.size, G.im.data), D.rows).item(0);
    release(start);
    return value;
  }

  /** With the singular vectors u and v, the gain changes by Re(u* T_left dK T_right v). */
  writeBranch(frequency: f64, branches: Matrix, row: i32): void {
    const p = this.loop.D.rows;
    const m = this.loop.D.cols;
    const a = this.direct.cols - m;
    const b = this.direct.rows - p;
    const start = mark();
    const G = this.response(frequency, p + b, m + a);
    const parts = svd(embedded(G, 0, 0, p, m));
    const left = multiply(transpose(block(parts.U, 0, 0, 2 * p, 1)), embedded(G, 0, m, p, a));
    const right = multiply(embedded(G, p, 0, b, m), block(parts.V, 0, 0, 2 * m, 1));
    const gradient = addTransposedProduct(zeros(a, b), 1, view(2, a, left.data), view(2, b, right.data));
    branches.set(row, 0, frequency);
    branches.set(row, 1, parts.values.item(0));
    this.loop.fromGain(gradient, branches.at(row, 2));
    release(start);
  }
}

export function curveOf(loop: Loop, form: SchurForm, discrete: bool): Curve {
  const n = loop.A.rows;
  const D = loop.D;
  const a = loop.left.cols;
  const b = loop.right.rows;
  const curve = create<Curve>();
  curve.loop = loop;
  curve.T = form.T;
  curve.discrete = discrete;
  const columns = timesTranspose(stack(transpose(loop.B), transpose(block(loop.left, 0, 0, n, a))), form.Z);
  curve.inputs = zeros(2 * columns.rows, n);
  for (let j = 0; j < columns.rows; j++) copyVector(n, columns.row(j), curve.inputs.row(2 * j));
  curve.outputs = timesTranspose(stack(loop.C, block(loop.right, 0, 0, b, n)), form.Z);
  curve.direct = zeros(D.rows + b, D.cols + a);
  setBlock(curve.direct, 0, 0, D);
  setBlock(curve.direct, 0, D.cols, block(loop.left, n, 0, D.rows, a));
  setBlock(curve.direct, D.rows, 0, block(loop.right, 0, n, b, D.cols));
  return curve;
}
