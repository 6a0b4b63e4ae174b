// A real system has real modes and conjugate pairs. Making both exact lets real products do the work of complex ones.
import { create, List, list } from "../arena";
import { BlockDiagonal } from "../linalg/block-diagonal";
import { Complex, complex, modulus } from "../linalg/complex";
import { Matrix, uninitialized, zeros } from "../linalg/matrix";
import { copyVector, largest, scaleInto } from "../linalg/vector";

export function isAlone(form: BlockDiagonal, k: i32): bool {
  return form.ends.get(k) === k + 1 && (k === 0 || form.ends.get(k - 1) === k);
}

/** How a complex matrix with one row for each mode is held as real rows: one for a real mode, and two for a pair. */
@unmanaged
export class Folding {
  modes: i32;
  count: i32;
  /** The real row that holds the real part of each mode. The next holds its imaginary part. */
  rows!: List<i32>;
  /** The factor of that imaginary part: -1 for the second mode of a pair, 0 for a real mode, and otherwise 1. */
  signs!: Matrix;

  @inline isMirror(k: i32): bool {
    return this.signs.item(k) < 0;
  }

  /** The rows of X that are kept. */
  fold(X: Complex): Matrix {
    const cols = X.re.cols;
    const result = uninitialized(this.count, cols);
    for (let k = 0; k < this.modes; k++) {
      if (this.isMirror(k)) continue;
      copyVector(cols, X.re.row(k), result.row(this.rows.get(k)));
      if (this.signs.item(k) > 0) copyVector(cols, X.im.row(k), result.row(this.rows.get(k) + 1));
    }
    return result;
  }

  /** The complex rows that real ones stand for. */
  unfold(X: Matrix): Complex {
    const result = complex(uninitialized(this.modes, X.cols), null);
    for (let k = 0; k < this.modes; k++) {
      const row = this.rows.get(k);
      copyVector(X.cols, X.row(row), result.re.row(k));
      if (this.signs.item(k) !== 0) scaleInto(X.cols, this.signs.item(k), X.row(row + 1), result.im.row(k));
    }
    return result;
  }

  /** Sets `result` to X times the transpose of unfold(Y), from P = X Y'. */
  unfoldColumns(P: Complex, result: Complex): void {
    for (let i = 0; i < P.re.rows; i++) {
      for (let k = 0; k < this.modes; k++) {
        const sign = this.signs.item(k);
        const first = this.rows.get(k);
        const second = sign === 0 ? first : first + 1;
        result.set(
          i,
          k,
          P.re.get(i, first) - sign * P.im.get(i, second),
          P.im.get(i, first) + sign * P.re.get(i, second),
        );
      }
    }
  }

  /**
   * The G with X' unfold(Y) = G Y for every Y. It is exact if, in each column of X, the two entries of a pair are
   * conjugates or one of them is zero.
   */
  weights(X: Complex): Complex {
    const G = complex(zeros(X.re.cols, this.count), null);
    for (let k = 0; k < this.modes; k++) {
      const sign = this.signs.item(k);
      const row = this.rows.get(k);
      for (let i = 0; i < X.re.cols; i++) {
        const re = X.re.get(k, i);
        const im = X.im.get(k, i);
        if (re === 0 && im === 0) continue;
        G.re.add(i, row, re);
        G.im.add(i, row, im);
        if (sign === 0) continue;
        G.re.add(i, row + 1, -sign * im);
        G.im.add(i, row + 1, sign * re);
      }
    }
    return G;
  }

  /** Makes the poles of the pairs and of the real modes exactly so. */
  mirrorPoles(T: Complex): void {
    for (let k = 0; k < this.modes; k++) {
      if (this.isMirror(k)) T.set(k, k, T.re.get(k - 1, k - 1), -T.im.get(k - 1, k - 1));
      else if (this.signs.item(k) === 0) T.im.set(k, k, 0);
    }
  }
}

function isNearlyReal(X: Complex, k: i32): bool {
  return largest(X.re.cols, X.im.row(k)) <= 1e-9 * largest(X.re.cols, X.re.row(k));
}

function isConjugate(T: Complex, k: i32): bool {
  const mismatch = modulus(T.re.get(k, k) - T.re.get(k - 1, k - 1), T.im.get(k, k) + T.im.get(k - 1, k - 1));
  return mismatch < 1e-9 * abs(T.im.get(k, k));
}

/** If it `folds`, the modes that stand alone are taken as real, or as a pair with their neighbour, where they nearly are. */
export function foldingOf(form: BlockDiagonal, folds: bool): Folding {
  const n = form.T.re.rows;
  const result = create<Folding>();
  result.modes = n;
  result.rows = list<i32>(n);
  result.signs = uninitialized(1, n);
  for (let k = 0; k < n; k++) {
    const alone = folds && isAlone(form, k);
    const mirrors = alone && k > 0 && result.signs.item(k - 1) > 0 && isAlone(form, k - 1) && isConjugate(form.T, k);
    const real = alone && form.T.im.get(k, k) === 0 && isNearlyReal(form.basis, k) && isNearlyReal(form.W, k);
    result.signs.setItem(k, mirrors ? -1 : real ? 0 : 1);
    result.rows.set(k, mirrors ? result.count - 2 : result.count);
    if (!mirrors) result.count += real ? 1 : 2;
  }
  return result;
}
