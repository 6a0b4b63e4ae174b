import { create } from "../arena";
import { blockDiagonalize } from "../linalg/block-diagonal";
import { exponentOf, powerOfTwo } from "../linalg/float";
import { Matrix, scaled, zeros } from "../linalg/matrix";
import { schur, schurEigenvalues } from "../linalg/schur";
import { dot, largest } from "../linalg/vector";

/** A = Z' T Z, with T upper triangular but for 2 x 2 blocks. */
@unmanaged
export class SchurForm {
  T!: Matrix;
  Z!: Matrix;
  /** Rows (real part, imaginary part), in the order of T. */
  poles!: Matrix;
}

/** The real Schur form of a matrix of any scale. Null if the iteration does not converge by the deadline. */
export function schurForm(A: Matrix, deadline: f64): SchurForm | null {
  const unit = powerOfTwo(exponentOf(largest(A.size, A.data)));
  const real = schur(scaled(A, 1 / unit), true, deadline);
  if (!real) return null;
  const form = create<SchurForm>();
  form.T = scaled(real.T, unit);
  form.Z = real.Z;
  form.poles = scaled(schurEigenvalues(real.T), unit);
  return form;
}

/** The first row of the diagonal block of T that ends with row `last`. */
export function blockStart(T: Matrix, last: i32): i32 {
  return last > 0 && T.get(last, last - 1) !== 0 ? last - 1 : last;
}

/** Sets entry k of the complex vector in rows `row` and `row + 1` of X to a quotient, by Smith's division. */
function setQuotient(X: Matrix, row: i32, k: i32, re: f64, im: f64, byRe: f64, byIm: f64): void {
  const isReal = abs(byRe) >= abs(byIm);
  const ratio = isReal ? byIm / byRe : byRe / byIm;
  const size = isReal ? byRe + byIm * ratio : byIm + byRe * ratio;
  X.set(row, k, (isReal ? re + im * ratio : re * ratio + im) / size);
  X.set(row + 1, k, (isReal ? im - re * ratio : im * ratio - re) / size);
}

/**
 * Replaces each complex vector x, held as a row of real parts and a row of imaginary parts of X, by inv(s I - T) x for
 * s = re + i im, in 2 n^2 flops. At an eigenvalue the result is not finite.
 */
export function solveShifted(T: Matrix, re: f64, im: f64, X: Matrix): void {
  const n = T.rows;
  for (let last = n - 1; last >= 0; ) {
    const first = blockStart(T, last);
    for (let i = first; i <= last; i++) {
      for (let row = 0; row < X.rows; row++) X.add(row, i, dot(n - last - 1, T.at(i, last + 1), X.at(row, last + 1)));
    }
    const a = re - T.get(first, first);
    const d = re - T.get(last, last);
    const b = T.get(first, last);
    const c = T.get(last, first);
    for (let row = 0; row < X.rows; row += 2) {
      const xr = X.get(row, first);
      const xi = X.get(row + 1, first);
      if (first === last) {
        setQuotient(X, row, first, xr, xi, a, im);
        continue;
      }
      const yr = X.get(row, last);
      const yi = X.get(row + 1, last);
      const detRe = a * d - im * im - b * c;
      const detIm = im * (a + d);
      setQuotient(X, row, first, d * xr - im * xi + b * yr, d * xi + im * xr + b * yi, detRe, detIm);
      setQuotient(X, row, last, a * yr - im * yi + c * xr, a * yi + im * yr + c * xi, detRe, detIm);
    }
    last = first - 1;
  }
}

/** Basis vectors, each a row, of invariant subspaces that are well apart. */
@unmanaged
export class Eigenbasis {
  re!: Matrix;
  im!: Matrix;
  /** Rows (real part, imaginary part, first index of the next subspace). */
  poles!: Matrix;
}

/** Eigenvalues share a subspace where separating them would take a basis entry above `limit`. */
export function eigenbasis(A: Matrix, limit: f64): Eigenbasis | null {
  const unit = powerOfTwo(exponentOf(largest(A.size, A.data)));
  const form = blockDiagonalize(scaled(A, 1 / unit), limit, Infinity);
  if (!form) return null;
  const result = create<Eigenbasis>();
  result.re = form.basis.re;
  result.im = form.basis.im;
  result.poles = zeros(A.rows, 3);
  for (let k = 0; k < A.rows; k++) {
    result.poles.set(k, 0, unit * form.T.re.get(k, k));
    result.poles.set(k, 1, unit * form.T.im.get(k, k));
    result.poles.set(k, 2, f64(form.ends.get(k)));
  }
  return result;
}
