// Units for the variables, the rows of the blocks and the constant. The data are left as they are: Newton's method
// does not depend on units, which only choose the start and weigh the residuals.
import { create, List, list, mark, release } from "../arena";
import { addScaled, clear, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { inner } from "./newton";
import { Family, Program } from "./program";

/** Equations x_i + x_j + x_k = value in the logarithms of the units. The last x stays 0, to fill a place. */
@unmanaged
class Equations {
  unknowns!: List<i32>;
  values!: List<f64>;
  count: i32;

  add(i: i32, j: i32, k: i32, entry: f64): void {
    if (entry === 0) return;
    this.unknowns.set(3 * this.count, i);
    this.unknowns.set(3 * this.count + 1, j);
    this.unknowns.set(3 * this.count + 2, k);
    this.values.set(this.count++, -Math.log(abs(entry)));
  }
}

/** One equation for each entry of the data. A row of T has an unknown too, whose sign is opposite in T and in P. */
function equationsOf(program: Program, size: i32): Equations {
  const m = program.variables;
  let room = program.squares + program.factors;
  for (let f = 0; f < program.count; f++) room += program.families.get(f).length;
  const equations = create<Equations>();
  equations.unknowns = list<i32>(3 * room);
  equations.values = list<f64>(room);
  for (let f = 0, middle = m + 1 + program.order, top = mark(); f < program.count; f++) {
    const family = program.families.get(f);
    for (let e = 0; e < family.length; e++) {
      const entry = family.entry(e);
      equations.add(entry.variable, ~(middle + entry.row), ~(middle + entry.col), entry.weight);
    }
    for (let b = 0; b < family.blocks; b++, release(top)) {
      const rows = m + 1 + family.diagonalStart + b * family.n;
      const T = family.outer(b);
      const F0 = family.constant(b);
      for (let i = 0; i < family.n; i++) {
        for (let a = 0; a < family.k; a++) equations.add(rows + i, middle + a, size - 1, T.get(a, i));
        for (let j = 0; j <= i; j++) equations.add(rows + i, rows + j, m, F0.get(i, j));
      }
    }
    middle += family.k;
  }
  return equations;
}

/** The normal equations' matrix times x, or with `sides` their right side. An index ~i stands for -x_i. */
function spread(equations: Equations, x: Matrix, sides: bool): Matrix {
  const result = zeros(1, x.size);
  for (let e = 0; e < equations.count; e++) {
    let sum = sides ? equations.values.get(e) : 0;
    for (let p = 3 * e; p < 3 * e + 3; p++) {
      const i = equations.unknowns.get(p);
      sum += i < 0 ? -x.item(~i) : x.item(i);
    }
    for (let p = 3 * e; p < 3 * e + 3; p++) {
      const i = equations.unknowns.get(p);
      result.add(0, i < 0 ? ~i : i, i < 0 ? -sum : sum);
    }
  }
  result.setItem(x.size - 1, 0);
  return result;
}

/**
 * Curtis and Reid's scaling, by conjugate gradients: the entries are brought nearest to 1 in the mean of their
 * logarithms. Unlike a scaling by the largest entries, it undoes any choice of units.
 */
function geometricUnits(program: Program, units: Matrix): void {
  const top = mark();
  let size = units.size + 1;
  for (let f = 0; f < program.count; f++) size += program.families.get(f).k;
  const equations = equationsOf(program, size);
  const counts = zeros(1, size);
  for (let p = 0; p < 3 * equations.count; p++) {
    const i = equations.unknowns.get(p);
    counts.add(0, i < 0 ? ~i : i, 1);
  }
  const x = zeros(1, size);
  const direction = zeros(1, size);
  const guess = uninitialized(1, size);
  const residual = spread(equations, x, true);
  for (let step = 0, last = 1.0, start = mark(); step < 60; step++, release(start)) {
    for (let i = 0; i < size; i++) guess.setItem(i, residual.item(i) / max(1, counts.item(i)));
    const energy = inner(guess, residual);
    if (energy < 1e-2) break;
    for (let i = 0; i < size; i++) direction.setItem(i, guess.item(i) + (energy / last) * direction.item(i));
    const image = spread(equations, direction, false);
    const length = energy / inner(direction, image);
    addScaled(x, length, direction);
    addScaled(residual, -length, image);
    last = energy;
  }
  for (let i = 0; i < units.size; i++) units.setItem(i, Math.exp(max(-150.0, min(150.0, x.item(i)))));
  release(top);
}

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
 * geometric scaling, which tiny entries mislead. A variable that is in no inequality gets 0.
 */
export function equilibrate(program: Program): Matrix {
  const m = program.variables;
  const units = zeros(1, m + 1 + program.order);
  geometricUnits(program, units);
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
