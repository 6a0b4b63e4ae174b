// The impulse response of a discrete LFT to first order in its parameters, which lie in [-1, 1].
import { create, list } from "../arena";
import { ROUNDOFF } from "../linalg/float";
import { addScaled, block, clear, identity, Matrix, rowNorm, rowRange, transpose, zeros } from "../linalg/matrix";
import { addProduct, multiply } from "../linalg/product";
import { addAbsolute, axpy, copyVector, largest, sumOfAbsolutes } from "../linalg/vector";
import { largestOverCorners } from "./corners";

/** Powers of A above this lose too many digits in doubles. */
const MAX_TRANSIENT: f64 = 1e4;
/** The most numbers of the responses that are kept. */
const MAX_KEPT: f64 = 4e6;

@unmanaged
export class Expansion {
  /** Upper bounds on the 1-norm of each entry of M. Then, for each parameter i, those of the rows of M10 E_i [M00 M01]. */
  norms!: Matrix;
  /** For each output: a lower bound on its gain at the centre, an upper bound on the first-order gain, and their error. */
  gains!: Matrix;
  /** For each output, the corner at which the first-order gain is largest. */
  corners!: Matrix;
}

/** (H, the norm of A^H, the largest norm met) for about the least H with a norm below `negligible`. Null if none. */
function decay(A: Matrix, negligible: f64): Matrix | null {
  const powers = list<Matrix>(24);
  let level = 0;
  let transient = 1.0;
  for (powers.set(0, A); rowNorm(powers.get(level)) > negligible; level++) {
    transient = max(transient, rowNorm(powers.get(level)));
    if (level === 20 || !(transient < MAX_TRANSIENT)) return null;
    powers.set(level + 1, multiply(powers.get(level), powers.get(level)));
  }
  const result = zeros(1, 3);
  result.setItem(0, f64(1 << level));
  result.setItem(1, rowNorm(powers.get(level)));
  result.setItem(2, transient);
  let known = identity(A.rows);
  for (let j = level - 1, length = 0; j >= max(0, level - 4); j--) {
    const longer = multiply(known, powers.get(j));
    if (rowNorm(longer) > negligible) {
      known = longer;
      length += 1 << j;
    } else {
      result.setItem(0, f64(length + (1 << j)));
      result.setItem(1, rowNorm(longer));
    }
  }
  return result.item(1) <= negligible ? result : null;
}

/** Adds to the norms of M10 E_i M0 what lies past sample 2 H, where one of the two factors is past sample H. */
function addProductTails(tails: Matrix, norms: Matrix, owners: Matrix, p: i32): void {
  const m = owners.size;
  for (let j = 0; j < m; j++) {
    for (let o = 0; o < p; o++) {
      const row = tails.row(m + p + i32(owners.item(j)) * p + o);
      axpy(tails.cols, tails.get(m + o, j), norms.row(j), row);
      axpy(tails.cols, norms.get(m + o, j) + tails.get(m + o, j), tails.row(j), row);
    }
  }
}

/**
 * S = [A B; C D] has n states, and the uncertainty channel first, whose signal j belongs to parameter `owners[j]` of d.
 * The sums run for twice the H samples in which A^H falls below `negligible`, at 2 n (n + inputs) (m + p + d p) flops
 * a sample. Null if A is not stable, too slow or too far from normal. The allowance for rounding is an estimate.
 */
export function expansion(S: Matrix, n: i32, owners: Matrix, d: i32, negligible: f64): Expansion | null {
  const m = owners.size;
  const p = S.rows - n - m;
  const q = S.cols - n - m;
  const top = rowRange(S, 0, n);
  const facts = decay(block(S, 0, 0, n, n), negligible);
  if (!facts) return null;
  const half = i32(facts.item(0));
  const samples = (d > 0 ? 2 * half : half) + 1;
  if (f64(samples) * f64(q) * f64(p) * f64(d + 1) > MAX_KEPT) return null;

  // A row holds the adjoint state and then the sample: the rows of M, and below them those of each M10 E_i M0.
  let rows = zeros(m + p + d * p, S.cols);
  let next = zeros(rows.rows, S.cols);
  const sums = zeros(rows.rows, S.cols);
  const kept = zeros(p * (d + 1), samples * q);
  copyVector((m + p) * S.cols, S.row(n), rows.data);
  for (let k = 0; k < samples; k++) {
    for (let o = 0; o < p; o++) {
      for (let j = 0; j < m; j++) {
        axpy(S.cols, rows.get(m + o, n + j), S.row(n + j), rows.row(m + p + i32(owners.item(j)) * p + o));
      }
      for (let i = 0; i <= d; i++) copyVector(q, rows.at(m + i * p + o, n + m), kept.at(o * (d + 1) + i, k * q));
    }
    addAbsolute(rows.size, 1, rows.data, sums.data);
    const last = rows;
    rows = addProduct(clear(next), 1, rows, top);
    next = last;
  }

  // The adjoint state of sample k + H is that of sample k times A^H.
  const share = facts.item(1) / (1 - facts.item(1)) + 4 * ROUNDOFF * f64(n + 4) * facts.item(2) * sqrt(f64(samples));
  const columns = transpose(top);
  const norms = zeros(rows.rows, m + q);
  const tails = zeros(rows.rows, m + q);
  for (let i = 0; i < rows.rows; i++) copyVector(m + q, sums.at(i, n), norms.row(i));
  for (let j = 0; j < m + q; j++) {
    const size = share * largest(n, columns.row(n + j));
    for (let i = 0; i < m + p; i++) tails.set(i, j, size * sumOfAbsolutes(n, sums.row(i)));
  }
  addProductTails(tails, norms, owners, p);

  const result = create<Expansion>();
  result.gains = zeros(p, 3);
  result.corners = zeros(p, d);
  for (let o = 0; o < p; o++) {
    let error = 0.0;
    for (let i = 0; i <= d; i++) error += sumOfAbsolutes(q, tails.at(m + i * p + o, m));
    result.gains.set(o, 0, sumOfAbsolutes(q, norms.at(m + o, m)));
    result.gains.set(o, 1, largestOverCorners(rowRange(kept, o * (d + 1), d + 1), result.corners.row(o)) + error);
    result.gains.set(o, 2, error);
  }
  result.norms = addScaled(norms, 1, tails);
  return result;
}
