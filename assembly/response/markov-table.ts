import { create, mark, release } from "../arena";
import { now } from "../host";
import { Wide, wideAssign, wideCopy, wideRows, wideTranspose, wideZeros } from "../linalg/double-double";
import { DATA_ERROR } from "../linalg/float";
import { frobenius, Matrix, zeros } from "../linalg/matrix";
import { euclidean } from "../linalg/vector";
import { Factor, Precision, prepare, productErrorBound, wideProductInto } from "../linalg/wide-product";

/** The baby steps C A^b for b < M and the giant step A^M, with what their errors can cost. */
@unmanaged
export class MarkovTable {
  /** Row b p + i is row i of C A^b. */
  Y!: Wide;
  /** The transpose of A^M, which acts on states held as rows. */
  giant!: Factor;
  /** The same in doubles, for estimates. */
  plainGiant!: Matrix;
  /** For each output: its response from x errs in the 1-norm by at most this times the sum of ||A^k x||. */
  errors!: Matrix;
}

/**
 * Doubles the table `levels` times. The recursions for eta and theta are those of docs/guarantees.md, with every
 * sample k weighed by exp(-k `decay`). Null if the errors are too large to bound, or at the deadline.
 */
export function markovTable(
  A: Wide,
  C: Wide,
  levels: i32,
  precision: Precision,
  L: f64,
  decay: f64,
  deadline: f64,
): MarkovTable | null {
  const n = A.hi.rows;
  const p = C.hi.rows;
  const g = productErrorBound(n, precision);
  const Y = wideZeros(p << levels, n);
  wideAssign(wideRows(Y, 0, p), C);
  const P = wideCopy(A);
  const gamma = zeros(1, p);
  const theta = zeros(1, p);
  const sigma = zeros(1, p);
  for (let i = 0; i < p; i++) {
    gamma.setItem(i, 2 * L * euclidean(n, C.hi.row(i)));
    theta.setItem(i, DATA_ERROR * euclidean(n, C.hi.row(i)));
  }
  let eta = DATA_ERROR * max(1, frobenius(A.hi) * NativeMath.exp(-decay));
  for (let level = 0; level < levels; level++) {
    if (n > 16 && now() > deadline) return null;
    const count = 1 << level;
    for (let b = count >> 1; b < count; b++) {
      const weight = decay > 0 ? NativeMath.exp(-decay * f64(b)) : 1;
      for (let i = 0; i < p; i++) sigma.add(0, i, weight * euclidean(n, Y.hi.row(b * p + i)));
    }
    const size = frobenius(P.hi) * NativeMath.exp(-decay * f64(count));
    for (let i = 0; i < p; i++) {
      theta.add(0, i, (gamma.item(i) + 2 * L * theta.item(i)) * eta + sigma.item(i) * g * size);
    }
    const distance = eta * L * min(2 * sqrt(L), f64(count));
    eta += distance * distance + g * size * size;

    const start = mark();
    const factor = prepare(P, precision);
    wideProductInto(wideRows(Y, count * p, count * p), wideRows(Y, 0, count * p), factor);
    wideProductInto(P, P, factor);
    release(start);
  }
  eta += g * frobenius(P.hi) * NativeMath.exp(-decay * f64(1 << levels));
  if (!(2 * L * eta < 0.5)) return null;
  for (let i = 0; i < p; i++) theta.setItem(i, (theta.item(i) + gamma.item(i) * eta) / (1 - 2 * L * eta));
  const table = create<MarkovTable>();
  table.Y = Y;
  const giant = wideTranspose(P);
  table.giant = prepare(giant, precision);
  table.plainGiant = giant.hi;
  table.errors = theta;
  return table;
}
