// A real system has its complex modes in conjugate pairs. Making the pairs exact halves the work on them.
import { List, list } from "../arena";
import { BlockDiagonal } from "../linalg/block-diagonal";
import { Complex, complexTranspose, modulus } from "../linalg/complex";
import { Matrix, uninitialized } from "../linalg/matrix";
import { copyVector, scaleInto } from "../linalg/vector";

export function isAlone(form: BlockDiagonal, k: i32): bool {
  return form.ends.get(k) === k + 1 && (k === 0 || form.ends.get(k - 1) === k);
}

/** Marks the second of each pair of neighbouring conjugate modes that stand alone. */
export function findMirrors(form: BlockDiagonal): List<bool> {
  const T = form.T;
  const mirrors = list<bool>(T.re.rows);
  for (let k = 1; k < T.re.rows; k++) {
    if (mirrors.get(k - 1) || !isAlone(form, k - 1) || !isAlone(form, k)) continue;
    const mismatch = modulus(T.re.get(k, k) - T.re.get(k - 1, k - 1), T.im.get(k, k) + T.im.get(k - 1, k - 1));
    mirrors.set(k, mismatch < 1e-9 * abs(T.im.get(k, k)));
  }
  return mirrors;
}

/** Makes each marked row the exact conjugate of the one before. */
export function mirrorRows(X: Complex, mirrors: List<bool>): Complex {
  for (let k = 1; k < X.re.rows; k++) {
    if (!mirrors.get(k)) continue;
    copyVector(X.re.cols, X.re.row(k - 1), X.re.row(k));
    scaleInto(X.re.cols, -1, X.im.row(k - 1), X.im.row(k));
  }
  return X;
}

/** The rows of X that are not marked. */
export function unmirrored(X: Matrix, mirrors: List<bool>): Matrix {
  const result = uninitialized(X.rows, X.cols);
  result.rows = 0;
  for (let k = 0; k < X.rows; k++) if (!mirrors.get(k)) copyVector(X.cols, X.row(k), result.row(result.rows++));
  return result;
}

/** The basis V, after each marked mode has been made the exact conjugate of the one before. */
export function mirroredBasis(form: BlockDiagonal, mirrors: List<bool>): Complex {
  const T = form.T;
  for (let k = 1; k < T.re.rows; k++) if (mirrors.get(k)) T.set(k, k, T.re.get(k - 1, k - 1), -T.im.get(k - 1, k - 1));
  mirrorRows(form.W, mirrors);
  return complexTranspose(mirrorRows(form.basis, mirrors));
}
