// The gauge of a growing set of rows: the least sum of |w_j| with sum w_j p_j = c. It is the largest c x over |p_j x| <= 1.
import { allocate, create, mark, release } from "../arena";
import { combineRows, copyColumn, exchange } from "../geometry/edges";
import { solve } from "../linalg/lu";
import { assign, clear, identity, Matrix, rowRange, transpose, zeros } from "../linalg/matrix";
import { addRowProduct } from "../linalg/product";
import { bytes, clearVector, copyVector, dot, largest, sumOfAbsolutes } from "../linalg/vector";

/** Exchanges after which the inverse of the basis is computed afresh. */
const REFRESH = 64;

/**
 * Any n independent rows are a feasible basis, since the weights have free signs. So each solve starts where the last
 * one ended, and every step gives an upper bound (Barrodale and Roberts' method). A step costs 2 n count flops.
 */
@unmanaged
export class Gauge {
  /** The rows p_j, as columns. The first n are those of the box. */
  columns!: Matrix;
  count: i32;
  /** Half-widths of a box that holds the polytope. */
  box!: Matrix;
  basis!: Matrix;
  /** The transposed inverse of the basis. */
  edges!: Matrix;
  exchanges: i32;

  add(row: usize, factor: f64): void {
    const n = this.box.size;
    if (this.count === this.columns.cols) {
      const wider = zeros(n, 2 * this.count);
      for (let i = 0; i < n; i++) copyVector(this.count, this.columns.row(i), wider.row(i));
      this.columns = wider;
    }
    for (let i = 0; i < n; i++) this.columns.set(i, this.count, factor * load<f64>(row + bytes(i)));
    this.count++;
  }

  restart(): void {
    clear(this.basis);
    clear(this.edges);
    for (let i = 0; i < this.box.size; i++) {
      this.basis.set(i, i, 1 / this.box.item(i));
      this.edges.set(i, i, this.box.item(i));
    }
  }

  refresh(): void {
    const start = mark();
    const inverse = solve(transpose(this.basis), identity(this.box.size));
    if (inverse && sumOfAbsolutes(inverse.size, inverse.data) < Infinity) assign(this.edges, inverse);
    else this.restart();
    this.exchanges = 0;
    release(start);
  }

  /** What the weights leave of c, measured on the box. With it their sum is a bound whatever the solver did. */
  residual(c: usize, weights: Matrix, scratch: Matrix): f64 {
    combineRows(this.basis, weights.data, scratch.data);
    let sum = 0.0;
    for (let i = 0; i < scratch.size; i++) sum += abs(scratch.item(i) - load<f64>(c + bytes(i))) * this.box.item(i);
    return sum;
  }

  /** The row that x oversteps most, or -1. `values` is set to the products of all rows with x. */
  mostViolated(x: Matrix, values: usize): i32 {
    clearVector(this.count, values);
    addRowProduct(this.count, x.size, 1, x.data, 8, this.columns.data, bytes(this.columns.cols), values);
    const peak = largest(this.count, values);
    if (!(peak > 1 + 1e-12)) return -1;
    let j = 0;
    while (abs(load<f64>(values + bytes(j))) !== peak) j++;
    return j;
  }

  /** An upper bound on the gauge of c. It is the gauge itself unless that is below `enough`, or the method stalls. */
  measure(c: usize, enough: f64): f64 {
    const n = this.box.size;
    if (this.exchanges > REFRESH) this.refresh();
    const start = mark();
    const work = zeros(5, n);
    const weights = rowRange(work, 0, 1);
    const signs = rowRange(work, 1, 1);
    const x = rowRange(work, 2, 1);
    const row = rowRange(work, 3, 1);
    const rates = rowRange(work, 4, 1);
    const values = allocate(8 * f64(this.count));
    let bound = 0.0;
    for (let step = 0; ; step++) {
      for (let b = 0; b < n; b++) weights.setItem(b, dot(n, c, this.edges.row(b)));
      bound = sumOfAbsolutes(n, weights.data);
      if (bound <= enough || step === 50 + 10 * n) break;
      if (step === 0) for (let b = 0; b < n; b++) signs.setItem(b, copysign(1.0, weights.item(b)));
      combineRows(this.edges, signs.data, x.data);
      const entering = this.mostViolated(x, values);
      if (entering < 0) break;
      const value = load<f64>(values + bytes(entering));
      copyColumn(this.columns, entering, row);
      for (let b = 0; b < n; b++) rates.setItem(b, copysign(1.0, value) * dot(n, row.data, this.edges.row(b)));
      const leaving = longStep(weights, rates, signs, 1 - abs(value));
      if (leaving < 0) break;
      signs.setItem(leaving, copysign(1.0, value));
      copyVector(n, row.data, this.basis.row(leaving));
      exchange(this.edges, leaving, row.data);
      this.exchanges++;
    }
    const residual = this.residual(c, weights, x);
    release(start);
    if (!(residual < 1e-3 * enough)) this.restart();
    else if (residual > 1e-12 * enough) this.exchanges += REFRESH / 4;
    return bound + residual;
  }
}

/** The weight at whose zero the cost stops falling as the new row's grows. Those passed on the way change sign. */
function longStep(weights: Matrix, rates: Matrix, signs: Matrix, slope: f64): i32 {
  let leaving = -1;
  while (slope < 0) {
    let next = -1;
    let nearest: f64 = Infinity;
    for (let b = 0; b < weights.size; b++) {
      const distance = weights.item(b) / rates.item(b);
      if (signs.item(b) * rates.item(b) <= 0 || distance >= nearest) continue;
      nearest = distance;
      next = b;
    }
    if (next < 0) break;
    leaving = next;
    slope += 2 * abs(rates.item(next));
    signs.setItem(next, -signs.item(next));
  }
  return leaving;
}

export function gaugeOfBox(box: Matrix): Gauge {
  const n = box.size;
  const gauge = create<Gauge>();
  gauge.box = box;
  gauge.basis = zeros(n, n);
  gauge.edges = zeros(n, n);
  gauge.columns = zeros(n, n + 8);
  gauge.restart();
  for (let i = 0; i < n; i++) gauge.add(gauge.basis.row(i), 1);
  return gauge;
}
