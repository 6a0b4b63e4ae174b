import { create, List, list, mark, release } from "../arena";
import { addScaled, filled, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { inner } from "./newton";
import { Program } from "./program";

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

  /** An index ~i stands for -x_i. */
  @inline side(e: i32, x: Matrix): f64 {
    let sum = 0.0;
    for (let p = 3 * e; p < 3 * e + 3; p++) {
      const i = this.unknowns.get(p);
      sum += i < 0 ? -x.item(~i) : x.item(i);
    }
    return sum;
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

/** The transpose of the weighted equations, times their left sides at x less `share` of their values. */
function spread(equations: Equations, weights: Matrix, x: Matrix, share: f64): Matrix {
  const result = zeros(1, x.size);
  for (let e = 0; e < equations.count; e++) {
    const sum = weights.item(e) * (equations.side(e, x) - share * equations.values.get(e));
    for (let p = 3 * e; p < 3 * e + 3; p++) {
      const i = equations.unknowns.get(p);
      result.add(0, i < 0 ? ~i : i, i < 0 ? -sum : sum);
    }
  }
  result.setItem(x.size - 1, 0);
  return result;
}

/** Moves x towards the weighted least-squares solution, by conjugate gradients. */
function fit(equations: Equations, weights: Matrix, x: Matrix): void {
  const top = mark();
  const diagonal = filled(1, x.size, 1e-6);
  for (let p = 0; p < 3 * equations.count; p++) {
    const i = equations.unknowns.get(p);
    diagonal.add(0, i < 0 ? ~i : i, weights.item(p / 3));
  }
  const direction = zeros(1, x.size);
  const guess = uninitialized(1, x.size);
  const gradient = spread(equations, weights, x, 1);
  for (let step = 0, last = 1.0, start = mark(); step < 40; step++, release(start)) {
    for (let i = 0; i < x.size; i++) guess.setItem(i, gradient.item(i) / diagonal.item(i));
    const energy = inner(guess, gradient);
    if (energy < 1e-2 + 1e-5 * f64(equations.count)) break;
    for (let i = 0; i < x.size; i++) direction.setItem(i, guess.item(i) + (energy / last) * direction.item(i));
    const image = spread(equations, weights, direction, 0);
    const length = energy / inner(direction, image);
    addScaled(x, -length, direction);
    addScaled(gradient, -length, image);
    last = energy;
  }
  release(top);
}

/**
 * Curtis and Reid's scaling: the entries are brought nearest to 1 in the mean of their logarithms. Unlike a scaling by
 * the largest entries, it undoes any choice of units. Entries that stay tiny, such as rounded zeros, lose their weight.
 */
export function geometricUnits(program: Program, units: Matrix): void {
  const top = mark();
  let size = units.size + 1;
  for (let f = 0; f < program.count; f++) size += program.families.get(f).k;
  const equations = equationsOf(program, size);
  const weights = filled(1, equations.count, 1);
  const x = zeros(1, size);
  for (let round = 0, changed = true; changed && round < 8; round++) {
    fit(equations, weights, x);
    changed = false;
    for (let e = 0; e < equations.count; e++) {
      const shortfall = max(1.0, (equations.values.get(e) - equations.side(e, x)) / 3);
      const weight = 1 / (shortfall * shortfall * shortfall);
      if (weight < 0.5 * weights.item(e) || weight > 2 * weights.item(e)) changed = true;
      weights.setItem(e, weight);
    }
  }
  for (let i = 0; i < units.size; i++) units.setItem(i, Math.exp(max(-150.0, min(150.0, x.item(i)))));
  release(top);
}
