import { mark, release, take } from "../arena";
import { Matrix, transpose, zeros } from "./matrix";
import { bytes } from "./vector";

/** Inner length of one pass: four columns of B then fill 8 KiB of the first-level cache. */
const DEPTH = 256;
/** Rows of A in one pass, which stay in the second-level cache. */
const HEIGHT = 128;
/** The inner length from which it pays to look for zeros. */
const SEARCHED = 20;

/** Adds to as many of two neighbouring entries as `room` allows. */
function addPair(address: usize, value: v128, room: i32): void {
  if (room >= 2) v128.store(address, f64x2.add(v128.load(address), value));
  else if (room === 1) store<f64>(address, load<f64>(address) + f64x2.extract_lane(value, 0));
}

function addQuad(address: usize, factor: v128, left: v128, right: v128, room: i32): void {
  inline.always(addPair(address, f64x2.mul(factor, left), room));
  inline.always(addPair(address + 16, f64x2.mul(factor, right), room - 2));
}

/** Four rows by four columns in eight registers. */
export function tile(
  inner: i32,
  factor: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  c: usize,
  cRow: usize,
  room: i32,
): void {
  let left0 = f64x2.splat(0);
  let right0 = left0;
  let left1 = left0;
  let right1 = left0;
  let left2 = left0;
  let right2 = left0;
  let left3 = left0;
  let right3 = left0;
  const twoRows = 2 * aRow;
  const threeRows = 3 * aRow;
  const end = b + usize(inner) * bRow;
  do {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let x = v128.load64_splat(a);
    left0 = f64x2.add(left0, f64x2.mul(x, left));
    right0 = f64x2.add(right0, f64x2.mul(x, right));
    x = v128.load64_splat(a + aRow);
    left1 = f64x2.add(left1, f64x2.mul(x, left));
    right1 = f64x2.add(right1, f64x2.mul(x, right));
    x = v128.load64_splat(a + twoRows);
    left2 = f64x2.add(left2, f64x2.mul(x, left));
    right2 = f64x2.add(right2, f64x2.mul(x, right));
    x = v128.load64_splat(a + threeRows);
    left3 = f64x2.add(left3, f64x2.mul(x, left));
    right3 = f64x2.add(right3, f64x2.mul(x, right));
    a += aCol;
    b += bRow;
  } while (b !== end);
  const pair = f64x2.splat(factor);
  inline.always(addQuad(c, pair, left0, right0, room));
  inline.always(addQuad(c + cRow, pair, left1, right1, room));
  inline.always(addQuad(c + 2 * cRow, pair, left2, right2, room));
  inline.always(addQuad(c + 3 * cRow, pair, left3, right3, room));
}

/** c += factor a B for one row a, eight columns at a time. Strides are in bytes. */
export function addRowProduct(
  cols: i32,
  inner: i32,
  factor: f64,
  a: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  c: usize,
): void {
  const pair = f64x2.splat(factor);
  for (let j = 0; j < cols; j += 8) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let k = 0, from = a, at = b + bytes(j); k < inner; k++, from += aCol, at += bRow) {
      const x = v128.load64_splat(from);
      sum0 = f64x2.add(sum0, f64x2.mul(x, v128.load(at)));
      sum1 = f64x2.add(sum1, f64x2.mul(x, v128.load(at, 16)));
      sum2 = f64x2.add(sum2, f64x2.mul(x, v128.load(at, 32)));
      sum3 = f64x2.add(sum3, f64x2.mul(x, v128.load(at, 48)));
    }
    inline.always(addQuad(c + bytes(j), pair, sum0, sum1, cols - j));
    inline.always(addQuad(c + bytes(j + 4), pair, sum2, sum3, cols - j - 4));
  }
}

/**
 * Of `count` lines side by side, up to four, the places from the first nonzero to after the last, in the low and the
 * high half of the result. Short lines are not searched.
 */
