// The system at the heart of each step: Z = R - B(y) with B*(Z) = g.
import { create, List, list, mark, release } from "../arena";
import { addScaled, assign, copy, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { addRowTimes } from "../linalg/product";
import { dot } from "../linalg/vector";
import { backward, envelopeOf, factorEnvelope, forward } from "./envelope";
import { coefficientRows, orthogonalize, repack } from "./orthogonal";
import { addImage, adjoint, Scaled } from "./scaled";
import { addSchurComplement } from "./schur";

const REFINEMENTS = 25;

@unmanaged
export class Newton {
  scaled!: Scaled;
  L!: Matrix;
  starts!: List<i32>;
  /** Null when L comes from the Schur complement. */
  Q: Matrix | null;
}

@unmanaged
export class Solution {
  y!: Matrix;
  Z!: Matrix;
  /** What is left of B*(Z) - g, as it would change the objective. */
  error: f64;
}

export function inner(x: Matrix, y: Matrix): f64 {
  return dot(x.size, x.data, y.data);
}

/** The sum of |x_i y_i|. */
export function absoluteInner(x: Matrix, y: Matrix): f64 {
  let sum = 0.0;
  for (let i = 0; i < x.size; i++) sum += abs(x.item(i) * y.item(i));
  return sum;
}

export function bySchurComplement(scaled: Scaled): Newton {
  const newton = create<Newton>();
  const size = (scaled.program.variables + 3) & ~3;
  newton.scaled = scaled;
  newton.starts = envelopeOf(scaled.program);
  // A stride that is a large power of two would put a whole column in one set of the cache.
  newton.L = zeros(size, size | 4);
  addSchurComplement(newton.L, scaled);
  factorEnvelope(newton.L, newton.starts);
  return newton;
}

export function byOrthogonalRows(scaled: Scaled, excluded: Matrix, floor: f64): Newton {
  const newton = create<Newton>();
  const rows = coefficientRows(scaled);
  newton.scaled = scaled;
  newton.starts = list<i32>((rows.rows + 3) >> 2);
  newton.L = orthogonalize(rows, excluded, floor);
  newton.Q = rows;
  return newton;
}

function project(newton: Newton, Q: Matrix, solution: Solution, g: Matrix): void {
  const packed = uninitialized(1, Q.cols);
  repack(newton.scaled.program, solution.Z, packed, false);
  const target = forward(newton.L, newton.starts, copy(g));
  for (let pass = 0; pass < 2; pass++) {
    const shares = uninitialized(1, Q.rows);
    for (let i = 0; i < Q.rows; i++) shares.setItem(i, dot(Q.cols, Q.row(i), packed.data) - target.item(i));
    addRowTimes(packed.data, -1, shares.data, Q);
    addScaled(solution.y, 1, shares);
  }
  backward(newton.L, newton.starts, solution.y);
  repack(newton.scaled.program, solution.Z, packed, true);
}

/** Conjugate gradients, with the factor as the preconditioner. Away from the end one step is enough. */
function refine(newton: Newton, solution: Solution, g: Matrix, point: Matrix, allowed: f64): void {
  const scaled = newton.scaled;
  const y = zeros(1, g.size);
  const Z = copy(solution.Z);
  const direction = zeros(1, g.size);
  const residual = addScaled(adjoint(scaled, Z), -1, g);
  solution.error = Infinity;
  for (let step = 0, last = 1.0, top = mark(); step < REFINEMENTS; step++, release(top)) {
    const guess = backward(newton.L, newton.starts, forward(newton.L, newton.starts, copy(residual)));
    const energy = inner(guess, residual);
    for (let i = 0; i < g.size; i++) direction.setItem(i, guess.item(i) + (energy / last) * direction.item(i));
    last = energy;
    const image = addImage(zeros(1, Z.size), 1, scaled, direction);
    const curvature = inner(image, image);
    const length = curvature > 0 ? inner(direction, residual) / curvature : 0;
    addScaled(y, length, direction);
    addScaled(Z, -length, image);
    if (allowed < Infinity) assign(residual, addScaled(adjoint(scaled, Z), -1, g));
    const error = allowed < Infinity ? absoluteInner(residual, point) + absoluteInner(residual, y) : 0;
    if (error < solution.error) {
      assign(solution.y, y);
      assign(solution.Z, Z);
      solution.error = error;
    }
    if (error <= allowed || length === 0) return;
  }
}

/** R is overwritten with Z. The error is weighed with the entries of `point`, and need not be below `allowed`. */
export function solveNewton(newton: Newton, R: Matrix, g: Matrix, point: Matrix, allowed: f64): Solution {
  const solution = create<Solution>();
  solution.y = zeros(1, g.size);
  solution.Z = R;
  const top = mark();
  const Q = newton.Q;
  if (Q) project(newton, Q, solution, g);
  else refine(newton, solution, g, point, allowed);
  release(top);
  return solution;
}
