import { productError, sumError, Wide, wideZeros } from "../linalg/double-double";

/**
 * The point of the boundary of stability at a frequency, as the matrix [re, im; -im, re] that multiplies a row
 * (real part, imaginary part) by it. A point of the unit circle needs double-double to lie on it well enough for a
 * pole that is very close.
 */
export function boundaryPoint(frequency: f64, discrete: bool): Wide {
  const re = discrete ? NativeMath.cos(frequency) : 0;
  const im = !discrete ? frequency : frequency === Math.PI ? 0 : NativeMath.sin(frequency);
  let shrink = 0.0;
  if (discrete) {
    const square = re * re + im * im;
    const rest = sumError(re * re, im * im, square) + productError(re, re, re * re) + productError(im, im, im * im);
    shrink = -0.5 * (square - 1 + rest);
  }
  const point = wideZeros(2, 2);
  point.accumulate(0, re, shrink * re);
  point.accumulate(1, im, shrink * im);
  point.accumulate(2, -im, -shrink * im);
  point.accumulate(3, re, shrink * re);
  return point;
}
