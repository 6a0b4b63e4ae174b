// The rows of X exp(G t) on [0, 1] as polynomials on panels, which are long wherever the fast modes have died out.
import { create, List, list, mark, release } from "../arena";
import { checkpoint } from "../host";
import { powerOfTwo, ROUNDOFF } from "../linalg/float";
import {
  absolute,
  addScaled,
  assign,
  copy,
  identity,
  Matrix,
  rowRange,
  scaled,
  setBlock,
  uninitialized,
  zeros,
} from "../linalg/matrix";
import { addProduct, addRowTimes, multiply } from "../linalg/product";
import { addAbsolute, axpy } from "../linalg/vector";
import { DEGREE } from "../response/bernstein";
import { derivative, interpolation, POINTS, point, toBernstein } from "./chebyshev";
import { halvings, rate } from "./flow";

/** A panel's start and length must be exact. */
const MAX_LEVEL = 50;
/** A panel whose last coefficients are below this share of its size is as good as doubles allow. */
const RESOLVED: f64 = 64 * ROUNDOFF;
/** A component needs no more relative accuracy once it has fallen to this share of its largest size. */
const FADED: f64 = 1e-3;

@unmanaged
export class Expansion {
  /** A row (start, length) for each panel. */
  places!: Matrix;
  /** POINTS rows of Bernstein coefficients for each panel and, within it, each row of X. */
  coefficients!: Matrix;
  /** For each panel, a bound on |p' - p G| that holds for every row's polynomial p. */
  defects!: Matrix;
}

function raise(bound: Matrix, values: Matrix): void {
  for (let k = 0; k < bound.size; k++) bound.setItem(k, max(bound.item(k), abs(values.item(k))));
}

/** exp(G t) - I at the points of a panel of length 2^-level, for every level. Without the I, slow modes keep their digits. */
function incrementTable(G: Matrix, finest: i32): List<Matrix> {
  const table = list<Matrix>((finest + 1) * POINTS);
  for (let k = 0; k < (finest + 1) * POINTS; k++) table.set(k, zeros(G.rows, G.rows));
  const term = identity(G.rows);
  const powers = zeros(1, POINTS);
  for (let k = 1; k <= DEGREE; k++) {
    const start = mark();
    assign(term, scaled(multiply(term, G), powerOfTwo(-finest) / f64(k)));
    for (let q = 1; q < POINTS; q++) {
      powers.setItem(q, k === 1 ? point(q) : powers.item(q) * point(q));
      addScaled(table.get(finest * POINTS + q), powers.item(q), term);
    }
    release(start);
  }
  for (let k = finest * POINTS - 1; k >= 0; k--) {
    if (G.rows > 16) checkpoint();
    const half = table.get(k + POINTS);
    addProduct(addScaled(table.get(k), 2, half), 1, half, half);
  }
  return table;
}

@unmanaged
class March {
  G!: Matrix;
  /** The rows at the start of the next panel. */
  X!: Matrix;
  increments!: List<Matrix>;
  /** For each level, the largest |exp(G t)| at its points. */
  reaches!: List<Matrix>;
  floor!: Matrix;
  interpolation!: Matrix;

  /** The Chebyshev coefficients of one row on the next panel. */
  fit(row: i32, level: i32): Matrix {
    const values = zeros(POINTS, this.X.cols);
    for (let q = 1; q < POINTS; q++)
      addRowTimes(values.row(q), 1, this.X.row(row), this.increments.get(level * POINTS + q));
    const coefficients = multiply(this.interpolation, values);
    axpy(this.X.cols, 1, this.X.row(row), coefficients.row(0));
    return coefficients;
  }

  /** The largest share that the last two coefficients have in any component. It guides the choice and proves nothing. */
  roughness(level: i32): f64 {
    const start = mark();
    const sizes = addProduct(copy(this.floor), 1, absolute(this.X), this.reaches.get(level));
    let worst = 0.0;
    for (let row = 0; row < this.X.rows; row++) {
      const fitted = this.fit(row, level);
      for (let l = 0; l < this.X.cols; l++) {
        const last = abs(fitted.get(DEGREE, l)) + abs(fitted.get(DEGREE - 1, l));
        if (last > 0) worst = max(worst, last / sizes.get(row, l));
      }
    }
    release(start);
    return worst;
  }

