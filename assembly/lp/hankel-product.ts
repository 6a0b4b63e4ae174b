// Products with the block Hankel matrix of a finite sequence, by the fast Fourier transform.
import { create, List, list } from "../arena";
import { clear, Matrix, uninitialized, zeros } from "../linalg/matrix";
import { butterflies } from "../response/fourier";

/** Entry (s, a), (t, b) is entry (a, b) of tap s + t + 1. A vector has its channels together, sample after sample. */
@unmanaged
export class Hankel {
  samples: i32;
  outputs: i32;
  inputs: i32;
  roots!: Matrix;
  /** Each index with its bits in reverse. */
  places!: List<i32>;
  /** The transform of each entry of the taps, over its length, and room for that of each channel of a vector. */
  spectra!: List<Matrix>;
  channels!: List<Matrix>;
  work!: Matrix;

  /** Applies the matrix, or its transpose, to x and y at once, as the two parts of a complex vector. */
  apply(transposed: bool, x: usize, y: usize, xImage: usize, yImage: usize): void {
    const sources = transposed ? this.outputs : this.inputs;
    const targets = transposed ? this.inputs : this.outputs;
    const work = this.work;
    for (let b = 0; b < sources; b++) {
      const z = clear(this.channels.get(b));
      for (let t = 0; t < this.samples; t++) {
        const at = usize(t * sources + b) << 3;
        v128.store(z.row(this.places.get(t)), f64x2(load<f64>(x + at), load<f64>(y + at)));
      }
      butterflies(z, this.roots);
    }
    for (let a = 0; a < targets; a++) {
      clear(work);
      for (let b = 0; b < sources; b++) {
        const z = this.channels.get(b);
        const h = this.spectra.get(transposed ? b * targets + a : a * sources + b);
        // A correlation: z times the conjugate of h, and then the same transform again.
        for (let k = 0; k < work.rows; k++) {
          const value = v128.load(z.row(k));
          const along = f64x2.mul(value, f64x2.splat(h.get(k, 0)));
          const across = f64x2.mul(f64x2.shuffle(value, value, 1, 0), f64x2(h.get(k, 1), -h.get(k, 1)));
          const to = work.row(this.places.get(k));
          v128.store(to, f64x2.add(v128.load(to), f64x2.add(along, across)));
        }
      }
      butterflies(work, this.roots);
      for (let s = 0; s < this.samples; s++) {
        const at = usize(s * targets + a) << 3;
        store<f64>(xImage + at, work.get(s, 0));
        store<f64>(yImage + at, work.get(s, 1));
      }
    }
  }
}

/** `q` has a row for each tap, at least two, with the entries row by row. */
export function hankelOf(q: Matrix, inputs: i32): Hankel {
  const hankel = create<Hankel>();
  hankel.samples = q.rows - 1;
  hankel.outputs = q.cols / inputs;
  hankel.inputs = inputs;
  const size = 2 << (32 - clz(hankel.samples - 1));
  hankel.roots = uninitialized(size / 2, 2);
  for (let m = 0; m < size / 2; m++) {
    hankel.roots.set(m, 0, Math.cos((2 * Math.PI * m) / size));
    hankel.roots.set(m, 1, Math.sin((2 * Math.PI * m) / size));
  }
  hankel.places = list<i32>(size);
  for (let k = 1; k < size; k++) hankel.places.set(k, (hankel.places.get(k >> 1) >> 1) | ((k & 1) * (size >> 1)));
  hankel.spectra = list<Matrix>(q.cols);
  for (let entry = 0; entry < q.cols; entry++) {
    const z = zeros(size, 2);
    for (let t = 0; t < hankel.samples; t++) z.set(hankel.places.get(t), 0, q.get(t + 1, entry) / size);
    butterflies(z, hankel.roots);
    hankel.spectra.set(entry, z);
  }
  const channels = max(inputs, hankel.outputs);
  hankel.channels = list<Matrix>(channels);
  for (let b = 0; b < channels; b++) hankel.channels.set(b, uninitialized(size, 2));
  hankel.work = uninitialized(size, 2);
  return hankel;
}
