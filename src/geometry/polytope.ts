// Polytopes |F x| <= 1, which are symmetric about the origin, by their rows. They need not be bounded.
import { dropRedundant, supportBounds } from "../engine/geometry.js";
import { qr, solve } from "../engine/linalg.js";
import { PeakgainError } from "../errors.js";
import {
  add,
  at,
  block,
  build,
  exponentNear,
  type Matrix,
  powerOfTwo,
  product,
  range,
  select,
  transpose,
  zeros,
} from "../linalg/matrix.js";
import type { Job } from "../solvers/job.js";

/** Rows that see a direction less than this, relative to the others, do not bound it. */
const UNSEEN = 1e-13;
/** A direction that is this far from the span of the rows is not in it. */
const OUTSIDE_SPAN = 1e-9;

/** The sum of the absolute values in each row. */
export function absoluteRowSums(A: Matrix): number[] {
  return range(A.rows).map((i) => {
    let sum = 0;
    for (let j = 0; j < A.cols; j++) sum += Math.abs(at(A, i, j));
    return sum;
  });
}

/** The largest absolute value in each column: for a list of points, the half-widths of the box around them. */
export function extents(A: Matrix): number[] {
  const result = range(A.cols).fill(0);
  for (let k = 0; k < A.data.length; k++) result[k % A.cols] = Math.max(result[k % A.cols], Math.abs(A.data[k]));
  return result;
}

export function pickRows(A: Matrix, rows: readonly number[]): Matrix {
  return select(A, rows, range(A.cols));
}

/** diag(1 / rows) A diag(cols). */
export function inUnits(A: Matrix, rows: readonly number[] | null, cols: readonly number[] | null): Matrix {
  return build(A.rows, A.cols, (i, j) => (at(A, i, j) * (cols?.[j] ?? 1)) / (rows?.[i] ?? 1));
}

/** A power of two near each size, or 1 for a size of 0. Scaling by them is exact. */
export function unitsNear(sizes: readonly number[]): number[] {
  return sizes.map((size) => powerOfTwo(exponentNear(size)));
}

/** The x for which x + B d stays in `level` times the polytope for every |d| <= 1. Null if they have no interior. */
export function erode(F: Matrix, B: Matrix, level: number): Matrix | null {
  const room = absoluteRowSums(product(F, B)).map((used) => level - used);
  return room.every((left) => left > 0) ? inUnits(F, room, null) : null;
}

/** The polytope as |Q y| <= 1 with y = `forth` x and x = `back` y. Q has orthonormal columns, so that it is round. */
export interface RoundPolytope {
  readonly Q: Matrix;
  readonly forth: Matrix;
  readonly back: Matrix;
}

export function rounded(F: Matrix): RoundPolytope {
  const units = unitsNear(extents(F));
  const inverse = units.map((unit) => 1 / unit);
  const { Q, R } = qr(inUnits(F, null, inverse), UNSEEN, F.cols, Infinity);
  if (R.rows === 0) return { Q, forth: R, back: zeros(F.cols, 0) };
  const { Q: span, R: square } = qr(transpose(R), 0, R.rows, Infinity);
  const back = square.rows === square.cols && solve(square, transpose(span));
  if (!back) throw stalled();
  return { Q, forth: inUnits(R, null, units), back: inUnits(transpose(back), units, null) };
}

export function stalled(): PeakgainError {
  return new PeakgainError("solver-failed", "A linear program over the polytope failed: it is too ill-conditioned.");
}

export async function requireTime(job: Job): Promise<void> {
  await job.breathe();
  if (job.expired)
    throw new PeakgainError("inconclusive", "The time limit ended before there was any result. Raise timeLimit.");
}

/** The largest c'x over the polytope for each row c of `directions`, from above; Infinity where there is none. */
export async function supportValues(F: Matrix, directions: Matrix, job: Job): Promise<number[]> {
  const { Q, forth, back } = rounded(F);
  const turned = product(directions, back);
  const weights = extents(F).map((size) => 1 / (size || Number.MIN_VALUE ** 0.25));
  const sizes = absoluteRowSums(inUnits(directions, null, weights));
  const misses = absoluteRowSums(inUnits(add(directions, product(turned, forth), -1), null, weights));
  let values: number[] = [];
  while (values.length < directions.rows) {
    await requireTime(job);
    const rest = block(turned, values.length, 0, turned.rows - values.length, turned.cols);
    values = values.concat(Array.from(supportBounds(Q, rest, job.pause).bounds.data));
  }
  if (values.some(Number.isNaN)) throw stalled();
  const bounded = Q.cols === F.cols;
  return values.map((value, k) => (bounded || misses[k] <= OUTSIDE_SPAN * Math.max(1, sizes[k]) ? value : Infinity));
}

/** The rows that the others do not imply to within the share `tolerance`. Of equal rows the first is kept. */
export async function neededRows(F: Matrix, tolerance: number, job: Job): Promise<number[]> {
  const { Q } = rounded(F);
  let kept = range(F.rows);
  for (let open = F.rows; open > 0; ) {
    await requireTime(job);
    const needed = dropRedundant(pickRows(Q, kept), open, tolerance, job.pause);
    kept = kept.filter((_, k) => needed[open - 1 - k] !== 0);
    open -= needed.length;
  }
  return kept;
}
