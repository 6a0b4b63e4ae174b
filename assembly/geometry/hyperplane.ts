// Hyperplanes in double-double, so that a hull can tell the side of a point that is nearly in one.
import { productError, sumError, Wide } from "../linalg/double-double";
import { bytes, swapVectors } from "../linalg/vector";

/** Entry `to` of M loses the product of its entries `left` and `right`. */
function subtractProduct(M: Wide, to: i32, left: i32, right: i32): void {
  const a = M.hi.item(left);
  const b = M.hi.item(right);
  const product = a * b;
  const error = inline.always(productError(a, b, product)) + (a * M.lo.item(right) + M.lo.item(left) * b);
  M.accumulate(to, -product, -error);
}

function divide(M: Wide, to: i32, by: i32): void {
  const divisor = M.hi.item(by);
  const first = M.hi.item(to) / divisor;
  const product = first * divisor;
  const error = inline.always(productError(first, divisor, product));
  const second = (M.hi.item(to) - product - error + (M.lo.item(to) - first * M.lo.item(by))) / divisor;
  const sum = first + second;
  M.hi.setItem(to, sum);
  M.lo.setItem(to, sumError(first, second, sum));
}

/** Solves the system [X b] in place, with partial pivoting; the solution replaces b. False if X is singular. */
export function solveWide(M: Wide): bool {
  const n = M.hi.rows;
  const width = n + 1;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (abs(M.hi.get(i, k)) > abs(M.hi.get(best, k))) best = i;
    if (!(abs(M.hi.get(best, k)) > 0)) return false;
    swapVectors(width - k, M.hi.at(k, k), M.hi.at(best, k));
    swapVectors(width - k, M.lo.at(k, k), M.lo.at(best, k));
    for (let j = k + 1; j < width; j++) {
      divide(M, k * width + j, k * width + k);
      for (let i = k + 1; i < n; i++) subtractProduct(M, i * width + j, i * width + k, k * width + j);
    }
  }
  for (let k = n - 1; k > 0; k--) {
    for (let i = 0; i < k; i++) subtractProduct(M, i * width + n, i * width + k, k * width + n);
  }
  return true;
}

/** Sets entry `to` of M to normal'point - 1 - height for a row of `normals`, with an error near 1e-32 of the terms. */
export function measure(normals: Wide, row: i32, point: usize, height: f64, M: Wide, to: i32): void {
  const hi = normals.hi.row(row);
  const lo = normals.lo.row(row);
  let sum = -1.0 - height;
  let rest = sumError(-1.0, -height, sum);
  for (let at: usize = 0, end = bytes(normals.hi.cols); at < end; at += 8) {
    const a = load<f64>(hi + at);
    const b = load<f64>(point + at);
    const product = a * b;
    const next = sum + product;
    rest += sumError(sum, product, next) + inline.always(productError(a, b, product)) + load<f64>(lo + at) * b;
    sum = next;
  }
  M.hi.setItem(to, sum + rest);
  M.lo.setItem(to, sumError(sum, rest, sum + rest));
}

/**
 * Turns the hyperplane `seen` about its intersection with `hidden` until it meets a point, and stores it as `to`. The
 * first two entries of M are the point's measures for them, the one positive and the other not. The result is a convex
 * combination of the two, so their errors are not magnified, however thin the simplex.
 */
export function turn(normals: Wide, seen: i32, hidden: i32, M: Wide, to: i32): void {
  M.hi.setItem(1, -M.hi.item(1));
  M.lo.setItem(1, -M.lo.item(1));
  M.accumulate(1, M.hi.item(0), M.lo.item(0));
  divide(M, 0, 1);
  const share = M.hi.item(0);
  const shareLow = M.lo.item(0);
  const n = normals.hi.cols;
  const hi = normals.hi.data;
  const lo = normals.lo.data;
  for (let j = 0; j < n; j++) {
    const from = bytes(seen * n + j);
    const towards = bytes(hidden * n + j);
    const start = load<f64>(hi + from);
    const end = load<f64>(hi + towards);
    const gap = end - start;
    const gapLow = sumError(end, -start, gap) + (load<f64>(lo + towards) - load<f64>(lo + from));
    const move = share * gap;
    const moveLow = inline.always(productError(share, gap, move)) + (share * gapLow + shareLow * gap);
    const sum = start + move;
    const rest = sumError(start, move, sum) + (load<f64>(lo + from) + moveLow);
    store<f64>(hi + bytes(to * n + j), sum + rest);
    store<f64>(lo + bytes(to * n + j), sumError(sum, rest, sum + rest));
  }
}
