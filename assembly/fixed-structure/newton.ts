// Newton's equations of the program: G' dy = rz and G dz - dy / D = ry, for a positive diagonal D.
//
// Each term's u and multipliers are eliminated by hand, and then each block by Cholesky's method. That leaves one
// quasi-definite system in the coupling rows and the border. A block of w variables and r terms costs
// 2 r (w + border)^2 flops, however many blocks there are.
import { create, List, list, mark, release } from "../arena";
import { addDiagonal, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { addRowProduct, addRowTimes, addTransposedProduct } from "../linalg/product";
import { axpy, bytes, copyVector, dot, scaleInto } from "../linalg/vector";
import { AbsoluteProgram, firstBlock } from "./program";

/** Added to the diagonal, so that the order of elimination is safe. Refinement takes it out again. */
const REGULARIZATION = 1e-9;

/** The dot product of n entries, of which the first `negatives` count negatively. */
function signedDot(n: i32, negatives: i32, x: usize, y: usize): f64 {
  if (negatives === 0) return inline.always(dot(n, x, y));
  const head = min(n, negatives);
  return dot(n - head, x + bytes(head), y + bytes(head)) - dot(head, x, y);
}

/** x = inv(L J) x on the first n rows, where J is -1 on the first `negatives` and 1 after them. */
function forward(L: Matrix, n: i32, negatives: i32, x: usize): void {
  for (let j = 0; j < n; j++) {
    const value = (load<f64>(x + bytes(j)) - signedDot(j, negatives, L.row(j), x)) / L.get(j, j);
    store<f64>(x + bytes(j), j < negatives ? -value : value);
  }
}

/** x = inv(L') x on the first n rows. */
function backward(L: Matrix, n: i32, x: usize): void {
  for (let j = n - 1; j >= 0; j--) {
    const value = load<f64>(x + bytes(j)) / L.get(j, j);
    store<f64>(x + bytes(j), value);
    axpy(j, -value, L.row(j), x);
  }
}

/** A = L J L' in place, on the first n rows. Where rounding has consumed a pivot, that unknown is held still. */
function factorSigned(A: Matrix, n: i32, negatives: i32): void {
  for (let i = 0; i < n; i++) {
    forward(A, i, negatives, A.row(i));
    const pivot = (i < negatives ? -1.0 : 1.0) * (A.get(i, i) - signedDot(i, negatives, A.row(i), A.row(i)));
    const size = abs(A.get(i, i)) + dot(i, A.row(i), A.row(i));
    A.set(i, i, sqrt(pivot > 2e-16 * size ? pivot + 1e-15 * size : size));
  }
}

@unmanaged
export class Newton {
  program!: AbsoluteProgram;
  D!: Matrix;
  /** For each term: what remains of D on v once u is gone, how u follows v, and 1 over D's sum. */
  weight!: Matrix;
  slope!: Matrix;
  give!: Matrix;
  factors!: List<Matrix>;
  /** A row for each variable of a block: its part in the coupling rows and the border's, over the block's factor. */
  Z!: Matrix;
  core!: Matrix;

  /** dz and then dy, as one vector. */
  solve(rz: Matrix, ry: Matrix): Matrix {
    const program = this.program;
    const terms = program.terms;
    const variables = program.variables;
    const coupling = program.F.rows;
    const W = program.W;
    const step = zeros(1, rz.size + ry.size);
    const pull = zeros(1, terms);
    const du = step.at(0, variables);
    for (let r = 0; r < terms; r++) {
      const ru = rz.item(variables + r);
      const first = ry.item(r);
      const second = ry.item(terms + r);
      const twoSided = program.twoSided.item(r) !== 0;
      pull.setItem(r, this.slope.item(r) * ru + this.weight.item(r) * (twoSided ? 0.5 * (first - second) : first));
      step.setItem(variables + r, this.give.item(r) * (ru - this.D.item(r) * first - this.D.item(terms + r) * second));
    }
    copyVector(variables, rz.data, step.data);
    program.addTerms(step, pull);
    const y = zeros(1, this.core.rows);
    copyVector(coupling, ry.at(0, 2 * terms), y.data);
    for (let k = 0; k < W.rows; k++) y.add(0, i32(W.get(k, 0)), -W.get(k, 2) * load<f64>(du + bytes(i32(W.get(k, 1)))));
    this.solveReduced(step, y);

    const pressure = zeros(1, terms);
    for (let k = 0; k < W.rows; k++) pressure.add(0, i32(W.get(k, 1)), W.get(k, 2) * y.item(i32(W.get(k, 0))));
    const dv = uninitialized(1, terms);
    program.termsAt(step, dv);
    for (let r = 0; r < terms; r++) {
      const slope = this.slope.item(r);
      const force = pressure.item(r);
      // The multipliers come from their sum and difference, in which nothing large cancels.
      const difference = this.weight.item(r) * dv.item(r) + slope * force - pull.item(r);
      const sum = program.twoSided.item(r) !== 0 ? force - rz.item(variables + r) : difference;
      step.add(0, variables + r, slope * dv.item(r) - this.give.item(r) * force);
      step.setItem(rz.size + r, 0.5 * (sum + difference));
      step.setItem(rz.size + terms + r, 0.5 * (sum - difference));
    }
    copyVector(coupling, y.data, step.at(0, rz.size + 2 * terms));
    return step;
  }

  /** Replaces the right sides for x and for the coupling rows by the solution. `y` has room for the border. */
  solveReduced(x: Matrix, y: Matrix): void {
    const coupling = this.program.F.rows;
    const inner = this.Z.rows;
    const border = y.size - coupling;
    for (const block = firstBlock(this.program); block.exists; block.advance()) {
      forward(this.factors.get(block.index), block.width, 0, x.at(0, block.variable));
    }
    copyVector(border, x.at(0, inner), y.at(0, coupling));
    if (inner > 0) addRowTimes(y.data, -1, x.data, this.Z);
    forward(this.core, y.size, coupling, y.data);
    backward(this.core, y.size, y.data);
    copyVector(border, y.at(0, coupling), x.at(0, inner));
    for (let j = 0; j < inner; j++) x.add(0, j, -dot(y.size, this.Z.row(j), y.data));
    for (const block = firstBlock(this.program); block.exists; block.advance()) {
      backward(this.factors.get(block.index), block.width, x.at(0, block.variable));
    }
  }

  eliminateTerms(): void {
    const terms = this.program.terms;
    this.weight = zeros(1, terms);
    this.slope = zeros(1, terms);
    this.give = zeros(1, terms);
    for (let r = 0; r < terms; r++) {
      const first = this.D.item(r);
      const second = this.D.item(terms + r);
      const give = this.program.twoSided.item(r) / (first + second);
      this.give.setItem(r, give);
      this.slope.setItem(r, (first - second) * give);
      this.weight.setItem(r, give > 0 ? 4 * first * second * give : first);
    }
  }

  /** Fills the coupling rows of Z and of the core, with u following v. */
  couple(): void {
    const program = this.program;
    const W = program.W;
    const coupling = program.F.rows;
    const rows = uninitialized(coupling, program.variables);
    copyVector(rows.size, program.F.data, rows.data);
    let k = 0;
    for (const block = firstBlock(program); block.exists; block.advance()) {
      for (; k < W.rows && i32(W.get(k, 1)) < block.term + block.T.rows; k++) {
        const g = i32(W.get(k, 0));
        const r = i32(W.get(k, 1));
        block.scatter(W.get(k, 2) * this.slope.item(r), block.T.row(r - block.term), rows.row(g));
        for (let l = k; l >= 0 && W.get(l, 1) === W.get(k, 1); l--) {
          const other = i32(W.get(l, 0));
          this.core.add(max(g, other), min(g, other), -W.get(k, 2) * W.get(l, 2) * this.give.item(r));
        }
      }
    }
    for (let g = 0; g < coupling; g++) {
      this.core.add(g, g, -1 / this.D.item(2 * program.terms + g) - REGULARIZATION);
      for (let j = 0; j < this.Z.rows; j++) this.Z.set(j, g, rows.get(g, j));
      for (let i = coupling; i < this.core.rows; i++) this.core.set(i, g, rows.get(g, this.Z.rows + i - coupling));
    }
  }

  eliminateBlocks(): void {
    const coupling = this.program.F.rows;
    this.factors = list<Matrix>(this.program.layout.rows);
    for (const block = firstBlock(this.program); block.exists; block.advance()) {
      const T = block.T;
      const H = zeros(T.cols, T.cols);
      const start = mark();
      const weighted = uninitialized(T.rows, T.cols);
      for (let k = 0; k < T.rows; k++) scaleInto(T.cols, this.weight.item(block.term + k), T.row(k), weighted.row(k));
      addTransposedProduct(H, 1, T, weighted);
      addDiagonal(H, REGULARIZATION);
      release(start);
      for (let i = 0; i < block.border; i++) {
        for (let j = 0; j < block.width; j++) this.Z.set(block.variable + j, coupling + i, H.get(block.width + i, j));
        axpy(i + 1, 1, H.at(block.width + i, block.width), this.core.at(coupling + i, coupling));
      }
      factorSigned(H, block.width, 0);
      for (let j = 0; j < block.width; j++) {
        const row = this.Z.row(block.variable + j);
        if (j > 0) addRowProduct(this.Z.cols, j, -1, H.row(j), 8, this.Z.row(block.variable), bytes(this.Z.cols), row);
        scaleInto(this.Z.cols, 1 / H.get(j, j), row, row);
      }
      this.factors.set(block.index, H);
    }
    if (this.Z.rows > 0) addTransposedProduct(this.core, -1, this.Z, this.Z);
  }
}

export function factorNewton(program: AbsoluteProgram, D: Matrix): Newton {
  const newton = create<Newton>();
  const size = program.F.rows + program.border;
  newton.program = program;
  newton.D = D;
  newton.Z = zeros(program.variables - program.border, size);
  newton.core = zeros(size, size);
  newton.eliminateTerms();
  newton.couple();
  newton.eliminateBlocks();
  factorSigned(newton.core, size, program.F.rows);
  return newton;
}