function span(address: usize, along: usize, across: usize, count: i32, length: i32): i32 {
  if (length < SEARCHED) return length << 16;
  const second = count > 1 ? across : 0;
  const third = count > 2 ? 2 * across : 0;
  const fourth = count > 3 ? 3 * across : 0;
  let first = 0;
  let end = length;
  for (let at = address; first < end; first++, at += along) {
    if ((load<u64>(at) | load<u64>(at + second) | load<u64>(at + third) | load<u64>(at + fourth)) << 1) break;
  }
  for (let at = address + (end - 1) * along; first < end; end--, at -= along) {
    if ((load<u64>(at) | load<u64>(at + second) | load<u64>(at + third) | load<u64>(at + fourth)) << 1) break;
  }
  return first | (end << 16);
}

/**
 * C += factor A B, with A given by its address and its strides in bytes, so that it may be transposed. Zeros at the ends
 * of the rows of A and the columns of B cost nothing, which serves triangular, banded and block diagonal factors.
 */
export function addStridedProduct(C: Matrix, factor: f64, a: usize, aRow: usize, aCol: usize, B: Matrix): void {
  const bRow = bytes(B.cols);
  const cRow = bytes(C.cols);
  const tiledRows = C.rows & ~3;
  const start = mark();
  const packs = tiledRows >= 16 && B.size > 2048;
  const panel = take(packs ? 32 * DEPTH : 0);
  const spans = take(HEIGHT);
  for (let k = 0; k < B.rows; k += DEPTH) {
    const inner = min(DEPTH, B.rows - k);
    const columns = a + usize(k) * aCol;
    for (let top = 0; top < tiledRows; top += HEIGHT) {
      const bottom = min(tiledRows, top + HEIGHT);
      for (let i = top; i < bottom; i += 4) store<i32>(spans + i - top, span(columns + i * aRow, aCol, aRow, 4, inner));
      for (let j = 0; j < C.cols; j += 4) {
        let b = B.at(k, j);
        const used = span(b, bRow, 8, C.cols - j, inner);
        if (packs) {
          b += (used & 0xffff) * bRow;
          for (let to = panel + 32 * (used & 0xffff), end = panel + 32 * (used >> 16); to < end; to += 32, b += bRow) {
            v128.store(to, v128.load(b));
            v128.store(to, v128.load(b, 16), 16);
          }
          b = panel;
        }
        const step = packs ? 32 : bRow;
        for (let i = top; i < bottom; i += 4) {
          const rows = load<i32>(spans + i - top);
          const first = max(rows & 0xffff, used & 0xffff);
          const length = min(rows >> 16, used >> 16) - first;
          if (length <= 0) continue;
          const from = columns + i * aRow + first * aCol;
          tile(length, factor, from, aRow, aCol, b + first * step, step, C.at(i, j), cRow, C.cols - j);
        }
      }
    }
    for (let i = tiledRows; i < C.rows; i++) {
      addRowProduct(C.cols, inner, factor, columns + usize(i) * aRow, aCol, B.row(k), bRow, C.row(i));
    }
  }
  release(start);
}

/**
 * C += factor A B, in 2 rows cols inner flops. Into a zero C with a factor of 1, an entry errs by at most
 * inner u (|A| |B|).
 */
export function addProduct(C: Matrix, factor: f64, A: Matrix, B: Matrix): Matrix {
  addStridedProduct(C, factor, A.data, bytes(A.cols), 8, B);
  return C;
}

/** C += factor A' B. */
export function addTransposedProduct(C: Matrix, factor: f64, A: Matrix, B: Matrix): Matrix {
  addStridedProduct(C, factor, A.data, 8, bytes(A.cols), B);
  return C;
}

/** y += factor x B, for rows x and y given by their addresses. */
export function addRowTimes(y: usize, factor: f64, x: usize, B: Matrix): void {
  addRowProduct(B.cols, B.rows, factor, x, 8, B.data, bytes(B.cols), y);
}

export function multiply(A: Matrix, B: Matrix): Matrix {
  return addProduct(zeros(A.rows, B.cols), 1, A, B);
}

/** A' B. */
export function transposeTimes(A: Matrix, B: Matrix): Matrix {
  return addTransposedProduct(zeros(A.cols, B.cols), 1, A, B);
}

/** A B'. */
export function timesTranspose(A: Matrix, B: Matrix): Matrix {
  return multiply(A, transpose(B));
}
