// Units for the variables, the rows of the blocks and the constant. The data are left as they are: Newton's method
// does not depend on units, which only choose the start and weigh the residuals.
import { mark, release } from "../arena";
import { clear, filled, Matrix, zeros } from "../linalg/matrix";
import { geometricUnits } from "./geometric";
import { Family, Program } from "./program";

function raise(sizes: Matrix, i: i32, value: f64): void {
  sizes.setItem(i, max(sizes.item(i), value));
}

/** Raises `sizes` to the largest scaled terms of a block. */
function measure(family: Family, b: i32, m: i32, units: Matrix, sizes: Matrix): void {
  const rows = m + 1 + family.diagonalStart + b * family.n;
  const T = family.outer(b);
  const F0 = family.constant(b);
  const lengths = zeros(1, family.k);
  const partners = zeros(1, family.k);
  for (let a = 0; a < family.k; a++) {
    for (let i = 0; i < family.n; i++) raise(lengths, a, abs(T.get(a, i)) * units.item(rows + i));
  }
  for (let e = 0; e < family.length; e++) {
    const entry = family.entry(e);
    const weight = abs(entry.weight) * units.item(entry.variable);
    raise(sizes, entry.variable, weight * lengths.item(entry.row) * lengths.item(entry.col));
    raise(partners, entry.row, weight * lengths.item(entry.col));
    raise(partners, entry.col, weight * lengths.item(entry.row));
  }
  for (let i = 0; i < family.n; i++) {
    const unit = units.item(rows + i);
    for (let a = 0; a < family.k; a++) raise(sizes, rows + i, abs(T.get(a, i)) * unit * partners.item(a));
    for (let j = 0; j < family.n; j++) {
      const size = abs(F0.get(i, j)) * unit * units.item(rows + j) * units.item(m);
      raise(sizes, rows + i, size);
      raise(sizes, m, size);
    }
  }
}

/**
 * The units of the variables, of the constant and of the rows, in this order. A few of Ruiz's passes follow the
 * geometric scaling, or stand alone. A variable that is in no inequality gets 0.
 */
export function equilibrate(program: Program, geometric: bool): Matrix {
  const m = program.variables;
  const units = filled(1, m + 1 + program.order, 1);
  if (geometric) geometricUnits(program, units);
  const sizes = zeros(1, units.size);
  for (let pass = 0, worst = Infinity; pass < 10 && worst > 4; pass++) {
    clear(sizes);
    for (let f = 0, top = mark(); f < program.count; f++) {
      const family = program.families.get(f);
      for (let b = 0; b < family.blocks; b++, release(top)) measure(family, b, m, units, sizes);
    }
    worst = 1;
    for (let i = 0; i < units.size; i++) {
      const size = sizes.item(i);
      if (size > 0) {
        worst = max(worst, max(size, 1 / size));
        units.setItem(i, units.item(i) / (i <= m ? sqrt(size) : sqrt(sqrt(size))));
      } else if (i < m) units.setItem(i, 0);
    }
  }
  return units;
}
