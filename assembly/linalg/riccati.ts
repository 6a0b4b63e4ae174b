import { create, mark, release } from "../arena";
import { checkpoint } from "../host";
import { solve } from "./lu";
import { lyapunovFactor } from "./lyapunov";
import {
  addDiagonal,
  addScaled,
  assign,
  block,
  copy,
  frobenius,
  identity,
  Matrix,
  rowRange,
  scaled,
  stack,
  symmetrize,
  transpose,
} from "./matrix";
import { addProduct, addTransposedProduct, multiply, timesTranspose, transposeTimes } from "./product";
import { svd } from "./svd";

/** A closed loop counts as stable if its powers vanish within 2^36 samples. */
const LEVELS = 36;

/**
 * The optimal gain for unit weights on states and controls, by the structure-preserving doubling algorithm. It
 * inverts only I + G X, with G and X positive semidefinite. Null if the iteration diverges.
 */
export function stabilizingGain(A: Matrix, B: Matrix): Matrix | null {
  const power = copy(A);
  const G = timesTranspose(B, B);
  const X = identity(A.rows);
  for (let level = 0; !(frobenius(power) < 1e-8); level++) {
    if (A.rows > 16) checkpoint();
    const start = mark();
    const inverse = solve(addDiagonal(multiply(G, X), 1), identity(A.rows));
    if (!inverse || level === LEVELS) return null;
    const damped = multiply(inverse, power);
    addProduct(G, 1, multiply(power, multiply(inverse, G)), transpose(power));
    addTransposedProduct(X, 1, power, multiply(X, damped));
    symmetrize(G);
    symmetrize(X);
    assign(power, multiply(power, damped));
    release(start);
  }
  const BX = transposeTimes(B, X);
  return solve(addDiagonal(multiply(BX, B), 1), scaled(multiply(BX, A), -1));
}

@unmanaged
export class Riccati {
  /** The gain; A + B F is stable. */
  F!: Matrix;
  /** The solution is X = Z'Z. */
  Z!: Matrix;
  /** W'(D'D + B'XB)W = I, with one column for each direction of control that affects the output. */
  W!: Matrix;
  /** W'(D'(C + D F) + B'X(A + B F)), which vanishes at the solution. */
  residual!: Matrix;
  /** The square roots of the eigenvalues of D'D + B'XB. At the solution, those past the rank vanish. */
  effects!: Matrix;
}

/**
 * The discrete Riccati equation of the cost ||C x + D u||^2, by Newton's method (Hewer) from a stabilising `start`.
 *
 * Each step is a Lyapunov equation in factored form and a least-squares problem, so neither A nor D'D is inverted,
 * and D'D + B'XB may be singular too: its rank is the normal `rank` of the system, and the shortest step keeps the loop
 * stable. With redundant controls `start` must be near the solution, or the iteration may settle on the best use of
 * only some of them, which `effects` tells. Convergence is quadratic, except with a zero on the unit circle, where no
 * stabilising solution exists and `residual` tells. Null if `start` does not stabilise.
 */
export function riccati(A: Matrix, B: Matrix, C: Matrix, D: Matrix, start: Matrix, rank: i32): Riccati | null {
  let result: Riccati | null = null;
  let F = start;
  let previous: f64 = Infinity;
  for (let step = 0; step < 60; step++) {
    const closedA = addProduct(copy(A), 1, B, F);
    const closedC = addProduct(copy(C), 1, D, F);
    const Z = lyapunovFactor(closedA, closedC, LEVELS);
    if (!Z) break;
    const effect = svd(stack(D, multiply(Z, B)));
    if (rank > effect.values.size || (rank > 0 && !(effect.values.item(rank - 1) > 0))) break;
    const W = block(effect.V, 0, 0, B.cols, rank);
    for (let i = 0; i < W.rows; i++) for (let j = 0; j < rank; j++) W.set(i, j, W.get(i, j) / effect.values.item(j));
    const removable = rowRange(transposeTimes(effect.U, stack(closedC, multiply(Z, closedA))), 0, rank);
    const residual = frobenius(removable) / max(frobenius(C) + frobenius(Z), 1e-300);
    // Past the quadratic phase only rounding is left, and the earlier iterate is as good.
    if (previous < 1e-9 && residual >= 0.9 * previous) break;
    result = create<Riccati>();
    result.F = F;
    result.Z = Z;
    result.W = W;
    result.effects = effect.values;
    result.residual = removable;
    if (residual < 1e-15) break;
    previous = residual;
    F = addScaled(copy(F), -1, multiply(W, removable));
  }
  return result;
}
