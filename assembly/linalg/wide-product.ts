// Products of double-double matrices, at two precisions. Both are analysed in docs/guarantees.md.
import { allocate, create, mark, release, take } from "../arena";
import { sumErrors, upperHalf, upperHalves, Wide, wideZeros } from "./double-double";
import { exponentOf, powerOfTwo, ROUNDOFF, ROUNDOFF_SQUARED } from "./float";
import { bytes, largest } from "./vector";

export enum Precision {
  /** About 70 bits relative to the norms of row and column, for the price of three plain products. */
  Split = 0,
  /** About 100 bits in every entry, at 21 flops a term. */
  Full = 1,
}

/** The bytes of one row of a panel. */
const PANEL_ROW = 64;
/** The rows of the left factor that share one pass over the right. */
const GROUP = 16;

/**
 * A right-hand factor in panels. When split, a row of a panel is the heads and the rests of four columns. In full it is
 * the high parts, low parts, heads and rests of two.
 */
@unmanaged
export class Factor {
  cols: i32;
  panels: usize;
  precision: Precision;
}

/** A nonzero of the left factor, and the offset of its row within a panel. */
@unmanaged
class Term {
  hi: f64;
  lo: f64;
  head: f64;
  rest: f64;
  offset: u64;
}

/** The bits that two heads may have for a sum of `inner` of their products to be exact. */
function headBits(inner: i32): i32 {
  return (53 - (32 - clz(max(inner, 1) - 1))) >> 1;
}

/** The g for which entry (i, j) of X Y errs by at most g ||row i|| ||column j||; in full, by g (|X| |Y|)_ij. */
export function productErrorBound(inner: i32, precision: Precision): f64 {
  const k = f64(inner);
  if (precision === Precision.Full) return 2 * (k + 4) * (k + 4) * ROUNDOFF_SQUARED;
  return 2.01 * (2 * k + 3) * ROUNDOFF * sqrt(k) * powerOfTwo(-headBits(inner));
}

/** Adding and subtracting this rounds to a grid on which numbers up to `peak` have `bits` bits. */
function gridShift(peak: f64, bits: i32): f64 {
  return 1.5 * powerOfTwo(min(exponentOf(peak) + 53 - bits, 1023));
}

/** The entries at this address and the next, with zero for those that have no `room`. */
function pairAt(address: usize, room: i32): v128 {
  return room >= 2 ? v128.load(address) : room === 1 ? v128.load64_zero(address) : f64x2.splat(0);
}

function storePair(address: usize, value: v128, room: i32): void {
  if (room >= 2) v128.store(address, value);
  else if (room === 1) store<f64>(address, f64x2.extract_lane(value, 0));
}

export function prepare(Y: Wide, precision: Precision): Factor {
  const rows = Y.hi.rows;
  const cols = Y.hi.cols;
  const stride = bytes(cols);
  const split = precision === Precision.Split;
  const pairs = split ? ((cols + 3) >> 2) << 1 : (cols + 1) >> 1;
  const factor = create<Factor>();
  factor.cols = cols;
  factor.precision = precision;
  factor.panels = allocate(f64(split ? pairs >> 1 : pairs) * f64(rows * PANEL_ROW));
  for (let pair = 0; pair < pairs; pair++) {
    const room = cols - 2 * pair;
    const hi = Y.hi.at(0, 2 * pair);
    const lo = Y.lo.at(0, 2 * pair);
    const end = usize(rows) * stride;
    if (split) {
      let peak = f64x2.splat(0);
      for (let at: usize = 0; at < end; at += stride)
        peak = f64x2.pmax(peak, f64x2.abs(inline.always(pairAt(hi + at, room))));
      const shift = f64x2(
        gridShift(f64x2.extract_lane(peak, 0), headBits(rows)),
        gridShift(f64x2.extract_lane(peak, 1), headBits(rows)),
      );
      let to = factor.panels + usize((pair >> 1) * rows * PANEL_ROW + 16 * (pair & 1));
      for (let at: usize = 0; at < end; at += stride, to += PANEL_ROW) {
        const value = inline.always(pairAt(hi + at, room));
        const head = f64x2.sub(f64x2.add(value, shift), shift);
        v128.store(to, head);
        v128.store(to, f64x2.add(f64x2.sub(value, head), inline.always(pairAt(lo + at, room))), 32);
      }
    } else {
      let to = factor.panels + usize(pair * rows * PANEL_ROW);
      for (let at: usize = 0; at < end; at += stride, to += PANEL_ROW) {
        const value = inline.always(pairAt(hi + at, room));
        const head = upperHalves(value);
        v128.store(to, value);
        v128.store(to, inline.always(pairAt(lo + at, room)), 16);
        v128.store(to, head, 32);
        v128.store(to, f64x2.sub(value, head), 48);
      }
    }
  }
  return factor;
}

/**
 * Writes the nonzeros of `count` rows of X as terms, and at `ends` the address after the last term of each row. Their
 * heads have `bits` bits on the row's grid; with none, they are the upper halves.
 */