  /** Whether a shorter panel would be no better. What is left may be the rounding of many squarings. */
  resolves(level: i32, norm: f64): bool {
    const roughness = this.roughness(level);
    if (roughness <= RESOLVED) return true;
    return roughness <= RESOLVED * norm * powerOfTwo(-level) && this.roughness(level + 1) > roughness / 64;
  }

  /** A bound on |p' - p G|, with the rounding of its own terms and of the step to the next panel. */
  defect(fitted: Matrix, level: i32): Matrix {
    const n = fitted.cols;
    const residual = addProduct(scaled(derivative(fitted), powerOfTwo(level)), -1, fitted, this.G);
    const size = zeros(1, n);
    const bound = zeros(1, n);
    for (let k = 0; k < POINTS; k++) {
      addAbsolute(n, 1, fitted.row(k), size.data);
      addAbsolute(n, 1, residual.row(k), bound.data);
    }
    addScaled(bound, RESOLVED * powerOfTwo(level), size);
    return addProduct(bound, f64(n + 2) * ROUNDOFF, size, absolute(this.G));
  }
}

function startMarch(G: Matrix, X: Matrix, finest: i32): March {
  const march = create<March>();
  march.G = G;
  march.X = copy(X);
  march.increments = incrementTable(G, finest);
  march.interpolation = interpolation();
  march.reaches = list<Matrix>(finest + 1);
  const reach = identity(G.rows);
  for (let level = finest; level >= 0; level--) {
    for (let q = 1; q < POINTS; q++) raise(reach, march.increments.get(level * POINTS + q));
    march.reaches.set(level, copy(reach));
  }
  march.floor = scaled(multiply(absolute(X), reach), FADED);
  return march;
}

/** The matrix itself if it has this many rows, and otherwise a copy with twice as many. */
function withRoom(A: Matrix, rows: i32): Matrix {
  return rows <= A.rows ? A : assign(uninitialized(2 * rows, A.cols), A);
}

/**
 * Interpolates on the longest panels of length 2^-level that resolve every component, and over which a mode of the rate
 * `growth` rises by at most e^2. The table takes 42 n^3 flops a level, and a panel about 200 n^2 a row. Null if more
 * than `maxPanels` are needed, or if |G| is above 2^50.
 */
export function expandExponential(G: Matrix, X: Matrix, growth: f64, maxPanels: i32): Expansion | null {
  const n = G.rows;
  const norm = rate(G);
  const finest = halvings(norm);
  if (finest > MAX_LEVEL) return null;
  const coarsest = min(finest, halvings(growth / 2));
  const march = startMarch(G, X, finest);
  const conversion = toBernstein();
  const places = zeros(maxPanels, 2);
  let defects = zeros(0, n);
  let coefficients = zeros(0, n);
  let count = 0;
  for (let time = 0.0, level = coarsest; time < 1; time += powerOfTwo(-level), count++) {
    if (count === maxPanels) return null;
    checkpoint();
    if (level > coarsest && time % powerOfTwo(1 - level) === 0) level--;
    while (level < finest && !march.resolves(level, norm)) level++;
    places.set(count, 0, time);
    places.set(count, 1, powerOfTwo(-level));
    defects = withRoom(defects, count + 1);
    coefficients = withRoom(coefficients, (count + 1) * X.rows * POINTS);
    const start = mark();
    const defect = zeros(1, n);
    for (let row = 0; row < X.rows; row++) {
      const fitted = march.fit(row, level);
      raise(defect, march.defect(fitted, level));
      setBlock(coefficients, (count * X.rows + row) * POINTS, 0, multiply(conversion, fitted));
    }
    setBlock(defects, count, 0, defect);
    addScaled(march.X, 1, multiply(march.X, march.increments.get(level * POINTS + DEGREE)));
    release(start);
  }
  const result = create<Expansion>();
  result.places = rowRange(places, 0, count);
  result.coefficients = rowRange(coefficients, 0, count * X.rows * POINTS);
  result.defects = rowRange(defects, 0, count);
  return result;
}
