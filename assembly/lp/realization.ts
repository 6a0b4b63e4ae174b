// The taps of Q as a system with few states, by Golub and Kahan's bidiagonalisation of their Hankel matrix in blocks of two.
import { create, mark, release } from "../arena";
import { now } from "../host";
import { block, clear, Matrix, rowRange, transpose, uninitialized, zeros } from "../linalg/matrix";
import { addProduct } from "../linalg/product";
import { axpy, bytes, dot, euclidean, scaleInto } from "../linalg/vector";
import { hankelOf } from "./hankel-product";

/** The entries of each vector that are worked on at a time, so that they stay in the cache. */
const CHUNK = 512;
/** Only rounding is left of a vector that has shrunk to this share of the largest. */
const ROUNDING: f64 = 1e-15;

/** Orthonormal rows, of which there are `count` so far. */
@unmanaged
class Basis {
  vectors!: Matrix;
  count: i32;
  seed: u32;

  /** Takes the parts along the vectors from `first` on out of `rows` rows from `count` on, and adds them to `parts`. */
  project(first: i32, rows: i32, parts: Matrix): void {
    const V = this.vectors;
    const start = mark();
    const found = zeros(rows, this.count);
    for (let at = 0; at < V.cols; at += CHUNK) {
      const length = min(CHUNK, V.cols - at);
      for (let j = first; j < this.count; j++) {
        for (let i = 0; i < rows; i++) found.add(i, j, dot(length, V.at(j, at), V.at(this.count + i, at)));
      }
    }
    for (let at = 0; at < V.cols; at += CHUNK) {
      const length = min(CHUNK, V.cols - at);
      for (let j = first; j < this.count; j++) {
        for (let i = 0; i < rows; i++) axpy(length, -found.get(i, j), V.at(j, at), V.at(this.count + i, at));
      }
    }
    for (let i = 0; i < rows; i++) axpy(this.count, 1, found.row(i), parts.row(i));
    release(start);
  }

  randomize(row: usize): void {
    for (let k = 0; k < this.vectors.cols; k++) {
      this.seed = this.seed * 1664525 + 1013904223;
      store<f64>(row + bytes(k), f64(i32(this.seed)));
    }
  }

  /**
   * Takes in the `rows` rows that follow the basis, as far as there is room, and writes their coordinates to `parts`.
   * One with no more than `noise` that is new gives way to a random one. Returns the most that was new.
   */
  extend(rows: i32, noise: f64, parts: Matrix): f64 {
    const length = this.vectors.cols;
    const first = this.count;
    let most = 0.0;
    // But for rounding, the new rows only have parts along the last vectors.
    this.project(max(0, first - 4), rows, parts);
    const before = f64x2(euclidean(length, this.vectors.row(first)), euclidean(length, this.vectors.row(first + 1)));
    this.project(0, rows, parts);
    for (let i = 0; i < rows; i++) {
      const row = this.vectors.row(this.count);
      const own = rowRange(parts, i, 1);
      this.project(first, 1, own);
      if (this.count === length) break;
      const previous = i === 0 ? f64x2.extract_lane(before, 0) : f64x2.extract_lane(before, 1);
      if (euclidean(length, row) < 0.1 * previous) this.project(0, 1, own);
      const size = euclidean(length, row);
      own.setItem(this.count, size);
      most = max(most, size);
      if (!(size > noise)) {
        this.randomize(row);
        for (let pass = 0; pass < 2; pass++) this.project(0, 1, zeros(1, this.count));
      }
      scaleInto(length, 1 / euclidean(length, row), row, row);
      this.count++;
    }
    return most;
  }
}

function emptyBasis(capacity: i32, length: i32): Basis {
  const basis = create<Basis>();
  basis.vectors = uninitialized(capacity, length);
  return basis;
}

@unmanaged
export class Projection {
  /** The shift register of the taps on an orthonormal basis V. It is a contraction, and so stable. */
  A!: Matrix;
  B!: Matrix;
  C!: Matrix;
  /** R R' is the Gram matrix of the Hankel matrix times V. */
  R!: Matrix;
}

/** V times its transpose, with the first factor's columns shifted by `shift`. */
function shiftedGram(V: Matrix, shift: i32): Matrix {
  const A = zeros(V.rows, V.rows);
  for (let at = 0, start = mark(); at < V.cols - shift; at += CHUNK, release(start)) {
    const length = min(CHUNK, V.cols - shift - at);
    addProduct(A, 1, block(V, 0, at + shift, V.rows, length), transpose(block(V, 0, at, V.rows, length)));
  }
  return A;
}

/**
 * The basis grows until what it lacks is about `negligible`, until it has `most` vectors, or until the deadline. k
 * vectors of length N take about 6 N k^2 flops, and 2 k transforms for each channel.
 */
export function projectTaps(q: Matrix, inputs: i32, negligible: f64, most: i32, deadline: f64): Projection {
  const hankel = hankelOf(q, inputs);
  const states = emptyBasis(most + 3, hankel.samples * inputs);
  const responses = emptyBasis(most + 5, hankel.samples * hankel.outputs);
  const R = zeros(most + 1, most + 5);
  const C = zeros(most + 1, hankel.outputs);
  const unused = zeros(2, most + 5);
  const noise = ROUNDING * euclidean(q.size - q.cols, q.row(1));
  const U = responses.vectors;
  const V = states.vectors;
  clear(rowRange(U, 0, 2));
  responses.extend(2, noise, unused);
  for (let used = 0, quiet = 0; used < responses.count && states.count < min(most, V.cols) && quiet < 2; ) {
    const first = states.count;
    hankel.apply(true, U.row(used), U.row(responses.count - 1), V.row(first), V.row(first + 1));
    const gained = states.extend(responses.count - used, noise, unused);
    used = responses.count;
    const added = states.count - first;
    hankel.apply(false, V.row(first), V.row(states.count - 1), U.row(used), U.row(used + 1));
    for (let i = 0; i < added; i++) scaleInto(C.cols, 1, U.row(used + i), C.row(first + i));
    const seen = responses.extend(added, noise, rowRange(R, first, added));
    quiet = max(gained, seen) < negligible ? quiet + 1 : 0;
    if (V.cols > 1000 && now() > deadline) break;
  }
  const order = states.count;
  const result = create<Projection>();
  result.A = shiftedGram(rowRange(V, 0, order), inputs);
  result.B = block(V, 0, 0, order, inputs);
  result.C = transpose(rowRange(C, 0, order));
  result.R = block(R, 0, 0, order, responses.count);
  return result;
}
