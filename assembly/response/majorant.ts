// Bounds on integrals of |exp(T t)| from the comparison matrix S - N. docs/guarantees.md derives them.
import { moduli } from "../linalg/complex";
import { addScaled, Matrix, zeros } from "../linalg/matrix";
import { dot } from "../linalg/vector";
import { ModalForm } from "./modal-form";

/** N: all that couples the modes, and all that is uncertain about them. */
export function coupling(form: ModalForm): Matrix {
  const N = moduli(form.T);
  for (let k = 0; k < N.rows; k++) N.set(k, k, 0);
  return addScaled(N, 1, form.E);
}

/** S: the distance of each eigenvalue from the vertical line at `abscissa`. */
export function distances(form: ModalForm, abscissa: f64): Matrix {
  const S = zeros(1, form.E.rows);
  for (let k = 0; k < S.size; k++) S.setItem(k, abs(abscissa - form.T.re.get(k, k)));
  return S;
}

function dominates(S: Matrix, N: Matrix, load: Matrix, X: Matrix, r: i32): bool {
  for (let k = 0; k < S.size; k++) {
    const x = X.get(r, k);
    if (!(x < 1e60 && S.item(k) * x > (1 + 1e-9) * (load.get(r, k) + dot(S.size, N.row(k), X.row(r))))) return false;
  }
  return true;
}

/**
 * For each row of `load` a positive row x with S x > load + N x, by Gauss-Seidel sweeps in the order that suits a
 * nearly `lower` or upper triangular N. Its existence proves that S - N has a nonnegative inverse. Null if none is found.
 */
export function majorant(S: Matrix, N: Matrix, load: Matrix, lower: bool): Matrix | null {
  const n = S.size;
  const X = zeros(load.rows, n);
  for (let r = 0; r < load.rows; r++) {
    for (let sweep = 0; sweep === 0 || !dominates(S, N, load, X, r); sweep++) {
      if (sweep === 100) return null;
      for (let step = 0; step < n; step++) {
        const k = lower ? step : n - 1 - step;
        X.set(r, k, (1.001 * (load.get(r, k) + 1e-100 + dot(n, N.row(k), X.row(r)))) / S.item(k));
      }
    }
  }
  return X;
}

/** True only if the exact system has a pole right of the imaginary axis: no pole can cross a line with a majorant. */
export function provesRightHalfPlanePole(form: ModalForm, rightmost: f64): bool {
  if (!(rightmost > 0)) return false;
  const N = coupling(form);
  for (let share = 0.6; share > 1e-3; share *= 0.3) {
    if (majorant(distances(form, share * rightmost), N, zeros(1, N.rows), false)) return true;
  }
  return false;
}
