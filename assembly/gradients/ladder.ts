// The transition matrices over steps that double, and the way back from their adjoints to that of A.
import { create, List, list, mark, release } from "../arena";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { addDiagonal, addScaled, clear, copy, Matrix, rowNorm, scaled, transpose } from "../linalg/matrix";
import { addProduct } from "../linalg/product";

export const LEVELS = 128;
/** In continuous time |A| times the shortest step is below 2^-DEPTH, where two terms of the series suffice. */
const DEPTH = 16;

/** Level l is the transition over 2^l shortest steps, less the identity so that slow modes keep their digits. */
@unmanaged
export class Ladder {
  A!: Matrix;
  discrete: bool;
  shortest: f64;
  /** The level whose step resolves every mode. */
  first: i32;
  count: i32;
  rungs!: List<Matrix>;
  transposes!: List<Matrix>;

  step(level: i32): f64 {
    return this.shortest * powerOfTwo(level);
  }

  push(E: Matrix): void {
    this.rungs.set(this.count, E);
    this.transposes.set(this.count++, transpose(E));
  }

  reach(level: i32): void {
    while (this.count <= level) {
      const E = this.rungs.get(this.count - 1);
      this.push(addProduct(scaled(E, 2), 1, E, E));
    }
  }

  /** The gradient in A, given those in the levels 0 to `top`, which are left at zero. */
  descend(adjoints: List<Matrix>, top: i32): Matrix {
    for (let level = top - 1; level >= 0; level--) {
      const start = mark();
      const above = adjoints.get(level + 1);
      const Et = this.transposes.get(level);
      addProduct(addProduct(addScaled(adjoints.get(level), 2, above), 1, above, Et), 1, Et, above);
      clear(above);
      release(start);
    }
    const W = copy(adjoints.get(0));
    clear(adjoints.get(0));
    if (this.discrete) return W;
    const Mt = scaled(transpose(this.A), this.shortest);
    return scaled(addProduct(addProduct(copy(W), 0.5, W, Mt), 0.5, Mt, W), this.shortest);
  }
}

export function ladderOf(A: Matrix, discrete: bool): Ladder {
  const ladder = create<Ladder>();
  ladder.A = A;
  ladder.discrete = discrete;
  ladder.shortest = discrete ? 1 : powerOfTwo(-exponentOf(rowNorm(A)) - 1 - DEPTH);
  ladder.first = discrete ? 0 : DEPTH - 3;
  ladder.rungs = list<Matrix>(LEVELS);
  ladder.transposes = list<Matrix>(LEVELS);
  const M = scaled(A, ladder.shortest);
  ladder.push(discrete ? addDiagonal(M, -1) : addProduct(copy(M), 0.5, M, M));
  return ladder;
}
