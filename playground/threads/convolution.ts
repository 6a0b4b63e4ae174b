import FFT from "fft.js";

/** The first terms of the convolution of two sequences of one length, good to about 1e-15 of the largest. */
export function convolve(first: Float64Array, second: Float64Array): Float64Array {
  const fft = new FFT(2 ** Math.ceil(Math.log2(2 * first.length)));
  const [left, right] = [first, second].map((values) => {
    const [padded, spectrum] = [new Float64Array(fft.size), new Float64Array(2 * fft.size)];
    padded.set(values);
    fft.realTransform(spectrum, padded);
    fft.completeSpectrum(spectrum);
    return spectrum;
  });
  for (let k = 0; k < left.length; k += 2) {
    const [re, im] = [left[k], left[k + 1]];
    left[k] = re * right[k] - im * right[k + 1];
    left[k + 1] = re * right[k + 1] + im * right[k];
  }
  fft.inverseTransform(right, left);
  return first.map((_, k) => right[2 * k]);
}
