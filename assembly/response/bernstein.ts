// The integral of the absolute value of a polynomial in Bernstein form, enclosed by subdivision.
import { create } from "../arena";
import { ROUNDOFF } from "../linalg/float";
import { assign, Matrix, rowRange, zeros } from "../linalg/matrix";
import { bytes, copyVector, laneSum } from "../linalg/vector";

export const DEGREE = 20;
/** Doubles set aside for one polynomial. Those past its coefficients are zero. */
export const STRIDE = 22;
const MAX_DEPTH = 30;
/** Adding and subtracting this rounds t in [0, 1] so that 1 - t is exact. */
const GRID: f64 = 4;
/** The nearest that a point of subdivision comes to either end. */
const EDGE: f64 = 1.0 / 1099511627776;

/** Pascal's triangle up to row DEGREE, which is exact. */
export function binomials(): Matrix {
  const choose = zeros(DEGREE + 1, DEGREE + 1);
  for (let i = 0; i <= DEGREE; i++) {
    choose.set(i, 0, 1);
    for (let q = 1; q <= i; q++) choose.set(i, q, choose.get(i - 1, q - 1) + choose.get(i - 1, q));
  }
  return choose;
}

/** De Casteljau's split at t: the left part goes to `left`, and the right part replaces p. */
export function subdivide(p: usize, t: f64, left: usize): void {
  const near = f64x2.splat(1 - t);
  const far = f64x2.splat(t);
  for (let count = DEGREE; count > 0; count--) {
    store<f64>(left + bytes(DEGREE - count), load<f64>(p));
    let at = p;
    for (const end = p + bytes(count & ~1); at < end; at += 16) {
      v128.store(at, f64x2.add(f64x2.mul(near, v128.load(at)), f64x2.mul(far, v128.load(at, 8))));
    }
    if (count & 1) store<f64>(at, (1 - t) * load<f64>(at) + t * load<f64>(at, 8));
  }
  store<f64>(left + bytes(DEGREE), load<f64>(p));
}

@unmanaged
export class Integrator {
  /** One polynomial for each depth of subdivision. */
  pieces!: Matrix;
  choose!: Matrix;
  /** The gap that a piece may leave. */
  allowed: f64;
  lower: f64;
  upper: f64;
  signed: f64;
  error: f64;
  /** If present, the sign that each input had last; every change is then added to `switches`. */
  signs!: Matrix | null;
  /** Rows (time, input, new sign), of which `switchCount` are used. */
  switches!: Matrix;
  switchCount: i32;
  input: i32;

  /**
   * Encloses the integral of |p| over the first `share` of a panel, in [lower - error, upper + error]. Subdivision
   * ends when a piece's gap is below `noise`, or `tolerance` times the panel.
   */
  panel(p: usize, start: f64, length: f64, share: f64, tolerance: f64, noise: f64): void {
    this.lower = this.upper = this.signed = this.error = 0;
    let mass = 0.0;
    for (let i = 0; i <= DEGREE; i++) mass += abs(load<f64>(p + bytes(i)));
    mass *= length / f64(DEGREE + 1);
    this.allowed = max(noise, tolerance * mass * min(share, 1));
    // The share is known to 20u, and the polynomial is at most DEGREE + 1 times its mean mass.
    if (share < 1.001) this.error = 512 * ROUNDOFF * mass;
    if (share < 1) {
      subdivide(p, share, this.pieces.row(0));
      copyVector(DEGREE + 1, this.pieces.row(0), p);
    }
    this.piece(p, start, length * min(share, 1), 0);
  }

  private piece(p: usize, start: f64, length: f64, depth: i32): void {
    let sums = f64x2.splat(0);
    let masses = sums;
    for (let at = p, end = p + bytes(STRIDE); at < end; at += 16) {
      sums = f64x2.add(sums, v128.load(at));
      masses = f64x2.add(masses, f64x2.abs(v128.load(at)));
    }
    const signed = (length * laneSum(sums)) / f64(DEGREE + 1);
    const mass = (length * laneSum(masses)) / f64(DEGREE + 1);
    this.error += 64 * ROUNDOFF * mass;
    if (mass - abs(signed) > this.allowed && depth < MAX_DEPTH) {
      const t = this.crossing(p);
      const left = this.pieces.row(depth);
      subdivide(p, t, left);
      this.piece(left, start, length * t, depth + 1);
      this.piece(p, start + length * t, length * (1 - t), depth + 1);
      return;
    }
    this.lower += abs(signed);
    this.upper += mass;
    this.signed += signed;
    this.error += ROUNDOFF * this.upper;
    if (this.signs && signed !== 0) this.record(start, copysign(1.0, signed));
  }

  /** The root, if the coefficients change sign once, and otherwise the middle. Any point would be valid. */
  private crossing(p: usize): f64 {
    let changes = 0;
    let t = 0.5;
    let previous = 0.0;
    for (let i = 0; i <= DEGREE; i++) {
      const value = load<f64>(p + bytes(i));
      if (value === 0) continue;
      if (previous !== 0 && previous < 0 !== value < 0) {
        changes++;
        t = (f64(i) + value / (previous - value)) / f64(DEGREE);
      }
      previous = value;
    }
    if (changes !== 1) return 0.5;
    for (let step = 0, low = 0.0, high = 1.0; step < 40; step++) {
      t = max(EDGE, min(1 - EDGE, t));
      // With s = t / (1 - t), the polynomial is (1 - t)^DEGREE times an ordinary one in s.
      const s = t / (1 - t);
      let value = 0.0;
      let slope = 0.0;
      for (let i = DEGREE; i >= 0; i--) {
        slope = slope * s + value;
        value = value * s + this.choose.get(DEGREE, i) * load<f64>(p + bytes(i));
      }
      if (value < 0 === previous < 0) high = t;
      else low = t;
      const change = (value * (1 - t) * (1 - t)) / (slope - f64(DEGREE) * (1 - t) * value);
      const inside = t - change >= low && t - change <= high;
      t = inside ? t - change : 0.5 * (low + high);
      if (inside && abs(change) < 1e-8) break;
    }
    return max(EDGE, min(1 - EDGE, t + GRID - GRID));
  }

  private record(time: f64, sign: f64): void {
    const signs = this.signs as Matrix;
    if (signs.item(this.input) === sign) return;
    signs.setItem(this.input, sign);
    if (this.switchCount === this.switches.rows) {
      this.switches = assign(zeros(2 * this.switchCount, 3), this.switches);
    }
    this.switches.set(this.switchCount, 0, time);
    this.switches.set(this.switchCount, 1, f64(this.input));
    this.switches.set(this.switchCount++, 2, sign);
  }

  recorded(): Matrix {
    return rowRange(this.switches, 0, this.switchCount);
  }
}

/** An integrator that records the changes of sign of `recordedInputs` inputs, which may be none. */
export function integrator(recordedInputs: i32): Integrator {
  const result = create<Integrator>();
  result.pieces = zeros(MAX_DEPTH, STRIDE);
  result.choose = binomials();
  result.signs = recordedInputs > 0 ? zeros(1, recordedInputs) : null;
  result.switches = zeros(16, 3);
  return result;
}
