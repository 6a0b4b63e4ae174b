// The three sets whose hulls are needed: a list of points, the image of a polytope, and the polar of a projection.
import { create } from "../arena";
import { block, Matrix, rowRange, setBlock, transpose, zeros } from "../linalg/matrix";
import { axpy, clearVector, dot, largest, scaleInto, sumOfAbsolutes } from "../linalg/vector";
import { combineRows } from "./edges";
import { Boundary, boundaryOf, grow, start } from "./grow";
import { emptyHull } from "./hull";
import { FREE, Simplex, simplex } from "./simplex";

@unmanaged
class Points {
  points!: Matrix;
  /** The transpose of their first n columns. */
  columns!: Matrix;
  values!: Matrix;

  reach(direction: usize): f64 {
    combineRows(this.columns, direction, this.values.data);
    return largest(this.values.size, this.values.data);
  }

  furthest(direction: usize, point: usize): f64 {
    const reach = this.reach(direction);
    for (let i = 0; i < this.values.size; i++) {
      if (abs(this.values.item(i)) !== reach) continue;
      scaleInto(this.points.cols, copysign(1.0, this.values.item(i)), this.points.row(i), point);
      return reach;
    }
    return NaN;
  }
}

function pointsOracle(points: Matrix, n: i32): Points {
  const oracle = create<Points>();
  oracle.points = points;
  oracle.columns = transpose(block(points, 0, 0, points.rows, n));
  oracle.values = zeros(1, points.rows);
  return oracle;
}

/** For each row c of `directions`, the largest |c'p| over the rows p of `points`. */
export function largestProducts(directions: Matrix, points: Matrix): Matrix {
  const oracle = pointsOracle(points, points.cols);
  const result = zeros(directions.rows, 1);
  for (let i = 0; i < directions.rows; i++) result.setItem(i, oracle.reach(directions.row(i)));
  return result;
}

/** The hull of the rows of `points` and their opposites, in the first n columns. */
export function hullOfPoints(points: Matrix, n: i32, tolerance: f64, joggle: f64, capacity: i32): Boundary {
  const hull = emptyHull(n, points.cols, capacity, joggle);
  const oracle = pointsOracle(points, n);
  start<Points>(hull, oracle);
  grow<Points>(hull, oracle, tolerance);
  return boundaryOf(hull, 0);
}

@unmanaged
class Image {
  lp!: Simplex;
  map!: Matrix;
  /** The first n rows of the map. */
  leading!: Matrix;
  objective!: Matrix;

  furthest(direction: usize, point: usize): f64 {
    combineRows(this.leading, direction, this.objective.data);
    const reach = this.lp.maximize(this.objective.data, Infinity);
    for (let i = 0; i < this.map.rows; i++) {
      store<f64>(point + (usize(i) << 3), dot(this.map.cols, this.map.row(i), this.lp.y.data));
    }
    return reach;
  }
}

/** The hull of the points `map` y with |F y| <= 1, in their first n entries: one linear program for each simplex. */
export function hullOfImage(F: Matrix, map: Matrix, n: i32, tolerance: f64, joggle: f64, capacity: i32): Boundary {
  const hull = emptyHull(n, map.rows, capacity, joggle);
  const oracle = create<Image>();
  oracle.lp = simplex(transpose(F));
  oracle.map = map;
  oracle.leading = rowRange(map, 0, n);
  oracle.objective = zeros(1, map.cols);
  start<Image>(hull, oracle);
  grow<Image>(hull, oracle, tolerance);
  return boundaryOf(hull, 0);
}

/** The rows f with |f'x| <= 1 wherever some u has |X x + U u| <= 1. */
@unmanaged
class Cuts {
  /** Over (s, u), with the rows [X x, U] for the x at hand. */
  lp!: Simplex;
  X!: Matrix;
  columns!: Matrix;
  objective!: Matrix;
  /** The generators of the core as columns, and room for their products with a cut. */
  core!: Matrix;
  products!: Matrix;
  coarseness: f64;
  tolerance: f64;

  /** The largest s, up to `enough`, for which s x is in the projection. */
  stretch(x: usize, enough: f64): f64 {
    combineRows(this.columns, x, this.lp.columns.row(0));
    this.lp.restart();
    return this.lp.maximize(this.objective.data, enough);
  }

  /** The multipliers combine the rows so that u drops out: one step of Fourier and Motzkin, and only the one needed. */
  furthest(x: usize, cut: usize): f64 {
    const stretch = this.stretch(x, 1);
    if (!(stretch < 1)) return stretch;
    const n = this.X.cols;
    clearVector(n, cut);
    let total = 0.0;
    for (let j = 0; j < this.objective.size; j++) {
      if (this.lp.basis.get(j) === FREE) continue;
      const weight = this.lp.multiplier(this.objective.data, j);
      axpy(n, weight, this.X.row(this.lp.basis.get(j)), cut);
      total += abs(weight);
    }
    scaleInto(n, 1 / total, cut, cut);
    const reach = dot(n, cut, x);
    if (this.coarseness === 0 || reach <= 1 + this.tolerance) return reach;
    combineRows(this.core, cut, this.products.data);
    const play = this.coarseness * max(0, 1 - sumOfAbsolutes(this.products.size, this.products.data));
    if (play > 0) scaleInto(n, 1 + play, cut, cut);
    return reach + min(play, 0);
  }
}

function cutsOracle(X: Matrix, U: Matrix): Cuts {
  const oracle = create<Cuts>();
  const columns = zeros(U.cols + 1, U.rows);
  setBlock(columns, 1, 0, transpose(U));
  oracle.lp = simplex(columns);
  oracle.X = X;
  oracle.columns = transpose(X);
  oracle.objective = zeros(1, U.cols + 1);
  oracle.objective.setItem(0, 1);
  return oracle;
}

/**
 * The polar of the set of x with |F x| <= 1 for which some u has |X x + U u| <= 1: its points are the rows of that set
 * and its normals the vertices. A vertex is cut off only if it lies outside by more than the share `tolerance`.
 *
 * Far from the `core`, a zonotope with these rows as generators, the set may be coarse. The share of a cut's distance
 * that is clear of the core, times `coarseness`, makes the cut that much deeper if it is positive, which gives a subset.
 * If it is negative it adds to the tolerance, which gives a superset.
 */
export function hullOfCuts(
  F: Matrix,
  X: Matrix,
  U: Matrix,
  core: Matrix,
  coarseness: f64,
  tolerance: f64,
  joggle: f64,
  capacity: i32,
): Boundary {
  const hull = emptyHull(F.cols, F.cols, capacity, joggle);
  const rows = pointsOracle(F, F.cols);
  start<Points>(hull, rows);
  grow<Points>(hull, rows, tolerance / 16);
  const before = hull.pointCount;
  const cuts = cutsOracle(X, U);
  cuts.core = transpose(core);
  cuts.products = zeros(1, core.rows);
  cuts.coarseness = coarseness;
  cuts.tolerance = tolerance;
  grow<Cuts>(hull, cuts, tolerance);
  return boundaryOf(hull, (hull.pointCount - before) >> 1);
}

/** For each row x of `points`, the u that makes the largest entry of |X x + U u| least, or else 1 / `enough`. */
export function sections(X: Matrix, U: Matrix, points: Matrix, enough: f64): Matrix {
  const oracle = cutsOracle(X, U);
  const result = zeros(points.rows, U.cols);
  for (let i = 0; i < points.rows; i++) {
    const stretch = oracle.stretch(points.row(i), enough);
    scaleInto(U.cols, 1 / stretch, oracle.lp.y.data + 8, result.row(i));
  }
  return result;
}
