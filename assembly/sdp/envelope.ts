// Cholesky's factorisation of a matrix whose rows start with zeros, four columns at a time, in at most n^3 / 3 flops.
import { List, list, mark, release } from "../arena";
import { checkpoint } from "../host";
import { Matrix, uninitialized } from "../linalg/matrix";
import { tile } from "../linalg/product";
import { axpy, bytes, dot } from "../linalg/vector";
import { Program } from "./program";

/** This share of the diagonal is added to it, so that dependent variables leave a pivot. */
const RIDGE: f64 = 2e-14;

/** For each four rows of the Schur complement, the multiple of 4 at which their entries start. */
export function envelopeOf(program: Program): List<i32> {
  const groups = (program.variables + 3) >> 2;
  const starts = list<i32>(groups);
  for (let g = 0; g < groups; g++) starts.set(g, 4 * g);
  for (let f = 0; f < program.count; f++) {
    const family = program.families.get(f);
    for (let e = 0; e < family.length; e++) {
      const g = family.entry(e).variable >> 2;
      starts.set(g, min(starts.get(g), family.entry(0).variable & ~3));
    }
  }
  return starts;
}

/** The four columns from j of row i, below their own triangle. */
function finishRow(L: Matrix, i: i32, j: i32): void {
  const row = L.at(i, j);
  const x0 = load<f64>(row) * L.get(j, j);
  const x1 = (load<f64>(row, 8) - x0 * L.get(j + 1, j)) * L.get(j + 1, j + 1);
  const x2 = (load<f64>(row, 16) - x0 * L.get(j + 2, j) - x1 * L.get(j + 2, j + 1)) * L.get(j + 2, j + 2);
  const rest = load<f64>(row, 24) - x0 * L.get(j + 3, j) - x1 * L.get(j + 3, j + 1) - x2 * L.get(j + 3, j + 2);
  store<f64>(row, x0);
  store<f64>(row, x1, 8);
  store<f64>(row, x2, 16);
  store<f64>(row, rest * L.get(j + 3, j + 3), 24);
}

/**
 * Overwrites the lower triangle of L, whose size is a multiple of 4, with its factor, the diagonal inverted. A variable
 * whose pivot is lost in rounding gets a zero there, and so stays out of every solution.
 */
export function factorEnvelope(L: Matrix, starts: List<i32>): void {
  const top = mark();
  const n = L.rows;
  const stride = bytes(L.cols);
  const panel = uninitialized(n, 4);
  const ridges = uninitialized(1, n);
  for (let i = 0; i < n; i++) ridges.setItem(i, RIDGE * abs(L.get(i, i)));
  for (let j = 0; j < n; j += 4) {
    if ((j & 127) === 124) checkpoint();
    const start = starts.get(j >> 2);
    for (let c = 0; c < 4; c++) for (let k = start; k < j; k++) panel.set(k, c, L.get(j + c, k));
    for (let i = j; i < n; i += 4) {
      const from = max(start, starts.get(i >> 2));
      if (from > j) continue;
      if (from < j) tile(j - from, -1, L.at(i, from), stride, 8, panel.row(from), 32, L.at(i, j), stride, 4);
      for (let r = i; r < i + 4; r++) {
        if (i > j) {
          inline.always(finishRow(L, r, j));
          continue;
        }
        for (let c = j; c < r; c++) L.set(r, c, (L.get(r, c) - dot(c - j, L.at(r, j), L.at(c, j))) * L.get(c, c));
        const pivot = L.get(r, r) + ridges.item(r) - dot(r - j, L.at(r, j), L.at(r, j));
        L.set(r, r, pivot > 0.25 * ridges.item(r) ? 1 / sqrt(pivot) : 0);
      }
    }
  }
  release(top);
}

/** x becomes inv(L) x, for a factor with its diagonal inverted. */
export function forward(L: Matrix, starts: List<i32>, x: Matrix): Matrix {
  for (let i = 0; i < x.size; i++) {
    const from = starts.get(i >> 2);
    x.setItem(i, (x.item(i) - dot(i - from, L.at(i, from), x.at(0, from))) * L.get(i, i));
  }
  return x;
}

/** x becomes inv(L') x. */
export function backward(L: Matrix, starts: List<i32>, x: Matrix): Matrix {
  for (let i = x.size - 1; i >= 0; i--) {
    const from = starts.get(i >> 2);
    x.setItem(i, x.item(i) * L.get(i, i));
    axpy(i - from, -x.item(i), L.at(i, from), x.at(0, from));
  }
  return x;
}
