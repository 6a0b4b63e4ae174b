import { List, list } from "../arena";
import { identity, Matrix, zeros } from "../linalg/matrix";
import { axpy, dot, euclidean, scaleInto } from "../linalg/vector";
import { combineRows, copyColumn, exchange, scatter } from "./edges";

/** Moves the kinks apart, so that no step has the length zero. It changes the optimum by about this share. */
const OFFSET: f64 = 1e-12;
const FEASIBLE: f64 = 1e-11;

/**
 * The kink at which a convex function that falls at the rate `descent` stops falling, by selection in linear time. The
 * kinks that come before it are passed, which flips their signs.
 */
function lowestKink(kinks: List<i32>, count: i32, times: Matrix, rates: Matrix, signs: Matrix, descent: f64): i32 {
  let low = 0;
  let high = count;
  let found = -1;
  while (low < high) {
    const middle = (low + high) >> 1;
    const pivot = kinks.get(middle);
    kinks.set(middle, kinks.get(high - 1));
    let split = low;
    let rise = 0.0;
    for (let k = low; k < high - 1; k++) {
      const j = kinks.get(k);
      if (times.item(j) >= times.item(pivot)) continue;
      kinks.set(k, kinks.get(split));
      kinks.set(split++, j);
      rise += 2 * abs(rates.item(j));
    }
    kinks.set(high - 1, kinks.get(split));
    kinks.set(split, pivot);
    found = pivot;
    if (rise >= descent) high = split;
    else {
      descent -= rise + 2 * abs(rates.item(pivot));
      for (; low <= split; low++) signs.setItem(kinks.get(low), -signs.item(kinks.get(low)));
      if (descent <= 0) break;
    }
  }
  return found;
}

/**
 * The w with G w = x and the least largest entry, for a G with orthonormal rows and an x of length 1. Null if the
 * method stalls.
 *
 * The dual problem, the least |G'y|_1 with x'y = 1, is solved by the simplex method with long steps (Barrodale and
 * Roberts). It takes a few steps for each row, at about 4 rows cols flops each.
 */
export function zonotopeWeights(G: Matrix, x: Matrix): Matrix | null {
  const n = G.rows;
  const edges = identity(n);
  const basis = list<i32>(n);
  let own = 0;
  for (let i = 0; i < n; i++) {
    basis.set(i, -1);
    if (abs(x.item(i)) > abs(x.item(own))) own = i;
  }
  exchange(edges, own, x.data);
  const values = zeros(1, G.cols);
  const signs = zeros(1, G.cols);
  const rates = zeros(1, G.cols);
  const times = zeros(1, G.cols);
  const kinks = list<i32>(G.cols);
  const sum = zeros(1, n);
  const column = zeros(1, n);
  combineRows(G, x.data, values.data);
  for (let j = 0; j < G.cols; j++) {
    values.add(0, j, (OFFSET * (scatter(j) - 0.5)) / G.cols);
    signs.setItem(j, copysign(1.0, values.item(j)));
  }
  for (let step = 0; step < 200 + 100 * n; step++) {
    for (let i = 0; i < n; i++) sum.setItem(i, dot(G.cols, G.row(i), signs.data));
    let place = -1;
    let steepest = 0.0;
    let descent = 0.0;
    for (let i = 0; i < n; i++) {
      const excess = abs(dot(n, sum.data, edges.row(i))) - (basis.get(i) < 0 ? 0 : 1);
      const slope = excess / euclidean(n, edges.row(i));
      if (i === own || excess <= (basis.get(i) < 0 ? 1e-14 : FEASIBLE) || slope <= steepest) continue;
      place = i;
      steepest = slope;
      descent = excess;
    }
    if (place < 0) {
      for (let i = 0; i < n; i++) if (basis.get(i) >= 0) signs.setItem(basis.get(i), -dot(n, sum.data, edges.row(i)));
      scaleInto(G.cols, 1 / dot(n, sum.data, edges.row(own)), signs.data, signs.data);
      return signs;
    }
    const side = -copysign(1.0, dot(n, sum.data, edges.row(place)));
    scaleInto(n, side, edges.row(place), column.data);
    combineRows(G, column.data, rates.data);
    let count = 0;
    for (let j = 0; j < G.cols; j++) {
      if (signs.item(j) * rates.item(j) >= 0) continue;
      times.setItem(j, -values.item(j) / rates.item(j));
      kinks.set(count++, j);
    }
    const entering = lowestKink(kinks, count, times, rates, signs, descent);
    if (entering < 0) return null;
    axpy(G.cols, times.item(entering), rates.data, values.data);
    if (basis.get(place) >= 0) signs.setItem(basis.get(place), side);
    signs.setItem(entering, 0);
    basis.set(place, entering);
    copyColumn(G, entering, column);
    exchange(edges, place, column.data);
  }
  return null;
}
