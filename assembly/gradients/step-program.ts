// The program of one step d: minimise d'H d / 2 + sum of weight_g t_g, with lower <= d <= upper and, for each branch of
// group g, c + a'd + sum of e_k <= t_g, where e_k >= |v_k + b_k'd|.
import { create, List, list } from "../arena";
import { Matrix, rowRange, zeros } from "../linalg/matrix";
import { axpy, copyVector, sumOfAbsolutes } from "../linalg/vector";

@unmanaged
export class StepProgram {
  H!: Matrix;
  weights!: Matrix;
  lower!: Matrix;
  upper!: Matrix;
  /** Rows (c, a) and (v, b). */
  branches!: Matrix;
  kinks!: Matrix;
  groups!: List<i32>;
  /** For each branch, its first kink. */
  starts!: List<i32>;
  /** For each given row: its kink, or -1 if it was folded into its branch. */
  places!: List<i32>;
}

/**
 * `rows` holds each branch's (c, a) and then its (v, b), and `layout` has a row (group, number of kinks) for each branch.
 * An absolute value that keeps its sign within the limits is linear there, and joins its branch.
 */
export function stepProgram(
  rows: Matrix,
  layout: Matrix,
  weights: Matrix,
  H: Matrix,
  lower: Matrix,
  upper: Matrix,
): StepProgram {
  const program = create<StepProgram>();
  program.H = H;
  program.weights = weights;
  program.lower = lower;
  program.upper = upper;
  program.branches = zeros(layout.rows, rows.cols);
  program.groups = list<i32>(layout.rows);
  program.starts = list<i32>(layout.rows + 1);
  program.places = list<i32>(rows.rows);
  const kinks = zeros(rows.rows, rows.cols);
  let count = 0;
  for (let i = 0, row = 0; i < layout.rows; i++) {
    program.groups.set(i, i32(layout.get(i, 0)));
    copyVector(rows.cols, rows.row(row++), program.branches.row(i));
    for (const end = row + i32(layout.get(i, 1)); row < end; row++) {
      const value = rows.get(row, 0);
      let least = abs(value);
      for (let j = 0; j < H.rows; j++) {
        const slope = value < 0 ? -rows.get(row, 1 + j) : rows.get(row, 1 + j);
        least += min(slope * lower.item(j), slope * upper.item(j));
      }
      const isLinear = least >= 0 || sumOfAbsolutes(rows.cols, rows.row(row)) < 1e-13;
      program.places.set(row, isLinear ? -1 : count);
      if (isLinear) axpy(rows.cols, value < 0 ? -1 : 1, rows.row(row), program.branches.row(i));
      else copyVector(rows.cols, rows.row(row), kinks.row(count++));
    }
    program.starts.set(i + 1, count);
  }
  program.kinks = rowRange(kinks, 0, count);
  return program;
}
