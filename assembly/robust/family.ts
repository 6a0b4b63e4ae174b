import { mark, release } from "../arena";
import { solve } from "../linalg/lu";
import { addDiagonal, assign, Matrix, uninitialized, view } from "../linalg/matrix";
import { addProduct, addRowProduct } from "../linalg/product";
import { bytes, clearVector, largest, scaleInto } from "../linalg/vector";

/** The system matrices [A B; C D] = X + L inv(I - Delta N) Delta R, where Delta_jj is parameter `owners[j]`. */
@unmanaged
export class Family {
  X!: Matrix;
  L!: Matrix;
  N!: Matrix;
  R!: Matrix;
  owners!: Matrix;

  /** Sets S to the member at the parameters stored at `values`. It is not finite where the LFT is not well posed. */
  member(values: usize, S: Matrix): Matrix {
    const start = mark();
    const m = this.N.rows;
    const fed = uninitialized(m, S.cols);
    const loop = uninitialized(m, m);
    for (let j = 0; j < m; j++) {
      const value = load<f64>(values + bytes(i32(this.owners.item(j))));
      scaleInto(S.cols, value, this.R.row(j), fed.row(j));
      scaleInto(m, -value, this.N.row(j), loop.row(j));
    }
    const signals = largest(loop.size, loop.data) === 0 ? fed : solve(addDiagonal(loop, 1), fed);
    if (signals) addProduct(assign(S, this.X), 1, this.L, signals);
    else scaleInto(S.size, NaN, this.X.data, S.data);
    release(start);
    return S;
  }
}

/** One member in each row, for the parameters in each row of `points`. */
export function members(family: Family, points: Matrix): Matrix {
  const result = uninitialized(points.rows, family.X.size);
  for (let k = 0; k < points.rows; k++) family.member(points.row(k), view(family.X.rows, family.X.cols, result.row(k)));
  return result;
}

/** target = (the first n entries at `row`) [A B], for the n states of S. */
export function stepBack(row: usize, S: Matrix, n: i32, target: usize): void {
  clearVector(S.cols, target);
  addRowProduct(S.cols, n, 1, row, 8, S.data, bytes(S.cols), target);
}
