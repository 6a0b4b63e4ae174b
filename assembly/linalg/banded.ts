// A matrix whose nonzeros lie in one stretch of each row, as in a Kronecker product with an identity.
import { create, mark, release } from "../arena";
import { block, Matrix, rowRange } from "./matrix";
import { addProduct } from "./product";

/** Some consecutive rows, cut to the columns in which they have nonzeros. */
@unmanaged
export class Band {
  row: i32;
  col: i32;
  values!: Matrix;
  next: Band | null = null;
}

/** The product kernel works on this many rows at a time. */
const TILE = 4;

/** The first (for a `step` of 1) or the last (for -1) column with a nonzero in the tile that starts at `row`. */
function edge(A: Matrix, row: i32, step: i32): i32 {
  let j = step > 0 ? 0 : A.cols - 1;
  for (; j >= 0 && j < A.cols; j += step) {
    for (let i = row; i < min(A.rows, row + TILE); i++) if (A.get(i, j) !== 0) return j;
  }
  return j;
}

export function banded(A: Matrix): Band | null {
  let bands: Band | null = null;
  for (let row = 0, end = 0; row < A.rows; row = end) {
    const first = edge(A, row, 1);
    const last = edge(A, row, -1);
    do end = min(A.rows, end + TILE);
    while (end < A.rows && edge(A, end, 1) === first && edge(A, end, -1) === last);
    if (last < first) continue;
    const band = create<Band>();
    band.row = row;
    band.col = first;
    band.values = block(A, row, first, end - row, last - first + 1);
    band.next = bands;
    bands = band;
  }
  return bands;
}

/** C += A B. */
export function addBandedProduct(C: Matrix, A: Band | null, B: Matrix): Matrix {
  if (!A) return C;
  const start = mark();
  addProduct(rowRange(C, A.row, A.values.rows), 1, A.values, rowRange(B, A.col, A.values.cols));
  release(start);
  return addBandedProduct(C, A.next, B);
}
