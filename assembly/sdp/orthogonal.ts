// B* = L Q with orthonormal rows in Q. It costs far more than the Schur complement, but does not square the
// condition number of B.
import { mark, release } from "../arena";
import { checkpoint } from "../host";
import { clear, Matrix, rowRange, uninitialized, zeros } from "../linalg/matrix";
import { addRowTimes } from "../linalg/product";
import { axpy, clearVector, dot, euclidean, scaleInto } from "../linalg/vector";
import { Program } from "./program";
import { Scaled } from "./scaled";

/** The length of the lower triangles of all blocks. */
export function packedLength(program: Program): i32 {
  return (program.squares + program.order) / 2;
}

/** Moves a stack to its packed form, which has the same inner product, or back. */
export function repack(program: Program, stack: Matrix, packed: Matrix, unpacks: bool): void {
  for (let f = 0, at = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const X = family.square(stack, b);
      for (let i = 0; i < family.n; i++) {
        for (let j = 0; j <= i; j++, at++) {
          const factor = i === j ? 1 : Math.SQRT2;
          if (unpacks) {
            X.set(i, j, packed.item(at) / factor);
            X.set(j, i, X.get(i, j));
          } else packed.setItem(at, factor * X.get(i, j));
        }
      }
    }
  }
}

/** A row for each variable: its packed coefficient matrices. */
export function coefficientRows(scaled: Scaled): Matrix {
  const program = scaled.program;
  const rows = zeros(program.variables, packedLength(program));
  for (let f = 0, start = 0, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    const n = family.n;
    for (let b = 0; b < family.blocks; b++, start += (n * (n + 1)) / 2, release(top)) {
      const U = family.factor(scaled.U, b);
      for (let e = 0; e < family.length; e++) {
        const entry = family.entry(e);
        for (let i = 0, at = start; i < n; at += ++i) {
          const first = entry.weight * U.get(entry.row, i);
          axpy(i, Math.SQRT1_2 * first, U.row(entry.col), rows.at(entry.variable, at));
          axpy(i, Math.SQRT1_2 * entry.weight * U.get(entry.col, i), U.row(entry.row), rows.at(entry.variable, at));
          rows.add(entry.variable, at + i, first * U.get(entry.col, i));
        }
      }
    }
  }
  return rows;
}

/**
 * Turns the rows into Q by Gram and Schmidt's process, run twice, and returns L with its diagonal inverted. A row that
 * is `excluded`, or of which less than the share `floor` is left, becomes zero and has a zero on the diagonal.
 */
export function orthogonalize(rows: Matrix, excluded: Matrix, floor: f64): Matrix {
  const L = zeros(rows.rows, rows.rows);
  const shares = uninitialized(1, rows.rows);
  for (let i = 0, top = mark(); i < rows.rows; i++, release(top)) {
    if ((i & 15) === 15) checkpoint();
    const row = rows.row(i);
    const before = euclidean(rows.cols, row);
    let left = before;
    for (let pass = 0, last = Infinity; pass < 3 && left < 0.5 * last && excluded.item(i) === 0; pass++) {
      clear(shares);
      for (let j = 0; j < i; j++) shares.setItem(j, dot(rows.cols, row, rows.row(j)));
      for (let j = 0; j < i; j += 16) {
        addRowTimes(row, -1, shares.at(0, j), rowRange(rows, j, min(16, i - j)));
      }
      axpy(i, 1, shares.data, L.row(i));
      last = left;
      left = euclidean(rows.cols, row);
    }
    if (excluded.item(i) === 0 && left > floor * before) {
      L.set(i, i, 1 / left);
      scaleInto(rows.cols, 1 / left, row, row);
    } else clearVector(rows.cols, row);
  }
  return L;
}
