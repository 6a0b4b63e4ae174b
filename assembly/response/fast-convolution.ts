import { mark, release } from "../arena";
import { Matrix, zeros } from "../linalg/matrix";
import { butterflies } from "./fourier";

/** exp(i pi m / count) for m up to `count`, by halving angles (Buneman), so that no sine has to be shipped. */
function rootsOfUnity(count: i32): Matrix {
  const roots = zeros(count + 1, 2);
  roots.set(0, 0, 1);
  roots.set(count / 2, 1, 1);
  roots.set(count, 0, -1);
  for (let step = count / 4, chord: f64 = 0; step > 0; step /= 2) {
    chord = Math.sqrt(2 + chord);
    for (let m = step; m < count; m += 2 * step) {
      const sum = f64x2.add(v128.load(roots.row(m - step)), v128.load(roots.row(m + step)));
      v128.store(roots.row(m), f64x2.div(sum, f64x2.splat(chord)));
    }
  }
  roots.rows = count;
  return roots;
}

/** Hartley's transform of `factor` times the samples from `first` on, at most `count`. It is real, and its own inverse. */
function hartley(x: Matrix, first: i32, count: i32, factor: f64, roots: Matrix): Matrix {
  const result = zeros(1, 2 * roots.rows);
  const start = mark();
  const z = zeros(result.size, 2);
  for (let k = first, place = 0; k < min(first + count, x.size); k++) {
    z.set(place, 0, factor * x.item(k));
    let bit = roots.rows;
    for (; place & bit; bit >>= 1) place ^= bit;
    place |= bit;
  }
  butterflies(z, roots);
  for (let m = 0; m < z.rows; m++) result.setItem(m, z.get(m, 0) - z.get(m, 1));
  release(start);
  return result;
}

/**
 * `convolve` by overlap and add, for at least two taps, in about log(taps) flops a sample. An output's error is relative to
 * the whole response and to the signal within four lengths of the filter, not to the output itself.
 */
export function fastConvolve(taps: Matrix, signal: Matrix): Matrix {
  const result = zeros(1, signal.size);
  const used = min(taps.size, signal.size);
  const size = 2 << (32 - clz(used - 1));
  const stride = size - used + 1;
  const roots = rootsOfUnity(size / 2);
  const H = hartley(taps, 0, used, 0.5 / size, roots);
  for (let first = 0, start = mark(); first < signal.size; first += stride, release(start)) {
    const X = hartley(signal, first, stride, 1, roots);
    for (let m = 0; m <= size / 2; m++) {
      const mirror = (size - m) & (size - 1);
      const even = H.item(m) + H.item(mirror);
      const odd = H.item(m) - H.item(mirror);
      const here = X.item(m);
      const there = X.item(mirror);
      X.setItem(m, here * even + there * odd);
      X.setItem(mirror, there * even - here * odd);
    }
    const y = hartley(X, 0, size, 1, roots);
    for (let k = 0; k < min(size, signal.size - first); k++) result.add(0, first + k, y.item(k));
  }
  return result;
}
