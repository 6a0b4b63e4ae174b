// The mean over [0, 1] of |p|, for polynomials of degree 3 at most in the Bernstein basis.
import { laneSum } from "../linalg/vector";

/**
 * The mean lies between |mean b| and mean |b|, so the cubic is halved until these differ by `slack` at most. No root
 * is computed, and a vanishing leading coefficient or a double root is no special case. Halving adds no sign changes,
 * so at most three pieces of each length are split.
 */
function cubicMean(b0: f64, b1: f64, b2: f64, b3: f64, slack: f64): f64 {
  const sum = abs(b0 + b1 + b2 + b3);
  if (!(abs(b0) + abs(b1) + abs(b2) + abs(b3) - sum > slack)) return 0.25 * sum;
  const left = 0.5 * (b0 + b1);
  const inner = 0.5 * (b1 + b2);
  const right = 0.5 * (b2 + b3);
  const before = 0.5 * (left + inner);
  const after = 0.5 * (inner + right);
  const middle = 0.5 * (before + after);
  return 0.5 * (cubicMean(b0, left, before, middle, 2 * slack) + cubicMean(middle, after, right, b3, 2 * slack));
}

/** One polynomial of 2 to 4 coefficients, raised to a cubic. */
function crossingMean(terms: i32, at: usize, stride: usize): f64 {
  const first = load<f64>(at);
  const last = load<f64>(at + usize(terms - 1) * stride);
  let second = load<f64>(at + stride);
  let third = load<f64>(at + usize(terms - 2) * stride);
  const weight = f64(terms - 1) / 3;
  second = weight * second + (1 - weight) * first;
  third = weight * third + (1 - weight) * last;
  const size = abs(first) + abs(second) + abs(third) + abs(last);
  return cubicMean(first, second, third, last, max(f64.EPSILON * size, f64.MIN_VALUE));
}

/**
 * The sum of the means of an even `count` of polynomials, two at a time. They lie side by side from `first` on, and
 * the `terms` coefficients of each are `stride` bytes apart.
 */
export function sumOfAbsoluteMeans(count: i32, terms: i32, first: usize, stride: usize): f64 {
  let plain = f64x2.splat(0);
  let crossing = 0.0;
  for (let at = first, end = first + (usize(count) << 3); at < end; at += 16) {
    let sum = v128.load(at);
    let size = f64x2.abs(sum);
    for (let next = at + stride, stop = at + usize(terms) * stride; next < stop; next += stride) {
      const coefficient = v128.load(next);
      sum = f64x2.add(sum, coefficient);
      size = f64x2.add(size, f64x2.abs(coefficient));
    }
    // Coefficients of one sign give equal sums, also after rounding.
    if (v128.any_true(f64x2.gt(size, f64x2.abs(sum)))) {
      crossing += crossingMean(terms, at, stride) + crossingMean(terms, at + 8, stride);
    } else {
      plain = f64x2.add(plain, size);
    }
  }
  return laneSum(plain) / f64(terms) + crossing;
}
