// A loop closed by a static gain K, and the chain rule from its matrices to the parameters of K.
//
// Every measure of the loop is the largest of some branches. A kernel returns one branch a row: a place by which it is
// recognised at nearby parameters, then a value with its gradient, then any further values with their gradients, whose
// absolute values add to the first.
import { create } from "../arena";
import { balancingScales } from "../linalg/balance";
import { solve } from "../linalg/lu";
import { addDiagonal, block, copy, frobenius, Matrix, scaled, transpose } from "../linalg/matrix";
import { addProduct, multiply, timesTranspose, transposeTimes } from "../linalg/product";
import { dot, scaleInto } from "../linalg/vector";

/** The closed loop is [A B; C D] = direct + into K inv(I - through K) from. */
@unmanaged
export class OpenLoop {
  direct!: Matrix;
  into!: Matrix;
  from!: Matrix;
  through!: Matrix;
}

@unmanaged
export class Loop {
  A!: Matrix;
  B!: Matrix;
  C!: Matrix;
  D!: Matrix;
  /** A change dK changes [A B; C D] by left dK right. */
  left!: Matrix;
  right!: Matrix;
  /** The derivative of K in each parameter, as one row. */
  jacobian!: Matrix;

  /** Writes the gradient in the parameters, given the one in K. */
  fromGain(gradient: Matrix, target: usize): void {
    for (let j = 0; j < this.jacobian.rows; j++) {
      store<f64>(target + (usize(j) << 3), dot(gradient.size, this.jacobian.row(j), gradient.data));
    }
  }

  /** The same, given the gradient in [A B; C D]. */
  fromSystem(gradient: Matrix, target: usize): void {
    this.fromGain(timesTranspose(transposeTimes(this.left, gradient), this.right), target);
  }
}

function scaleColumn(X: Matrix, j: i32, factor: f64): void {
  for (let i = 0; i < X.rows; i++) X.set(i, j, X.get(i, j) * factor);
}

/** The loop with its n states balanced. Null if it is not well posed, or overflows. */
export function closed(open: OpenLoop, n: i32, K: Matrix, jacobian: Matrix): Loop | null {
  const right = solve(addDiagonal(scaled(multiply(open.through, K), -1), 1), open.from);
  const left = solve(transpose(addDiagonal(scaled(multiply(K, open.through), -1), 1)), transpose(open.into));
  if (!right || !left) return null;
  const S = addProduct(copy(open.direct), 1, open.into, multiply(K, right));
  if (!(frobenius(S) < 1e150)) return null;
  const scales = balancingScales(block(S, 0, 0, n, n));
  for (let i = 0; i < n; i++) {
    const unit = scales.item(i);
    scaleInto(S.cols, 1 / unit, S.row(i), S.row(i));
    scaleColumn(S, i, unit);
    scaleColumn(left, i, 1 / unit);
    scaleColumn(right, i, unit);
  }
  const loop = create<Loop>();
  loop.A = block(S, 0, 0, n, n);
  loop.B = block(S, 0, n, n, S.cols - n);
  loop.C = block(S, n, 0, S.rows - n, n);
  loop.D = block(S, n, n, S.rows - n, S.cols - n);
  loop.left = transpose(left);
  loop.right = right;
  loop.jacobian = jacobian;
  return loop;
}

/** A pole this near z = 0 is over within a sample. */
const SHORTEST: f64 = 1e-9;

/** The real part of a pole, or of its logarithm in discrete time. */
export function growthOf(re: f64, im: f64, discrete: bool): f64 {
  return discrete ? NativeMath.log(max(SHORTEST, NativeMath.hypot(re, im))) : re;
}

/** The same for the size of the imaginary part. */
export function frequencyOf(re: f64, im: f64, discrete: bool): f64 {
  return abs(discrete ? NativeMath.atan2(im, re) : im);
}
