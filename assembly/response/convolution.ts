import { Matrix, setBlock, zeros } from "../linalg/matrix";
import { addRowProduct } from "../linalg/product";
import { bytes } from "../linalg/vector";

/** Outputs that share one pass over the taps. */
const STRIP = 256;

/** The first samples of taps * signal, as many as the signal has. Both are rows; 2 flops a tap and sample. */
export function convolve(taps: Matrix, signal: Matrix): Matrix {
  const result = zeros(1, signal.size);
  const padded = zeros(1, STRIP + signal.size);
  setBlock(padded, 0, STRIP, signal);
  for (let first = 0; first < signal.size; first += STRIP) {
    const count = min(STRIP, signal.size - first);
    const used = min(taps.size, first + count);
    // The Toeplitz matrix of the signal is the signal itself with a row stride of minus one sample.
    addRowProduct(count, used, 1, taps.data, 8, padded.at(0, STRIP + first), 0 - bytes(1), result.at(0, first));
  }
  return result;
}
