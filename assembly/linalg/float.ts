/** The unit roundoff 2^-53, with 1% added so that k of them also cover the higher-order terms of k roundings. */
export const ROUNDOFF: f64 = 1.01 * 1.1102230246251565e-16;

/** The square of 2^-53. */
export const ROUNDOFF_SQUARED: f64 = 1.232595164407831e-32;

/** Every error bound is multiplied by this, for the rounding of its own sums and products of positive terms. */
export const SLACK: f64 = 1.0001;

/** The relative distance, 2^-103, allowed between double-double data and the exact system that they stand for. */
export const DATA_ERROR: f64 = 8 * ROUNDOFF_SQUARED;

/** 2^exponent for an exponent from -1022 to 1023. */
export function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>(u64(exponent + 1023) << 52);
}

/** The e with 2^e <= |x| < 2^(e+1), held within -1000 to 1000. */
export function exponentOf(x: f64): i32 {
  return max(-1000, min(1000, (i32(reinterpret<u64>(x) >> 52) & 0x7ff) - 1023));
}
