// From the taps of Q to realizations with far fewer states than a shift register.
import { qr, svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import {
  add,
  block,
  frobenius,
  type Matrix,
  product,
  range,
  reshape,
  scaled,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { significantLength } from "../../linalg/sequence.js";

/** Q is `unit` times the taps, plus `offset` in its first one. */
export interface TapScale {
  readonly unit: number;
  readonly offset: Matrix;
}

/** Orders that the search for a basis may reach, in turn. Proving the gain of a loop costs the cube of its order. */
const CAPS = [32, 100, 400];
/** Up to this order, it pays to rotate the basis into the best one. */
const MAX_ROTATED = 100;

/** At most `count` of the shifts below `length`: all the early ones, and later ones ever further apart. */
function someShifts(length: number, count: number): number[] {
  if (length <= count) return range(length);
  const dense = Math.ceil(count / 2);
  const later = range(count - dense).map((k) => Math.floor(dense * (length / dense) ** (k / (count - dense))));
  return [...new Set([...range(dense), ...later])];
}

/** The chosen block rows of the Hankel matrix of q, each weighted by the number of shifts that it stands for. */
function hankelRows(q: Matrix, ny: number, taps: number, shifts: readonly number[]): Matrix {
  const nu = q.cols / ny;
  const rows = zeros(shifts.length * nu, (taps - 1) * ny);
  shifts.forEach((shift, s) => {
    const weight = Math.sqrt((shifts[s + 1] ?? taps - 1) - shift);
    for (let a = 0; a < nu; a++) {
      let to = (s * nu + a) * rows.cols;
      for (let tap = shift + 1; tap < taps; tap++) {
        for (let b = 0; b < ny; b++) rows.data[to++] = weight * q.data[tap * q.cols + a * ny + b];
      }
    }
  });
  return rows;
}

/** The shift register of q, projected onto the orthonormal columns of `basis`. It is a contraction, and so stable. */
function projected({ unit, offset }: TapScale, q: Matrix, taps: number, basis: Matrix): Realization {
  const { rows: nu, cols: ny } = offset;
  const older = Math.max(0, basis.rows - ny);
  return {
    A: product(transpose(block(basis, basis.rows - older, 0, older, basis.cols)), withRows(basis, older)),
    B: transpose(withRows(basis, ny)),
    C: scaled(product(withRows(hankelRows(q, ny, taps, range(Math.min(2, taps - 1))), nu), basis), unit),
    D: add(offset, reshape(withRows(q, 1), nu, ny), unit),
  };
}

/**
 * Realizations of Q of rising order. Each keeps the directions of the Hankel matrix of q that are larger than one of
 * the `thresholds`, which decrease. If `exhaustive`, the last one has all the states that can be afforded.
 */
export function* realizations(
  problem: TapScale,
  q: Matrix,
  thresholds: readonly number[],
  exhaustive: boolean,
  deadline: number,
): Generator<Realization, void> {
  const { rows: nu, cols: ny } = problem.offset;
  const negligible = 0.1 * thresholds[thresholds.length - 1];
  const taps = significantLength(q, negligible);
  let reached = -1;
  for (const cap of exhaustive ? CAPS : CAPS.filter((order) => order <= MAX_ROTATED)) {
    const hankel = hankelRows(q, ny, taps, someShifts(taps - 1, Math.ceil((2 * cap) / nu) + 1));
    const { Q, R } = qr(transpose(hankel), negligible / (frobenius(hankel) || 1), cap, deadline);
    const rotation = R.rows <= MAX_ROTATED ? svd(R) : null;
    const sizes = rotation ? [...rotation.values.data] : range(R.rows).map((k) => frobenius(block(R, k, 0, 1, R.cols)));
    const basis = rotation ? product(Q, rotation.U) : Q;
    const isLast = R.rows < cap || cap === CAPS[CAPS.length - 1];
    for (const order of thresholds.map((threshold) => sizes.filter((size) => size > threshold).length)) {
      if (order <= reached || (order === cap && !isLast)) continue;
      reached = order;
      yield projected(problem, q, taps, block(basis, 0, 0, basis.rows, order));
    }
    if (isLast) return;
  }
}
