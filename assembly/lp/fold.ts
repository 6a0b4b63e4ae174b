// Adds rows to a triangular factor by Householder reflections.
import { Matrix } from "../linalg/matrix";
import { bytes } from "../linalg/vector";

/** Reflects four columns of a row and of the rows below it, which start at `below`. `left` and `right` scale the change. */
function reflectFour(
  head: v128,
  v: usize,
  end: usize,
  row: usize,
  below: usize,
  stride: usize,
  left: v128,
  right: v128,
): void {
  let a = f64x2.mul(head, v128.load(row));
  let b = f64x2.mul(head, v128.load(row, 16));
  let at = v;
  let x = below;
  do {
    const factor = v128.load64_splat(at);
    a = f64x2.add(a, f64x2.mul(factor, v128.load(x)));
    b = f64x2.add(b, f64x2.mul(factor, v128.load(x, 16)));
    at += 8;
    x += stride;
  } while (at !== end);
  a = f64x2.mul(a, left);
  b = f64x2.mul(b, right);
  v128.store(row, f64x2.sub(v128.load(row), f64x2.mul(head, a)));
  v128.store(row, f64x2.sub(v128.load(row, 16), f64x2.mul(head, b)), 16);
  at = v;
  x = below;
  do {
    const factor = v128.load64_splat(at);
    v128.store(x, f64x2.sub(v128.load(x), f64x2.mul(factor, a)));
    v128.store(x, f64x2.sub(v128.load(x, 16), f64x2.mul(factor, b)), 16);
    at += 8;
    x += stride;
  } while (at !== end);
}

/** The same for eight columns. */
function reflectEight(head: v128, v: usize, end: usize, row: usize, below: usize, stride: usize, scale: v128): void {
  let a = f64x2.mul(head, v128.load(row));
  let b = f64x2.mul(head, v128.load(row, 16));
  let c = f64x2.mul(head, v128.load(row, 32));
  let d = f64x2.mul(head, v128.load(row, 48));
  let at = v;
  let x = below;
  do {
    const factor = v128.load64_splat(at);
    a = f64x2.add(a, f64x2.mul(factor, v128.load(x)));
    b = f64x2.add(b, f64x2.mul(factor, v128.load(x, 16)));
    c = f64x2.add(c, f64x2.mul(factor, v128.load(x, 32)));
    d = f64x2.add(d, f64x2.mul(factor, v128.load(x, 48)));
    at += 8;
    x += stride;
  } while (at !== end);
  a = f64x2.mul(a, scale);
  b = f64x2.mul(b, scale);
  c = f64x2.mul(c, scale);
  d = f64x2.mul(d, scale);
  v128.store(row, f64x2.sub(v128.load(row), f64x2.mul(head, a)));
  v128.store(row, f64x2.sub(v128.load(row, 16), f64x2.mul(head, b)), 16);
  v128.store(row, f64x2.sub(v128.load(row, 32), f64x2.mul(head, c)), 32);
  v128.store(row, f64x2.sub(v128.load(row, 48), f64x2.mul(head, d)), 48);
  at = v;
  x = below;
  do {
    const factor = v128.load64_splat(at);
    v128.store(x, f64x2.sub(v128.load(x), f64x2.mul(factor, a)));
    v128.store(x, f64x2.sub(v128.load(x, 16), f64x2.mul(factor, b)), 16);
    v128.store(x, f64x2.sub(v128.load(x, 32), f64x2.mul(factor, c)), 32);
    v128.store(x, f64x2.sub(v128.load(x, 48), f64x2.mul(factor, d)), 48);
    at += 8;
    x += stride;
  } while (at !== end);
}

/**
 * Makes R'R grow by W'W, in 2 rows(W) rows(R)^2 flops, and spoils W. R is upper triangular, and its rows are a ring
 * that starts at row `top`. Both have the same number of columns, a multiple of four. `spare` holds a column of W.
 */
export function fold(R: Matrix, top: i32, W: Matrix, spare: usize): void {
  const stride = bytes(W.cols);
  const used = bytes((R.rows + 3) & ~3);
  const end = spare + bytes(W.rows);
  const below = W.data;
  for (let j = 0, i = top; j < R.rows; j++, i = i + 1 === R.rows ? 0 : i + 1) {
    let rest = 0.0;
    for (let to = spare, from = below + bytes(j); to < end; to += 8, from += stride) {
      const value = load<f64>(from);
      store<f64>(to, value);
      rest += value * value;
    }
    if (rest < 1e-300) continue;
    const row = R.row(i);
    const pivot = load<f64>(row + bytes(j));
    const beta = -copysign(sqrt(pivot * pivot + rest), pivot);
    const head = f64x2.splat(pivot - beta);
    const scale = f64x2.splat(1 / (beta * (beta - pivot)));
    let at = bytes((j + 1) & ~3);
    if (at < used) {
      // Whole groups of four keep the loads in step with the stores before them. The columns up to j stay as they are.
      const first = f64x2.splat(f64((j + 1) & 3));
      const left = v128.and(scale, f64x2.ge(f64x2(0, 1), first));
      const right = v128.and(scale, f64x2.ge(f64x2(2, 3), first));
      inline.always(reflectFour(head, spare, end, row + at, below + at, stride, left, right));
      for (at += 32; at + 32 < used; at += 64) {
        inline.always(reflectEight(head, spare, end, row + at, below + at, stride, scale));
      }
      if (at < used) inline.always(reflectFour(head, spare, end, row + at, below + at, stride, scale, scale));
    }
    store<f64>(row + bytes(j), beta);
  }
}
