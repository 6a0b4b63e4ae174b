import { exponentOf, powerOfTwo } from "./float";
import { absolute, copy, filled, Matrix } from "./matrix";
import { scaleInto, sumOfAbsolutes } from "./vector";

/** Scales stay within 2^-400 to 2^400, so that the ratio of any two is a double. */
const RANGE = 400;

/**
 * Osborne's iteration on a nonnegative H, in place: each row sum comes close to its column sum, the diagonal included.
 * The powers of two d of the similarity H_ij d_j / d_i are multiplied into `scales`. Tells whether anything changed.
 */
export function balanceInPlace(H: Matrix, scales: Matrix, sweeps: i32): bool {
  const n = H.rows;
  for (let sweep = 0; sweep < sweeps; sweep++) {
    let changed = false;
    for (let i = 0; i < n; i++) {
      const row = sumOfAbsolutes(n, H.row(i));
      let column = 0.0;
      for (let k = 0; k < n; k++) column += H.get(k, i);
      if (!(row > 0 && column > 0) || (row < 3 * column && column < 3 * row)) continue;
      const current = exponentOf(scales.item(i));
      const wanted = (exponentOf(row / column) + 1) >> 1;
      const step = max(-RANGE, min(RANGE, current + wanted)) - current;
      if (step === 0) continue;
      changed = true;
      const factor = powerOfTwo(step);
      const diagonal = H.get(i, i);
      scaleInto(n, 1 / factor, H.row(i), H.row(i));
      for (let k = 0; k < n; k++) H.set(k, i, H.get(k, i) * factor);
      H.set(i, i, diagonal);
      scales.setItem(i, scales.item(i) * factor);
    }
    if (!changed) return sweep > 0;
  }
  return true;
}

/** Powers of two d, as one row, for which A_ij d_j / d_i is balanced. */
export function balancingScales(A: Matrix): Matrix {
  const scales = filled(1, A.rows, 1);
  balanceInPlace(absolute(A), scales, 100);
  return scales;
}

/** A_ij d_j / d_i, which is exact unless it underflows. */
export function rescaled(A: Matrix, scales: Matrix): Matrix {
  const result = copy(A);
  for (let i = 0; i < A.rows; i++) {
    const inverse = 1 / scales.item(i);
    for (let j = 0; j < A.cols; j++) result.set(i, j, A.get(i, j) * (scales.item(j) * inverse));
  }
  return result;
}

export function reciprocals(scales: Matrix): Matrix {
  const result = copy(scales);
  for (let i = 0; i < scales.size; i++) result.setItem(i, 1 / scales.item(i));
  return result;
}
