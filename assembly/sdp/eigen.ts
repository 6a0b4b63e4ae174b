import { create } from "../arena";
import { ROUNDOFF } from "../linalg/float";
import { clear, identity, Matrix, scaled, uninitialized, zeros } from "../linalg/matrix";
import { addRowProduct } from "../linalg/product";
import { axpy, bytes, dot, euclidean, largest, rotate, scaleInto } from "../linalg/vector";

/** Householder's reduction. A keeps the diagonal, `beside` gets the entries next to it, and W is reflected too. */
function tridiagonalize(A: Matrix, beside: Matrix, W: Matrix): void {
  const n = A.rows;
  const work = uninitialized(1, max(n, W.cols));
  for (let k = 0; k + 1 < n; k++) {
    const rest = n - k - 1;
    const v = A.at(k, k + 1);
    const head = load<f64>(v);
    const norm = copysign(euclidean(rest, v), head);
    const reflects = rest > 1 && abs(norm) > 1e-100;
    beside.setItem(k, reflects ? -norm : head);
    if (!reflects) continue;
    store<f64>(v, head + norm);
    const beta = 1 / (norm * (head + norm));
    addRowProduct(rest, rest, beta, v, 8, A.at(k + 1, k + 1), bytes(n), clear(work).data);
    axpy(rest, -0.5 * beta * dot(rest, work.data, v), v, work.data);
    for (let i = 0; i < rest; i++) {
      axpy(rest, -A.get(k, k + 1 + i), work.data, A.at(k + 1 + i, k + 1));
      axpy(rest, -work.item(i), v, A.at(k + 1 + i, k + 1));
    }
    if (W.cols === 0) continue;
    addRowProduct(W.cols, rest, beta, v, 8, W.row(k + 1), bytes(W.cols), clear(work).data);
    for (let i = 0; i < rest; i++) axpy(W.cols, -A.get(k, k + 1 + i), work.data, W.row(k + 1 + i));
  }
}

/** One implicit QR step with Wilkinson's shift on the rows from `first` to `last` of a tridiagonal matrix. */
function chase(d: Matrix, e: Matrix, first: i32, last: i32, W: Matrix): void {
  const half = 0.5 * (d.item(last - 1) - d.item(last));
  const square = e.item(last - 1) * e.item(last - 1);
  let x = d.item(first) - d.item(last) + square / (half + copysign(sqrt(half * half + square), half));
  let bulge = e.item(first);
  for (let k = first; k < last; k++) {
    const r = sqrt(x * x + bulge * bulge);
    const c = r > 0 ? x / r : 1;
    const s = r > 0 ? bulge / r : 0;
    if (k > first) e.setItem(k - 1, r);
    const t = s * (d.item(k + 1) - d.item(k)) + 2 * c * e.item(k);
    d.setItem(k, d.item(k) + s * t);
    d.setItem(k + 1, d.item(k + 1) - s * t);
    x = c * t - e.item(k);
    e.setItem(k, x);
    bulge = s * e.item(k + 1);
    e.setItem(k + 1, c * e.item(k + 1));
    if (W.cols > 0) rotate(W.cols, c, s, W.row(k), W.row(k + 1));
  }
}

/**
 * The eigenvalues of the symmetric A = V diag(values) V', in no order, each to a small multiple of u |A|. W becomes
 * V'W; it may have no columns. About 4 n^3 / 3 flops, and 8 n^2 more for each column of W.
 */
export function diagonalize(A: Matrix, W: Matrix): Matrix {
  const n = A.rows;
  const values = zeros(1, n);
  const size = largest(A.size, A.data);
  if (size < 1e-300) return values;
  const reduced = scaled(A, 1 / size);
  const beside = zeros(1, n);
  tridiagonalize(reduced, beside, W);
  for (let i = 0; i < n; i++) values.setItem(i, reduced.get(i, i));
  for (let last = n - 1, steps = 0; last > 0 && steps < 50 * n; ) {
    let first = last;
    while (first > 0 && abs(beside.item(first - 1)) > ROUNDOFF) first--;
    if (first === last) last--;
    else {
      chase(values, beside, first, last, W);
      steps++;
    }
  }
  scaleInto(n, size, values.data, values.data);
  return values;
}

export function smallestEigenvalue(A: Matrix): f64 {
  const values = diagonalize(A, zeros(A.rows, 0));
  let least = Infinity;
  for (let i = 0; i < values.size; i++) least = min(least, values.item(i));
  return least;
}

@unmanaged
export class Spectrum {
  values!: Matrix;
  /** An eigenvector in each row. */
  vectors!: Matrix;
}

export function symmetricSpectrum(A: Matrix): Spectrum {
  const result = create<Spectrum>();
  result.vectors = identity(A.rows);
  result.values = diagonalize(A, result.vectors);
  return result;
}