function listTerms(X: Wide, first: i32, count: i32, bits: i32, to: usize, ends: usize): void {
  const inner = X.hi.cols;
  const length = bytes(inner);
  for (let his = X.hi.row(first), los = X.lo.row(first); count > 0; count--, his += length, los += length, ends += 4) {
    const shift = bits ? gridShift(inline.always(largest(inner, his)), bits) : 0;
    for (let at: usize = 0; at < length; at += 8) {
      const hi = load<f64>(his + at);
      if (hi === 0) continue;
      const lo = load<f64>(los + at);
      const head = bits ? hi + shift - shift : upperHalf(hi);
      const term = changetype<Term>(to);
      term.hi = hi;
      term.lo = lo;
      term.head = head;
      term.rest = bits ? hi - head + lo : hi - head;
      term.offset = at * (PANEL_ROW / 8);
      to += offsetof<Term>();
    }
    store<usize>(ends, to);
  }
}

/** Stores the sum of two parts with |lo| <= u |hi|. */
function storeSum(hi: usize, lo: usize, first: v128, second: v128, room: i32): void {
  const sum = f64x2.add(first, second);
  inline.always(storePair(hi, sum, room));
  inline.always(storePair(lo, inline.always(sumErrors(first, second, sum)), room));
}

/** One row times one split panel. The sum of the products of the heads is exact. */
function splitSums(term: usize, end: usize, panel: usize, hi: usize, lo: usize, room: i32): void {
  let left = f64x2.splat(0);
  let right = left;
  let leftRest = left;
  let rightRest = left;
  for (; term !== end; term += offsetof<Term>()) {
    const y = panel + load<usize>(term, offsetof<Term>("offset"));
    const whole = v128.load64_splat(term, offsetof<Term>("hi"));
    const head = v128.load64_splat(term, offsetof<Term>("head"));
    const rest = v128.load64_splat(term, offsetof<Term>("rest"));
    const leftHead = v128.load(y);
    const rightHead = v128.load(y, 16);
    left = f64x2.add(left, f64x2.mul(head, leftHead));
    right = f64x2.add(right, f64x2.mul(head, rightHead));
    leftRest = f64x2.add(leftRest, f64x2.add(f64x2.mul(rest, leftHead), f64x2.mul(whole, v128.load(y, 32))));
    rightRest = f64x2.add(rightRest, f64x2.add(f64x2.mul(rest, rightHead), f64x2.mul(whole, v128.load(y, 48))));
  }
  inline.always(storeSum(hi, lo, left, leftRest, room));
  inline.always(storeSum(hi + 16, lo + 16, right, rightRest, room - 2));
}

/** One row times one full panel, with every error term collected in a second sum. */
function fullSums(term: usize, end: usize, panel: usize, hi: usize, lo: usize, room: i32): void {
  let sum = f64x2.splat(0);
  let errors = sum;
  for (; term !== end; term += offsetof<Term>()) {
    const y = panel + load<usize>(term, offsetof<Term>("offset"));
    const whole = v128.load64_splat(term, offsetof<Term>("hi"));
    const low = v128.load64_splat(term, offsetof<Term>("lo"));
    const head = v128.load64_splat(term, offsetof<Term>("head"));
    const rest = v128.load64_splat(term, offsetof<Term>("rest"));
    const value = v128.load(y);
    const y1 = v128.load(y, 32);
    const y2 = v128.load(y, 48);
    const product = f64x2.mul(whole, value);
    let error = f64x2.add(f64x2.sub(f64x2.mul(head, y1), product), f64x2.mul(head, y2));
    error = f64x2.add(f64x2.add(error, f64x2.mul(rest, y1)), f64x2.mul(rest, y2));
    const cross = f64x2.add(f64x2.mul(whole, v128.load(y, 16)), f64x2.mul(low, value));
    const old = sum;
    sum = f64x2.add(old, product);
    errors = f64x2.add(errors, f64x2.add(f64x2.add(error, inline.always(sumErrors(old, product, sum))), cross));
  }
  inline.always(storeSum(hi, lo, sum, errors, room));
}

/** result = X Y. Zeros of X cost nothing. The result may be X itself, or the matrix that Y was prepared from. */
export function wideProductInto(result: Wide, X: Wide, Y: Factor): void {
  const rows = X.hi.rows;
  const inner = X.hi.cols;
  const cols = Y.cols;
  const split = Y.precision === Precision.Split;
  const start = mark();
  const ends = take(4 * GROUP);
  const terms = allocate(f64(min(rows, GROUP)) * f64(inner) * f64(offsetof<Term>()));
  for (let first = 0; first < rows; first += GROUP) {
    const count = min(GROUP, rows - first);
    listTerms(X, first, count, split ? headBits(inner) : 0, terms, ends);
    for (let j = 0, panel = Y.panels; j < cols; j += split ? 4 : 2, panel += inner * PANEL_ROW) {
      let hi = result.hi.at(first, j);
      let lo = result.lo.at(first, j);
      for (let i = 0, from = terms; i < count; i++, hi += bytes(cols), lo += bytes(cols)) {
        const end = load<usize>(ends + 4 * i);
        if (split) splitSums(from, end, panel, hi, lo, cols - j);
        else fullSums(from, end, panel, hi, lo, cols - j);
        from = end;
      }
    }
  }
  release(start);
}

/** X Y in full precision. */
export function wideProduct(X: Wide, Y: Wide): Wide {
  const result = wideZeros(X.hi.rows, Y.hi.cols);
  const start = mark();
  wideProductInto(result, X, prepare(Y, Precision.Full));
  release(start);
  return result;
}
