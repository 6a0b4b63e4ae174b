import { exponentOf, powerOfTwo } from "./float";
import { absolute, copy, filled, Matrix, uninitialized } from "./matrix";
import { bytes, scaleInto, sumOfAbsolutes } from "./vector";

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
      for (let at = H.at(0, i), end = H.row(n); at < end; at += bytes(n)) column += load<f64>(at);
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
  const result = uninitialized(A.rows, A.cols);
  const end = bytes(A.cols);
  for (let i = 0, from = A.data, to = result.data; i < A.rows; i++, from += end, to += end) {
    const inverse = 1 / scales.item(i);
    for (let at: usize = 0, d = scales.data; at < end; at += 8) {
      store<f64>(to + at, load<f64>(from + at) * (load<f64>(d + at) * inverse));
    }
  }
  return result;
}

export function reciprocals(scales: Matrix): Matrix {
  const result = copy(scales);
  for (let i = 0; i < scales.size; i++) result.setItem(i, 1 / scales.item(i));
  return result;
}
