// The sums of fast lifting over a uniform grid, in memory that does not depend on its length.
import { create, mark, release } from "../arena";
import { checkpoint } from "../host";
import { sumError } from "../linalg/double-double";
import { block, clear, Matrix, rowRange, setBlock, transpose, zeros } from "../linalg/matrix";
import { multiply } from "../linalg/product";
import { bytes, clearVector, laneSum, largest, sumOfAbsolutes } from "../linalg/vector";
import { sumOfAbsoluteMeans } from "./absolute-mean";

/** Entries this far below those of C are dropped before they become subnormal, which would be slow. */
const NEGLIGIBLE: f64 = 1e-270;

@unmanaged
export class Sweep {
  /** For each output and input, the sum over k of the mean of |C Ad^k G(x)| on [0, 1]. */
  entries: Matrix;
  /** The absolute row sums of [C, C Ad, ...]. */
  rowSums: Matrix;
  /** The sum over k of the norms of C Ad^k, as a 1 x 1 matrix. */
  normSum: Matrix;
}

/** For each output an n x width block, whose column k is that row of C Ad^k. */
function firstBatch(powers: Matrix, C: Matrix, width: i32): Matrix {
  const n = C.cols;
  const batch = zeros(C.size, width);
  for (let k = 0; k < C.size; k++) batch.set(k, 0, C.item(k));
  for (let known = 1; known < width; known *= 2) {
    const start = mark();
    const power = transpose(rowRange(powers, ctz(known) * n, n));
    for (let i = 0; i < C.rows; i++) setBlock(batch, i * n, known, multiply(power, block(batch, i * n, 0, n, known)));
    release(start);
  }
  return batch;
}

/** Returns the sum of |X|, and raises each of `peaks` to the sum of its column. */
function measureColumns(X: Matrix, peaks: Matrix): f64 {
  const stride = bytes(X.cols);
  let total = f64x2.splat(0);
  for (let offset: usize = 0; offset < stride; offset += 16) {
    let sum = f64x2.splat(0);
    for (let at = X.data + offset, end = X.row(X.rows); at < end; at += stride) {
      sum = f64x2.add(sum, f64x2.abs(v128.load(at)));
    }
    total = f64x2.add(total, sum);
    v128.store(peaks.data + offset, f64x2.pmax(sum, v128.load(peaks.data + offset)));
  }
  return laneSum(total);
}

function assignAbove(target: Matrix, source: Matrix, floor: f64): void {
  const floors = f64x2.splat(floor);
  for (let offset: usize = 0, end = bytes(source.size); offset < end; offset += 16) {
    const pair = v128.load(source.data + offset);
    v128.store(target.data + offset, v128.andnot(pair, f64x2.lt(f64x2.abs(pair), floors)));
  }
}

/**
 * Sums over the subintervals k = 0 to count - 1. `powers` stacks Ad, Ad^2, Ad^4, ... up to Ad^width, with a width of 2
 * at least. `shapes` stacks the transposes of the `terms` Bernstein coefficients of G, and may have no rows. A batch of
 * `width` subintervals moves on by one product: they fill the SIMD lanes, and rounding builds up once a batch. About
 * 2 outputs n (n + terms inputs) flops a subinterval. The sums may overflow.
 */
export function sweepSubintervals(powers: Matrix, C: Matrix, shapes: Matrix, terms: i32, count: i32): Sweep {
  const n = C.cols;
  const inputs = shapes.rows / terms;
  const width = 1 << (powers.rows / n - 1);
  const batch = firstBatch(powers, C, width);
  const jump = transpose(rowRange(powers, powers.rows - n, n));

  const sums = create<Sweep>();
  sums.entries = zeros(C.rows, inputs);
  sums.rowSums = zeros(C.rows, 1);
  sums.normSum = zeros(1, 1);
  const lost = zeros(C.rows, inputs);
  const peaks = zeros(1, width);
  const floor = NEGLIGIBLE * largest(C.size, C.data);
  for (let left = count, round = 0; left > 0; left -= width, round++) {
    if (n > 16 || (round & 63) === 0) checkpoint();
    if (left < width) for (let k = 0; k < batch.rows; k++) clearVector(width - left, batch.at(k, left));
    clear(peaks);
    for (let i = 0; i < C.rows; i++) {
      const start = mark();
      const rows = rowRange(batch, i * n, n);
      sums.rowSums.add(i, 0, measureColumns(rows, peaks));
      const coefficients = multiply(shapes, rows);
      for (let j = 0; j < inputs; j++) {
        const before = sums.entries.get(i, j);
        const part = sumOfAbsoluteMeans(width, terms, coefficients.row(j), bytes(inputs * width));
        sums.entries.set(i, j, before + part);
        lost.add(i, j, sumError(before, part, before + part));
      }
      if (left > width) assignAbove(rows, multiply(jump, rows), floor);
      release(start);
    }
    sums.normSum.add(0, 0, sumOfAbsolutes(width, peaks.data));
  }
  for (let k = 0; k < lost.size; k++) sums.entries.setItem(k, sums.entries.item(k) + lost.item(k));
  return sums;
}
