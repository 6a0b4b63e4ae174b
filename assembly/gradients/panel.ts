// The integral of |g| over eight equal steps, as weights on the nine samples of g: the signs and zeros of g are frozen,
// so the same weights give the derivative. In discrete time it is the sum over all samples that the steps stride over.
import { create } from "../arena";
import { solve } from "../linalg/lu";
import { clear, identity, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { addRowTimes } from "../linalg/product";
import { dot, scaleInto } from "../linalg/vector";

export const STEPS = 8;
export const NODES = STEPS + 1;

/** The Bernoulli number B_j, for j up to 8. */
function bernoulli(j: i32): f64 {
  if (j < 3) return j === 0 ? 1 : j === 1 ? -0.5 : 1.0 / 6;
  return j & 1 ? 0 : j === 6 ? 1.0 / 42 : -1.0 / 30;
}

/** The size of the highest differences of the samples, which the error of their polynomial is a small share of. */
export function roughness(g: Matrix): f64 {
  const even = g.item(0) + g.item(8) - 8 * (g.item(1) + g.item(7)) + 28 * (g.item(2) + g.item(6));
  const odd = g.item(0) - g.item(8) - 6 * (g.item(1) - g.item(7)) + 14 * (g.item(2) - g.item(6));
  return abs(even - 56 * (g.item(3) + g.item(5)) + 70 * g.item(4)) + 0.15 * abs(odd - 14 * (g.item(3) - g.item(5)));
}

function evaluate(p: Matrix, u: f64): f64 {
  let sum = 0.0;
  for (let k = p.size - 1; k >= 0; k--) sum = sum * u + p.item(k);
  return sum;
}

/** A zero of p between two points at which it has opposite signs, by the Illinois method. */
function zeroOf(p: Matrix, a: f64, fa: f64, b: f64, fb: f64): f64 {
  for (let round = 0; round < 30; round++) {
    const x = b - (fb * (b - a)) / (fb - fa);
    const fx = evaluate(p, x);
    if (fx === 0 || abs(x - b) < 1e-9) return x;
    if (fx < 0 === fb < 0) fa *= 0.5;
    else {
      a = b;
      fa = fb;
    }
    b = x;
    fb = fx;
  }
  return b;
}

/** Time runs from -1 to 1 over a panel, and `spacing` is that of the discrete samples, or 0. */
@unmanaged
export class Quadrature {
  /** From samples to coefficients. */
  fit!: Matrix;
  polynomial!: Matrix;
  slope!: Matrix;
  moments!: Matrix;
  /** The weights for a g that stays positive, at the last spacing. */
  whole!: Matrix;
  spacing: f64;

  /** Adds the sums of the powers up to u, by Euler and Maclaurin's formula. */
  addSums(u: f64, factor: f64): void {
    for (let j = 0; j < NODES && factor !== 0; j++, factor *= this.spacing) {
      let term = factor * bernoulli(j) * u;
      for (let k = j; k < NODES && term !== 0; k++) {
        this.moments.add(0, k, term / f64(k + 1 - j));
        term *= (u * f64(k + 1)) / f64(k + 1 - j);
      }
    }
  }

  setSpacing(spacing: f64): void {
    if (spacing === this.spacing) return;
    this.spacing = spacing;
    clear(this.moments);
    this.addSums(1, 1);
    this.addSums(-1, -1);
    addRowTimes(clear(this.whole).data, 1, this.moments.data, this.fit);
  }

  /** Adds the change of sign between two points, if there is one. */
  cross(a: f64, fa: f64, b: f64, fb: f64): void {
    if (fa < 0 === fb < 0) return;
    const u = zeroOf(this.polynomial, a, fa, b, fb);
    this.addSums(this.spacing > 0 ? ceil(u / this.spacing) * this.spacing : u, fa < 0 ? -2 : 2);
  }

  /** Writes the weights for the samples g, which are `step` apart. */
  weigh(g: Matrix, step: f64, discrete: bool, weights: Matrix): void {
    if (discrete && step === 1) {
      for (let k = 0; k < NODES; k++) weights.setItem(k, k < STEPS ? Math.sign(g.item(k)) : 0);
      return;
    }
    const half = 0.5 * f64(STEPS) * step;
    this.setSpacing(discrete ? 1 / half : 0);
    const sign = g.item(0) < 0 ? -1.0 : 1.0;
    let isClear = true;
    for (let k = 1; k < STEPS && isClear; k++) {
      const bend = abs(g.item(k - 1) - 2 * g.item(k) + g.item(k + 1));
      isClear = min(sign * g.item(k), min(sign * g.item(k - 1), sign * g.item(k + 1))) >= 0.25 * bend;
    }
    if (isClear) {
      scaleInto(NODES, sign * half, this.whole.data, weights.data);
      return;
    }
    for (let k = 0; k < NODES; k++) this.polynomial.setItem(k, dot(NODES, this.fit.row(k), g.data));
    for (let k = 1; k < NODES; k++) this.slope.setItem(k - 1, f64(k) * this.polynomial.item(k));
    clear(this.moments);
    this.addSums(-1, -sign);
    this.addSums(1, g.item(STEPS) < 0 ? -1 : 1);
    for (let k = 0, before = evaluate(this.slope, -1); k < STEPS; k++) {
      const a = f64(2 * k) / STEPS - 1;
      const b = a + 2.0 / STEPS;
      const after = evaluate(this.slope, b);
      if (before * after < 0) {
        const turn = zeroOf(this.slope, a, before, b, after);
        const extreme = evaluate(this.polynomial, turn);
        this.cross(a, g.item(k), turn, extreme);
        this.cross(turn, extreme, b, g.item(k + 1));
      } else this.cross(a, g.item(k), b, g.item(k + 1));
      before = after;
    }
    addRowTimes(clear(weights).data, half, this.moments.data, this.fit);
  }
}

export function quadrature(): Quadrature {
  const powers = uninitialized(NODES, NODES);
  for (let k = 0; k < NODES; k++) {
    for (let j = 0, power = 1.0; j < NODES; j++, power *= f64(2 * k) / STEPS - 1) powers.set(k, j, power);
  }
  const rule = create<Quadrature>();
  rule.fit = changetype<Matrix>(solve(powers, identity(NODES)));
  rule.polynomial = zeros(1, NODES);
  rule.slope = zeros(1, STEPS);
  rule.moments = zeros(1, NODES);
  rule.whole = zeros(1, NODES);
  rule.spacing = -1;
  return rule;
}
