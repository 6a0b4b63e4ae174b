// Whether the inequalities hold at a point, from the program's own data and nothing that the iteration keeps.
import { create, mark, release } from "../arena";
import { cholesky } from "../linalg/cholesky";
import { productError, wide, wideAdd, wideTranspose, wideZeros } from "../linalg/double-double";
import { ROUNDOFF } from "../linalg/float";
import { absolute, copy, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { addTransposedProduct, multiply } from "../linalg/product";
import { wideProduct } from "../linalg/wide-product";
import { smallestEigenvalue } from "./eigen";
import { Family, Input, Program, readProgram } from "./program";

/** Block b in double-double, rounded once at the end. */
function accurateBlock(family: Family, b: i32, y: Matrix): Matrix {
  const P = wideZeros(family.k, family.k);
  for (let e = 0; e < family.length; e++) {
    const entry = family.entry(e);
    const term = 0.5 * entry.weight * y.item(entry.variable);
    const error = productError(0.5 * entry.weight, y.item(entry.variable), term);
    P.accumulate(entry.row * family.k + entry.col, term, error);
    P.accumulate(entry.col * family.k + entry.row, term, error);
  }
  const T = wide(family.outer(b), null);
  return wideAdd(wideProduct(wideTranspose(T), wideProduct(P, T)), 1, wide(family.constant(b), null)).hi;
}

/** Evaluates the blocks of one family at y. */
@unmanaged
class Evaluation {
  family!: Family;
  y!: Matrix;
  P!: Matrix;
  /** The absolute terms of P. */
  sizes!: Matrix;

  /**
   * Block b, scaled to a unit diagonal where that is not zero, less `caution` times a diagonal matrix that outweighs
   * the rounding of its sums and of a factorisation.
   */
  guarded(b: i32, accurate: bool, caution: f64): Matrix {
    const family = this.family;
    const n = family.n;
    const T = family.outer(b);
    const F = accurate
      ? accurateBlock(family, b, this.y)
      : addTransposedProduct(copy(family.constant(b)), 1, T, multiply(this.P, T));
    const units = uninitialized(n, 1);
    for (let i = 0; i < n; i++) units.setItem(i, F.get(i, i) === 0 ? 1 : 1 / sqrt(abs(F.get(i, i))));
    const reach = absolute(T);
    const sums = multiply(absolute(family.constant(b)), units);
    addTransposedProduct(sums, 1, reach, multiply(this.sizes, multiply(reach, units)));
    const ofSums = f64(2 * family.k + 4) * (accurate ? 1e-28 : ROUNDOFF);
    const ofFactor = f64(n * (n + 3)) * ROUNDOFF;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        const entry = F.get(i, j) * units.item(i) * units.item(j);
        F.set(i, j, entry);
        F.set(j, i, entry);
      }
      F.add(i, i, -caution * (ofFactor + ofSums * sums.item(i) * units.item(i)));
    }
    return F;
  }
}

function evaluation(family: Family, y: Matrix): Evaluation {
  const result = create<Evaluation>();
  result.family = family;
  result.y = y;
  result.P = family.middle(y);
  result.sizes = family.middle(y, true);
  return result;
}

/** The quick test for each iterate. It is the more cautious, so that a point which passes has positive margins. */
export function holds(program: Program, y: Matrix): bool {
  const start = mark();
  let all = true;
  for (let f = 0; all && f < program.count; f++) {
    const family = program.families.get(f);
    const at = evaluation(family, y);
    for (let b = 0, top = mark(); all && b < family.blocks; b++, release(top)) {
      if (cholesky(at.guarded(b, false, 2))) continue;
      all = cholesky(at.guarded(b, false, -1)) !== null && cholesky(at.guarded(b, true, 2)) !== null;
    }
    release(start);
  }
  return all;
}

/** For each block at y, the smallest eigenvalue at a unit diagonal, less an allowance for rounding. */
export function semidefiniteMargins(input: Input, y: Matrix): Matrix {
  const program = readProgram(input);
  let count = 0;
  for (let f = 0; f < program.count; f++) count += program.families.get(f).blocks;
  const margins = zeros(1, count);
  for (let f = 0, next = 0, start = mark(); f < program.count; f++, release(start)) {
    const family = program.families.get(f);
    const at = evaluation(family, y);
    for (let b = 0, top = mark(); b < family.blocks; b++, release(top)) {
      const margin = smallestEigenvalue(at.guarded(b, false, 1));
      margins.setItem(next++, margin > 0 ? margin : smallestEigenvalue(at.guarded(b, true, 1)));
    }
  }
  return margins;
}
