import { create, List, list } from "../arena";
import { addDiagonal, clear, filled, Matrix, view, zeros } from "../linalg/matrix";
import { axpy, bytes, dot, euclidean, scaleInto } from "../linalg/vector";
import { combineRows, copyColumn, exchange, scatter } from "./edges";

/** How far a row may be overstepped, so that the ratio test can prefer a large pivot (Harris). */
const OVERSTEP: f64 = 1e-13;
/** An edge at a smaller cosine to the objective does not improve it. */
const LEVEL: f64 = 1e-13;
/** The place of a basis that holds no row yet. */
export const FREE: i32 = -1;

/** How far two rows may still move in the direction of their rates. */
function rooms(limits: v128, rates: v128, values: v128): v128 {
  const ahead = v128.xor(values, v128.and(rates, f64x2.splat(-0.0)));
  return f64x2.pmax(f64x2.sub(limits, ahead), f64x2.splat(0));
}

/** A vector with one more entry past its end, so that it can be read in pairs. */
function padded(length: i32, value: f64): Matrix {
  return view(1, length, filled(1, length + 1, value).data);
}

/**
 * Maximises c'y over |F y| <= 1 by the simplex method, for many rows and few columns. The origin is feasible, so there
 * is no first phase, and each solve starts where the last one ended. A step costs about 2 rows cols flops.
 */
@unmanaged
export class Simplex {
  /** The transpose of F. */
  columns!: Matrix;
  /** 1 for each row, or infinity for one that is left out. */
  limits!: Matrix;
  y!: Matrix;
  /** F y. */
  values!: Matrix;
  edges!: Matrix;
  basis!: List<i32>;
  rates!: Matrix;
  row!: Matrix;
  steps: i32;

  restart(): void {
    clear(this.y);
    clear(this.values);
    addDiagonal(clear(this.edges), 1);
    for (let j = 0; j < this.y.size; j++) this.basis.set(j, FREE);
    this.steps = 0;
  }

  /** Scales the point towards the origin, which frees it from every row. */
  retreat(factor: f64): void {
    scaleInto(this.y.size, factor, this.y.data, this.y.data);
    scaleInto(this.values.size, factor, this.values.data, this.values.data);
    for (let j = 0; j < this.y.size; j++) this.basis.set(j, FREE);
  }

  leaveOut(row: i32): void {
    this.limits.setItem(row, Infinity);
    for (let j = 0; j < this.y.size; j++) if (this.basis.get(j) === row) this.basis.set(j, FREE);
  }

  /** At the optimum, c is the sum of the rows of the basis, each times its multiplier. */
  @inline multiplier(c: usize, place: i32): f64 {
    return dot(this.y.size, c, this.edges.row(place));
  }

  /** The steepest edge that improves c'y, or -1. With `shuffle` it is a random one, which breaks a cycle. */
  improvingEdge(c: usize, shuffle: bool): i32 {
    const n = this.y.size;
    const least = LEVEL * euclidean(n, c);
    let best = -1;
    let bestScore = 0.0;
    for (let j = 0; j < n; j++) {
      const slope = this.multiplier(c, j) / euclidean(n, this.edges.row(j));
      const row = this.basis.get(j);
      if (abs(slope) <= least || (row !== FREE && slope * this.values.item(row) > 0)) continue;
      const score = shuffle ? scatter(this.steps * n + j) : abs(slope);
      if (score > bestScore) {
        best = j;
        bestScore = score;
      }
    }
    return best;
  }

  @inline room(i: i32): f64 {
    return this.limits.item(i) - copysign(1.0, this.rates.item(i)) * this.values.item(i);
  }

  /** The row that ends a step along `rates` before the length `longest`, or -1. */
  blockingRow(longest: f64): i32 {
    const rates = this.rates.data;
    const values = this.values.data;
    const limits = this.limits.data;
    const end = bytes(this.rates.size);
    let urgency = f64x2.splat(0);
    for (let at: usize = 0; at < end; at += 16) {
      const rate = v128.load(rates + at);
      const room = f64x2.add(
        inline.always(rooms(v128.load(limits + at), rate, v128.load(values + at))),
        f64x2.splat(OVERSTEP),
      );
      urgency = f64x2.pmax(urgency, f64x2.div(f64x2.abs(rate), room));
    }
    const length = 1 / max(f64x2.extract_lane(urgency, 0), f64x2.extract_lane(urgency, 1));
    if (length >= longest) return -1;
    let best = -1;
    let pivot = 0.0;
    for (let at: usize = 0; at < end; at += 16) {
      const rate = v128.load(rates + at);
      const room = inline.always(rooms(v128.load(limits + at), rate, v128.load(values + at)));
      if (!v128.any_true(f64x2.le(room, f64x2.mul(f64x2.splat(length * (1 + 1e-15)), f64x2.abs(rate))))) continue;
      for (let i = i32(at >> 3), last = i + 1; i <= last; i++) {
        const size = abs(this.rates.item(i));
        if (size <= pivot || this.room(i) > length * (1 + 1e-15) * size) continue;
        best = i;
        pivot = size;
      }
    }
    return best;
  }

  /** The maximum, or `enough` as soon as c'y reaches that. NaN if the method stalls. */
  maximize(c: usize, enough: f64): f64 {
    const n = this.y.size;
    // Rounding builds up in the edges, and starting afresh costs little more than factorising them again.
    if (this.steps > 100 + 10 * n) this.restart();
    const patience = 50 + 10 * n;
    for (let step = 0; step < 20 * patience + this.rates.size; step++, this.steps++) {
      const value = dot(n, c, this.y.data);
      if (value >= enough) return enough;
      const place = this.improvingEdge(c, step > patience);
      if (place < 0) return value;
      const slope = this.multiplier(c, place);
      scaleInto(n, 1 / slope, this.edges.row(place), this.row.data);
      combineRows(this.columns, this.row.data, this.rates.data);
      for (let j = 0; j < n; j++)
        if (j !== place && this.basis.get(j) !== FREE) this.rates.setItem(this.basis.get(j), 0);
      const row = this.blockingRow(enough - value);
      const length = row < 0 ? enough - value : max(this.room(row), 0) / abs(this.rates.item(row));
      if (length === Infinity) return length;
      axpy(n, length, this.row.data, this.y.data);
      axpy(this.rates.size, length, this.rates.data, this.values.data);
      this.basis.set(place, row < 0 ? FREE : row);
      if (row < 0) return enough;
      copyColumn(this.columns, row, this.row);
      exchange(this.edges, place, this.row.data);
    }
    this.restart();
    return NaN;
  }
}

export function simplex(columns: Matrix): Simplex {
  const result = create<Simplex>();
  result.columns = columns;
  result.limits = padded(columns.cols, 1);
  result.values = padded(columns.cols, 0);
  result.rates = padded(columns.cols, 0);
  result.y = zeros(1, columns.rows);
  result.row = zeros(1, columns.rows);
  result.edges = zeros(columns.rows, columns.rows);
  result.basis = list<i32>(columns.rows);
  result.restart();
  return result;
}
