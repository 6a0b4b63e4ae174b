// The integral of the absolute value of a polynomial in Bernstein form, enclosed by subdivision.
import { create } from "../arena";
import { ROUNDOFF } from "../linalg/float";
import { assign, Matrix, rowRange, zeros } from "../linalg/matrix";
import { bytes, copyVector, laneSum, sumOfAbsolutes } from "../linalg/vector";
import { DEGREE, STRIDE, subdivide } from "./bernstein";
import { Root, rootFinder, SPLIT_ERROR } from "./root";

const MAX_DEPTH = 30;

@unmanaged
export class Integrator {
  /** One polynomial for each depth of subdivision. */
  pieces!: Matrix;
  root!: Root;
  tolerance: f64;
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

  /** Starts new sums. */
  reset(): void {
    this.lower = this.upper = this.signed = this.error = 0;
  }

  /**
   * Adds the integral of |p| over the first `share` of a panel to the enclosure [lower - error, upper + error].
   * Subdivision ends when a piece's gap is below `noise`, or `tolerance` times the panel.
   */
  panel(p: usize, start: f64, length: f64, share: f64, tolerance: f64, noise: f64): void {
    if (share < 1.001) {
      // The share is known to 21u, and the polynomial is at most DEGREE + 1 times its mean mass.
      this.error += (512 * ROUNDOFF * length * sumOfAbsolutes(STRIDE, p)) / f64(DEGREE + 1);
      if (share < 1) {
        subdivide(p, share, this.pieces.row(0));
        copyVector(DEGREE + 1, this.pieces.row(0), p);
        length *= share;
      }
    }
    this.tolerance = tolerance;
    this.allowed = noise;
    this.piece(p, start, length, 0);
  }

  private piece(p: usize, start: f64, length: f64, depth: i32): void {
    let sums = f64x2.splat(0);
    let masses = sums;
    for (let at = p, end = p + bytes(STRIDE); at < end; at += 16) {
      sums = f64x2.add(sums, v128.load(at));
      masses = f64x2.add(masses, f64x2.abs(v128.load(at)));
    }
    const unit = length / f64(DEGREE + 1);
    const signed = unit * laneSum(sums);
    const mass = unit * laneSum(masses);
    if (depth === 0) this.allowed = max(this.allowed, this.tolerance * mass);
    this.error += 64 * ROUNDOFF * mass;
    let lower = abs(signed);
    let upper = mass;
    if (upper - lower > this.allowed && depth < MAX_DEPTH) {
      const root = this.root;
      const gap = unit * root.locate(p, laneSum(masses), this.allowed / unit);
      if (!(gap <= this.allowed)) {
        const t = root.t;
        const left = this.pieces.row(depth);
        subdivide(p, t, left);
        this.piece(left, start, length * t, depth + 1);
        this.piece(p, start + length * t, length * (1 - t), depth + 1);
        return;
      }
      const after = unit * root.after;
      lower = abs(signed - after) + abs(after);
      upper = lower + gap;
      this.error += SPLIT_ERROR * mass;
      if (this.signs) {
        this.record(start, -root.sign);
        this.record(start + length * root.refined, root.sign);
      }
    } else if (this.signs && signed !== 0) {
      this.record(start, copysign(1.0, signed));
    }
    this.lower += lower;
    this.upper += upper;
    this.signed += signed;
    this.error += ROUNDOFF * this.upper;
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
  result.root = rootFinder();
  result.signs = recordedInputs > 0 ? zeros(1, recordedInputs) : null;
  result.switches = zeros(16, 3);
  return result;
}
