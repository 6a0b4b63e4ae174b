// The basis in which a step of a stable system is a chain of small orthogonal blocks.
import { create } from "../arena";
import { checkpoint } from "../host";
import { block, Matrix, rowRange, setBlock, stack, transpose, zeros } from "../linalg/matrix";
import { multiply, timesTranspose } from "../linalg/product";
import { makeReflector, reflect } from "../linalg/qr";
import { axpy, copyVector, dot, euclidean, largest, scaleInto } from "../linalg/vector";
import { System } from "../response/system";

/** A direction that the inputs reach less than this, relative to the first, is rounding. */
const UNREACHED: f64 = 1e-14;

@unmanaged
export class InputNormal {
  /** [B A], which is upper triangular and has orthonormal rows. */
  dynamics!: Matrix;
  /** [D C]. */
  readout!: Matrix;
  /** Z'Z is the observability Gramian. */
  Z!: Matrix;
}

/** The column that a pivoted QR factorisation chose for row i of R. */
function pivotOf(R: Matrix, i: i32): i32 {
  let best = -1;
  for (let j = 0; j < R.cols; j++) {
    let below = i + 1;
    while (below < R.rows && R.get(below, j) === 0) below++;
    if (below === R.rows && (best < 0 || abs(R.get(i, j)) > abs(R.get(i, best)))) best = j;
  }
  return best;
}

/**
 * [B A] for the states s with x = R' s, where R'R is the controllability Gramian. R is too ill-conditioned to invert,
 * so the rows are made orthonormal in the order of its pivots: an error then only falls on a state that is as faint.
 */
function orthonormalDynamics(T: System, R: Matrix, states: i32): Matrix {
  const m = T.B.cols;
  const moved = timesTranspose(T.A, rowRange(R, 0, states));
  const S = zeros(states, m + states);
  for (let i = 0; i < states; i++) {
    const pivot = pivotOf(R, i);
    copyVector(m, T.B.row(pivot), S.row(i));
    copyVector(states, moved.row(pivot), S.at(i, m));
    for (let k = 0; k < 2 * i; k++) axpy(S.cols, -dot(S.cols, S.row(k % i), S.row(i)), S.row(k % i), S.row(i));
    scaleInto(S.cols, copysign(1 / max(euclidean(S.cols, S.row(i)), 1e-300), R.get(i, pivot)), S.row(i), S.row(i));
  }
  return S;
}

/** Makes the first rows of S, which are [B A], upper triangular by reflections of the states. The others only read them. */
function triangularizeDynamics(S: Matrix, states: i32): void {
  const m = S.cols - states;
  const v = zeros(1, states);
  const sums = zeros(1, S.cols);
  for (let c = 0; c < states - 1; c++) {
    if (states > 32) checkpoint();
    const length = states - c;
    for (let i = 0; i < length; i++) v.setItem(i, S.get(c + i, c));
    const beta = makeReflector(length, v.data);
    const rest = S.cols - c - 1;
    scaleInto(rest, v.item(0), S.at(c, c + 1), sums.data);
    for (let i = 1; i < length; i++) axpy(rest, v.item(i), S.at(c + i, c + 1), sums.data);
    for (let i = 0; i < length; i++) {
      axpy(rest, -v.item(i), sums.data, S.at(c + i, c + 1));
      S.set(c + i, c, i === 0 ? beta : 0);
    }
    for (let i = 0; i < S.rows; i++) reflect(length, v.data, S.at(i, m + c));
  }
}

/** From the factors of both Gramians as `lyapunovFactor` gives them, in about 15 n^3 flops. */
export function inputNormal(T: System, reached: Matrix, observed: Matrix): InputNormal {
  const m = T.D.cols;
  const r = T.D.rows;
  const least = UNREACHED * largest(reached.size, reached.data);
  let n = 0;
  while (n < reached.rows && largest(reached.cols, reached.row(n)) > least) n++;
  const S = zeros(n + r + observed.rows, m + n);
  setBlock(S, 0, 0, orthonormalDynamics(T, reached, n));
  setBlock(S, n, 0, T.D);
  setBlock(S, n, m, multiply(stack(T.C, observed), transpose(rowRange(reached, 0, n))));
  triangularizeDynamics(S, n);
  const form = create<InputNormal>();
  form.dynamics = rowRange(S, 0, n);
  form.readout = rowRange(S, n, r);
  form.Z = block(S, n + r, m, observed.rows, n);
  return form;
}
