// The only root of a polynomial whose Bernstein coefficients change sign once. docs/guarantees.md derives the bounds.
import { create } from "../arena";
import { ROUNDOFF } from "../linalg/float";
import { Matrix } from "../linalg/matrix";
import { bytes } from "../linalg/vector";
import { binomials, DEGREE, STRIDE } from "./bernstein";

/** The rounding of the integrals before and after the root, as a share of the polynomial's mean mass. */
export const SPLIT_ERROR: f64 = 256 * ROUNDOFF;
/** Adding and subtracting this rounds t in [0, 1] so that 1 - t is exact. */
const GRID: f64 = 4;
/** The nearest that a point of subdivision comes to either end. */
const EDGE: f64 = 1.0 / 1099511627776;
const N: f64 = f64(DEGREE);

/** The value of a polynomial at s, from its even and its odd part. */
function joined(parts: v128, s: f64): f64 {
  return f64x2.extract_lane(parts, 0) + s * f64x2.extract_lane(parts, 1);
}

/** Integrals are in units of 1 / (DEGREE + 1), in which that over [0, 1] is the sum of the coefficients. */
@unmanaged
export class Root {
  choose!: Matrix;
  chooseNext!: Matrix;
  /** A point near the root; or the middle, where the coefficients change sign more than once. */
  t: f64;
  /** A better estimate of the root, which nothing is proved about. */
  refined: f64;
  /** The sign of the polynomial after the root. */
  sign: f64;
  /** Its integral from t to 1. */
  after: f64;

  /** Sets t where the control polygon crosses zero, if it does so just once. */
  private crossesOnce(p: usize): bool {
    let negative = 0;
    let positive = 0;
    for (let at = p + bytes(STRIDE), zero = f64x2.splat(0); at > p; ) {
      at -= 16;
      negative = (negative << 2) | i64x2.bitmask(f64x2.lt(v128.load(at), zero));
      positive = (positive << 2) | i64x2.bitmask(f64x2.gt(v128.load(at), zero));
    }
    const before = 31 - clz(min(negative, positive));
    const past = ctz(max(negative, positive));
    this.t = 0.5;
    if (before < 0 || before > past) return false;
    const from = load<f64>(p + bytes(before));
    this.sign = positive > negative ? 1 : -1;
    this.t = (f64(before) + (f64(past - before) * from) / (from - load<f64>(p + bytes(past)))) * (1 / N);
    return true;
  }

  /**
   * Seeks the root by Halley's method. Returns by how much the integral of |p| can exceed the two absolute integrals
   * before and after t, or infinity if that is not `allowed`. `size` is the sum of the absolute coefficients.
   */
  locate(p: usize, size: f64, allowed: f64): f64 {
    if (!this.crossesOnce(p)) return Infinity;
    let t = this.t;
    // Where the rounding of this short cut would matter, or it could overflow, the root only serves to subdivide.
    const proves = allowed > 4 * SPLIT_ERROR * size && size < 1e150;
    for (let step = 0, low = 0.0, high = 1.0, settled = false; step < 40; step++) {
      this.t = t = max(EDGE, min(1 - EDGE, t + GRID - GRID));
      if (settled) break;
      // With s = t / (1 - t), the polynomial is (1 - t)^DEGREE times an ordinary one in s.
      const rest = 1 - t;
      const s = t / rest;
      const square = f64x2.splat(s * s);
      let plain = f64x2.splat(0);
      let once = plain;
      let twice = plain;
      let area = plain;
      let later = plain;
      let index = f64x2(N, N + 1);
      for (let at = bytes(STRIDE), choose = this.choose.data, chooseNext = this.chooseNext.data; at > 0; ) {
        at -= 16;
        const pair = v128.load(p + at);
        const term = f64x2.mul(pair, v128.load(choose + at));
        const weighted = f64x2.mul(term, index);
        plain = f64x2.add(f64x2.mul(plain, square), term);
        once = f64x2.add(f64x2.mul(once, square), weighted);
        twice = f64x2.add(f64x2.mul(twice, square), f64x2.mul(weighted, index));
        // The sums of the coefficients from each on are the coefficients of the integral up to 1.
        const sums = f64x2.add(later, f64x2.add(pair, v128.load64_zero(p + at, 8)));
        area = f64x2.add(f64x2.mul(area, square), f64x2.mul(sums, v128.load(chooseNext + at)));
        later = f64x2.shuffle(sums, sums, 0, 0);
        index = f64x2.sub(index, f64x2.splat(2));
      }
      const m0 = joined(plain, s);
      const m1 = joined(once, s);
      const first = m1 - N * t * m0;
      const second = joined(twice, s) - (2 * (N - 1) * t + 1) * m1 + N * (N - 1) * t * t * m0;
      const newton = m0 / first;
      const change = (t * rest * newton) / (1 - (0.5 * newton * second) / first);
      if (proves && abs(change) < 1e-4 && rest > 1e-6) {
        const fifth = rest * rest * (rest * rest) * rest;
        const scale = fifth * fifth * (fifth * fifth);
        const value = abs(scale * m0) + 100 * ROUNDOFF * size;
        const slope = abs((scale * first) / (t * rest)) - 1e-6 * size;
        const distance = (2.001 * value) / slope;
        const gap = 2 * (N + 1) * value * distance;
        if (slope > 0 && distance < min(t, rest) && 1600 * size * distance < slope && gap <= 0.25 * allowed) {
          this.after = scale * rest * joined(area, s);
          this.refined = t - change;
          return gap;
        }
      }
      if (m0 * this.sign > 0) high = t;
      else low = t;
      const inside = t - change >= low && t - change <= high;
      t = inside ? t - change : 0.5 * (low + high);
      settled = inside && abs(change) < 1e-8;
    }
    return Infinity;
  }
}

export function rootFinder(): Root {
  const root = create<Root>();
  root.choose = binomials(DEGREE);
  root.chooseNext = binomials(DEGREE + 1);
  return root;
}
