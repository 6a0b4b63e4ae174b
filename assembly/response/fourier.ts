// Between finite sequences, one row a sample, and their values at given frequencies, one row a frequency.
import { create, mark, release } from "../arena";
import { checkpoint } from "../host";
import { Matrix, rowRange, transpose, uninitialized, view, zeros } from "../linalg/matrix";
import { addProduct, addTransposedProduct } from "../linalg/product";
import { svd } from "../linalg/svd";
import { euclidean, sumOfAbsolutes } from "../linalg/vector";

@unmanaged
export class Spectrum {
  re!: Matrix;
  im!: Matrix;
}

/** Frequencies that share one table of phasors. */
const BATCH = 16;

/** Row k holds exp(-i angle (first + k)) for each angle. Each rotation adds about one rounding. */
function phasors(angles: Matrix, first: f64, samples: i32): Spectrum {
  checkpoint();
  const table = create<Spectrum>();
  table.re = uninitialized(samples, angles.size);
  table.im = uninitialized(samples, angles.size);
  for (let m = 0; m < angles.size; m++) {
    const angle = angles.item(m);
    const along = f64x2.splat(Math.cos(angle));
    const across = f64x2(Math.sin(angle), -Math.sin(angle));
    let z = f64x2(Math.cos(angle * first), -Math.sin(angle * first));
    for (let k = 0; k < samples; k++) {
      v128.store64_lane(table.re.at(k, m), z, 0);
      v128.store64_lane(table.im.at(k, m), z, 1);
      z = f64x2.add(f64x2.mul(z, along), f64x2.mul(f64x2.shuffle(z, z, 1, 0), across));
    }
  }
  return table;
}

/** The sum of X(k) exp(-i angle k) at each angle, for 4 flops an entry, sample and angle. */
export function fourier(X: Matrix, angles: Matrix): Spectrum {
  const result = create<Spectrum>();
  result.re = zeros(angles.size, X.cols);
  result.im = zeros(angles.size, X.cols);
  for (let m = 0; m < angles.size; m += BATCH) {
    const start = mark();
    const count = min(BATCH, angles.size - m);
    const table = phasors(view(1, count, angles.at(0, m)), 0, X.rows);
    addTransposedProduct(rowRange(result.re, m, count), 1, table.re, X);
    addTransposedProduct(rowRange(result.im, m, count), 1, table.im, X);
    release(start);
  }
  return result;
}

/** Cooley and Tukey's transform in place, a complex number a row. `roots` holds the first half of the roots of unity. */
export function butterflies(z: Matrix, roots: Matrix): void {
  for (let half = 1, stride = roots.rows; half < z.rows; half *= 2, stride /= 2) {
    for (let first = 0; first < z.rows; first += 2 * half) {
      for (let k = 0; k < half; k++) {
        const even = v128.load(z.row(first + k));
        const odd = v128.load(z.row(first + k + half));
        const sine = roots.get(k * stride, 1);
        const along = f64x2.mul(odd, f64x2.splat(roots.get(k * stride, 0)));
        const turned = f64x2.add(along, f64x2.mul(f64x2.shuffle(odd, odd, 1, 0), f64x2(sine, -sine)));
        v128.store(z.row(first + k), f64x2.add(even, turned));
        v128.store(z.row(first + k + half), f64x2.sub(even, turned));
      }
    }
  }
}

/** `fourier` at the angles pi m / count for m from 0 to `count`, a power of two, in count log count flops a column. */
export function fourierOnGrid(X: Matrix, count: i32): Spectrum {
  const result = create<Spectrum>();
  result.re = uninitialized(count + 1, X.cols);
  result.im = uninitialized(count + 1, X.cols);
  const roots = uninitialized(count, 2);
  for (let m = 0; m < count; m++) {
    roots.set(m, 0, Math.cos((Math.PI * m) / count));
    roots.set(m, 1, Math.sin((Math.PI * m) / count));
  }
  for (let j = 0, start = mark(); j < X.cols; j++, release(start)) {
    checkpoint();
    const z = zeros(2 * count, 2);
    // Sample k goes to the place whose bits are those of k in reverse. Later samples wrap around.
    for (let k = 0, place = 0; k < X.rows; k++) {
      z.add(place, 0, X.get(k, j));
      let bit = count;
      for (; place & bit; bit >>= 1) place ^= bit;
      place |= bit;
    }
    butterflies(z, roots);
    for (let m = 0; m <= count; m++) {
      result.re.set(m, j, z.get(m, 0));
      result.im.set(m, j, z.get(m, 1));
    }
  }
  return result;
}

/** The adjoint of `fourier`, at the samples from `first` on: the real part of the sum of (re + i im) exp(i angle k). */
export function sinusoids(re: Matrix, im: Matrix, angles: Matrix, first: f64, samples: i32): Matrix {
  const result = zeros(re.cols, samples);
  for (let m = 0; m < angles.size; m += BATCH) {
    const start = mark();
    const count = min(BATCH, angles.size - m);
    const table = phasors(view(1, count, angles.at(0, m)), first, samples);
    addProduct(result, 1, transpose(rowRange(re, m, count)), transpose(table.re));
    addProduct(result, 1, transpose(rowRange(im, m, count)), transpose(table.im));
    release(start);
  }
  return transpose(result);
}

/** For each row, the sum of the singular values of the complex matrix with this many `rows` that it holds. */
export function nuclearNorms(re: Matrix, im: Matrix, rows: i32): Matrix {
  const cols = re.cols / rows;
  const norms = zeros(1, re.rows);
  for (let k = 0; k < re.rows; k++) {
    if (min(rows, cols) === 1) {
      norms.setItem(k, Math.hypot(euclidean(re.cols, re.row(k)), euclidean(re.cols, im.row(k))));
      continue;
    }
    const start = mark();
    const values = svd(realForm(view(rows, cols, re.row(k)), view(rows, cols, im.row(k)))).values;
    norms.setItem(k, sumOfAbsolutes(values.size, values.data) / 2);
    release(start);
  }
  return norms;
}

/** [re, im; -im, re], which has the singular values of re + i im, each twice. */
export function realForm(re: Matrix, im: Matrix): Matrix {
  const G = uninitialized(2 * re.rows, 2 * re.cols);
  for (let i = 0; i < re.rows; i++) {
    for (let j = 0; j < re.cols; j++) {
      G.set(i, j, re.get(i, j));
      G.set(i, re.cols + j, im.get(i, j));
      G.set(re.rows + i, j, -im.get(i, j));
      G.set(re.rows + i, re.cols + j, re.get(i, j));
    }
  }
  return G;
}
